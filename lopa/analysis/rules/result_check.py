"""The rule that the sheet's own results agree with ours. It also proves that we read it correctly.

Each column is compared under the meaning that fits most of its cells. A cell that differs is a slip
(a mistake in the sheet), unless it only follows from an earlier slip. If slips cannot explain the
differences, we may have misread the sheet, and the engineer is asked.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property

from lopa.analysis.bowtie_results import RowResult
from lopa.analysis.rules.audit import Audit
from lopa.analysis.rules.band_edges import with_our_edges
from lopa.analysis.rules.result_meanings import Meaning, Meanings, RowCells
from lopa.analysis.rules.slips import (
    OF_A_ROW,
    OF_A_SUM,
    Difference,
    address,
    effect_on_the_sil,
    likelihood_ratio,
    what_went_wrong,
)
from lopa.analysis.sil import SIL_NAMES, within
from lopa.model.cells import Cell
from lopa.model.problems import Finding
from lopa.model.questions import Answer, Choice, Question
from lopa.model.rows import ResultKind, StoredResult
from lopa.model.text import Text

_MOST_IN_A_COLUMN = 25
"""Further differences in a column have one cause, and share one finding."""
_FAIRLY_ROUNDED = 0.95
"""Rounding to two figures takes no more than this share off a risk reduction."""
_ORDER = (*OF_A_ROW, *OF_A_SUM, "sil", "met")
"""A result may be worked out from those before it."""
_CHECKED = Answer("checked", "results", "yes")


class _ResultCells:
    """One column of the sheet's own results, and how it compares with ours."""

    def __init__(self, cells: RowCells) -> None:
        self.cells = cells
        self.kind = cells[0][1].kind
        self.agreeing = 0
        self.slips: list[tuple[Difference, Text | None]] = []
        """Each with what went wrong, if that can be told."""
        self.rounded: list[Difference] = []
        """Targets that agree within their rounding, but ask less than is needed."""

    @cached_property
    def count(self) -> int:
        """A merged cell counts once."""
        return len({stored.cell for _, stored in self.cells})

    @cached_property
    def sheets(self) -> set[str]:
        return {row.row.cell.sheet for row, _ in self.cells}

    @property
    def understood(self) -> bool:
        """Whether its differences are few enough to be slips in the sheet."""
        explained = all(words for _, words in self.slips)
        return 2 * len(self.slips) < self.count or (
            explained and len(self.slips) <= max(self.count / 2, 1)
        )


def compare_results(audit: Audit) -> Iterator[Finding]:
    """Find each result in the sheet that differs from ours by more than its rounding."""
    columns: dict[tuple[Cell, ResultKind], RowCells] = defaultdict(list)
    for row in audit.assessment.rows:
        for stored in row.row.stored:
            columns[stored.column, stored.kind].append((row, stored))
    keys = sorted(columns, key=lambda key: (_ORDER.index(key[1]), key[0]))
    ordered = [_ResultCells(columns[key]) for key in keys]
    prover = _Prover(audit)
    for column in ordered:
        yield from prover.compare(column)
    for column in ordered:
        yield from prover.report(column, ordered)


