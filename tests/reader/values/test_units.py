"""Each unit of time in each language, against figures worked out apart from the code."""

import pytest

from lopa.language.vocabulary import languages
from lopa.reader.values import (
    Unreadable,
    amount_unit,
    frequency_unit,
    read_amount,
    read_frequency,
    read_hours,
    read_rate,
    time_unit,
)
from lopa.reader.values.units import currency_in, is_frequency_unit
from tests.reader.values.cells import cell

IN_A_YEAR = {
    "year": 1, "quarter": 4, "month": 12, "week": 365 / 7, "day": 365, "hour": 365 * 24,
    "minute": 365 * 24 * 60,
}  # fmt: skip
# The word for "per", then the units in the order above.
WORDS = {
    "en": "per year quarter month week day hour minute",
    "ru": "в год квартал месяц неделю сутки час минуту",
    "de": "pro Jahr Quartal Monat Woche Tag Stunde Minute",
    "fr": "par an trimestre mois semaine jour heure minute",
    "es": "por año trimestre mes semana día hora minuto",
    "pt": "por ano trimestre mês semana dia hora minuto",
    "zh": "每 年 季度 月 周 天 小时 分钟",
    "ja": "/ 年 四半期 ヶ月 週 日 時間 分間",
    "it": "per anno trimestre mese settimana giorno ora minuto",
    "nl": "per jaar kwartaal maand week dag uur minuut",
    "pl": "/ rok kwartał miesiąc tydzień dzień godzinę minutę",
    "no": "pr. år kvartal måned uke døgn timen minutt",
    "sv": "per år kvartal månad vecka dygn timme minut",
    "tr": "/ yıl çeyrek ay hafta gün saat dakika",
}
SPELT_OUT = [
    (words.split()[0], unit, count)
    for words in WORDS.values()
    for unit, count in zip(words.split()[1:], IN_A_YEAR.values(), strict=True)
]
LISTED = [
    ("", term, count)
    for unit, count in (IN_A_YEAR | {"decade": 0.1, "century": 0.01}).items()
    for file in languages().values()
    for term in file[unit] + file.get(f"{unit}_short", [])
]


def close(number):
    return pytest.approx(number, rel=1e-12, abs=0)


def test_every_language_is_covered():
    assert set(WORDS) == set(languages())


@pytest.mark.parametrize(("per", "unit", "count"), SPELT_OUT + LISTED)
def test_a_unit_in_cells_and_in_headers(per, unit, count):
    for spelt in [f"/{unit}", *([f" {per} {unit}"] if per else [])]:
        assert read_frequency(cell(f"3{spelt}"), 77).number == close(3 * count)
        assert read_rate(cell(f"3{spelt}"), 77).number == close(3 * count / 8760)
        assert frequency_unit(f"F ({spelt.strip()})") == close(count)
        assert is_frequency_unit(spelt.strip())
    assert read_frequency(cell(f"1/20 {unit}")).number == close(count / 20)
    assert read_hours(cell(f"3 {unit}"), 77).number == close(3 * 8760 / count)
    assert frequency_unit(f"F [1/{unit}]") == close(count)
    assert frequency_unit(f"F, {unit}⁻¹") == close(count)
    assert time_unit(f"T ({unit})") == close(8760 / count)


@pytest.mark.parametrize(
    ("count", "words"),
    [
        (1, "annually ежегодно jährlich annuel anual"),
        (4, "quarterly ежеквартально vierteljährlich trimestriel trimestral"),
        (12, "monthly ежемесячно monatlich mensuel mensual mensal"),
        (365 / 7, "weekly еженедельно wöchentlich hebdomadaire semanal"),
        (365, "daily ежедневно täglich quotidien diario diário"),
        (8760, "hourly ежечасно stündlich"),
    ],
)
def test_words_for_how_often(count, words):
    for word in words.split():
        assert read_frequency(cell(word)).number == close(count)
        assert read_hours(cell(word)).number == close(8760 / count)
        assert frequency_unit(f"F ({word})") == close(count)


