"""The text of an .xlsx worksheet, cut into rows and cells.

The cells are most of a file, and an XML tree of them takes twenty times its size. So they stay
text, cut by patterns, and only what stands around them is parsed as a tree. Reading and filling
share this view, and filling thereby leaves each cell of the user's as it was, byte for byte.
"""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache

from lxml import etree

from lopa.model.cells import Frozen, column_letters, column_number
from lopa.reader.cells.archive import parse_xml, serialized
from lopa.reader.cells.grid import Span

_PREFIX = rb"(?:[\w.-]{1,40}+:|)"
_SLASH = ord("/")
_SHEET_DATA = re.compile(rb"<(%ssheetData)(?=[\s/>])[^<>]*>" % _PREFIX)
_ATTRIBUTE = re.compile(rb"""\s([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_ROW_NUMBER = re.compile(rb"""\sr\s*=\s*["']\s*([0-9]+)""")
_LAST_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})[0-9]+"[^<>]*>(?:<v>[^<]*</v></c>|<is><t[^<]*</t></is></c>)?'
)
_WHOLE_CELL = re.compile(rb"[^<>]*+(?<=/)>|.*?</%sc\s*>" % _PREFIX, re.DOTALL)
_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,9})")
_DECLARED_ENCODING = re.compile(rb"""(?:\xef\xbb\xbf)?<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""")


class RowText(Frozen, frozen=True, gc=False):
    """A row, by its places in the worksheet's text."""

    number: int
    start: int
    cells_start: int
    cells_end: int
    end: int


class SheetXml:
    """A worksheet part. `frame` is its tree with `sheetData` left empty."""

    def __init__(self, xml: bytes) -> None:
        self.xml = xml = _plain(xml)
        opening = _SHEET_DATA.search(xml)
        if opening is None:
            raise ValueError("a worksheet has no sheetData")
        self.start = self.end = opening.end()
        if not opening[0].endswith(b"/>"):
            self.end = xml.rindex(b"</" + opening[1], self.start)
        self.frame = parse_xml(xml[: self.start] + xml[self.end :])
        self.prefix = opening[1].removesuffix(b"sheetData")
        prefix = re.escape(self.prefix)
        if self.prefix or xml.find(b"xmlns", self.start, self.end) >= 0 or _declares_twice(self):
            prefix = _PREFIX
        self._row = re.compile(rb'<%srow(?: r="([0-9]++)"|)(?=[\s/>])[^<>]*+>' % prefix)
        self._row_end = re.compile(rb"</%srow\s*+>" % prefix)
        self._value = re.compile(rb"<%s(?:v|f|is)[\s/>]" % prefix)
        self._cell = re.compile(rb'<%sc(?: r="([A-Z]{1,3}+)([0-9]++)"|)(?=[\s/>])' % prefix)

    def has_formulas(self) -> bool:
        """Whether any cell has a formula."""
        return self.xml.find(b"<%sf" % self.prefix, self.start, self.end) >= 0

    def rows(self) -> Iterator[RowText]:
        """Every row, in the file's order."""
        number, position = 0, self.start
        while row := self._next_row(position, number):
            yield row
            number, position = row.number, row.end

    def rows_with_values(self) -> Iterator[RowText]:
        """The rows that hold a value or a formula. Runs of other rows are skipped at once."""
        xml, number, position = self.xml, 0, self.start
        opening = b"<%srow " % self.prefix
        while found := self._value.search(xml, position, self.end):
            value = found.start()
            near = xml.rfind(opening, position, value)
            if near > position and _ROW_NUMBER.search(xml, near, xml.find(b">", near)):
                position = near
            while position <= value:
                row = self._next_row(position, number)
                if row is None or row.start > value:
                    raise ValueError("a value stands outside the rows")
                number, position = row.number, row.end
            yield row  # type: ignore[misc]

    def _next_row(self, position: int, previous: int) -> RowText | None:
        xml = self.xml
        opening = self._row.search(xml, position, self.end)
        if opening is None:
            return None
        given = opening if opening[1] else _ROW_NUMBER.search(opening[0])
        number = int(given[1]) if given else previous + 1
        start, inside = opening.span()
        if xml[inside - 2] == _SLASH:
            return RowText(number, start, inside, inside, inside)
        closing = self._row_end.search(xml, inside, self.end)
        if closing is None:
            raise ValueError("a row is not closed")
        return RowText(number, start, inside, *closing.span())

    def cut(self, row: RowText) -> tuple[Sequence[int], list[bytes]]:
        """Each cell's column, and each cell's text from after `<c r="A1"` up to the next cell."""
        pieces = self._cell.split(self.xml[row.cells_start : row.cells_end])
        letters, digits, rests = pieces[1::3], pieces[2::3], pieces[3::3]
        if digits.count(b"%d" % row.number) == len(digits):
            return _columns(*letters), rests
        columns = [0]
        for own_letters, own_digits, rest in zip(letters, digits, rests, strict=True):
            address = own_letters + own_digits if own_letters else b""
            columns.append(_unusual_column(address, rest, row.number, columns[-1]))
        return columns[1:], rests

    def cell_texts(self, row: RowText) -> dict[int, bytes]:
        """Each cell whole, by column; one that leaves its address unsaid is given it."""
        openings = self._cell.finditer(self.xml, row.cells_start, row.cells_end)
        texts = {}
        for opening, column, rest in zip(openings, *self.cut(row), strict=True):
            address = b""
            if not opening[1] and "r" not in attributes(rest):
                address = f' r="{column_letters(column)}{row.number}"'.encode()
            texts[column] = opening[0] + address + to_end_of_cell(rest)
        return texts

    def ends_before(self, row: RowText, column: int) -> bool:
        """Whether it is plain to see that a row has no cell in this column or past it."""
        last = _LAST_CELL.fullmatch(
            self.xml, max(self.xml.rfind(b"<c ", row.cells_start, row.cells_end), 0), row.cells_end
        )
        return last is not None and _column(last[1]) < column

    def with_rows(self, rows: Iterable[bytes]) -> bytes:
        """The part with these rows, and with `frame` as it is now."""
        data = next(self.frame.iterchildren("{*}sheetData"))
        data.text = "|"
        xml = serialized(self.frame)
        (place,) = (opening.end() for opening in _SHEET_DATA.finditer(xml))
        part = io.BytesIO()  # a join would hold every piece beside the whole
        part.write(xml[:place])
        part.writelines(rows)
        part.write(xml[place + 1 :])
        return part.getvalue()


