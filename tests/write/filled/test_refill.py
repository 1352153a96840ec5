"""Analysing a filled workbook replaces lopa's results, and nothing of the user's."""

import pytest
from openpyxl.comments import Comment

from lopa.reader.cells import read_book
from tests.reader.files import edited, loaded
from tests.write.filled.checks import (
    HEADER,
    LIKELIHOODS,
    assessed,
    column,
    filled,
    study,
    values,
)

LIKELIHOOD = "Likelihood (/yr) (lopa)"


@pytest.fixture(scope="module")
def first():
    """Column H is the sheet's own result column; lopa's start at I."""
    return filled(study([*HEADER, "Mitigated frequency"]))


def typed(data, sheet="LOPA", **cells):
    def change(book):
        for address, value in cells.items():
            book[sheet][address] = value

    return edited(data, change)


def users_cell(data, row, place):
    content = read_book(data, "a").sheets[0].rows[row].get(place)
    return content and content.text


def test_a_changed_input(first):
    data = filled(typed(first, D2=0.5))
    assert column(data, LIKELIHOOD) == column(data, "Mitigated frequency") == [5e-4, 0.02, 5e-5]
    assert loaded(data).sheetnames == loaded(first).sheetnames


def test_rows_and_columns_inserted_and_deleted(first):
    def change(book):
        sheet = book["LOPA"]
        sheet.delete_rows(2)
        sheet.insert_rows(3)
        for place, value in enumerate(["Overfill", 1e-5, "Late stop", 0.3, 0.1, None, "SIF-1"], 1):
            sheet.cell(3, place, value)
        for place, heading, value in ((9, "Comment", "checked"), (6, "IPL: Bund", 0.5)):
            sheet.insert_cols(place)
            sheet.cell(1, place, heading)
            sheet.cell(2, place, value)
        sheet.insert_rows(1, 2)

    data = filled(edited(first, change))
    assert column(data, LIKELIHOOD) == column(data, "Mitigated frequency") == [0.01, 0.03, 5e-5]
    assert column(data, "Comment") == ["checked", None, None]


def test_a_row_whose_inputs_were_cleared_loses_its_results(first):
    data = filled(typed(first, **{f"{letter}4": None for letter in "ABCDEFG"}))
    assert [cell.value for cell in loaded(data)["LOPA"][4] if cell.value] == []


def test_another_language_and_back(first):
    russian = filled(first, "ru")
    assert "Summary" not in loaded(russian).sheetnames
    assert not any("Likelihood" in str(value) for value in values(russian).values())
    assert values(filled(russian)) == values(first)


def test_a_result_typed_over_in_the_sheets_own_column_becomes_the_users(first):
    data = typed(first, H2=0.02)  # which lopa wrote too, but in the next row
    assert [stored.value for stored in assessed(data).rows[0].row.stored] == [0.02]
    assert column(filled(data), "Mitigated frequency") == [0.02, 0.02, 5e-5]


def test_a_note_typed_over_lopas_column_stays_and_the_column_moves(first):
    data = filled(typed(first, J3="ask Anna"))
    assert users_cell(data, 3, 10) == "ask Anna"
    assert column(data, LIKELIHOOD) == LIKELIHOODS
    assert filled(data) == data


def test_a_result_copied_into_an_input_is_an_input(first):
    def change(book):
        book["LOPA"]["F3"] = loaded(first, data_only=True)["LOPA"]["J3"].value
        book["LOPA"]["F3"]._style = book["LOPA"]["J3"]._style

    assert column(filled(edited(first, change)), LIKELIHOOD)[1] == 4e-4


def test_a_column_added_to_the_right(first):
    last = loaded(first)["LOPA"].max_column

    def change(book):
        for row, value in enumerate(["Action", "Order valve"], 1):
            book["LOPA"].cell(row, last + 1, value)

    data = filled(edited(first, change))
    assert users_cell(data, 2, last + 1) == "Order valve"
    assert loaded(data)["LOPA"]["J1"].value == LIKELIHOOD


@pytest.mark.parametrize("count", [1, 4, 9])
def test_lopas_columns_deleted(first, count):
    data = edited(first, lambda book: book["LOPA"].delete_cols(9, count))
    assert values(filled(data)) == values(first)


def test_the_seals_deleted(first):
    def change(book):
        book["LOPA"].delete_cols(book["LOPA"].max_column)

    data = edited(first, change)
    assert [result.likelihood for result in assessed(data).rows] == pytest.approx(LIKELIHOODS)
    assert [sif.required_rrf for sif in assessed(data).sifs] == pytest.approx([2010])


def test_a_users_sheet_with_the_name_of_ours():
    def decorate(book, sheet):
        book.add_worksheet("SUMMARY").write("A1", "For the board")

    data = filled(study(decorate=decorate))
    assert loaded(data).sheetnames[:3] == ["LOPA", "SUMMARY", "Summary (2)"]
    assert values(data)["SUMMARY", "A1"] == "For the board"
    assert filled(data) == data


def test_a_users_sheet_after_ours_keeps_its_print_area_and_stays_active(first):
    def change(book):
        book.active = notes = book.create_sheet("Notes")
        notes["A1"], notes.print_area = "=Summary!A3", "A1:B2"

    book = loaded(filled(edited(first, change)))
    assert (book.active.title, book["Notes"].print_area) == ("Notes", "'Notes'!$A$1:$B$2")
    assert "Summary" in book.sheetnames
    kept = loaded(filled(edited(first, change), "ru"))["Summary"]
    assert kept["A2"].value.startswith("УСТАРЕЛО")


def test_a_result_sheet_that_was_written_on_is_kept_and_labelled(first):
    data = filled(typed(first, "SIL targets", Z5="agreed"))
    assert values(data)["Old SIL targets", "Z5"] == "agreed"
    assert values(data)["Old SIL targets", "A2"].startswith("OUT OF DATE")
    assert ("SIL targets", "Z5") not in values(data)
    assert [sheet.name for sheet in read_book(data, "a").sheets] == ["LOPA"]
    assert values(filled(data)) == values(data)


def test_a_comment_keeps_a_result_sheet_too(first):
    def change(book):
        book["Summary"]["A3"].comment = Comment("Why?", "Anna")

    assert loaded(filled(edited(first, change)))["Old Summary"]["A3"].comment.text == "Why?"


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls", "csv:Text - txt - csv (StarCalc):44,34,76"])
def test_a_round_trip_through_libreoffice(first, libreoffice, tmp_path, kind):
    path = tmp_path / "LOPA.xlsx"
    path.write_bytes(first)
    saved = libreoffice(path, kind)
    data = filled(saved.read_bytes(), name=saved.name)
    assert loaded(data).sheetnames == loaded(first).sheetnames
    assert column(data, LIKELIHOOD) == column(data, "Mitigated frequency") == LIKELIHOODS
    assert values(data) == values(first)
