"""Which rows under a header are data, and which are totals, banners and notes."""

import math
import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import takewhile

from lopa.language.vocabulary import words_of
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
from lopa.reader.detect.words import Hint, hint_of
from lopa.reader.layout import Line, ScenarioTable
from lopa.reader.log import Log
from lopa.reader.roles import COMPANIONS, CONDITIONS, FACTORS, LIKELIHOODS, RESULTS, TARGETS
from lopa.reader.values import Names, is_blank, is_ditto, is_open
from lopa.reader.values.cell_text import tidy

SUBJECTS = frozenset({"hazard", "consequence", "scenario", "sif"})
STATED_ONCE = frozenset({*RESULTS, *TARGETS, *CONDITIONS})
"""What a label inside a table may give."""


Entries = dict[int, Entry]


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
            numbered = _typed_probabilities(table.lines[:200])
            self.rates, self.factors = numbered[:1], sorted({*self.factors, *numbered[1:]})
            self.inputs.update(numbered)
        self.numbers = self.rates + self.factors

    def sort(self) -> set[int]:
        """Leave only the data among the table's lines. Gives the rows of a key under them."""
        lines = self.table.lines
        last = next((line.cell.row for line in reversed(lines) if self._is_whole(line)), 0)
        previous, ended = 0, False
        rated = [line.entries for line in lines[:200] if _valued(line.entries, self.rates)]
        aims = {each.key for each in self.table.having("sif", *TARGETS)}
        self._given_above = aims.difference(*rated) if rated else set()
        for line, usual in zip(lines, self._usual(lines), strict=True):
            row = line.cell.row
            ended = row > last and (ended or 0 < previous < row - 1)
            if usual or self._is_data(line, trailing=row > last, ended=ended):
                self.data.append(line)
            else:
                ended = row > last
            previous = row
        self.table.lines = self.data
        trailing = takewhile(lambda line: line.cell.row > last, reversed(lines))
        under = (line for line in trailing if len(line.entries) > 2)
        others = (self._is_aside, self._is_labelled, self._is_total)
        return {
            line.cell.row
            for line in under
            if self._is_of_a_key(line.entries) and not any(test(line.entries) for test in others)
        }

    def _usual(self, lines: list[Line]) -> Iterator[bool]:
        """For each line, whether it is plain at a glance: a cause, a frequency and a factor."""
        cause, rate = (keys[0] if keys else None for keys in (self.causes, self.rates))
        merged = self.grid.covered
        for line in lines:
            own = line.entries
            entry = own.get(rate) if rate and cause in own and len(own) > 4 else None
            rated = entry and entry.content.kind == "number" and entry.content.number
            yield bool(rated) and line.cell.row not in merged and _valued(own, self.factors)

    def _is_whole(self, line: Line) -> bool:
        """Whether a row is surely a cause, so that the table reaches down to it."""
        own = line.entries
        if self._is_plain(own):
            return True
        if self._is_aside(own):
            return False
        rates = _contents(own, self.rates)
        if not rates:
            causes = _contents(own, self.causes)
            return self._has_a_tag(causes) or bool(causes and _valued(own, self.factors))
        if len(own) < 4 and not _valued(own, self.numbers):
            return False
        answered = all(c.kind != "number" and answer_in(c) is not None for c in rates)
        if answered or self._is_signed(own) or self._is_of_a_key(own):
            return False
        named = _contents(own, self.causes + self.factors) or not self.causes
        return bool(named) and not self._is_labelled(own) and not self._is_total(own)

    def _is_data(self, line: Line, *, trailing: bool, ended: bool) -> bool:
        """`trailing` under the last sure cause; `ended` if a gap or a note has come since."""
        own = line.entries
        if line.cell.row in self.grid.covered:
            own = {key: entry for key, entry in own.items() if not entry.carried}
        if self._is_plain(own):
            return True
        if not own or self._is_aside(own):
            return False
        if trailing and (self._is_signed(own) or self._is_of_a_key(own)):
            return False
        rated = _valued(own, self.rates)
        if not rated and self._is_banner(own):
            return False
        if self._has_a_tag(_contents(own, self.causes)):
            return True
        if self._is_total(own) or self._is_labelled(own) or self._holds_units(own):
            return False
        said = {k: e for k, e in own.items() if k in self.inputs and not _is_idle(e.content)}
        if not said:  # results alone are a total, unless a merge ties them to the row above
            merged = len(own) < len(line.entries)
            return merged and bool(_contents(line.entries, self.rates + self.causes))
        if rated:
            return self._has_cause(line.entries) or not self._is_remark(own, trailing)
        if _valued(own, self.factors) or any(is_ditto(e.content) for e in said.values()):
            return not ended or min(own) in self.layers + self.causes
        return self._is_worded_row(own, said, trailing=trailing, ended=ended)

    def _is_plain(self, own: Entries) -> bool:
        """Whether a row has a cause, its frequency and enough else to leave no doubt."""
        if len(own) < 5 or not (_valued(own, self.rates) and self._has_cause(own)):
            return False
        if not _valued(own, self.factors):
            causes = _contents(own, self.causes)
            if not causes or any(_labels_a_figure(cause.text) for cause in causes):
                return False
        return not self._is_signed(own)

    def _has_a_tag(self, contents: Iterable[Content]) -> bool:
        return any(self.tags.find(content.text) for content in contents)

    def _is_aside(self, own: Entries) -> bool:
        """Whether a row repeats the title block, or has results and nothing to work them from."""
        causes = [own[key] for key in self.causes if key in own]
        named = any(not entry.carried for entry in causes)
        typed = {key: entry for key, entry in own.items() if not (named and entry.content.formula)}
        if _valued(typed, self.factors) or self._has_a_tag(e.content for e in own.values()):
            return False
        if _opening((key, entry.content) for key, entry in own.items()) in self.titles:
            return True
        if _valued(own, self.rates) or any(entry.carried for entry in causes):
            return False
        fresh = {key: entry.content for key, entry in own.items() if not entry.carried}
        said = {key: content for key, content in fresh.items() if not _is_idle(content)}
        numbers = (said[key] for key in self.layers + self.rates if key in said and key in typed)
        if any(states_a_number(content.text) or is_open(content) for content in numbers):
            return False
        worked = any(_is_worked_out(c) for key, c in fresh.items() if key not in self.inputs)
        given = any(key in said and number_in(said[key]) for key in self.results)
        words = sum(key in self.inputs and not is_value(c) for key, c in said.items())
        return (worked or given) and words < 3

    def _is_signed(self, own: Entries) -> bool:
        """Whether a row is such as `Approved by`, whose date may stand under any header."""
        for key in self.numbers:
            if key in own and number_in(own[key].content):
                return False
        return words_of(own[min(own)].content.text).first("document") == 0

    def _is_of_a_key(self, own: Entries) -> bool:
        """Whether a row has a number where the cause's words belong, and no frequency."""
        numbered = any(key in own and is_fraction(own[key].content) for key in self.causes)
        return numbered and not _valued(own, self.rates)

    def _is_banner(self, own: Entries) -> bool:
        """Whether a row's first words reach over the frequencies, with labelled values after."""
        key, first = next(iter(own.items()))
        last = own[max(own)]
        if key in self.causes and self._given_above & own.keys() and not self.subjects:
            return not _valued(own, self.factors)  # an event, above its causes
        if len(own) == 2 and max(own) in self.causes:
            reach = self.grid.last_column(last.cell)
            if all(column <= reach for column in self.rates + self.factors[:1]):
                return bool(self.rates)  # an event's number and its words
        across = any(key < rate <= self.grid.last_column(first.cell) for rate in self.rates)
        labels = labels_in(list(own.values())[1:], {}) if across else ()
        return any(hint_of(label.path).roles & {*STATED_ONCE, *SUBJECTS} for label in labels)

    def _has_cause(self, entries: Entries) -> bool:
        return not self.causes or not entries.keys().isdisjoint(self.causes)

    def _is_remark(self, own: Entries, trailing: bool) -> bool:
        """Whether a row with no cause only happens to have a number under the frequencies."""
        first = own[min(own)]
        signed = words_of(first.content.text).first("document", "remark") == 0
        bare = trailing and len(own) > 1 and own.keys().isdisjoint(self.layers + self.subjects)
        return signed or bare

    def _is_worded_row(self, own: Entries, said: Entries, *, trailing: bool, ended: bool) -> bool:
        """Whether a row with no number may still be a cause, a layer or a heading."""
        key, first = next(iter(own.items()))
        text = tidy(first.content.text)
        across = self.grid.last_column(first.cell) > key + 1 and len(own) < 4
        if words_of(text).first("document", "remark") == 0 and (trailing or ":" in text):
            return False
        hint = hint_of((text,))
        if len(own) < 3 and hint.firm_role in RESULTS and not hint.words.unknown:
            return False  # the label of a result that is still to be filled in
        rates = _contents(said, self.rates)
        if not self.data and rates and all(map(_is_guidance, rates)):
            message = Text(
                "this row is taken for a remark and left out; if it is a cause, put it in the "
                "table with its frequency"
            )
            self.log.add("skipped-row", "warning", first.cell, message)
            return False
        if across:
            heading = len(own) == 1 and key in self.subjects and ":" not in text
            return heading and not trailing and not self.causes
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

    def _holds_units(self, own: Entries) -> bool:
        """Whether a row only gives the units of its columns."""
        if not (self.causes and any(map(may_be_unit, _contents(own, self.rates)))):
            return False
        named = any(not hint_of((cause.text,)).formal for cause in _contents(own, self.causes))
        numbers = (entry.content for entry in own.values() if is_value(entry.content))
        return not named and all(map(may_be_unit, numbers))

    def _is_labelled(self, own: Entries) -> bool:
        """Whether a row is `Hazard: overfill` or `Tolerable frequency | 1E-5`."""
        rated = _valued(own, self.rates)
        for label in labels_in(list(own.values()), {}) if len(own) <= 12 else ():
            if not label.path:
                continue
            hint, column = hint_of(label.path[:1]), label.cell.column
            colon = label.cell == label.value.cell or own[column].content.text.rstrip()[-1:] == ":"
            sure = hint.formal or (colon and len(hint.words.unknown) < 2)
            if is_value(label.value.content) and hint.roles & STATED_ONCE:
                if self._states_a_figure(own, hint, column, sure=sure):
                    return True
            elif sure and column == min(own) and not rated:
                short = len(own) < 7 or "severity" in hint.roles
                named = short and hint.roles & {*SUBJECTS, "severity", "note", *RESULTS}
                return column not in self.layers and bool(colon or named)
        return False

    def _states_a_figure(self, own: Entries, hint: Hint, column: int, *, sure: bool) -> bool:
        """Whether the words in this column label a figure, and are no cause or layer of the row."""
        if not hint.firm_role:
            return False
        rated, result = _valued(own, self.rates), hint.firm_role not in CONDITIONS
        if result and not rated and len(hint.words.unknown) < 3 and column not in self.layers:
            return True
        after_a_cause = any(key in own and key < column for key in self.causes)
        if rated and (after_a_cause or _valued(own, self.factors)):
            return False
        return sure and (result or column not in self.layers + self.causes)

    def _is_total(self, own: Entries) -> bool:
        """Whether a row sums those above. A cause such as `Total loss of power` does not."""
        rated, layered = _valued(own, self.rates), _valued(own, self.factors)
        names = _contents(own, self.causes) or [own[min(own)].content]
        if rated and layered and not any(map(_says_only_total, names)):
            return False
        texts = (entry.content.text for entry in own.values() if entry.content.kind == "text")
        totals = (words_of(text) for text in texts if len(text) < 160)
        total = next((words for words in totals if words.has("total")), None)
        named = self._has_cause(own)
        if total is None:
            only_a_rate = self.inputs.intersection(own).issubset(self.rates)
            return rated and not named and only_a_rate and self._sums(own, 2)
        if not rated:
            numbered = any(is_value(entry.content) for entry in own.values())
            return not total.unknown or (numbered and not layered)
        if not layered and self._sums_results(own):
            return True
        if total.only("total", "cause", "frequency"):
            self._warn_of_subtotal(own, layered=layered)
            return True
        return not named or (not layered and self._sums(own, 2))

    def _warn_of_subtotal(self, own: Entries, *, layered: bool) -> None:
        if not self._sums(own, 1):
            message = Text(
                "this row is taken for a subtotal and left out, though it is not the sum of the "
                "frequencies above; if it is a cause, name it without the word for a total"
            )
            self.log.add("skipped-row", "warning", own[min(own)].cell, message)
        elif layered:
            message = Text(
                "this row is taken for a subtotal and left out, though it has a layer; if it is a "
                "cause, name it without the word for a total"
            )
            self.log.add("subtotal", "warning", own[min(own)].cell, message)

    def _sums_results(self, own: Entries) -> bool:
        """Whether the number under the frequencies is the sum of another column."""
        others = {each.key for each in self.table.fields}.difference(self.rates, self.factors)
        if any(self._sums(own, 2, key) for key in others):
            return True
        return any(self._sums(own, 1, key) for key in self.results)

    def _sums(self, own: Entries, least: int, column: int = 0) -> bool:
        """Whether a row's frequency is the sum of at least so many of those just above."""
        key = next(key for key in self.rates if key in own)
        lines = self.data or self.table.lines
        return sums_those_above(own[key], lines, column or key, least)


