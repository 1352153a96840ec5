"""Each section of a mapping file, from its text to the SIF's target."""

import pytest

from lopa.tables.verdict import verdict
from tests.reader.written import analysed, required_pfds, slips

HEAD = ["Consequence", "Cause", "Frequency (/yr)", "Alarm PFD", "SIF", "TMEL (/yr)"]
ROWS = [
    ["Pool fire", "Level control fails", 0.1, 0.1, "SIF-1", 1e-5],
    ["Pool fire", "Wrong tank lined up", 0.2, 0.2, "SIF-1", 1e-5],
]
FIRST, SECOND = 0.01, 0.04
BOTH = FIRST + SECOND


def with_column(header, *cells):
    return [[*row, cell] for row, cell in zip([HEAD, *ROWS], [header, *cells], strict=True)]


def with_cells(place, header, *cells):
    return [[*r[:place], r[-1], *r[place + 1 : -1]] for r in with_column(header, *cells)]


def target(sheets, mapping=""):
    """The required PFD of the only SIF, with nothing left to ask."""
    assessment = analysed(sheets, mapping)
    assert [str(question.text) for question in assessment.questions] == []
    (pfd,) = required_pfds(assessment).values()
    return pytest.approx(pfd, rel=1e-9, abs=0)


@pytest.mark.parametrize(("role", "factor"), [("ipl", 0.5), ("modifier", 0.5), ("note", 1)])
def test_columns_answer_a_question(role, factor):
    rows = with_column("Zeta", 0.5, 0.5)
    unanswered = analysed(rows)
    assert verdict(unanswered).status == "provisional"
    assert required_pfds(unanswered) == pytest.approx({"SIF-1": 1e-5 / BOTH})
    assert target(rows, f'[columns]\nZeta = "{role}"') == 1e-5 / (BOTH * factor)


def test_columns_limit_a_factor_to_a_category():
    rows = with_cells(5, "TMEL people", 1e-5, 1e-5)
    more = [["TMEL environment", "Zeta"], [1e-4, 0.01], [1e-4, 0.01]]
    rows = [row + cells for row, cells in zip(rows, more, strict=True)]
    assert target(rows, '[columns]\nZeta = "modifier for people"') == 1e-4 / BOTH
    assert target(rows, '[columns]\nZeta = "modifier for environment"') == 1e-5 / BOTH


def test_columns_continue_a_layer_down_its_blanks():
    rows = with_column("Bund PFD", 0.1, None)
    assert target(rows) == 1e-5 / (FIRST * 0.1 + SECOND)
    assert target(rows, '[columns]\n"Bund PFD" = "mitigation continued"') == 1e-5 / (BOTH * 0.1)


@pytest.mark.parametrize("lines", ['South = "ignore"', '"*" = "ignore"\nNorth = "lopa"'])
def test_sheets_leave_one_out(lines):
    sheets = {"North": [HEAD, ROWS[0]], "South": [HEAD, ROWS[1]]}
    assert target(sheets) == 1e-5 / BOTH
    assert target(sheets, f"[sheets]\n{lines}") == 1e-5 / FIRST


UNKNOWN = ["Alpha", "Beta", "Gamma", "Delta", "Epsilon", "Zeta"]
ROLES = ["consequence", "cause", "frequency", "ipl", "sif", "tolerable frequency"]
COLUMNS = "\n".join(["[columns]", *map('{} = "{}"'.format, UNKNOWN, ROLES)])


@pytest.mark.parametrize(
    ("shape", "rows", "likelihood"),
    [
        ("table", [UNKNOWN, *ROWS], BOTH),
        ("causes as columns", list(zip(UNKNOWN, *ROWS, strict=True)), BOTH),
        ("form", list(zip(UNKNOWN, ROWS[0], strict=True)), FIRST),
    ],
)
def test_sheets_give_a_shape(shape, rows, likelihood):
    assert target(rows, f'{COLUMNS}\n[sheets]\nS = "{shape}"') == 1e-5 / likelihood


@pytest.mark.parametrize("name", ["S", '"*"'])
def test_headers_give_the_row(name):
    rows = [["Cause", "Frequency", "Alarm"], [], [], UNKNOWN, *ROWS]
    mapping = f'{COLUMNS}\n[headers]\n{name} = "4"'
    assert target(rows, mapping) == 1e-5 / BOTH
    assert analysed(rows, mapping).study.sheets[0].headers == ((4, 4),)


