"""A layout: where a workbook's scenarios stand, and what each of their fields means.

Whatever shape a sheet has, it becomes a `Table` of fields and lines. Detection fills these
records in, a mapping file can overrule each choice, and the builder only follows them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import repeat
from operator import attrgetter
from typing import Literal, NamedTuple

from msgspec import Struct

from lopa.model.cells import Cell, column_letters
from lopa.model.questions import Answer, Choice, Question
from lopa.model.rows import LayerKind
from lopa.model.text import Text
from lopa.reader.cells.grid import Content, Sheet
from lopa.reader.cells.merges import Entry
from lopa.reader.roles import Role

NOTE = Role("note")
COUNTS, LEAVE_OUT = Text("Yes, it counts"), Text("No, leave it out")
"""The answers to a question about a sheet or a row."""

Origin = Literal["column", "label", "title", "tag", "key", "list"]
"""Where a field's values come from: a `column` of the table; the cell beside a `label`; a `title`
outside the table; a SIF's `tag` within such a title; a `key`, which is another table that is looked
up; or a `list` of layers that stands beside the table and names no cause."""


@dataclass(eq=False)
class Field:
    """A column; or a label, with the value beside it; or a column looked up in another table."""

    key: int
    cell: Cell
    path: tuple[str, ...]
    """Its headers, from the top."""
    origin: Origin = "column"
    header: str = ""
    """Its name in a mapping file."""
    role: Role = NOTE
    reason: Text | None = None
    fixed: bool = False
    """The mapping or the template gives its role, so no evidence changes it."""
    pointed: Role | None = None
    """The role that the user gave to its one cell."""
    unclear: bool = False
    hidden: bool = False
    name: str = ""
    """A factor's name."""
    kind: LayerKind | None = None
    unnamed: bool = False
    """Its header names no particular layer (`IPL 2`), so each line names its own."""
    owner: "Field | None" = None
    """The factor whose description, type or source it holds."""
    source: "Field | None" = None
    """The field by whose cells it is looked up."""
    arithmetic: "dict[Field, Role] | None" = None
    """For a result: the factors that its cells multiply, each with the scale it is used in."""

    @property
    def text(self) -> str:
        return " ".join(self.path)

    @property
    def title(self) -> Text:
        """How to point a person to it."""
        if self.key > 0 and self.path:
            letters = column_letters(self.cell.column)
            return Text('"{header}" ({place})', header=self.header, place=letters)
        return Text('"{header}" ({place})', header=self.header, place=self.cell)


class Line(Struct, eq=False):
    """A row of a table, or what stands for one in another shape. Entries are by `Field.key`."""

    cell: Cell
    """Its first cell."""
    entries: dict[int, Entry]
    hidden: bool = False
    section: int = 0
    """Lines of one section stand under one title. Nothing is inherited from another section."""
    adds: bool = False
    """It only adds layers to the line above."""
    blanks: dict[int, Cell] | None = None
    """Where the empty values belong, if the fields are not columns."""


@dataclass(eq=False)
class ScenarioTable:
    """Scenarios that share their fields. They may stand on several sheets."""

    shape: Literal["table", "causes as columns", "form"]
    fields: list[Field]
    lines: list[Line]
    headers: dict[str, list[tuple[int, int]]] = field(default_factory=dict)
    """For each of its sheets, the first and last row of each header on top."""
    template: bool = False
    """It has the headers of lopa's own workbook."""
    remarks: list[Entry] = field(default_factory=list)
    """The text cells above and below the table."""
    left_out: dict[tuple[int, str], Text] = field(default_factory=dict)
    """The statuses and causes whose rows do not count, by field and `name_key`, with the reason."""
    unrated: dict[Line, Text] = field(default_factory=dict)
    """The first lines of single rows that do not count, such as HAZOP rows, with the reason."""
    restored: dict[Cell, Content] = field(default_factory=dict)
    """For each input that was typed over its formula, what the formula would give."""

    width: int = 10**6
    """The last column of a form, where a table of classes stands to its right."""
    stray_target: bool = False
    """The table has no target, but the workbook has an unread number that could be one."""

    def having(self, *roles: str) -> list[Field]:
        """The fields with any of these roles, from left to right."""
        return [each for each in self.fields if each.role.name in roles]

    def column(self, key: int) -> Iterator[Entry | None]:
        """Each line's entry in a field."""
        return map(dict.get, map(attrgetter("entries"), self.lines), repeat(key))

    def contents(self, key: int) -> Iterator[Content]:
        """What a field holds, in the lines that have it."""
        return map(attrgetter("content"), filter(None, self.column(key)))

    def add_field(self, cell: Cell, path: tuple[str, ...], origin: Origin) -> Field:
        """A further field, whose key is no column's."""
        added = Field(-1 - len(self.fields), cell, path, origin)
        self.fields.append(added)
        return added

    def cell(self, line: Line, of: Field) -> Cell:
        """Where a line's value of this field stands, or would stand."""
        if entry := line.entries.get(of.key):
            return entry.cell
        if of.key > 0:
            return Cell(line.cell.sheet, line.cell.row, of.key)
        return (line.blanks or {}).get(of.key, line.cell)


class LeftOut(NamedTuple):
    """A sheet, or a table on it, that does not count."""

    sheet: Sheet
    reason: Text
    table: ScenarioTable | None = None
    """What it would be read as, if it could be LOPA rows."""


@dataclass
class Layout:
    """How a workbook is read."""

    tables: list[ScenarioTable] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)


def doubt(cell: Cell, text: Text, section: str, name: str, choices: dict[str, Text]) -> Question:
    """A question whose choices are values of one mapping line. The first is assumed."""
    offered = (Choice(label=label, answer=Answer(section, name, v)) for v, label in choices.items())
    return Question(cell=cell, text=text, choices=tuple(offered))
