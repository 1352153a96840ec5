"""Whole workbooks. The same study always gives the same bytes."""

import io
import zipfile
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.writer.excel import ExcelWriter

from lopa.language import Language
from lopa.language import language as language_of
from lopa.model.study import Layer, Study
from lopa.model.text import Text
from lopa.reader.build.sheets.columns import GUIDE, LOPA, TABLES
from lopa.reader.build.sheets.form import Form
from lopa.reader.build.sheets.study_keys import STUDY
from lopa.reader.cells.archive import parse_xml, serialized
from lopa.write.template import result_formulas
from lopa.write.template.drawing import draw_guide, draw_page, draw_study
from lopa.write.template.looks import Canvas
from lopa.write.template.quoting import NameQuoter
from lopa.write.template.scenarios import ScenarioWriter, Slot, scenario_columns
from lopa.write.template.sheet_content import SheetContent, page_of
from lopa.write.template.tables import TableWriter
from lopa.write.xlsx.styles import order_fonts
from lopa.write.xlsx.zip_parts import zipped

BLANK_ROWS = 40
_BLANK_SIDE_ROWS = 28
"""So many print on one page of any side sheet."""
_STYLES = "xl/styles.xml"
_NO_DATE = datetime(2000, 1, 1)


class _NewWorkbook:
    def __init__(self, language: Language | str) -> None:
        self.say = language_of(language) if isinstance(language, str) else language
        self._book: Any = Workbook()
        self._book.remove(self._book.active)

    def add(self, form: Form) -> Canvas:
        return Canvas(self._book, form.name.spelling(self.say.code))

    def define(self, names: Mapping[str, str]) -> None:
        for name, formula in names.items():
            self._book.defined_names[name] = DefinedName(name, attr_text=formula)

    def to_bytes(self) -> bytes:
        properties = self._book.properties
        properties.creator, properties.created, properties.modified = "lopa", _NO_DATE, _NO_DATE
        draft = io.BytesIO()
        ExcelWriter(self._book, zipfile.ZipFile(draft, "w")).save()
        with zipfile.ZipFile(draft) as parts:
            contents = {name: parts.read(name) for name in parts.namelist()}
        styles = parse_xml(contents[_STYLES])
        order_fonts(styles)
        return zipped((contents | {_STYLES: serialized(styles)}).items())


def write_workbook(study: Study, language: Language | str) -> bytes:
    """A study in format 1, with the sheets and columns that it uses."""
    book = _NewWorkbook(language)
    parts: list[Any] = [*study.layers, *study.events, *study.gates, *study.common_causes]
    credited = [factor.tag for row in study.rows for factor in row.factors if factor.tag]
    tags = NameQuoter([*(part.tag for part in parts), *credited])
    hazards = NameQuoter([row.hazard for row in study.rows] + [node.hazard for node in study.nodes])
    scenarios = ScenarioWriter(study, book.say, tags, hazards)
    further = [Layer(tag=f.tag or "", cell=f.cell, kind=f.kind) for f in scenarios.undefined]
    pages = [scenarios.page()] if study.rows else []
    for page in pages + TableWriter(study, book.say, tags, hazards).pages(further):
        draw_page(book.add(page.form), page, book.say)
    draw_study(book.add(STUDY), study, book.say, explained=False)
    return book.to_bytes()


def blank_workbook(language: Language | str) -> bytes:
    """Every sheet of format 1, empty, with notes, drop-down lists, validation and formulas."""
    book = _NewWorkbook(language)
    say = book.say
    slots: list[Slot] = [
        ("enabling", say(Text("Time at risk"))),
        ("ipl", say(Text("BPCS"))),
        ("ipl", say(Text("Alarm and operator"))),
        ("sif", ""),
        ("ipl", say(Text("Relief device"))),
        ("modifier", say(Text("Ignition"))),
        ("modifier", say(Text("Occupancy"))),
        ("mitigation", say(Text("Bund"))),
    ]
    draw_guide(book.add(GUIDE), say)
    scenarios = SheetContent(LOPA, scenario_columns(slots, say.code), [])
    for page in [scenarios, *(page_of(form, say.code, []) for form in TABLES)]:
        count = BLANK_ROWS if page is scenarios else _BLANK_SIDE_ROWS
        page.rows.extend([[None] * len(page.columns)] * count)
        canvas = book.add(page.form)
        if page is scenarios:
            draw_page(canvas, page, say, [result_formulas.WIDTH] * len(result_formulas.SHOWN))
            result_formulas.draw_results(canvas, page, say)
        else:
            draw_page(canvas, page, say)
    canvas = book.add(STUDY)
    draw_study(canvas, Study(), say, explained=True)
    canvas.sheet.page_setup.fitToHeight = 1
    book.define(result_formulas.defined_names(scenarios, canvas.sheet, say))
    return book.to_bytes()