def to_end_of_cell(rest: bytes) -> bytes:
    """A cell's text less what follows the cell in its row.

    >>> to_end_of_cell(b"><v>1</v></c> <extLst/>")
    b'><v>1</v></c>'
    """
    whole = None if rest.endswith(b"</c>") else _WHOLE_CELL.match(rest)
    return whole[0] if whole else rest


def attributes(tag: bytes) -> dict[str, str]:
    """The attributes of the first tag in a text, unescaped no further.

    >>> attributes(b'<row r="4" hidden="1">')
    {'r': '4', 'hidden': '1'}
    """
    found = _ATTRIBUTE.findall(tag.partition(b">")[0])
    return {name.decode(): (double or single).decode() for name, double, single in found}


def parse_range(reference: str) -> Span | None:
    """The cells of `A1` or `A1:B2`; None for anything else.

    >>> tuple(parse_range("$B$2:C5"))
    (2, 2, 5, 3)
    """
    first, _, last = reference.partition(":")
    start, end = _ADDRESS.fullmatch(first), _ADDRESS.fullmatch(last or first)
    if not (start and end):
        return None
    return Span(int(start[2]), column_number(start[1]), int(end[2]), column_number(end[1]))


@cache
def _column(letters: bytes) -> int:
    return column_number(letters.decode())


@lru_cache(maxsize=1024)
def _columns(*letters: bytes) -> tuple[int, ...]:
    return tuple(map(_column, letters))


def _unusual_column(given: bytes, rest: bytes, row: int, previous: int) -> int:
    address = given.decode() or attributes(rest).get("r")
    if address is None:
        return previous + 1
    span = parse_range(address.strip())
    if span is None or span.first_row != row:
        raise ValueError("a cell's address is not in its row")
    return span.first_column


def _declares_twice(sheet: SheetXml) -> bool:
    """Whether a cell could be spelled both with a prefix and without."""
    namespaces = list(sheet.frame.nsmap.values())
    return namespaces.count(etree.QName(sheet.frame).namespace or "") > 1


def _plain(xml: bytes) -> bytes:
    """The same XML in UTF-8, with no comment, instruction or CDATA, so that `<` opens a tag."""
    declared = _DECLARED_ENCODING.match(xml)
    if xml.startswith((b"\xff\xfe", b"\xfe\xff")):
        xml = re.sub(rb"^<\?xml[^>]*>", b"", xml.decode("utf-16").encode())
    elif declared and declared[1].lower() not in (b"utf-8", b"utf8"):
        return etree.tostring(parse_xml(xml), encoding="utf-8")
    # Most sheets have neither ! nor ?, and a search for one byte is many times quicker.
    has_marks = b"!" in xml or xml.find(b"?", xml.find(b">")) >= 0
    if has_marks and (b"<!" in xml or xml.find(b"<?", 5) >= 0):
        return re.sub(rb"(?s)<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)|<!\[CDATA\[(.*?)(?:]]>|\Z)",
                      _escaped_cdata, xml)  # fmt: skip
    return xml


def _escaped_cdata(match: re.Match[bytes]) -> bytes:
    text = match[1] or b""
    return text.replace(b"&", b"&amp;").replace(b"<", b"&lt;").replace(b">", b"&gt;")
