"""Reads .xlsx and .xlsm files, transitional or strict."""

import re
from collections.abc import Iterable
from functools import cached_property
from itertools import compress, islice
from typing import Any, NamedTuple

from lopa.model import limits
from lopa.reader.cells import seals
from lopa.reader.cells.archive import Archive, Element, is_true
from lopa.reader.cells.grid import Book, Content, Formula, Sheet, new_tuple
from lopa.reader.cells.sheet_xml import RowText, SheetXml, attributes, parse_range
from lopa.reader.cells.size_guard import SizeGuard, add_merge, hide_columns
from lopa.reader.cells.xlsx_contents import CellContents, unescape, without_entities

_FORMULA = re.compile(rb"<(?:[\w.-]+:)?f(?=[\s/>])([^<>]*)>([^<]*)")
_MAY_HIDE = re.compile(rb'h(?:idden|t=(?!"[1-9]))')


class SheetEntry(NamedTuple):
    """A worksheet as the workbook lists it."""

    name: str
    part: str
    hidden: bool
    element: Element


class XlsxReader:
    """The parts that all the sheets of a workbook share."""

    def __init__(self, archive: Archive, part: str) -> None:
        self.archive = archive
        self.part = part
        self.workbook = archive.tree(part)
        self._contents = CellContents(archive, part, self.workbook)

    @cached_property
    def _strings_have_sign(self) -> bool:
        parts = self.archive.related(self.part, "sharedStrings")
        return any(seals.SIGN in self.archive.read(part) for part in parts)

    def may_be_filled(self, text: SheetXml) -> bool:
        """False if it is plain that lopa has written nothing on this sheet."""
        return seals.SIGN in text.xml or self._strings_have_sign

    def entries(self) -> list[SheetEntry]:
        """The worksheets in their order; charts and macro sheets are left out."""
        links = {link.id: link for link in self.archive.relationships(self.part)}
        entries = []
        for element in self.workbook.iterfind("{*}sheets/{*}sheet"):
            link = links.get(link_id(element))
            if link is None and element.get("state") == "veryHidden":
                continue  # how Excel lists a module of an old workbook
            if link is None:
                raise ValueError("a sheet has no part")
            if link.kind == "worksheet":
                hidden = element.get("state", "visible") != "visible"
                name = unescape(element.get("name", ""))
                entries.append(SheetEntry(name, link.part, hidden, element))
        if len({entry.part for entry in entries}) < len(entries):
            raise ValueError("two sheets have one part")
        return entries

    def book(self) -> Book:
        """The cells of every worksheet but those of results, which can be large."""
        sheets, budget = [], SizeGuard()
        for entry in self.entries():
            text = SheetXml(self.archive.read(entry.part))
            if not self.is_result_sheet(entry, text):
                sheets.append(self.sheet(entry, text, budget))
                sheets[-1].comments = self._comments(entry)
        defined = self.workbook.iterfind("{*}definedNames/{*}definedName")
        names = {name.get("name", "").lower(): name.text or "" for name in defined}
        return Book(sheets, "xlsm" if self.allows_macros() else "xlsx", names)

    def _comments(self, entry: SheetEntry) -> dict[tuple[int, int], str]:
        """Excel keeps a plain copy of each threaded comment among these too."""
        return {
            (span.first_row, span.first_column): "".join(map(str, comment.itertext("{*}t")))
            for part in self.archive.related(entry.part, "comments")
            if part in self.archive
            for comment in self.archive.stream(part, "{*}comment")
            if (span := parse_range(comment.get("ref", "")))
        }

    def is_result_sheet(self, entry: SheetEntry, text: SheetXml) -> bool:
        """Whether lopa added this sheet."""
        rows = list(islice(text.rows_with_values(), seals.STAMP_ROWS))
        if not (rows and (seals.SIGN in text.xml[: rows[-1].end] or self._strings_have_sign)):
            return False
        top = Sheet(entry.name)
        self._read_rows(top, text, rows, SizeGuard())
        return seals.find_stamp(top) is not None

    def allows_macros(self) -> bool:
        """Whether Excel expects the suffix .xlsm."""
        types = self.archive.tree("[Content_Types].xml")
        return any("macroEnabled.main" in entry.get("ContentType", "") for entry in types)

    def sheet(
        self, entry: SheetEntry, text: SheetXml, budget: SizeGuard, from_column: int = 1
    ) -> Sheet:
        """The cells of one worksheet. Rows that end before `from_column` may be left out."""
        sheet = budget.new_sheet(entry.name, entry.hidden)
        if budget.cells + len(text.xml) // len(b"</v>") > limits.CELLS:
            budget.expect(sheet, text.xml.count(b"</%sv>" % text.prefix))
        rows = text.rows_with_values()
        if from_column > 1:
            rows = (row for row in rows if not text.ends_before(row, from_column))
        self._read_rows(sheet, text, rows, budget)
        for merge in text.frame.iterfind("{*}mergeCells/{*}mergeCell"):
            if span := parse_range(merge.get("ref", "")):
                add_merge(sheet, span)
        for group in text.frame.iterfind("{*}cols/{*}col"):
            if is_true(group.get("hidden")) or float(group.get("width", "1")) == 0:
                hide_columns(sheet, int(group.get("min", "1")), int(group.get("max", "0")))
        return sheet

    def _read_rows(
        self, sheet: Sheet, text: SheetXml, rows: Iterable[RowText], budget: SizeGuard
    ) -> None:
        known, look_up, xml = self._contents, self._contents.__getitem__, text.xml
        shared: dict[str, Formula] = {}
        for row in rows:
            columns, texts = text.cut(row)
            if not texts:
                continue
            rests, held = zip(*map(look_up, texts))  # noqa: B905  # a keyword would double its time
            if known.has_formulas:
                _add_formulas(sheet, row.number, zip(columns, rests, held, strict=True), shared)
            pairs: Iterable[Any] = zip(columns, held)  # noqa: B905
            if not all(held):
                pairs = compress(pairs, held)
                kept = [b"</" in rest for rest in rests]  # the others have only a style
                columns, rests = tuple(compress(columns, kept)), tuple(compress(rests, kept))
            cells: dict[int, Content] = dict(pairs)
            if len(cells) < len(held) and len(cells) < sum(map(bool, held)):
                raise ValueError("a cell is given twice")
            budget.add_row(sheet, row.number, cells, are_short=known.are_short)
            opening = xml[row.start : row.cells_start]
            if _MAY_HIDE.search(opening) and _is_hidden_row(opening):
                sheet.hidden_rows.add(row.number)
            sheet.stored[row.number] = columns, rests
        if list(sheet.rows) != sorted(sheet.rows):
            raise ValueError("rows are out of order")


def _add_formulas(
    sheet: Sheet,
    row: int,
    cells: Iterable[tuple[int, bytes, Content | None]],
    shared: dict[str, Formula],
) -> None:
    """Note a row's formulas. Of those that Excel shares, only the first has the text."""
    for column, rest, content in cells:
        if (content is None or content.formula) and (found := _FORMULA.search(rest)):
            opening, text = found.groups()
            formula = new_tuple(
                Formula, (without_entities(text.decode("utf-8", "replace")), row, column)
            )
            if b"shared" in opening:
                index = attributes(opening).get("si", "")
                if text:
                    shared[index] = formula
                formula = shared.get(index, formula)
            sheet.formulas[row, column] = formula
            if content is None:
                sheet.blank_formulas.add((row, column))


def link_id(element: Element) -> str:
    """An element's `r:id`, in whichever namespace."""
    return next((str(value) for key, value in element.items() if str(key).endswith("}id")), "")


def _is_hidden_row(opening: bytes) -> bool:
    given = attributes(opening)
    return is_true(given.get("hidden")) or float(given.get("ht") or 1) == 0
