"""Splices cells into the text of a user's worksheet, leaving all else as it is."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from copy import deepcopy

from msgspec import Struct

from lopa.model.cells import column_letters
from lopa.reader.cells.archive import Element, is_true, local_name
from lopa.reader.cells.sheet_xml import RowText, SheetXml, attributes, parse_range
from lopa.write.xlsx.addresses import ROW
from lopa.write.xlsx.entries import cell_start
from lopa.write.xlsx.zip_parts import add_child, child_in_order, in_blocks

_ORDER = (
    *("sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData", "sheetCalcPr"),
    *("sheetProtection", "protectedRanges", "scenarios", "autoFilter", "sortState"),
    *("dataConsolidate", "customSheetViews", "mergeCells", "phoneticPr", "conditionalFormatting"),
    *("dataValidations", "hyperlinks", "printOptions", "pageMargins", "pageSetup"),
)
_USUAL_WIDTH = 9.14
_ROW = ROW.encode()
_SPANS = re.compile(rb"""\sspans\s*=\s*(?:"[^"]*"|'[^']*')""")


class SheetEdit(Struct):
    """Changes to cells."""

    columns: range = range(0)
    rows: Collection[int] = ()
    """Like `columns`, those of the `added` cells."""
    added: Iterable[tuple[int, str]] = ()
    """Those rows in order, each with the XML of its added cells, with ROW for its number."""
    filled: dict[int, dict[int, str]] = {}
    """By row and column, the XML of cells from after their style, which stays as it is."""
    cleared: Mapping[int, Collection[int]] = {}
    """Cells whose values go."""
    vacated: Collection[int] = ()
    """Columns whose empty cells go, with their formatting."""


def edited_sheet(text: SheetXml, edit: SheetEdit) -> Iterator[bytes]:
    """A sheet's part in blocks, with the changes made."""
    before, after = text.with_rows([b"\0"]).split(b"\0")
    yield before
    yield from in_blocks(_edited_rows(text, edit), b"")
    yield after


def _edited_rows(text: SheetXml, edit: SheetEdit) -> Iterator[bytes]:
    """The rows of a sheet in pieces, with the changes made."""
    splicer = _Splicer(text, edit)
    position, added = text.start, iter(edit.added)
    waiting, xml = next(added, (0, ""))
    for number, row, is_new in _rows_to_edit(text, edit):
        if position < row.start:
            yield text.xml[position : row.start]
        yield splicer.row(number, None if is_new else row, xml if number == waiting else "")
        if number == waiting:
            waiting, xml = next(added, (0, ""))
        position = row.start if is_new else row.end
    yield text.xml[position : text.end]


def _rows_to_edit(text: SheetXml, edit: SheetEdit) -> Iterator[tuple[int, RowText, bool]]:
    """Each row to change; for one that the file lacks, the row before which it belongs."""
    wanted = sorted({*edit.rows, *edit.filled, *edit.cleared}, reverse=True)
    for row in text.rows():
        while wanted and wanted[-1] < row.number:
            yield wanted.pop(), row, True
        if not wanted:
            return
        if wanted[-1] == row.number:
            yield wanted.pop(), row, False
        elif edit.vacated and not text.ends_before(row, min(edit.vacated)):
            yield row.number, row, False
    end = RowText(0, text.end, text.end, text.end, text.end)
    for number in reversed(wanted):
        yield number, end, True


