"""One study, in many layouts. Its figures are those of tests/cases/expected.json."""

import json
from pathlib import Path

import pytest

from lopa.inputs import workbook_study
from lopa.language import language
from lopa.reader.mapping import draft_mapping, parse_mapping
from tests.reader.detect.drawn import book, likelihoods, read, required_pfds

HERE = Path(__file__).parent
EXPECTED = json.loads((HERE.parents[1] / "cases/expected.json").read_bytes())["grouped.xlsx"]
SAMPLES = {path.stem: path.read_text(encoding="utf-8") for path in sorted(HERE.glob("samples/*"))}


def with_title(drawing):
    title = "\nLayer of protection analysis\nRevision: | 3\n"
    sheets = (part.partition("\n") for part in drawing.split("## ")[1:])
    return "".join(f"## {name}{title}{rows}" for name, _, rows in sheets)


RESAVINGS = {
    "as it is": (lambda drawing: drawing, False),
    "as text": (lambda drawing: drawing, True),
    "in capitals": (lambda drawing: drawing.upper().replace("\\N", "\\n"), False),
    "with a title": (with_title, False),
    "with empty rows": (lambda drawing: drawing.replace("\n", "\n\n"), True),
    "with empty columns": (
        lambda drawing: drawing.replace("\n", "\n||").replace("||##", "##"),
        False,
    ),
}


@pytest.mark.parametrize("resaving", RESAVINGS)
@pytest.mark.parametrize("name", SAMPLES)
def test_each_layout_gives_the_study(name, resaving):
    change, typed = RESAVINGS[resaving]
    drawing = SAMPLES[name].replace("^", "") if typed else SAMPLES[name]
    study = read(change(drawing), typed=typed)
    assert likelihoods(study) == EXPECTED["row_likelihoods"]
    assert required_pfds(study) == EXPECTED["required_pfd"]
    assert study.language == ("ru" if name.startswith("russian") else "en")


@pytest.mark.parametrize("name", SAMPLES)
def test_an_unedited_draft_changes_nothing(name):
    study = read(SAMPLES[name])
    mapping = parse_mapping(draft_mapping(study.sheets).render(language("en")))
    again, problems = workbook_study(book(SAMPLES[name]), study.file, mapping)
    assert (again.rows, problems) == (study.rows, [])
