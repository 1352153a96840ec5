"""Every scale, from a cell to the SIF's target. A year has 8760 hours."""

import pytest

from lopa.model.problems import InputError
from lopa.reader.roles import SCALES, SCALES_OF
from tests.reader.written import analysed, required_pfds, slips

FREQUENCIES = [
    ("per year", "(per year)", 0.2, 0.2),
    ("per month", "(per month)", 0.02, 0.24),
    ("per week", "(per week)", 0.007, 0.365),
    ("per day", "(per day)", 0.002, 0.73),
    ("per hour", "(per hour)", 2e-5, 0.1752),
    ("per hour", "(1/h)", 2e-5, 0.1752),
    ("years between", "(1 in X years)", 25, 0.04),
    ("power of ten", "(log10)", -2, 0.01),
    ("power of ten", "(-log10)", 2, 0.01),
]
"""The scale, a header's words for it, a cell, and that in events a year."""
TARGETS = [
    ("per year", "(per year)", 2e-5, 2e-5),
    ("per month", "(per month)", 2e-6, 2.4e-5),
    ("per week", "(per week)", 7e-7, 3.65e-5),
    ("per day", "(per day)", 2e-7, 7.3e-5),
    ("per hour", "(per hour)", 2e-9, 1.752e-5),
    ("per hour", "(1/h)", 2e-9, 1.752e-5),
    ("years between", "(1 in X years)", 25000, 4e-5),
    ("power of ten", "(log10)", -5, 1e-5),
    ("power of ten", "(-log10)", 5, 1e-5),
]
FACTORS = [
    ("credits", "credits", 2, 0.01),
    ("credits", "credits", -2, 0.01),
    ("credits", "credits", 0.5, 0.316227766017),
    ("rrf", "RRF", 20, 0.05),
    ("percent", "(%)", 4, 0.04),
    ("percent", "(%)", "0.5 %", 0.005),
]
SHARES = [
    ("hours a year", "(hours per year)", 876, 0.1),
    ("hours a year", "(h/yr)", 2190, 0.25),
    ("hours a week", "(hours per week)", 42, 0.25),
    ("hours a day", "(hours per day)", 3, 0.125),
    ("days a year", "(days per year)", 73, 0.2),
    ("days a week", "(days per week)", 3.5, 0.5),
    ("weeks a year", "(weeks per year)", 7.3, 0.14),
    ("months a year", "(months per year)", 9, 0.75),
]
FRACTION = ("fraction", "", 0.5, 0.5)
SUCCESS = ("success", "", 0.96, 0.04)
NAMES = {"ipl": "Alarm", "mitigation": "Bund", "enabling": "Time at risk", "modifier": "Occupancy"}
COLUMNS = {
    "Hazard": "Overfill",
    "Cause": "Level control fails",
    "Frequency (/yr)": 0.5,
    "Relief valve PFD": 0.1,
    "SIF": "SIF-1",
    "TMEL (/yr)": 1e-6,
}


def sheet(header, cell, instead=None):
    """One row, with a further column or one in the place of another."""
    pairs = [(header, cell) if pair[0] == instead else pair for pair in COLUMNS.items()]
    return list(zip(*pairs, *([] if instead else [(header, cell)]), strict=True))


def mapped(role, cell, instead=None):
    return analysed(sheet("Zeta", cell, instead), f'[columns]\nZeta = "{role}"')


def outcome(assessment):
    """The row's likelihood and the SIF's required PFD, if nothing is asked."""
    assert [str(question.text) for question in assessment.questions] == []
    figures = assessment.rows[0].likelihood, required_pfds(assessment)["SIF-1"]
    return pytest.approx(figures, rel=1e-9, abs=0)


def expected(likelihood, target=1e-6):
    return likelihood, target / likelihood


