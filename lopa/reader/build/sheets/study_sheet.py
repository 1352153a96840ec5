"""The Study sheet: keys down one column, and their values beside them."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from msgspec import Meta

from lopa.model.cells import Cell
from lopa.model.settings import Settings, bounds_of
from lopa.model.sheet_reading import ColumnReading, SheetReading
from lopa.model.study import FORMAT, About
from lopa.model.text import Text
from lopa.reader.build.sheets.form import Header, Wording, compact
from lopa.reader.build.sheets.headers import column_named, column_resembling
from lopa.reader.build.sheets.study_keys import (
    ABOUT,
    KEY,
    SETTINGS,
    SETTINGS_HEADING,
    STUDY,
    VALUE,
    VERSION,
)
from lopa.reader.build.sheets.typed_cells import Heading
from lopa.reader.cells.grid import Content, Sheet
from lopa.reader.log import Log
from lopa.reader.values import Unreadable, is_blank, read_prose
from lopa.reader.values.cell_text import excerpt
from lopa.reader.values.tags import unquoted


class KeyAndValue(NamedTuple):
    """A key, and the value beside it. A blank key continues the text above."""

    key: str
    key_cell: Cell
    value: Content | None
    cell: Cell


class StudyReader:
    """Gathers the words and settings of a workbook's Study sheets."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._words: dict[str, list[str]] = {}
        self._other: dict[str, list[str]] = {}
        self._settings: dict[str, tuple[Any, Cell]] = {}
        self.headings: list[Heading] = []
        self.too_new = False

    @property
    def about(self) -> About:
        words: dict[str, Any] = {key: "\n".join(lines) for key, lines in self._words.items()}
        other = tuple((key, "\n".join(lines)) for key, lines in self._other.items() if lines)
        return About(**words, other=other)

    @property
    def settings(self) -> Settings:
        return Settings(**{key: value for key, (value, _) in self._settings.items()})

    def read(self, sheet: Sheet) -> SheetReading:
        among_settings = is_settings_heading(sheet.name)
        lines: list[str] | None = None
        first = len(self.headings)
        for pair in _pairs(sheet):
            if pair.key:
                among_settings |= is_settings_heading(pair.key)
                lines = self._take(pair, among_settings)
            elif lines is None and pair.value and not is_blank(pair.value):
                self._log.refuse(
                    pair.cell,
                    Text("this value has no name beside it; add the name of the item or setting"),
                )
            if lines is not None and (text := self._prose(pair)):
                lines.append(text)
        columns = tuple(
            ColumnReading(cell=h.cell, header=h.text, role=h.column.key, meaning=h.column.help)
            for h in self.headings[first:]
        )
        return SheetReading(name=sheet.name, role=STUDY.key, meaning=STUDY.purpose, columns=columns)

    def _prose(self, pair: KeyAndValue) -> str:
        try:
            return read_prose(pair.value)
        except Unreadable as error:
            self._log.refuse(pair.cell, error.message)
            return ""

    def _take(self, pair: KeyAndValue, among_settings: bool) -> list[str] | None:
        """Read a setting, or give the list that takes the lines of a text."""
        if own := unquoted(pair.key):
            return self._other.setdefault(own, [])
        column = column_named(STUDY, pair.key)
        if column is None:
            if not is_blank(pair.value):
                self._unknown(pair, among_settings)
            return self._other.setdefault(pair.key, [])
        heading = Heading(column, pair.key, pair.key_cell, self._log)
        if not is_blank(pair.value):
            self.headings.append(heading)
        if column in ABOUT:
            return self._words.setdefault(column.key, [])
        if column.choices:
            self._set(column, heading.choice(pair.value, pair.cell), pair.cell)
        elif number := heading.number(pair.value, pair.cell):
            whole = column.kind == "whole"
            self._set(column, int(number.value) if whole else number.value, pair.cell)
        return None

    def _unknown(self, pair: KeyAndValue, among_settings: bool) -> None:
        meant = column_resembling(STUDY, pair.key)
        value = pair.value.text if pair.value else ""
        language = "en" if pair.key.isascii() else "ru"
        if meant and meant not in ABOUT:
            message = Text(
                'there is no setting "{key}"; if it is "{meant}", spell it so',
                key=excerpt(pair.key),
                meant=meant.header.spelling(language),
            )
            self._log.refuse(pair.key_cell, message)
            return
        settings = [column.header.spelling(language) for column in SETTINGS]
        chosen = any(column.choices and column.choices.find(value) for column in SETTINGS)
        if among_settings and not meant:
            message = Text(
                'there is no setting "{key}"; move the row above the settings if it is a '
                "remark, or write one of: {settings}",
                key=excerpt(pair.key),
                settings=settings,
            )
            self._log.refuse(pair.key_cell, message)
        elif chosen or re.fullmatch(r"(?i)[0-9][0-9.,e+% -]*|yes|no|true|false|да|нет", value):
            message = Text(
                '"{key}" is not a setting, and only goes into the report as text; the settings '
                "are: {settings}",
                key=excerpt(pair.key),
                settings=settings,
            )
            self._log.add("unknown-setting", "warning", pair.key_cell, message)

    def _set(self, column: Header, value: Any, cell: Cell) -> None:
        if value is None:
            return
        if column is VERSION:
            self._check_version(value, cell)
            return
        if fault := _out_of_range(value, bounds_of(column.key)):
            self._log.refuse(cell, fault)
            return
        earlier, earlier_cell = self._settings.setdefault(column.key, (value, cell))
        if earlier != value:
            message = Text("{cell} gives this setting another value; keep one", cell=earlier_cell)
            self._log.refuse(cell, message)

    def _check_version(self, version: int, cell: Cell) -> None:
        if version > FORMAT:
            self.too_new = True
            message = Text(
                "the workbook is in format {version}, and this lopa reads format {known}; "
                "install a newer lopa",
                version=version,
                known=FORMAT,
            )
            self._log.problems.clear()  # a later format's keys are no mistakes
            self._log.refuse(cell, message)
        elif fault := _out_of_range(version, Meta(ge=1)):
            self._log.refuse(cell, fault)