@pytest.mark.parametrize(
    ("typed", "a_year"),
    [("1000 FIT", 0.00876), ("1000 фит", 0.00876), ("1 fpmh", 0.00876), ("3 pa", 3),
     ("1 in 2 thousand years", 5e-4), ("1次/10万年", 1e-5), ("1 раз в 2 млн лет", 5e-7),
     ("zweimal pro Woche", 730 / 7), ("deux fois par jour", 730), ("每月两次", 24)],
)  # fmt: skip
def test_rates_and_multiples(typed, a_year):
    assert read_frequency(cell(typed)).number == close(a_year)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Zielhäufigkeit [1/a]", 1),
        ("Frecuencia (/año)", 1),
        ("Fréquence/an", 1),
        ("Fréquence (an-1)", 1),
        ("频率（次/年）", 1),
        ("频率（次／天）", 365),
        ("每天次数", 365),
        ("Ausfallrate /Stunde", 8760),
        ("Häufigkeit/Tag", 365),
        ("Häufigkeit pro 1.000 Jahre", 1e-3),
        ("Failures per 10 million hours", 8.76e-4),
        ("Demands per 2,5 years", 0.4),
        ("Cause / Tag", None),
        ("IPL 1 / Tag", None),
        ("Frequency per tag", None),
        ("Frequency of an event", None),
        ("Fréquence donnée par d'autres", None),
        ("原因/日期", None),
        ("Frequency of H-101 failure", None),
        ("Frequency of H-1 failure", None),
        ("Frequency D-12 (/yr)", 1),
        ("Frequency, pump D-1 (/yr)", 1),
        ("Frequency, case-1", None),
        ("Frequency (phase-2)", None),
        ("TMEL Type-2 (/yr)", 1),
        ("Частота (ГЕ-2)", None),
        ("Frequency of E-12 tube leak (/yr)", 1),
        ("Frequency of E-2 (/yr)", 1),
        ("Tolerable frequency (e.g. 1E-5)", None),
        ("Frequency per year (ignore if < 1E-4)", 1),
        ("TMEL (/yr, max 10⁻⁴)", 1),
        ("Частота, 1/год (например, 1E-2)", 1),
        ("频率（例如1E-2）", None),
        ("Frequency in 1E-3 per year", 1e-3),
        ("Rate (h-1)", 8760),
        ("Rate h-1", 8760),
        ("Frequency (E-3/yr)", 1e-3),
        ("Frequency xE-3", 1e-3),
        ("Frequency E-3 (/yr)", 1e-3),
        ("TMEL E-6", 1e-6),
        ("Leaks E-3 per year", 1e-3),
    ],
)
def test_units_of_headers(header, expected):
    assert frequency_unit(header) == (expected and close(expected))


@pytest.mark.parametrize(
    "header", ["Tag", "Time for an answer", "Pipe dia", "检验周期", "Std time"]
)
def test_an_ordinary_word_is_no_unit_of_time(header):
    assert time_unit(header) is None


@pytest.mark.parametrize("typed", ["1 a 10 años", "alle 1,000 Jahre", "alle 1.000 Jahre", "10年"])
def test_a_period_with_two_readings_is_refused(typed):
    with pytest.raises(Unreadable):
        read_frequency(cell(typed))


@pytest.mark.parametrize(
    ("multiple", "units"),
    [
        (1e3, ["k$", "thousand USD", "тыс. руб.", "Tsd. EUR", "千元"]),
        (1e4, ["万元"]),
        (1e6, ["M€", "million USD", "млн руб.", "Mio. €", "millones", "milhões", "百万元"]),
        (1e8, ["亿元"]),
        (1e9, ["bn USD", "млрд руб.", "Mrd. EUR", "milliards", "bilhões"]),
    ],
)
def test_multiples_of_money(multiple, units):
    for unit in units:
        assert amount_unit(f"Cost ({unit})") == multiple
        assert read_amount(cell(f"3 {unit}")).number == 3 * multiple


def test_a_currency_has_one_name():
    typed = ["5 USD", "US$5", "5 долларов", "5 euros", "£5", "5 руб.", "5 roubles"]
    assert "".join(map(currency_in, typed)) == "$$$€£₽₽"
