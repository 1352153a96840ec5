"""The numbers that live formulas follow, and each row as a product of them."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import combinations, starmap
from typing import NamedTuple

from msgspec import Struct

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import RowResult
from lopa.model.cells import Cell, column_letters
from lopa.model.rows import Factor
from lopa.model.study import Study
from lopa.reader.roles import FACTORS, RATES, TIME_SHARES, Role
from lopa.reader.values.probability import MOST_CREDITS
from lopa.write.live.source import Source
from lopa.write.xlsx.addresses import ROW, address, literal

FIRST_LIKELY_DATE = 36526
"""Excel's number for the year 2000. No frequency is so high, but 1/10 taken as a date is."""
_ALMOST = 1 - 1e-9
_MOST_DECADES = 9
_AHEAD_OF_A_SIF = ("bpcs", "alarm")


class LiveScale(NamedTuple):
    """How a cell's number gives a figure, while it is above `low` and at most `high`."""

    form: str
    low: float
    high: float


_RATES = [
    (LiveScale("{}" if rate == 1 else f"{{}}*{literal(rate)}", 0, FIRST_LIKELY_DATE), rate)
    for rate in RATES.values()
]


class LiveNumber(Struct, eq=False, gc=False):
    """One number of a product. With no `scale` it is a constant, and its cell must not change."""

    value: float
    cell: Cell
    """With no row, it is the cell in the product's own row."""
    text: str
    """For a formula."""
    scale: LiveScale | None = None
    unchanged: str = ""
    """A formula's test that the cell still holds the number that was analysed."""


