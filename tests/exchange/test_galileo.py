"""Galileo files."""

import csv
import math
from pathlib import Path

import pytest

from lopa.exchange.galileo import read_galileo
from tests.analysis.trees.solving import problems, tops
from tests.exchange.fuzzing import fuzz
from tests.studies import approx

FORMATS = Path(__file__).parents[1] / "cases" / "formats"
STATION = """toplevel "Station"; // a model-made example
"Station" or "Pumps" "Order" "Cut";
"Pumps" 2of2 "East" "West";
"East" wsp "P1" "Reserve";
"West" csp "P2" "Old";
/* the alarm must
   have failed first */
"Order" pand "Alarm" "P1";
"Cut" fdep "Power" "P2" "Old";
"Power" prob=0.01;
"Alarm" lambda=0.1;
"P1" lambda=0.5 dorm=0;
"P2" lambda=0.5 dorm=0;
"Reserve" lambda=0.7 dorm=0.2;
"Old" lambda=9e-1;
"""
Q = 1 - math.exp(-1)


def solved(text, time=None):
    return tops(read_galileo(text.encode(), "tree.dft", time))


def test_the_reference_trees(reference_data):
    with (reference_data / "dft/expected.csv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table))
    assert len(rows) >= 14
    for row in rows:
        text = (reference_data / "dft" / row["file"]).read_text(encoding="utf-8")
        (found,) = solved(text, float(row["mission_time"])).values()
        last_digit = 10.0 ** (2 - len(row["unreliability"]))
        assert found == approx(float(row["unreliability"]), rel=1e-7, abs=last_digit), row["file"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_encodings_and_spellings_change_nothing(encoding):
    text = STATION.replace('"P1"', "P1").replace(" wsp", " WSP").replace("=", " = ")
    text = text.replace("Alarm", "Сигнализация").replace("\n", "\r\n")
    assert tops(read_galileo(text.encode(encoding), "tree.dft")) == approx(solved(STATION))


def test_the_mission_time_is_one_unless_given():
    text = "toplevel A; A lambda=1;"
    assert [*solved(text).values(), *solved(text, 2).values()] == approx([Q, 1 - math.exp(-2)])
    assert [finding.code for finding in read_galileo(text.encode(), "").findings] == [
        "mission-time"
    ]


def test_only_the_top_event_is_a_top_gate():
    text = "toplevel T; T vot2 A B; X seq A B; Y or T A; A lambda=1; B lambda=1;"
    assert solved(text) == approx({"T": 1 - 2 / math.e})


def test_the_inclusive_priority_gate():
    assert solved((FORMATS / "inclusive-pand.dft").read_text()) == approx({"T": Q**2 / 2})


@pytest.mark.parametrize("inputs", ['"A" "B"', "A B", '\n"A"\t"B"'])
@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("pand|pand-incl|pand<=|PAND <=", Q**2 / 2),
        ("por|por-incl|por<=", (1 - math.exp(-2)) / 2),
        ("and|2of2|vot2|hsp|wsp|spare", Q**2),
        ("or|1of2|vot1", 1 - math.exp(-2)),
        ("csp", 1 - 2 / math.e),
    ],
)
def test_every_spelling_of_a_gate(words, expected, inputs):
    for word in words.split("|"):
        text = f'toplevel T; T {word} {inputs}; A lambda=1; B lambda="1";'
        assert solved(text) == approx({"T": expected}), word


def test_a_probabilistic_dependency():
    text = "toplevel T; T and A B; F pdep=0.2 A B; A lambda=1; B lambda=1;"
    assert solved(text) == approx({"T": Q * (0.2 + 0.8 * Q)})


@pytest.mark.parametrize(("kind", "dorm"), [("wsp", ""), ("csp", "dorm=1")])
def test_a_doubtful_dormancy_is_warned_of(kind, dorm):
    text = f"toplevel T; T {kind} A B; A lambda=1; B lambda=1 {dorm};"
    study = read_galileo(text.encode(), "tree.dft", 1)
    assert tops(study) == approx({"T": Q**2})
    assert [(f.code, f.severity) for f in study.findings] == [("dormancy", "warning")]


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("pand", "mutex", 8, "mutex is not supported"),
        ("pand", "pand-excl", 8, "pand-excl is not supported"),
        ("pand", "pand<", 8, "pand< is not supported"),
        ("lambda=0.1", "lambda=0.1 repair=2", 11, "repair=2 is not supported"),
        ("lambda=0.1", "lambda=0.1 phases=3", 11, "phases=3 is not supported"),
        ("lambda=0.1", "rate=1 shape=2", 11, "rate=1 is not supported"),
        ("lambda=0.1", "lambda=0,1", 11, "needs a plain number"),
        ("lambda=0.1", "lambda=0.1 prob=0.5", 11, "one of the two"),
        ("2of2", "2of3", 3, "has 2 inputs"),
        ('"Reserve";', '"Reserve"', 4, "semicolon is missing after Reserve"),
        ("9e-1;", "9", 15, "cut short"),
        ('pand "Alarm"', 'pand "Alarms"', 8, "Alarms is not defined"),
        ("*/", "", 6, "never closed"),
        ("9e-1;", '9e-1; "Old" prob=1;', 15, "already defined"),
    ],
)
def test_what_is_not_understood_is_refused_by_name_and_line(old, new, line, words):
    cell, message = problems(solved, STATION.replace(old, new))[0]
    assert (cell.row, words in message) == (line, True), message


def test_damaged_files_give_a_result_or_a_refusal():
    fuzz(read_galileo, STATION, [r'"\w+"', r"(?<= )\w+(?= \")", r"\w+=[0-9.]+", r".*\n"])
