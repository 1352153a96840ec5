"""The steps of filling one sheet of the user's: lay out, place, write, and fit to the page."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from lopa.analysis.bowtie_results import NodeResult, RowResult
from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.sheet_reading import SheetReading
from lopa.model.text import Text
from lopa.reader.cells.grid import Sheet, Span
from lopa.reader.cells.sheet_xml import SheetXml
from lopa.reader.cells.xlsx import SheetEntry
from lopa.write.filled.block import BlockColumn, ResultBlock, lay_out, numbered
from lopa.write.filled.row_results import RowResults
from lopa.write.filled.user_sheet import OwnResult, UserSheet
from lopa.write.live.ledger import GUARD, VALUE, Formulas, Ledger
from lopa.write.live.row_formulas import RowFormulas, SummedColumn
from lopa.write.live.watch import Beside
from lopa.write.xlsx.addresses import ROW, on_sheet, reference
from lopa.write.xlsx.filters import FilteredTable, ResultExtent, fit_filter
from lopa.write.xlsx.placement import drawings_on
from lopa.write.xlsx.printing import grow_print_area, set_up_pages
from lopa.write.xlsx.sheet_list import FILTER, Workbook


class Filling:
    """A sheet of the user's, read and cleared of lopa's earlier cells."""

    def __init__(
        self,
        workbook: Workbook,
        entry: SheetEntry,
        text: SheetXml,
        sheet: Sheet,
        reading: SheetReading | None,
    ) -> None:
        self._workbook, self._entry = workbook, entry
        self.text, self.sheet, self.reading = text, sheet, reading
        self.beside = Beside()
        self._rows: Sequence[RowResult] = ()
        self._block: ResultBlock | None = None
        self._editor = UserSheet(text, self.sheet, workbook.styles)
        self._tables = [
            FilteredTable(workbook.package, part, self._editor.vacated)
            for part in workbook.reader.archive.related(entry.part, "table")
        ]

    def place(
        self,
        rows: Sequence[RowResult],
        nodes: Sequence[NodeResult],
        results: RowResults,
        language: Language,
        sortable: bool,
    ) -> None:
        """Lay out the results of these rows and nodes, and find room for them."""
        if not (self.reading and (rows or nodes)):
            return
        block = lay_out(self.reading, rows, nodes, results, language)
        self._rows, self._block = rows, numbered(block, language) if sortable else block
        objects = [span for table in self._tables for span in table.taken]
        objects += drawings_on(self._workbook.reader.archive, self._entry.part)
        slots = [slot.cell[1:] for slot in self.reading.slots]
        columns = self._editor.place(self._block, objects, slots)
        self.beside = Beside(columns, *(columns[-3:-1] if sortable else ()))

    def seat(self, live: RowFormulas, prefix: str) -> None:
        """Tell each live row where its results stand. `prefix` names this sheet in a formula."""
        if self._block is None:
            return
        rows, at = self._block.rows, self.beside.numbers
        numbers = Span(rows[0], at, rows[-1], at) if at else None
        groups: dict[int, tuple[list[object], dict[str, SummedColumn]]] = {}
        for place, column in zip(self.beside.columns, self._block.columns, strict=False):
            if column.spread:
                continue
            _, columns = groups.setdefault(id(column.records), (column.records, {}))
            columns[column.column.key or ""] = SummedColumn(prefix, place, numbers)
        for records, columns in groups.values():
            for number, row in zip(rows, map(live.live.get, map(id, records)), strict=False):
                if row:
                    row.number, row.columns = number, columns

    def write(
        self,
        results: RowResults,
        tag: str,
        language: Language,
        ledger: Ledger | None,
        states: Mapping[int, tuple[str, str]],
    ) -> None:
        """Put the sheet into the package, if anything on it changes."""
        if not (self._block or self.sheet.written.cells):
            return
        headings, header_rows = {}, []
        if self._block:
            self._editor.fill_own_cells(dict(self._own_results(results, ledger)))
            block = self._block
            live = list(_with_formulas(block, results.live) if results.live else block.columns)
            if states:
                formulas, lines = zip(*map(states.__getitem__, block.rows), strict=True)
                live[-1] = live[-1]._replace(formulas=formulas, inserts=lines)
            headings = self._editor.add_block(block._replace(columns=live), tag, language, ledger)
            header_rows = [bottom for _, bottom in self._block.headers]
        columns = ResultExtent(header_rows, headings, self.sheet.written.columns)
        for table in self._tables:
            spare = table.fit(columns, language(Text("Not used")))
            self._editor.put_away(table.span.first_row, spare)
        if self._block:
            self._fit_to_the_sheet(self._block, columns)
        self._workbook.package.put(self._entry.part, self._editor.xml())

    def _fit_to_the_sheet(self, block: ResultBlock, columns: ResultExtent) -> None:
        sheets, entry, frame = self._workbook.sheets, self._entry, self.text.frame
        is_table = self.reading is not None and list(self.reading.headers) == block.headers
        if is_table and (span := fit_filter(frame, columns)):
            sheets.set_own(entry.element, FILTER, on_sheet(entry.name) + reference(span, "$"))
        grow_print_area(sheets, entry, columns)
        header = block.headers[0] if is_table and len(block.headers) == 1 else None
        last = max([self.beside.columns[-1], *set().union(*self.sheet.rows.values())])
        set_up_pages(sheets, entry, frame, last, header)

    def _own_results(
        self, results: RowResults, ledger: Ledger | None
    ) -> Iterator[tuple[tuple[int, int], OwnResult]]:
        """The results for the empty cells of the sheet's own columns, by row and column."""
        slots = self.reading.slots if self.reading else ()
        by_cell: dict[Cell, list[RowResult]] = defaultdict(list)
        for result in self._rows if slots else ():
            by_cell[result.row.cell].append(result)
        for slot in slots:
            # A row that gives a result for each category fills a cell only if they all agree.
            own = by_cell[slot.row_cell]
            found = {results.own_result(each, slot.kind) for each in own}
            if len(found) != 1:
                continue
            value, formula = found.pop(), ""
            if ledger and results.live:
                formula = results.live.formula(own[0], slot.kind) if len(own) == 1 else GUARD
                if VALUE in formula:
                    formula = (
                        "" if value is None else formula.replace(VALUE, ledger.constant(value))
                    )
                formula = formula.replace(ROW, str(slot.row_cell.row))
            if formula or value is not None:
                yield slot.cell[1:], OwnResult(value, formula)


def _with_formulas(block: ResultBlock, live: RowFormulas) -> Iterator[BlockColumn]:
    """The block's columns. Those with the same records look them up only once."""
    followed: dict[int, list[Formulas]] = {}
    for column in block.columns:
        records, key = column.records, column.column.key
        if id(records) not in followed:
            followed[id(records)] = live.formulas(records, shared=bool(column.spread))
        formulas = [each.get(key, GUARD) for each in followed[id(records)]] if key else []
        yield column._replace(formulas=formulas and _in_place(formulas, block, column))


def _in_place(formulas: list[str], block: ResultBlock, column: BlockColumn) -> list[str]:
    """A column's formulas: none where it has no record, and each naming its record's own row."""
    if not all(column.records):
        formulas = [
            text if record else "" for text, record in zip(formulas, column.records, strict=True)
        ]
    if block.is_level:
        return formulas
    homes = (str(r.row.cell.row) if isinstance(r, RowResult) else "" for r in column.records)
    return [text.replace(ROW, home) for text, home in zip(formulas, homes, strict=True)]
