"""The examples in the docs run and print what the docs say; links and keys are current."""

import doctest
import re
import shlex
import shutil
from importlib import import_module

import pytest

from lopa.analysis import rules
from lopa.reader.detect import sheet_shapes
from lopa.reader.mapping import SECTIONS, SHEET_ROLES, parse_mapping
from lopa.reader.roles import CATEGORIES, ROLES, SCALES
from lopa.tables.index import TABLES
from tests.commands.running import ROOT, lopa, result_of

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OWN_WORKSHEETS = ROOT / "docs/own-worksheets.md"
CODE = ROOT / "docs/code.md"


def text_of(page):
    return page.read_text(encoding="utf-8")


def pages_with(marker):
    pages = [page for page in PAGES if marker in text_of(page)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def squeezed(text):
    return " ".join(text.split())


@pytest.fixture
def _beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "worksheets", tmp_path / "worksheets")
    monkeypatch.chdir(tmp_path)


@pages_with("```console")
@pytest.mark.usefixtures("_beside_the_examples")
def test_commands(page):
    for block in re.findall(r"```console\n(.*?)```", text_of(page), re.DOTALL):
        for example in block.split("$ lopa ")[1:]:
            command, *lines = example.splitlines()
            done = lopa(*shlex.split(command))
            assert done.exit_code == 0, (command, done.stderr)
            assert [line for line in lines if squeezed(line) not in squeezed(done.stdout)] == []


@pages_with("```pycon")
@pytest.mark.usefixtures("_beside_the_examples")
def test_python(page):
    outcome = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert outcome.attempted
    assert not outcome.failed


@pages_with("](")
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / name if name else page
        assert target.is_file()
        if anchor:
            assert anchor in anchors_of(target)


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of(PAGES[0])] == []


def test_every_picture_is_shown():
    manual = "".join(map(text_of, PAGES))
    assert [p.name for p in (ROOT / "docs").glob("*.png") if f"{p.name})" not in manual] == []


def test_every_example_workbook_is_listed():
    listed = text_of(ROOT / "docs/first-study.md").partition("## The examples")[2]
    examples = {path.name for path in (ROOT / "worksheets").glob("[!~.]*.xlsx")}
    assert set(re.findall(r"`(\S+\.xlsx)`", listed)) == examples


def test_the_map_of_the_code_names_only_files_that_exist():
    """A path starts at the root, at lopa/, or at the part whose row of the table it stands in."""
    missing = []
    for line in text_of(CODE).splitlines():
        paths = re.findall(r"`([\w./]+(?:/|\.py|\.toml))`", line)
        folders = [ROOT, ROOT / "lopa"]
        if line.startswith("| `"):
            folders.append(ROOT / "lopa" / paths[0])
        missing += [path for path in paths if not any((f / path).exists() for f in folders)]
    assert missing == []


def test_the_map_of_the_code_has_every_part():
    parts = {path.relative_to(ROOT / "lopa").parts[0] for path in (ROOT / "lopa").rglob("[!_]*.py")}
    parts -= {"resources.py", "version.py"}
    assert [part for part in parts if f"`{part}" not in text_of(CODE)] == []


def example_function(name, *modules):
    """The function that docs/code.md defines, with the names of these modules at hand."""
    [source] = re.findall(rf"```python\n(def {name}\(.*?)```", text_of(CODE), re.DOTALL)
    names = {key: value for each in modules for key, value in vars(import_module(each)).items()}
    exec(source, names)
    return names[name]


def test_the_example_of_a_new_layout(tmp_path, monkeypatch):
    read = example_function("read_upside_down", "lopa.reader.detect.shapes.turned")
    monkeypatch.setattr(sheet_shapes, "example", read, raising=False)
    shapes = {"upside down": f"{sheet_shapes.__name__}:example", **sheet_shapes.OTHER_SHAPES}
    monkeypatch.setattr(sheet_shapes, "OTHER_SHAPES", shapes)
    (tmp_path / "unit.csv").write_text(
        "Drum ruptures,1E-5,SIF-1,Pressure loop fails,0.1,0.01\n"
        "Drum ruptures,1E-5,SIF-1,Outlet is left shut,0.3,0.01\n"
        "Consequence,TMEL,SIF,Cause,Frequency (/yr),Relief valve PFD\n"
    )
    result = result_of(tmp_path / "unit.csv")
    [sif] = result["sifs"]
    assert result["questions"] == []
    assert sif["required_pfd"] == pytest.approx(1e-5 / (0.4 * 0.01))


def test_the_example_of_a_new_rule(monkeypatch):
    rule = example_function("check_valve", "lopa.analysis.rules.conditions")
    monkeypatch.setattr(rules, "RULES", (*rules.RULES, rule))
    findings = result_of(ROOT / "worksheets/reactor-review.xlsx")["findings"]
    assert [f["subject"] for f in findings if f["code"] == "check-valve"] == ["NRV-205"]


def test_the_json_keys_are_those_of_the_docs():
    """A key that a release has documented may never go."""
    rows = re.findall(
        r"^\| `(\w+)` \| [^|]+ \| (`.*`) \|$", text_of(ROOT / "docs/commands.md"), re.M
    )
    documented = {table: set(re.findall(r"\w+", keys)) for table, keys in rows}
    assert documented == {key: {c.key for c in t.columns if c.key} for key, t in TABLES.items()}


def test_the_manual_has_every_word_of_a_mapping_file():
    words = [*SECTIONS, *SHEET_ROLES, *ROLES, *SCALES, *CATEGORIES]
    assert [word for word in words if f"`{word}`" not in text_of(OWN_WORKSHEETS)] == []


def test_the_manuals_mapping_file_is_valid():
    [example] = re.findall(r"```toml\n(.*?)```", text_of(OWN_WORKSHEETS), re.DOTALL)
    assert len(parse_mapping(example).answers) == example.count(" = ")
