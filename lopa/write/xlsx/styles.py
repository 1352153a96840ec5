"""How lopa's cells look, added to the end of a workbook's own styles."""

from typing import Literal, NamedTuple

from lopa.reader.cells.archive import Element, local_name, parse_xml, serialized
from lopa.write.xlsx.zip_parts import Package, add_child, child_in_order

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs")
_FONT_ORDER = (
    *("b", "i", "strike", "condense", "extend", "outline", "shadow", "u", "vertAlign"),
    *("sz", "color", "name", "family", "charset", "scheme"),
)
_FIRST_CUSTOM_FORMAT = 164
_PLAIN_STYLE = {"numFmtId": "0", "fontId": "0", "fillId": "0", "borderId": "0"}


class Look(NamedTuple):
    """A cell's formatting. Colours are RGB in hexadecimal."""

    format: str = ""
    size: int = 10
    bold: bool = False
    struck: bool = False
    colour: str = "000000"
    fill: str = ""
    rule: str = ""
    """The colour of a line under the cell."""
    align: Literal["general", "left", "center", "right"] = "general"
    vertical: Literal["top", "center", "bottom"] = "top"
    wrap: bool = False
    indent: bool = False
    underlined: bool = False


TITLE = Look(size=15, bold=True, colour="1F3864", vertical="center")
SUBTITLE = Look(size=12, bold=True, colour="1F3864", vertical="bottom")
REMARK = Look(size=9, colour="595959", wrap=True)
HEADING = Look(
    bold=True, colour="FFFFFF", fill="1F3864", align="center", vertical="center", wrap=True
)
BODY = Look(rule="D0D7E2", align="left", vertical="center", wrap=True, indent=True)
ADDED = BODY._replace(fill="F2F6FC")
"""Beside the user's own cells."""

Tone = Literal["good", "doubtful", "bad", "stale"]
TONES = {
    "good": ("1E6B34", "E6F4EA"),
    "doubtful": ("7A5200", "FFF4CE"),
    "bad": ("A61C1C", "FCE4E4"),
    "stale": ("595959", "E0E0E0"),
}


def toned(look: Look, tone: Tone | None) -> Look:
    """A look that backs up the words of a verdict with colour."""
    if tone is None:
        return look
    colour, fill = TONES[tone]
    return look._replace(colour=colour, fill=fill, bold=look.bold or tone == "bad")


