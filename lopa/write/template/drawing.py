"""Putting pages, the Study sheet and the guide on their sheets."""

from collections.abc import Sequence
from itertools import islice

from openpyxl.comments import Comment

from lopa.language import Language
from lopa.model.cells import column_letters
from lopa.model.study import FORMAT, Study
from lopa.model.text import Text, format_number
from lopa.reader.build.sheets import study_keys
from lopa.reader.build.sheets.columns import LOPA, TABLES
from lopa.reader.build.sheets.form import Header, Kind
from lopa.reader.build.sheets.headers import column_named, column_resembling
from lopa.reader.build.sheets.study_sheet import is_settings_heading
from lopa.write.template.data_validation import add_validation
from lopa.write.template.looks import EXPLANATION, KEY, WORDS, Canvas, look_of
from lopa.write.template.quoting import quoted
from lopa.write.template.sheet_content import SheetContent, Value
from lopa.write.xlsx.styles import HEADING, SUBTITLE, TITLE
from lopa.write.xlsx.widths import column_width

CHECKED_ROWS = 1000
"""Rows past the last, in which typing is still checked."""
_WIDEST: dict[Kind, int] = {"prose": 28, "list": 34, "name": 26, "factor": 24}
_FOR_TYPING: dict[Kind, int] = {"prose": 22, "list": 16, "factor": 13, "choice": 14, "name": 11}
_HEADER_FILLS = {
    "enabling": "44546A", "modifier": "44546A",
    "ipl": "1E6B5A", "sif": "1E6B5A", "sif_pfd": "1E6B5A", "mitigation": "1E6B5A",
}  # fmt: skip


def _shown(value: Value) -> str:
    return format_number(value, 5) + "00" if isinstance(value, float) else value or ""


def _width(page: SheetContent, place: int) -> float:
    header, column = page.columns[place]
    values = {_shown(row[place]) for row in islice(page.rows, 500)}
    widest = _WIDEST.get(column.kind, 20)
    if column.kind == "prose" and len(page.columns) < 8:
        widest *= 2
    width = column_width(values, header, widest, heading_lines=3)
    return width if any(values) else max(width, _FOR_TYPING.get(column.kind, 11))


def draw_page(
    canvas: Canvas, page: SheetContent, say: Language, further: Sequence[float] = ()
) -> None:
    """A header with a note on each column, and the rows. Columns of `further` widths follow."""
    widths = [_width(page, place) for place in range(len(page.columns))]
    canvas.set_up([*widths, *further], header_row=1)
    for at, (header, column) in enumerate(page.columns, 1):
        fill = _HEADER_FILLS.get(column.key) if page.form is LOPA else None
        cell = canvas.put(1, at, header, HEADING._replace(fill=fill or HEADING.fill, rule="FFFFFF"))
        if column.written:
            cell.comment = Comment(say(column.help), "lopa", height=110, width=300)
        letters = column_letters(at)
        last = f"{letters}{len(page.rows) + CHECKED_ROWS}"
        add_validation(canvas.sheet, column, f"{letters}2", last, say)
    header_row = canvas.sheet.row_dimensions[1]
    header_row.height = max(header_row.height or 0, 24)
    for number, row in enumerate(page.rows, 2):
        for at, ((_, column), value) in enumerate(zip(page.columns, row, strict=True), 1):
            canvas.put(number, at, value, look_of(column.kind, value))


