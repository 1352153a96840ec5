"""Makes a sheet's filter and its Excel tables reach over the result columns."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from lopa.reader.cells.archive import Element, serialized
from lopa.reader.cells.grid import Span
from lopa.reader.cells.sheet_xml import parse_range
from lopa.write.xlsx.addresses import reference, runs
from lopa.write.xlsx.zip_parts import Package, add_child, unused

_LONGEST_NAME = 255


class ResultExtent(NamedTuple):
    """Where the results stand on a sheet, and where the earlier ones stood."""

    header_rows: Collection[int]
    headings: Mapping[int, str]
    """By column, in rising order."""
    earlier: Collection[int]


class FilteredTable:
    """An Excel table, less the earlier result columns at its end."""

    def __init__(self, package: Package, part: str, free: Collection[int]) -> None:
        self._package, self._part = package, part
        self._root = package.archive.tree(part)
        self._was = parse_range(self._root.get("ref", "")) or Span(0, 0, 0, 0)
        self.span = span = self._was._replace(last_column=last_own_column(self._was, free))
        taken = set(range(span.first_column, span.last_column + 1)) - set(free)
        self.taken = [span._replace(first_column=a, last_column=b) for a, b in runs(taken)]
        """The parts of it that results must keep clear of."""

    def fit(self, results: ResultExtent, spare_name: str) -> dict[int, str]:
        """Grow over results that adjoin it. Gives the names of the columns that are left empty.

        Those held earlier results, and stay since a column of the user's follows them.
        """
        span, columns = self.span, self._root.find("{*}tableColumns")
        has_header = self._root.get("headerRowCount") != "0"
        if columns is None or not has_header:
            return {}
        grows = (
            span.first_row in results.header_rows
            and min(results.headings, default=0) == span.last_column + 1
            and self._root.get("tableType", "worksheet") == "worksheet"
            and all(len(heading) <= _LONGEST_NAME for heading in results.headings.values())
        )
        del columns[span.last_column - span.first_column + 1 :]
        renamed = {}
        for place, column in enumerate(columns, span.first_column):
            if place in results.earlier:
                spare = unused(f"{spare_name} ", {each.get("name", "") for each in columns})
                column.set("name", results.headings.get(place, spare))
                renamed[place] = column.get("name", "")
        if grows:
            last_id = max(int(column.get("id", "0")) for column in columns)
            for number, heading in enumerate(results.headings.values(), last_id + 1):
                add_child(columns, "tableColumn", id=str(number), name=heading)
            span = span._replace(last_column=max(results.headings))
        if grows or renamed or span != self._was:
            columns.set("count", str(len(columns)))
            self._root.set("ref", reference(span))
            end_filter_at(self._root, span.last_column, self.span.last_column)
            self._package.put(self._part, serialized(self._root))
        return {place: name for place, name in renamed.items() if place not in results.headings}


def fit_filter(frame: Element, results: ResultExtent) -> Span | None:
    """Grow a sheet's filter over the results, if it is on their header. Gives its range."""
    found = frame.find("{*}autoFilter")
    span = None if found is None else parse_range(found.get("ref", ""))
    if span is None or span.first_column > min(results.headings):
        return None
    if not any(0 <= row - span.first_row <= 2 for row in results.header_rows):
        return None
    own = last_own_column(span, results.earlier)
    span = span._replace(last_column=max(own, *results.headings))
    end_filter_at(frame, span.last_column, own)
    return span


def last_own_column(span: Span, earlier: Collection[int]) -> int:
    """A range's last column that held no results."""
    columns = range(span.last_column, span.first_column, -1)
    return next((column for column in columns if column not in earlier), span.first_column)


def end_filter_at(owner: Element, last_column: int, last_kept: int) -> None:
    """Move the end of a filter. What it knew of the columns after `last_kept` is dropped."""
    for found in owner.iterfind("{*}autoFilter"):
        if span := parse_range(found.get("ref", "")):
            found.set("ref", reference(span._replace(last_column=last_column)))
            for rule in found.findall("{*}filterColumn"):
                if span.first_column + int(rule.get("colId", "0")) > last_kept:
                    found.remove(rule)
    for holder in (owner, *owner.iterfind("{*}autoFilter")):
        for order in holder.findall("{*}sortState"):  # only a memory of the last sorting
            holder.remove(order)
