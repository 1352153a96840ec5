"""A whole meeting in Chromium at 1366 × 768, in both languages: by mouse, and by keyboard alone."""

import re
from typing import NamedTuple

import pytest

from lopa.analysis.assess import assess
from lopa.inputs import read_study
from lopa.resources import WORKSHEETS
from lopa.tables.verdict import verdict
from tests.changes.books import company, opened
from tests.service.browsing import choose, downloaded
from tests.service.workbooks import tanks

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)


class Agenda(NamedTuple):
    content: bytes
    frequency: str
    """A cell in the first bow-tie. It is set to 0.9."""
    other: str
    """A cell to try 0.001 in, from the grid, against this rule:"""
    rule: str


AGENDAS = {
    "reactor": Agenda(
        (WORKSHEETS / "reactor-review.xlsx").read_bytes(), "LOPA!G4", "LOPA!G3", "bpcs-rate"
    ),
    "company": Agenda(company(), "Unit 3!E2", "Unit 3!F3", "operator-credit"),
}


class Mouse:
    def __init__(self, page):
        self.page = page

    def find(self, selector):
        """An element can show before the script that handles it has loaded."""
        target = self.page.locator(selector).first
        target.wait_for()
        self.page.wait_for_load_state()
        return target

    def press(self, selector):
        self.find(selector).click()

    def write(self, selector, text):
        self.find(selector).fill(text)

    def tab(self, path):
        self.press(f".tabs [href$='{path}']")
        self.page.wait_for_url(f"**{path}")
        assert self.page.evaluate("document.documentElement.scrollWidth") == 1366

    def order(self, selector):
        """Press, and wait for the page that answers."""
        before = self.page.get_attribute("#subject", "data-version")
        self.press(selector)
        expect(self.page.locator("#subject")).not_to_have_attribute("data-version", before)


class Keyboard(Mouse):
    def reach(self, selector):
        target = self.find(selector)
        way = """target => {
            const now = document.activeElement;
            if (now === target) return "";
            const ahead = now.compareDocumentPosition(target) & Node.DOCUMENT_POSITION_FOLLOWING;
            if (now.matches("td") && target.matches("td")) {
                const rows = target.parentNode.rowIndex - now.parentNode.rowIndex;
                if (rows) return rows > 0 ? "ArrowDown" : "ArrowUp";
                return ahead ? "ArrowRight" : "ArrowLeft";
            }
            return ahead || (target.matches("td") && !now.closest("#side")) ? "Tab" : "Shift+Tab";
        }"""
        for _ in range(300):
            if not (key := target.evaluate(way)):
                return
            self.page.keyboard.press(key)
        pytest.fail(f"the keyboard does not reach {selector}")

    def press(self, selector):
        self.reach(selector)
        ticks = self.page.locator(selector).first.get_attribute("type") == "checkbox"
        self.page.keyboard.press("Space" if ticks else "Enter")

    def write(self, selector, text):
        self.reach(selector)
        self.page.keyboard.press("Control+A")
        self.page.keyboard.type(text)


def hold(page, hand, agenda, say):
    """Gives the name and the content of the revision, and the verdict that the page last showed."""
    hand.press("#view [data-sif]")
    page.wait_for_url("**/sif?*")
    expect(page.locator("#view h1")).to_contain_text("SIF-")

    hand.tab("/rows")
    hand.press(f"[data-cell='{agenda.other}']")
    hand.write("#value", f"0{say.decimal}001")
    hand.order("#inspector .primary")
    expect(page.locator("#effect .violation")).to_contain_text(agenda.other)
    expect(page.locator("#save .primary")).to_be_disabled()
    hand.order("#undo")
    expect(page.locator("#effect")).to_have_count(0)

    hand.tab("/bow-tie")
    hand.press(f"#view [data-cell='{agenda.frequency}']")
    expect(page.locator("#inspector")).to_contain_text(agenda.frequency)
    hand.write("#value", "0.9")
    if page.locator("[name=replace]").count():
        hand.press("[name=replace]")
    hand.order("#inspector .primary")
    expect(page.locator("#effect .worse").first).to_be_visible()
    hand.write("#reason", "Site records")
    hand.write("#tried [name=by]", "A. Ivanova")
    hand.order("#tried .fields button")
    kept = page.inner_text("#effect")

    hand.press("#propose summary")
    for name, text in (("layer", "RD-900"), ("value", "RRF 100"), ("cost", "5000")):
        hand.write(f"#propose [name={name}]", text)
    hand.order("#propose button")
    expect(page.locator("#view")).to_contain_text("RD-900")
    expect(page.locator("#effect .better").first).to_be_visible()
    hand.write("#reason", "Closes the gap")
    hand.write("#tried [name=owner]", "B. Smith")
    hand.order("#tried .fields button")
    assert page.inner_text("#effect") == kept

    hand.tab("/what-if")
    hand.order(".lever [name=bypass]")
    hand.order("#tried .discard")

    hand.tab("/rows")
    hand.press(f"[data-cell='{agenda.other}']")
    hand.write("#value", "0.001")
    hand.order("#inspector .primary")
    hand.write("#reason", "Proven in use")
    hand.order("#tried .fields button")

    hand.tab("/decisions")
    finding = f".finding[data-code={agenda.rule}]:has([data-cell='{agenda.other}'])"
    hand.press(f"{finding} summary")
    hand.write(f"{finding} [name=reason]", "Ten years of records")
    hand.order(f"{finding} form button")
    hand.write("#actions [name=text]", "Audit the records")
    hand.order("#actions button")

    with page.expect_download() as download:
        hand.order("#save .primary")
    expect(page.locator("#unsaved")).to_have_count(0)
    return download.value.suggested_filename, download.value.path().read_bytes()


