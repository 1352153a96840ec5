"""Checking a package that another build has worded and laid out in its own way.

Only its data is compared: the JSON result with a new analysis, the CSV tables with that result,
and the user's own cells with the input. Its documents get spot checks, and no more.
"""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from lopa.language import language
from lopa.model.cells import Cell
from lopa.model.problems import InputError
from lopa.model.text import Text
from lopa.package import spot_checks
from lopa.package.build import SUMMARY, TABLE_FOLDER, PackageContents
from lopa.package.csv_table import Record, write_table
from lopa.package.manifest import parse_json
from lopa.package.result_changes import ResultChange, changes, records_of
from lopa.package.result_comparison import Comparison
from lopa.package.same_build import RESULTS, is_oversized
from lopa.package.zip_file import read_archive
from lopa.reader.answers import answers_in
from lopa.reader.cells import read_book
from lopa.reader.cells.grid import Content
from lopa.reader.cells.seals import is_answers_sheet
from lopa.recipe import Recipe
from lopa.tables.index import TABLES, result_json
from lopa.tables.question_table import mapping_line

_STATUSES_OF_COMMENTARY = {"provisional", "violations"}
"""They follow from questions and findings, which each build raises in its own way."""
_MOST_FAULTS = 200
_SAME_IN_EVERY_BUILD = ("format", "file", "what_if")


class OtherBuild:
    """The members of such a package, beside what this build makes of its input."""

    def __init__(
        self, recipe: Recipe, packaged: dict[str, bytes], contents: PackageContents
    ) -> None:
        self._recipe = recipe
        self._packaged = packaged
        self._contents = contents
        self._fresh = contents.members
        self.assessment = contents.assessment
        other = language("ru" if contents.language.code == "en" else "en")
        self._translated = result_json(contents.assessment, other)
        self.results = recipe.stem + RESULTS
        self.changes: list[ResultChange] = []
        """How the packaged results depart from a new analysis; known after `disagreements`."""

    @cached_property
    def was(self) -> Record:
        return dict(parse_json(self._packaged[self.results]))

    @cached_property
    def now(self) -> Record:
        return dict(parse_json(self._fresh[self.results]))

    def disagreements(self) -> Iterator[tuple[str, Text]]:
        """Each fault that a difference between builds cannot excuse, with its member."""
        stem = self._recipe.stem
        workbook = next(name for name in self._fresh if name.startswith(f"{stem}.filled."))
        checks = {
            self.results: self._check_results,
            workbook: self._check_workbook,
            f"{stem}.report.html": self._check_report,
        }
        for name, check in checks.items():
            if name not in self._packaged:
                faults = [Text("is missing")]
            elif is_oversized(len(self._packaged[name]), sum(map(len, self._fresh.values()))):
                faults = [Text("is far larger than the input gives")]
            else:
                try:
                    faults = list(islice(check(name), _MOST_FAULTS))
                except Exception:  # whatever a parser makes of a file that anybody may have written
                    faults = [Text("is damaged and cannot be read")]
            yield from ((name, fault) for fault in faults)
            if faults and name == self.results:
                return
        yield from self._check_tables()
        known = {*self._fresh, *self._tables, *self._pages, f"{stem}.model.xml", SUMMARY}
        for name in self._packaged:
            if name not in known:
                yield name, Text("was added: the input does not give it")

    def _check_results(self, name: str) -> Iterator[Text]:
        was, now = self.was, self.now
        for key in was.keys() - now.keys():
            yield Text("{place} does not follow from the input", place=key[:80])
        due = {key: now[key] for key in _SAME_IN_EVERY_BUILD}
        due["expected_damage"] = {one["id"]: one["expected_damage"] for one in was["categories"]}
        yield from Comparison().differences({key: was[key] for key in due}, due)
        self.changes = list(changes(was, now, self._translated))
        statuses = {was.get("status", now["status"]), now["status"]}
        if not self.changes and len(statuses) > 1 and not statuses & _STATUSES_OF_COMMENTARY:
            yield from Comparison().differences(was["status"], now["status"], "status")
        self._tables = {
            f"{TABLE_FOLDER}{key}.csv": write_table(records)
            for key in TABLES
            if (records := records_of(was, key))
        }
        # A table that the JSON lacks must not free the documents to say anything.
        self._stated = now | was

    def _check_tables(self) -> Iterator[tuple[str, Text]]:
        for name in self._fresh.keys() - self._tables.keys():
            if name.startswith(TABLE_FOLDER) and name in self._packaged:
                yield name, Text("does not agree with the package's own results")
        for name, due in self._tables.items():
            if name not in self._packaged:
                yield name, Text("is missing")
            elif self._packaged[name] != due:
                yield name, Text("does not agree with the package's own results")

    @cached_property
    def _pages(self) -> list[str]:
        """The report's first page, and the further pages whose names it holds."""
        stem = self._recipe.stem
        first = self._packaged.get(f"{stem}.report.html", b"")
        endings = [b".report.html", *re.findall(rb"\.report\.[0-9]+\.html", first)]
        pages = dict.fromkeys(stem + ending.decode() for ending in endings)
        return [page for page in pages if page in self._packaged]

    def _check_report(self, name: str) -> Iterator[Text]:
        pages = (self._packaged[page] for page in self._pages)
        pieces = [piece for page in pages for piece in spot_checks.page_pieces(page)]
        return spot_checks.against_results(pieces, self._stated, self._contents.language)

    def _check_workbook(self, name: str) -> Iterator[Text]:
        old, new = self._packaged[name], self._fresh[name]
        if is_oversized(
            *(sum(map(len, read_archive(book).members.values())) for book in (old, new))
        ):
            yield Text("is far larger than the input gives")
            return
        was, now = _own_cells(old, name), _own_cells(new, name)
        if self._input_is_workbook():
            for cell in sorted({*was, *now}):
                if not _same_cell(was.get(cell), now.get(cell)):
                    yield Text("{place} does not follow from the input", place=cell)
        kept, due = (set(answers_in(read_book(book, name))[0]) for book in (old, new))
        for answer in sorted(kept - due):
            yield Text("{place} does not follow from the input", place=mapping_line(answer))
        say = self._contents.language
        written = spot_checks.written_cells(old, was)
        yield from spot_checks.against_results(list(written.values()), self._stated, say)
        if not self.changes:
            fresh = spot_checks.written_cells(new, now)
            yield from spot_checks.against_workbook(written, fresh, {c.sheet for c in was}, say)

    def _input_is_workbook(self) -> bool:
        """Whether the filled workbook is the user's own file, and not one that lopa wrote."""
        try:
            return read_book(self._recipe.content, self._recipe.name).format in ("xlsx", "xlsm")
        except InputError:
            return False


def _same_cell(old: Content | None, new: Content | None) -> bool:
    if old is None or new is None:
        return False
    # In some filled workbooks of release 0.1.0, a formula's 0 reads as never calculated.
    return old.text == new.text or (old.kind == "uncalculated" and new.number == 0)


def _own_cells(workbook: bytes, name: str) -> dict[Cell, Content]:
    """The cells of a filled workbook that lopa did not write."""
    return {
        Cell(sheet.name, row, column): content
        for sheet in read_book(workbook, name).sheets
        if not is_answers_sheet(sheet)
        for row, cells in sheet.rows.items()
        for column, content in cells.items()
    }
