"""Rows share their formulas only where nothing but their place tells them apart."""

import pytest

from lopa.analysis.assess import assess
from lopa.language import language
from lopa.model.study import KeptBook
from lopa.write.filled import fill_workbook
from tests.reader.files import loaded, written
from tests.write.filled.checks import HEADER, assessed, column, filled, study

COUNT = 60
"""More rows than the reader keeps as examples of a column."""


def alike_rows():
    return [[f"Fire {n}", 1e-5, f"Leak {n}", 0.1, 0.1, 0.01, None] for n in range(COUNT)]


def formulas(data, heading="Likelihood (/yr) (lopa)"):
    sheet = loaded(data)["LOPA"]
    (top,) = (cell for cell in sheet[1] if cell.value == heading)
    cells = (sheet.cell(row, top.column).value for row in range(2, COUNT + 2))
    return {row: text.split(",")[1] for row, text in enumerate(cells, 2)}


def test_rows_with_the_same_figures_keep_their_own_kinds_of_cell():
    rows = alike_rows()
    rows[50][4] = "RRF 10"
    rows[51][5] = "1 in 100"
    expected = {row: f"D{row}*E{row}*F{row}" for row in range(2, COUNT + 2)}
    expected |= {52: "D52*0.1*F52", 53: "D53*E53*0.01"}
    assert formulas(filled(study(rows=rows))) == expected


def test_each_row_refers_to_the_layer_of_its_own_tag():
    def build(book):
        sheet, layers = book.add_worksheet("LOPA"), book.add_worksheet("Layers")
        sheet.write_row(0, 0, HEADER)
        layers.write_row(0, 0, ["Tag", "PFD"])
        for n, row in enumerate(alike_rows(), 1):
            sheet.write_row(n, 0, [*row[:4], f"LAH-{100 + n}", *row[5:]])
            layers.write_row(n, 0, [f"LAH-{100 + n}", 0.1])

    expected = {row: f"D{row}*Layers!$B${row}*F{row}" for row in range(2, COUNT + 2)}
    assert formulas(filled(written(build))) == expected


def test_one_of_many_like_formulas_that_rests_on_a_result_is_not_watched():
    """Watching it would make a circle. Its neighbours differ from it only in their digits."""

    def decorate(book, sheet):
        notes = book.add_worksheet("Layers")
        notes.write_row(0, 0, ["Tag", "PFD", "Description"])
        for row, used in ((2, 99), (3, 10)):
            notes.write_row(row - 1, 0, [f"LAH-{row}", 0.1])
            notes.write_formula(f"C{row}", f"=LOPA!H{used}", None, 7000 + row)

    data = filled(study([*HEADER, "Mitigated frequency"], alike_rows(), decorate))
    copies = {cell.value for row in loaded(data)["lopa checks"].iter_rows() for cell in row}
    assert 7002 in copies
    assert 7003 not in copies


def test_the_cells_that_a_study_keeps_serve_only_for_its_own_file():
    first, rows = study(rows=alike_rows()), alike_rows()
    assessment = assessed(first)
    expected = fill_workbook(first, assessment, language("en"))
    assert fill_workbook(first, assessment, language("en")) == expected
    rows[0][2] = "Another cause"
    for kept in (KeptBook(), assessed(study(rows=rows)).study.kept):
        assessment = assess(assessment.study.replace(kept=kept))
        assert fill_workbook(first, assessment, language("en")) == expected
    assert column(expected[0], "Likelihood (/yr) (lopa)") == pytest.approx([1e-4] * COUNT)
