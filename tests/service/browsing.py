"""What a visitor does on any page."""


def choose(page, content, name="цех 3.xlsx"):
    page.set_input_files("[name=file]", {"name": name, "mimeType": "", "buffer": content})


def report(page):
    return page.frame_locator("iframe:not(.loading)")


def downloaded(page, selector):
    with page.expect_download() as download:
        page.click(selector)
    return download.value.suggested_filename, download.value.path().read_bytes()
