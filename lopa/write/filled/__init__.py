"""The user's workbook with the results in it. Only the parts that must change are changed."""

from collections import defaultdict
from functools import cache, partial

from lopa.analysis.assessment import Assessment
from lopa.analysis.results import NodeResult, RowResult
from lopa.language import Language
from lopa.model.layout import SheetReading
from lopa.model.text import Text
from lopa.reader.answers import Line, is_answers_sheet, lines_of
from lopa.reader.cells import seals
from lopa.reader.cells.archive import damage_refused
from lopa.reader.cells.budget import Budget
from lopa.reader.cells.detection import open_xlsx, read_every_cell
from lopa.reader.cells.grid import Sheet
from lopa.reader.cells.sheet_xml import SheetXml
from lopa.reader.cells.xlsx import SheetEntry, XlsxReader
from lopa.reader.mapping import name_key
from lopa.write.filled.answers_sheet import answers_sheet, kept_answers
from lopa.write.filled.block import lay_out
from lopa.write.filled.conversion import converted
from lopa.write.filled.earlier import Workbook, retire
from lopa.write.filled.result_sheets import result_sheets
from lopa.write.filled.row_results import RowResults
from lopa.write.filled.user_sheet import UserSheet
from lopa.write.xlsx.entries import Encoder
from lopa.write.xlsx.package import Package
from lopa.write.xlsx.placement import objects_on
from lopa.write.xlsx.sheet_list import SheetList, free_name
from lopa.write.xlsx.styles import Styles


def fill_workbook(
    source: bytes, assessment: Assessment, language: Language, values_only: bool = False
) -> tuple[bytes, str]:
    """The filled workbook and its suffix. The same input gives the same bytes."""
    study = assessment.study
    with damage_refused():
        reader = open_xlsx(source, study.file)
        if reader is None:
            book = read_every_cell(source, study.file)
            reader, names = converted(book, study.sheets), [sheet.name for sheet in book.sheets]
        else:
            names = [entry.name for entry in reader.entries()]
        return _Filler(reader, assessment, language).fill(names)


class _Filler:
    def __init__(self, reader: XlsxReader, assessment: Assessment, language: Language) -> None:
        package = Package(reader.archive, reader.part)
        sheets = SheetList(package, reader.part, reader.workbook)
        styles = Styles(package, reader.part, sheets.namespace)
        self._workbook = Workbook(reader, package, sheets, styles)
        self._assessment = assessment
        self._language = language
        self._results = RowResults(assessment, language)
        self._rows: dict[str, list[RowResult]] = defaultdict(list)
        self._nodes: dict[str, list[NodeResult]] = defaultdict(list)
        for result in assessment.rows:
            self._rows[result.row.cell.sheet].append(result)
        for hazard in assessment.hazards:
            for node in hazard.nodes:
                self._nodes[node.node.cell.sheet].append(node)

    def fill(self, names: list[str]) -> tuple[bytes, str]:
        """`names` are those by which the study knows the worksheets."""
        reader, package, sheets, styles = self._workbook
        readings = {reading.name: reading for reading in self._assessment.study.sheets}
        added = result_sheets(self._assessment, self._language, Encoder(styles))
        earlier, taken, has_formulas = [], [], False
        own: dict[str, SheetEntry] = {}
        answered: list[Line] = []
        for name, entry in zip(names, reader.entries(), strict=True):
            text = SheetXml(reader.archive.read(entry.part))
            has_formulas = has_formulas or text.has_formulas()
            if reader.is_result_sheet(entry, text):
                earlier.append(entry)
            elif kept := self._earlier_answers(entry, text, readings.get(name)):
                answered += lines_of(kept) or []
                sheets.remove(entry)
            else:
                own[name] = entry
                taken.append(entry.name)
                self._fill_sheet(entry, text, readings.get(name))
        if answers := kept_answers(self._assessment.study, cache(partial(self._cells, own))):
            added.append(answers_sheet(answers, answered, self._language, Encoder(styles)))
        retire(self._workbook, earlier, {free_name(s.name, taken) for s in added}, self._language)
        for sheet in added:
            sheets.add(sheet)
        if has_formulas and (earlier or any(reading.slots for reading in readings.values())):
            sheets.ask_recalculation()
        sheets.save()
        styles.save()
        return package.to_bytes(), ".xlsm" if reader.allows_macros() else ".xlsx"

    def _earlier_answers(
        self, entry: SheetEntry, text: SheetXml, reading: SheetReading | None
    ) -> Sheet | None:
        reader = self._workbook.reader
        if (reading and reading.role == "lopa") or not reader.may_be_filled(text):
            return None
        sheet = reader.sheet(entry, text, Budget())
        return sheet if is_answers_sheet(sheet) else None

    def _cells(self, entries: dict[str, SheetEntry], name: str) -> Sheet | None:
        """The user's own cells on the sheet that a mapping names so."""
        alike = (entry for known, entry in entries.items() if name_key(known) == name_key(name))
        entry = entries.get(name) or next(alike, None)
        if entry is None:
            return None
        reader = self._workbook.reader
        sheet = reader.sheet(entry, SheetXml(reader.archive.read(entry.part)), Budget())
        seals.remove(sheet, seals.find_written(sheet))
        return sheet

    def _fill_sheet(self, entry: SheetEntry, text: SheetXml, reading: SheetReading | None) -> None:
        reader, package, _, styles = self._workbook
        name = reading.name if reading else ""
        rows, nodes = self._rows.get(name, []), self._nodes.get(name, [])
        block = None
        if reading and (rows or nodes):
            block = lay_out(reading, rows, nodes, self._results, self._language)
        if reader.may_be_filled(text) or (reading and reading.slots):
            sheet = reader.sheet(entry, text, Budget())
        elif block:  # it matters only what stands to the right of the table
            sheet = reader.sheet(entry, text, Budget(), from_column=block.after + 1)
        else:
            return
        written = seals.find_written(sheet)
        seals.remove(sheet, written)
        if not (block or written.cells):
            return
        user_sheet = UserSheet(text, sheet, written, styles)
        if reading and block:
            user_sheet.fill_own_cells(self._own_results(reading, rows))
            tag = (
                self._language(Text("lopa, what-if")) if self._assessment.study.what_if else "lopa"
            )
            if self._assessment.questions:
                tag = self._language(Text("{tag}, provisional", tag=tag))
            user_sheet.add_block(block, objects_on(reader.archive, entry.part), tag, self._language)
        package.put(entry.part, user_sheet.xml())

    def _own_results(
        self, reading: SheetReading, rows: list[RowResult]
    ) -> dict[tuple[int, int], str | float]:
        by_cell: dict[object, list[RowResult]] = defaultdict(list)
        for result in rows if reading.slots else ():
            by_cell[result.row.cell].append(result)
        values = {}
        for slot in reading.slots:
            # A row that gives a result for each category fills a cell only if they all agree.
            found = {self._results.own_result(each, slot.kind) for each in by_cell[slot.row_cell]}
            if len(found) == 1 and (value := found.pop()) is not None:
                values[slot.cell.row, slot.cell.column] = value
        return values
