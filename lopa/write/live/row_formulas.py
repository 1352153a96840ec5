"""The formulas of single rows, and sums over sets of rows."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import repeat

from msgspec import Struct

from lopa.analysis.bowtie_results import RowResult
from lopa.model.cells import column_letters
from lopa.model.rows import BARRIER_ROLES, barrier_id
from lopa.model.text import Text
from lopa.reader.cells.grid import Span
from lopa.reader.cells.seals import STALE
from lopa.write.live.followed_numbers import Inputs, LiveNumber, LiveProduct, same, value_of
from lopa.write.live.ledger import CURRENT, GUARD, SORTED, VALUE, Formulas
from lopa.write.xlsx.addresses import reference, runs

_OF_A_CONSEQUENCE = frozenset(
    ("total", "tolerable", "met", "sif", "required_pfd", "required_rrf", "required_pfh", "sil")
)
_FUNCTIONS: dict[str, Callable[[list[float]], float]] = {"SUM": sum, "MIN": min, "MAX": max}
_MOST_RANGES = 100
_LONGEST_SUM = 7000
"""Characters. Excel takes no formula of more than 8192."""


class TooLongError(Exception):
    """A sum would not fit into a formula."""


class SummedColumn:
    """A column of results beside the rows. If these can be sorted, `numbers` has their numbers."""

    def __init__(self, prefix: str, column: int, numbers: Span | None) -> None:
        self._prefix, self._letters = prefix, column_letters(column)
        self._keys = self._figures = ""
        if numbers:
            self._keys = prefix + reference(numbers, "$")
            figures = numbers._replace(first_column=column, last_column=column)
            self._figures = prefix + reference(figures, "$")

    def ranges(self, rows: list[int]) -> list[str]:
        """The cells in these rows."""
        start, end = f"{self._prefix}${self._letters}$", f":${self._letters}$"
        return [f"{start}{a}" if a == b else f"{start}{a}{end}{b}" for a, b in runs(rows)]

    def look_up(self, rows: list[int]) -> str:
        """The figures that stood in these rows before sorting; empty if there can be none."""
        return self._keys and f"SUMIF({self._keys},{{{','.join(map(str, rows))}}},{self._figures})"


class LiveRow(Struct, gc=False):
    """A row that is a plain product. Rows of one pattern share `formulas` and `figures`."""

    result: RowResult
    formulas: Formulas
    figures: dict[str, float]
    """What the formulas that sums are taken over give now."""
    number: int = 0
    """The row of the sheet in which its results stand."""
    columns: Mapping[str, SummedColumn] = {}


class RowFormulas:
    """Gives each row that is a plain product its formulas, and the figures that sums need."""

    def __init__(self, inputs: Inputs, fills_own_columns: bool) -> None:
        self.inputs = inputs
        self.live: dict[int, LiveRow] = {}
        """By the identity of the row's result."""
        self.of_consequences: dict[tuple[int, tuple[str, ...]], Formulas] = {}
        """The formulas by which a row shows the results of its consequence and its SIFs, by the
        identity of the one and the tags of the others."""
        for product in inputs.products:
            self._add(product, fills_own_columns)
        for result, target in inputs.followed_targets():
            row = self.live[id(result)]
            row.formulas = {**row.formulas, "own_tolerable": _while_current(target.text)}
            row.figures = {**row.figures, "own_tolerable": target.value}

    def formulas(self, results: Iterable[object], shared: bool) -> list[Formulas]:
        """The formulas of each row's own results, or of those `shared` within its consequence."""
        if shared:
            places = map(_place_of_shared, results)
            return list(map(self.of_consequences.get, places, repeat(Formulas())))
        return [row.formulas if row else {} for row in map(self.live.get, map(id, results))]

    def formula(self, result: RowResult, key: str) -> str:
        """The formula of one result of a row."""
        return self.formulas([result], key in _OF_A_CONSEQUENCE)[0].get(key, GUARD)

    def hidden_columns(
        self, results: Sequence[RowResult]
    ) -> Iterable[tuple[str, Text, list[float | None]]]:
        """The key, heading and figures of each column for sums, besides the likelihood."""
        headings = {"own_tolerable": Text("Row's own target"), "demands": Text("Demands at most")}
        for place in range(1, max([len(result.sifs) for result in results]) + 1):
            headings[f"without {place}"] = Text("Without SIF {number}", number=place)
            headings[f"pfd {place}"] = Text("PFD of SIF {number}", number=place)
        figures = [row.figures if row else {} for row in map(self.live.get, map(id, results))]
        for key, heading in headings.items():
            yield key, heading, [each.get(key) for each in figures]

    def _add(self, product: LiveProduct, fills_own_columns: bool) -> None:
        example, terms = product.results[0], product.terms
        summed = self._summed(example, terms)
        every = summed | _own_results(example, terms) if fills_own_columns else summed
        formulas = {
            key: _while_current("*".join([term.text for term in own if term.text != "1"]) or "1")
            for key, own in every.items()
        }
        unchanged = "".join([f",{term.unchanged}" for term in terms if term.scale])
        formulas["working"] = f"IF(IFERROR(AND({CURRENT}{unchanged}),FALSE),{VALUE},{STALE})"
        figures = {key: value_of(own) for key, own in summed.items()}
        for result in product.results:
            self.live[id(result)] = LiveRow(result, formulas, figures)

    def _summed(self, result: RowResult, terms: list[LiveNumber]) -> dict[str, list[LiveNumber]]:
        """The products of a row's numbers that sums are taken over, by their keys.

        No SIF is called on more often than `demands`, which has only what surely acts before it.
        """
        first = len(terms) - len(result.factors)
        products, demands, sifs = {"likelihood": terms}, terms[:first], 0
        for at, (factor, _) in enumerate(result.factors, first):
            name = barrier_id(result.row, factor)
            if name in result.sifs:
                sifs += 1
                if terms[at].value < 1:
                    products[f"without {sifs}"] = terms[:at] + terms[at + 1 :]
                    products[f"pfd {sifs}"] = [terms[at]]
            acts_before = not sifs and factor.role == "ipl" and name in self.inputs.early
            if acts_before or factor.role == "enabling":
                demands.append(terms[at])
        if result.per_year:
            products["demands"] = demands
        return products