def _out_of_range(value: float, bounds: Meta) -> Text | None:
    if bounds.le is not None and value > bounds.le:
        return Text("{value} is too large; write at most {most}", value=value, most=bounds.le)
    if bounds.gt is not None and not value > bounds.gt:
        return Text("{value} is too small; write more than {bound}", value=value, bound=bounds.gt)
    if bounds.ge is not None and not value >= bounds.ge:
        return Text("{value} is too small; write at least {least}", value=value, least=bounds.ge)
    return None


def _is(wording: Wording, text: str) -> bool:
    return len(text) < 40 and compact(text) in map(compact, wording.spellings())


def is_settings_heading(text: str) -> bool:
    """Whether only settings may stand under this key, or on a sheet of this name."""
    return _is(SETTINGS_HEADING, text)


def _is_setting(text: str) -> bool:
    return column_named(STUDY, text) in SETTINGS


def _columns(sheet: Sheet) -> tuple[int, int, int]:
    """The header's row (0 if there is none), the column of the keys, and that of the values."""
    keyed: list[tuple[int, int]] = []
    for row, cells in sheet.rows.items():
        keys = [at for at, content in cells.items() if _is(KEY, content.text)]
        values = [at for at, content in cells.items() if _is(VALUE, content.text)]
        if keys and values and not keyed:
            return row, keys[0], values[0]
        known = [at for at, content in cells.items() if column_named(STUDY, content.text)]
        if known:
            keyed.append((known[0], min((at for at in cells if at > known[0]), default=0)))
    filled = [pair for pair in keyed if pair[1]]
    if not filled:
        first = min((min(cells) for cells in sheet.rows.values() if cells), default=1)
        return 0, first, first + 1
    return 0, *min(filled)


def _pairs(sheet: Sheet) -> Iterator[KeyAndValue]:
    header_row, key_at, value_at = _columns(sheet)
    for row, cells in sheet.rows.items():
        if row == header_row:
            continue
        key, value = cells.get(key_at), cells.get(value_at)
        text = " ".join(key.text.split()).rstrip(": ") if key else ""
        at = value_at
        if value is None and (inline := re.fullmatch(r"([^:=]+?) ?[:=] ?(.+)", text)):
            if column_named(STUDY, inline[1]):
                text, value, at = inline[1], Content("text", inline[2]), key_at
        elif value is None and text:  # typed one column too far, unlike an explanation
            at = next((at for at, c in cells.items() if at > key_at and len(c.text) < 16), at)
            value = cells.get(at) if _is_setting(text) else None
        if (key or value) and not (value and value.struck):
            yield KeyAndValue(text, Cell(sheet.name, row, key_at), value, Cell(sheet.name, row, at))
