"""The Answers sheet: written, edited by its user, and read again."""

import io

import openpyxl
import pytest

from lopa.analysis.assess import assess
from lopa.inputs import read_study
from lopa.language import language
from lopa.model.questions import Answer
from lopa.reader.answers import answers_in
from lopa.reader.cells import read_book
from lopa.reader.cells.seals import is_answers_sheet
from lopa.reader.mapping import Mapping
from lopa.write.filled import fill_workbook
from tests.write.filled.checks import assert_sound

ROWS = [
    ["Unit 3"],
    ["Limit", 1e-5, 1e-4],
    [],
    ["Hazard", "Initiating event", "Frequency (/yr)", "IPL: Alarm", "Purge"],
    ["Overfill", "Loop fails", 0.1, 0.1, 0.1],
]
COLUMN = Answer("columns", "Purge", "ipl")
HEADER = Answer("headers", "LOPA", "4")
TARGET = Answer("cells", "LOPA!B2", "tolerable frequency")
ANSWERS = [COLUMN, HEADER, TARGET]


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def source():
    book = openpyxl.Workbook()
    book.active.title = "LOPA"
    for row in ROWS:
        book.active.append(row)
    return saved(book)


def filled(data, answers=ANSWERS, code="en", name="a.xlsx"):
    study = read_study(data, name, Mapping([COLUMN])).replace(answers=tuple(answers))
    result = fill_workbook(data, assess(study), language(code))[0]
    assert_sound(result)
    return result


def edited(*changes):
    book = openpyxl.load_workbook(io.BytesIO(filled(source())))
    for change in changes:
        change(book)
    return saved(book)


def typing(sheet, **cells):
    def change(book):
        for address, value in cells.items():
            book[sheet][address] = value

    return change


def kept(data, name="a.xlsx", **options):
    answers, problems = answers_in(read_book(data, name), **options)
    return answers, [str(problem.line("")) for problem in problems]


def test_no_answers_give_no_sheet():
    book = read_book(filled(source(), [Answer("columns", "Wind", "?")]), "a.xlsx")
    assert [sheet.name for sheet in book.sheets] == ["LOPA"]


def test_they_survive_refilling_in_the_other_language_with_the_users_notes():
    again = filled(edited(typing("Answers", E4="Agreed on 3 May")), code="ru")
    sheets = [sheet for sheet in read_book(again, "a.xlsx").sheets if is_answers_sheet(sheet)]
    assert [(sheet.name, sheet.hidden) for sheet in sheets] == [("Ответы", False)]
    assert sheets[0].rows[4][5].text == "Agreed on 3 May"
    assert kept(again) == (ANSWERS, [])


@pytest.mark.parametrize("target", ["xlsx", "ods", "xls"])
def test_they_survive_libreoffice(libreoffice, tmp_path, target):
    (tmp_path / "a.xlsx").write_bytes(filled(source()))
    path = libreoffice(tmp_path / "a.xlsx", target)
    assert kept(path.read_bytes(), path.name) == (ANSWERS, [])
    assert kept(filled(path.read_bytes(), name=path.name)) == (ANSWERS, [])


def test_a_place_for_every_sheet_is_kept_for_each():
    answers = [HEADER._replace(name="*"), TARGET._replace(name="*!B2")]
    assert kept(filled(source(), answers)) == ([HEADER, TARGET], [])


def test_a_long_csv_name_becomes_the_sheets():
    name, text = "x" * 40, b"Hazard,Cause,Frequency,Purge\nH,a,1,0.1\n"
    answers = [Answer("headers", name, "1"), Answer("sheets", name, "lopa")]
    found, _ = kept(filled(text, answers, name=f"{name}.csv"))
    assert found == [answer._replace(name="x" * 31) for answer in answers]


@pytest.mark.parametrize(
    ("changes", "header", "target"),
    [
        ([lambda book: book["LOPA"].insert_rows(1, 2)], "6", "B4"),
        ([lambda book: book["LOPA"].delete_rows(1)], "3", "B1"),
        ([lambda book: book["LOPA"].insert_cols(2)], "4", "C2"),
        ([lambda book: book["LOPA"].insert_cols(2), typing("LOPA", B2=0.1, B4="New")], "4", "C2"),
        ([lambda book: book["LOPA"].insert_rows(2), typing("LOPA", A2="Rev", B2=3)], "5", "B3"),
        ([typing("LOPA", B2=1e-6, A4="Event")], "4", "B2"),
        ([typing("Answers", B6="LOPA!C2", C5=3)], "3", "C2"),
    ],
)
def test_an_address_follows_its_place(changes, header, target):
    moved = [COLUMN, HEADER._replace(value=header), TARGET._replace(name=f"LOPA!{target}")]
    assert kept(edited(*changes)) == (moved, [])


@pytest.mark.parametrize(
    "changes",
    [
        [lambda book: book["LOPA"].delete_rows(2)],
        [lambda book: book["LOPA"].delete_cols(2)],
        [lambda book: book["LOPA"].insert_cols(2), typing("LOPA", B2="per year")],
        [lambda book: book["LOPA"].insert_cols(2), typing("LOPA", B2=1e-5)],
    ],
)
def test_a_place_that_is_not_certain_is_refused_by_name(changes):
    data = edited(*changes)
    answers, (problem,) = kept(data)
    assert "cells" not in {answer.section for answer in answers}
    assert problem.startswith("Answers!C6: this answer was given for LOPA!B2")
    assert kept(data, overruled=Mapping([TARGET]))[1] == []


def test_a_person_can_change_add_and_mistype_answers():
    added = typing("Answers", C4="Note", A7="classes", B7="F2", C7=0.01, A8="columns", C8="ilp")
    answers, (problem,) = kept(edited(added))
    assert answers == [COLUMN._replace(value="note"), *ANSWERS[1:], Answer("classes", "F2", "0.01")]
    assert problem.startswith("Answers!C8: ")
    assert "lost their headings" in kept(edited(typing("Answers", A3=None)))[1][0]


def test_a_column_that_is_named_by_its_letter_is_followed():
    book = openpyxl.load_workbook(io.BytesIO(source()))
    book["LOPA"]["E4"] = "IPL: Relief"
    book["LOPA"]["F5"], book["LOPA"]["G4"] = 0.5, "Notes"
    lettered = Answer("columns", "[F]", "modifier")
    data = saved(book)
    study = read_study(data, "a.xlsx", Mapping([lettered]))
    book = openpyxl.load_workbook(io.BytesIO(fill_workbook(data, assess(study), language("en"))[0]))
    book["LOPA"].insert_cols(2)
    assert kept(saved(book)) == ([lettered._replace(name="[G]")], [])
