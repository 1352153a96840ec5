"""New values for the formulas that depend on changed cells.

formualizer calculates them. Its new value for a formula is used only if it also reproduces the
file's stored value from the unchanged cells. Any other formula is left with no value.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import formualizer

from lopa.changes.precedents import Precedents, cells_in
from lopa.model.cells import Cell
from lopa.reader.cells import contents
from lopa.reader.cells.contents import Font, Style
from lopa.reader.cells.grid import Book, Content, Sheet

Cells = Mapping[Cell, Content | None]
"""New contents; None empties a cell."""

_ERRORS = {"Div": "#DIV/0!", "Na": "#N/A", "Num": "#NUM!", "Value": "#VALUE!"}


def content_at(book: Book, cell: Cell) -> Content | None:
    sheet = next((sheet for sheet in book.sheets if sheet.name == cell.sheet), None)
    return sheet.rows.get(cell.row, {}).get(cell.column) if sheet else None


def style_of(content: Content | None) -> Style:
    return Style(content.format, Font(struck=content.struck)) if content else Style()


def with_cells(book: Book, typed: Cells, calculated: Cells | None = None) -> Book:
    """A copy with these cells. The `typed` ones lose their formulas, and may start new sheets."""
    cells = {**(calculated or {}), **typed}
    sheets = {sheet.name: sheet for sheet in book.sheets}
    for name in dict.fromkeys(cell.sheet for cell in cells):
        old = sheets.get(name, Sheet(name))
        rows, formulas, blank = dict(old.rows), dict(old.formulas), set(old.blank_formulas)
        for cell in (cell for cell in cells if cell.sheet == name):
            row = {**rows.get(cell.row, {}), cell.column: cells[cell]}
            rows[cell.row] = {c: content for c, content in sorted(row.items()) if content}
            blank.discard(cell[1:])
            if cell in typed:
                formulas.pop(cell[1:], None)
            elif cells[cell] is None:
                blank.add(cell[1:])
        rows = {number: rows[number] for number in sorted(rows) if rows[number]}
        sheets[name] = replace(old, rows=rows, formulas=formulas, blank_formulas=blank)
    return replace(book, sheets=list(sheets.values()))


def recalculated(
    book: Book, precedents: Precedents, typed: Cells, doubted: Collection[Cell]
) -> Cells:
    """Each formula that depends on the typed cells, with its new value or as uncalculated.

    What follows from a `doubted` cell, whose new value is not known, is not calculated.
    """
    affected = precedents.dependents([*typed, *doubted], typed) if typed else set()
    if not affected:
        return {}
    formulas = {cell: precedents.formulas[cell] for cell in sorted(affected)}
    if any(formula.uses_any_cell and formula.understood for formula in formulas.values()):
        used = {Cell(s.name, r, c) for s in book.sheets for r, row in s.rows.items() for c in row}
    else:
        areas = {area for formula in formulas.values() for area in formula.areas}
        used = {cell for area in areas for cell in cells_in(book, area)}
    inputs = {cell: content_at(book, cell) for cell in used - affected}
    texts = {
        cell: formula.text
        for cell, formula in formulas.items()
        if formula.understood and all(map(_is_known, formula.functions))
    }
    stored = {cell: content_at(book, cell) for cell in formulas}
    untrusted = {cell: stored[cell] for cell in formulas.keys() - texts.keys()}
    before = _evaluate(book, inputs | untrusted, texts)
    after = _evaluate(book, {**inputs, **untrusted, **typed}, texts)
    unknown = set(untrusted)
    unknown |= {c for c in texts if not _agree(before[c], stored[c]) or _is_uncalculated(after[c])}
    unusable = [
        cell
        for cell, content in inputs.items()
        if content and content.kind in ("error", "uncalculated") and cell not in typed
    ]
    unknown |= precedents.dependents([*unknown, *unusable, *doubted], typed)
    return {
        cell: contents.uncalculated_content(style_of(stored[cell]))
        if cell in unknown
        else after[cell]
        for cell in formulas
    }


def _evaluate(book: Book, inputs: Cells, formulas: Mapping[Cell, str]) -> Cells:
    engine = formualizer.Workbook()
    for sheet in book.sheets:
        engine.add_sheet(sheet.name)
    for cell, content in inputs.items():
        if content:
            engine.set_value(*cell, _value(content))
    try:
        engine.set_temporal_egress("serial")
        for cell, text in formulas.items():
            engine.set_formula(*cell, f"={text}")
        engine.evaluate_all()
        values = {cell: engine.get_value(*cell) for cell in formulas}
    except Exception:  # the engine has no class of errors of its own
        values = dict.fromkeys(formulas)
    return {c: _content(value, style_of(content_at(book, c))) for c, value in values.items()}


@cache
def _is_known(function: str) -> bool:
    """Whether formualizer has a function. Within a formula, IFERROR could hide that it has not."""
    engine = formualizer.Workbook()
    engine.add_sheet("S")
    try:
        engine.set_formula("S", 1, 1, f"={function}(1)")
        value = engine.evaluate_cell("S", 1, 1)
    except Exception:
        return False
    return not (isinstance(value, dict) and value.get("kind") in ("Name", "NImpl"))


def _value(content: Content) -> str | float | bool:
    if content.number is None:
        return content.text
    return bool(content.number) if content.kind == "boolean" else content.number


def _content(value: Any, style: Style) -> Content | None:
    match value:
        case bool():
            return contents.boolean_content(value, style, True)
        case int() | float():
            return contents.number_content(float(value), style, True)
        case str():
            return contents.text_content(value, style, True)
        case {"kind": kind} if kind in _ERRORS:
            return contents.error_content(_ERRORS[kind], style, True)
    return contents.uncalculated_content(style)


def _is_uncalculated(content: Content | None) -> bool:
    return content is not None and content.kind == "uncalculated"


def _agree(ours: Content | None, stored: Content | None) -> bool:
    if ours is None or stored is None:
        return ours is stored
    if ours.number is not None and stored.number is not None:
        return math.isclose(ours.number, stored.number, rel_tol=1e-9)
    return ours.text == stored.text and not _is_uncalculated(ours)
