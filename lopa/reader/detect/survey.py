"""What the cells under each field of a table hold."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice

from lopa.language.vocabulary import words_of
from lopa.reader.cell_kinds import (
    answer_in,
    is_value,
    may_be_unit,
    number_in,
    sif_name,
    sif_tag_in,
    states_a_number,
)
from lopa.reader.cells.grid import Content
from lopa.reader.detect.cue_tables import Cue
from lopa.reader.detect.words import Hint, hint_of
from lopa.reader.layout import NOTE, Field, Line, ScenarioTable
from lopa.reader.roles import CATEGORIES, Role
from lopa.reader.scales import share_of_time
from lopa.reader.values import Names, is_blank, is_ditto, is_open

SAMPLE = 300
"""Cells of a field that are looked at."""
_CODE = re.compile(r"\S{1,3}|(?=.*\d)\S{1,20}|\S+ \S?\d{1,3}")
_TAGGED = re.compile(r"\S{0,12} ?\S*\d")


class FieldSample:
    """One field's header, and its first cells that say something."""

    def __init__(self, field: Field, table: ScenarioTable, tags: Names) -> None:
        self.hint: Hint = hint_of(field.path)
        self.words = self.hint.words
        self._tags = tags
        self.contents = list(islice(_contents_of(table, field), SAMPLE))
        self._counts = Counter(self.contents)

    def says(self, *concepts: str) -> bool:
        """Whether the header has a word for any of these concepts."""
        return self.words.has(*concepts)

    def some(self, test: Callable[[Content], object]) -> bool:
        """Whether any cell passes a test."""
        return any(map(test, self._counts))

    def every(self, test: Callable[[Content], object]) -> bool:
        """Whether there are cells, and all pass a test."""
        return bool(self._counts) and all(map(test, self._counts))

    def most(self, test: Callable[[Content], object], share: float = 0.5) -> bool:
        """Whether more than this share of the cells pass a test."""
        total, failed = len(self.contents), 0
        for content, count in self._counts.items():
            failed += 0 if test(content) else count
            if (total - failed) / total <= share:
                return False
        return total > 0

    @cached_property
    def has_formulas(self) -> bool:
        return self.some(lambda c: c.formula)

    @cached_property
    def numbers(self) -> list[float]:
        """Also those on a line of their own, under a description."""
        lasts = (c.replace(text=c.text.rpartition("\n")[2]) for c in self.contents)
        return [number for c in lasts if (number := number_in(c)) is not None]

    @cached_property
    def numeric(self) -> bool:
        """Whether its cells are mostly meant as numbers."""
        total = max(len(self.contents), 1)
        dates = sum(count for c, count in self._counts.items() if c.kind == "date")
        worded = {c: count for c, count in self._counts.items() if not _is_number(c)}
        valued = len(self.contents) - sum(worded.values())
        words = {content.text.strip() for content in worded}
        # One short word beside probabilities is the sheet's own way to say "none".
        padded = len(words) == 1 and len(words.pop()) < 12 and self.fractions
        return dates / total < 0.9 and (valued / total >= 0.5 or padded)

    @cached_property
    def valued(self) -> bool:
        """Whether its cells give probabilities, if only within their words or by a tag."""
        return self.numeric or self.hint.roles == {"sif sil"} or self.some(self._gives_a_number)

    def _gives_a_number(self, content: Content) -> bool:
        if self._tags.find(content.text) or _is_number(content):
            return True
        return states_a_number(content.text) or bool(share_of_time(content))

    @cached_property
    def fractions(self) -> bool:
        """Whether some of its numbers lie between 0 and 1, and none above."""
        return any(0 < n < 1 for n in self.numbers) and max(self.numbers) <= 1

    @property
    def probabilities(self) -> bool:
        """Whether its cells are numbers that could all be probabilities."""
        return self.numeric and self.fractions

    @property
    def whole(self) -> bool:
        return all(number == int(number) for number in self.numbers)

    @cached_property
    def answers(self) -> bool:
        """Whether its cells are mostly yes and no."""
        return self.most(lambda c: answer_in(c) is not None, 0.6)

    @cached_property
    def codes(self) -> bool:
        """Whether its cells are mostly short names such as `C4`, `3` or `L-01`."""
        return self.most(lambda c: _CODE.fullmatch(c.text), 0.8)

    @cached_property
    def sif_tags(self) -> bool:
        """Whether its cells mostly hold a tag such as `SIF-101`."""
        return self.most(lambda c: sif_tag_in(c.text), 0.6)

    @cached_property
    def tagged(self) -> bool:
        """Whether its cells mostly begin with a tag or a code."""
        return self.most(lambda c: _TAGGED.match(sif_name(c.text)[:24]), 0.6)

    @cached_property
    def units(self) -> bool:
        """Whether all its cells are units of frequency."""
        return self.every(may_be_unit)

    @cached_property
    def categories(self) -> bool:
        """Whether its cells mostly name categories of consequence."""
        return self.most(_names_a_category)

    @cached_property
    def length(self) -> float:
        """The mean length of its cells, in bytes, so that a Chinese character counts as three."""
        return sum(len(c.text.encode()) for c in self.contents) / max(len(self.contents), 1)


