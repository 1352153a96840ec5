"""Each rule, with a study that raises it and one that does not."""

from pathlib import Path

import pytest

from lopa.analysis.assess import assess
from lopa.inputs import read_file
from lopa.model.settings import Settings
from tests.analysis.verification.designs import designed, group
from tests.studies import event, factor, gate, ipl, layer, node, row, sif, study

CASES = sorted((Path(__file__).parents[2] / "cases").glob("*.xlsx"))


def scenario(*factors, cause="Outlet blocked", hazard="H", **fields):
    fields = {"frequency": 0.1, "tolerable_frequency": 1e-5} | fields
    return row(hazard, cause, *factors, sif("SIF-1"), **fields)


def raised(code, *parts):
    return [finding for finding in assess(study(*parts)).findings if finding.code == code]


def severities(code, *parts):
    return [finding.severity for finding in raised(code, *parts)]


def bpcs(value=0.1, tag=None, **fields):
    return ipl(value, tag, kind="bpcs", **fields)


def alarm(value=0.1, tag=None, **fields):
    return ipl(value, tag, kind="alarm", **fields)


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.name)
def test_a_sound_study_raises_no_violation(path):
    assert [f for f in assess(read_file(path)[1]).findings if f.severity == "violation"] == []


def test_bpcs_credit_names_its_cell_and_the_sil_without_it():
    doubtful = scenario(bpcs(0.01))
    [finding] = raised("bpcs-credit", doubtful)
    assert (finding.severity, finding.cell) == ("violation", doubtful.factors[0].cell)
    assert "SIF-1 would need PFD 0.001 (SIL 2 instead of SIL 1)" in str(finding.message)
    assert not raised("bpcs-credit", scenario(bpcs(0.1), ipl(0.01, kind="relief")))
    assert not raised("bpcs-credit", doubtful, Settings(bpcs_min_pfd=0.01))


def test_the_layers_sheet_overrules_the_column_and_words_stand_in_for_both():
    assert not raised("bpcs-credit", scenario(bpcs(0.01, "X-1")), layer("X-1", kind="passive"))
    defined = layer("X-1", 0.01, kind="bpcs")
    assert raised("bpcs-credit", scenario(ipl(tag="X-1")), defined)[0].cell == defined.pfd.cell
    assert raised("bpcs-credit", scenario(ipl(0.01, "LIC-101")))
    assert not raised("bpcs-credit", scenario(ipl(0.01, "PSV-101")))


def test_a_layer_is_judged_in_an_event_tree_and_when_a_fault_tree_defines_it():
    tree = node("H", "fire", "", 1.0, "X-1", tolerable_frequency=1e-5)
    assert raised("operator-credit", scenario(), tree, layer("X-1", 0.01, kind="alarm"))
    parts = (
        layer("X-1", "G", kind="bpcs"),
        gate("G", "and", "A", "B"),
        event("A", 0.1),
        event("B", 0.1),
    )
    [finding] = raised("bpcs-credit", scenario(ipl(tag="X-1")), *parts)
    assert "would need PFD 0.001 " in str(finding.message)


def test_one_cause_in_a_hundred_rows_is_one_finding():
    rows = [scenario(bpcs(0.01, name="BPCS"), hazard=f"H{n}") for n in range(100)]
    [finding] = raised("bpcs-credit", *rows)
    assert [finding.cell, *finding.other_cells] == [made.factors[0].cell for made in rows]


def test_bpcs_count():
    three = scenario(bpcs(), bpcs(), bpcs())
    assert [f.cell for f in raised("bpcs-count", three)] == [three.factors[2].cell]
    assert not raised("bpcs-count", scenario(bpcs(), bpcs(), bpcs(1.0)))
    assert raised("bpcs-count", scenario(bpcs(), bpcs(), cause="Level control loop fails"))
    assert not raised("bpcs-count", scenario(bpcs(), cause="Level control loop fails"))


@pytest.mark.parametrize("cause", ["BPCS failure", "FV loop fails", "PCV-3 sticks", "Отказ РСУ"])
def test_bpcs_rate(cause):
    rare = scenario(cause=cause, frequency=0.01)
    [finding] = raised("bpcs-rate", rare)
    assert finding.cell == rare.frequency.cell
    assert "would need PFD 1.14E-4" in str(finding.message)
    assert not raised("bpcs-rate", scenario(cause=cause, frequency=0.0876))


@pytest.mark.parametrize(
    "cause",
    ["Cooling loop leaks", "Operator sets the controller wrongly", "FCV-1 bypass left open"],
)
def test_other_causes_may_be_rare(cause):
    assert not raised("bpcs-rate", scenario(cause=cause, frequency=0.01))