@pytest.mark.parametrize(
    ("study", "hand"), [("reactor", Mouse), ("company", Mouse), ("reactor", Keyboard)]
)
def test_a_meeting_is_held_saved_and_taken_up_again(service, page, say, study, hand):
    agenda = AGENDAS[study]
    page.goto(service.address)
    choose(page, agenda.content, "unit.xlsx")
    name, content = hold(page, hand(page), agenda, say)
    shown = page.inner_text("#verdict")
    Mouse(page).tab("/what-if")
    figures = page.locator("#outcome .after .figure").all_inner_texts()

    found = assess(read_study(content, name))
    assert (name, shown) == ("unit.rev1.xlsx", say(verdict(found).headline))
    sheet, cell = agenda.frequency.split("!")
    assert opened(content)[sheet][cell].value == 0.9
    assert "Ten years of records (A. Ivanova)" in [finding.accepted for finding in found.findings]
    proposed, audit = found.study.actions[-2:]
    assert re.search("RD-900.*0.01.*5000.*Closes the gap", proposed.text)
    assert (proposed.owner, audit.text) == ("B. Smith", "Audit the records")
    assert "RD-900" not in [layer.id for layer in found.layers]
    assert opened(content)["Change log"].max_row == 3 + 5
    if study == "company":  # 0.9 and 0.5 a year behind 1e-3, and 0.3 behind 1e-5
        assert found.sifs[0].required_pfd == pytest.approx(1e-5 / (1.4e-3 + 3e-6))

    Mouse(page).tab("/compare")
    expect(page.frame_locator("iframe").locator("body")).to_contain_text(agenda.frequency)
    package = downloaded(page, "[href*='download/package']")
    for again, data in ((name, content), package):
        page.goto(service.address)
        choose(page, data, again)
        expect(page.locator("#verdict")).to_have_text(shown)
        Mouse(page).tab("/what-if")
        assert sorted(page.locator("#outcome .after .figure").all_inner_texts()) == sorted(figures)
        Mouse(page).tab("/decisions")
        expect(page.locator("#actions")).to_contain_text("Audit the records")


def test_refused_cells_are_mended_on_the_page(service, page):
    page.goto(service.address)
    choose(page, tanks(alarm=1.5, count=2))
    page.wait_for_selector(".problems")
    page.wait_for_load_state()  # the script that handles the click
    for cell in ("LOPA!H2", "LOPA!H3"):
        page.click(f".problems [data-cell='{cell}']")
        page.fill("#value", "0.1")
        Mouse(page).order("#inspector .primary")
    expect(page.locator("#view")).to_contain_text("SIF-2")
    page.fill("#reason", "A slip")
    page.fill("[name=by]", "Ann")
    Mouse(page).order("#tried .fields button")
    name, content = downloaded(page, "#save .primary")
    assert assess(read_study(content, name)).sifs[1].required_pfd == pytest.approx(5e-4)


def test_leaving_warns_of_unsaved_work_but_moving_between_pages_does_not(service, page):
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    page.goto(service.address)
    choose(page, tanks())
    Mouse(page).tab("/what-if")
    Mouse(page).order(".lever [name=bypass]")
    Mouse(page).tab("/rows")
    page.click(".menu summary")
    page.click("[action*=delete] button")
    with page.expect_event("dialog"):
        page.close(run_before_unload=True)
    assert asked == ["confirm", "beforeunload"]


def test_the_browser_follows_a_file(service, page):
    """The file stands in the browser's own file system, since no test can work its file dialog."""
    write = """async bytes => {
        const folder = await navigator.storage.getDirectory();
        const handle = await folder.getFileHandle("unit.xlsx", { create: true });
        const stream = await handle.createWritable();
        await stream.write(new Uint8Array(bytes));
        await stream.close();
        window.showOpenFilePicker = async () => [handle];
    }"""
    page.goto(service.address)
    page.evaluate(write, list(tanks()))
    page.click("#follow")
    expect(page.locator("#verdict")).to_contain_text(re.compile("(SIL|УПБ) 3"))
    page.evaluate(write, list(tanks(frequency=0.02)))
    expect(page.locator("#verdict")).to_contain_text(re.compile("(SIL|УПБ) 2"))
    expect(page.locator("#moved")).to_contain_text("SIF-1")