class _Splicer:
    def __init__(self, text: SheetXml, edit: SheetEdit) -> None:
        self._text = text
        self._edit = edit
        self._prefix = text.prefix.decode()

    def row(self, number: int, row: RowText | None, xml: str) -> bytes:
        text, edit = self._text, self._edit
        added = xml.encode().replace(_ROW, b"%d" % number)
        if row is None:
            opening = f'<{self._prefix}row r="{number}">'.encode()
        else:
            opening = _SPANS.sub(b"", text.xml[row.start : row.cells_start])
        only_added = not (edit.vacated or number in edit.filled or number in edit.cleared)
        if row and only_added and text.ends_before(row, edit.columns.start):
            left, right = text.xml[row.cells_start : row.cells_end], b""
        else:
            left, right = self._own_cells(number, text.cell_texts(row) if row else {}, opening)
        if row and row.cells_end < row.end:
            closing = text.xml[row.cells_end : row.end]
        else:
            opening, closing = opening.rstrip(b"/>") + b">", f"</{self._prefix}row>".encode()
        return b"".join((opening, left, added, right, closing))

    def _own_cells(
        self, number: int, cells: dict[int, bytes], opening: bytes
    ) -> tuple[bytes, bytes]:
        """A row's cells as edited: those left of the added ones, and those right of them."""
        edit = self._edit
        cleared = edit.cleared.get(number, ())
        for column in edit.vacated:
            if column in cleared or (column in cells and cells[column].count(b"<") == 1):
                cells.pop(column, None)
        changes = dict.fromkeys((column for column in cleared if column in cells), "/>")
        for column, xml in (changes | edit.filled.get(number, {})).items():
            style = self._style(cells.get(column), opening, column)
            cell = f'{cell_start(column, self._prefix)} s="{style}"{xml}'
            cells[column] = cell.replace(ROW, str(number)).encode()
        first, columns = edit.columns.start, sorted(cells)
        after = edit.columns.stop if number in edit.rows else first
        left = [cells[column] for column in columns if column < first]
        return b"".join(left), b"".join([cells[column] for column in columns if column >= after])

    def _style(self, cell: bytes | None, row_opening: bytes, column: int) -> int:
        """A cell's style; one that the file lacks has its row's, or else its column's."""
        if cell is not None:
            return int(attributes(cell).get("s") or 0)
        row = attributes(row_opening)
        if is_true(row.get("customFormat")):
            return int(row.get("s") or 0)
        group = _column_group(self._text.frame, column)
        return 0 if group is None else int(group.get("style") or 0)


def part_of(frame: Element, tag: str) -> Element:
    """A worksheet's child with this tag, made in its place if need be."""
    return child_in_order(frame, tag, _ORDER[: _ORDER.index(tag)])


def add_part(frame: Element, part: Element) -> None:
    """Add one more child to a worksheet, after those with the same tag."""
    earlier = _ORDER[: _ORDER.index(local_name(part)) + 1]
    frame.insert(max(n for n, each in enumerate(frame, 1) if local_name(each) in earlier), part)


def shown_width(frame: Element, column: int) -> float:
    """A column's width in digits; 0 if it is hidden."""
    group = _column_group(frame, column)
    if group is None:
        return _USUAL_WIDTH
    return 0 if is_true(group.get("hidden")) else float(group.get("width") or _USUAL_WIDTH)


def set_width(frame: Element, column: int, width: float | None, hidden: bool = False) -> None:
    """Give one column a width, or the sheet's usual one, cutting it out of any group."""
    groups = part_of(frame, "cols")
    if (group := _column_group(frame, column)) is not None:
        for edge, other, step in (("min", "max", -1), ("max", "min", 1)):
            if int(group.get(edge, "0")) != column:
                remainder = deepcopy(group)
                remainder.set(other, str(column + step))
                groups.append(remainder)
        groups.remove(group)
    if width is not None:
        place = str(column)
        group = add_child(groups, "col", min=place, max=place, width=f"{width:g}", customWidth="1")
        if hidden:
            group.set("hidden", "1")
    groups[:] = sorted(groups, key=lambda each: int(each.get("min", "0")))
    if not len(groups):
        frame.remove(groups)


def extend_dimension(frame: Element, row: int, column: int) -> None:
    """Make the sheet's stated extent reach this cell; some readers look no further."""
    dimension = frame.find("{*}dimension")
    if dimension is not None and (span := parse_range(dimension.get("ref", ""))):
        last = f"{column_letters(max(span.last_column, column))}{max(span.last_row, row)}"
        dimension.set("ref", f"A1:{last}")


def _column_group(frame: Element, column: int) -> Element | None:
    for group in frame.iterfind("{*}cols/{*}col"):
        if int(group.get("min", "0")) <= column <= int(group.get("max", "0")):
            return group
    return None
