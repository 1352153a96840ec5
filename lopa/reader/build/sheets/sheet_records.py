"""The rows of a side sheet, each with its cells by the key of their column."""

import re
from collections.abc import Callable

from msgspec import Struct

from lopa.model.cells import Cell, Number
from lopa.model.sheet_reading import ColumnReading, SheetReading
from lopa.model.text import Text
from lopa.reader.build.records import HIDDEN_ROW, STRUCK_ROW, carry_down
from lopa.reader.build.sheets.form import Form, Header
from lopa.reader.build.sheets.headers import (
    HeaderRow,
    column_resembling,
    find_header,
    header_in,
    is_unit,
)
from lopa.reader.build.sheets.typed_cells import Heading
from lopa.reader.cells.grid import Content, Sheet
from lopa.reader.cells.merges import Entry, Grid
from lopa.reader.log import Log
from lopa.reader.values import (
    Names,
    Unreadable,
    is_blank,
    is_ditto,
    read_prose,
    read_text,
    split_tags,
)
from lopa.reader.values.cell_text import excerpt

_REMARK = re.compile(r"(?:notes?\b|nb\b|source:|прим\b|примечани|[*¹²³⁴⁵⁶⁷⁸⁹])|(?:\S+\s+){5}", re.I)


class SheetRecord(Struct):
    """A row. A value that cannot be read is logged, and comes back as blank."""

    sheet: str
    row: int
    headings: dict[str, Heading]
    entries: dict[str, Entry]
    log: Log
    named: set[str] = set()  # msgspec copies it
    """The keys whose cell holds a name, even one such as `No` that elsewhere says nothing."""

    def cell(self, key: str) -> Cell:
        if key in self.entries:
            return self.entries[key].cell
        heading = self.headings.get(key) or next(iter(self.headings.values()))
        return Cell(self.sheet, self.row, heading.cell.column)

    def content(self, key: str) -> Content | None:
        return self.entries[key].content if key in self.entries else None

    def has(self, key: str) -> bool:
        entry = self.entries.get(key)
        return entry is not None and (key in self.named or not is_blank(entry.content))

    def refuse(self, key: str, message: Text) -> None:
        self.log.refuse(self.cell(key), message)

    def require(self, *keys: str) -> bool:
        """Whether these cells are filled in; each that is not is refused."""
        empty = [key for key in keys if not self.has(key)]
        for key in empty:
            header = excerpt(self.headings[key].text)
            self.refuse(key, Text('this row has no "{header}"; fill it in', header=header))
        return not empty

    def _words(self, key: str, reader: Callable[[Content | None], str]) -> str:
        try:
            return reader(self.content(key))
        except Unreadable as error:
            self.refuse(key, error.message)
            return ""

    def prose(self, key: str) -> str:
        return self._words(key, read_prose) if self.has(key) else ""

    def name(self, key: str) -> str:
        if not self.has(key):
            return ""
        content = self.entries[key].content
        if content.kind == "date":
            message = Text(
                "Excel has turned this entry into the date {text}; format the cell as text and "
                "type it again",
                text=content.text,
            )
            self.refuse(key, message)
            return ""
        text = self._words(key, read_text)
        return content.text.strip() if text.startswith('"') else text

    def names(self, key: str, known: Names) -> tuple[str, ...]:
        """A list by commas, or by spaces where each word is a known name."""
        if not self.name(key):
            return ()
        found: list[str] = []
        for item in split_tags(self.entries[key].content.text):
            words = item.split()
            apart = len(words) > 1 and not known.find(item) and all(map(known.find, words))
            found += map(known.spell, words if apart else [item])
        return tuple(found)

    def number(self, key: str) -> Number | None:
        entry = self.entries.get(key)
        return self.headings[key].number(entry.content, entry.cell) if entry else None

    def choice(self, key: str) -> str | None:
        entry = self.entries.get(key)
        return self.headings[key].choice(entry.content, entry.cell) if entry else None


