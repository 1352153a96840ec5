"""The LOOP gate."""

import math

import pytest
from scipy import integrate

from lopa.analysis.assess import assess
from lopa.analysis.trees.expansion import expand
from tests.analysis.trees.solving import problems, tops
from tests.studies import approx, event, gate, ipl, layer, row, study

PAIR = (event("Q", 1e-3), event("R", 1e-4), gate("L", "loop", "Q", "R"))


def loop(q, r):
    return q * r / (1 - (1 - r) * q)


def test_the_published_example_is_a_thousandth_above_and():
    found = tops(study(*PAIR, gate("AND", "and", "Q", "R")))
    assert found == approx({"L": 1.001e-7, "AND": 1e-7}, rel=1e-6)


@pytest.mark.parametrize(("q", "r", "expected"), [(1, 0, 0), (1, 1e-9, 1), (0.5, 1, 0.5)])
def test_the_ends_of_the_range(q, r, expected):
    assert tops(study(event("Q", q), event("R", r), PAIR[2]))["L"] == approx(expected)


def test_inputs_may_be_gates_and_other_loops():
    parts = [event("A", 0.1), event("B", 0.2), gate("G", "or", "A", "B")]
    found = tops(study(*PAIR, *parts, gate("T", "loop", "G", "L")))
    assert found == approx({"T": loop(0.28, loop(1e-3, 1e-4))})


def test_tested_inputs_are_averaged_as_a_whole():
    tested = [event(tag, rate=1e-4, test_interval=1000) for tag in "QR"]
    total = integrate.quad(lambda t: loop(*[1 - math.exp(-1e-4 * t)] * 2), 0, 1000)[0]
    assert tops(study(*tested, PAIR[2]))["L"] == approx(total / 1000)


def test_a_loop_may_be_a_layer():
    made = study(*PAIR, layer("X", "L"), row("H", "c", ipl(tag="X"), frequency=2))
    assert assess(made).rows[0].likelihood == approx(2 * loop(1e-3, 1e-4))


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        (
            [gate("G", "or", "Q", "R"), gate("M", "loop", "G", "R")],
            "both inputs of the LOOP gate M",
        ),
        ([gate("T", "or", "L", "R")], "R is under the LOOP gate L"),
        ([row("H", "c", ipl(tag="L"), ipl(tag="R"), frequency=1)], "R is under the LOOP gate L"),
        ([layer("X", 0.1), gate("M", "loop", "Q", "X")], "X is a layer or a frequency"),
    ],
)
def test_inputs_that_are_not_independent_events_are_refused(parts, words):
    assert words in problems(expand, study(*PAIR, *parts))[0][1]
