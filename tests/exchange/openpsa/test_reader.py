"""Fault trees, expressions and names in Open-PSA files."""

import math

import pytest

from lopa.exchange.openpsa import read_openpsa
from tests.analysis.trees.solving import problems, tops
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
    tree,
)
from tests.studies import approx

TRUE = '<constant value="true"/>'
EXPRESSIONS = [
    (f"<exponential>{floats(1e-5)}{TIME}</exponential>", 1 - math.exp(-0.0876)),
    (f"<exponential>{floats(1e-5, 100)}</exponential>", 1 - math.exp(-1e-3)),
    (f"<GLM>{floats(0, 1e-4, 1e-4)}{TIME}</GLM>", 0.5 * (1 - math.exp(-1.752))),
    (f"<GLM>{floats(0.1, 1e-4, 1e-4)}{TIME}</GLM>", 0.5 - 0.4 * math.exp(-1.752)),
    (f"<Weibull>{floats(1e4, 2, 760)}{TIME}</Weibull>", 1 - math.exp(-0.64)),
    (f"<periodic-test>{floats(1e-4, 1000, 60)}{TIME}</periodic-test>", 1 - math.exp(-0.07)),
    (f"<periodic-test>{floats(1e-4, 8760, 0)}{TIME}</periodic-test>", 1 - math.exp(-0.876)),
    (f"<sub>{floats(1, 0.5)}<mul>{floats(0.5, 0.5)}</mul></sub>", 0.25),
    (f"<div><pow>{floats(2, 3)}</pow><mod>{floats(25, 15)}</mod></div>", 0.8),
    (f"<ite><gt>{TIME}{floats(1)}</gt>{floats(0.3, 0.4)}</ite>", 0.3),
    (f'<switch><case><bool value="false"/>{floats(0.1)}</case>{floats(0.2)}</switch>', 0.2),
    (f"<lognormal-deviate>{floats(0.01, 3, 0.95)}</lognormal-deviate>", 0.01),
    (f"<lognormal-deviate>{floats(-9, 0.5)}</lognormal-deviate>", math.exp(-8.875)),
    (f"<uniform-deviate>{floats(0.1, 0.2)}</uniform-deviate>", 0.15),
    (f"<gamma-deviate>{floats(2, 0.01)}</gamma-deviate>", 0.02),
    (f"<beta-deviate>{floats(1, 9)}</beta-deviate>", 0.1),
]


def with_event(expression, *more):
    return model(tree('<event name="X"/>', define("basic-event", "X", expression), *more))


@pytest.mark.parametrize(
    ("name", "expected"),
    [("HIPPS", 0.00162091), ("common_cause", 0.0622587), ("BSCU", 0.112409)],
)
def test_the_reference_trees(reference_data, name, expected):
    study = read_openpsa((reference_data / f"open-psa/{name}.xml").read_bytes(), name)
    assert list(tops(study, at=8760).values()) == approx([expected], rel=5e-6)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (A, 0.1),
        (f"<and>{A}<or>{B}<not>{C}</not></or>{A}</and>", 0.076),
        (f"<nand>{A}{B}</nand>", 0.98),
        (f"<nor>{A}{B}</nor>", 0.72),
        (f"<xor>{A}{B}{C}</xor>", 0.404),
        (f"<iff>{A}{B}</iff>", 0.74),
        (f"<imply>{A}{B}</imply>", 0.92),
        (f'<atleast min="2">{A}{B}{C}</atleast>', 0.098),
        (f'<cardinality min="1" max="2">{A}{B}{C}</cardinality>', 0.49),
        (f'<cardinality min="0" max="0">{A}{B}</cardinality>', 0.72),
        (f"<and>{A}{TRUE}</and>", 0.1),
        (f'<or><house-event name="Off"/><and><event name="On"/>{B}</and></or>', 0.2),
    ],
)
def test_each_connective_gives_one_top_gate(formula, expected):
    houses = define("house-event", "On", TRUE) + define("house-event", "Off")
    assert tops(read(model(tree(formula, houses)))) == approx({"T": expected})


@pytest.mark.parametrize(("expression", "expected"), EXPRESSIONS)
def test_each_expression(expression, expected):
    assert tops(read(with_event(expression)), at=8760) == approx({"T": expected})


def test_scram_agrees_on_expressions_and_groups(scram, tmp_path):
    repaired = f"<periodic-test>{floats(1e-3, 0.01, 1000, 700)}{TIME}</periodic-test>"
    parts = []
    for n, expression in enumerate([repaired, *(text for text, _ in EXPRESSIONS)]):
        parts += [define("gate", f"G{n}", f'<event name="E{n}"/>')]
        parts += [define("basic-event", f"E{n}", expression)]
    groups = {"beta-factor": [0.1], "MGL": [0.1, 0.2, 0.3], "alpha-factor": [0.8, 0.1, 0.06, 0.04]}
    for kind, factors in groups.items():
        members = "".join(f'<basic-event name="{kind}{n}"/>' for n in range(4))
        listed = "".join(f"<factor>{floats(factor)}</factor>" for factor in factors)
        content = f"<members>{members}</members><distribution>{EXPRESSIONS[5][0]}</distribution>"
        parts += [
            define("CCF-group", kind, f"{content}<factors>{listed}</factors>", f'model="{kind}"')
        ]
        parts += [define("gate", f"Of-{kind}", f'<atleast min="3">{members}</atleast>')]
    text = model(tree(A, *parts))
    assert tops(read(text), at=8760) == approx(run_scram(scram, text.encode(), tmp_path), rel=1e-5)