class SheetTable:
    """A sheet read as a header and rows."""

    def __init__(self, form: Form, sheet: Sheet, log: Log) -> None:
        self.form, self.sheet = form, sheet
        self.log = log.lenient() if form.advisory else log
        self.records: list[SheetRecord] = []
        self.headings: dict[str, Heading] = {}
        self._titles: dict[int, str] = {}
        self._header_row = 0
        self._keys: dict[int, str] = {}
        self._header_rows: list[tuple[int, int]] = []
        self._columns: list[ColumnReading] = []
        self._carried = [column.key for column in form.columns if column.carried]
        self._above: dict[str, Entry] = {}
        self._strays: set[int] = set()
        self._grid = Grid(sheet)
        header = find_header(form, sheet)
        if len(header.columns) > 1:
            self._read(header)
        elif sheet.rows:
            message = Text(
                "this sheet was not read, since no row has headers such as {headers}; "
                "add them if it belongs to the study",
                headers=[column.header.english for column in form.columns[:4]],
            )
            log.add("unread-sheet", "warning", Cell(sheet.name), message)

    @property
    def reading(self) -> SheetReading:
        found = bool(self._header_rows)
        return SheetReading(
            name=self.sheet.name,
            role=self.form.key if found else "ignored",
            meaning=self.form.purpose if found else Text("No header was found; not read."),
            columns=tuple(self._columns),
            headers=tuple(self._header_rows),
        )

    def _read(self, first: HeaderRow) -> None:
        usable = self._take_header(first)
        for row, cells in self.sheet.rows.items():
            if row <= self._header_rows[-1][1]:
                continue
            if repeated := self._repeated_header(row, cells):
                usable = self._take_header(repeated)
            elif usable and not self._is_left_out(row, cells):
                self._take_row(row)

    def _repeated_header(self, row: int, cells: dict[int, Content]) -> HeaderRow | None:
        titles = self._titles.values()
        if len([content for content in cells.values() if content.text in titles]) < 2:
            return None
        header = header_in(self.form, row, cells)
        whole = not header.missing(self.form) and 2 * len(header.columns) > len(titles)
        return header if whole else None

    def _take_header(self, header: HeaderRow) -> bool:
        """Adopt a header; False if rows cannot be read under it."""
        self._header_row = last = header.row
        self._titles = {at: content.text for at, content in self.sheet.rows[last].items()}
        below = self.sheet.rows.get(last + 1, {})
        units = {at: content.text for at, content in below.items() if not is_blank(content)}
        measured = {at for at, c in header.columns.items() if c.kind not in ("name", "list")}
        if units and units.keys() <= measured and all(map(is_unit, units.values())):
            last += 1
        else:
            units = {}
        self._header_rows.append((header.row, last))
        self.headings, self._strays = {}, set()
        for at, column in header.columns.items():
            cell = Cell(self.sheet.name, header.row, at)
            text = " ".join(f"{self._titles[at]} {f'({units[at]})' if at in units else ''}".split())
            if (earlier := self.headings.get(column.key)) is None:
                self.headings[column.key] = Heading(column, text, cell, self.log)
                self._columns.append(
                    ColumnReading(cell=cell, header=text, role=column.key, meaning=column.help)
                )
            elif column.kind != "prose":
                message = Text(
                    '"{header}" means the same as the header in {cell}; rename or remove one',
                    header=excerpt(text),
                    cell=earlier.cell,
                )
                self._log_of(column).refuse(cell, message)
        self._keys = {heading.cell.column: key for key, heading in self.headings.items()}
        for column in header.missing(self.form):
            message = Text(
                'this sheet has no column "{header}"; add it, or rename the sheet if it is '
                "not part of the study",
                header=column.header.spelling(self.language),
            )
            self.log.refuse(Cell(self.sheet.name, header.row, min(self._titles)), message)
        return not header.missing(self.form)

    @property
    def language(self) -> str:
        languages = [heading.language for heading in self.headings.values()]
        return "ru" if 2 * languages.count("ru") > len(languages) else "en"

    def _log_of(self, column: Header) -> Log:
        return self.log.lenient() if column.advisory else self.log

    def _is_left_out(self, row: int, cells: dict[int, Content]) -> bool:
        first = Cell(self.sheet.name, row, next(iter(cells)))
        known = [content for at, content in cells.items() if at in self._keys]
        if known and all(content.struck for content in known):
            self.log.add("struck-row", "warning", first, STRUCK_ROW)
            return True
        alone = len(cells) == 1 and cells[first.column]
        key = self._keys.get(first.column)
        continues = key and (self.form.by_key[key].carried or key == "inputs")
        if alone and _REMARK.match(alone.text) and not continues:
            message = Text("this row holds only a remark, and is left out")
            self.log.add("remark-row", "note", first, message)
            return True
        if row in self.sheet.hidden_rows:
            self.log.add("hidden-row", "warning", first, HIDDEN_ROW)
        return False

    def _take_row(self, row: int) -> None:
        entries: dict[str, Entry] = {}
        has_own = False
        for at, entry in self._grid.entries(row).items():
            key = self._keys.get(at)
            if key is None and not entry.carried:
                self._stray(entry.content, entry.cell)
            elif key and key != "notes":
                entries[key] = entry
                has_own = has_own or not (
                    entry.carried or key in self._carried or is_blank(entry.content)
                )
        for key in self._carried:
            if key in entries and key not in self._above and is_ditto(entries[key].content):
                del entries[key]  # it repeats nothing
        carry_down(entries, self._above, self._carried)
        if not has_own:
            return
        record = SheetRecord(self.sheet.name, row, self.headings, entries, self.log)
        for key, entry in entries.items():
            if entry.content.struck and self.form.by_key[key].kind != "prose":
                record.refuse(key, Text("this cell is struck through; clear it or restore it"))
        self.records.append(record)

    def _stray(self, content: Content, cell: Cell) -> None:
        """Report, once, a column that holds something and that the format does not know."""
        if cell.column in self._strays or is_blank(content):
            return
        self._strays.add(cell.column)
        title = excerpt(self._titles.get(cell.column, ""))
        place = cell._replace(row=self._header_row) if title else cell
        meant = column_resembling(self.form, title)
        if meant and meant.key not in self.headings and meant.kind != "prose":
            message = Text(
                'the column "{header}" is not known; if it is "{meant}", spell it so, and if '
                "not, give it a less similar name",
                header=title,
                meant=meant.header.spelling(self.language),
            )
            self._log_of(meant).refuse(place, message)
            return
        message = Text(
            'the column "{header}" is not part of this sheet\'s format, and is not used; '
            "the columns are: {known}",
            header=title or cell,
            known=[c.header.spelling(self.language) for c in self.form.columns if c.written],
        )
        numeric = any(
            re.match(r"[0-9.,]+(?![^\W\deE])", cells[cell.column].text)
            for row, cells in self.sheet.rows.items()
            if row >= cell.row and cell.column in cells
        )
        self.log.add("unknown-column", "warning" if numeric else "note", place, message)
        meaning = Text("Not part of the format; not used.")
        self._columns.append(
            ColumnReading(cell=place, header=title, role="ignore", meaning=meaning)
        )