def sums_those_above(entry: Entry, lines: list[Line], column: int, least: int) -> bool:
    """Whether a cell is the sum of at least so many of a column's numbers just above its row."""
    given, total, count = number_in(entry.content) or 0.0, 0.0, 0
    end = bisect_left(lines, entry.cell.row, key=lambda line: line.cell.row)
    for line in reversed(lines[max(end - 499, 0) : end]):
        if (above := line.entries.get(column)) and not above.carried:
            total, count = total + (number_in(above.content) or 0.0), count + 1
            if count >= least and math.isclose(total, given, rel_tol=1e-6):
                return True
    return False


def _valued(own: Entries, keys: list[int]) -> bool:
    """Whether a row has a number in any of these columns."""
    for key in keys:
        entry = own.get(key)
        if entry and (entry.content.kind == "number" or is_value(entry.content)):
            return True
    return False


def _contents(own: Entries, keys: list[int]) -> list[Content]:
    return [own[key].content for key in keys if key in own]


def _opening(cells: Iterable[tuple[int, Content]]) -> tuple[int, str]:
    """Where and how a row begins, less any number of a block."""
    column, content = next(iter(cells))
    return column, re.sub(r"(?<=\D )\d+$|(?<=[^\W\d] )\d+", "", content.text)


def _typed_probabilities(lines: list[Line]) -> list[int]:
    """The columns that hold fractions, and in some row a typed number beside another such."""
    fractional = {k for line in lines for k, e in line.entries.items() if is_fraction(e.content)}
    found: set[int] = set()
    for line in lines:
        own = {key: line.entries[key].content for key in fractional & line.entries.keys()}
        typed = [key for key, content in own.items() if is_value(content) and not content.formula]
        found.update(typed if len(typed) > 1 else ())
    return sorted(found)


def _labels_a_figure(text: str) -> bool:
    hint = hint_of((text,))
    return hint.words.has("total") or bool(hint.roles & STATED_ONCE)


def _says_only_total(content: Content) -> bool:
    words = words_of(content.text)
    return words.has("total") and words.only("total") and len(words.tokens) < 3


def _is_idle(content: Content) -> bool:
    """Whether a cell says nothing, or is a formula in a spare row."""
    spare = content.formula and (content.number in (0, 1) or content.kind == "error")
    return spare or is_blank(content)


def _is_worked_out(content: Content) -> bool:
    """Whether a formula gives a figure or a verdict, as those of a spare row do not."""
    verdict = content.kind != "number" and answer_in(content) is not None
    return content.formula and (verdict or not _is_idle(content))


def _is_guidance(content: Content) -> bool:
    """Whether a cell is such as `Enter the frequency here`."""
    return len(content.text.split()) > 2 and not re.search(r"\d", content.text)
