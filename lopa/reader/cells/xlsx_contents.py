"""What the cells of an .xlsx file hold, by their XML, the styles and the shared strings."""

import re
from functools import cache, cached_property, lru_cache, partial

from lopa.model import limits
from lopa.reader.cells import contents
from lopa.reader.cells.archive import Archive, Element, is_true, local_name, parse_xml
from lopa.reader.cells.contents import Font, Runs, Style
from lopa.reader.cells.grid import Content
from lopa.reader.cells.sheet_xml import to_end_of_cell

_USUAL_CELL = re.compile(
    rb'(?: s="([0-9]+)")?(?: t="(\w+)")?\s*(?:/>|>(<f[^<>]*(?:/>|>[^<]*</f>))?'
    rb"(?:<v>([^<&]*)</v>|<is><t(?: [^<>]*)?>([^<&\r]*)</t></is>)?</c>)\s*"
)
_SHARED_STRING = re.compile(rb'(?: s="([0-9]+)")? t="s"><v>([0-9]+)</v></c>')
_PREFIXES = re.compile(rb"<(/?)[\w.-]+:")
_PLAIN_STRING = re.compile(r'<si><t(?: xml:space="preserve")?>([^<\r]*)</t></si>')
_STRINGS_OPENING = re.compile(rb'(?:<\?xml [^<>]*"(?i:UTF-8)"[^<>]*>)?\s*<sst [^<>]*>')
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_ENTITY = re.compile(r"&[#\w]*;?")
_PLAIN_STRINGS_BYTES = 2**25
"""A larger table of strings is read piece by piece, to bound the memory that it takes."""


class CellContents(dict[bytes, tuple[bytes, Content | None]]):
    """By a cell's text after its address, which most cells share with many others.

    A text is read when it is first looked up. It is given back beside its content, so that a sheet
    can keep one copy of it for all those cells.
    """

    def __init__(self, archive: Archive, part: str, workbook: Element) -> None:
        self._archive, self._part = archive, part
        self._style = cache(partial(_style_at, _read_styles(archive, part)))
        self._results: dict[tuple[bytes | None, ...], Content | None] = {}
        """The contents of the cells of formulas, by all but the formula."""
        self.has_formulas = False
        """Whether any cell so far had one."""
        self.are_short = True
        """Whether no text so far was past the limit."""
        settings = workbook.find("{*}workbookPr")
        self._from_1904 = settings is not None and is_true(settings.get("date1904"))
        # Libraries that cannot calculate store 0 for every formula, and leave this mark.
        mark = workbook.find("{*}calcPr[@calcId='124519'][@fullCalcOnLoad='1']")
        self._zero_is_no_value = mark is not None

    @cached_property
    def _strings(self) -> list[str | Runs]:
        return _read_strings(self._archive, self._part)

    def __missing__(self, rest: bytes) -> tuple[bytes, Content | None]:
        if shared := _SHARED_STRING.fullmatch(rest):  # most cells that are new to a large sheet
            style, place = shared.groups()
            content = contents.text_content(self._strings[int(place)], self._style(style))
        elif usual := _USUAL_CELL.fullmatch(rest):
            content = self._usual_content(*usual.groups())
        else:
            content = self._unusual_content(rest)
        if content and len(content.text) > limits.CELL_CHARACTERS:
            self.are_short = False
        found = self[rest] = rest, content
        return found

    def _usual_content(self, *pieces: bytes | None) -> Content | None:
        style, kind, formula, stored, inline = pieces
        stored = inline if stored is None else stored
        if formula and (style, kind, stored) in self._results:
            return self._results[style, kind, stored]
        value = None if stored is None else stored.decode()
        content = self._decode(int(style or 0), (kind or b"n").decode(), value, bool(formula))
        if formula:
            self._results[style, kind, stored] = content
        return content

    def _unusual_content(self, rest: bytes) -> Content | None:
        cell = parse_xml(b"<c" + _PREFIXES.sub(rb"<\1", to_end_of_cell(rest)))
        item = cell.find("{*}is")
        value = cell.findtext("{*}v") if item is None else _string(item)
        has_formula = cell.find("{*}f") is not None
        return self._decode(int(cell.get("s") or 0), cell.get("t", "n"), value, has_formula)

    def _decode(
        self, index: int, kind: str, value: str | Runs | None, formula: bool
    ) -> Content | None:
        self.has_formulas |= formula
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
                return contents.text_content(unescape(value), style, formula)
            case "b":
                return contents.boolean_content(is_true(value.strip()), style, formula)
            case "d":
                return contents.date_content(value, style, formula)
            case "e":
                return contents.error_content(value, style, formula)
        raise ValueError("a cell is of no known kind")


def _style_at(styles: list[Style], given: bytes | int | None) -> Style:
    index = int(given or 0)
    return styles[index] if 0 <= index < len(styles) else Style()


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
    return [unescape(without_entities(t)) if "&" in t or "_x" in t else t for t in pieces[1::2]]


def without_entities(text: str) -> str:
    """The characters that `&amp;` and the like stand for."""
    return _ENTITY.sub(lambda found: _character(found[0]), text) if "&" in text else text


@lru_cache(maxsize=256)
def _character(entity: str) -> str:
    return parse_xml(f"<t>{entity}</t>".encode()).text or ""


def _string(item: Element) -> str | Runs:
    if len(item) == 1 and str((only := item[0]).tag).endswith("}t"):
        return unescape(only.text or "")
    runs: list[tuple[str, Font | None]] = []
    for child in item:
        name = local_name(child)
        if name == "t":
            runs.append((unescape(child.text or ""), None))
        elif name == "r":
            font = child.find("{*}rPr")
            text = unescape(child.findtext("{*}t") or "")
            runs.append((text, None if font is None else _font(font)))
    return runs


def unescape(text: str) -> str:
    """Text with the characters that XML cannot hold, which are stored as `_x0007_`."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