def test_every_scale_has_a_case():
    cases = [*FREQUENCIES, *FACTORS, *SHARES, SUCCESS, FRACTION]
    assert {case[0] for case in cases} == SCALES.keys() - {"sil", "class"}
    assert {case[0] for case in TARGETS} == {*SCALES_OF["tolerable frequency"]} - {"class"}


@pytest.mark.parametrize(("scale", "words", "cell", "per_year"), FREQUENCIES)
class TestFrequency:
    def test_by_header(self, scale, words, cell, per_year):
        found = analysed(sheet(f"Frequency {words}", cell, "Frequency (/yr)"))
        assert outcome(found) == expected(per_year * 0.1)

    def test_by_mapping(self, scale, words, cell, per_year):
        found = mapped(f"frequency {scale}", cell, "Frequency (/yr)")
        assert outcome(found) == expected(per_year * 0.1)


@pytest.mark.parametrize(("scale", "words", "cell", "per_year"), TARGETS)
class TestTarget:
    def test_by_header(self, scale, words, cell, per_year):
        found = analysed(sheet(f"Tolerable frequency {words}", cell, "TMEL (/yr)"))
        assert outcome(found) == expected(0.05, per_year)

    def test_by_label(self, scale, words, cell, per_year):
        table = [row[:-1] for row in sheet("", None, "TMEL (/yr)")]
        found = analysed([[f"Tolerable frequency {words}", cell], [], *table])
        assert outcome(found) == expected(0.05, per_year)

    def test_by_mapping(self, scale, words, cell, per_year):
        found = mapped(f"tolerable frequency {scale}", cell, "TMEL (/yr)")
        assert outcome(found) == expected(0.05, per_year)


@pytest.mark.parametrize(("scale", "cell", "per_year"), [(s, c, y) for s, _, c, y in TARGETS[:5]])
def test_a_unit_in_the_cell_of_a_target(scale, cell, per_year):
    found = analysed(sheet("TMEL", f"{cell} {scale}", "TMEL (/yr)"))
    assert outcome(found) == expected(0.05, per_year)


def test_a_mapping_without_a_scale_keeps_the_unit_of_the_header():
    rows = sheet("Zeta (per hour)", 2e-9, "TMEL (/yr)")
    found = analysed(rows, '[columns]\n"Zeta (per hour)" = "tolerable frequency"')
    assert outcome(found) == expected(0.05, 1.752e-5)


def test_a_mapping_overrules_the_unit_of_the_header():
    rows = sheet("Frequency (/yr)", 2e-5, "Frequency (/yr)")
    found = analysed(rows, '[columns]\n"Frequency (/yr)" = "frequency per hour"')
    assert outcome(found) == expected(0.01752)


@pytest.mark.parametrize(
    ("header", "cell", "per_year"),
    [
        ("MTBF (years)", 25, 0.04),
        ("MTBF (months)", 240, 0.05),
        ("MTBF (weeks)", 730, 1 / 14),
        ("MTBF (days)", 1460, 0.25),
        ("MTBF (hours)", 43800, 0.2),
        ("Return period", "1 in 50", 0.02),
    ],
)
def test_the_time_between_events_has_the_unit_of_its_header(header, cell, per_year):
    assert outcome(analysed(sheet(header, cell, "Frequency (/yr)"))) == expected(per_year * 0.1)


def test_powers_of_ten_with_minus_signs_take_a_positive_one_as_written():
    rows = [["Hazard", "Cause", "Zeta"], ["H", "a", -2], ["H", "b", 1], ["H", "c", 0]]
    found = analysed(rows, '[columns]\nZeta = "frequency power of ten"')
    assert [row.likelihood for row in found.rows] == pytest.approx([0.01, 10, 1])


@pytest.mark.parametrize("role", NAMES)
@pytest.mark.parametrize(("scale", "words", "cell", "factor"), FACTORS)
def test_a_factor_by_header(role, scale, words, cell, factor):
    assert outcome(analysed(sheet(f"{NAMES[role]} {words}", cell))) == expected(0.05 * factor)


