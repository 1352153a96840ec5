"""What went wrong in one of a sheet's own results, and what that does to the SIL."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from lopa.analysis.bowtie_results import RowResult
from lopa.analysis.rules.result_meanings import Meanings
from lopa.analysis.sil import SIL_NAMES, within
from lopa.model.cells import Cell, column_letters
from lopa.model.rows import StoredResult
from lopa.model.text import Text

OF_A_ROW = (
    "input",
    "target",
    "initiating",
    "layers_pfd",
    "unmitigated",
    "before_sif",
    "likelihood",
)
OF_A_SUM = ("total", "required_rrf", "required_pfd")
_MOST_SEARCHED = 40


class Difference(NamedTuple):
    """A cell of the sheet's own results that differs from our figure."""

    row: RowResult
    stored: StoredResult
    ours: float

    @property
    def ratio(self) -> float:
        """How many times more likely the sheet takes the consequence to be than we do."""
        return likelihood_ratio(self.stored, self.ours)

    def fits(self, ratio: float) -> bool:
        """Whether the sheet's figure is ours with the likelihood multiplied by this."""
        value = self.ours / ratio if self.stored.kind == "required_pfd" else self.ours * ratio
        return bool(within(self.stored.low, value) and within(value, self.stored.high))


def likelihood_ratio(stored: StoredResult, ours: float) -> float:
    """The sheet's figure over ours; the other way up for a figure that falls as risk rises."""
    ratio = stored.value / ours if ours else math.inf
    if stored.kind in ("required_pfd", "target"):
        return 1 / ratio if ratio else math.inf
    return ratio


def address(cell: Cell, beside: Cell | None = None) -> object:
    """A cell's address. It names the sheet only if `beside` is on another one."""
    if beside and beside.sheet != cell.sheet:
        return cell
    return f"{column_letters(cell.column)}{cell.row}"


def what_went_wrong(
    difference: Difference, meanings: Meanings, rows: list[RowResult]
) -> Text | None:
    """A few words that follow the cell's address, such as "leaves out the alarm in H9"."""
    stored = difference.stored
    if difference.row.dependent and stored.kind in OF_A_ROW[3:]:
        return Text("multiplies layers that are not independent")
    if stored.made == "typed":
        return Text("is a number typed over the formula")
    if stored.kind in ("sil", "met"):
        return None
    odd_formula = Text("has a different formula from the rest of its column")
    if stored.kind in ("input", "target"):
        return odd_formula
    explanations = _of_a_sum(difference, meanings, rows) if stored.kind in OF_A_SUM else iter(())
    for ratio, words in (*explanations, *_of_a_row(difference)):
        if 0 < ratio < math.inf and difference.fits(ratio):
            return words
    return odd_formula if stored.made == "unusual" else None


def _of_a_row(difference: Difference) -> Iterator[tuple[float, Text]]:
    """Slips in a product: the factor by which each would change the result, and its words."""
    row, stored, _ = difference
    factors = [
        (f, value)
        for f, value in row.factors
        if 0 < value < 1 and f.cell not in (stored.skips or ())
    ]
    factors.sort(key=lambda pair: pair[0].cell in stored.uses)
    named = [
        (value, Text("{name} in {cell}", name=f.name[:60], cell=address(f.cell, stored.cell)))
        for f, value in (factors if stored.kind != "initiating" else ())
    ]
    for value, name in named:
        yield 1 / value, Text("leaves out {what}", what=name)
    for value, name in named if stored.kind in OF_A_ROW or stored.made == "unusual" else ():
        yield value, Text("counts {what} twice, or a layer that earns no credit", what=name)
    for (first, one), (second, other) in combinations(named, 2) if stored.made != "pasted" else ():
        yield 1 / (first * second), Text("leaves out {what}", what=[one, other])


def _of_a_sum(
    difference: Difference, meanings: Meanings, rows: list[RowResult]
) -> Iterator[tuple[float, Text]]:
    """The same for slips in a sum over the causes."""
    row, stored, _ = difference
    causes = meanings.causes(row)[:_MOST_SEARCHED]
    others = [
        r
        for r in rows
        if r.row.cell.sheet == row.row.cell.sheet
        and r.consequence is not row.consequence
        and r.row.category == row.row.category
    ]
    others.sort(key=lambda r: min(abs(r.row.cell.row - cause.row.cell.row) for cause in causes))
    for figure in (meanings.before_sif, lambda r: r.likelihood):
        total = sum(map(figure, causes))
        for count in range(1, min(len(causes), 4)) if total else ():
            for left in (
                *([[c] for c in causes[::-1]] if count == 1 else ()),
                causes[-count:],
                causes[:count],
            ):
                cells = [address(cause.row.cell, stored.cell) for cause in left]
                yield (
                    1 - sum(map(figure, left)) / total,
                    Text("leaves the cause in {cells} out of the sum", cells=cells),
                )
        for other in others[:2] if total else ():
            cell = address(other.row.cell, stored.cell)
            yield (
                1 + figure(other) / total,
                Text("adds in the cause in {cell}, which has another consequence", cell=cell),
            )


def effect_on_the_sil(difference: Difference, meanings: Meanings) -> Text | None:
    """The SIL that the sheet's figure leads to, beside the right one."""
    row, stored, _ = difference
    gap = meanings.gap(row)
    if not gap or stored.kind in ("sil", "met") or not math.isfinite(difference.ratio):
        return None
    theirs = gap * difference.ratio
    if stored.kind in OF_A_ROW and stored.kind != "target":
        share = meanings.before_sif(row) / sum(map(meanings.before_sif, meanings.causes(row)))
        theirs = gap * (1 + share * (difference.ratio - 1))
    right, wrong = meanings.sil(row, gap), meanings.sil(row, theirs)
    if right == wrong:
        return Text("The target is {sil} with either figure", sil=SIL_NAMES[right])
    return Text(
        "The sheet's figure leads to {wrong}, but the target is {right}",
        wrong=SIL_NAMES[wrong],
        right=SIL_NAMES[right],
    )
