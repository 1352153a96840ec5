"""CSV and TSV, as spreadsheets save them in different countries."""

import csv
import io

import pytest

from lopa.reader.cells import read_book
from tests.reader.files import refused, texts

RUSSIAN = [
    ["Причина", "Частота, 1/год", "ППК"],
    ["Отказ клапана; перелив, пожар", "0,1", "0,01"],
    ['Насос "Н-1"\nостановлен', "1Е-2", "0,1"],
]
WESTERN = [["Événement", "Frequency", "PFD"], ["Überdruck, 5 °C", "1×10^-2", "0.1³"]]


def saved(rows, separator, ending="\r\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending).writerows(rows)
    return text.getvalue()


def table(text, encoding="utf-8"):
    return list(texts(text.encode(encoding), "unit 3.csv").values())


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866"]
)
def test_russian_in_every_encoding_and_separator(encoding, separator):
    assert table(saved(RUSSIAN, separator), encoding) == RUSSIAN


@pytest.mark.parametrize("separator", ",;\t")
def test_western_code_page(separator):
    assert table(saved(WESTERN, separator), "cp1252") == WESTERN


@pytest.mark.parametrize(("value", "encoding"), [("1Е-2", "cp1251"), ("1×10^-2", "cp1252")])
def test_one_sign_tells_the_code_page(value, encoding):
    assert table(f"Cause;PFD\nLeak;{value}\n", encoding)[1] == ["Leak", value]


def test_title_rows_and_empty_rows_keep_their_numbers():
    data = b"Unit 3, revision B, draft\r\rCause;PFD;RRF\r;;\rLeak;0,1;10\r"
    assert texts(data, "a.csv") == {
        1: ["Unit 3, revision B, draft"],
        3: ["Cause", "PFD", "RRF"],
        5: ["Leak", "0,1", "10"],
    }


def test_a_declared_separator_is_no_row():
    assert texts(b"sep=^\nA,B^C\n", "a.csv") == {1: ["A,B", "C"]}


def test_numbers_errors_and_what_is_left_to_judge():
    book = read_book(b"0,10;1.5E-03;1,000;007;#REF!;=1+1", "C:\\work\\unit 3.csv")
    assert book.sheets[0].name == "unit 3"
    cells = book.sheets[0].rows[1].values()
    assert [(cell.kind, cell.text, cell.number, cell.format) for cell in cells] == [
        ("number", "0,10", 0.1, "0.00"),
        ("number", "1.5E-03", 0.0015, "0.0E+00"),
        ("text", "1,000", None, ""),
        ("text", "007", None, ""),
        ("error", "#REF!", None, ""),
        ("text", "=1+1", None, ""),
    ]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"Cause,Frequency,PFD\nLeak,0.1,0.1\nFire,0,1,0,1\n", "a!D3: the row has 5 fields"),
        (b"Cause,Rate,PFD,SIF\nLeak,1,0.1,\nValve, stuck,1,0.1,\n", "a!E3: the row has 5"),
        (b'Cause,PFD\n"Leak,0.1\nFire,0.1\n', "line 2: a quotation mark"),
        (b"Cause;PFD;Damage\nLeak;0,1;1.000\n", "a!C2: the file has decimal commas"),
        ("Причина;PFD\n".encode() + "Утечка;1".encode("cp1251"), "line 2: the text is cut"),
    ],
)
def test_what_could_be_misread_is_refused(data, words):
    assert words in refused(data, "a.csv")


def test_a_separator_at_the_end_of_every_row_is_harmless():
    assert table("Cause,PFD\nLeak,0.1,\nFire,0.2,\n")[2] == ["Fire", "0.2"]


def test_padding_with_nul_is_no_part_of_a_text():
    assert table("Cause,PFD\nLeak\0,0.1\n\x1a") == [["Cause", "PFD"], ["Leak", "0.1"]]