def _place_of_shared(row: object) -> tuple[int, tuple[str, ...]]:
    return (id(row.consequence), row.sifs) if isinstance(row, RowResult) else (0, ())


def _while_current(expression: str) -> str:
    return f"IF({CURRENT},{expression},{STALE})"


def gather(function: str, rows: Sequence[LiveRow], keys: str | list[str]) -> tuple[str, float]:
    """The SUM, MIN or MAX of a figure of these rows: a formula, and its value.

    `keys` names the figure, for all rows or for each. The formula names the cells themselves.
    Once the rows are sorted, it finds them by their numbers.
    """
    if not rows:
        return "0", 0.0
    numbers: dict[SummedColumn, list[int]] = {}
    values = []
    for place, row in enumerate(rows):
        key = keys if isinstance(keys, str) else keys[place]
        numbers.setdefault(row.columns[key], []).append(row.number)
        values.append(row.figures.get(key, 0.0))
    in_place: list[str] = []
    found: list[str] = []
    for column, listed in numbers.items():
        ranges, look_up = column.ranges(listed), column.look_up(listed)
        in_place += ranges
        found += [look_up] if look_up else ranges
    formula = f"{function}({','.join(in_place)})"
    if found != in_place:
        formula = f"IF({SORTED},SUMPRODUCT({function}({','.join(found)})),{formula})"
    if len(in_place) > _MOST_RANGES or len(formula) > _LONGEST_SUM:
        raise TooLongError
    return formula, _FUNCTIONS[function](values)


def _own_results(result: RowResult, terms: list[LiveNumber]) -> dict[str, list[LiveNumber]]:
    """The products that only a sheet's own result columns ask for."""
    roles = ["cause"] * (len(terms) - len(result.factors)) + [f.role for f, _ in result.factors]
    pairs = list(zip(roles, terms, strict=True))
    found = {
        "unmitigated": [term for role, term in pairs if role not in BARRIER_ROLES],
        "before_sif": [term for role, term in pairs if role != "sif"],
    }
    right = {key: own for key, own in found.items() if same(value_of(own), getattr(result, key))}
    return right | {"layers_pfd": [term for role, term in pairs if role in BARRIER_ROLES]}
