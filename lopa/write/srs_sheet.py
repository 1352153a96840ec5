"""A copy of the user's workbook with an SRS sheet to fill in."""

from collections.abc import Sequence

from lopa.language import Language
from lopa.model.study import Study
from lopa.reader.build.sheets.choices import EVERY
from lopa.reader.build.sheets.columns import SRS
from lopa.reader.cells.archive import damage_refused
from lopa.reader.cells.detection import open_xlsx, read_every_cell
from lopa.write.filled.conversion import converted
from lopa.write.template import write_workbook
from lopa.write.xlsx.entries import Encoder
from lopa.write.xlsx.new_sheet import NewSheet
from lopa.write.xlsx.sheet_list import Workbook
from lopa.write.xlsx.styles import BODY, HEADING, REMARK
from lopa.write.xlsx.widths import row_height

_WIDTHS = {"prose": 30, "list": 22, "name": 22}
_FOR_A_NUMBER = 18
_HELP_ROW, _HEADER_ROW = 1, 2


def with_srs_sheet(
    source: bytes, study: Study, sifs: Sequence[str], say: Language
) -> tuple[bytes, str]:
    """The workbook with one more sheet, which has a row for each of these SIFs; and its suffix."""
    name = study.file
    if not study.sheets:
        source, name = write_workbook(study, say), "study.xlsx"
    with damage_refused():
        reader = (
            open_xlsx(source, name) or converted(read_every_cell(source, name), study.sheets)[0]
        )
        workbook = Workbook.of(reader)
        has_common = any(not row.sif for row in study.specifications)
        common = [] if has_common else EVERY.listed(say.code)
        workbook.sheets.add(_sheet([*common, *sifs], say, Encoder(workbook.styles)))
        return workbook.saved()


def _sheet(names: list[str], say: Language, encode: Encoder) -> NewSheet:
    """Each column's explanation stands above its header."""
    sheet = NewSheet(SRS.name.spelling(say.code), frozen_rows=_HEADER_ROW)
    columns = [column for column in SRS.columns if column.written]
    explained = REMARK._replace(wrap=True)
    for at, column in enumerate(columns, 1):
        width = sheet.widths[at] = _WIDTHS.get(column.kind, _FOR_A_NUMBER)
        top = (
            (_HELP_ROW, say(column.help), explained),
            (_HEADER_ROW, column.header.spelling(say.code), HEADING),
        )
        for row, text, look in top:
            sheet.rows.setdefault(row, {})[at] = encode.cell(text, look)
            height = row_height(text, width - 2, look.size)
            sheet.heights[row] = max(sheet.heights.get(row, 0), height)
        for row, name in enumerate(names, _HEADER_ROW + 1):
            # A long name alone in its row would be taken for a remark.
            typed = {"sif": name, "description": "?" if " " in name else None}.get(column.key)
            sheet.rows.setdefault(row, {})[at] = encode.cell(typed, BODY)
    return sheet