def draw_study(canvas: Canvas, study: Study, say: Language, *, explained: bool) -> None:
    """Keys and values. Unless it is `explained`, as in the template, empty words are left out."""
    code = say.code
    canvas.set_up([36, 60, 88] if explained else [32, 76], header_row=1)
    headers = (study_keys.KEY, study_keys.VALUE, study_keys.EXPLANATION)[: 3 if explained else 2]
    for at, wording in enumerate(headers, 1):
        canvas.put(1, at, wording.spelling(code), HEADING._replace(align="left"))
    lines: list[tuple[str, Value, Header | None]] = [
        (column.header.spelling(code), getattr(study.about, column.key), column)
        for column in study_keys.ABOUT
        if explained or getattr(study.about, column.key)
    ]
    lines += [(_own_key(key), text, None) for key, text in study.about.other]
    heading_row = len(lines) + 2
    lines += [(study_keys.SETTINGS_HEADING.spelling(code), None, None)]
    lines += [(c.header.spelling(code), _setting(study, c, code), c) for c in study_keys.SETTINGS]
    lines += [(study_keys.VERSION.header.spelling(code), float(FORMAT), study_keys.VERSION)]
    for row, (key, value, column) in enumerate(lines, 2):
        if row == heading_row:
            canvas.put(row, 1, key, SUBTITLE)
            canvas.sheet.row_dimensions[row].height = 30
            continue
        label = canvas.put(row, 1, key, KEY)
        look = look_of(column.kind if column else "prose", value)
        canvas.put(row, 2, value, look._replace(align="left"))
        if column:
            add_validation(canvas.sheet, column, f"B{row}", f"B{row}", say)
            if explained:
                canvas.put(row, 3, say(column.help), EXPLANATION)
            elif column not in study_keys.ABOUT:
                label.comment = Comment(say(column.help), "lopa", height=90, width=300)


def _setting(study: Study, column: Header, language: str) -> Value:
    value = getattr(study.settings, column.key)
    if column.choices:
        return column.choices.wordings[value].spelling(language)
    return None if value is None else float(value)


def _own_key(key: str) -> str:
    """A key of the user's own, quoted if it would be taken for one of the format's."""
    taken = column_named(study_keys.STUDY, key) or column_resembling(study_keys.STUDY, key)
    return quoted(key) if taken or is_settings_heading(key) else key


def _steps() -> list[tuple[Text, Text]]:
    return [
        (
            Text("1. Fill in"),
            Text(
                "The LOPA sheet is enough by itself; leave any other sheet empty, or delete it. "
                "Point at a header to see its note."
            ),
        ),
        (
            Text("2. Name your layers"),
            Text(
                "Rename, add or delete the columns whose header has a colon. Keep the word "
                "before the colon. Layers act from left to right."
            ),
        ),
        (
            Text("3. Analyse"),
            Text(
                "Run lopa analyze with this file's name, or drop the file on the page of "
                "lopa serve. The file itself is never changed."
            ),
        ),
        (
            Text("Results as you type"),
            Text(
                "The last columns of the LOPA sheet work out plain numbers, for one SIF to a "
                'consequence. Where they say "run lopa", the study needs the analysis, which also '
                "checks the rules. For more rows, copy a whole empty row."
            ),
        ),
        (
            Text("Probabilities"),
            Text("0.01, 1E-2, 1 %, RRF 100, a tag such as LAH-101, or LAH-101 (PFD 0.1)."),
        ),
        (Text("Frequencies"), Text("0.1, 1 in 10 years, 2 per month, 1E-5/h.")),
        (
            Text("Open layers"),
            Text("Write ? for a PFD that is not settled. It earns no credit; a SIF gets a target."),
        ),
    ]


def draw_guide(canvas: Canvas, say: Language) -> None:
    """How to fill in the template, and what each sheet is for."""
    canvas.set_up([28, 80])
    canvas.put(1, 1, say(Text("How to fill in this workbook")), TITLE)
    canvas.sheet.row_dimensions[1].height = 30
    steps = [(say(key), say(text)) for key, text in _steps()]
    sheets = [
        (f.name.spelling(say.code), say(f.purpose)) for f in (LOPA, study_keys.STUDY, *TABLES)
    ]
    canvas.put(len(steps) + 2, 1, say(Text("What each sheet holds")), SUBTITLE)
    canvas.sheet.row_dimensions[len(steps) + 2].height = 30
    for first, lines in ((2, steps), (len(steps) + 3, sheets)):
        for row, (key, text) in enumerate(lines, first):
            canvas.put(row, 1, key, KEY)
            canvas.put(row, 2, text, WORDS)
