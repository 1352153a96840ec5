"""Writing changed cells and the change log into a copy of the user's file."""

import re
from collections import defaultdict
from collections.abc import Sequence

from lopa.changes.applied_steps import AppliedSteps
from lopa.changes.original import Original
from lopa.changes.precedents import text_at
from lopa.changes.recalculation import Cells
from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.study import Study
from lopa.model.text import Text
from lopa.reader import change_log
from lopa.reader.answers import lines_of
from lopa.reader.cells.detection import open_xlsx, read_every_cell
from lopa.reader.cells.grid import Content, Sheet, Span
from lopa.reader.cells.seals import is_answers_sheet, is_change_log
from lopa.reader.cells.sheet_xml import SheetXml
from lopa.reader.cells.xlsx import XlsxReader
from lopa.reader.change_log import LogLine
from lopa.reader.mapping import name_key
from lopa.write.filled.answers_sheet import answers_sheet, kept_answers
from lopa.write.filled.conversion import converted
from lopa.write.xlsx.entries import Encoder, ErrorValue, Value, escaped
from lopa.write.xlsx.new_sheet import NewSheet
from lopa.write.xlsx.sheet_edit import SheetEdit, edited_sheet, extend_dimension
from lopa.write.xlsx.sheet_list import Workbook
from lopa.write.xlsx.styles import BODY, HEADING, REMARK, TITLE
from lopa.write.xlsx.widths import column_width, row_height

_FORMULA = re.compile(r"<((?:[\w.-]+:)?f)(?:\s[^<>]*)?(?:/>|>[^<]*</\1>)")
_STYLE = re.compile(r'^ s="\d+"')
_LOG_WIDTHS = (17, 18, 22, 24, 24, 34, 50)
_WIDEST = 60


