"""Event trees in Open-PSA files."""

import pytest

from lopa.analysis.trees.expansion import expand
from lopa.exchange.openpsa import read_openpsa
from tests.analysis.trees.solving import problems
from tests.exchange.fuzzing import fuzz
from tests.exchange.openpsa.models import (
    FORMATS,
    TIME,
    A,
    B,
    C,
    define,
    floats,
    model,
    read,
    run_scram,
    sequences,
    tree,
)  # fmt: skip
from tests.studies import approx

T = '<gate name="T"/>'
GOOD, BAD = '<sequence name="Good"/>', '<sequence name="Bad"/>'


def collect(formula):
    return f"<collect-formula>{formula}</collect-formula>"


def chance(value):
    return f"<collect-expression>{floats(value)}</collect-expression>"


def fork(name, *paths):
    listed = "".join(f'<path state="s{n}">{path}</path>' for n, path in enumerate(paths))
    return f'<fork functional-event="{name}">{listed}</fork>'


def either(name, formula, works, fails):
    return fork(name, collect(f"<not>{formula}</not>") + works, collect(formula) + fails)


def event_tree(start, *definitions, name="ET"):
    questions = define("functional-event", "F") + define("functional-event", "G")
    ends = define("sequence", "Good") + define("sequence", "Bad") if name == "ET" else ""
    content = f"{questions}{ends}{''.join(definitions)}<initial-state>{start}</initial-state>"
    return define("event-tree", name, content)


def started(*parts):
    start = define("initiating-event", "I", more='event-tree="ET"')
    return model(start, *parts, tree(f"<or>{A}{B}</or>"))


LINKED = started(
    event_tree(
        either("F", T, '<branch name="Late"/>', '<sequence name="On"/>'),
        define("sequence", "On", '<event-tree name="Next"/>'),
        define("branch", "Late", either("G", C, GOOD, BAD)),
    ),
    event_tree(
        fork("G", f'<rule name="R"/>{BAD}', f"<block>{collect(f'<not>{A}</not>')}</block>{GOOD}"),
        name="Next",
    ),
    define("rule", "R", collect(A)),
)


def test_the_reference_tree(reference_data):
    study = read_openpsa((reference_data / "open-psa/gas_leak_reactive.xml").read_bytes(), "")
    expected = [0.810439, 0.0447928, 0.0426547, 0.00235751]
    expected += [0.0426547, 0.00235751, 0.00449559, 0.0502485]
    found = {name: value for (_, name), value in sequences(study).items()}
    assert found == approx({f"S{n}": value for n, value in enumerate(expected, 1)}, rel=5e-6)


def test_branches_links_and_rules_share_their_events():
    study = read(LINKED)
    assert sequences(study) == approx({("I", "Good"): 0.72 * 0.7 + 0.18, ("I", "Bad"): 0.316})
    assert expand(study).tops == ("T",)


def test_scram_agrees(scram, tmp_path):
    theirs = run_scram(scram, LINKED.encode(), tmp_path)
    assert sequences(read(LINKED)) | {"T": 0.28} == approx(theirs, rel=1e-5)


def test_what_the_initial_state_collects_is_the_cause():
    paths = fork("F", chance(0.7) + GOOD, chance(0.2) + BAD, chance(0.1) + BAD)
    study = read(started(event_tree(chance(4) + collect(T) + paths)))
    assert study.rows[0].frequency.value == 4
    assert sequences(study) == approx({("I", "Good"): 4 * 0.28 * 0.7, ("I", "Bad"): 4 * 0.28 * 0.3})


def test_a_tree_with_no_initiating_event_is_still_solved():
    study = read(model(event_tree(either("F", A, GOOD, BAD))))
    assert sequences(study) == approx({("ET", "Good"): 0.9, ("ET", "Bad"): 0.1})


def test_merging_branches_are_not_copied():
    onward = [f'<branch name="b{n}"/>' for n in range(40)] + [BAD]
    levels = [fork("F", *[chance(0.5) + onward[n + 1]] * 2) for n in range(40)]
    branches = [define("branch", f"b{n}", level) for n, level in enumerate(levels)]
    study = read(started(event_tree(onward[0], *branches)))
    assert (len(study.nodes), sequences(study)) == (81, approx({("I", "Bad"): 1}))


