"""The examples in the docs run and print what the docs say; links and keys are current."""

import doctest
import re
import shlex
import shutil

import pytest

from lopa.reader.mapping import SECTIONS, SHEET_ROLES, parse_mapping
from lopa.reader.roles import CATEGORIES, ROLES, SCALES
from lopa.tables.index import TABLES
from tests.commands.running import ROOT, lopa

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OWN_WORKSHEETS = ROOT / "docs/own-worksheets.md"


def text_of(page):
    return page.read_text(encoding="utf-8")


def pages_with(marker):
    pages = [page for page in PAGES if marker in text_of(page)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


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
    links = re.findall(r"\]\((?!https?:)([^)#]+)", text_of(page))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of(PAGES[0])] == []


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


def test_the_manuals_mapping_file_is_valid_and_shows_every_section():
    [example] = re.findall(r"```toml\n(.*?)```", text_of(OWN_WORKSHEETS), re.DOTALL)
    assert {answer.section for answer in parse_mapping(example).answers} == set(SECTIONS)