class LiveProduct(Struct, gc=False):
    """Rows whose likelihood is the same product, each of the numbers in its own row."""

    results: list[RowResult]
    terms: list[LiveNumber]
    """The numbers of the cause, and then one for each factor."""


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
        self.in_trees = set(_tags_in_trees(study))
        self.early = {layer.id for layer in assessment.layers if layer.kind in _AHEAD_OF_A_SIF}
        """The barriers that act before a SIF, if they stand left of it."""
        self.early -= {layer.tag for layer in study.layers if layer.acts == "after"}
        self.rows_of: dict[int, list[RowResult]] = defaultdict(list)
        """By the identity of their consequence."""
        for result in assessment.rows:
            self.rows_of[id(result.consequence)].append(result)
        self.scales: dict[str, dict[int, dict[int, LiveScale]]] = {name: {} for name in sources}
        """By sheet, column and row."""
        self._targets: dict[int, LiveNumber] = {}
        self._number = cache(self._new_number)
        circular = any(place in each.used for each in sources.values() for place in each.dependent)
        alike = self._alike([] if circular or study.what_if else assessment.rows)
        products = list(filter(None, map(self._product, alike)))
        partly_fixed = self._follow_cells(products)
        self.products = [each for each in products if partly_fixed.isdisjoint(each.terms)]
        for product in products:
            if not partly_fixed.isdisjoint(product.terms):
                self.products += self._as_followed(product)

    @cached_property
    def _credited(self) -> set[str]:
        return {factor.tag for row in self._study.rows for factor in row.factors if factor.tag}

    def followed_targets(self) -> Iterator[tuple[RowResult, LiveNumber]]:
        """The rows' tolerable frequencies, in each consequence that has a followed one."""
        for results in self.rows_of.values():
            if not (stated := [result for result in results if id(result) in self._targets]):
                continue
            targets = [self._if_followed(self._targets[id(each)], each) for each in stated]
            if any(target.scale for target in targets):
                yield from zip(stated, targets, strict=True)

    def _alike(self, results: Sequence[RowResult]) -> list[list[RowResult]]:
        """Groups of rows that differ only in their place. Rows with shared events are left out.

        A row's `pattern` must hold all that `_product` and `RowFormulas` look at, since the first
        row of a group stands for the rest.
        """
        defined = {*self._layers, *self._designed, *self.in_trees}
        early, groups = self.early, defaultdict[Hashable, list[RowResult]](list)
        for result in results:
            if result.dependent:
                continue
            row, sifs = result.row, result.sifs
            sheet, number, _ = row.cell
            source = self._sources[sheet]
            line = source.sheet.rows.get(number, {})
            pattern: list[object] = [sheet, number in source.usual_rows or -number]
            pattern += result.likelihood, result.unmitigated, result.before_sif, result.per_year
            pattern += len(row.factors), row.probability and row.cause in self._credited
            for given in (row.frequency, row.count, row.probability):
                if given is None:
                    pattern.append(None)
                    continue
                value, (on, at, column) = given
                elsewhere = (at != number or on != sheet) and (on, at)
                pattern += value, elsewhere, column, line.get(column)
            for factor, chance in result.factors:
                (on, at, column), tag = factor.cell, factor.tag
                name = tag or f"{row.hazard}/{factor.name}"
                if factor.value is not None:  # the row of a tag or a `?` does not matter
                    pattern += (at != number or on != sheet) and (on, at), line.get(column)
                pattern += factor.role, chance, column, factor.open
                pattern += name in sifs, name in early, tag in defined and tag
            groups[tuple(pattern)].append(result)
        return list(groups.values())

    def _product(self, results: list[RowResult]) -> LiveProduct | None:
        result = results[0]
        row = result.row
        if len(result.factors) < len(row.factors):
            return None
        if any(factor.tag in self._designed for factor in row.factors):
            return None  # its figure depends on the demands
        home = row.cell
        if row.frequency:
            terms = [self._term(*row.frequency, home, "frequency")]
            terms += [self._term(*row.count, home, "count")] if row.count else []
        elif row.probability and not row.count and row.cause not in self._credited:
            terms = [self._term(*row.probability, home, "probability")]
        else:
            return None
        terms += [self._factor(factor, chance, home) for factor, chance in result.factors]
        return LiveProduct(results, terms) if same(value_of(terms), result.likelihood) else None

    def _factor(self, factor: Factor, chance: float, home: Cell) -> LiveNumber:
        if not (factor.open or factor.tag in self.in_trees):
            if factor.value is not None:
                return self._term(chance, factor.cell, home, "factor")
            if (layer := self._layers.get(factor.tag or "")) and layer.pfd:
                return self._term(chance, layer.pfd.cell, home, "factor")
        return self._term(chance, factor.cell, home, "")

    def _term(self, value: float, cell: Cell, home: Cell, measure: str) -> LiveNumber:
        """A number of the row at `home`. With no `measure` it is a constant."""
        sheet, row, column = cell
        source, typed, role = self._sources.get(sheet), None, None
        content = source.sheet.rows.get(row, {}).get(column) if source and measure else None
        if source and content and content.kind == "number":
            typed, role = content.number, source.role(row, column)
        is_near = sheet == home.sheet
        row = 0 if is_near and row == home.row else row
        return self._number(value, (sheet, row, column), is_near, measure, typed, role)

    def _new_number(
        self,
        value: float,
        place: tuple[str, int, int],
        is_near: bool,
        measure: str,
        typed: float | None,
        role: Role | None,
    ) -> LiveNumber:
        """A number, with the scale by which the number `typed` in its cell gives it, if any.

        Only a cell of the row itself is relative, so that the row can be moved by sorting.
        """
        cell, source = Cell(*place), self._sources.get(place[0])
        scale = _scale(source, role, measure, typed, value) if source and typed else None
        if not (source and typed and scale):
            return LiveNumber(value, cell, literal(value))
        at = address(cell.row, cell.column, "$") if cell.row else column_letters(cell.column) + ROW
        at = at if is_near else source.prefix + at
        return LiveNumber(value, cell, scale.form.format(at), scale, _equal(at, typed))

    def _follow_cells(self, products: list[LiveProduct]) -> set[LiveNumber]:
        """Fill `scales`. Gives the numbers that have a scale, but are not followed in every row.

        A cell is not followed if rows read it in two ways, as when one takes it as a constant, or
        if it decides which rows are summed.
        """
        rows_with: dict[LiveNumber, list[int]] = defaultdict(list)
        for product in products:
            homes = [result.row.cell.row for result in product.results]
            for term in product.terms:
                rows_with[term] += (term.cell.row,) if term.cell.row else homes
        free, fixed = self._sort_targets()
        live = {id(result) for product in products for result in product.results}
        for result in free:
            home, given = result.row.cell, result.row.tolerable_frequency
            if given and id(result) in live:
                term = self._targets[id(result)] = self._term(*given, home, "tolerable frequency")
                rows_with[term].append(given.cell.row)
        readers: dict[tuple[str, int], dict[LiveScale | None, set[int]]] = defaultdict(dict)
        for term, rows in rows_with.items():
            readers[term.cell.sheet, term.cell.column].setdefault(term.scale, set()).update(rows)
        barred: dict[tuple[str, int], set[int]] = defaultdict(set)
        for sheet, row, column in (*fixed, *self._cells_of_constant_tags(products)):
            barred[sheet, column].add(row)
        for (sheet, column), by_scale in readers.items():
            others = barred[sheet, column]
            others.update(*starmap(set.intersection, combinations(by_scale.values(), 2)))
            for scale in filter(None, by_scale):
                own = self.scales[sheet].setdefault(column, {})
                own |= dict.fromkeys(by_scale[scale] - others, scale)
        return {
            term
            for term, rows in rows_with.items()
            if term.scale and not barred[term.cell.sheet, term.cell.column].isdisjoint(rows)
        }

    def _cells_of_constant_tags(self, products: list[LiveProduct]) -> list[Cell]:
        """Where a row takes a tag's figure as a constant, no cell that gives it may change."""
        tags: set[str | None] = set()
        for product in products:
            for place, (factor, _) in enumerate(reversed(product.results[0].factors), 1):
                if factor.value is None and not product.terms[-place].scale:
                    tags.update([result.factors[-place][0].tag for result in product.results])
        tags -= {None, ""}
        rows = self._study.rows if tags else ()
        layers = (layer for tag, layer in self._layers.items() if tag in tags)
        cells = [factor.cell for row in rows for factor in row.factors if factor.tag in tags]
        return cells + [layer.pfd.cell for layer in layers if layer.pfd]

    def _as_followed(self, product: LiveProduct) -> list[LiveProduct]:
        """A product's rows in groups, in which each number that is not followed is a constant."""
        groups: dict[tuple[LiveNumber, ...], list[RowResult]] = defaultdict(list)
        for result in product.results:
            groups[tuple([self._if_followed(term, result) for term in product.terms])].append(
                result
            )
        return [LiveProduct(results, list(terms)) for terms, results in groups.items()]

    def _if_followed(self, term: LiveNumber, result: RowResult) -> LiveNumber:
        """The number itself if its cell is followed in this row, and else a constant."""
        sheet, row, column = term.cell
        if term.scale is None or (row or result.row.cell.row) in self.scales[sheet][column]:
            return term
        return self._number(term.value, term.cell, True, "", None, None)

    def _sort_targets(self) -> tuple[list[RowResult], list[Cell]]:
        """The rows whose targets may change, and the cells of the targets that must not.

        The reader may join consequences that have equal targets under one hazard or SIF.
        """
        free: list[RowResult] = []
        fixed: list[Cell] = []
        groups = list(self.rows_of.values())
        keys = list(map(_hazards_and_sifs, groups))
        users = Counter(key for own in keys for key in own)
        shared = {key for key, number in users.items() if number > 1}
        for results, own in zip(groups, keys, strict=True):
            cells = {target.cell for each in results if (target := each.row.tolerable_frequency)}
            if shared.isdisjoint(own) and (len(cells) == 1 or self._are_named_alike(results)):
                free += results
            else:
                fixed += cells
        return free, fixed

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


def _hazards_and_sifs(results: list[RowResult]) -> set[tuple[str, str]]:
    """Those of the rows of one consequence, each with its category."""
    category = results[0].consequence.category if results[0].consequence else ""
    return {(category, name) for result in results for name in (result.row.hazard, *result.sifs)}


def _tags_in_trees(study: Study) -> Iterator[str]:
    for gate in study.gates:
        yield from (gate.tag, *gate.inputs)
    for node in study.nodes:
        yield from (*node.barriers, node.event or "")
    for group in study.designs:
        yield from (group.sif, *group.equipment)
    yield from (event.tag for event in study.events)
    yield from (layer.tag for layer in study.layers if layer.gate)


def _equal(cell: str, number: float) -> str:
    """A formula's test that a cell still holds this number."""
    typed = literal(number)
    return f"{cell}={typed}" if float(typed) == number else f"ROUND({cell}/{typed},12)=1"


def _scale(
    source: Source, role: Role | None, measure: str, typed: float, value: float
) -> LiveScale | None:
    """The scale by which the number `typed` in such a cell gives this value."""
    in_parts = measure == "frequency" and source.has_frequency_parts
    for scale, figure in _scales(source.reading.role, role, measure, in_parts, typed):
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
