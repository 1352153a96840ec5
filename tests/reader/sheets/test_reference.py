"""docs/worksheet.md is in step with the columns, and its examples read as it says."""

import re
from pathlib import Path

import pytest

from lopa.model.settings import Settings
from lopa.reader import values
from lopa.reader.build.sheets.columns import LOPA, TABLES
from lopa.reader.build.sheets.study_keys import SETTINGS, STUDY
from tests.reader.values.cells import cell

PAGE = (Path(__file__).parents[3] / "docs/worksheet.md").read_text(encoding="utf-8")
SECTIONS = {part.partition("\n")[0]: part for part in PAGE.split("\n## ")}
READERS = {
    "probability": values.read_probability,
    "frequency": values.read_frequency,
    "rate": values.read_rate,
    "time": values.read_hours,
    "amount": values.read_amount,
    "share": values.read_share,
    "factor": values.FactorReader(values.Names()).read,
}


def rows_of(section, header):
    """The rows of the tables whose header holds these words."""
    tables = [block.splitlines() for block in section.split("\n\n") if block.startswith("|")]
    rows = [line for table in tables if header in table[0] for line in table[2:]]
    assert rows
    return [[text.strip(" *") for text in row.strip("|").split("|")] for row in rows]


def typed(text):
    return [cell(example) for example in re.findall("`([^`]+)`", text)]


@pytest.mark.parametrize("form", [LOPA, STUDY, *TABLES], ids=lambda form: form.key)
def test_every_column_and_choice_is_listed(form):
    section = SECTIONS[form.name.english]
    shared = SECTIONS.get("Columns that several sheets have", "")
    assert form.name.russian in section
    for column in form.columns:
        name = f"`{column.header.english}`"
        assert name in section + shared
        assert (f"**{name}**" in section) == column.needed
        if column.choices and column.key != "device_type":
            words = column.choices.listed("en")
            assert [word for word in words if f"`{word}`" not in section] == []


def test_the_defaults():
    for column, row in zip(SETTINGS, rows_of(PAGE, "| Default |"), strict=True):
        stated = (
            column.choices.find(row[-2]) if column.choices else values.read_number(cell(row[-2]))
        )
        assert getattr(stated, "number", stated) == getattr(Settings(), column.key)


def test_the_forms_of_values():
    for kind, examples, number in rows_of(PAGE, "| Read as |"):
        for content in typed(examples):
            assert READERS[kind.split(",")[0]](content).number == pytest.approx(float(number))
    for kind, examples, _ in rows_of(PAGE, "| Refused because |"):
        for content in typed(examples):
            with pytest.raises(values.Unreadable):
                READERS[kind.split(",")[0]](content)


def test_the_forms_of_factors():
    for examples, tag, pfd in rows_of(PAGE, "| Typed | Tag |"):
        for factor in map(READERS["factor"], typed(examples)):
            said = factor and ("open" if factor.open else factor.value or "the tag's")
            assert ((factor and factor.tag) or "none", str(said or "no credit")) == (tag, pfd)