class Styles:
    """The styles part. An entry that is there already is used again, so refilling adds none."""

    def __init__(self, package: Package, workbook_part: str, namespace: str) -> None:
        self._package = package
        empty = f'<styleSheet xmlns="{namespace}"/>'.encode()
        if parts := package.archive.related(workbook_part, "styles"):
            self._part, self._root = parts[0], package.archive.tree(parts[0])
        else:
            self._part, _ = package.add("styles", ("styles.xml", "lopaStyles.xml"), empty)
            self._root = parse_xml(empty)
        self._indices: dict[Look, int] = {}
        self._entries: dict[str, dict[object, int]] = {}
        self._add_defaults()
        name = self._root.find("{*}fonts/{*}font/{*}name")
        self._typeface = "Calibri" if name is None else name.get("val", "Calibri")

    def index(self, look: Look) -> int:
        """The number by which a cell takes this look."""
        if look not in self._indices:
            style = add_child(
                self._list("cellXfs"),
                "xf",
                numFmtId=str(self._format(look.format)),
                fontId=str(self._font(look)),
                fillId=str(self._fill(look.fill)),
                borderId=str(self._border(look.rule)),
                xfId="0",
                **{f"apply{name}": "1" for name in ("NumberFormat", "Font", "Fill", "Border")},
                applyAlignment="1",
            )
            alignment = add_child(style, "alignment", horizontal=look.align, vertical=look.vertical)
            if look.indent:
                alignment.set("indent", "1")
            if look.wrap:
                alignment.set("wrapText", "1")
            self._indices[look] = self._settle("cellXfs")
        return self._indices[look]

    def overlay(self, tone: Tone, code: str = "") -> int:
        """The number by which a conditional format takes a tone, and a number format."""
        colour, fill = TONES[tone]
        number = self._format(code)
        overlay = add_child(self._list("dxfs"), "dxf")
        font = add_child(overlay, "font")
        if tone == "bad":
            add_child(font, "b")
        add_child(font, "color", rgb=f"FF{colour}")
        if code:
            add_child(overlay, "numFmt", numFmtId=str(number), formatCode=code)
        pattern = add_child(add_child(overlay, "fill"), "patternFill", patternType="solid")
        for tag in ("fgColor", "bgColor"):
            add_child(pattern, tag, rgb=f"FF{fill}")
        return self._settle("dxfs")

    def save(self) -> None:
        """Put the styles into the package."""
        for entries in self._root:
            if local_name(entries) in _ORDER:
                entries.set("count", str(len(entries)))
        order_fonts(self._root)
        self._package.put(self._part, serialized(self._root))

    def _list(self, name: str) -> Element:
        return child_in_order(self._root, name, _ORDER[: _ORDER.index(name)])

    def _add_defaults(self) -> None:
        """Excel takes the first entries of each list for its defaults."""
        if not len(fonts := self._list("fonts")):
            font = add_child(fonts, "font")
            add_child(font, "sz", val="11")
            add_child(font, "name", val="Calibri")
        fills = self._list("fills")
        for pattern in ("none", "gray125")[len(fills) :]:
            add_child(add_child(fills, "fill"), "patternFill", patternType=pattern)
        if not len(borders := self._list("borders")):
            add_child(borders, "border")
        for name in ("cellStyleXfs", "cellXfs"):
            if not len(styles := self._list(name)):
                add_child(styles, "xf", **_PLAIN_STYLE)
        if not len(named := self._list("cellStyles")):
            add_child(named, "cellStyle", name="Normal", xfId="0", builtinId="0")

    def _settle(self, name: str) -> int:
        """The index of a list's newest entry, or of an equal one that then stands for it."""
        entries = self._list(name)
        if name not in self._entries:
            self._entries[name] = {
                _shape(each): place for place, each in enumerate(list(entries)[:-1])
            }
        place = self._entries[name].setdefault(_shape(entries[-1]), len(entries) - 1)
        if place < len(entries) - 1:
            del entries[-1]
        return place

    def _format(self, code: str) -> int:
        if not code:
            return 0
        formats = self._list("numFmts")
        numbers = {each.get("formatCode"): int(each.get("numFmtId", "0")) for each in formats}
        if code not in numbers:
            # Conditional formats have number formats too, which share these numbers.
            taken = [int(each.get("numFmtId", "0")) for each in self._root.iter("{*}numFmt")]
            numbers[code] = max([_FIRST_CUSTOM_FORMAT - 1, *taken]) + 1
            add_child(formats, "numFmt", numFmtId=str(numbers[code]), formatCode=code)
        return numbers[code]

    def _font(self, look: Look) -> int:
        font = add_child(self._list("fonts"), "font")
        for tag, wanted in (("b", look.bold), ("strike", look.struck), ("u", look.underlined)):
            if wanted:
                add_child(font, tag)
        add_child(font, "sz", val=str(look.size))
        add_child(font, "color", rgb=f"FF{look.colour}")
        add_child(font, "name", val=self._typeface)
        return self._settle("fonts")

    def _fill(self, colour: str) -> int:
        if not colour:
            return 0
        fill = add_child(self._list("fills"), "fill")
        add_child(add_child(fill, "patternFill", patternType="solid"), "fgColor", rgb=f"FF{colour}")
        return self._settle("fills")

    def _border(self, colour: str) -> int:
        border = add_child(self._list("borders"), "border")
        if colour:
            add_child(add_child(border, "bottom", style="thin"), "color", rgb=f"FF{colour}")
        return self._settle("borders")


def order_fonts(styles: Element) -> None:
    """Put the parts of each font in the order that Microsoft's validator asks for."""
    places = {name: place for place, name in enumerate(_FONT_ORDER)}
    for font in styles.iter("{*}font"):
        font[:] = sorted(font, key=lambda part: places.get(local_name(part), len(places)))


def _shape(entry: Element) -> object:
    return tuple((each.tag, frozenset(each.items())) for each in entry.iter())