class _Prover:
    """Compares the columns in the order of the working, and then reports on them."""

    def __init__(self, audit: Audit) -> None:
        self.audit, self.assessment = audit, audit.assessment
        self.meanings = Meanings(audit.assessment)
        self._spoiled: set[object] = set()
        """The rows, consequences and SIFs that have a slip among the results seen so far."""

    def compare(self, column: _ResultCells) -> Iterator[Finding]:
        """Choose a column's meaning, and sort its cells into those that agree and slips."""
        if column.kind == "sil":
            column.cells, findings = with_our_edges(self.audit, self.meanings, column.cells)
            yield from findings
        meanings = self.meanings.of(column.kind, column.cells[0][1].skips is not None)
        usual = _differences(meanings[0], column.cells, _agrees)
        meaning, differences = meanings[0], usual
        for other in meanings[1:] if self._own(usual) else ():
            found = _differences(other, column.cells, _agrees) if differences else differences
            if len(found) < len(differences) and (
                2 * len(found) <= column.count or len(found) < len(self._own(differences))
            ):
                meaning, differences = other, found
        column.agreeing = column.count - len(differences)
        own = self._own(differences)
        rows = self.assessment.rows
        column.slips = [
            (d, what_went_wrong(d, self.meanings, rows) if n < 2 * _MOST_IN_A_COLUMN else None)
            for n, d in enumerate(own)
        ]
        for row, stored, _ in own if column.understood else ():
            self._spoiled |= {
                id(row.consequence),
                *row.sifs,
                row.row.cell[:2] if stored.kind in OF_A_ROW else None,
            }
        left = {difference.stored.cell for difference in differences}
        explained = [difference for difference in usual if difference.stored.cell not in left]
        if column.kind in ("required_rrf", "required_pfd"):
            column.rounded = _differences(meaning, column.cells, _is_safely_rounded)
            del column.rounded[_MOST_IN_A_COLUMN:]
            column.agreeing -= len(column.rounded)
        if meaning.words and explained:
            yield self._other_meaning(meaning, explained)

    def _own(self, differences: list[Difference]) -> list[Difference]:
        """The differences that do not merely follow from an earlier slip."""

        def follows(row: RowResult, stored: StoredResult) -> bool:
            if stored.kind in OF_A_ROW:
                return row.row.cell[:2] in self._spoiled
            return not self._spoiled.isdisjoint((id(row.consequence), *row.sifs))

        return [d for d in differences if d.stored.made == "typed" or not follows(d.row, d.stored)]

    def report(self, column: _ResultCells, columns: list[_ResultCells]) -> Iterator[Finding]:
        """Add a column to the proof, with a finding for each slip."""
        proof = self.assessment.proof
        if (
            not column.understood
            and column.kind not in ("sil", "met")
            and _is_vouched_for(column, columns)
        ):
            message = Text(
                "This column could not be worked out from the sheet's inputs, so it was not "
                "checked. The sheet's other results confirm that it was read correctly"
            )
            yield self.audit.finding(
                "stored-meaning", "note", "", (s.cell for _, s in column.cells), message
            )
            return
        proof.compared += column.count
        proof.agreeing += column.agreeing
        if doubted := _doubted(column):
            self._ask(doubted)
        slips = [
            *column.slips,
            *((d, Text("is rounded to the unsafe side")) for d in column.rounded),
        ]
        for place, (difference, words) in enumerate(slips[:_MOST_IN_A_COLUMN], 1):
            cell = difference.stored.cell
            proof.slips.append(
                Text(
                    "{cell} {words}",
                    cell=cell if len(column.sheets) > 1 else address(cell),
                    words=words or Text("differs"),
                )
            )
            further = (
                [d.stored.cell for d, _ in slips[place:]] if place == _MOST_IN_A_COLUMN else []
            )
            yield self._slip(difference, words, further)

    def _slip(self, difference: Difference, words: Text | None, further: list[Cell]) -> Finding:
        row, stored, ours = difference
        message = Text(
            "The sheet gives {stored:4}, but its inputs give {ours:4}",
            stored=_shown(stored.kind, stored.value),
            ours=_shown(stored.kind, ours),
        )
        if words:
            message = Text("{message}: the cell {words}", message=message, words=words)
        if effect := effect_on_the_sil(difference, self.meanings):
            message = Text("{message}. {effect}", message=message, effect=effect)
        if further:
            message = Text(
                "{message}; {count} more cells of this column differ",
                message=message,
                count=len(further),
            )
        message = Text("{message}. Correct the cell's formula or value", message=message)
        return self.audit.finding(
            "stored-result", "warning", row.row.id, [stored.cell, *further], message
        )

    def _ask(self, difference: Difference) -> None:
        """Ask whether the sheet was read correctly, unless that is answered or another question
        is open."""
        assessment = self.assessment
        checked = any(
            (a.section, a.name.casefold(), a.value) == _CHECKED for a in assessment.study.answers
        )
        if checked or assessment.questions:
            return
        _, stored, ours = difference
        text = Text(
            "The sheet gives {stored:4} in {cell}, but its inputs, as they were read, give "
            "{ours:4}. No simple mistake in that cell explains the difference. Has each column "
            "been read correctly? If not, correct its role",
            stored=stored.value,
            cell=stored.cell,
            ours=ours,
        )
        choice = Choice(label=Text("Yes; the sheet's own figure is wrong"), answer=_CHECKED)
        assessment.questions.append(Question(cell=stored.cell, text=text, choices=(choice,)))

    def _other_meaning(self, meaning: Meaning, explained: list[Difference]) -> Finding:
        _, stored, ours = explained[0]
        message = Text(
            "This column appears to hold {meaning}, and was checked on that basis. It gives "
            "{stored:4} here, where this analysis uses {ours:4}",
            meaning=meaning.words,
            stored=_shown(stored.kind, stored.value),
            ours=_shown(stored.kind, ours),
        )
        cells = [difference.stored.cell for difference in explained]
        if not meaning.by_cause:
            return self.audit.finding("stored-meaning", "note", "", cells, message)
        message = Text(
            '{message}. Use the figure for the sum of the causes, or set "Causes" to "each" on '
            "the Study sheet",
            message=message,
        )
        code = "stored-result" if stored.kind in ("sil", "met") else "stored-meaning"
        return self.audit.finding(code, "warning", "", cells, message)


