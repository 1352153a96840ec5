"""One spelling for each tag, hazard, consequence and category of the rows."""

import re
from collections.abc import Callable
from functools import partial

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.model.text import Text
from lopa.reader.build.sheets import SideSheets
from lopa.reader.layout import Line
from lopa.reader.log import Log
from lopa.reader.values import Names, tag_key

Spelling = Callable[[str, Cell], str]
"""From a name as it is typed in a cell to its spelling in the study."""


class Speller:
    """Spells names as they were first met, and says where it changed one."""

    def __init__(self, side: SideSheets, log: Log) -> None:
        self.tags, self.log = side.tags, log
        self.criteria_categories = list(dict.fromkeys(c.category for c in side.criteria))
        self.named_elsewhere = {
            *(item.tag for items in (side.layers, side.events, side.gates) for item in items),
            *(tag for gate in side.gates for tag in gate.inputs),
            *(tag for node in side.nodes for tag in (*node.barriers, node.event) if tag),
            *(option.layer for option in side.options),
        }
        """The tags that other sheets define or refer to."""
        self._names = {"hazard": side.hazards, "category": side.categories, "consequence": Names()}
        self.has_tags = bool(self.named_elsewhere or side.designs)
        self._known: dict[tuple[str, str], str] = {}
        self._unpunctuated: dict[tuple[str, str], str] = {}

    def of(self, what: str) -> Spelling:
        """How a hazard, a category or a consequence is spelled."""
        return partial(self._spell, what)

    def _spell(self, what: str, typed: str, cell: Cell) -> str:
        spelled = self._known.get((what, typed))
        if spelled is None:
            names = self._names[what]
            spelled = names.spell(typed)
            if not typed.startswith('"'):
                key = what, tag_key(spelled.rstrip(".,; "))
                spelled = names.find(typed) or self._unpunctuated.get(key, spelled)
                self._unpunctuated.setdefault(key, spelled)
            self._known[what, typed] = spelled
            if spelled != typed.strip('"'):
                self._merged(typed, spelled, cell)
        return spelled

    def category_named(self, category: str, default: str) -> str:
        """The name that Criteria have for a category that a header names."""
        names = self._names["category"]
        return next(
            (n for n in self.criteria_categories if words_of(n).has(category)),
            names.spell(default),
        )

    def cause(self, typed: str, cell: Cell) -> str:
        """An initiating event's text, or the tag that it is."""
        tag = self.tags.find(typed) if len(typed) < 200 else None
        if tag and tag != typed.strip('"'):
            self._merged(typed, tag, cell)
        return tag or typed

    def check_tag(self, tag: str, line: Line, keys: list[int]) -> None:
        """Add a note if a layer's cells spell its tag differently from the study."""
        entries = [line.entries[key] for key in keys if key in line.entries]
        if any(tag in entry.content.text for entry in entries):
            return
        for entry in entries:
            words = re.findall(r"[^\s(),;:]+", entry.content.text)[:40]
            phrases = (
                " ".join(words[i : i + size]) for size in (1, 2, 3) for i in range(len(words))
            )
            if typed := next((p for p in phrases if tag_key(p) == tag_key(tag)), None):
                self._merged(typed, tag, entry.cell)

    def _merged(self, typed: str, spelled: str, cell: Cell) -> None:
        message = Text(
            '"{typed}" is read as "{spelled}"; if they are different things, give them names that '
            "differ by more than capitals, spaces or punctuation",
            typed=typed,
            spelled=spelled,
        )
        self.log.add("spelling", "note", cell, message, spelled)
