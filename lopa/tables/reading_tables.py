"""How the workbook was read: the role of each sheet and of each column."""

from collections.abc import Iterable

from lopa.model.sheet_reading import ColumnReading, SheetReading
from lopa.model.text import Text
from lopa.tables.table import Column, Table


def columns_of(sheets: Iterable[SheetReading]) -> list[ColumnReading]:
    """The columns of the sheets that were read."""
    return [column for sheet in sheets if sheet.role != "ignored" for column in sheet.columns]


SHEETS = Table(
    "sheets",
    Text("How the sheets were read"),
    lambda assessment: assessment.study.sheets,
    (
        Column("name", Text("Sheet")),
        Column("role", None),
        Column("meaning", Text("Read as")),
        Column("unclear", None),
    ),
)

COLUMNS = Table(
    "columns",
    Text("How the columns were read"),
    lambda assessment: columns_of(assessment.study.sheets),
    (
        Column("cell", Text("Cell")),
        Column("header", Text("Header")),
        Column("role", Text("Role")),
        Column("meaning", Text("Read as")),
        Column("reason", Text("Why")),
        Column("unclear", None),
    ),
    note=Text("To change a role, point at its column in the browser, or use a mapping file."),
)

TABLES = (SHEETS, COLUMNS)
