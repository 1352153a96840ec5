"""What is known of a selected cell: its value, its role, its source and its findings."""

from collections.abc import Iterable
from typing import NamedTuple

from lopa.changes.recalculation import content_at
from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.problems import Finding
from lopa.model.rows import Row
from lopa.model.sheet_reading import ColumnReading
from lopa.model.study import Study
from lopa.reader.cells.grid import Content
from lopa.service.page_templates import render
from lopa.service.study_cache import StudyState

_MOST_CELLS = 200


class SelectedCell(NamedTuple):
    """An address, the layer that it stands for, if any, and the other cells that do too."""

    cell: str
    layer: str = ""
    others: tuple[str, ...] = ()


def render_inspector(state: StudyState, selection: SelectedCell, say: Language) -> str:
    study, found = state.study, state.assessment
    workbook = state.file.workbook if state.file.has_cells else None
    cell = workbook.cell(selection.cell) if workbook else None
    layers = found.layers if found else []
    layer = next((each for each in layers if each.id == selection.layer), None)
    layer = layer or next((each for each in layers if cell in each.cells), None)
    content = content_at(state.book, cell) if cell else None
    others: list[Cell] = []
    repeats: list[Cell | None] = []
    if workbook and cell:
        repeats = [*map(workbook.cell, selection.others), *_repeats(state, cell)]
        repeats += _same_tag(study, cell)
        named = [*repeats, *(layer.cells if layer else ())]
        alike = (c for c in named if c and content and state.text_at(c) == content.text)
        others = [other for other in dict.fromkeys(alike) if other != cell][:_MOST_CELLS]
    row = next((r for r in study.rows if cell and r.cell[:2] == cell[:2]), None)
    findings = [
        finding
        for finding in (found.findings if found else ())
        if (cell and cell in (finding.cell, *finding.other_cells))
        or (layer and finding.subject == layer.id)
    ]
    return render(
        "inspector.html",
        say.code,
        cell=cell,
        value=as_typed(content, say),
        before=as_typed(content_at(workbook.book, cell), say) if workbook and cell else "",
        formulas=[f for c in (cell, *others) if workbook and c and (f := workbook.formula(c))],
        others=others,
        together=set(others) <= set(repeats),
        column=_column_of(study, cell) if cell else None,
        row=row,
        layer=layer,
        elsewhere=[c for c in _defining_cells(study, layer.id) if c != cell] if layer else [],
        groups=[group for group in study.designs if layer and group.sif == layer.id],
        options=[option for option in study.options if layer and option.layer == layer.id],
        source=(layer and layer.source) or (row and row.justification) or "",
        problems=[problem.message for problem in state.problems if problem.cell == cell],
        findings=with_subjects(findings, found.findings if found else []),
        can_decide=workbook is not None,
    )


def _repeats(state: StudyState, cell: Cell) -> list[Cell]:
    """The cells that may repeat a frequency or a target, and so should change with it.

    A sheet with a line for each layer may repeat the frequency on each. A target may be repeated
    for each cause of its consequence.
    """
    rows, found = state.study.rows, []
    sums = {
        _sum_of(r) for r in rows if r.tolerable_frequency and r.tolerable_frequency.cell == cell
    }
    for row in rows:
        own = {n.cell for n in (row.frequency, row.tolerable_frequency) if n and n.cell == cell}
        if row.tolerable_frequency and _sum_of(row) in sums:
            own.add(row.tolerable_frequency.cell)
        for first in own:
            lines = (row.cell._replace(row=factor.cell.row) for factor in row.factors)
            cause = state.text_at(row.cell) if first[:2] == row.cell[:2] else None
            again = [line for line in lines if state.text_at(line) == cause]
            found += [first, *(first._replace(row=line.row) for line in again)]
    return found


def _same_tag(study: Study, cell: Cell) -> list[Cell]:
    """If this cell gives the PFD of a tagged device, every cell of the rows that gives it."""
    factors = (factor for row in study.rows for factor in row.factors if factor.tag)
    given = [factor for factor in factors if factor.value is not None or factor.open]
    tags = {factor.tag for factor in given if factor.cell == cell}
    return [factor.cell for factor in given if factor.tag in tags]


def _sum_of(row: Row) -> tuple[str, str, str]:
    return row.hazard, row.consequence, row.category


def as_typed(content: Content | None, say: Language) -> str:
    """A cell's value as it would be typed again."""
    if content is None or content.kind == "uncalculated":
        return ""
    if content.kind != "number" or content.number is None:
        return content.text
    if "%" in content.format:
        return f"{say(100.0 * content.number, '12')}%"
    return say(float(content.number), "12")


def with_subjects(findings: Iterable[Finding], among: list[Finding]) -> list[tuple[Finding, str]]:
    """Each finding with what an acceptance should call it: its subject if unique, or its cell."""

    def subject(finding: Finding) -> str:
        shared = sum((f.code, f.subject) == (finding.code, finding.subject) for f in among) > 1
        by_cell = finding.cell and (shared or not finding.subject)
        return str(finding.cell) if by_cell else finding.subject

    return [(finding, subject(finding)) for finding in findings]


def _column_of(study: Study, cell: Cell) -> ColumnReading | None:
    sheets = [sheet for sheet in study.sheets if sheet.name == cell.sheet]
    columns = [column for sheet in sheets for column in sheet.columns]
    above = [
        column
        for column in columns
        if sheets[0].headers and column.cell.column == cell.column and column.cell.row < cell.row
    ]
    return next(
        (column for column in columns if cell in column.values), above[-1] if above else None
    )


def _defining_cells(study: Study, tag: str) -> list[Cell]:
    """Where a layer's PFD comes from, if not from the rows."""
    cells = [layer.pfd.cell for layer in study.layers if layer.tag == tag and layer.pfd]
    cells += [e.probability.cell for e in study.events if e.tag == tag and e.probability]
    return cells + [gate.cell for gate in study.gates if gate.tag == tag]