def test_a_device_in_two_layers_of_a_row():
    layers = layer("A-1", 0.1, equipment=("LT-101",)), layer("SIF-1", "?", equipment=("lt101",))
    [finding] = raised("not-independent", scenario(ipl(tag="A-1")), *layers)
    assert finding.severity == "violation"
    assert "would need PFD 1E-4 (SIL 3 instead of SIL 2)" in str(finding.message)
    apart = layer("SIF-1", "?", equipment=("LT-101A",))
    assert not raised("not-independent", scenario(ipl(tag="A-1")), layers[0], apart)


def test_a_device_in_the_cause_loses_its_credit_in_that_row_only():
    rows = scenario(ipl(tag="A-1"), cause="LT-101 reads low"), scenario(ipl(tag="A-1"))
    [finding] = raised("not-independent", *rows, layer("A-1", 0.1, equipment=("LT-101",)))
    assert (finding.cell, finding.other_cells) == (rows[0].factors[0].cell, ())
    assert "would need PFD 9.09E-5" in str(finding.message)  # 1e-5 / (0.1 + 0.1 × 0.1)
    assert raised("not-independent", scenario(bpcs(0.1, "LIC-101"), cause="LIC-101 fails"))
    assert not raised("not-independent", scenario(bpcs(0.1, "LIC-10"), cause="LIC-101 fails"))


def test_a_device_that_only_descriptions_share_is_a_warning_and_a_vessel_is_none():
    first = bpcs(description="LT-1 on TK-1")
    shared, apart = alarm(description="from LT-1"), alarm(description="LT-2 on TK-1")
    assert severities("not-independent", scenario(first, shared)) == ["warning"]
    assert not raised("not-independent", scenario(first, apart))


def test_a_device_that_the_fault_trees_share_is_counted_and_only_noted():
    parts = [event("LT-1", 0.01), event("A", 0.1), event("B", 0.1)]
    for tag, own in (("X-1", "A"), ("X-2", "B")):
        parts += [gate(f"G{own}", "or", "LT-1", own), layer(tag, f"G{own}", equipment=("LT-1",))]
    both = scenario(ipl(tag="X-1"), ipl(tag="X-2"))
    assert severities("not-independent", both, *parts) == ["note"]


def test_barriers_of_an_event_tree_share_a_device_only_along_one_path():
    layers = [layer(tag, 0.1, equipment=("Fire pump",)) for tag in ("X-1", "X-2")]
    first = node("H", "a", "", 0.5, "X-1")
    beside, other = node("H", "b", "", "rest", "X-2"), node("H", "b", "", "rest")
    assert not raised("not-independent", scenario(), *layers, first, beside)
    below = node("H", "c", "a", 1.0, "X-2")
    assert raised("not-independent", scenario(), *layers, first, other, below)


def test_operator_credit():
    assert severities("operator-credit", scenario(alarm(0.01))) == ["violation"]
    assert not raised("operator-credit", scenario(alarm(), bpcs()))
    twice = scenario(alarm(tag="A-1"), alarm(tag="A-2"))
    assert [f.cell for f in raised("operator-credit", twice)] == [twice.factors[1].cell]
    people = (
        layer("A-1", equipment=("Board operator",)),
        layer("A-2", equipment=("Field operator",)),
    )
    assert not raised("operator-credit", twice, *people)


def test_high_demand():
    assert severities("high-demand", scenario(frequency=0.6), scenario(frequency=0.6)) == [
        "warning"
    ]
    assert not raised("high-demand", scenario(frequency=1))
    assert severities("high-demand", row("H", "x", sif("S-1", 0.01), frequency=2)) == ["violation"]


@pytest.mark.parametrize(("years", "count"), [(4, 0), (5, 1)])
def test_demands_that_outrun_proof_tests(years, count):
    findings = assess(designed(group(test_interval=years * 8760), frequency=0.5)).findings
    assert sum(finding.code == "high-demand" for finding in findings) == count


def test_modifier_credit():
    conditions = factor("enabling", value=0.1), factor("modifier", value=0.1)
    assert not raised("modifier-credit", scenario(*conditions))
    [finding] = raised("modifier-credit", scenario(*conditions, factor("modifier", value=0.2)))
    assert "a factor of 500" in str(finding.message)
    assert "would need PFD 0.01 " in str(finding.message)


@pytest.mark.parametrize(
    ("words", "expected"),
    [("local gauge, field operator", ["violation"]), ("", ["note"]), ("in the control room", [])],
)
def test_presence_beside_an_operators_response(words, expected):
    presence = factor("modifier", value=0.1, name="Occupancy")
    assert severities("modifier-credit", scenario(alarm(description=words), presence)) == expected


