"""Comparing each member of a package with what its input gives now."""

import re
from collections.abc import Container, Iterable, Iterator
from functools import cached_property
from typing import Any

from lopa.language import language
from lopa.model.cells import Cell
from lopa.model.problems import InputError
from lopa.model.text import Text, some
from lopa.package import figures
from lopa.package.archive import read_archive
from lopa.package.build import TABLE_FOLDER, Contents, csv_tables, model_name
from lopa.package.csv_table import read_table
from lopa.package.documents import text_differences, workbook_differences
from lopa.package.manifest import parse_json
from lopa.package.recipe import Recipe
from lopa.package.results import Comparison
from lopa.reader.answers import answers_in, is_answers_sheet
from lopa.reader.cells import read_book
from lopa.tables.index import result_json
from lopa.tables.questions import mapping_line
from lopa.tables.verdict import verdict

_COMMENTARY = ("findings", "questions", "sheets", "columns")
"""Tables that each build words and counts in its own way."""
_COMMENTARY_TABLES = tuple(f"{TABLE_FOLDER}{key}.csv" for key in _COMMENTARY)
_STATUSES_OF_COMMENTARY = {"provisional", "violations"}
_WORKBOOKS = (".xlsx", ".xlsm")
_SLACK_BYTES = 2**20


class MemberCheck:
    """The same build must give the same files. Another must give the same figures."""

    def __init__(self, recipe: Recipe, contents: Contents, same_build: bool) -> None:
        self._recipe = recipe
        self._contents = contents
        self._fresh = contents.members
        self._same_build = same_build
        self._comparison = Comparison(same_build)
        self._other_language = language("ru" if contents.language.code == "en" else "en")
        self._results = f"{recipe.stem}.results.json"
        self._packaged_results: dict[str, Any] = {}
        self.figures = 0
        """How many were compared in documents of another build."""
        self.verdict_differs = False
        self.notes: list[Text] = []

    def differences(
        self, packaged: dict[str, bytes], unread: Container[str]
    ) -> Iterator[tuple[str, Text]]:
        # The results come first: they show how far two machines' arithmetic differs.
        for name in sorted(packaged, key=lambda name: name != self._results):
            yield from ((name, text) for text in self._member(name, packaged[name]))
        for name in self._fresh:
            if name not in packaged and name not in unread and self._required(name):
                yield name, Text("is missing")
        if self._comparison.looks_differ:
            self.notes.append(
                Text(
                    "The results differ in their last digits, as they do between computers, so "
                    "charts and cell formats were checked against their hashes only."
                )
            )

    def settings(self, recorded: dict[str, Any]) -> list[Text]:
        """How the study's settings in the manifest depart from the input's."""
        fresh = self._contents.assessment.study.settings.model_dump()
        return self._comparison.differences(recorded, fresh, fresh, "settings.study")

    def _required(self, name: str) -> bool:
        if name.startswith(TABLE_FOLDER) and not self._same_build:
            table = name.removeprefix(TABLE_FOLDER).removesuffix(".csv")
            return bool(self._packaged_results.get(table))
        return self._same_build or not self._optional(name)

    def _optional(self, name: str) -> bool:
        """Whether one build may write this member where another does not."""
        page = re.fullmatch(rf"{re.escape(self._recipe.stem)}\.report\.[0-9]+\.html", name)
        return bool(page) or name in (model_name(self._recipe), *_COMMENTARY_TABLES)

    def _member(self, name: str, old: bytes) -> list[Text]:
        new = self._fresh.get(name)
        if old == new and name != self._results:
            return []
        if new is None and (self._same_build or not self._optional(name)):
            return [Text("was added: the input does not give it")]
        if _swollen(len(old), len(new) if new else sum(map(len, self._fresh.values()))):
            return [Text("is far larger than the input gives")]
        try:
            return list(self._compare(name, old, new or b""))
        except Exception:  # whatever a parser makes of a file that anybody may have written
            return [Text("is damaged and cannot be read")]

    def _compare(self, name: str, old: bytes, new: bytes) -> Iterable[Text]:
        if name == self._results:
            return self._json(parse_json(old), parse_json(new))
        if name.endswith(".csv") and (self._same_build or name not in _COMMENTARY_TABLES):
            translated = new if self._same_build else self._translated_tables[name]
            was, now, other = map(read_table, (old, new, translated))
            return self._comparison.differences(was, now, other)
        if self._same_build:
            compare = workbook_differences if name.endswith(_WORKBOOKS) else text_differences
            return compare(old, new, self._comparison)
        if name.endswith(_WORKBOOKS):
            return self._workbook(name, old, new)
        if name.endswith(".html"):
            return self._figures(self._find(figures.page_grids(old)), self._report_figures)
        return []

    def _json(self, old: dict[str, Any], new: dict[str, Any]) -> Iterator[Text]:
        self._packaged_results = {**old}
        if self._same_build:
            yield from self._comparison.differences(old, new, new)
            return
        self._note_findings(old["findings"], new["findings"])
        old = {key: value for key, value in old.items() if key not in (*_COMMENTARY, "proof")}
        statuses = {old.get("status"), new["status"]}
        if len(statuses) > 1 and statuses & _STATUSES_OF_COMMENTARY:
            old.pop("status", None)
            self.verdict_differs = True
            headline = verdict(self._contents.assessment).headline
            self.notes.append(
                Text(
                    "The package's verdict was not compared. This build's is: {headline}",
                    headline=headline,
                )
            )
        translated = result_json(self._contents.assessment, self._other_language)
        yield from self._comparison.differences(old, new, translated)

    def _note_findings(self, old: list[Any], new: list[Any]) -> None:
        """Review rules grow from release to release, so another list is told but is no failure."""
        was, now = (
            {f"{one['code']} ({one['cell'] or '-'})"[:80] for one in listed}
            for listed in (old, new)
        )
        if added := some(sorted(now - was)):
            self.notes.append(Text("Findings that the package lacks: {names}", names=added))
        if gone := some(sorted(was - now)):
            self.notes.append(Text("Findings that are no longer raised: {names}", names=gone))

    def _workbook(self, name: str, old: bytes, new: bytes) -> Iterator[Text]:
        sizes = (sum(map(len, read_archive(book).members.values())) for book in (old, new))
        if _swollen(*sizes):
            yield Text("is far larger than the input gives")
            return
        was, now = _own_cells(old, name), _own_cells(new, name)
        if self._is_workbook:
            for cell in sorted(cell for cell in {*was, *now} if was.get(cell) != now.get(cell)):
                yield Text("{place} does not follow from the input", place=cell)
        kept, due = (set(answers_in(read_book(book, name))[0]) for book in (old, new))
        for answer in sorted(kept - due):
            yield Text("{place} does not follow from the input", place=mapping_line(answer))
        sheets = {cell.sheet for cell in now} if self._is_workbook else set()
        yield from self._figures(
            *(self._find(figures.workbook_grids(b, sheets)) for b in (old, new))
        )

    def _figures(self, old: figures.Figures, new: figures.Figures) -> Iterator[Text]:
        self.figures += sum(len(found) for place, found in old.items() if place in new)
        return figures.figure_differences(old, new, self._comparison.noise)

    def _find(self, grids: Iterable[figures.Grid]) -> figures.Figures:
        return figures.find_figures(grids, self._ids, self._contents.language)

    @cached_property
    def _is_workbook(self) -> bool:
        """Whether the filled workbook is the user's own file, and not one that lopa wrote."""
        try:
            return read_book(self._recipe.content, self._recipe.name).format in ("xlsx", "xlsm")
        except InputError:
            return False

    @cached_property
    def _ids(self) -> set[str]:
        found = self._contents.assessment
        ids = {item.id for item in found.sifs} | {item.id for item in found.hazards}
        ids |= {item.id for item in found.layers} | {item.id for item in found.categories}
        ids |= {item.name for item in found.consequences} | {item.row.id for item in found.rows}
        # A bare number in a row may as well be a rank or a figure.
        return {" ".join(name.split()) for name in ids if any(map(str.isalpha, name))}

    @cached_property
    def _report_figures(self) -> figures.Figures:
        pages = (content for name, content in self._fresh.items() if name.endswith(".html"))
        return self._find(grid for page in pages for grid in figures.page_grids(page))

    @cached_property
    def _translated_tables(self) -> dict[str, bytes]:
        return csv_tables(self._contents.assessment, self._other_language)


def _swollen(packaged: int, fresh: int) -> bool:
    return packaged > 4 * fresh + _SLACK_BYTES


def _own_cells(workbook: bytes, name: str) -> dict[Cell, str]:
    """The cells of a filled workbook that lopa did not write."""
    return {
        Cell(sheet.name, row, column): content.text
        for sheet in read_book(workbook, name).sheets
        if not is_answers_sheet(sheet)
        for row, cells in sheet.rows.items()
        for column, content in cells.items()
    }
