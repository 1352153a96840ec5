"""Lays a sheet's results out as a block of columns, level with the rows that they belong to."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import repeat
from operator import is_not
from typing import Any, NamedTuple

from lopa.analysis.bowtie_results import NodeResult, RowResult
from lopa.language import Language
from lopa.model.sheet_reading import SheetReading
from lopa.model.text import Text
from lopa.tables.bowtie_tables import CATEGORY_NAMES
from lopa.tables.table import Column
from lopa.write.filled.row_results import ResultColumn, RowResults, node_columns, row_columns

_MOST_SIDE_BY_SIDE = 8


class BlockColumn(NamedTuple):
    """A column, with a value for each of the block's rows, unless they are `spread`."""

    heading: str
    column: Column
    values: Sequence[Any]
    records: list[Any]
    """The row or the node that each value is a result of, or None."""
    hidden: bool = False
    spread: Sequence[int] = ()
    """If rows share values, the place of each row's among them."""
    formulas: Sequence[str] = ()
    """One for each value; none if it holds constants."""
    inserts: Sequence[str] = ()
    """What VALUE stands for in each formula, if not for its value."""


class ResultBlock(NamedTuple):
    """The result columns of one sheet."""

    headers: list[tuple[int, int]]
    """First and last row of each header."""
    rows: list[int]
    columns: list[BlockColumn]
    after: int
    """The last column of the table that it stands beside."""
    is_level: bool
    """Each result stands in the row that it belongs to."""


def lay_out(
    reading: SheetReading,
    rows: Sequence[RowResult],
    nodes: Sequence[NodeResult],
    results: RowResults,
    language: Language,
) -> ResultBlock:
    """The block for a sheet's LOPA rows and nodes, of which there is at least one."""
    cells = [result.row.cell for result in rows] + [result.node.cell for result in nodes]
    after = max([cell.column for cell in (*cells, *(column.cell for column in reading.columns))])
    places = [cell.row for cell in cells]
    header_rows = {row for first, last in reading.headers for row in range(first, last + 1)}
    crowded = max(Counter(places[: len(rows)]).values(), default=0) > _MOST_SIDE_BY_SIDE
    level = bool(header_rows) and header_rows.isdisjoint(places) and not crowded
    headers = list(reading.headers)
    if not level:  # the labels run down the side, so the results make a table of their own
        top = max(min(places) - 1, 1)
        headers, places = [(top, top)], list(range(top + 1, top + 1 + len(places)))
    numbers = sorted(set(places))
    columns: list[BlockColumn] = []
    hidden: list[BlockColumn] = []
    for group in _side_by_side(places[: len(rows)], rows):
        categories = {result.row.category for result in group.values()}
        label = None
        if len(group) < len(rows) and len(categories) == 1:
            label = CATEGORY_NAMES.get(category := categories.pop(), category)
        records = list(map(group.get, numbers))
        own = list(filter(None, records))
        columns += _filled(row_columns(own, named=not level), records, label, language)
        examples, spread = _sharing(records)
        shared = list(filter(None, examples))
        wanted = _filled(results.columns(shared), examples, label, language, results.may_come(own))
        columns += [column._replace(spread=spread) for column in wanted]
        hidden += _filled(results.hidden_columns(own), records, label, language)
    if nodes:
        beside = list(map(dict(zip(places[len(rows) :], nodes, strict=True)).get, numbers))
        columns += _filled(node_columns(list(filter(None, beside))), beside, None, language)
    columns += [column._replace(hidden=True) for column in hidden]
    return ResultBlock(headers, numbers, _distinctly_headed(columns), after, level)


def numbered(block: ResultBlock, language: Language) -> ResultBlock:
    """The block with two more hidden columns, by which a row is found and checked once sorted."""
    states = [0] * len(block.rows)
    added = [
        BlockColumn(language(heading), Column(None, heading, "integer"), values, [], hidden=True)
        for heading, values in ((Text("Row as read"), block.rows), (Text("Row edited"), states))
    ]
    return block._replace(columns=[*block.columns, *added])


def _side_by_side(places: list[int], rows: Sequence[RowResult]) -> list[dict[int, RowResult]]:
    """Groups in which no two results share a row; one row may give a result for each category."""
    if len(set(places)) == len(places):
        return [dict(zip(places, rows, strict=True))] if rows else []
    groups: dict[tuple[str, int], dict[int, RowResult]] = defaultdict(dict)
    seen: Counter[tuple[int, str]] = Counter()
    for place, result in zip(places, rows, strict=True):
        seen[place, result.row.category] += 1
        groups[result.row.category, seen[place, result.row.category]][place] = result
    return list(groups.values())


def _sharing(records: list[RowResult | None]) -> tuple[list[RowResult | None], list[int]]:
    """One row for each consequence and set of SIFs, and for each row the place of its like."""
    places: dict[object, int] = {}
    keys = [each and (id(each.consequence), each.sifs) for each in records]
    spread = [places.setdefault(key, len(places)) for key in keys]
    return list(dict(zip(spread, records, strict=True)).values()), spread


def _filled(
    columns: list[ResultColumn],
    records: list[Any],
    label: object,
    language: Language,
    also_empty: Collection[str] = (),
) -> list[BlockColumn]:
    """The columns that hold something, with an empty cell in each row that has no record."""
    filled = []
    for column, values in columns:
        if column.key in also_empty or any(map(is_not, values, repeat(None))):
            if len(values) < len(records):
                given = iter(values)
                values = [record and next(given) for record in records]
            heading = column.heading
            if label:
                heading = Text("{name}: {heading}", name=label, heading=heading)
            filled.append(BlockColumn(language(heading), column, values, records))
    return filled


def _distinctly_headed(columns: list[BlockColumn]) -> list[BlockColumn]:
    """A column is found again by its heading, so no two may share one."""
    seen: Counter[str] = Counter()
    distinct = []
    for column in columns:
        seen[column.heading] += 1
        number = f" {seen[column.heading]}" if seen[column.heading] > 1 else ""
        distinct.append(column._replace(heading=column.heading + number))
    return distinct