@pytest.mark.parametrize(
    ("start", "words"),
    [
        (fork("F", chance(0.5) + GOOD, chance(0.4) + BAD), "paths of the fork F"),
        (fork("F", GOOD, collect(A) + BAD), "paths of the fork F"),
        (fork("F", collect(A) + BAD), "paths of the fork F"),
        (fork("F", collect(A) + GOOD, collect(B) + BAD), "F.s0 and F.s1 can both be taken"),
        (fork("F", chance(1.5) + GOOD, chance(-0.5) + BAD), "not a probability"),
        (fork("H", GOOD), 'name="H"> refers to nothing'),
        (f'<set-house-event name="A"/>{GOOD}', "<set-house-event> is not supported"),
        (f'<if><test-functional-event name="F"/><block/></if>{GOOD}', "<test-functional-event>"),
        ('<branch name="Ring"/>', "lead back to themselves"),
    ],
    ids=range(9),
)
def test_forks_that_lose_or_double_sequences_are_refused(start, words):
    text = started(event_tree(start, define("branch", "Ring", '<branch name="Ring"/>')))
    assert words in problems(lambda: sequences(read(text)))[0][1]


def test_damaged_files_give_a_result_or_a_refusal():
    tested = f"<periodic-test>{floats(1e-4, 0.1, 720, 60)}{TIME}</periodic-test>"
    members = '<members><basic-event name="M"/><basic-event name="N"/></members>'
    group = (
        f'{members}<distribution>{tested}</distribution><factor level="2">{floats(0.1)}</factor>'
    )
    more = define("CCF-group", "Pair", group, 'model="MGL"') + define(
        "fault-tree",
        "Other",
        define("gate", "U", f'<atleast min="2">{A}<event name="M"/><event name="X"/></atleast>')
        + define("basic-event", "X", f'<GLM><parameter name="p"/>{floats(1e-3, 0.1)}{TIME}</GLM>')
        + define("parameter", "p", f"<div>{floats(1, 8)}</div>", 'role="private"'),
    )
    text = LINKED.replace("<model-data>", f"{more}<model-data>")
    patterns = [r"<[^<>]*/>", r'(?<=name=")\w+', r"(?s)<([\w-]+)[^<>/]*>.*?</\1>", r' \w+="\w*"']
    patterns += [
        r"<(path|not|fork|collect-formula|factor|members)\b.*?</\1>",
        r"<define-[bgps].*\n",
    ]
    fuzz(read_openpsa, text, patterns)


def initiated(item, start, *more):
    event = define("initiating-event", "I", item, 'event-tree="ET"')
    return model(event, event_tree(start), tree(f"<or>{A}{B}</or>", *more))


def test_an_initiating_event_with_a_parameter_and_no_fork():
    study = read((FORMATS / "initiator-with-parameter.xml").read_text())
    assert sequences(study) == approx({("I", "S"): 0.1})


@pytest.mark.parametrize(
    ("unit", "likelihood", "per_year"),
    [("float", 0.01, False), ("years-1", 0.01, True), ("hours-1", 87.6, True)],
)
def test_an_initiating_events_parameter_multiplies_the_initial_state(unit, likelihood, per_year):
    parameter = define("parameter", "f", floats(0.01), f'unit="{unit}"')
    start = chance(0.5) + either("F", C, GOOD, BAD)
    study = read(initiated('<parameter name="f"/>', start, parameter))
    assert sequences(study)["I", "Bad"] == approx(likelihood * 0.5 * 0.3)
    assert (study.rows[0].frequency is not None) == per_year


@pytest.mark.parametrize(("unit", "per_year"), [("hours-1", 0.0876), ("fit", 8.76e-11)])
def test_a_rate_that_the_initial_state_collects_is_a_frequency(unit, per_year):
    parameter = define("parameter", "f", floats(1e-5), f'unit="{unit}"')
    start = '<collect-expression><parameter name="f"/></collect-expression>'
    study = read(initiated("", start + either("F", C, GOOD, BAD), parameter))
    assert study.rows[0].frequency.value == approx(per_year, abs=0)
    assert [finding.code for finding in study.findings] == ["hourly-rate"]


@pytest.mark.parametrize(("item", "good", "bad"), [(C, 0.27, 0.03), (T, 0.18, 0.1), (A, 0, 0.1)])
def test_an_initiating_event_or_gate_shares_its_events_with_the_forks(item, good, bad):
    found = sequences(read(initiated(item, either("F", A, GOOD, BAD))))
    assert found == approx({("I", "Good"): good, ("I", "Bad"): bad})


@pytest.mark.parametrize(
    ("item", "words"),
    [('<consequence name="X"/>', "not supported"), ('<gate name="X"/>', "refers to nothing")],
)
def test_an_initiating_event_with_anything_else_is_refused(item, words):
    assert words in problems(read, initiated(item, GOOD))[0][1]
