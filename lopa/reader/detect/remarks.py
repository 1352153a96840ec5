"""Remarks, footnotes and cell comments that speak against a layer which their row credits."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lopa.language.kinds import layer_kind
from lopa.language.vocabulary import pattern, tokens_of
from lopa.model.cells import Cell
from lopa.model.questions import Question
from lopa.model.rows import Factor
from lopa.model.text import Text
from lopa.reader.build.disowned import objections
from lopa.reader.build.row_builder import Draft
from lopa.reader.cells.grid import Book
from lopa.reader.layout import ScenarioTable, doubt
from lopa.reader.log import Log
from lopa.reader.mapping import Mapping
from lopa.reader.values import find_tags

_MARK = re.compile(r"[*†‡]+")
_MOST_NOTES = 200


class AdverseRemark(NamedTuple):
    """Words against a credit."""

    factor: Factor
    cell: Cell
    words: str


class Remarks:
    """Takes the credit from each layer that is spoken against, until the engineer restores it."""

    def __init__(self, book: Book, mapping: Mapping, log: Log) -> None:
        self.mapping, self.log = mapping, log
        self.sheets = {sheet.name: sheet for sheet in book.sheets}
        self._footnotes: dict[int, dict[str, tuple[Cell, str]]] = {}
        self._notes: dict[int, list[tuple[Cell, str]]] = {}
        self._comments: dict[tuple[str, int], list[tuple[Cell, str]]] = {}
        for sheet in book.sheets:
            for (row, column), words in sheet.comments.items():
                own = self._comments.setdefault((sheet.name, row), [])
                own.append((Cell(sheet.name, row, column), words))

    def heed(self, rows: Iterable[Draft]) -> Iterator[Question]:
        for row in rows:
            for objection in list(self._objections(row)):
                factor, words = objection.factor, " ".join(objection.words.split())[:120]
                name = f"{factor.tag or factor.name}: {words}"
                answer = self.mapping.get("credits", name)
                if answer == "credit":
                    continue
                row.fields["factors"] = tuple(f for f in row.fields["factors"] if f is not factor)
                message = Text(
                    '{name} has a number in {place}, but {cell} says "{words}"',
                    name=factor.tag or factor.name,
                    place=factor.cell,
                    cell=objection.cell,
                    words=words,
                )
                noted = Text("{remark}, so it earns no credit", remark=message)
                self.log.add("disowned-credit", "note", factor.cell, noted, factor.name)
                if answer is None:
                    text = Text("{remark}. Does the layer earn its credit?", remark=message)
                    choices = {"no credit": Text("No"), "credit": Text("Yes")}
                    yield doubt(factor.cell, text, "credits", name, choices)

    def _objections(self, row: Draft) -> Iterator[AdverseRemark]:
        credited = [
            factor
            for factor in row.fields["factors"]
            if factor.role in ("ipl", "mitigation") and factor.value != 1
        ]
        if not credited:
            return
        for cell, words in self._remarks(row):
            attached = [factor for factor in credited if objections(words) and factor.cell == cell]
            yield from (
                AdverseRemark(f, cell, words) for f in _spoken_of(words, credited) or attached
            )
        for cell, words in self._notes_of(row.table):
            if cell.sheet == row.fields["cell"].sheet:
                mentioned = [factor for factor in credited if _shares_a_word(factor, words)]
                yield from (AdverseRemark(f, cell, words) for f in _spoken_of(words, mentioned))
        if footnotes := self._footnotes_of(row.table):
            for factor in credited:
                if footnote := footnotes.get(self._mark_on(factor.cell)):
                    yield AdverseRemark(factor, *footnote)

    def _remarks(self, row: Draft) -> Iterator[tuple[Cell, str]]:
        for field in row.table.having("note", "justification", "layer source"):
            for line in row.record.lines:
                entry = line.entries.get(field.key)
                if entry and len(entry.content.text) > 9 and not entry.content.struck:
                    yield entry.cell, entry.content.text
        if self._comments:
            cells = {e.cell for line in row.record.lines for e in line.entries.values()}
            for place in sorted({cell[:2] for cell in cells}):
                yield from (own for own in self._comments.get(place, ()) if own[0] in cells)

    def _notes_of(self, table: ScenarioTable) -> list[tuple[Cell, str]]:
        """Objections that hold for a whole table: its notes, and the comments on its headers."""
        if id(table) not in self._notes:
            notes = [(entry.cell, entry.content.text) for entry in table.remarks[:_MOST_NOTES]]
            for row in {field.cell[:2] for field in table.fields if field.key > 0}:
                notes += self._comments.get(row, ())
            self._notes[id(table)] = [
                (cell, words)
                for cell, words in sorted(notes)
                if _is_a_statement(words) and objections(words)
            ]
        return self._notes[id(table)]

    def _footnotes_of(self, table: ScenarioTable) -> dict[str, tuple[Cell, str]]:
        """The footnotes that disown something, by their marks."""
        if id(table) not in self._footnotes:
            self._footnotes[id(table)] = {
                mark[0]: (entry.cell, entry.content.text)
                for entry in table.remarks
                if (mark := _MARK.match(entry.content.text.strip()))
                and objections(entry.content.text)
            }
        return self._footnotes[id(table)]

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
