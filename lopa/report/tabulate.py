"""Any result table as HTML. Cells are made column by column, and each distinct value once."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import chain
from operator import attrgetter
from typing import Any

from markupsafe import Markup

from lopa.language import Language
from lopa.model.cells import Cell
from lopa.report.markup import HtmlWriter, Place, anchor, escaped
from lopa.tables.table import Column, Table, has_values, map_distinct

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
_ALARMS = {
    "met": False,
    "new_met": False,
    "met_with_sifs": False,
    "severity": "violation",
    "unclear": True,
    "state": "overdue",
    "required": True,
}
"""By a column's key: the value that is shown as bad news."""

Lead = Callable[[Any], str]
"""From a record to the id of an element."""


def _to(place: Place, attribute: str) -> Lead:
    name_of = attrgetter(attribute)
    return lambda record: anchor(place, name_of(record))


_LEADS: Mapping[str, tuple[str, Lead]] = {
    "categories": ("id", lambda _: "hazard-list"),
    "hazards": ("id", _to("hazard", "id")),
    "trees": ("id", _to("tree", "id")),
    **dict.fromkeys(("targets", "consequences", "causes"), ("hazard", _to("working", "hazard"))),
    **dict.fromkeys(("barriers", "layers"), ("id", _to("layer", "id"))),
    **dict.fromkeys(
        ("verification", "subsystems", "margins", "sif_uncertainty"), ("sif", _to("sif", "sif"))
    ),
    **dict.fromkeys(
        ("shortfalls", "target_uncertainty"), ("hazard", _to("working", "target.hazard"))
    ),
}
"""By a table's key: the column that names a record, and where that name and its numbers lead."""


def unbroken(text: str) -> str:
    """Escaped text in which no line breaks inside a number such as 1E-5."""
    shown = escaped(text)
    return _EXPONENT.sub(_kept_whole, shown) if "E-" in shown else shown


def _kept_whole(number: re.Match[str]) -> str:
    return f'<span class="whole">{number[0]}</span>'


def text_cell(text: str) -> str:
    """The cell for a text; the longer it is, the more freely it wraps."""
    if len(text) <= _UNBROKEN:
        return f"<td>{escaped(text)}"
    return f'<td class="{"long" if len(text) > _LONG else "words"}">{unbroken(text)}'


class Tabulator:
    """Shows tables in one language, without the columns whose keys are in `hidden`.

    If `linked`, the names and numbers of a table lead to their working in the report.
    """

    def __init__(
        self, language: Language, linked: bool = False, hidden: Collection[str] = ()
    ) -> None:
        self.language, self.h = language, HtmlWriter(language)
        self.hidden, self.leads = frozenset(hidden), _LEADS if linked else {}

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

        `ids` names the rows that links lead to. `own` holds, by a column's key, a function that
        makes the whole cell from the record.
        """
        if not records:
            return Markup()
        h, (name, lead) = self.h, self.leads.get(table.key, ("", None))
        links = [f'><a href="#{lead(r)}">' for r in records] if lead and linked else None
        head, columns = "", []
        for column in table.columns:
            if not column.heading or column.key in omit or column.key in self.hidden:
                continue
            if own and column.key and column.key in own:
                cells = list(map(own[column.key], records))
            else:
                leads_on = column.numeric or column.key == name
                cells = self._cells(column, records, links if leads_on else None)
            if cells:
                kind = ' class="n"' if column.numeric else ""
                head += f'<th scope="col"{kind}>{h.shown(column.heading)}'
                columns.append(cells)
        starts = ["\n<tr>"] * len(records)
        if ids:
            starts = [f'\n<tr id="{id_}">' if id_ else "\n<tr>" for id_ in map(ids, records)]
        body = "".join(chain.from_iterable(zip(starts, *columns, strict=True)))
        kind = "table" + " short" * (len(records) <= _SHORT) + " dense" * (len(columns) >= _DENSE)
        title = h("caption", table.title) if caption else ""
        remark = h("p.note", table.note) if note and table.note else ""
        return Markup(
            f'<div class="{kind}"><table data-table="{table.key}">{title}'
            f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{remark}</div>"
        )

    def _cells(self, column: Column, records: list[Any], links: list[str] | None) -> list[str]:
        """The cells of a column; none if they would all be empty."""
        values = list(map(column.getter, records))
        if not has_values(values):
            return []
        words = not column.terms and set(map(type, values)) == {str}
        cells = map_distinct(text_cell if words else self._cell_maker(column), values)
        if links is None:
            return cells
        return [
            f"{cell.replace('>', link, 1)}</a>" if value is not None else cell
            for cell, link, value in zip(cells, links, values, strict=True)
        ]

    def _cell_maker(self, column: Column) -> Callable[[Any], str]:
        language, show = self.language, column.show

        def term(value: Any) -> str:
            shown = show(value, language)
            return f"<td{_term_attributes(column, value, shown)}>{escaped(shown)}"

        def number(value: Any) -> str:
            if isinstance(value, list):
                return text(value)
            return f'<td class="n">{escaped(show(value, language))}'

        def text(value: Any) -> str:
            if isinstance(value, Cell) and value.column and len(value.sheet) < _LONG - 6:
                return f"<td>{escaped(str(value))}"
            return text_cell(show(value, language))

        return term if column.terms else number if column.numeric else text


def _term_attributes(column: Column, value: Any, shown: str) -> str:
    """Bad news is marked; SILs and severities sort by rank rather than by their words."""
    classes = []
    if value in ("none", _ALARMS.get(column.key or "", "none")):
        classes.append("bad")
    if len(shown) > _UNBROKEN - 3:
        classes.append("long" if len(shown) > _LONG else "words")
    attributes = f' class="{" ".join(classes)}"' if classes else ""
    terms = list(column.terms)
    if value in terms and (5 in terms or "violation" in terms):
        attributes += f' data-order="{terms.index(value)}"'
    return attributes
