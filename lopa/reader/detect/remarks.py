"""Remarks, footnotes and cell comments that speak against a layer which their row credits."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from lopa.language.kinds import layer_kind
from lopa.language.vocabulary import pattern, tokens_of
from lopa.model.cells import Cell
from lopa.model.questions import Question
from lopa.model.rows import Factor
from lopa.model.text import Text
from lopa.reader.build.disowned import objections
from lopa.reader.build.drafts import Draft
from lopa.reader.cells.grid import Book
from lopa.reader.layout import ScenarioTable, doubt
from lopa.reader.log import Log
from lopa.reader.mapping import Mapping
from lopa.reader.values import find_tags

_MARK = re.compile(r"[*†‡]+")
_MOST_NOTES = 200
_LAYERS = ("ipl", "mitigation")


class Remark(NamedTuple):
    """Words, and the cell that holds them."""

    cell: Cell
    words: str


class Remarks:
    """Takes the credit from each layer that is spoken against, until the engineer restores it."""

    def __init__(self, book: Book, mapping: Mapping, log: Log) -> None:
        self.book, self.mapping, self.log = book, mapping, log

    def heed(self, rows: Iterable[Draft]) -> Iterator[Question]:
        of_table = cache(lambda table: _TableObjections(table, self.book))
        for table, own in groupby(rows, attrgetter("table")):
            found = of_table(table)
            for row in own if found.are_any else ():
                for factor, remark in list(found.against(row)):
                    yield from self._withdraw(row, factor, remark)

    def _withdraw(self, row: Draft, factor: Factor, remark: Remark) -> Iterator[Question]:
        layer, words = factor.tag or factor.name, " ".join(remark.words.split())[:120]
        answer = self.mapping.get("credits", f"{layer}: {words}")
        if answer == "credit":
            return
        row.factors = tuple(f for f in row.factors if f is not factor)
        message = Text(
            '{name} has a number in {place}, but {cell} says "{words}"',
            name=layer,
            place=factor.cell,
            cell=remark.cell,
            words=words,
        )
        noted = Text("{remark}, so it earns no credit", remark=message)
        self.log.add("disowned-credit", "note", factor.cell, noted, factor.name)
        if answer is None:
            text = Text("{remark}. Does the layer earn its credit?", remark=message)
            choices = {"no credit": Text("No"), "credit": Text("Yes")}
            yield doubt(factor.cell, text, "credits", f"{layer}: {words}", choices)


class _TableObjections:
    """All the words in and around one table that speak against some credit."""

    def __init__(self, table: ScenarioTable, book: Book) -> None:
        self.sheets = {sheet.name: sheet for sheet in book.sheets}
        self.keys = [field.key for field in table.having("note", "justification", "layer source")]
        texts = {content.text for key in self.keys for content in table.contents(key)}
        self.in_rows = {text for text in texts if len(text) > 9 and objections(text)}
        self.comments: dict[tuple[str, int], list[Remark]] = {}
        """By sheet and row."""
        for sheet in book.sheets:
            for (row, column), words in sheet.comments.items():
                if objections(words):
                    comment = Remark(Cell(sheet.name, row, column), words)
                    self.comments.setdefault((sheet.name, row), []).append(comment)
        around = [Remark(entry.cell, entry.content.text) for entry in table.remarks]
        notes = around[:_MOST_NOTES]
        for header in {field.cell[:2] for field in table.fields if field.key > 0}:
            notes += self.comments.get(header, ())
        self.notes = [n for n in sorted(notes) if objections(n.words) and _is_a_statement(n.words)]
        """Those that hold for the whole table: its notes, and the comments on its headers."""
        marked = ((_MARK.match(note.words.strip()), note) for note in around)
        self.footnotes = {mark[0]: note for mark, note in marked if mark and objections(note.words)}
        self.are_any = bool(self.in_rows or self.comments or self.notes or self.footnotes)

    def against(self, row: Draft) -> Iterator[tuple[Factor, Remark]]:
        """The layers of a row that are spoken against, each with the words."""
        credited = [f for f in row.factors if f.role in _LAYERS and f.value != 1]
        for remark in self._in_row(row):
            attached = [factor for factor in credited if factor.cell == remark.cell]
            yield from ((f, remark) for f in _spoken_of(remark.words, credited) or attached)
        for note in self.notes:
            if note.cell.sheet == row.cell.sheet:
                mentioned = [factor for factor in credited if _shares_a_word(factor, note.words)]
                yield from ((factor, note) for factor in _spoken_of(note.words, mentioned))
        for factor in credited if self.footnotes else ():
            if footnote := self.footnotes.get(self._mark_on(factor.cell)):
                yield factor, footnote

    def _in_row(self, row: Draft) -> Iterator[Remark]:
        lines = row.record.lines
        for entry in filter(None, (line.entries.get(key) for key in self.keys for line in lines)):
            if entry.content.text in self.in_rows and not entry.content.struck:
                yield Remark(entry.cell, entry.content.text)
        if self.comments:
            cells = {entry.cell for line in lines for entry in line.entries.values()}
            for place in sorted({cell[:2] for cell in cells}):
                yield from (own for own in self.comments.get(place, ()) if own.cell in cells)

    def _mark_on(self, cell: Cell) -> str:
        content = self.sheets[cell.sheet].rows.get(cell.row, {}).get(cell.column)
        mark = re.search(rf"{_MARK.pattern}$", content.text.strip()) if content else None
        return mark[0] if mark else ""


def _is_a_statement(note: str) -> bool:
    """Whether a note is neither a footnote to one cell, nor a rule such as `no credit if...`."""
    ruled = re.search(rf"(?<!\w){pattern('provided')}(?!\w)", note.lower())
    return not (ruled or _MARK.match(note.strip()))


def _shares_a_word(factor: Factor, note: str) -> bool:
    """A note on the whole table must name a layer by more than its kind."""
    own = tokens_of(f"{factor.tag or ''} {factor.name} {factor.description}")
    said = tokens_of(" ".join(before or after for before, after in objections(note)))
    return bool({word[:5] for word in own if len(word) > 2} & {word[:5] for word in said} - {"the"})


def _spoken_of(remark: str, credited: list[Factor]) -> list[Factor]:
    """The layers that a remark objects to. `No credit for the alarm` names its layer last."""
    subjects = (before if before.strip() else after for before, after in objections(remark))
    return [factor for subject in subjects for factor in _named(subject, credited)]


def _named(subject: str, credited: list[Factor]) -> list[Factor]:
    """The layers that some words name, by their tag or else by their kind."""
    tags, kind = find_tags(subject), layer_kind(subject)
    by_tag = [factor for factor in credited if factor.tag in tags]
    return by_tag or [f for f in credited if kind and f.kind == kind and not (tags and f.tag)]
