"""Tables on a terminal of any width."""

import pytest

from lopa.commands.text_table import text_table

HEADINGS = ["Cause", "Required PFD", "SIF"]
ROWS = [["The level loop of the feed drum fails high", "0.0012345", "SIF-101"], ["", "", "x"]]


@pytest.mark.parametrize("width", [10, 25, 40, 200])
def test_no_word_is_lost_and_no_number_split(width):
    lines = list(text_table(HEADINGS, ROWS, [False, True, False], width))
    assert max(map(len, lines)) <= max(width, 23)
    assert any("0.0012345" in line for line in lines)
    printed = sorted("".join(lines).replace(" ", "").replace("─", ""))
    assert printed == sorted("".join(HEADINGS + ROWS[0] + ROWS[1]).replace(" ", ""))


def test_wide_characters_keep_the_columns_straight():
    lines = list(text_table(["Cause", "PFD"], [["液位高", "0.1"]], [False, True], 80))
    assert lines == ["Cause   PFD", "─" * 11, "液位高  0.1"]
