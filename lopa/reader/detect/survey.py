"""What the cells under each field of a table hold."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property

from lopa.language.vocabulary import words_of
from lopa.reader.cell_kinds import (
    answer_in,
    is_value,
    number_in,
    sif_name,
    sif_tag_in,
    states_a_number,
)
from lopa.reader.cells.grid import Content
from lopa.reader.detect.words import Cue, Hint, hint_of
from lopa.reader.layout import Field, Line, ScenarioTable
from lopa.reader.roles import CATEGORIES, Role
from lopa.reader.scales import share_of_time
from lopa.reader.values import Names, is_blank, is_ditto, is_open

SAMPLE = 300
"""Cells of a field that are looked at."""


class FieldSample:
    """The first cells of one field that say something."""

    def __init__(self, field: Field, table: ScenarioTable, tags: Names) -> None:
        self.hint: Hint = hint_of(field.path)
        self._tags = tags
        self.contents: list[Content] = []
        previous = None
        for line in table.lines:
            entry = line.entries.get(field.key)
            if entry and entry.cell != previous:
                previous = entry.cell
                if not (is_blank(entry.content) or is_ditto(entry.content)):
                    self.contents.append(entry.content)
                    if len(self.contents) == SAMPLE:
                        break

    def share(self, test: Callable[[Content], object]) -> float:
        """The share of the cells that pass a test."""
        return sum(n for c, n in self._counts.items() if test(c)) / max(len(self.contents), 1)

    @cached_property
    def _counts(self) -> Counter[Content]:
        return Counter(self.contents)

    @cached_property
    def numbers(self) -> list[float]:
        """Also those on a line of their own, under a description."""
        lasts = (
            c._replace(text=c.text.rpartition("\n")[2]) if "\n" in c.text else c
            for c in self.contents
        )
        return [number for c in lasts if (number := number_in(c)) is not None]

    @cached_property
    def numeric(self) -> bool:
        """Whether its cells are mostly meant as numbers."""
        dates = self.share(lambda c: c.kind == "date")
        valued = self.share(lambda c: is_value(c) or is_open(c))
        words = {c.text.strip() for c in self.contents if not (is_value(c) or is_open(c))}
        # One short word beside probabilities is the sheet's own way to say "none".
        padded = len(words) == 1 and len(words.pop()) < 12 and self.fractions
        return dates < 0.9 and (valued >= 0.5 or padded)

    @cached_property
    def valued(self) -> bool:
        """Whether its cells give probabilities, if only within their words or by a tag."""
        return (
            self.numeric
            or self.hint.roles == {"sif sil"}
            or any(
                self._tags.find(c.text)
                or is_open(c)
                or is_value(c)
                or states_a_number(c.text)
                or share_of_time(c)
                for c in self.contents
            )
        )

    @property
    def fractions(self) -> bool:
        """Whether some of its numbers lie between 0 and 1, and none above."""
        return any(0 < n < 1 for n in self.numbers) and max(self.numbers) <= 1

    @property
    def whole(self) -> bool:
        return all(number == int(number) for number in self.numbers)

    @cached_property
    def answers(self) -> bool:
        """Whether its cells are mostly yes and no."""
        return self.share(lambda c: answer_in(c) is not None) > 0.6

    @cached_property
    def codes(self) -> bool:
        """Whether its cells are short names such as `C4`, `3` or `L-01`."""
        return (
            self.share(lambda c: re.fullmatch(r"\S{1,3}|(?=.*\d)\S{1,20}|\S+ \S?\d{1,3}", c.text))
            > 0.8
        )

    @cached_property
    def sif_tags(self) -> bool:
        return self.share(lambda c: sif_tag_in(c.text)) > 0.6

    @cached_property
    def tagged(self) -> bool:
        """Whether its cells mostly begin with a tag or a code."""
        return self.share(lambda c: re.match(r"\S{0,12} ?\S*\d", sif_name(c.text)[:24])) > 0.6

    @cached_property
    def categories(self) -> bool:
        """Whether its cells name categories of consequence."""
        named = (words_of(c.text) for c in self.contents)
        return 2 * sum(
            w.has(*CATEGORIES) and len(w.unknown) < 2 and len(w.tokens) < 4 for w in named
        ) > len(self.contents)

    @cached_property
    def length(self) -> float:
        return sum(len(c.text.encode()) for c in self.contents) / max(len(self.contents), 1)


class Survey:
    """The cells of every field, looked at once. `survey[field]` gives them."""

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
        self.doubted: set[Field] = set()
        """Statuses that may be those of the actions beside them, and not of the rows."""
        self._cells: dict[Field, FieldSample] = {}

    def look_again(self) -> None:
        """Forget the cells, after the table's lines have changed."""
        self._cells.clear()

    def __getitem__(self, field: Field) -> FieldSample:
        if field not in self._cells:
            self._cells[field] = FieldSample(field, self.table, self.tags)
        return self._cells[field]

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
        said = ((line.entries.get(field.key) for line in run) for run in runs)
        return all(
            len({e.content.text for e in run if e and not is_ditto(e.content)}) < 2 for run in said
        )

    def has_barriers(self) -> bool:
        """Whether any barrier has a number."""
        return any(self[field].valued for field in self.table.having("ipl", "mitigation"))

    def place(self, field: Field) -> int:
        return self.table.fields.index(field)
