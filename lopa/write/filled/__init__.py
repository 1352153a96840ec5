"""The user's workbook with the results in it. Only the parts that must change are changed."""

from collections import defaultdict
from functools import partial

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import NodeResult, RowResult
from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.sheet_reading import SheetReading
from lopa.model.text import Text
from lopa.reader.cells import seals
from lopa.reader.cells.archive import damage_refused
from lopa.reader.cells.detection import open_xlsx, read_every_cell
from lopa.reader.cells.grid import Book, Sheet
from lopa.reader.cells.sheet_xml import SheetXml
from lopa.reader.cells.size_guard import SizeGuard
from lopa.reader.cells.xlsx import SheetEntry, XlsxReader
from lopa.reader.mapping import name_key
from lopa.write.filled.filling import Filling
from lopa.write.filled.result_page import Context
from lopa.write.filled.result_sheets import result_sheets, working_sheet
from lopa.write.filled.row_results import RowResults
from lopa.write.live.followed_numbers import Inputs
from lopa.write.live.ledger import NAMES, Ledger
from lopa.write.live.row_formulas import RowFormulas
from lopa.write.live.source import Source, UsedCells, mark_dependents, used_cells
from lopa.write.live.watch import Watch, watch_new_sheet
from lopa.write.live.working_sheet import WORKING, WorkingSheet
from lopa.write.xlsx.addresses import address, on_sheet
from lopa.write.xlsx.entries import Encoder
from lopa.write.xlsx.new_sheet import NewSheet
from lopa.write.xlsx.sheet_list import Workbook, free_name


def fill_workbook(
    source: bytes, assessment: Assessment, language: Language, values_only: bool = False
) -> tuple[bytes, str]:
    """The filled workbook and its suffix. The same input gives the same bytes.

    The results are formulas, live or guarded, unless they are to be `values_only`.
    """
    study = assessment.study
    with damage_refused():
        reader = open_xlsx(source, study.file)
        book, known = study.kept.book, []
        if reader is None:
            from lopa.write.filled.conversion import converted

            reader, names = converted(read_every_cell(source, study.file), study.sheets)
        else:
            names = [entry.name for entry in reader.entries()]
            known = book.sheets if isinstance(book, Book) and book.source == source else []
        return _Filler(reader, names, known, assessment, language, values_only).fill()


