"""The numbers that live formulas follow, and each row as a product of them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import ConsequenceResult, RowResult
from lopa.model.cells import Cell, column_letters
from lopa.model.rows import Factor, barrier_id
from lopa.model.study import Study
from lopa.reader.roles import FACTORS, RATES, TIME_SHARES, Role
from lopa.reader.values.probability import MOST_CREDITS
from lopa.write.live.source import Source
from lopa.write.xlsx.addresses import address, literal

FIRST_LIKELY_DATE = 36526
"""Excel's number for the year 2000. No frequency is so high, but 1/10 taken as a date is."""
_ALMOST = 1 - 1e-9
_MOST_DECADES = 9


class LiveScale(NamedTuple):
    """How a cell's number gives a figure, while it is above `low` and at most `high`."""

    form: str
    low: float
    high: float


_RATES = [
    (LiveScale("{}" if rate == 1 else f"{{}}*{literal(rate)}", 0, FIRST_LIKELY_DATE), rate)
    for rate in RATES.values()
]


class LiveNumber(NamedTuple):
    """One number of a product. With no `scale` it is a constant, and its cell must not change."""

    value: float
    cell: Cell | None = None
    scale: LiveScale | None = None
    typed: float = 0.0
    """The number in the cell."""


class LiveProduct(NamedTuple):
    """A row whose likelihood is the product of its numbers."""

    cause: list[LiveNumber]
    factors: list[tuple[Factor, LiveNumber]]
    tolerable: LiveNumber | None

    @property
    def terms(self) -> list[LiveNumber]:
        return [*self.cause, *(term for _, term in self.factors)]


def same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-9)


def value_of(terms: Sequence[LiveNumber]) -> float:
    return math.prod([term.value for term in terms])


