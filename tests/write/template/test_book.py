import io
import random
import zipfile
from pathlib import Path

import openpyxl
import pytest

from lopa.inputs import read_study
from lopa.model.cells import Cell, Frozen, Number
from lopa.model.rows import Factor, Row
from lopa.model.settings import Settings
from lopa.model.study import About, Layer, Study
from lopa.model.tree_models import BasicEvent, CommonCauseGroup, Gate, Node
from lopa.reader.build.sheets import read_side_sheets, recognise
from lopa.reader.build.sheets.choices import EVENT_KINDS, GATES
from lopa.reader.cells import read_book
from lopa.resources import WORKSHEETS
from lopa.write.template import blank_workbook, write_workbook

HERE = Cell("", 1)
CASES = Path(__file__).parents[2] / "cases"
PARTS = ("about", "settings", "layers", "events", "gates", "common_causes", "nodes", "criteria",
         "options", "designs", "acceptances")  # fmt: skip
ODD_NAMES = [
    "a", "A", "а", "e-1", "e_1", "E1", "x, y", "p;q", 'say "hi"', '"quoted"', "1", "1.10", "01",
    "-", "N/A", "none", "?", "rest", "top", "=1+1", "@SUM(A1)", "<script>", "#REF!", " padded ",
    "a  b", "two\nlines", "bell\a", "_x0041_", "Tag", "Note 1",
    "one two three four five six seven", "Pump.1~2", "SIL 2", "0.1", "a A", "10 %",
]  # fmt: skip


def meaning(value):
    """A part of a study, less the cells that it came from."""
    if isinstance(value, Number):
        return value.value
    if isinstance(value, Frozen):
        fields = value.as_dict()
        return {k: meaning(v) for k, v in fields.items() if "cell" not in k and k != "stored"}
    return [meaning(item) for item in value] if isinstance(value, tuple | list) else value


def assert_side_sheets_read_back(study, language):
    book = read_book(write_workbook(study, language), "study.xlsx")
    side = read_side_sheets((role, s) for s in book.sheets if (role := recognise(s)))
    assert (side.problems, side.findings, side.language) == ((), (), language)
    for part in PARTS:
        assert meaning(getattr(side, part)) == meaning(getattr(study, part)), part


def gate(tag, kind, inputs, **fields):
    return Gate(tag=tag, cell=HERE, kind=kind, inputs=inputs, inputs_cell=HERE, **fields)


@pytest.mark.parametrize("language", ["en", "ru"])
@pytest.mark.parametrize("path", sorted(WORKSHEETS.glob("*.xlsx")), ids=lambda path: path.name)
def test_an_example_reads_back_the_same(path, language):
    study = read_study(path.read_bytes(), path.name)
    again = read_study(write_workbook(study, language), path.name)
    assert again.language == language
    for part in PARTS:
        assert meaning(getattr(again, part)) == meaning(getattr(study, part)), part
    for row, other in zip(meaning(study.rows), meaning(again.rows), strict=True):
        for factor in row["factors"] + other["factors"]:
            factor["name"] = "" if factor["role"] == "sif" else factor["name"]
        assert row == other


@pytest.mark.parametrize("name", ["credits", "grouped", "russian", "typed", "decorated"])
def test_a_sheet_in_another_layout_keeps_its_numbers(name):
    def numbers(study):
        return [
            (
                r.hazard,
                r.consequence,
                r.cause,
                r.frequency.value,
                r.tolerable_frequency.value,
                [(f.role, f.tag, f.value) for f in r.factors],
            )
            for r in study.rows
        ]

    study = read_study((CASES / f"{name}.xlsx").read_bytes(), "a.xlsx")
    assert numbers(read_study(write_workbook(study, "en"), "b.xlsx")) == numbers(study)


@pytest.mark.parametrize("language", ["en", "ru"])
def test_every_kind_and_every_digit_read_back(language):
    chance = random.Random(1)

    def number():
        return Number(chance.random() * 10 ** -chance.randint(0, 12), HERE)

    fields = ("probability", "frequency", "rate", "mission_time", "repair_time", "dormancy")
    events = [
        BasicEvent(tag=kind, cell=HERE, kind=kind, first_test=Number(0.0, HERE),
                   **{field: number() for field in fields})
        for kind in EVENT_KINDS.wordings
    ]  # fmt: skip
    inputs = ("basic", "house")
    *kinds, beta, mgl, alpha = GATES.wordings
    groups = [
        CommonCauseGroup(tag=model, cell=HERE, model=model, members=inputs,
                         factors=[number() for _ in range(size)])
        for size, model in enumerate((beta, mgl, alpha), 1)
    ]  # fmt: skip
    gates = [gate(k, k, inputs) for k in kinds] + [
        gate("vote", "atleast", inputs, minimum=2, helper=True)
    ]
    settings = Settings(causes="each", mission_time=1 / 3, fault_tolerance="route1h", seed=2**40)
    about = About(team="One\nTwo", other=(("Samples", "Taken daily"), ("Client", "Acme")))
    study = Study(events=events, gates=gates, common_causes=groups, settings=settings, about=about)
    assert_side_sheets_read_back(study, language)


