"""What-ifs that name cells, from `--set` and from the `values` of the API."""

import math
from collections.abc import Mapping

from lopa.analysis.assess import assess
from lopa.analysis.whatif import marked, with_values
from lopa.changes.original import ChangedWorkbook, Original, input_cells
from lopa.changes.recalculation import content_at
from lopa.model.cells import Cell
from lopa.model.problems import InputError, Problem, refusal
from lopa.model.study import Study
from lopa.model.text import Text, some
from lopa.reader.assignments import as_probabilities


def study_with(original: Original, values: Mapping[str, float | str | None]) -> Study:
    """The study with these cells changed, and then these layers or events set; or InputError."""
    cells = {name: cell for name in values if (cell := original.cell(name))}
    others = {name: value for name, value in values.items() if name not in cells}
    try:
        texts = {cell: _as_typed(cell, values[name]) for name, cell in cells.items()}
        changed = original.change(texts)
        problems = (
            changed.problems
            or _outside_the_rows(original, changed, texts)
            or [*_without_effect(original, changed, texts), *_on_unknown_sheets(original, others)]
        )
        if problems:
            raise InputError(problems)
        study = changed.study
        questions = assess(study.replace(options=())).questions
        shown = {
            str(cell): (new.text if new.number is None else new.number) if new else ""
            for cell, new in changed.typed.items()
        }
        return with_values(marked(study, shown, questions), as_probabilities(others), questions)
    except InputError as error:
        raise InputError(error.problems, original.name, original.study.language) from None


def _as_typed(cell: Cell, value: float | str | None) -> str:
    if not isinstance(value, str | None) and not math.isfinite(value):
        raise refusal(cell, Text("the value is not a finite number; check it"))
    return "" if value is None else str(value)


def _on_unknown_sheets(original: Original, others: Mapping[str, object]) -> list[Problem]:
    message = Text(
        "the workbook has no such sheet; it has {names}",
        names=some([sheet.name for sheet in original.book.sheets]),
    )
    tags = {factor.tag for row in original.study.rows for factor in row.factors}
    return [Problem(cell, message) for name in others.keys() - tags if (cell := Cell.parse(name))]


def _outside_the_rows(
    original: Original, changed: ChangedWorkbook, texts: Mapping[Cell, str]
) -> list[Problem]:
    """Refuse a mistyped row number, which would add a cause or a layer to the study."""
    before, after = ({cell[:2] for cell in input_cells(s)} for s in (original.study, changed.study))
    written = {(sheet.name, row) for sheet in original.book.sheets for row in sheet.rows}
    invented = after - before - written
    if not original.problems:  # or else the row may be one that is being mended
        invented |= {row.cell[:2] for row in changed.study.rows} - before
    message = Text("this cell lies outside the rows that were read; check the address")
    empty = (cell for cell in texts if content_at(original.book, cell) is None)
    return [Problem(cell, message) for cell in empty if cell[:2] in invented]


def _without_effect(
    original: Original, changed: ChangedWorkbook, texts: Mapping[Cell, str]
) -> list[Problem]:
    """Refuse a mistyped address, which would pass the file's own results off as a what-if."""
    inputs = input_cells(original.study) | input_cells(changed.study)
    labels = {column.cell for sheet in original.study.sheets for column in sheet.columns}
    idle = []
    for cell in (cell for cell in texts if cell not in inputs):
        old, new = content_at(original.book, cell), changed.typed[cell]
        if cell in labels:
            idle.append(cell)
        elif not inputs.isdisjoint(original.precedents.dependents([cell])):
            continue
        elif old is None or old != new:
            without = original.change({c: text for c, text in texts.items() if c != cell})
            if _inputs(without.study) == _inputs(changed.study):
                idle.append(cell)
    message = Text("this cell is no input of the study, or the value changes nothing; check it")
    return [Problem(cell, message) for cell in idle]


def _inputs(study: Study) -> Study:
    rows = tuple(row.replace(stored=(), extra=()) for row in study.rows)
    return study.replace(rows=rows, sheets=(), findings=(), answers=())
