"""Finding a browser, and what it prints."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from lopa.analysis.assess import assess
from lopa.analysis.whatif import with_values
from lopa.language import language
from lopa.model.problems import InputError
from lopa.model.study import About
from lopa.report import pagination, pdf
from lopa.report.pdf import find_browser, print_pdf, report_pdf
from tests.studies import ipl, row, sif, study

PLACES = ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA", "HOME", "PATH")


@pytest.fixture
def bare_machine(monkeypatch, tmp_path):
    """A machine on which only the files under tmp_path exist."""
    monkeypatch.delenv("LOPA_BROWSER", raising=False)
    for variable in PLACES:
        monkeypatch.setenv(variable, str(tmp_path / variable))
    monkeypatch.setattr(Path, "is_file", lambda path: tmp_path in path.parents and path.exists())
    return tmp_path


def test_with_no_browser_the_message_says_what_to_do(bare_machine):
    with pytest.raises(InputError, match="install one, or set LOPA_BROWSER"):
        print_pdf("<p>")


@pytest.mark.parametrize(
    "place",
    [
        "PROGRAMFILES(X86)/Microsoft/Edge/Application/msedge.exe",
        "LOCALAPPDATA/Google/Chrome/Application/chrome.exe",
        "HOME/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    ],
)
def test_a_browser_is_found_where_windows_and_macos_keep_it(bare_machine, place):
    program = bare_machine / place
    program.parent.mkdir(parents=True)
    program.touch()
    assert find_browser() == program


def test_a_chosen_browser_that_is_not_there_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("LOPA_BROWSER", str(tmp_path / "absent"))
    with pytest.raises(InputError, match="absent, which is not a program"):
        find_browser()


def test_a_program_that_prints_nothing_is_named(monkeypatch):
    monkeypatch.setenv("LOPA_BROWSER", sys.executable)
    with pytest.raises(InputError, match="did not print the report"):
        print_pdf("<p>")


RELAUNCHING = """
import subprocess, sys, time
if sys.argv[-1] != "again":
    subprocess.Popen([sys.executable, *sys.argv, "again"])
    sys.exit()
output = next(flag for flag in sys.argv if flag.startswith("--print-to-pdf")).partition("=")[2]
for content in (b"%PDF", b"%PDF whole %%EOF"):
    time.sleep(0.5)
    with open(output, "wb") as stream:
        stream.write(content)
"""


def test_the_next_browser_is_tried_and_one_that_relaunches_is_awaited(monkeypatch, tmp_path):
    (tmp_path / "edge.py").write_text(RELAUNCHING)
    monkeypatch.setattr(pdf, "_browsers", lambda: [tmp_path / "broken", Path(sys.executable)])
    monkeypatch.setattr(pdf, "_FLAGS", (str(tmp_path / "edge.py"),))
    monkeypatch.setattr(pdf, "_SECONDS_TO_RELAUNCH", 0.4)
    assert print_pdf("<p>") == b"%PDF whole %%EOF"


@pytest.fixture(scope="module")
def printed(browser, tmp_path_factory):
    """The text of each page, and the page sizes, of a what-if whose HTML would be split."""
    if not (shutil.which("pdftotext") and shutil.which("pdfinfo")):
        pytest.skip("pdftotext is not installed")
    rows = [
        row("Overfill", f"Cause {n}", ipl(0.1, "LAH-1"), sif(f"SIF-{n % 2}"), frequency=0.001,
            tolerable_frequency=1e-4)
        for n in range(45)
    ]  # fmt: skip
    source = study(*rows, about=About(title='Цех "A" \\', revision="B"))
    path = tmp_path_factory.mktemp("pdf") / "report.pdf"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pagination, "ONE_PAGE", 1000)
        patch.setattr(pagination, "EACH_PAGE", 1000)
        path.write_bytes(report_pdf(assess(with_values(source, {"LAH-1": 0.2})), language("en")))
    text = subprocess.check_output(["pdftotext", "-layout", "-enc", "UTF-8", path, "-"]).decode()
    sizes = subprocess.check_output(["pdfinfo", "-l", "999", path]).decode(errors="replace")
    return text.split("\f")[:-1], [line for line in sizes.splitlines() if " pts" in line]


def test_every_page_is_a4_with_its_number_and_the_study_s_name(printed):
    texts, sizes = printed
    assert len(sizes) == len(texts)
    assert all("(A4)" in size for size in sizes)
    for number, text in enumerate(texts, 1):
        footer = " ".join(text.strip().splitlines()[-1].split())
        assert footer == f'WHAT-IF · Цех "A" \\ · revision B {number} / {len(texts)}'


def test_a_long_table_repeats_its_header(printed):
    with_rows = [text for text in printed[0] if "0.001 × 0.2" in text]
    assert len(with_rows) > 1
    assert all("Initiating event" in text for text in with_rows)


def test_the_pdf_is_whole_and_each_sif_has_one_page(printed):
    texts, _ = printed
    sheets = [text for text in texts if "Hazards served" in text]
    assert [text.count("Required SIL") for text in sheets] == [1, 1]
    assert "Approved by" in texts[-1]


def test_the_contents_give_the_page_on_which_each_part_begins(printed):
    texts, _ = printed
    contents = next(text for text in texts if "Contents" in text)
    for number, title in [("2.1", "SIF-0"), ("D", "Hazards"), ("[A-Z]", "Method and formulae")]:
        page = int(re.search(rf"{title} +(\d+)\b(?!\.)", contents.partition("Contents")[2])[1])
        assert page > 1
        assert re.search(rf"(?m)^ *{number} +{title}\b", texts[page - 1])
