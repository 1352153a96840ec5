"""The cells that a formula refers to."""

import pytest

from lopa.model.cells import Cell
from lopa.reader.cells.grid import Book, Formula, Sheet, Span
from lopa.reader.cells.references import Area, BookFormulas

HERE = Cell("S", 5, 8)
NAMES = {"tmel": "Criteria!$B$2", "pfd": "'Layer data'!$A$2:$B$9", "rate_1": "S!$C$1"}


def formulas(by_place):
    return BookFormulas(Book([Sheet("S", formulas=by_place)], "xlsx", NAMES))


def references(text):
    """Of a formula in H5."""
    return formulas({(5, 8): Formula(text, 5, 8)}).at(HERE)


def areas(found):
    return [(area.sheet, *area.span) for area in found.areas]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "C5*$D$5*E$4/$F6",
            [("S", 5, 3, 5, 3), ("S", 5, 4, 5, 4), ("S", 4, 5, 4, 5), ("S", 6, 6, 6, 6)],
        ),
        ("SUM(K5:K8)", [("S", 5, 11, 8, 11)]),
        ("PRODUCT(G6:C5)", [("S", 5, 3, 6, 7)]),
        ("SUM($C:$D)", [("S", 1, 3, 1048576, 4)]),
        ("AA10+XFD1048576", [("S", 10, 27, 10, 27), ("S", 1048576, 16384, 1048576, 16384)]),
        ("Data!B2*C5", [("Data", 2, 2, 2, 2), ("S", 5, 3, 5, 3)]),
        ("Данные!B2:C3", [("Данные", 2, 2, 3, 3)]),
        ("'Unit A1 (old)'!B2", [("Unit A1 (old)", 2, 2, 2, 2)]),
        ("'Anna''s data'!B2", [("Anna's data", 2, 2, 2, 2)]),
        ("SIF1!B2", [("SIF1", 2, 2, 2, 2)]),
        ("[1]Data!B2", [("[1]Data", 2, 2, 2, 2)]),
        ("TMEL/C5", [("S", 5, 3, 5, 3), ("Criteria", 2, 2, 2, 2)]),
        ("PFD", [("Layer data", 2, 1, 9, 2)]),
        ("Rate_1*2", [("S", 1, 3, 1, 3)]),
        ("LOG10(C5)", [("S", 5, 3, 5, 3)]),
        ('IF(C5="B2","see ""D4""",1)', [("S", 5, 3, 5, 3)]),
        ("1E-5*2E3*1.5E2", []),
        ("Unknown*TRUE", []),
        ("#REF!*C5", [("S", 5, 3, 5, 3)]),
    ],
)
def test_areas(text, expected):
    assert areas(references(text)) == expected


@pytest.mark.parametrize(
    ("text", "headers"),
    [
        ("[@PFD]*[@Frequency]", ("PFD", "Frequency")),
        ("Table1[[#This Row],[IPL 1 PFD]]", ("IPL 1 PFD",)),
        ("PRODUCT(Table1[@[BPCS]:[Relief]])", ("BPCS", ":", "Relief")),
        ("SUM(Table1[A1])", ("A1",)),
        ("[@[Item '#]]", ("Item #",)),
        ("ROWS(Table1[#All])", ()),
    ],
)
def test_columns_of_an_excel_table(text, headers):
    found = references(text)
    assert (found.headers, found.areas) == (headers, ())


@pytest.mark.parametrize(
    ("text", "functions", "looks_up", "rounds"),
    [
        ("C5*D5", set(), False, False),
        ("if(C5>0,sum(D5:E5),0)", {"IF", "SUM"}, False, False),
        ("_xlfn.XLOOKUP(C5,A:A,B:B)", {"XLOOKUP"}, True, False),
        ("INDEX(A:A,MATCH(C5,B:B,0))", {"INDEX", "MATCH"}, True, False),
        ("ROUNDUP(LOG10(C5),0)", {"ROUNDUP", "LOG10"}, False, True),
        ("INT(C5)", {"INT"}, False, True),
        ("INTERCEPT(A:A,B:B)", {"INTERCEPT"}, False, False),
        ('"ROUND(" & C5', set(), False, False),
    ],
)
def test_functions(text, functions, looks_up, rounds):
    found = references(text)
    assert (found.looks_up, found.rounds) == (looks_up, rounds)
    assert found.functions == functions


@pytest.mark.parametrize("name", ["CEILING.MATH", "FLOOR.PRECISE"])
def test_a_function_with_a_dot_in_its_name_may_round(name):
    assert references(f"_xlfn.{name}(C5)").rounds


def test_a_shared_formula_moves_what_has_no_dollar():
    found = formulas({(7, 9): Formula("C5*$D5*E$5*$F$5*TMEL", 5, 8)}).at(Cell("S", 7, 9))
    corners = [area[:3] for area in areas(found)]
    assert corners == [("S", 7, 4), ("S", 7, 4), ("S", 5, 6), ("S", 5, 6), ("Criteria", 2, 2)]


@pytest.mark.parametrize("cell", [HERE, Cell("S", 1, 1), Cell("Other", 5, 8)])
def test_a_cell_with_no_known_formula_has_no_references_or_shape(cell):
    found = formulas({(5, 8): Formula("", 5, 8)})
    assert (found.at(cell), found.shape(cell, {})) == (None, None)


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        ("C5*D5", "C6*D6", True),
        ("C5*$B$1", "C6*$B$1", True),
        ("C5*Data!B2", "C6*Data!B2", True),
        ("C5*D5", "C6*D5", False),
        ("C5*D5", "C6*E6", False),
        ("C5*D5", "C6/D6", False),
        ("C5*D5", "C6*D6*0.1", False),
        ("C5*$B$1", "C6*$B$2", False),
        ("PRODUCT(C5:F5)", "PRODUCT(C6:E6)", False),
    ],
)
def test_copies_of_a_formula_have_one_shape(first, second, same):
    found = formulas({(5, 8): Formula(first, 5, 8), (6, 8): Formula(second, 6, 8)})
    assert (found.shape(HERE, {}) == found.shape(Cell("S", 6, 8), {})) == same


def test_a_cell_that_the_rows_share_needs_no_dollars():
    found = formulas({(5, 8): Formula("C5*D5", 5, 8), (6, 8): Formula("C6*D5", 6, 8)})
    shared = {Cell("S", 5, 4): 4}
    assert found.shape(HERE, shared) == found.shape(Cell("S", 6, 8), shared)


def test_an_area_holds_its_edges_on_its_own_sheet():
    area = Area("S", Span(2, 3, 4, 5))
    held = [(r, c) for r in range(1, 7) for c in range(1, 7) if area.holds(Cell("S", r, c))]
    assert held == [(row, column) for row in (2, 3, 4) for column in (3, 4, 5)]
    assert not area.holds(Cell("Other", 2, 3))


def test_formulas_that_differ_only_in_digits_keep_their_own():
    first, second = references("LOG10(Data1!C5)*rate_1"), references("LOG20(Data2!C7)*rate_2")
    assert areas(first) == [("Data1", 5, 3, 5, 3), ("S", 1, 3, 1, 3)]
    assert areas(second) == [("Data2", 7, 3, 7, 3)]
    assert (first.functions, second.functions) == ({"LOG10"}, {"LOG20"})
