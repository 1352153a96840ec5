"""What becomes of the result sheets of an earlier analysis."""

import re
from collections.abc import Collection

from lopa.language import Language
from lopa.model.text import Text
from lopa.reader.cells import seals
from lopa.reader.cells.archive import Archive, part_key
from lopa.reader.cells.sheet_xml import SheetXml
from lopa.reader.cells.size_guard import SizeGuard
from lopa.reader.cells.xlsx import SheetEntry
from lopa.write.xlsx.chart import BAR_COLOUR
from lopa.write.xlsx.conditional import remove_rules
from lopa.write.xlsx.entries import Encoder
from lopa.write.xlsx.sheet_edit import SheetEdit, edited_sheet
from lopa.write.xlsx.sheet_list import Workbook
from lopa.write.xlsx.styles import REMARK, toned

_FORMULA = re.compile(rb"<((?:[\w.-]+:)?f)(?=[\s/>])[^<>]*?(?:/>|>([^<]*)</\1>)")
_MAY_HOLD_FORMULAS = ("sheets/", "charts/", "drawings/", "pivotcache/")


def retire(
    workbook: Workbook, earlier: list[SheetEntry], coming: Collection[str], language: Language
) -> None:
    """Remove these sheets, but keep and label each that the user has written on or refers to.

    A reference to a sheet whose name is among those `coming` will find the new one.
    """
    archive = workbook.reader.archive
    ours = {part_key(entry.part) for entry in earlier}
    others = [
        name
        for name in archive.zip.namelist()
        if any(folder in part_key(name) for folder in _MAY_HOLD_FORMULAS)
        and part_key(name).endswith(".xml")
        and part_key(name) not in ours
    ]
    for entry in earlier:
        if entry.name.startswith(seals.CHECKS):
            workbook.sheets.remove(entry)
            continue
        text = SheetXml(archive.read(entry.part))
        sheet = workbook.reader.sheet(entry, text, SizeGuard())
        stamp = seals.find_stamp(sheet)
        renewed = entry.name in coming
        needed = not renewed and workbook.sheets.is_referred_to(entry, others)
        if stamp and (needed or seals.is_edited(sheet, stamp) or _has_objects(archive, entry.part)):
            note = language(
                Text("OUT OF DATE. Kept because you wrote on this sheet or refer to it.")
            )
            text = _frozen(text)
            encode = Encoder(workbook.styles, text.prefix.decode())
            cell = encode.cell(f"{note} {stamp.digest}", toned(REMARK, "bad"))
            added = [(stamp.row, encode.start(stamp.column) + cell)]
            edit = SheetEdit(range(stamp.column, stamp.column + 1), [stamp.row], added)
            workbook.package.put(entry.part, edited_sheet(text, edit))
            if renewed:
                workbook.sheets.rename(entry, language(Text("Old {name}", name=entry.name)))
        else:
            workbook.sheets.remove(entry)


def _frozen(text: SheetXml) -> SheetXml:
    """A sheet with lopa's formulas turned to their values, since the cells they used will go."""
    remove_rules(text.frame, ())
    rows = _FORMULA.sub(_unless_ours, text.xml[text.start : text.end])
    return SheetXml(text.with_rows([rows]))


def _unless_ours(formula: re.Match[bytes]) -> bytes:
    """Excel spells out only the first of the formulas that it shares, so all of those go."""
    is_shared = b"shared" in formula[0].partition(b">")[0]
    return b"" if is_shared or seals.is_our_formula((formula[2] or b"").decode()) else formula[0]


def _has_objects(archive: Archive, part: str) -> bool:
    """Whether a sheet has comments, pictures or the like. Some programs add empty drawings."""
    return any(
        link.part in archive and (link.kind != "drawing" or _has_own_drawing(archive, link.part))
        for link in archive.relationships(part)
        if link.kind != "printerSettings"
    )


def _has_own_drawing(archive: Archive, drawing: str) -> bool:
    charts = (archive.read(chart).upper() for chart in archive.related(drawing, "chart"))
    return len(archive.tree(drawing)) > any(BAR_COLOUR.encode() in chart for chart in charts)