class CellWriter:
    """Writes one revision. A file of another format becomes an .xlsx with its values only."""

    def __init__(self, original: Original, say: Language) -> None:
        self._say = say
        self._sheets = {sheet.name: sheet for sheet in original.book.sheets}
        reader, names = _opened(original)
        self._entries = dict(zip(names, reader.entries(), strict=True))
        self._workbook = Workbook.of(reader)
        _, self._package, self._list, self._styles = self._workbook
        self._encode = Encoder(self._styles)

    def was_filled(self) -> bool:
        """Whether the file has result sheets of lopa's, which the reader leaves out."""
        return any(name not in self._sheets for name in self._entries)

    def write(self, applied: AppliedSteps, log: list[LogLine]) -> tuple[bytes, str]:
        """The revision and its suffix."""
        changed = applied.changed
        now = {sheet.name: sheet for sheet in changed.book.sheets}
        added = {**applied.added, **self._log_cells(log)}
        for name in dict.fromkeys(c.sheet for c in (*changed.typed, *changed.calculated, *added)):
            own = [_on(name, cells) for cells in (changed.typed, changed.calculated, added)]
            if name in self._entries:
                self._edit(name, *own)
            else:
                self._list.add(self._new_sheet(name, own[-1]))
        self._keep_answers(changed.study, now)
        if any(sheet.formulas for sheet in self._sheets.values()):
            self._list.ask_recalculation()
        self._package.remove_calculation_chain()
        return self._workbook.saved()

    def _edit(self, name: str, typed: Cells, calculated: Cells, added: Cells) -> None:
        part = self._entries[name].part
        text = SheetXml(self._package.read(part))
        prefix = text.prefix.decode()
        encode = Encoder(self._styles, prefix)
        rewritten = self._orphans(name, typed)
        rows = {cell.row for cell in (*calculated, *rewritten)}
        written = {row.number: text.cell_texts(row) for row in text.rows() if row.number in rows}
        filled: dict[int, dict[int, str]] = defaultdict(dict)
        for cell in {*calculated, *rewritten}:
            old = written.get(cell.row, {}).get(cell.column, b"").decode()
            formula = match[0] if (match := _FORMULA.search(old)) else ""
            if formula and cell in rewritten:
                formula = f"<{prefix}f>{escaped(rewritten[cell])}</{prefix}f>"
            stored = self._sheets[name].rows.get(cell.row, {}).get(cell.column)
            filled[cell.row][cell.column] = _result(formula, calculated.get(cell, stored), prefix)
        for cell, content in {**typed, **added}.items():
            filled[cell.row][cell.column] = _STYLE.sub("", encode.cell(_value(content)))
            extend_dimension(text.frame, cell.row, cell.column)
        self._package.put(part, edited_sheet(text, SheetEdit(filled=filled)))

    def _orphans(self, name: str, typed: Cells) -> dict[Cell, str]:
        """The cells that share a formula whose first cell is now typed over, each with its text.

        Excel keeps a shared formula's text in its first cell only.
        """
        formulas = ((Cell(name, *place), f) for place, f in self._sheets[name].formulas.items())
        return {
            cell: text_at(formula, cell)
            for cell, formula in formulas
            if Cell(name, formula.row, formula.column) in typed and cell not in typed
        }

    def _log_cells(self, log: list[LogLine]) -> Cells:
        say = self._say
        sheet = next(filter(is_change_log, self._sheets.values()), None)
        rows: list[Sequence[str]] = [
            line._replace(kind=change_log.KINDS.wordings[line.kind].spelling(say.code))
            for line in log
        ]
        if sheet is None:
            sheet = Sheet(self._list.free_name(change_log.NAME.spelling(say.code)))
            purpose = Text("What was decided on lopa's pages. Each saved revision adds its lines.")
            top = [[sheet.name], [f"{say(purpose)} {change_log.SIGN}"]]
            rows = [*top, change_log.HEADINGS[say.code], *rows]
        return {
            Cell(sheet.name, row, column): Content("text", text)
            for row, texts in enumerate(rows, max(sheet.rows, default=0) + 1)
            for column, text in enumerate(texts, 1)
        }

    def _new_sheet(self, name: str, cells: Cells) -> NewSheet:
        """A header and its rows; the log has a title and a remark above them."""
        texts: dict[int, dict[int, str]] = defaultdict(dict)
        for cell, content in cells.items():
            texts[cell.row][cell.column] = content.text if content else ""
        header = min(row for row in texts if len(texts[row]) > 1)
        sheet = NewSheet(name, frozen_rows=header)
        for column in texts[header]:
            fitting = column_width({row.get(column, "") for row in texts.values()}, "", _WIDEST)
            sheet.widths[column] = _LOG_WIDTHS[column - 1] if header > 1 else max(fitting, 14) + 2
        for row in sorted(texts):
            look = (TITLE, REMARK)[row - 1] if row < header else BODY if row > header else HEADING
            widths = {1: sum(sheet.widths.values())} if row < header else sheet.widths
            sheet.rows[row] = {
                c: self._encode.cell(_value(cells.get(Cell(name, row, c))), look) for c in widths
            }
            sheet.heights[row] = max(
                row_height(text, widths[c] - 2, look.size + 1) for c, text in texts[row].items()
            )
            if row < header:
                sheet.merged.append(Span(row, 1, row, len(sheet.widths)))
        return sheet

    def _keep_answers(self, study: Study, now: dict[str, Sheet]) -> None:
        by_key = {name_key(name): sheet for name, sheet in now.items()}
        answers = kept_answers(study, lambda name: now.get(name) or by_key.get(name_key(name)))
        if not answers:
            return
        earlier = []
        for sheet in filter(is_answers_sheet, self._sheets.values()):
            earlier += lines_of(sheet) or []
            self._list.remove(self._entries[sheet.name])
        self._list.add(answers_sheet(answers, earlier, self._say, self._encode))


def _opened(original: Original) -> tuple[XlsxReader, list[str]]:
    if reader := open_xlsx(original.content, original.name):
        return reader, [entry.name for entry in reader.entries()]
    return converted(read_every_cell(original.content, original.name), original.study.sheets)


def _on(sheet: str, cells: Cells) -> Cells:
    return {cell: content for cell, content in cells.items() if cell.sheet == sheet}


def _value(content: Content | None) -> Value:
    if content is None:
        return None
    if content.kind in ("error", "boolean"):
        return ErrorValue(content.text) if content.kind == "error" else bool(content.number)
    return content.text if content.number is None else content.number


def _result(formula: str, content: Content | None, prefix: str) -> str:
    """A cell that keeps its formula, with the value to show until Excel calculates it."""
    if content and content.kind == "uncalculated":
        return f">{formula}</{prefix}c>"
    value = _value(content)
    if isinstance(value, str | None):
        kind, stored = "e" if isinstance(value, ErrorValue) else "str", escaped(value or "")
    else:
        kind, stored = ("b", str(int(value))) if isinstance(value, bool) else ("n", repr(value))
    return f' t="{kind}">{formula}<{prefix}v>{stored}</{prefix}v></{prefix}c>'
