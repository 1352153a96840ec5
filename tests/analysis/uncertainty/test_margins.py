"""Margins and tornado bars, against hand arithmetic and against analysing the changed study."""

import pytest

from lopa.analysis.assess import assess
from lopa.analysis.whatif import with_values
from tests.studies import event, gate, ipl, layer, row, sif, study


def test_the_margins_and_the_widest_bar():
    limit = {"tolerable_frequency": 1e-5}
    review = assess(
        study(
            row("H", "x", ipl(0.01, "A-1"), sif("SIF-1", 0.002), frequency=0.15, **limit),
            row("H", "y", ipl(0.01, "A-1"), sif("SIF-1", 0.002), frequency=0.1, **limit),
        )
    ).review
    [margin] = review.margins
    assert (margin.required, margin.sil, margin.first_input) == (0.004, 2, "A-1")
    assert (margin.to_higher_sil, margin.to_lower_sil, margin.design_margin) == (4, 2.5, 2)
    bars = review.sensitivities
    assert [bar.input for bar in bars] == ["A-1", "x", "y"]
    assert [bar.higher_sil_at for bar in bars] == pytest.approx([0.04, 0.9, 0.85])
    assert (bars[1].required_at_low, bars[1].required_at_high) == pytest.approx(
        (1e-3 / 0.15, 1e-3 / 0.55)
    )


@pytest.mark.parametrize("unit", ["frequency", "probability"])
def test_each_bar_is_what_analysing_the_changed_study_gives(unit):
    made = study(
        row(
            "H",
            "x",
            ipl(tag="G"),
            ipl(tag="B"),
            sif("SIF-1"),
            tolerable_frequency=2e-5,
            **{unit: 0.3},
        ),
        row("H", "y", ipl(tag="C"), ipl(tag="E"), tolerable_frequency=2e-5, **{unit: 0.01}),
        row("J", "z", ipl(tag="C"), sif("SIF-1"), tolerable_frequency=3e-6, **{unit: 0.1}),
        gate("G", "or", "A", "E"),
        event("A", 0.02, error_factor=10),
        event("E", 0.05),
        layer("B", 0.5),
        layer("C", 0.01),
    )
    bars = [bar for bar in assess(made).review.sensitivities if bar.input.isupper()]

    def required(tag, value):
        return assess(with_values(made, {tag: value}), full=False).sifs[0].required_pfd or 0

    assert {bar.input: bar.high for bar in bars} == pytest.approx(
        {"A": 0.2, "E": 0.15, "B": 1, "C": 0.03}
    )
    for bar in bars:
        assert bar.required_at_low == pytest.approx(required(bar.input, bar.low))
        assert bar.required_at_high == pytest.approx(required(bar.input, bar.high))
        if bar.higher_sil_at:
            assert required(bar.input, bar.higher_sil_at) == pytest.approx(1e-3)


def test_a_pfh_target_moves_with_what_follows_the_sif_and_not_with_its_demands():
    made = study(
        row("H", "x", sif("SIF-1"), ipl(0.1, "A-1"), frequency=10, tolerable_frequency=3e-4)
    )
    review = assess(made).review
    [bar] = review.sensitivities
    assert (review.margins[0].mode, bar.input) == ("high", "A-1")
    assert (bar.required, bar.required_at_high) == pytest.approx((3e-3 / 8760, 1e-3 / 8760))
    assert bar.higher_sil_at == pytest.approx(3e-4 / 8760 / 1e-7)
