"""Which rows under a header are data, and which are totals, banners and notes."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from itertools import takewhile

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.model.text import Text
from lopa.reader.cell_kinds import (
    answer_in,
    is_fraction,
    is_value,
    may_be_unit,
    number_in,
    states_a_number,
)
from lopa.reader.cells.grid import Content
from lopa.reader.cells.merges import Entry, Grid
from lopa.reader.detect.shapes.labels import labels_in
from lopa.reader.detect.words import hint_of
from lopa.reader.layout import Line, ScenarioTable
from lopa.reader.log import Log
from lopa.reader.roles import COMPANIONS, CONDITIONS, FACTORS, LIKELIHOODS, RESULTS, TARGETS
from lopa.reader.values import Names, is_blank, is_ditto, is_open
from lopa.reader.values.cell_text import tidy

SUBJECTS = frozenset({"hazard", "consequence", "scenario", "sif"})
STATED_ONCE = frozenset({*RESULTS, *TARGETS, *CONDITIONS})
"""What a label inside a table may give."""


def _opening(cells: Iterable[tuple[int, Content]]) -> tuple[int, str]:
    column, content = next(iter(cells))
    return column, re.sub(r"(?<=\D )\d+$|(?<=[^\W\d] )\d+", "", content.text)


class RowSorter:
    """Tells a table's data from its totals, banners and notes."""

    def __init__(self, table: ScenarioTable, grid: Grid, tags: Names, log: Log) -> None:
        self.table, self.grid, self.tags, self.log = table, grid, tags, log
        self.rates = [each.key for each in table.having(*LIKELIHOODS, "frequency part")]
        self.causes = [each.key for each in table.having("cause")]
        self.factors = [each.key for each in table.having(*FACTORS)]
        self.layers = self.factors + [each.key for each in table.having(*COMPANIONS)]
        self.subjects = [each.key for each in table.having("hazard", "consequence", "category")]
        aside = table.having("note", "ignore", "justification", "id", *RESULTS)
        self.inputs = {each.key for each in table.fields} - {each.key for each in aside}
        self.results = [each.key for each in table.having(*RESULTS)]
        top = table.headers[grid.name][0][0]
        above = (grid.rows[row] for row in takewhile(lambda row: row < top, grid.numbers))
        self.titles = {_opening(cells.items()) for cells in above}
        """How the rows of its title block begin. Further blocks repeat them."""
        self.data: list[Line] = []
        self._given_above: set[int] = set()
        """The columns of the SIF and the target that no row with a frequency fills."""
        if not (self.rates or self.causes):  # under unknown headers, its numbers mark a row
            fractional = {
                key
                for line in table.lines[:200]
                for key, e in line.entries.items()
                if is_fraction(e.content)
            }
            typed = [
                [
                    key
                    for key, e in line.entries.items()
                    if is_value(e.content) and not e.content.formula and key in fractional
                ]
                for line in table.lines[:200]
            ]
            numbered = Counter(key for keys in typed if len(keys) > 1 for key in keys)
            self.rates, self.factors = (
                sorted(numbered)[:1],
                sorted({*self.factors, *sorted(numbered)[1:]}),
            )
            self.inputs |= numbered.keys()

    def sort(self) -> set[int]:
        """Leave only the data among the table's lines. Gives the rows of a key under them."""
        lines = self.table.lines
        last = next((line.cell.row for line in reversed(lines) if self._is_whole(line)), 0)
        previous, ended = 0, False
        rated = [line.entries for line in lines[:200] if self._valued(line.entries, self.rates)]
        aims = {each.key for each in self.table.having("sif", *TARGETS)}
        self._given_above = aims.difference(*rated) if rated else set()
        for line in lines:
            row = line.cell.row
            ended = row > last and (ended or 0 < previous < row - 1)
            if self._is_data(line, trailing=row > last, ended=ended):
                self.data.append(line)
            else:
                ended = row > last
            previous = row
        self.table.lines = self.data
        under = (line for line in lines if line.cell.row > last and len(line.entries) > 2)
        others = (self._is_aside, self._is_labelled, self._is_total)
        return {
            line.cell.row
            for line in under
            if self._is_of_a_key(line.entries) and not any(test(line.entries) for test in others)
        }

    def _valued(self, entries: dict[int, Entry], keys: list[int]) -> bool:
        return any(key in entries and is_value(entries[key].content) for key in keys)

    def _is_whole(self, line: Line) -> bool:
        entries = line.entries
        if self._is_plain(entries):
            return True
        if self._is_aside(entries):
            return False
        if not any(key in entries for key in self.rates):
            causes = [entries[key].content.text for key in self.causes if key in entries]
            return any(map(self.tags.find, causes)) or bool(
                causes and self._valued(entries, self.factors)
            )
        answered = all(
            answer_in(entries[key].content) is not None and entries[key].content.kind != "number"
            for key in self.rates
            if key in entries
        )
        if len(entries) < 4 and not self._valued(entries, self.rates + self.factors):
            return False
        if answered or self._is_signed(entries) or self._is_of_a_key(entries):
            return False
        named = any(key in entries for key in self.causes + self.factors) or not self.causes
        return named and not self._is_labelled(entries) and not self._is_total(entries)

    def _is_data(self, line: Line, *, trailing: bool, ended: bool) -> bool:
        own = line.entries
        if line.cell.row in self.grid.covered:
            own = {key: entry for key, entry in own.items() if not entry.carried}
        rated = self._valued(own, self.rates)
        if self._is_plain(own):
            return True
        if own and self._is_aside(own):
            return False
        if trailing and own and (self._is_signed(own) or self._is_of_a_key(own)):
            return False
        if own and not rated and self._is_banner(own):
            return False
        if any(key in own and self.tags.find(own[key].content.text) for key in self.causes):
            return True
        if not own or self._is_total(own) or self._is_labelled(own) or self._holds_units(own):
            return False
        said = {k: e for k, e in own.items() if k in self.inputs and not self._is_idle(e.content)}
        if not said:  # results alone are a total, unless a merge ties them to the row above
            return any(key in line.entries for key in self.rates + self.causes) and len(own) < len(
                line.entries
            )
        if rated:
            return self._has_cause(line.entries) or not self._is_remark(own, trailing)
        if self._valued(own, self.factors) or any(is_ditto(e.content) for e in said.values()):
            return not (ended and min(own) not in self.layers + self.causes)
        return self._is_worded_row(own, said, trailing=trailing, ended=ended)

    def _is_plain(self, own: dict[int, Entry]) -> bool:
        """Whether a row has a cause, its frequency and enough else to leave no doubt."""
        if len(own) < 5 or not (self._valued(own, self.rates) and self._has_cause(own)):
            return False
        if self._valued(own, self.factors):
            return not (self._is_signed(own) or self._is_of_a_key(own))
        hints = [hint_of((own[key].content.text,)) for key in self.causes if key in own]
        return (
            bool(hints)
            and not any(hint.words.has("total") or hint.roles & STATED_ONCE for hint in hints)
            and not self._is_signed(own)
        )

    def _is_aside(self, own: dict[int, Entry]) -> bool:
        """Whether a row repeats the title block, or has results and nothing to work them from."""
        named = any(key in own and not own[key].carried for key in self.causes)
        typed = {key: entry for key, entry in own.items() if not (named and entry.content.formula)}
        if self._valued(typed, self.factors) or any(
            self.tags.find(e.content.text) for e in own.values()
        ):
            return False
        if _opening((key, entry.content) for key, entry in own.items()) in self.titles:
            return True
        if self._valued(own, self.rates) or any(
            entry.carried for key, entry in own.items() if key in self.causes
        ):
            return False
        said = {
            key: e.content
            for key, e in own.items()
            if not self._is_idle(e.content) and not e.carried
        }
        if any(
            key in said and key in typed and (states_a_number(said[key].text) or is_open(said[key]))
            for key in self.layers + self.rates
        ):
            return False
        worked = any(
            e.content.formula
            and (key in said or answer_in(e.content) is not None)
            and not e.carried
            for key, e in own.items()
            if key not in self.inputs and not (e.content.kind == "number" and key not in said)
        )
        given = any(key in said and number_in(said[key]) for key in self.results)
        return (worked or given) and sum(
            key in self.inputs and not is_value(c) for key, c in said.items()
        ) < 3

    def _is_signed(self, own: dict[int, Entry]) -> bool:
        """Whether a row is such as `Approved by`, whose date may stand under any header."""
        if any(number_in(own[key].content) for key in self.rates + self.factors if key in own):
            return False
        return words_of(own[min(own)].content.text).first("document") == 0

    def _is_of_a_key(self, own: dict[int, Entry]) -> bool:
        """Whether a row has a number where the cause's words belong, and no frequency."""
        numbered = any(key in own and is_fraction(own[key].content) for key in self.causes)
        return numbered and not self._valued(own, self.rates)

    def _is_banner(self, own: dict[int, Entry]) -> bool:
        """Whether a row's first words reach over the frequencies, with labelled values after."""
        key, first = next(iter(own.items()))
        last = own[max(own)]
        if key in self.causes and self._given_above & own.keys() and not self.subjects:
            return not self._valued(own, self.factors)  # an event, above its causes
        if (
            len(own) == 2
            and max(own) in self.causes
            and all(
                rate <= self.grid.last_column(last.cell) for rate in self.rates + self.factors[:1]
            )
        ):
            return bool(self.rates)  # an event's number and its words
        across = any(key < rate <= self.grid.last_column(first.cell) for rate in self.rates)
        labels = labels_in(list(own.values())[1:], {}) if across else ()
        return any(hint_of(label.path).roles & {*STATED_ONCE, *SUBJECTS} for label in labels)

    def _has_cause(self, entries: dict[int, Entry]) -> bool:
        return not self.causes or any(key in entries for key in self.causes)

    def _is_idle(self, content: Content) -> bool:
        """Whether a cell says nothing, or is a formula in a spare row."""
        return is_blank(content) or (
            content.formula and (content.number in (0, 1) or content.kind == "error")
        )

    def _is_remark(self, own: dict[int, Entry], trailing: bool) -> bool:
        """Whether a row with no cause only happens to have a number under the frequencies."""
        first = own[min(own)]
        signed = words_of(first.content.text).first("document", "remark") == 0
        return signed or (
            trailing and not any(key in own for key in self.layers + self.subjects) and len(own) > 1
        )

    def _is_worded_row(
        self, own: dict[int, Entry], said: dict[int, Entry], *, trailing: bool, ended: bool
    ) -> bool:
        """Whether a row with no number may still be a cause, a layer or a heading."""
        key, first = next(iter(own.items()))
        text = tidy(first.content.text)
        across = self.grid.last_column(first.cell) > key + 1 and len(own) < 4
        if words_of(text).first("document", "remark") == 0 and (trailing or ":" in text):
            return False
        hint = hint_of((text,))
        if (
            len(own) < 3
            and hint.number
            and hint.number.firm
            and hint.number.role in RESULTS
            and not hint.words.unknown
        ):
            return False  # the label of a result that is still to be filled in
        guidance = [said[key].content.text for key in self.rates if key in said]
        if (
            not self.data
            and guidance
            and all(len(t.split()) > 2 and not re.search(r"\d", t) for t in guidance)
        ):
            self._warn(first.cell)
            return False
        if across:
            return (
                key in self.subjects
                and not trailing
                and ":" not in text
                and len(own) == 1
                and not self.causes
            )
        if not trailing:
            return True
        if said.keys().isdisjoint(self.causes + self.layers + self.rates):
            return not ended and len(said) > 1
        if len(said) > 1 and said.keys() <= set(self.layers):
            return True
        sentence = len(text.split()) > 4 and (text.endswith(".") or text[0].isdigit())
        if len(said) > 1 and any(key in said for key in self.causes) and len(own) > 2:
            return not text.endswith(":")
        return not (ended or sentence)

    def _holds_units(self, own: dict[int, Entry]) -> bool:
        units = any(key in own and may_be_unit(own[key].content) for key in self.rates)
        named = any(
            key in own and not hint_of((own[key].content.text,)).formal for key in self.causes
        )
        numbers = (entry.content for entry in own.values() if is_value(entry.content))
        return units and bool(self.causes) and not named and all(map(may_be_unit, numbers))

    def _is_labelled(self, own: dict[int, Entry]) -> bool:
        """Whether a row is `Hazard: overfill` or `Tolerable frequency | 1E-5`."""
        if len(own) > 12:
            return False
        whole = self._valued(own, self.rates) and self._valued(own, self.factors)
        for label in labels_in(list(own.values()), {}):
            if not label.path:
                continue
            hint, column = hint_of(label.path[:1]), label.cell.column
            inline = label.cell == label.value.cell
            colon = inline or own[column].content.text.rstrip().endswith(":")
            sure = hint.formal or (colon and len(hint.words.unknown) < 2)
            if is_value(label.value.content) and hint.roles & STATED_ONCE:
                cue = hint.number
                result = bool(cue and cue.firm and cue.role not in CONDITIONS)
                if (
                    result
                    and len(hint.words.unknown) < 3
                    and not self._valued(own, self.rates)
                    and column not in self.layers
                ):
                    return True
                apart = result or column not in self.layers + self.causes
                after_a_cause = any(key in own and key < column for key in self.causes)
                in_a_row = whole or (after_a_cause and self._valued(own, self.rates))
                if sure and cue and cue.firm and apart and not in_a_row:
                    return True
            elif sure and column == min(own) and not whole and not self._valued(own, self.rates):
                named = (len(own) < 7 or "severity" in hint.roles) and hint.roles & {
                    *SUBJECTS,
                    "severity",
                    "note",
                    *RESULTS,
                }
                return column not in self.layers and bool(colon or named)
        return False

    def _is_total(self, own: dict[int, Entry]) -> bool:
        """Whether a row sums those above. A cause such as `Total loss of power` does not."""
        if self._valued(own, self.factors) and self._valued(own, self.rates):
            causes = [words_of(own[key].content.text) for key in self.causes if key in own] or [
                words_of(own[min(own)].content.text)
            ]
            if not any(
                words.only("total") and words.has("total") and len(words.tokens) < 3
                for words in causes
            ):
                return False
        texts = [
            e.content.text
            for e in own.values()
            if e.content.kind == "text" and len(e.content.text) < 160
        ]
        totals = [words for words in map(words_of, texts) if words.has("total")]
        rated = self._valued(own, self.rates)
        if not totals:
            return (
                rated
                and not self._has_cause(own)
                and self.inputs.intersection(own).issubset(self.rates)
                and self._sums(own, 2)
            )
        if not rated:
            numbered = any(is_value(entry.content) for entry in own.values())
            return (
                not self._valued(own, self.factors) and (numbered or not totals[0].unknown)
            ) or not totals[0].unknown
        if not self._valued(own, self.factors) and self._sums_results(own):
            return True
        plain = totals[0].only("total", "cause", "frequency")
        if plain or (
            self._sums(own, 1)
            and not self._valued(own, self.factors)
            and (self._sums(own, 2) or (len(totals[0].unknown) < 2 and not self._has_cause(own)))
        ):
            if not self._sums(own, 1):
                message = Text(
                    "this row is taken for a subtotal and left out, though it is not the sum of "
                    "the frequencies above; if it is a cause, name it without the word for a "
                    "total"
                )
                self.log.add("skipped-row", "warning", own[min(own)].cell, message)
            elif self._valued(own, self.factors):
                message = Text(
                    "this row is taken for a subtotal and left out, though it has a layer; if it "
                    "is a cause, name it without the word for a total"
                )
                self.log.add("subtotal", "warning", own[min(own)].cell, message)
            return True
        return not self._has_cause(own)

    def _sums_results(self, own: dict[int, Entry]) -> bool:
        """Whether the number under the frequencies is the sum of another column."""
        others = (
            each.key for each in self.table.fields if each.key not in self.rates + self.factors
        )
        return any(self._sums(own, 2, key) for key in others) or any(
            self._sums(own, 1, key) for key in self.results
        )

    def _sums(self, own: dict[int, Entry], least: int, column: int = 0) -> bool:
        """Whether a row's frequency is the sum of at least so many of those just above."""
        key = next(key for key in self.rates if key in own)
        given, total, count = number_in(own[key].content) or 0.0, 0.0, 0
        row = own[key].cell.row
        for line in [line for line in self.data or self.table.lines if line.cell.row < row][
            :-500:-1
        ]:
            if (entry := line.entries.get(column or key)) and not entry.carried:
                total, count = total + (number_in(entry.content) or 0.0), count + 1
                if count >= least and math.isclose(total, given, rel_tol=1e-6):
                    return True
        return False

    def _warn(self, cell: Cell) -> None:
        message = Text(
            "this row is taken for a remark and left out; if it is a cause, put it in the table "
            "with its frequency"
        )
        self.log.add("skipped-row", "warning", cell, message)