def test_odd_names_read_back():
    nodes = [
        Node(hazard=hazard, id=name, cell=HERE, after=ODD_NAMES[:place][-2:], event=name,
             barriers=(name,), if_stopped=name)
        for hazard in ("leak", "Leak")
        for place, name in enumerate(ODD_NAMES)
    ]  # fmt: skip
    study = Study(
        events=[BasicEvent(tag=name, cell=HERE) for name in ODD_NAMES],
        gates=[gate("all", "or", ODD_NAMES), *(gate(f"g{n}", "not", [n]) for n in ODD_NAMES[:8])],
        layers=[Layer(tag=f"L{place}", cell=HERE, gate=n) for place, n in enumerate(ODD_NAMES)],
        nodes=nodes,
    )
    assert_side_sheets_read_back(study, "en")


def test_a_gate_with_more_inputs_than_a_cell_holds():
    names = [f"event number {number}" for number in range(2500)]
    events = [BasicEvent(tag=name, cell=HERE) for name in names]
    assert_side_sheets_read_back(Study(events=events, gates=[gate("top", "or", names)]), "en")


def test_factors_keep_their_order_and_are_not_changed_by_their_descriptions():
    def row(number, *factors):
        made = [
            Factor(role=role, name=name, cell=HERE, tag=tag, value=value, description=words)
            for role, name, tag, value, words in factors
        ]
        frequency = Number(0.1, HERE)
        return Row(id=number, cell=HERE, hazard="H", cause="C", frequency=frequency, factors=made)

    rows = [
        row(
            "1", ("ipl", "One", "the dike", 0.01, "PFD 0.5 last year"), ("ipl", "Two", None, 0, "")
        ),
        row("2", ("ipl", "Two", None, 0.1, "near LT-101"), ("ipl", "One", None, 1 / 3, "None")),
        row("3", ("sif", "SIF", "trip, high", 0.02, ""), ("sif", "SIF", "SIF-2", None, "")),
        row("4", ("modifier", "Wind", None, 0.3, "at 5 m/s"), ("enabling", "Cold", "B", 0.5, "")),
    ]
    again = read_study(write_workbook(Study(rows=rows), "en"), "a.xlsx")
    assert [[(f.role, f.tag, f.value) for f in r.factors] for r in again.rows] == [
        [(f.role, f.tag, f.value) for f in r.factors] for r in rows
    ]


def test_text_is_never_a_formula_and_the_bytes_carry_no_time():
    study = Study(about=About(title="=1+1"), layers=[Layer(tag="@A1", cell=HERE, source="=B2")])
    content = write_workbook(study, "en")
    cells = [c for s in openpyxl.load_workbook(io.BytesIO(content)) for row in s for c in row]
    risky = [cell for cell in cells if cell.value in ("=1+1", "@A1", "=B2")]
    assert [(cell.data_type, cell.quotePrefix) for cell in risky] == [("s", True)] * 3
    assert content == write_workbook(study, "en")
    parts = zipfile.ZipFile(io.BytesIO(content))
    assert {part.date_time[0] for part in parts.infolist()} == {1980}
    assert parts.read("docProps/core.xml").count(b"2000-01-01") == 2


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_template_needs_only_its_rows_filled_in(language):
    book = openpyxl.load_workbook(io.BytesIO(blank_workbook(language)))
    for sheet in book.worksheets[1:-1]:
        assert all(cell.comment.text for cell in sheet[1])
        assert all(len(rule.formula1) <= 255 for rule in sheet.data_validations.dataValidation)
    lists = [r for s in book for r in s.data_validations.dataValidation if r.type == "list"]
    assert len(lists) == 14
    typed = {
        "B": "Overfill",
        "G": 1e-5,
        "I": "Loop fails",
        "J": 0.1,
        "P": 0.1,
        "Q": "SIF-1",
        "T": 0.5,
    }
    for column, value in typed.items():
        book["LOPA"][f"{column}2"] = value
    book.save(saved := io.BytesIO())
    study = read_study(saved.getvalue(), "new.xlsx")
    (row,) = study.rows
    assert [(f.role, f.kind, f.value) for f in row.factors] == [
        ("ipl", "alarm", 0.1),
        ("sif", "sif", None),
        ("modifier", None, 0.5),
    ]
    assert (study.language, study.settings, study.about) == (language, Settings(), About())
    assert [finding for finding in study.findings if finding.severity != "note"] == []


def test_a_workbook_that_libreoffice_saved_reads_the_same(libreoffice):
    path = WORKSHEETS / "reactor-review.xlsx"
    study = read_study(path.read_bytes(), path.name)
    again = read_study(libreoffice(path, "ods").read_bytes(), "saved.ods")
    for part in ("rows", *PARTS):
        assert meaning(getattr(again, part)) == meaning(getattr(study, part)), part