class _Filler:
    """Fills one workbook.

    `names` has the study's name for each worksheet, which differs in a converted file. The `known`
    sheets are read already.
    """

    def __init__(
        self,
        reader: XlsxReader,
        names: list[str],
        known: list[Sheet],
        assessment: Assessment,
        language: Language,
        values_only: bool,
    ) -> None:
        self._workbook = Workbook.of(reader)
        self._known = {sheet.name: sheet for sheet in known}
        styles = self._workbook.styles
        self._assessment = assessment
        self._language = language
        self._encode = Encoder(styles)
        self._earlier: list[SheetEntry] = []
        self._answered: list[Sheet] = []
        self._own: dict[str, SheetEntry] = {}
        self._fillings: dict[str, Filling] = {}
        self._has_formulas = False
        self._watched = used_cells(assessment.study)
        self._sort_sheets(names)
        self._taken = [entry.name for entry in self._own.values()]
        checks = free_name(seals.CHECKS, self._taken)
        self._ledger = None if values_only else Ledger(checks, language, self._encode)
        self._context = Context(language, styles, self._ledger, partial(_link_to, self._own))

    def fill(self) -> tuple[bytes, str]:
        _, package, sheets, _ = self._workbook
        study, ledger = self._assessment.study, self._ledger
        further = [*self._fill_own_sheets(), *self._answers_sheet()]
        titles = [sheet.name for sheet in further]
        added = [*result_sheets(self._assessment, self._context, self._taken, titles), *further]
        names: dict[str, str] = {}
        if ledger:
            checks, names = ledger.finish()
            added.append(checks)
            sheets.calculate_automatically()
        sheets.replace_names(NAMES, {})
        if self._earlier:
            from lopa.write.filled.earlier_results import retire

            retire(self._workbook, self._earlier, {sheet.name for sheet in added}, self._language)
        for sheet in added:
            sheets.add(sheet)
        sheets.replace_names((), names)
        if self._has_formulas and (self._earlier or any(sheet.slots for sheet in study.sheets)):
            sheets.ask_recalculation()
        package.remove_calculation_chain()
        return self._workbook.saved()

    def _answers_sheet(self) -> list[NewSheet]:
        """The sheet of the user's answers, if there are any."""
        study = self._assessment.study
        if not study.answers:
            return []
        from lopa.reader.answers import lines_of
        from lopa.write.filled.answers_sheet import READ_COLUMNS, answers_sheet, kept_answers

        answers = kept_answers(study, self._sheet_named)
        if not answers:
            return []
        earlier = [line for each in self._answered for line in lines_of(each) or []]
        sheet = answers_sheet(answers, earlier, self._language, self._encode)
        sheet.name = free_name(sheet.name, self._taken)
        if self._ledger:
            watch_new_sheet(sheet, READ_COLUMNS, self._ledger)
        return [sheet]

    def _sort_sheets(self, names: list[str]) -> None:
        """Tell the user's sheets from lopa's earlier ones, and read those that matter."""
        reader = self._workbook.reader
        readings = {reading.name: reading for reading in self._assessment.study.sheets}
        for name, entry in zip(names, reader.entries(), strict=True):
            text, reading = SheetXml(reader.archive.read(entry.part)), readings.get(name)
            if reader.is_result_sheet(entry, text):
                self._earlier.append(entry)
            elif kept := self._earlier_answers(entry, text, reading):
                self._answered.append(kept)
                self._workbook.sheets.remove(entry)
            else:
                self._own[name] = entry
                if name in self._watched or text.has_formulas() or reader.may_be_filled(text):
                    sheet = self._cells(entry, text)
                    self._fillings[name] = Filling(self._workbook, entry, text, sheet, reading)
                    self._has_formulas |= bool(sheet.formulas)

    def _fill_own_sheets(self) -> list[NewSheet]:
        """Write beside the rows and nodes. Gives the sheet behind the live results, if any."""
        assessment, language, ledger = self._assessment, self._language, self._ledger
        sources = self._sources() if ledger else {}
        live = None
        if ledger:
            has_slots = any(sheet.slots for sheet in assessment.study.sheets)
            live = RowFormulas(Inputs(assessment, sources), has_slots)
        results = RowResults(assessment, language, live)
        self._place(results, sources)
        working = self._working_sheet(live, ledger, sources) if live and ledger else None
        for name, filling in self._fillings.items():
            states = {}
            if live and ledger and name in self._watched:
                scales = live.inputs.scales[name]
                watch = Watch(sources[name], scales, ledger, self._encode, filling.beside)
                states = watch.add()
            filling.write(results, self._tag(), language, ledger, states)
        self._fillings.clear()
        return [working] if working else []

    def _working_sheet(
        self, live: RowFormulas, ledger: Ledger, sources: dict[str, Source]
    ) -> NewSheet | None:
        for name, source in sources.items():
            self._fillings[name].seat(live, source.prefix)
        name = free_name(self._language(WORKING), self._taken)
        working = WorkingSheet(self._assessment, live, ledger, name, self._language)
        return working_sheet(working, name, self._context)

    def _sources(self) -> dict[str, Source]:
        sources = {
            name: Source(each.sheet, each.reading, self._watched.get(name, UsedCells()))
            for name, each in self._fillings.items()
            if each.reading
        }
        defined = self._workbook.reader.workbook.iterfind("{*}definedNames/*")
        names = {name.get("name", "").lower(): name.text or "" for name in defined}
        mark_dependents(sources.values(), names, self._taken)
        return sources

    def _place(self, results: RowResults, sources: dict[str, Source]) -> None:
        rows: dict[str, list[RowResult]] = defaultdict(list)
        nodes: dict[str, list[NodeResult]] = defaultdict(list)
        for result in self._assessment.rows:
            rows[result.row.cell.sheet].append(result)
        for node in (node for hazard in self._assessment.hazards for node in hazard.nodes):
            nodes[node.node.cell.sheet].append(node)
        for name, filling in self._fillings.items():
            sortable = name in sources and sources[name].can_be_sorted and not nodes[name]
            filling.place(rows[name], nodes[name], results, self._language, sortable)

    def _tag(self) -> str:
        """What each heading of ours ends with."""
        tag = self._language(Text("lopa, what-if")) if self._assessment.study.what_if else "lopa"
        if self._assessment.questions:
            return self._language(Text("{tag}, provisional", tag=tag))
        return tag

    def _earlier_answers(
        self, entry: SheetEntry, text: SheetXml, reading: SheetReading | None
    ) -> Sheet | None:
        reader = self._workbook.reader
        if (reading and reading.role == "lopa") or not reader.may_be_filled(text):
            return None
        sheet = reader.sheet(entry, text, SizeGuard())
        return sheet if seals.is_answers_sheet(sheet) else None

    def _sheet_named(self, name: str) -> Sheet | None:
        """The user's own cells on the sheet that a mapping names so."""
        alike = (entry for known, entry in self._own.items() if name_key(known) == name_key(name))
        entry = self._own.get(name) or next(alike, None)
        return entry and self._cells(entry)

    def _cells(self, entry: SheetEntry, text: SheetXml | None = None) -> Sheet:
        """The user's own cells on a sheet, which is read only once."""
        if entry.name not in self._known:
            reader = self._workbook.reader
            text = text or SheetXml(reader.archive.read(entry.part))
            sheet = self._known[entry.name] = reader.sheet(entry, text, SizeGuard())
            sheet.written = seals.find_written(sheet)
            seals.remove(sheet, sheet.written)
        return self._known[entry.name]


def _link_to(sheets: dict[str, SheetEntry], cell: Cell) -> str | None:
    entry = sheets.get(cell.sheet)
    if entry is None or entry.hidden:
        return None
    return on_sheet(entry.name) + address(cell.row or 1, cell.column or 1)