class Inputs:
    """`products` has the rows that can be live, and `scales` the cells that they follow."""

    def __init__(self, assessment: Assessment, sources: Mapping[str, Source]) -> None:
        self._study = study = assessment.study
        self._sources = sources
        self._layers = {layer.tag: layer for layer in study.layers}
        self._designed = {group.sif for group in study.designs}
        self._credited = {f.tag for row in study.rows for f in row.factors if f.tag}
        self.in_trees = set(_tags_in_trees(study))
        circular = any(source.used & source.dependent for source in sources.values())
        rows = [] if circular or study.what_if else assessment.rows
        self.products = {id(row): found for row in rows if (found := self._product(row))}
        self.scales = self._followed_cells(assessment)

    def spell(self, products: Mapping[str, Sequence[LiveNumber]], home: Cell) -> dict[str, str]:
        """Products of one row's numbers, for formulas on the sheet of the row at `home`."""
        distinct = {id(term): term for terms in products.values() for term in terms}
        spelled = {
            identity: term.scale.form.format(self._address(term.cell, home))
            if term.cell in self.scales and term.cell and term.scale
            else literal(term.value)
            for identity, term in distinct.items()
        }
        return {
            key: "*".join([part for term in terms if (part := spelled[id(term)]) != "1"]) or "1"
            for key, terms in products.items()
        }

    def as_typed(self, terms: Sequence[LiveNumber], home: Cell) -> Iterator[str]:
        """The conditions under which none of these numbers has changed."""
        for term in terms:
            if term.cell and term.cell in self.scales:
                yield _equal_to(term.typed).format(self._address(term.cell, home))

    def _address(self, cell: Cell, home: Cell) -> str:
        """Only a cell of the row itself is relative, so that the row can be moved by sorting."""
        sheet, row, column = cell
        if sheet != home.sheet:
            return self._sources[sheet].prefix + address(row, column, "$")
        return f"{column_letters(column)}{row}" if row == home.row else address(row, column, "$")

    def _product(self, result: RowResult) -> LiveProduct | None:
        row = result.row
        if result.dependent or len(result.factors) < len(row.factors):
            return None
        if any(factor.tag in self._designed for factor in row.factors):
            return None  # its figure depends on the demands
        if row.frequency:
            cause = [self._term(*row.frequency, "frequency")]
            cause += [self._term(*row.count, "count")] if row.count else []
        elif row.probability and not row.count and row.cause not in self._credited:
            cause = [self._term(*row.probability, "probability")]
        else:
            return None
        factors = [(factor, self._factor(factor, chance)) for factor, chance in result.factors]
        target = row.tolerable_frequency
        product = LiveProduct(cause, factors, target and self._term(*target, "tolerable frequency"))
        return product if same(value_of(product.terms), result.likelihood) else None

    def _factor(self, factor: Factor, chance: float) -> LiveNumber:
        layer = self._layers.get(factor.tag or "")
        if factor.open or factor.tag in self.in_trees:
            return LiveNumber(chance, factor.cell)
        if factor.value is not None:
            return self._term(chance, factor.cell, "factor")
        if layer and layer.pfd:
            return self._term(chance, layer.pfd.cell, "factor")
        return LiveNumber(chance, factor.cell)

    def _term(self, value: float, cell: Cell, measure: str) -> LiveNumber:
        """The number with the scale by which its cell gives it, if that is a plain number."""
        source = self._sources.get(cell.sheet)
        content = source and source.sheet.rows.get(cell.row, {}).get(cell.column)
        if source and content and content.kind == "number" and (typed := content.number):
            in_parts = measure == "frequency" and source.has_frequency_parts
            role = source.role(cell.row, cell.column)
            if scale := _scale(source.reading.role, role, measure, in_parts, typed, value):
                return LiveNumber(value, cell, scale, typed)
        return LiveNumber(value, cell)

    def _followed_cells(self, assessment: Assessment) -> dict[Cell, LiveScale]:
        """Not those that give some row a constant, or that decide which rows are summed."""
        fixed: set[Cell | None] = set()
        borrowed = set()
        scales: dict[Cell | None, LiveScale | None] = {}
        for product in self.products.values():
            for term in filter(None, (*product.terms, product.tolerable)):
                if term.scale is None or scales.setdefault(term.cell, term.scale) != term.scale:
                    fixed.add(term.cell)
            borrowed |= {f.tag for f, term in product.factors if f.value is None and not term.scale}
        for row in self._study.rows if any(borrowed) else ():
            fixed.update(f.cell for f in row.factors if f.tag and f.tag in borrowed)
        layers = (layer for tag, layer in self._layers.items() if tag in borrowed)
        fixed.update(layer.pfd.cell for layer in layers if layer.pfd)
        fixed.update(self._grouping_targets(assessment))
        return {
            cell: scale for cell, scale in scales.items() if cell and scale and cell not in fixed
        }

    def _grouping_targets(self, assessment: Assessment) -> Iterator[Cell]:
        """The reader may join consequences that have equal targets under one hazard or SIF."""
        rows: dict[int, list[RowResult]] = defaultdict(list)
        neighbours: dict[tuple[str, str], set[int]] = defaultdict(set)
        for result in assessment.rows:
            rows[id(result.consequence)].append(result)
            for key in _keys(result, result.consequence):
                neighbours[key].add(id(result.consequence))
        for own in rows.values():
            keys = {key for result in own for key in _keys(result, result.consequence)}
            alone = all(len(neighbours[key]) == 1 for key in keys)
            cells = {target.cell for result in own if (target := result.row.tolerable_frequency)}
            if not (alone and (len(cells) == 1 or self._are_named_alike(own))):
                yield from cells

    def _are_named_alike(self, results: list[RowResult]) -> bool:
        sheet, *others = {result.row.cell.sheet for result in results}
        source = self._sources[sheet]
        if others or not source.table_rows:
            return False
        lines = [source.sheet.rows.get(result.row.cell.row, {}) for result in results]
        counts = [
            len({line[column].text for line in lines if column in line})
            for column in source.columns("hazard", "consequence")
        ]
        return max(counts, default=0) == 1


