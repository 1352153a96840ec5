"""A cell that repeats another is read once, yet keeps its own address, findings and turn."""

import pytest

from lopa.model.cells import Cell
from lopa.reader.cells.grid import Content, Sheet, Span
from lopa.reader.cells.merges import Grid
from lopa.reader.values import tag_key
from lopa.reader.values.cell_text import tidy
from tests.reader.detect.drawn import attempt, read

HEADER = "Hazard | Initiating event | Frequency (/yr) | IPL: Alarm | IPL: Trip\n"


def test_equal_cells_keep_their_own_addresses():
    rows = read(HEADER + "H | a | 0.1 | 0.1 | 0.1\nH | b | 0.1 | 0.1 | 0.1").rows
    assert [row.frequency.cell[1:] for row in rows] == [(2, 3), (3, 3)]
    assert [f.cell[1:] for row in rows for f in row.factors] == [(2, 4), (2, 5), (3, 4), (3, 5)]


def test_each_of_several_equal_bad_cells_is_refused():
    _, problems = attempt(HEADER + "H | #REF! | -3 | 0.1 | 0.1\nH | #REF! | -3 | 0.1 | 0.1")
    assert {problem.cell[1:] for problem in problems} == {(2, 2), (2, 3), (3, 2), (3, 3)}


def test_a_tag_is_spelled_as_in_its_first_row_whatever_the_column():
    sheet = "H | a | 0.1 | 0.1 | LAH-101 (PFD 0.1)\nH | b | 0.1 | LAH101 (PFD 0.1) | 0.1"
    rows = read(HEADER + sheet).rows
    assert [f.tag for row in rows for f in row.factors if f.tag] == ["LAH-101", "LAH-101"]


def test_an_entry_keeps_its_address_until_it_is_given_another():
    word = Content("text", "a")
    grid = Grid(Sheet("S", {1: {2: word}, 2: {3: word}}, [Span(1, 2, 2, 2)]))
    entry = grid.entries(1)[2]
    assert entry.carried_down() == grid.entries(2)[2]
    assert entry.replace(content=Content("text", "b")).cell == Cell("S", 1, 2)
    assert entry.replace(cell=Cell("T", 5, 6)).cell == Cell("T", 5, 6)


@pytest.mark.parametrize("text", [" a b ", "a  b", "a\u00a0b", "a\u2003b", "a\u200b b", "a\nb"])
def test_every_kind_of_space_is_tidied(text):
    assert tidy(text) == "a b"


@pytest.mark.parametrize("text", ["A B", "A - B", "A_B", "A--B", "A–B"])
def test_every_separator_gives_one_key(text):
    assert tag_key(text) == "a-b"
