"""Edits of a filled workbook, and its recalculated results beside those of a new analysis."""

import math
import re
from collections import Counter
from functools import lru_cache

from openpyxl.formula.translate import Translator

from lopa.analysis.assess import assess
from lopa.inputs import read_study
from lopa.language import language
from lopa.reader.cells.detection import open_xlsx
from lopa.reader.cells.sheet_xml import SheetXml
from lopa.reader.cells.size_guard import SizeGuard
from lopa.write.filled import fill_workbook

STALE = "out of date: run lopa again"
OUR_HEADING = re.compile(r"(.*) \(lopa[^()]*\)")
NAMING = ("SIF", "Hazard", "Consequence", "Limit on", "Category", "Barrier", "Cell")
COMPARED = ("Summary", "SIL targets", "Targets", "Consequences", "Barrier ranking")


def cells_of(row):
    """The cells that give a row its numbers."""
    numbers = (row.frequency, row.probability, row.count, row.error_factor, row.damage)
    parts = (*numbers, row.tolerable_frequency, row.tolerable_damage, *row.factors)
    return [part.cell for part in parts if part]


def recalculate(libreoffice, folder, books):
    """Each workbook as LibreOffice saves it. openpyxl stores no value, so all are calculated."""
    paths = [folder / f"{number}.xlsx" for number in range(len(books))]
    for path, data in zip(paths, books, strict=True):
        path.write_bytes(data)
    saved = libreoffice(paths[0], "xlsx", *paths[1:]).parent
    return [(saved / path.name).read_bytes() for path in paths]


@lru_cache(maxsize=4)
def sheets_of(data):
    """The stored values of each visible sheet, by row and column, less the hidden columns."""
    reader, found = open_xlsx(data, "a.xlsx"), {}
    for entry in (entry for entry in reader.entries() if entry.name != "lopa checks"):
        sheet = reader.sheet(entry, SheetXml(reader.archive.read(entry.part)), SizeGuard())
        found[entry.name] = {
            row: {
                column: cell.text if cell.number is None else cell.number
                for column, cell in cells.items()
                if column not in sheet.hidden_columns
            }
            for row, cells in sheet.rows.items()
        }
    return found


def results(data):
    """Every result beside a row or in a table, by a key that does not depend on the layout."""
    found = {}
    for name, rows in sheets_of(data).items():
        found |= dict(_in_tables(name, rows) if name in COMPARED else _beside_rows(name, rows))
    return found


def _beside_rows(name, rows):
    headings = {}
    for row, cells in rows.items():
        matches = {column: OUR_HEADING.fullmatch(str(value)) for column, value in cells.items()}
        if any(matches.values()):
            headings = {column: match[1] for column, match in matches.items() if match}
        elif not headings.keys().isdisjoint(cells):
            shown = ((at, text) for at, text in headings.items() if text != "Scenario")
            yield from (((name, row, text), cells.get(at)) for at, text in shown)


def _in_tables(name, rows):
    headings, seen = {}, Counter()
    for cells in (cells for cells in rows.values() if len(cells) > 1):
        if cells.get(1) in (*NAMING, "Rank"):
            headings = cells
            continue
        named = {headings.get(column): cells.get(column) for column in (1, 2, 3)}
        key = tuple(named[heading] for heading in NAMING if heading in named)
        seen[key] += 1
        yield from (((name, key, seen[key], text), cells.get(at)) for at, text in headings.items())


def analysed_anew(data):
    assessment = assess(read_study(data, "study.xlsx"))
    return fill_workbook(data, assessment, language("en"), values_only=True)[0]


def is_same(first, second):
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-9)
    return first == second


def wrong_results(data):
    """The results of a recalculated workbook that are neither right nor flagged."""
    shown, right = results(data), results(analysed_anew(data))
    flagged, lines = banners(data), {key[:-1] for key in right}

    def is_excused(key, value):
        """Under a banner, a table may list other lines than it would now, and keep its blanks."""
        is_label = key[-1] in (*NAMING, "Rank")
        return flagged.get(key[0]) and (value is None or is_label or key[:-1] not in lines)

    return {
        key: (value, right.get(key))
        for key, value in shown.items()
        if not (value == STALE or is_same(value, right.get(key)) or is_excused(key, value))
    }


def banners(data):
    """What each result sheet says about edits; None while it says nothing."""
    found = {}
    for name, rows in sheets_of(data).items():
        if "[lopa:" in str(rows.get(2, {}).get(1)) and name != "Answers":
            top = (str(rows.get(row, {}).get(1)) for row in (5, 4, 3))
            said = [
                text
                for text in top
                if text.startswith((STALE, "Inputs were", "Rows were", "A remark"))
            ]
            found[name] = next(iter(said), None)
    return found


def input_cells(study):
    return list(dict.fromkeys(cell for row in study.rows for cell in cells_of(row)))


def change_numbers(book, study, dice, count=3):
    """Type other numbers, of the kind that is there, into some input cells."""
    cells = [book[cell.sheet].cell(cell.row, cell.column) for cell in input_cells(study)]
    cells = [cell for cell in cells if type(cell.value) in (int, float) and cell.value != 1]
    for cell in dice.sample(cells, min(count, len(cells))):
        if cell.value == int(cell.value):
            cell.value += 1 if cell.value > 0 else -1
        else:
            changed = cell.value * dice.choice([0.01, 0.1, 0.3, 2, 5])
            cell.value = float(f"{min(changed, 0.9) if cell.value < 1 else changed:.6g}")


def change_anything(book, study, dice):
    """Type something into one cell in or beside an input."""
    at = dice.choice(input_cells(study))
    sheet = book[at.sheet]
    cell = sheet.cell(at.row, max(at.column + dice.choice([0, 0, -1, 1, -2, -4]), 1))
    elsewhere = sheet.cell(max(at.row + dice.choice([-1, 1, 2]), 1), cell.column).value
    typed = dice.choice([None, 0, 1, 0.1, 100, 3, "RRF 100", "?", "Other words", elsewhere])
    if type(cell).__name__ != "MergedCell" and "lopa_" not in f"{cell.value}{typed}":
        cell.value = typed


def sort_rows(sheet, rows, order):
    """Move whole rows as sorting does: a relative reference moves along, an absolute one stays."""
    lines = {row: [(cell.value, cell.coordinate) for cell in sheet[row]] for row in rows}
    for row, source in zip(rows, order, strict=True):
        for cell, (value, origin) in zip(sheet[row], lines[source], strict=True):
            if isinstance(value, str) and value.startswith("="):
                value = Translator(value, origin).translate_formula(cell.coordinate)
            cell.value = value
