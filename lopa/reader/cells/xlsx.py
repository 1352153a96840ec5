"""Reads .xlsx and .xlsm files, transitional or strict."""

import re
from collections.abc import Iterable
from functools import cached_property, lru_cache
from itertools import compress, islice
from typing import NamedTuple, cast

from lopa.model import limits
from lopa.reader.cells import contents, seals
from lopa.reader.cells.archive import Archive, Element, is_true, local_name, parse_xml
from lopa.reader.cells.contents import Font, Runs, Style
from lopa.reader.cells.grid import Book, Content, Formula, Sheet
from lopa.reader.cells.sheet_xml import RowText, SheetXml, attributes, parse_range, to_end_of_cell
from lopa.reader.cells.size_guard import SizeGuard, add_merge, hide_columns

_USUAL_CELL = re.compile(
    rb'(?: s="([0-9]+)")?(?: t="(\w+)")?\s*(?:/>|>(<f[^<>]*(?:/>|>[^<]*</f>))?'
    rb"(?:<v>([^<&]*)</v>|<is><t(?: [^<>]*)?>([^<&\r]*)</t></is>)?</c>)\s*"
)
_SHARED_STRING = re.compile(rb'(?: s="([0-9]+)")? t="s"><v>([0-9]+)</v></c>')
_PREFIXES = re.compile(rb"<(/?)[\w.-]+:")
_FORMULA = re.compile(rb"<(?:[\w.-]+:)?f(?=[\s/>])([^<>]*)>([^<]*)")
_PLAIN_STRING = re.compile(r'<si><t(?: xml:space="preserve")?>([^<\r]*)</t></si>')
_STRINGS_OPENING = re.compile(rb'(?:<\?xml [^<>]*"(?i:UTF-8)"[^<>]*>)?\s*<sst [^<>]*>')
_MAY_HIDE = re.compile(rb'hidden|\sht=(?!"[1-9])')
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_ENTITY = re.compile(r"&[#\w]*;?")
_REMEMBERED_CELLS = 100_000
_PLAIN_STRINGS_BYTES = 2**25
"""A larger table of strings is read piece by piece, to bound the memory that it takes."""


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
        self._styles = _read_styles(archive, part)
        self._known: dict[bytes, Content | None] = {}
        """By a cell's text after its address, which most cells share with many others."""
        self._results: dict[tuple[bytes | None, ...], Content | None] = {}
        """The same for the cells of formulas, less the formula."""
        self._has_formulas = False
        """Whether any cell so far had one."""
        settings = self.workbook.find("{*}workbookPr")
        self._from_1904 = settings is not None and is_true(settings.get("date1904"))
        # Libraries that cannot calculate store 0 for every formula, and leave this mark.
        mark = self.workbook.find("{*}calcPr[@calcId='124519'][@fullCalcOnLoad='1']")
        self._zero_is_no_value = mark is not None

    @cached_property
    def _strings(self) -> list[str | Runs]:
        return _read_strings(self.archive, self.part)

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
                name = _unescape(element.get("name", ""))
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
        if not self.may_be_filled(text):
            return False
        top = Sheet(entry.name)
        self._read_rows(top, text, islice(text.rows_with_values(), seals.STAMP_ROWS), SizeGuard())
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
        known, xml = self._known, text.xml
        shared: dict[str, Formula] = {}
        for row in rows:
            columns, rests = text.cut(row)
            held = [known[rest] if rest in known else self._content(rest) for rest in rests]
            cells = cast(
                "dict[int, Content]", dict(compress(zip(columns, held, strict=True), held))
            )
            if len(cells) < len(held) and len(cells) < sum(map(bool, held)):
                raise ValueError("a cell is given twice")
            if self._has_formulas:
                for column, rest, content in zip(columns, rests, held, strict=True):
                    if (content is None or content.formula) and (found := _FORMULA.search(rest)):
                        sheet.formulas[row.number, column] = _formula(found, row, column, shared)
                        if content is None:
                            sheet.blank_formulas.add((row.number, column))
            budget.add_row(sheet, row.number, cells)
            opening = xml[row.start : row.cells_start]
            if _MAY_HIDE.search(opening) and _is_hidden_row(opening):
                sheet.hidden_rows.add(row.number)
            if len(cells) < len(held):  # cells with only a style would just take memory
                kept = [b"</" in rest for rest in rests]
                columns, rests = list(compress(columns, kept)), list(compress(rests, kept))
            sheet.stored[row.number] = columns, rests
        if list(sheet.rows) != sorted(sheet.rows):
            raise ValueError("rows are out of order")

    def _content(self, rest: bytes) -> Content | None:
        if shared := _SHARED_STRING.fullmatch(rest):  # most cells that are new to a large sheet
            text, look = self._strings[int(shared[2])], self._style(int(shared[1] or 0))
            content = contents.text_content(text, look)
        elif usual := _USUAL_CELL.fullmatch(rest):
            style, kind, formula, stored, inline = usual.groups()
            stored = inline if stored is None else stored
            if formula and (style, kind, stored) in self._results:
                return self._results[style, kind, stored]
            value = None if stored is None else stored.decode()
            content = self._decode(int(style or 0), (kind or b"n").decode(), value, bool(formula))
            if formula:
                self._results[style, kind, stored] = content
        else:
            content = self._unusual_content(rest)
        if len(self._known) < _REMEMBERED_CELLS:
            self._known[rest] = content
        return content

    def _unusual_content(self, rest: bytes) -> Content | None:
        cell = parse_xml(b"<c" + _PREFIXES.sub(rb"<\1", to_end_of_cell(rest)))
        item = cell.find("{*}is")
        value = cell.findtext("{*}v") if item is None else _string(item)
        has_formula = cell.find("{*}f") is not None
        return self._decode(int(cell.get("s") or 0), cell.get("t", "n"), value, has_formula)

    def _style(self, index: int) -> Style:
        return self._styles[index] if 0 <= index < len(self._styles) else Style()

    def _decode(
        self, index: int, kind: str, value: str | Runs | None, formula: bool
    ) -> Content | None:
        self._has_formulas |= formula
        style = self._style(index)
        if value is None or (value == "" and kind not in ("str", "inlineStr")):
            if kind == "e":
                return contents.error_content("", style, formula)
            return contents.uncalculated_content(style) if formula else None
        if not isinstance(value, str):
            return contents.text_content(value, style, formula)
        match kind:
            case "s" if (place := int(value)) >= 0:
                return contents.text_content(self._strings[place], style, formula)
            case "n" if formula and value == "0" and self._zero_is_no_value:
                return contents.uncalculated_content(style)
            case "n":
                return contents.number_content(float(value), style, formula, self._from_1904)
            case "str" | "inlineStr":
                return contents.text_content(_unescape(value), style, formula)
            case "b":
                return contents.boolean_content(is_true(value.strip()), style, formula)
            case "d":
                return contents.date_content(value, style, formula)
            case "e":
                return contents.error_content(value, style, formula)
        raise ValueError("a cell is of no known kind")


