import pytest

from lopa.reader.cells.grid import Content
from lopa.reader.values import Unreadable, read_probability, read_share
from tests.reader.values.cells import cell

HUNDREDTH = [
    0.01, "0.01", "0,01", ".01", " 0.01\u00a0", "\u200b0.01", "0.01.", "=0.01", "~0.01",
    "1E-2", "1e-02", "1.0E-2", "1,0E-02", "1.E-2", "1Е-2", "1е-2", "1E−2", "1E – 2", "E-2", "1E⁻²",
    "1×10^-2", "1 x 10^-2", "1х10-2", "1*10^(-2)", "1·10⁻²", "1,0∙10⁻²", "1 × 10-2", "10**-2",
    "10⁻²", "10^-2", "10-2", "10-²", "10⁻2", "10×10⁻³",
    "1 %", "1%", "1,0 %", "1 per cent", "1/100", "1 / 100", "1:100", "1 in 100", "one in 100",
    "1 из 100", "1 к 100", "1 на 100", "1/10^2",
    "RRF 100", "rrf=100", "RRF: 100", "100 RRF", "КСР 100", "RRF 1E2", "RRF 1×10²", "RRF > 100",
    "PFD 0.01", "PFDavg = 1E-2", "PFD(avg): 0.01", "P=0.01", "0.01 per demand", "ВОНЗ 0,01",
    "2 credits", "2 кредита", "SIL 2", "SIL2", "SIL-2", "УПБ 2", "SIL II",
    "0.01³", "0.01¹⁾", "0.01*", "0.01 [3]", "0.01 (3)", "0.01 (note 3)", "0,01 (см. прим. 2)",
    "0.01 (CCPS)", "0.01 (1 in 100)", "1 (%)", "<0.01", "≤ 1E-2", "1E-2³",
]  # fmt: skip


@pytest.mark.parametrize("typed", HUNDREDTH)
def test_ways_to_write_one_hundredth(typed):
    assert read_probability(cell(typed)).number == 0.01


@pytest.mark.parametrize(
    ("typed", "scale", "expected"),
    [
        ("1:5", "pfd", 0.2),
        ("0,001", "pfd", 0.001),
        ("1.000", "pfd", 1),
        ("1 in 1,000", "pfd", 0.001),
        ("1/10 000", "pfd", 1e-4),
        ("1,234E-3", "pfd", 0.001234),
        (0, "pfd", 0),
        (100, "rrf", 0.01),
        ("1 000", "rrf", 0.001),
        (0, "rrf", 1),
        ("PFD 0.1", "rrf", 0.1),
        (2, "credits", 0.01),
        (0, "credits", 1),
        ("1,5", "credits", 0.0316227766),
        ("½", "credits", 0.316227766),
        ("RRF 10", "credits", 0.1),
        (5, "percent", 0.05),
        ("5 %", "percent", 0.05),
        (cell(0.05, "0%"), "percent", 0.05),
        (cell(5, '0"%"'), "pfd", 0.05),
        (cell(100, '"RRF "0'), "pfd", 0.01),
        (cell(20, '"1 in "0'), "pfd", 0.05),
        (cell(0.1, "0.00\\ _₽"), "pfd", 0.1),
    ],
)
def test_the_scale_applies_to_bare_numbers_only(typed, scale, expected):
    assert read_probability(cell(typed), scale).number == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "typed", ["", " ", "-", "—", "–", "--", "None", "N/A", "n/a", "NA", "нет", "Н/Д", "N/A²"]
)
def test_cells_that_say_nothing(typed):
    assert read_probability(cell(typed)) is None


@pytest.mark.parametrize(
    ("typed", "code"), [("0.1³", "footnote"), ("SIL 1", "sil-band"), ("<0.1", "bound")]
)
def test_what_is_assumed_is_noted(typed, code):
    value = read_probability(cell(typed))
    assert (value.number, value.note.code) == (0.1, code)


@pytest.mark.parametrize(
    ("typed", "scale", "cause"),
    [
        (2, "pfd", 'write "RRF 2" or 0.5'),
        ("150 %", "pfd", "above 1"),
        (-2, "pfd", "below zero"),
        ("−0.1", "pfd", "below zero"),
        ("1,000", "pfd", "could be 1000 or 1"),
        ("RRF 1,000", "pfd", "thousands"),
        ("1.000", "rrf", "thousands"),
        ("1/1,000", "pfd", "thousands"),
        ("10²", "rrf", "power or a footnote"),
        ("10⁻²³", "pfd", "power or a footnote"),
        ("0.1⁻²", "pfd", "power or a footnote"),
        ("0.1³5", "pfd", "cannot be read"),
        ("0.1/yr", "pfd", "two frequencies"),
        ("0.1 (per year)", "pfd", "two frequencies"),
        ("1 in 10 years", "pfd", "two frequencies"),
        ("0.1-0.01", "pfd", "cannot be read"),
        ("0.1 x 0.1", "pfd", "cannot be read"),
        ("0.1 (0.01)", "pfd", "cannot be read"),
        ("0.0 1", "pfd", "cannot be read"),
        (">0.1", "pfd", "cannot be read"),
        ("0.1.2", "pfd", "not a usable number"),
        ("1E-999", "pfd", "not a usable number"),
        ("nan", "pfd", "cannot be read"),
        ("1/0", "pfd", "divides by zero"),
        ("SIL 5", "pfd", "not a SIL"),
        (0.1, "rrf", "below 1"),
        ("90 %", "rrf", "removed"),
        ("<100", "rrf", "only an upper limit"),
        (0.1, "credits", "number of credits"),
        (100, "credits", "number of credits"),
        (Content("date", "2026-01-10"), "pfd", "date"),
        (Content("boolean", "TRUE"), "pfd", "not a number"),
        (Content("error", "#REF!"), "pfd", "formula error #REF!"),
        ("#N/A", "pfd", "formula error"),
        ("#ДЕЛ/0!", "pfd", "formula error"),
        (Content("uncalculated", ""), "pfd", "no stored value"),
    ],
)
def test_refusals_name_their_cause(typed, scale, cause):
    with pytest.raises(Unreadable, match=cause):
        read_probability(cell(typed), scale)


@pytest.mark.parametrize(
    ("typed", "percent"),
    [(0.1, False), ("10 %", False), (10, True), ("10", True), (cell(0.1, "0%"), True)],
)
def test_shares(typed, percent):
    assert read_share(cell(typed), percent).number == 0.1


@pytest.mark.parametrize(
    ("typed", "percent"), [(10, False), ("10", False), (0.1, True), (101, True)]
)
def test_a_share_must_be_marked_as_per_cent(typed, percent):
    with pytest.raises(Unreadable, match="% sign"):
        read_share(cell(typed), percent)