def test_high_sil():
    assert [f.subject for f in raised("high-sil", scenario(frequency=0.2))] == ["SIF-1"]
    assert not raised("high-sil", scenario(frequency=0.1))
    assert raised("high-sil", row("H", "x", frequency=0.2, tolerable_frequency=1e-5))
    assert raised("high-sil", row("H", "x", frequency=0.2, damage=1, tolerable_damage=1e-5))


def test_no_source_is_one_finding_for_each_layer():
    rows = [scenario(ipl(0.1, "A-1"), ipl(0.1, name="Bund"), hazard=name) for name in "HJK"]
    assert [f.subject for f in raised("no-source", *rows)] == ["A-1", "Bund"]
    assert [f.subject for f in raised("no-source", *rows, layer("A-1", source="Tests"))] == ["Bund"]
    assert not raised("no-source", scenario(ipl(0.1), justification="Site records"))


def test_a_study_that_gives_no_sources_at_all_gets_one_finding():
    rows = [scenario(ipl(0.1, f"A-{n}"), hazard=f"H{n}") for n in range(100)]
    assert [len(f.other_cells) for f in raised("no-source", *rows)] == [99]


@pytest.mark.parametrize(("kind", "code"), [("alarm", "operator-credit"), ("bpcs", "bpcs-count")])
@pytest.mark.parametrize(("after", "expected"), [("a", ["violation"]), ("b", [])])
def test_layers_are_counted_along_one_path_of_an_event_tree(kind, code, after, expected):
    layers = [layer(tag, 0.1, kind=kind) for tag in "XY"]
    tree = node("H", "a", "", 0.5, "X"), node("H", "b", "", 0.5), node("H", "c", after, 1.0, "Y")
    assert severities(code, scenario(cause="BPCS fails"), *layers, *tree) == expected


def test_a_shared_device_is_named_with_all_that_it_serves():
    layers = [layer(tag, 0.1, equipment=("LT-1",)) for tag in ("LAH-2", "SIF-1")]
    (found,) = raised("not-independent", scenario(ipl(tag="LAH-2"), cause="LT-1 fails"), *layers)
    assert "LAH-2 (and serves SIF-1 too)" in str(found.message)


@pytest.mark.parametrize(
    ("factors", "tolerable", "expected"),
    [
        ([bpcs()], 1e-5, []),  # 10 × 1,000 is the end of SIL 3
        ([bpcs()], 5e-6, ["violation"]),
        ([ipl(0.01, name="High level trip")], 1e-6, ["violation"]),
        ([sif("SIF-2")], 1e-7, ["violation"]),
        ([alarm()], 5e-6, []),
        ([ipl(0.01, kind="relief"), bpcs()], 1e-6, []),
        ([ipl(0.1, description="Level switch closes LCV-1")], 5e-6, ["warning"]),
    ],
)
def test_instrumented_layers_count_together(factors, tolerable, expected):
    assert severities("high-sil", scenario(*factors, tolerable_frequency=tolerable)) == expected


def test_instrumented_layers_count_only_for_what_is_needed_and_only_in_series():
    ample = sif("A-1", 1e-3), sif("B-1", 1e-3)
    assert not raised("high-sil", row("H", "x", *ample, frequency=0.1, tolerable_frequency=1e-4))
    apart = [
        row("H", tag, sif(tag), frequency=0.05, tolerable_frequency=1e-5) for tag in ("A-1", "B-1")
    ]
    assert not raised("high-sil", *apart)


def test_instrumented_layers_are_counted_through_an_event_tree():
    tree = node("H", "fire", "", 1.0, "X-1", tolerable_frequency=1e-7)
    made = row("H", "x", sif("SIF-1", 1e-3), frequency=0.1)
    assert severities("high-sil", made, tree, layer("X-1", 1e-3, kind="sif")) == ["violation"]


@pytest.mark.parametrize(
    ("cause", "credit", "equipment", "expected"),
    [
        ("Level loop fails", bpcs(tag="X-1"), (), ["warning"]),
        ("LIC-1 fails", bpcs(tag="X-1"), ("PT-2", "PV-2"), []),
        ("LIC-1 fails", bpcs(tag="PIC-2"), (), []),
        ("Level loop fails", bpcs(tag="X-1", description="Separate controller"), (), []),
        ("Pump stops", bpcs(tag="X-1"), (), []),
        ("Valve left open by the operator", alarm(tag="X-1"), (), ["warning"]),
        ("Operator error", alarm(tag="X-1"), ("Board operator",), []),
        ("Operator error", alarm(tag="X-1", description="A second operator checks"), (), []),
        ("Operator error", bpcs(tag="X-1"), (), []),
    ],
)
def test_a_cause_and_a_layer_of_one_kind(cause, credit, equipment, expected):
    parts = scenario(credit, cause=cause), layer(credit["tag"], equipment=equipment)
    assert severities("not-independent", *parts) == expected