def _formula(
    found: re.Match[bytes], row: RowText, column: int, shared: dict[str, Formula]
) -> Formula:
    """A cell's formula. Of those that Excel shares, only the first has the text."""
    opening, text = found.groups()
    formula = Formula(_without_entities(text.decode(errors="replace")), row.number, column)
    if b"shared" not in opening:
        return formula
    index = attributes(opening).get("si", "")
    if text:
        shared[index] = formula
    return shared.get(index, formula)


def link_id(element: Element) -> str:
    """An element's `r:id`, in whichever namespace."""
    return next((str(value) for key, value in element.items() if str(key).endswith("}id")), "")


def _is_hidden_row(opening: bytes) -> bool:
    given = attributes(opening)
    return is_true(given.get("hidden")) or float(given.get("ht") or 1) == 0


def _read_styles(archive: Archive, workbook: str) -> list[Style]:
    for part in archive.related(workbook, "styles"):
        root = archive.tree(part)
        formats = contents.BUILT_IN_FORMATS | {
            int(entry.get("numFmtId", "0")): contents.number_format(entry.get("formatCode", ""))
            for entry in root.iterfind("{*}numFmts/{*}numFmt")
        }
        fonts = dict(enumerate(map(_font, root.iterfind("{*}fonts/*"))))
        return [
            Style(
                formats.get(int(style.get("numFmtId", "0")), ""),
                fonts.get(int(style.get("fontId", "0")), Font()),
            )
            for style in map(_fallback, root.iterfind("{*}cellXfs/*"))
        ]
    return []


def _fallback(element: Element) -> Element:
    """The element itself, or what it offers to programs that do not know its extension."""
    plain = element.find("{*}Fallback/*") if local_name(element) == "AlternateContent" else None
    return element if plain is None else plain


def _font(element: Element) -> Font:
    element = _fallback(element)
    strike, align = element.find("{*}strike"), element.find("{*}vertAlign")
    position = "" if align is None else align.get("val", "")
    return Font(
        contents.POSITIONS.get({"superscript": 1, "subscript": 2}.get(position, 0), "baseline"),
        strike is not None and is_true(strike.get("val", "1")),
    )


def _read_strings(archive: Archive, workbook: str) -> list[str | Runs]:
    strings: list[str | Runs] = []
    for part in archive.related(workbook, "sharedStrings")[:1]:
        if plain := _plain_strings(archive.read(part)):
            return plain
        for item in archive.stream(part, "{*}si"):
            strings.append(_string(item))
            if len(strings) > limits.CELLS:
                raise ValueError("more strings than cells")
    return strings


def _plain_strings(xml: bytes) -> list[str | Runs]:
    """The shared strings if each is a plain text, which needs no element of its own; else none."""
    opening = _STRINGS_OPENING.match(xml)
    if opening is None or len(xml) > _PLAIN_STRINGS_BYTES:
        return []
    pieces = _PLAIN_STRING.split(xml[opening.end() :].decode())
    if "".join(pieces[::2]).strip() != "</sst>":
        return []
    return [_unescape(_without_entities(text)) for text in pieces[1::2]]


def _without_entities(text: str) -> str:
    """The characters that `&amp;` and the like stand for."""
    return _ENTITY.sub(lambda found: _character(found[0]), text) if "&" in text else text


@lru_cache(maxsize=256)
def _character(entity: str) -> str:
    return parse_xml(f"<t>{entity}</t>".encode()).text or ""


def _string(item: Element) -> str | Runs:
    if len(item) == 1 and str((only := item[0]).tag).endswith("}t"):
        return _unescape(only.text or "")
    runs: list[tuple[str, Font | None]] = []
    for child in item:
        name = local_name(child)
        if name == "t":
            runs.append((_unescape(child.text or ""), None))
        elif name == "r":
            font = child.find("{*}rPr")
            text = _unescape(child.findtext("{*}t") or "")
            runs.append((text, None if font is None else _font(font)))
    return runs


def _unescape(text: str) -> str:
    """Text with the characters that XML cannot hold, which are stored as `_x0007_`."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
