"""Cells in the other languages of the vocabulary."""

import pytest

from lopa.language.vocabulary import terms
from lopa.reader.values import (
    FactorReader,
    Names,
    Unreadable,
    find_tags,
    is_blank,
    is_ditto,
    is_open,
    read_frequency,
    read_probability,
)
from tests.reader.values.cells import cell


@pytest.mark.parametrize(
    "typed",
    ["0,1/Jahr", "0,1 pro Jahr", "alle 10 Jahre", "einmal in 10 Jahren", "1 mal in 10 Jahren",
     "1x alle 10 Jahre", "1 fois tous les 10 ans", "une fois tous les 10 ans", "10-1/an",
     "0,1 an⁻¹", "1 vez cada 10 años", "1 en 10 años", "0,1 veces al año", "1 vez a cada 10 anos",
     "0,1 por ano", "0.1次/年", "０．１次／年", "1次/10年", "10年一次", "每10年1次", "每年0.1次",
     "10年一遇", "约0.1/a", "0.1（次/年）"],
)  # fmt: skip
def test_once_in_ten_years(typed):
    assert read_frequency(cell(typed), 8760).number == pytest.approx(0.1, rel=1e-12)


@pytest.mark.parametrize(
    "typed",
    ["1 von 100", "1 sur 100", "1 de cada 100", "1 em 100", "1 Prozent", "FRR 100", "NC 2", "NC2",
     "Risikoreduzierungsfaktor 100", "2 créditos", "0,01 pro Anforderung", "失效概率：0.01",
     "ＰＦＤ＝０．０１", "１％", "PFD de 0,01"],
)  # fmt: skip
def test_one_hundredth(typed):
    assert read_probability(cell(typed)).number == 0.01


@pytest.mark.parametrize(
    ("says", "cells"),
    [
        (
            is_blank,
            "keine; Entfällt; entfaellt; néant; Sans objet; ninguna; Não se aplica; 无; /; ／",
        ),
        (is_ditto, "dito; dto.; idem; Ídem; 同上; //"),
        (is_open, "noch offen; à définir; por definir; a definir; 待定; ？"),
    ],
)
def test_cells_with_no_value(says, cells):
    for typed in cells.split("; "):
        tests = [test for test in (is_blank, is_ditto, is_open) if test(cell(typed))]
        assert tests == [says], typed


def test_tags_beside_chinese():
    assert find_tags("高液位报警LAH-101，联锁关闭ＸＶ－１０２阀，PSV-1") == [
        "LAH-101",
        "XV-102",
        "PSV-1",
    ]


@pytest.mark.parametrize(
    ("typed", "tag", "value"),
    [
        ("液位报警LAH-101（0.1）", "LAH-101", 0.1),
        ("LAH-101报警0.1", "LAH-101", 0.1),
        ("安全阀PSV-1，PFD为0.01", "PSV-1", 0.01),
        ("报警，0.1，10分钟内响应", None, 0.1),
        ("LAH-101报警，0.5小时内响应", "LAH-101", None),
        ("LAH-101 Alarm, 2 von 3 (0,1)", "LAH-101", 0.1),
        ("Soupape PSV-1 tarée à 0,5 bar", "PSV-1", None),
        ("Pump A 0.1", None, 0.1),
        ("0.1 x 0.5 = 0.05", None, 0.05),
        ("(6/100)", None, 0.06),
    ],
)
def test_layers(typed, tag, value):
    assert FactorReader(Names()).read(cell(typed))[:2] == (tag, value)


@pytest.mark.parametrize(
    "typed",
    ["LAH-1 nicht angerechnet", "LAH-1 (non valorisée)", "LAH-1 sin crédito", "报警LAH-1不计入"],
)
def test_words_that_give_no_credit(typed):
    assert FactorReader(Names()).read(cell(typed)) is None


@pytest.mark.parametrize(
    "typed",
    ["LAH-1 außer Betrieb", "LAH-1 hors service", "LAH-1已拆除", "Alarm 0,1 nicht angerechnet",
     "Alarme (0,1/an)", "报警0.1次/年", "Alarme 0,1 ou 0,01", "SIL 2 erforderlich"],
)  # fmt: skip
def test_doubtful_layers_are_refused(typed):
    with pytest.raises(Unreadable):
        FactorReader(Names()).read(cell(typed))


@pytest.mark.parametrize("concept", ["nothing", "open", "ditto"])
def test_no_phrase_for_an_empty_cell_ends_in_a_digit(concept):
    """Cells that end in a digit are not searched for these phrases."""
    assert [term for term in terms(concept) if term[-1].isdecimal() or term[-1] == "#"] == []


@pytest.mark.parametrize("concept", ["yes", "no", "not_credited"])
def test_no_answer_has_a_digit(concept):
    """Texts that differ only in their digits are looked at once."""
    assert [term for term in terms(concept) if any(map(str.isdigit, term))] == []