def _contents_of(table: ScenarioTable, field: Field) -> Iterator[Content]:
    """A field's cells, each once, but for blanks and ditto marks."""
    previous = None
    for entry in filter(None, table.column(field.key)):
        if previous != (previous := entry.cell) and says_something(entry.content):
            yield entry.content


def says_something(content: Content) -> bool:
    """Whether a cell is neither a blank, such as a dash, nor a ditto mark."""
    if content.kind != "text" or content.text[-1:].isdecimal():
        return True
    return not (is_blank(content) or is_ditto(content))


def _is_number(content: Content) -> bool:
    """Whether a cell holds a number, or says that one is still to be found."""
    return is_value(content) or is_open(content)


def _names_a_category(content: Content) -> bool:
    words = words_of(content.text)
    return words.has(*CATEGORIES) and len(words.unknown) < 2 and len(words.tokens) < 4


class Survey:
    """What detection has learnt of one table. `survey[field]` gives a field's cells."""

    def __init__(self, table: ScenarioTable, tags: Names) -> None:
        self.table, self.tags = table, tags
        self.cues: dict[Field, Cue | None] = {}
        """What each field's header suggests, given its cells."""
        self.classes: dict[Field, Role] = {}
        """The fields whose numbers were found in a key."""
        self.proved: set[Field] = set()
        """The fields whose roles the sheet's arithmetic shows."""
        self.placed: set[Field] = set()
        """The factors whose categories it shows."""
        self.explained: set[Field] = set()
        """The results that it explains."""
        self.unused: list[Field] = []
        """The fields whose headers call them factors, but which it leaves out."""
        self.has_likelihoods = False
        """Some result is worked out from the cause's frequency."""
        self.shows_factors = False
        """Such a result has factors in it too."""
        self._cells: dict[Field, FieldSample] = {}

    def look_again(self) -> None:
        """Forget the cells, after the table's lines have changed."""
        self._cells.clear()

    def __getitem__(self, field: Field) -> FieldSample:
        cells = self._cells.get(field)
        if cells is None:
            cells = self._cells[field] = FieldSample(field, self.table, self.tags)
        return cells

    def is_firm(self, field: Field) -> bool:
        """Whether the user, the template or a clear header gives a field its role."""
        cue = self.cues.get(field)
        return field.fixed or bool(cue and cue.firm)

    def is_unknown(self, field: Field) -> bool:
        """Whether neither its header nor its neighbours say what a field is."""
        return not field.fixed and field.role == NOTE and self.cues.get(field) is None

    def is_settled(self, field: Field) -> bool:
        """Whether a field's role is given, or is shown by the sheet's arithmetic."""
        return field.fixed or field in self.proved

    def left_of(self, field: Field) -> list[Field]:
        return self.table.fields[: self.place(field)]

    def is_after(self, field: Field, other: Field) -> bool:
        return self.place(field) > self.place(other)

    def beside(self, field: Field, step: int) -> Field | None:
        """The field to the left (-1) or right (1)."""
        fields = self.table.fields
        place = fields.index(field) + step
        near = fields[place] if 0 <= place < len(fields) else None
        return near if near and near.origin == field.origin else None

    def runs(self, field: Field) -> list[list[Line]]:
        """The first lines, cut where a field says something new. A blank says nothing new."""
        runs: list[list[Line]] = []
        above = None
        for line in self.table.lines[:SAMPLE]:
            entry = line.entries.get(field.key)
            if entry and entry.content.text != above and not is_ditto(entry.content):
                runs.append([])
                above = entry.content.text
            if runs and not line.adds:
                runs[-1].append(line)
        return runs

    def is_constant(self, field: Field, runs: list[list[Line]]) -> bool:
        """Whether a field says at most one thing within each run."""
        for run in runs:
            entries = filter(None, (line.entries.get(field.key) for line in run))
            if len({entry.content.text for entry in entries if not is_ditto(entry.content)}) > 1:
                return False
        return True

    def categories(self) -> set[str]:
        """The categories that have a target or a severity of their own."""
        aims = self.table.having("tolerable frequency", "severity")
        return {category for field in aims for category in field.role.categories}

    def has_barriers(self) -> bool:
        """Whether any barrier has a number."""
        return any(self[field].valued for field in self.table.having("ipl", "mitigation"))

    def place(self, field: Field) -> int:
        return self.table.fields.index(field)
