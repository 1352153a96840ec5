"""The styles of an .ods file, as far as they bear on what a cell means."""

from functools import cache

from lopa.reader.cells.archive import Element, local_name
from lopa.reader.cells.contents import Font, Position, Style

_PARENTS = 50


@cache
def odf(name: str) -> str:
    """An OpenDocument name such as `table:name`, as lxml spells it."""
    prefix, _, local = name.partition(":")
    space = "datastyle" if prefix == "number" else prefix
    return f"{{urn:oasis:names:tc:opendocument:xmlns:{space}:1.0}}{local}"


class OdsStyles:
    """Named and automatic styles. Each is kept as its settings, which a child overrides."""

    def __init__(self) -> None:
        self._settings: dict[tuple[str, str], dict[str, str]] = {}
        self._formats: dict[str, str] = {}
        self._positive_formats: dict[str, str] = {}
        self._cells: dict[str, Style] = {}

    def add(self, container: Element) -> None:
        """Take in the styles of an `office:styles` or `office:automatic-styles` element."""
        for style in container:
            name = style.get(odf("style:name"), "")
            if style.tag == odf("style:style"):
                self._settings[style.get(odf("style:family"), ""), name] = _settings(style)
            elif str(style.tag).startswith(odf("number:")):
                self._formats[name] = _format_code(style)
                if (section := style.find(odf("style:map"))) is not None:
                    self._positive_formats[name] = section.get(odf("style:apply-style-name"), "")

    def cell(self, name: str) -> Style:
        """A cell's style."""
        if name not in self._cells:
            settings = self._inherited("table-cell", name)
            code = settings.get("data-style-name", "")
            code = self._formats.get(self._positive_formats.get(code, code), "")
            self._cells[name] = Style(code, _font(settings, Font()))
        return self._cells[name]

    def span(self, name: str, around: Font) -> Font:
        """The font of a piece of text within text of another font."""
        return _font(self._inherited("text", name), around)

    def hides_sheet(self, name: str) -> bool:
        """Whether a sheet of this style is hidden."""
        return self._inherited("table", name).get("display") == "false"

    def _inherited(self, family: str, name: str) -> dict[str, str]:
        settings: dict[str, str] = {}
        for _ in range(_PARENTS):
            if (own := self._settings.get((family, name))) is None:
                break
            settings = own | settings
            name = own.get("parent-style-name", "")
        return settings


def _settings(style: Element) -> dict[str, str]:
    settings = {
        str(key).rpartition("}")[2]: str(value)
        for element in (style, *style)
        for key, value in element.items()
    }
    lines = {settings.get(f"text-line-through-{word}") for word in ("style", "type")} - {None}
    if lines:  # either may be given alone
        settings["line"] = "none" if "none" in lines else "drawn"
    return settings


def _font(settings: dict[str, str], around: Font) -> Font:
    line = settings.get("line")
    shift = settings.get("text-position", "").split()
    return Font(
        _position(shift[0]) if shift else around.position,
        around.struck if line is None else line != "none",
    )


def _position(shift: str) -> Position:
    height = {"super": 1.0, "sub": -1.0}.get(shift) or float(shift.removesuffix("%"))
    return "superscript" if height > 0 else "subscript" if height < 0 else "baseline"


def _format_code(style: Element) -> str:
    """A number style as Excel would spell it."""
    kind = local_name(style)
    if kind in ("date-style", "time-style"):
        return "yyyy-mm-dd" if kind == "date-style" else "[h]:mm:ss"
    code = "".join(_format_piece(piece, kind == "percentage-style") for piece in style)
    return "" if code == "General" else code


def _format_piece(piece: Element, per_cent: bool) -> str:
    places = piece.get(odf("number:decimal-places"))
    count = min(int(places or 0), 30)
    digits = f"0.{'0' * count}" if count else "0"
    match local_name(piece):
        case "number" if places is None:
            return "General"
        case "number":
            return f"#,##{digits}" if piece.get(odf("number:grouping")) == "true" else digits
        case "scientific-number":
            return f"{digits}E+00"
        case "fraction":
            return "# ???/???"
        case "text-content":
            return "@"
        case "text" | "currency-symbol" if piece.text:
            quoted = '"{}"'.format(piece.text.replace('"', ""))
            return quoted.replace("%", '"%"').replace('""', "") if per_cent else quoted
    return ""
