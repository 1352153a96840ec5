"""Opening a 2,000-row report in Chromium, beside a bare table of the same rows.

python -m benchmarks.opening
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.studies import flat, save
from lopa.report.pdf import find_browser

ROWS, RUNS = 2000, 3
PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def seconds_to_open(browser, path: Path) -> float:
    page = browser.new_page()
    start = time.perf_counter()
    page.goto(path.as_uri())
    page.evaluate(PAINTED)
    seconds = time.perf_counter() - start
    page.close()
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder, sheets = Path(name), flat(ROWS)
        command = [sys.executable, "-m", "lopa", "analyze", save(folder / "site.xlsx", sheets)]
        subprocess.run([*command, "--out", folder], check=True, stdout=subprocess.DEVNULL)
        lines = ("<tr>" + "".join(f"<td>{value}" for value in row) for row in sheets["LOPA"])
        (folder / "bare.html").write_text(f"<table>{''.join(lines)}</table>", encoding="utf-8")
        browser = playwright.chromium.launch(executable_path=find_browser())
        ours, bare = (
            min(seconds_to_open(browser, folder / page) for _ in range(RUNS))
            for page in ("site.report.html", "bare.html")
        )
    print(f"report {ours:.2f} s, bare table {bare:.2f} s, ratio {ours / bare:.1f}")


if __name__ == "__main__":
    main()
