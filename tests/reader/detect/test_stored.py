"""The sheet's own results."""

import pytest

from lopa.analysis.assess import assess
from tests.reader.detect.drawn import read

HEAD = "Hazard | Cause | Frequency | Alarm | "


def stored(study):
    return [[(s.kind, str(s.cell), s.value) for s in row.stored] for row in study.rows]


@pytest.mark.parametrize(
    ("header", "cell", "kind", "value", "low", "high"),
    [
        ("Mitigated frequency", "0.012", "likelihood", 0.012, 0.0115, 0.0125),
        ("Mitigated frequency (/h)", "2e-6", "likelihood", 0.01752, 0.01314, 0.0219),
        ("Required RRF", "110", "required_rrf", 110, 109.5, 110.5),
        ("Total RRF", "20", "layers_pfd", 0.05, 1 / 20.5, 1 / 19.5),
        ("Total credits", "2", "layers_pfd", 0.01, 10**-2.5, 10**-1.5),
        ("Target SIL", "SIL 2", "sil", 2, 2, 2),
        ("Target SIL", "SIL a", "sil", 0, 0, 0),
        ("Target met?", "No", "met", 0, 0, 0),
    ],
)
def test_a_result_has_the_range_of_its_rounding(header, cell, kind, value, low, high):
    ((result,),) = [row.stored for row in read(f"{HEAD}{header}\nH | a | 1 | 0.1 | {cell}").rows]
    assert result.kind == kind
    assert (result.value, result.low, result.high) == pytest.approx((value, low, high))


def test_empty_result_cells_are_slots():
    study = read(HEAD + "MEL | Total RRF\nH | a | 1 | 0.1 | 0.1\nH | b | 1 | 0.1")
    slots = [(str(s.cell), s.kind, s.row_cell) for s in study.sheets[0].slots]
    assert slots == [("S!E3", "likelihood", study.rows[1].cell)]


def test_a_result_merged_over_causes_or_in_a_subtotal_is_their_sum():
    study = read(HEAD + "MEL\nH | a | 1 | 0.1 | 0.3\nH | b | 1 | 0.2 | ^")
    assert (stored(study), study.sheets[0].slots) == ([[("total", "S!E2", 0.3)], []], ())
    study = read(HEAD + "MEL\nH | a | 1 | 0.1\nH | b | 1 | 0.2\nTotal |||| 0.3")
    assert stored(study) == [[], [("total", "S!E4", 0.3)]]


@pytest.mark.parametrize(("total", "slips"), [(0.3, []), (0.7, ["S!E4"])])
def test_a_total_over_several_hazards_is_compared_with_their_sum(total, slips):
    study = read(HEAD + f"MEL\nH | a | 1 | 0.1\nG | b | 1 | 0.2\nTotal |||| {total}")
    assert stored(study) == [[], [("total", "S!E4", total)]]
    assert [str(f.cell) for f in assess(study).findings if f.code == "stored-result"] == slips


def test_a_result_that_cannot_be_read_refuses_nothing():
    study = read(HEAD + "MEL\nH | a | 1 | 0.1 | 1,000")
    assert [finding.code for finding in study.findings] == ["unread-result"]


@pytest.mark.parametrize(
    ("line", "rows", "codes"),
    [
        ("H | Sum of other causes | 0.5 | 0.1", 2, []),
        ("H | Всего прочие причины | 1 | 0.1", 2, []),
        ("H | Total | 1 | 0.1", 1, ["subtotal"]),
        ("H | Total | 2", 1, ["skipped-row"]),
    ],
)
def test_a_line_that_is_no_sum_is_a_cause_or_is_warned_of(line, rows, codes):
    study = read(f"{HEAD}MEL\nH | a | 1 | 0.1\n{line}")
    assert (len(study.rows), [finding.code for finding in study.findings]) == (rows, codes)
