"""Any result table as HTML. Cells are made column by column, since a site has a million."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

from markupsafe import Markup

from lopa.language import Language
from lopa.report.links import LEADS, ROW_IDS
from lopa.report.markup import escaped
from lopa.report.templates import macros
from lopa.tables.table import Column, Table

ROWS_IN_A_PIECE = 3000
"""A longer table is cut, so that its pieces can stand on different pages."""
_SHORT = 12
"""A table with no more rows is kept on one printed page."""
_LONG_WORD = 24

_NOTHING: tuple[object, ...] = (None, "", (), [])
_ALARMS = {"met": False, "met_with_sifs": False, "severity": "violation", "unclear": True}
_RANKED = frozenset({"sil", "required_sil", "achieved_sil", "architecture_sil", "severity", None})


class Tabulator:
    """Shows tables in one language, without the columns whose keys are in `hidden`."""

    def __init__(self, language: Language, hidden: Collection[str] = ()) -> None:
        self.language = language
        self.hidden = frozenset(hidden)
        self._macro = macros("parts", language.code).table
        self._makers: dict[int, tuple[Column, str, Callable[[Any], str]]] = {}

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
        home: bool = False,
        caption: bool = True,
        note: bool = True,
        own: Mapping[str, Callable[[Any], str]] | None = None,
    ) -> Markup:
        """A table, less its empty columns and those in `omit`.

        At `home` its rows are what links lead to; elsewhere they lead there. `own` gives the
        whole `<td>` of some columns from the record.
        """
        if not records:
            return Markup()
        name, lead = LEADS.get(table.key, ("", None))
        links = [f'<a href="#{lead(r)}">' for r in records] if lead and not home else None
        head, columns = "", []
        for column in table.columns:
            key = column.key or ""
            if column.heading is None or key in omit or key in self.hidden:
                continue
            _, heading, make = self._makers.get(id(column)) or self._prepare(column)
            if own and key in own:
                cells = list(map(own[key], records))
            else:
                values = list(map(column.getter, records))
                if values[0] in _NOTHING and all(value in _NOTHING for value in values):
                    continue
                cells = list(map(make, values))
            if links and (key == name or column.numeric):
                cells = list(map(_linked, cells, links))
            head += heading
            columns.append(cells)
        row_id = ROW_IDS.get(table.key) if home else None
        starts = [f'<tr id="{row_id(r)}">' for r in records] if row_id else ["<tr>"] * len(records)
        body = "\n".join(map("".join, zip(starts, *columns, strict=True)))
        shown: Markup = self._macro(
            table.key,
            table.title if caption else None,
            table.note if note else None,
            Markup(head),
            Markup(body),
            len(records) <= _SHORT,
        )
        return shown

    def _prepare(self, column: Column) -> tuple[Column, str, Callable[[Any], str]]:
        """A column's heading, and what makes its cells. Holding the column keeps its id unique."""
        language = self.language

        def cell(value: Any) -> str:
            shown = column.show(value, language)
            return f"<td{_attributes(column, value, shown)}>{escaped(shown)}</td>"

        remembered = lru_cache(maxsize=4096)(cell)

        def make(value: Any) -> str:
            return remembered(value) if type(value) in (str, float, bool, int) else cell(value)

        kind = ' class="n"' if column.numeric else ""
        heading = f'<th scope="col"{kind}>{escaped(language(column.heading))}</th>'
        self._makers[id(column)] = (column, heading, make)
        return self._makers[id(column)]


def _attributes(column: Column, value: Any, shown: str) -> str:
    if column.numeric and not isinstance(value, list):
        return ' class="n"'
    if not column.terms:
        long = len(shown) > _LONG_WORD
        return ' class="long"' if long else ""
    found = ""
    if value == "none" or (column.key in _ALARMS and value == _ALARMS[column.key]):
        found = ' class="bad"'
    if column.key in _RANKED and value in column.terms:
        found += f' data-order="{list(column.terms).index(value)}"'
    return found


def _linked(cell: str, link: str) -> str:
    start, _, rest = cell.partition(">")
    return cell if rest == "</td>" else f"{start}>{link}{rest[:-5]}</a></td>"
