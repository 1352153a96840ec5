"""Wrapping, scales, bars and the splitting of trees."""

import re
from collections import Counter
from html import unescape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lopa.language import language
from lopa.report.drawing.axes import scale_for
from lopa.report.drawing.charts import THIRD, Bar, bar_chart
from lopa.report.drawing.text_wrapping import width_of, wrap
from lopa.report.drawing.tree_splitting import split

SIZES = st.floats(1e-30, 1e30)


@given(st.text("Щжil Wa-/<&油", max_size=60), st.integers(120, 300))
def test_wrapping_keeps_every_character_within_the_width(text, width):
    lines = [unescape(line) for _, line in wrap(text, width, "strong", 60)]
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert all(width_of(line, "strong") <= width for line in lines)


def test_a_cell_of_prose_ends_in_an_ellipsis():
    label = wrap("word " * 6000, 100)
    assert len(label) == 10
    assert label[-1][1].endswith("…")


@given(st.lists(SIZES | SIZES.map(lambda size: -size) | st.just(0.0), max_size=6))
def test_a_scale_keeps_the_order_of_values_and_room_between_ticks(values):
    scale = scale_for(values, 5)
    places = [scale.at(value) for value in sorted(values)]
    assert places == sorted(places)
    assert all(0 <= place <= 1 for place in places)
    ticks = [scale.at(tick) for tick in scale.ticks]
    assert all(ticks[n + 1] - ticks[n] > 0.199 for n in range(len(ticks) - 1))


def test_decades_are_evenly_spaced_on_a_log_scale():
    scale = scale_for([2e-5, 0.05], 5)
    assert [scale.at(value) for value in (1e-5, 1e-4, 1e-3, 0.1)] == pytest.approx(
        [0, 0.25, 0.5, 1]
    )


def test_bars_are_in_proportion_and_a_log_axis_says_so():
    chart = bar_chart([Bar("a", 10.0), Bar("b", 40.0)], "Loss, $", THIRD, language("en")).svg
    (start, long), (_, short) = (map(int, m) for m in re.findall(r"M(\d+) \d+H(\d+)v6", chart))
    assert long - start == 4 * (short - start)
    assert ">Loss, $<" in chart
    chart = bar_chart([Bar("a", 1e-4), Bar("b", 40.0)], "Loss", THIRD, language("en")).svg
    assert ">Loss (log scale)<" in chart


def test_a_chart_drops_only_its_smallest_bars_and_counts_them():
    drawn = bar_chart([Bar(f"n{n}", -float(n)) for n in range(1, 101)], "", THIRD, language("en"))
    assert re.findall(r">n(\d+)<", drawn.svg) == [str(n) for n in range(100, drawn.left_out, -1)]


@given(st.lists(st.sets(st.integers(1, 14), max_size=9), min_size=1, max_size=14))
def test_splitting_shows_each_input_of_each_gate_exactly_once(steps):
    inputs = {str(n): [str(n + step) for step in sorted(own)] for n, own in enumerate(steps)}
    sheets = split(["0"], lambda name: inputs.get(name, ()), lambda r: len([*r.walk()]) <= 6, 999)
    edges = Counter(
        (twig.name, child.name)
        for root in sheets
        for twig in root.walk()
        for child in twig.children
        if not child.start
    )
    reached = {"0"}
    for name, own in inputs.items():
        reached.update(own if name in reached else ())
    assert edges == Counter((name, child) for name in reached for child in inputs.get(name, ()))
    assert all(len([*root.walk()]) <= 6 for root in sheets)