def test_the_mission_time_reaches_every_expression():
    longer = f"<exponential>{floats(1e-5)}<mul>{floats(20)}{TIME}</mul></exponential>"
    assert tops(read(with_event(longer), 100))["T"] == approx(1 - math.exp(-0.02))
    worn = read(with_event(EXPRESSIONS[4][0]), 1760)
    assert tops(worn)["T"] == approx(1 - math.exp(-0.01))
    assert [finding.code for finding in worn.findings] == ["fixed-time"]


def test_private_names_hide_public_ones():
    own = define("basic-event", "A", '<parameter name="p"/>') + define(
        "parameter", "p", floats(0.5)
    )
    part = define("component", "Pump", define("gate", "T", A) + own, 'role="private"')
    study = read(model(tree(f'<and><gate name="Pump.T"/>{A}</and>', part)))
    assert tops(study) == approx({"T": 0.05})
    assert study.gates[0].inputs == ("FT.Pump.T", "A")


def test_depth_is_not_limited_by_recursion():
    chain = [define("parameter", f"p{n}", f'<parameter name="p{n + 1}"/>') for n in range(3000)]
    chain.append(define("parameter", "p3000", floats(0.25)))
    formula = "<not>" * 3001 + '<event name="X"/>' + "</not>" * 3001
    event = define("basic-event", "X", '<parameter name="p0"/>')
    assert tops(read(model(tree(formula, event, *chain)))) == approx({"T": 0.75})


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (model(tree(A), define("substitution", "S")), 4, "<define-substitution> is not supported"),
        (model(tree(A), define("alignment", "S")), 4, "<define-alignment> is not supported"),
        (model('<include file="other.xml"/>', tree(A)), 2, "<include> is not supported"),
        (model(tree(f"<pand>{A}{B}</pand>")), 2, "<pand> is not supported"),
        (model(tree('<gate name="A"/>')), 2, "defined as <basic-event>"),
        (model(tree('<gate name="Z"/>')), 2, 'name="Z"> refers to nothing'),
        (model(tree(f"<not>{A}{B}</not>")), 2, "cannot hold 2"),
        (model(tree(A + B)), 2, "cannot hold 2"),
        (model(tree(f'<atleast min="3">{A}{B}</atleast>')), 2, 'min="3"'),
        (model(tree(A, define("gate", "T", B))), 3, "already defined at line 2"),
        (with_event('<extern-function name="f"/>'), 3, "<extern-function> is not supported"),
        (with_event(f"<periodic-test>{floats(*[1] * 11)}</periodic-test>"), 3, "11 arguments"),
        (with_event(floats(1.5)), 3, "from 0 to 1"),
        (with_event(floats("0,5")), 3, 'value="0,5"'),
        (with_event(floats("NaN")), 3, 'value="NaN"'),
        (with_event("0.5"), 3, 'the text "0.5"'),
        (with_event(f"<div>{floats(1, 0)}</div>"), 3, "has no value"),
        (model(tree(A, define("parameter", "p", '<parameter name="p"/>'))), 3, "of itself"),
        (
            with_event(
                f'<exponential><parameter name="p"/>{TIME}</exponential>',
                define("parameter", "p", floats(0.1), 'unit="years-1"'),
            ),
            3,
            "mixes the units hours, years",
        ),
        (model(tree(A))[:-3], 7, "not well-formed"),
        ('<!DOCTYPE opsa-mef [<!ENTITY e "1">]>' + with_event(floats("&e;")), 1, "entity e"),
        ('<!DOCTYPE opsa-mef SYSTEM "mef.dtd">' + with_event(floats("0.&e;1")), 1, "entity e"),
    ],
    ids=lambda value: str(value)[-24:] if len(str(value)) < 50 else "",
)
def test_what_is_not_understood_is_refused_by_name_and_line(text, line, words):
    ((cell, message),) = problems(read, text)
    assert (cell.row, words in message) == (line, True), message


def test_all_problems_come_at_once():
    text = model(tree('<or><gate name="Y"/>\n<gate name="Z"/></or>'), define("alignment", "S"))
    assert [cell.row for cell, _ in problems(read, text)] == [2, 3, 5]


def test_a_histogram_weights_each_value_by_its_bins_width_and_says_that_scram_differs():
    study = read((FORMATS / "histogram.xml").read_text())
    rate = (70 * 0.7 + 30 * 1.1 + 10 * 1.3 + 20 * 1.0 + 50 * 0.5) * 1e-4 / 180
    assert tops(study) == approx({"top": 1 - math.exp(-rate * 8760)})
    (warning,) = [finding for finding in study.findings if finding.severity == "warning"]
    assert (warning.code, "SCRAM" in str(warning.message)) == ("histogram", True)


def test_a_histogram_written_for_scram_is_refused_with_the_reason():
    bins = f"<bin>{floats(0.2, 3)}</bin><bin>{floats(1, 1)}</bin>"
    ((_, message),) = problems(read, with_event(f"<histogram>{floats(0)}{bins}</histogram>"))
    assert "is 1.4" in message
    assert "SCRAM" in message