@pytest.mark.parametrize("role", NAMES)
@pytest.mark.parametrize(("scale", "words", "cell", "factor"), [*FACTORS, SUCCESS, FRACTION])
def test_a_factor_by_mapping(role, scale, words, cell, factor):
    assert outcome(mapped(f"{role} {scale}", cell)) == expected(0.05 * factor)


@pytest.mark.parametrize("role", ["enabling", "modifier"])
@pytest.mark.parametrize(("scale", "words", "cell", "share"), SHARES)
class TestShareOfTime:
    def test_by_header(self, role, scale, words, cell, share):
        assert outcome(analysed(sheet(f"{NAMES[role]} {words}", cell))) == expected(0.05 * share)

    def test_by_mapping(self, role, scale, words, cell, share):
        assert outcome(mapped(f"{role} {scale}", cell)) == expected(0.05 * share)


def test_the_hours_of_a_leap_year_are_all_the_time():
    assert outcome(mapped("enabling hours a year", 8784)) == expected(0.05)


@pytest.mark.parametrize(
    ("scale", "header", "cell", "pfd"),
    [
        ("credits", "SIF credits", 2, 0.01),
        ("rrf", "SIF RRF", 250, 0.004),
        ("percent", "SIF PFD (%)", 0.5, 0.005),
        ("success", None, 0.998, 0.002),
        ("sil", "Achieved SIL", 2, 0.01),
        ("sil", "Achieved SIL", "SIL 3", 0.001),
        ("sil", "Achieved SIL", "SIL a", 1),
    ],
)
def test_the_pfd_of_a_sif(scale, header, cell, pfd):
    figures = 0.05 * pfd, 1e-6 / 0.05
    assert outcome(mapped(f"sif {scale}", cell)) == figures
    if header:
        assert outcome(analysed(sheet(header, cell))) == figures


def test_the_probability_of_a_cause_in_per_cent():
    rows = [["Hazard", "Cause", "Probability of initiating event (%)", "Alarm"], ["H", "a", 4, 0.1]]
    assert analysed(rows).rows[0].likelihood == pytest.approx(0.004)
    rows[0][2] = "Zeta"
    found = analysed(rows, '[columns]\nZeta = "probability percent"')
    assert found.rows[0].likelihood == pytest.approx(0.004)


@pytest.mark.parametrize(
    ("role", "right", "wrong"),
    [
        ("mitigated frequency per month", 0.004167, 0.05),
        ("mitigated frequency per week", 9.589e-4, 9.7e-4),
        ("mitigated frequency per week", 9.615e-4, 9.5e-4),  # a year of 52 weeks
        ("mitigated frequency per day", 1.37e-4, 0.05),
        ("mitigated frequency per hour", 5.708e-6, 0.05),
        ("mitigated frequency years between", 20, 200),
        ("mitigated frequency power of ten", -1.3, -2.3),
        ("total pfd credits", 1, 2),
        ("total pfd rrf", 10, 100),
        ("required rrf credits", 4.7, 3.7),
    ],
)
def test_a_result_is_compared_on_its_scale(role, right, wrong):
    agreeing = mapped(role, right)
    assert (agreeing.proof.compared, agreeing.proof.agreeing) == (1, 1)
    assert list(slips(mapped(role, wrong))) == ["S!G2"]


@pytest.mark.parametrize(
    ("role", "cell", "instead", "words"),
    [
        ("enabling hours a day", 25, None, "100 % of the time"),
        ("modifier days a week", 8, None, "100 % of the time"),
        ("frequency power of ten", 0.01, "Frequency (/yr)", "gives powers of ten"),
        ("frequency power of ten", 100, "Frequency (/yr)", "gives powers of ten"),
        ("frequency years between", 0.01, "Frequency (/yr)", "gives the time between events"),
    ],
)
def test_a_number_that_is_off_its_scale_is_refused(role, cell, instead, words):
    with pytest.raises(InputError, match=words):
        mapped(role, cell, instead)