def _is_vouched_for(column: _ResultCells, columns: list[_ResultCells]) -> bool:
    """Whether another column of the same sheet, no earlier in the calculation, agrees with ours."""
    needed: tuple[str, ...] = ("before_sif", "likelihood", *OF_A_SUM)
    if column.kind == "total":
        needed = OF_A_SUM
    elif column.kind in OF_A_SUM:
        needed = ("required_rrf", "required_pfd")
    return any(
        other is not column
        and other.kind in needed
        and other.understood
        and other.agreeing + len(other.slips)
        and other.cells[0][0].row.cell.sheet in column.sheets
        for other in columns
    )


def _doubted(column: _ResultCells) -> Difference | None:
    """A difference that is more likely our misreading than the sheet's slip, if there is one."""
    # A factor that we missed looks like one slip made again, and pasted figures show no working.
    again = [
        difference
        for difference, _ in column.slips
        if not difference.row.dependent
        and (difference.stored.made == "pasted" or difference.ratio < 1)
    ]
    if column.kind in OF_A_ROW[2:] and len(again) > 1:
        return again[0]
    for difference, words in column.slips if column.kind not in ("sil", "met") else ():
        made = difference.stored.made
        copied = made == "usual" and (column.kind in OF_A_ROW or not words)
        lenient = (
            not words and (difference.ratio > 1 or made == "formula") and column.kind in OF_A_SUM
        )
        if not difference.row.dependent and (copied or lenient or not column.understood):
            return difference
    return None


def _differences(
    meaning: Meaning, cells: RowCells, passes: Callable[[StoredResult, float | None], bool | None]
) -> list[Difference]:
    """The cells that fail a test against our figure. The test gives None if it does not apply.

    A merged cell stands for several rows, and is right if it is right for one of them.
    """
    wrong, right = dict[Cell, Difference](), set()
    for row, stored in cells:
        if stored.cell in right:
            continue
        ours = meaning.figure(row, stored)
        if passed := passes(stored, ours):
            right.add(stored.cell)
        elif passed is False and ours is not None:
            wrong.setdefault(stored.cell, Difference(row, stored, ours))
    return [difference for cell, difference in wrong.items() if cell not in right]


def _is_safely_rounded(stored: StoredResult, ours: float | None) -> bool | None:
    """Rounding never excuses a required PFD or RRF that falls short of what is needed."""
    if not ours or not _agrees(stored, ours):
        return None
    is_pfd = stored.kind == "required_pfd"
    ratio = likelihood_ratio(stored, ours)
    if ratio >= 1 or (ours >= 1 if is_pfd else ours <= 1):
        return True
    decades = {math.floor(round(math.log10(x), 9)) for x in (ours, stored.value) if x > 0}
    return ratio >= _FAIRLY_ROUNDED and not (is_pfd and len(decades) > 1)


def _agrees(stored: StoredResult, ours: float | None) -> bool:
    """Whether a cell shows our figure, as it would be rounded. With no figure, it cannot differ."""
    if ours is None:
        return True
    if stored.kind in ("sil", "met"):
        return stored.value == ours
    if within(stored.low, ours) and within(ours, stored.high):
        return True
    if stored.kind == "required_rrf" and within(ours, 1) and stored.value <= 1:
        return True
    if stored.kind == "required_pfd" and within(1, ours) and stored.value >= 1:
        return True
    if stored.kind == "required_rrf" and stored.rounded_up and ours > 0:
        decade = 10.0 ** math.ceil(round(math.log10(ours), 9))
        if stored.rounded_up == "decade" and math.isclose(stored.value, decade):
            return True
        return math.isclose(stored.value, math.ceil(ours * (1 - 1e-9)))
    return False


def _shown(kind: ResultKind, value: float) -> object:
    if kind == "sil":
        return SIL_NAMES.get(int(value), value)
    if kind == "met":
        return Text("met") if value else Text("not met")
    return float(value)
