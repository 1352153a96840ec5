"""The formulas of single rows, and sums over sets of rows."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import RowResult
from lopa.model.rows import BARRIER_ROLES, barrier_id
from lopa.model.text import Text
from lopa.reader.cells.grid import Span
from lopa.tables.table import Column
from lopa.write.live.followed_numbers import (
    Inputs,
    LiveNumber,
    LiveProduct,
    same,
    sif_factors,
    value_of,
)
from lopa.write.live.ledger import CURRENT, SORTED, Ledger
from lopa.write.xlsx.addresses import address, reference, runs

_AHEAD_OF_A_SIF = ("bpcs", "alarm")
_MOST_RANGES = 100
_LONGEST_SUM = 7000
"""Characters. Excel takes no formula of more than 8192."""


class TooLongError(Exception):
    """A sum would not fit into a formula."""


class Seat(NamedTuple):
    """Where the results of a row stand."""

    prefix: str
    row: int
    columns: dict[str, int]
    """By key."""
    numbers: Span | None
    """The hidden numbers of the rows, if these can be sorted."""


class RowFormulas:
    """Gives each row that is a plain product its formulas, and the figures that sums need."""

    def __init__(self, assessment: Assessment, inputs: Inputs, ledger: Ledger) -> None:
        self.inputs = inputs
        self.seats: dict[int, Seat] = {}
        self.served = Counter(sif for result in assessment.rows for sif in result.sifs)
        """The number of rows of each SIF."""
        self._ledger = ledger
        self._early = {layer.id for layer in assessment.layers if layer.kind in _AHEAD_OF_A_SIF}
        self._early -= {layer.tag for layer in assessment.study.layers if layer.acts == "after"}
        self._figures: dict[int, dict[str, float]] = {}
        slotted = {s.row_cell for sheet in assessment.study.sheets for s in sheet.slots}
        for result in assessment.rows:
            if product := inputs.products.pop(id(result), None):
                self._add(result, product, result.row.cell in slotted)

    def hidden_columns(self, results: Sequence[RowResult]) -> list[Column]:
        """The columns that sums are taken over, besides the likelihood."""
        headings = {"own_tolerable": Text("Row's own target"), "demands": Text("Demands at most")}
        for place in range(1, max(len(result.sifs) for result in results) + 1):
            headings[f"without {place}"] = Text("Without SIF {number}", number=place)
            headings[f"pfd {place}"] = Text("PFD of SIF {number}", number=place)
        return [
            Column(key, heading, "number", lambda row, key=key: self.figure(row, key))  # type: ignore[misc]
            for key, heading in headings.items()
        ]

    def is_live(self, result: RowResult) -> bool:
        return id(result) in self._figures

    def figure(self, result: RowResult, key: str) -> float | None:
        """What a row's formula gives now; None if it has none under this key."""
        return self._figures.get(id(result), {}).get(key)

    def gather(self, function: str, cells: Iterable[tuple[RowResult, str]]) -> tuple[str, float]:
        """The SUM, MIN or MAX of these rows' figures by their keys: a formula, and its value.

        It names the cells themselves. Once the rows are sorted, it finds them by their numbers.
        """
        rows: dict[tuple[str, int, Span | None], list[int]] = defaultdict(list)
        values = []
        for result, key in cells:
            seat = self.seats[id(result)]
            rows[seat.prefix, seat.columns[key], seat.numbers].append(seat.row)
            values.append(self.figure(result, key) or 0.0)
        if not values:
            return "0", 0.0
        in_place: list[str] = []
        found = []
        for (prefix, column, numbers), listed in rows.items():
            ranges = [prefix + _range(first, last, column) for first, last in runs(listed)]
            in_place += ranges
            if numbers is None:
                found += ranges
                continue
            keys = prefix + _range(numbers.first_row, numbers.last_row, numbers.first_column)
            figures = prefix + _range(numbers.first_row, numbers.last_row, column)
            found.append(f"SUMIF({keys},{{{','.join(map(str, listed))}}},{figures})")
        formula = f"{function}({','.join(in_place)})"
        if found != in_place:
            formula = f"IF({SORTED},SUMPRODUCT({function}({','.join(found)})),{formula})"
        if len(in_place) > _MOST_RANGES or len(formula) > _LONGEST_SUM:
            raise TooLongError
        return formula, {"SUM": sum, "MIN": min, "MAX": max}[function](values)  # type: ignore[operator]

    def _add(self, result: RowResult, product: LiveProduct, has_slots: bool) -> None:
        home = result.row.cell
        columns = {"likelihood": product.terms}
        if product.tolerable:
            columns["own_tolerable"] = [product.tolerable]
        if result.per_year:
            columns["demands"] = self._demands(result, product)
        for place, sif in enumerate(sif_factors(result), 1):
            (own,) = (term for factor, term in product.factors if factor is sif)
            if own.value < 1:
                others = [term for factor, term in product.factors if factor is not sif]
                columns[f"without {place}"] = [*product.cause, *others]
                columns[f"pfd {place}"] = [own]
        self._figures[id(result)] = {key: value_of(terms) for key, terms in columns.items()}
        every = columns | _own_results(result, product) if has_slots else columns
        self._ledger.follow(result, self.inputs.spell(every, home), CURRENT)
        as_typed = ",".join([CURRENT, *self.inputs.as_typed(product.terms, home)])
        self._ledger.hold(result, "working", f"IFERROR(AND({as_typed}),FALSE)")

    def _demands(self, result: RowResult, product: LiveProduct) -> list[LiveNumber]:
        """No SIF of the row is called on more often: only what surely acts before it counts."""
        terms, ahead = list(product.cause), True
        for factor, term in product.factors:
            name = barrier_id(result.row, factor)
            ahead = ahead and name not in result.sifs
            acts = ahead and factor.role == "ipl" and name in self._early
            if acts or factor.role == "enabling":
                terms.append(term)
        return terms


def _own_results(result: RowResult, product: LiveProduct) -> dict[str, list[LiveNumber]]:
    """The products that only a sheet's own result columns ask for."""
    conditions = [term for factor, term in product.factors if factor.role not in BARRIER_ROLES]
    but_sifs = [term for factor, term in product.factors if factor.role != "sif"]
    found = {"unmitigated": product.cause + conditions, "before_sif": product.cause + but_sifs}
    right = {key: t for key, t in found.items() if same(value_of(t), getattr(result, key))}
    return right | {"layers_pfd": [t for f, t in product.factors if f.role in BARRIER_ROLES]}


@lru_cache(maxsize=256)
def _range(first: int, last: int, column: int) -> str:
    if first == last:
        return address(first, column, "$")
    return reference(Span(first, column, last, column), "$")