def sif_factors(result: RowResult) -> list[Factor]:
    """A row's SIFs, in the order of `result.sifs`."""
    return [f for f, _ in result.factors if barrier_id(result.row, f) in result.sifs]


def _keys(result: RowResult, consequence: ConsequenceResult | None) -> list[tuple[str, str]]:
    category = consequence.category if consequence else ""
    return [(category, name) for name in (result.row.hazard, *result.sifs)]


def _tags_in_trees(study: Study) -> Iterator[str]:
    for gate in study.gates:
        yield from (gate.tag, *gate.inputs)
    for node in study.nodes:
        yield from (*node.barriers, node.event or "")
    for group in study.designs:
        yield from (group.sif, *group.equipment)
    yield from (event.tag for event in study.events)
    yield from (layer.tag for layer in study.layers if layer.gate)


@lru_cache(maxsize=1024)
def _equal_to(number: float) -> str:
    """The form of a test that a cell still holds this number."""
    typed = literal(number)
    return f"{{}}={typed}" if float(typed) == number else f"ROUND({{}}/{typed},12)=1"


@lru_cache(maxsize=4096)
def _scale(
    sheet_role: str, role: Role | None, measure: str, in_parts: bool, typed: float, value: float
) -> LiveScale | None:
    """The scale by which the number `typed` in such a cell gives this value."""
    for scale, figure in _scales(sheet_role, role, measure, in_parts, typed):
        if scale.low < typed <= scale.high and same(figure, value):
            return scale
    return None


def _scales(
    sheet_role: str, role: Role | None, measure: str, in_parts: bool, x: float
) -> list[tuple[LiveScale, float]]:
    """The ways in which a cell's role lets it give a figure, each with the figure for `x`."""
    if sheet_role in ("layers", "criteria"):
        return [(LiveScale("{}", 0, _ALMOST), x)]
    if role is None or role.name not in (FACTORS if measure == "factor" else (measure,)):
        return []
    if measure == "count":
        return [(LiveScale("{}", 0, 1e9), x)]
    if measure in ("factor", "probability"):
        return _of_probabilities(role.scale, x, below_one=role.name == "sif pfd")
    return [] if in_parts else _of_frequencies(role.scale, x)


def _of_probabilities(scale: str, x: float, below_one: bool) -> list[tuple[LiveScale, float]]:
    """A SIF that gives no credit may be read as no SIF, so its PFD must stay `below_one`."""
    most = _ALMOST if below_one else 1.0
    plain = LiveScale("{}", 0, most), x
    margin = 1e-9 if below_one else -1e-9
    if scale == "rrf":
        return [(LiveScale("(1/{})", 1 + margin, 10**_MOST_DECADES), 1 / x)]
    if scale == "credits":
        return _of_powers(x, MOST_CREDITS)
    if scale == "success":
        return [(LiveScale("(1-{})", 0, _ALMOST), 1 - x)]
    if whole := {"percent": 100.0, **TIME_SHARES}.get(scale):
        return [(LiveScale(f"({{}}/{literal(whole)})", 0, whole * most), x / whole), plain]
    return [] if scale else [plain]


def _of_powers(x: float, most: int) -> list[tuple[LiveScale, float]]:
    """The sign must stay, and a small fraction would be a probability typed by mistake."""
    if abs(x) > most:
        return []
    if x < 0:
        return [(LiveScale("10^{}", -most - 1e-9, -0.25), 10**x)]
    return [(LiveScale("10^(-{})", 0.25, most), 10**-x)]


def _of_frequencies(scale: str, x: float) -> list[tuple[LiveScale, float]]:
    if scale == "years between":
        return [(LiveScale("(1/{})", 0.1, 1e9), 1 / x)]
    if scale == "power of ten":
        return _of_powers(x, _MOST_DECADES)
    if scale and scale not in RATES:
        return []
    return [(form, x * rate) for form, rate in _RATES]