def test_headers_give_several_rows():
    top = ["Consequence", "Cause", "Frequency", "Alarm", "SIF", "Tolerable"]
    below = ["Description", "Description", "per month", "PFD", "Tag", "per year"]
    assert target([top, below, *ROWS], '[headers]\nS = "1-2"') == 1e-5 / (BOTH * 12)


@pytest.mark.parametrize(
    ("role", "cell", "pfd"),
    [
        ("tolerable frequency", 1e-4, 1e-4 / BOTH),
        ("tolerable frequency per hour", 1e-8, 8.76e-5 / BOTH),
    ],
)
def test_cells_give_the_target(role, cell, pfd):
    rows = [[None, cell], [], *(row[:-1] for row in [HEAD, *ROWS])]
    assert target(rows, f'[cells]\n"S!B1" = "{role}"') == pfd


def test_cells_give_a_modifier_to_every_row():
    rows = [["Zeta", 0.25], [], HEAD, *ROWS]
    assert target(rows, '[cells]\n"S!B1" = "modifier"') == 1e-5 / (BOTH * 0.25)
    assert target(rows, '[cells]\n"S!B1" = "note"') == 1e-5 / BOTH


@pytest.mark.parametrize("status", ["Deleted", "Parked"])
@pytest.mark.parametrize(("answer", "likelihood"), [("count", BOTH), ("ignore", FIRST)])
def test_statuses(status, answer, likelihood):
    rows = with_column("Status", "Open", status)
    assert target(rows, f'[statuses]\n{status} = "{answer}"') == 1e-5 / likelihood


@pytest.mark.parametrize("cause", ["Wrong tank lined up", "Wrong tank (not credible)"])
@pytest.mark.parametrize(("answer", "likelihood"), [("count", BOTH), ("ignore", FIRST)])
def test_causes(cause, answer, likelihood):
    rows = with_cells(1, "Cause", "Level control fails", cause)
    assert target(rows, f'[causes]\n"{cause}" = "{answer}"') == 1e-5 / likelihood


@pytest.mark.parametrize(
    ("place", "role", "numbers", "pfd"),
    [
        (2, "frequency class", ("0.3", "0,05"), 1e-5 / (0.03 + 0.01)),
        (3, "ipl class", ("0.01", "0.5"), 1e-5 / (0.001 + 0.1)),
        (5, "tolerable frequency class", ("1e-6", "1e-6"), 1e-6 / BOTH),
        (5, "severity", ("1e-6", "1e-6"), 1e-6 / BOTH),
    ],
)
def test_classes(place, role, numbers, pfd):
    lines = '[columns]\nZeta = "{}"\n[classes]\nK1 = "{}"\nK2 = "{}"'.format(role, *numbers)
    assert target(with_cells(place, "Zeta", "K1", "K2"), lines) == pfd


@pytest.mark.parametrize(("summed", "likelihood"), [(True, BOTH), (False, SECOND)])
@pytest.mark.parametrize(
    ("name", "second", "parting"),
    [
        ("Pool fire", "Pool fire", "each"),
        ("SIF-1", "Fire in the bund", "apart"),
        ("*", "Fire in the bund", "apart"),
    ],
)
def test_groups(name, second, parting, summed, likelihood):
    answer = "together" if summed else parting
    rows = with_cells(0, "Consequence", "Pool fire", second)
    assert target(rows, f'[groups]\n"{name}" = "{answer}"') == 1e-5 / likelihood


@pytest.mark.parametrize(
    ("name", "rows", "likelihoods"),
    [
        ("no target", [row[:-1] for row in [HEAD, *ROWS]], [FIRST, SECOND]),
        ("no layers", with_cells(3, "Safeguards", "High level alarm", "Rounds"), [0.1, 0.2]),
        ("results", with_column("Mitigated frequency", 0.037, 0.093), [FIRST, SECOND]),
    ],
)
def test_checked_closes_a_question_and_changes_no_figure(name, rows, likelihoods):
    before, after = analysed(rows), analysed(rows, f'[checked]\n"{name}" = "yes"')
    assert [q.assumed.answer for q in before.questions] == [("checked", name, "yes")]
    assert verdict(before).status == "provisional" != verdict(after).status
    assert [row.likelihood for row in after.rows] == pytest.approx(likelihoods)
    assert slips(after) == slips(before)
