"""The sheet's own results against ours."""

import pytest

from lopa.analysis.assess import assess
from lopa.model.rows import StoredResult
from tests.studies import event, factor, gate, ipl, row, sif, study


def findings(kind, *values, pfd=None, rounding=0.005):
    """Two causes, which come to 0.001 and 0.0001 a year before the SIF, against 1e-5."""
    rows = []
    for place, value in enumerate(values):
        factors = ipl(0.1), sif("SIF-1", pfd), factor("modifier", value=0.1)
        frequency = 0.01 if place % 2 else 0.1
        made = row(
            f"H{place // 2}", f"c{place}", *factors, frequency=frequency, tolerable_frequency=1e-5
        )
        cell = made.cell._replace(column=9)
        low, high = value * (1 - rounding), value * (1 + rounding)
        stored = StoredResult(
            kind=kind, cell=cell, column=cell._replace(row=1), value=value, low=low, high=high
        )
        rows.append(made.replace(stored=(stored,)))
    first = rows[0].cell.row
    found = [f for f in assess(study(*rows)).findings if f.code.startswith("stored")]
    return [(f.code, f.severity, [c.row - first for c in (f.cell, *f.other_cells)]) for f in found]


@pytest.mark.parametrize(
    ("kind", "first", "second", "wrong"),
    [
        ("unmitigated", 0.01, 0.001, 0.002),
        ("before_sif", 1e-3, 1e-4, 1e-5),
        ("likelihood", 5e-6, 5e-7, 5.1e-7),
        ("layers_pfd", 5e-4, 5e-4, 5e-5),
        ("total", 5.5e-6, 5.5e-6, 6e-6),
        ("required_rrf", 110, 110, 11),
        ("required_pfd", 0.00909, 0.00909, 0.02),
        ("sil", 2, 2, 3),
        ("met", 1, 1, 0),
    ],
)
def test_each_kind_of_result_right_and_wrong(kind, first, second, wrong):
    assert findings(kind, first, second, pfd=0.005) == []
    assert findings(kind, first, wrong, pfd=0.005) == [("stored-result", "warning", [1])]


def test_a_difference_within_the_shown_rounding_is_none():
    assert findings("total", 1e-3, 1e-3, rounding=0.5) == []
    assert len(findings("total", 1.2e-3, 1.2e-3, rounding=0.04)) == 2


def test_a_column_is_held_to_the_meaning_that_most_of_it_fits():
    assert findings("likelihood", 1e-3, 1e-4, 1e-3, 5e-7, pfd=0.005) == [
        ("stored-meaning", "note", [0, 1, 2]),
        ("stored-result", "warning", [3]),
    ]


def test_causes_that_were_not_summed_are_one_warning():
    assert findings("required_rrf", 100, 10) == [("stored-meaning", "warning", [0, 1])]
    assert findings("sil", 1, 0) == [("stored-result", "warning", [0, 1])]


def test_one_wrong_formula_filled_down_does_not_flood():
    found = findings("before_sif", *[0.5] * 200)
    assert len(found) == 25
    assert [place for *_, places in found for place in places] == list(range(200))


@pytest.mark.parametrize("skips", [None, ()])
def test_a_total_pfd_must_allow_for_what_the_layers_share(skips):
    """Each layer fails with its own valve (0.1) or with the air (0.01): 0.109 alone."""
    trees = [gate("A", "or", "AIR", "V1"), gate("B", "or", "AIR", "V2")]
    trees += [event("AIR", 0.01), event("V1", 0.1), event("V2", 0.1)]

    def slips(value):
        made = row("H", "c", ipl(tag="A"), ipl(tag="B"), frequency=0.1)
        cell = made.cell._replace(column=9)
        span = {"value": value, "low": value * 0.999, "high": value * 1.001}
        stored = StoredResult(kind="layers_pfd", cell=cell, column=cell, skips=skips, **span)
        found = assess(study(made.replace(stored=(stored,)), *trees)).findings
        return [str(f.message) for f in found if f.code.startswith("stored")]

    assert slips(0.01 + 0.99 * 0.1 * 0.1) == []
    [slip] = slips(0.109 * 0.109)
    assert "multiplies layers that are not independent" in slip
