"""Any result table as HTML. Cells are made column by column, since a site has a million."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cache, lru_cache
from typing import Any

from markupsafe import Markup

from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.text import Text
from lopa.report.links import Lead, Leads
from lopa.report.markup import escaped
from lopa.report.templates import macros
from lopa.tables.table import Column, Table

ROWS_IN_A_PIECE = 3000
"""A longer table is cut, so that its pieces can stand on different pages."""
_SHORT = 4
"""A table with no more rows is kept on one printed page."""
_DENSE = 9
"""A table of this many columns is set in smaller type."""
_UNBROKEN = 11
"""Text no longer than this, such as a tag, stays on one line."""
_LONG = 24
"""Longer text gets a wider column, and may break inside a word."""

_EXPONENT = re.compile(r"\b[0-9][0-9.,]*E-[0-9]+")
_NOTHING: tuple[object, ...] = (None, "", (), [])
_PLAIN = frozenset({str, float, bool, int, type(None)})
_ALARMS = {
    "met": False,
    "new_met": False,
    "met_with_sifs": False,
    "severity": "violation",
    "unclear": True,
    "state": "overdue",
    "required": True,
}


def text_cell(text: str) -> str:
    """The cell for a text; the longer it is, the more freely it wraps."""
    if len(text) <= _UNBROKEN:
        return f"<td>{escaped(text)}"
    shown = escaped(text)
    if "E-" in shown:  # a line may break after a hyphen, but must not inside 1E-5
        shown = _EXPONENT.sub(r'<span class="whole">\g<0></span>', shown)
    return f'<td class="{"long" if len(text) > _LONG else "words"}">{shown}'


class _ColumnMarkup:
    """Makes the heading and the cells of one column."""

    def __init__(self, column: Column, language: Language) -> None:
        self.column, self.language = column, language
        self.key, self.get, self.numeric = column.key or "", column.getter, column.numeric
        kind = ' class="n"' if self.numeric else ""
        self.heading = f'<th scope="col"{kind}>{escaped(language(column.heading))}'
        self.remembered = lru_cache(maxsize=4096, typed=True)(self._cell)

    def __call__(self, records: list[Any], links: list[str] | None) -> list[str]:
        """The cells; none if they would all be empty."""
        values = list(map(self.get, records))
        if not any(values) and all(value in _NOTHING for value in values):
            return []
        kinds = set(map(type, values))
        if kinds == {str} and not self.column.terms:
            cells = list(map(text_cell, values))
        else:
            cells = list(map(self.remembered if kinds <= _PLAIN else self._cell, values))
        if links is None:
            return cells
        return [
            f"{cell.replace('>', link, 1)}</a>" if value is not None else cell
            for cell, link, value in zip(cells, links, values, strict=True)
        ]

    def _cell(self, value: Any) -> str:
        column = self.column
        shown = column.show(value, self.language)
        if column.terms:
            return f"<td{self._of_term(value, shown)}>{escaped(shown)}"
        if self.numeric and not isinstance(value, list):
            return f'<td class="n">{escaped(shown)}'
        if isinstance(value, Cell) and len(shown) <= _LONG:
            return f"<td>{escaped(shown)}"
        return text_cell(shown)

    def _of_term(self, value: Any, shown: str) -> str:
        """Bad news is marked; SILs and severities sort by rank rather than by their words."""
        terms = list(self.column.terms)
        alarming = value == "none" or value == _ALARMS.get(self.key, "none")
        classes = ["bad"] * alarming + ["words"] * (_UNBROKEN - 3 < len(shown) <= _LONG)
        classes += ["long"] * (len(shown) > _LONG)
        attributes = f' class="{" ".join(classes)}"' if classes else ""
        if value in terms and (5 in terms or "violation" in terms):
            attributes += f' data-order="{terms.index(value)}"'
        return attributes


class Tabulator:
    """Shows tables in one language, without the columns whose keys are in `hidden`."""

    def __init__(self, language: Language, leads: Leads, hidden: Collection[str] = ()) -> None:
        self.language = language
        self.hidden, self.leads = frozenset(hidden), leads
        self._frame = cache(self._new_frame)
        self._columns: dict[int, tuple[Table, list[_ColumnMarkup]]] = {}

    def pieces(self, table: Table, records: Iterable[Any], **options: Any) -> Iterator[Markup]:
        """A table of any length; nothing if it has no records."""
        listed = list(records)
        for start in range(0, len(listed), ROWS_IN_A_PIECE):
            yield self(table, listed[start : start + ROWS_IN_A_PIECE], **options)

    def __call__(
        self,
        table: Table,
        records: list[Any],
        *,
        omit: Collection[str] = (),
        linked: bool = True,
        ids: Lead | None = None,
        caption: bool = True,
        note: bool = True,
        own: Mapping[str, Callable[[Any], str]] | None = None,
    ) -> Markup:
        """A table, less its empty columns and those in `omit`.

        If `linked`, its names and numbers lead to their working. `ids` names the rows that links
        lead to, and `own` makes the whole cell of some columns from the record.
        """
        if not records:
            return Markup()
        name, lead = self.leads.get(table.key, ("", None))
        links = [f'><a href="#{lead(r)}">' for r in records] if lead and linked else None
        head, columns = "", []
        for column in self._columns_of(table):
            if column.key in omit:
                continue
            if own and column.key in own:
                cells = list(map(own[column.key], records))
            else:
                cells = column(records, links if column.numeric or column.key == name else None)
            if cells:
                head += column.heading
                columns.append(cells)
        starts = ["<tr>"] * len(records)
        if ids:
            starts = [f'<tr id="{id_}">' if id_ else "<tr>" for id_ in map(ids, records)]
        titles = table.title if caption else None, table.note if note else None
        kind = "table" + " short" * (len(records) <= _SHORT) + " dense" * (len(columns) >= _DENSE)
        before, after = self._frame(table.key, *titles, head, kind)
        body = "".join(map("".join, zip(starts, *columns, strict=True)))
        return Markup(f"{before}{body}{after}")

    def _new_frame(
        self, key: str, title: Text | None, note: Text | None, head: str, kind: str
    ) -> list[str]:
        """What stands before a table's rows, and after them."""
        macro = macros("parts", self.language.code).table
        return str(macro(key, title, note, Markup(head), Markup("\0"), kind)).split("\0")

    def _columns_of(self, table: Table) -> list[_ColumnMarkup]:
        if id(table) not in self._columns:  # the entry holds the table, so its id stays its own
            shown = [c for c in table.columns if c.heading and c.key not in self.hidden]
            self._columns[id(table)] = (
                table,
                [_ColumnMarkup(column, self.language) for column in shown],
            )
        return self._columns[id(table)][1]
