import pytest

from lopa.reader.values import (
    Unreadable,
    amount_unit,
    frequency_unit,
    read_amount,
    read_error_factor,
    read_frequency,
    read_hours,
    read_number,
    read_rate,
    time_unit,
)
from tests.reader.values.cells import cell

ONCE_IN_TEN_YEARS = [
    "0.1/yr", "0.1 / year", "0.1 per year", "0.1 per annum", "0.1 pa", "0.1 p.a.", "0.1/a",
    "0.1 a year", "0.1 yr⁻¹", "0.1 yr-1", "0.1 y^-1", "0.1 (per year)", "0.1 (1/yr)", "0.1 1/yr",
    "1E-1/yr", "1×10⁻¹ /yr", "10⁻¹ per year", "0.1 events/yr", "10% per year", "f = 0.1/yr",
    "1 in 10 years", "1 in 10 yrs", "one in 10 years", "once in 10 years", "Once every 10 years",
    "once per 10 yr", "once in every 10 years", "every 10 years", "1/10 yr", "1/10yrs",
    "1 per 10 years", "1:10 years", "1/10 per year", "2 in 20 years", "once a decade",
    "once in 120 months", "0.1/yr (1 in 10 years)", "0.1/yr³", "0.1/yr (site records)",
    "0,1/год", "0,1 1/год", "0,1 в год", "0,1 год⁻¹", "1 раз в 10 лет", "раз в 10 лет",
    "1 за 10 лет", "0,1 отказа в год", "1Е-1 1/год", "не чаще 1 раза в 10 лет",
]  # fmt: skip


@pytest.mark.parametrize("typed", ONCE_IN_TEN_YEARS)
def test_a_unit_in_the_cell_overrules_the_column(typed):
    assert read_frequency(cell(typed), 8760).number == pytest.approx(0.1, rel=1e-12)


@pytest.mark.parametrize(
    ("typed", "per_year", "expected"),
    [
        (0.1, 1, 0.1),
        ("1/10", 1, 0.1),
        (1e-5, 8760, 0.0876),
        ("1E-5/h", 1, 0.0876),
        ("1E-5 ч⁻¹", 1, 0.0876),
        (cell(1e-5, '0.0E+00" /h"'), 1, 0.0876),
        ("1/yr", 1, 1),
        ("11/yr", 1, 11),
        ("0.01/yr", 1, 0.01),
        ("0,11/год", 1, 0.11),
        ("2 per month", 1, 24),
        ("2 раза в месяц", 1, 24),
        ("twice a year", 1, 2),
        ("1/day", 1, 365),
        ("monthly", 1, 12),
        ("1 in 1,000 years", 1, 0.001),
        ("1 in 10 000 years", 1, 1e-4),
        ("1 in 1 million years", 1, 1e-6),
        ("5 per million hours", 1, 0.0438),
        ("≤ 1E-5", 1, 1e-5),
    ],
)
def test_frequencies(typed, per_year, expected):
    assert read_frequency(cell(typed), per_year).number == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "typed",
    ["10 years", "0.1 per demand", "0.1 (per fill)", "1,000", "1-2 per year", "rare", -1, "RRF 10",
     "1 in 0 years", "0.1 (1 in 100 years)", "1E300", "0.1 (x 3 tanks)"],
)  # fmt: skip
def test_doubtful_frequencies_are_refused(typed):
    with pytest.raises(Unreadable):
        read_frequency(cell(typed))


@pytest.mark.parametrize(
    ("typed", "per_hour"),
    [(2e-7, 1), (200, 1e-9), ("200 FIT", 1), ("0.2 fpmh", 1), ("2E-7/h", 1e-9), ("0.001752/yr", 1)],
)
def test_rates(typed, per_hour):
    assert read_rate(cell(typed), per_hour).number == pytest.approx(2e-7, rel=1e-12)


@pytest.mark.parametrize(
    ("typed", "hours"),
    [(4380, 1), (6, 730), ("4 380 h", 730), ("6 months", 1), ("0,5 года", 1), ("6 мес.", 1),
     ("twice a year", 1), ("every 6 months", 1), ("182.5 d", 1)],
)  # fmt: skip
def test_times(typed, hours):
    assert read_hours(cell(typed), hours).number == 4380


@pytest.mark.parametrize(
    "typed",
    [2.5e6, "2500000", "2,500,000", "2 500 000", "2.500.000", "2'500'000", "2,500,000.00",
     "2 500 000,00 ₽", "$2,500,000", "$2.5M", "£2.5m", "2,5 млн руб.", "2500k", "2500 тыс. руб.",
     "USD 2.5 million", "2.5E6", "2,5×10⁶", "2.5 (million)", cell(2.5e6, '0.0,,"M"')],
)  # fmt: skip
def test_amounts(typed):
    assert read_amount(cell(typed)).number == 2.5e6


def test_an_amount_in_a_column_of_thousands():
    assert [read_amount(cell(v), 1e3).number for v in (5, "$5", "5M")] == [5e3, 5e3, 5e6]


def test_a_dollar_sign_settles_the_comma():
    assert read_amount(cell("$2,500")).number == 2500


@pytest.mark.parametrize("typed", ["2,500", "€2.500", "$2,500M", "1-5 M", "high", -5, "(500)"])
def test_doubtful_amounts_are_refused(typed):
    with pytest.raises(Unreadable):
        read_amount(cell(typed))


def test_counts_and_error_factors():
    assert [read_number(cell(v)).number for v in (3, "3", "x3", "3 шт.")] == [3] * 4
    assert read_error_factor(cell("3,5")).number == 3.5
    with pytest.raises(Unreadable, match="below 1"):
        read_error_factor(cell(0.3))


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("IE frequency\n(1/yr)", 1),
        ("TMEL (per year)", 1),
        ("Частота, год⁻¹", 1),
        ("Frequency (/h)", 8760),
        ("Интенсивность, 1/ч", 8760),
        ("Demands per month", 12),
        ("Frequency (×10⁻³/yr)", 1e-3),
        ("Frequency per 1000 years", 1e-3),
        ("Lambda (per 10⁶ h)", 8760e-6),
        ("Lambda (1E-6/h)", 8760e-6),
        ("Lambda D (FIT)", 8760e-9),
        ("Frequency of a cause", None),
    ],
)
def test_frequency_units_of_headers(header, expected):
    assert frequency_unit(header) == pytest.approx(expected)


def test_time_and_money_units_of_headers():
    headers = ["MTTR (h)", "Interval [months]", "Lifetime (y)", "Интервал, мес.", "Time of a test"]
    assert list(map(time_unit, headers)) == [1, 730, 8760, 730, None]
    headers = ["Cost", "Cost (k$)", "Cost (£'000)", "Damage, MUSD", "Ущерб, млн руб.", "Spill (m)"]
    assert list(map(amount_unit, headers)) == [1, 1e3, 1e3, 1e6, 1e6, 1]
