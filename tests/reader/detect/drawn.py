"""Workbooks drawn as text: `|` parts cells, `## name` begins a sheet.

`^` is merged with the cell above and `<` with the one to the left. `~` before a cell strikes it
through, `!` before a row or a sheet's name hides it, and `\\n` is a line break.
"""

from contextlib import suppress

import pytest

from lopa.analysis.assess import assess
from lopa.inputs import workbook_study
from lopa.model.questions import Answer
from lopa.reader.cells.grid import Book, Content, Sheet, Span
from lopa.reader.mapping import build_mapping


def content(text, typed):
    struck, text = text.startswith("~"), text.removeprefix("~").replace("\\n", "\n")
    with suppress(ValueError):
        if not typed and text[0].isdigit():
            return Content("number", f"{float(text):.12g}", float(text), struck=struck)
    return Content("text", text, struck=struck)


def book(drawing, *, typed=False):
    """With `typed`, as a CSV file would have it: every cell is text, and none is merged."""
    sheets = []
    drawing = drawing.strip("\n")
    for part in (drawing if drawing.lstrip().startswith("##") else f"## S\n{drawing}").split("## ")[
        1:
    ]:
        name, *lines = part.splitlines()
        sheet = Sheet(name.removeprefix("!"), hidden=name.startswith("!"))
        anchors = {}
        for row, line in enumerate(lines, 1):
            if line.lstrip().startswith("!"):
                sheet.hidden_rows.add(row)
            for column, text in enumerate(map(str.strip, line.strip().lstrip("!").split("|")), 1):
                if text in ("^", "<"):
                    beside = (row - 1, column) if text == "^" else (row, column - 1)
                    anchors[row, column] = anchors.get(beside, beside)
                elif text:
                    sheet.rows.setdefault(row, {})[column] = content(text, typed)
        ends = {anchor: cell for cell, anchor in sorted(anchors.items())}
        sheet.merged = [] if typed else [Span(*anchor, *end) for anchor, end in ends.items()]
        sheets.append(sheet)
    return Book(sheets, "csv" if typed else "xlsx")


def attempt(drawing, columns=None, sheets=None, *, typed=False):
    return workbook_study(
        book(drawing, typed=typed), "study.xlsx", mapping(columns=columns, sheets=sheets)
    )


def mapping(**sections):
    return build_mapping(
        Answer(section, *line)
        for section, lines in sections.items()
        for line in (lines or {}).items()
    )


def read(drawing, columns=None, sheets=None, *, typed=False):
    study, problems = attempt(drawing, columns, sheets, typed=typed)
    assert [str(problem.line("")) for problem in problems] == []
    return study


def refusals(drawing, columns=None, sheets=None):
    return {str(p.cell): str(p.message) for p in attempt(drawing, columns, sheets)[1]}


def findings(study, *severities):
    """Code and cell of each finding of the reading."""
    chosen = [f for f in study.findings if not severities or f.severity in severities]
    return [(finding.code, str(finding.cell)) for finding in chosen]


def asked(study):
    """The cell of each question, with the values of its answers. The first is assumed."""
    questions = assess(study).questions
    return {str(q.cell): [choice.answer.value for choice in q.choices] for q in questions}


def likelihoods(study):
    return pytest.approx([r.likelihood for r in assess(study, full=False).rows], rel=1e-9, abs=0)


def required_pfds(study):
    found = {sif.id: sif.required_pfd for sif in assess(study, full=False).sifs}
    return pytest.approx(found, rel=1e-9, abs=0)
