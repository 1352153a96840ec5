"""The rules skip rows and words that cannot offend. That must never cost a finding."""

import math
import random
import re

import pytest

from lopa.analysis import rules
from lopa.analysis.assess import assess
from lopa.analysis.rules import independence, instrumented, plausibility
from lopa.analysis.rules.audit import Audit
from lopa.analysis.rules.credits import all_but_the_cell
from lopa.language import subject, usual_ranges, vocabulary
from lopa.model.problems import InputError
from lopa.model.text import Text
from tests.studies import event, factor, gate, ipl, layer, node, row, sif, study

CAUSES = [
    "Outlet blocked", "FCV-12 fails open", "Operator error", "Drift of lt101", "Hose failure",
    "Отказ LТ-101", "LIC-7", "Loss of cooling water",
]  # fmt: skip
COLUMNS = ["BPCS", "Alarm", "Relief valve", "Check valve", "Trip", "Other"]
WORDS = ["", "", "LT-101 closes XV-3", "operator goes to the valve", "DCS interlock"]
TAGS = {"LIC-7": 0.1, "LAH-8": 0.05, "PSV-9": 1e-3, "LT-101": 0.1, "G": None}


def random_study(seed, hazards=3):
    dice = random.Random(seed)
    parts = [
        layer("LIC-7", 0.1, equipment=dice.choice([(), ("LT-101",)])),
        layer("FW-1", 0.1, kind=dice.choice(["alarm", "bpcs", None])),
        gate("G", "or", "A", dice.choice(["B", "LIC-7"])),
        event("A", 0.01),
        event("B", 0.02),
    ]
    for hazard in range(hazards):
        target = dice.choice([1e-2, 1e-4, 1e-5, 1e-6])
        for cause in dice.sample(CAUSES, 3):
            credits = [
                ipl(
                    dice.choice([1, 0.1, 0.1, 0.01, 1e-4]),
                    name=name,
                    description=dice.choice(WORDS),
                )
                for name in dice.choices(COLUMNS, k=dice.randrange(4))
            ]
            credits += [ipl(TAGS[tag], tag) for tag in dice.sample(list(TAGS), dice.randrange(3))]
            credits += [
                factor("modifier", value=dice.choice([1, 0.5, 0.05]), name=name)
                for name in ("Occupancy", "Ignition")
            ]
            credits.append(sif(f"SIF-{hazard - dice.choice([0, 0, 0, 1])}"))
            fields = {
                "frequency": dice.choice([2, 0.1, 0.1, 0.01, 1e-5]),
                "tolerable_frequency": target,
                "consequence": "Fire, one fatality",
                "justification": dice.choice(["", "TBD", "Site records"]),
            }
            parts.append(row(f"H{hazard}", cause, *credits, **fields))
    if seed % 4 == 0:
        parts.append(node("H0", "fire", "", 0.5, "FW-1", tolerable_frequency=1e-6))
    return study(*parts)


def findings(made):
    try:
        return assess(made, uncertainty=False).findings
    except InputError:
        return []


def test_every_finding_is_the_same_when_no_row_is_skipped(monkeypatch):
    studies = [random_study(seed) for seed in range(24)]
    quick = [findings(made) for made in studies]

    def every_row(audit, *_, **__):
        return set(range(len(audit.results)))

    def no_bound(audit):
        return {hazard.id: math.inf for hazard in audit.bowties.hazards}

    monkeypatch.setattr(Audit, "rows_with", every_row)
    monkeypatch.setattr(Audit, "rows_with_trees", property(every_row))
    monkeypatch.setattr(plausibility.Ranges, "_is_modest", lambda *_: False)
    monkeypatch.setattr(independence._Search, "_suspects", lambda search: every_row(search.audit))
    monkeypatch.setattr(instrumented, "_most_without_them", no_bound)
    assert [findings(made) for made in studies] == quick
    codes = {finding.code for found in quick for finding in found}
    assert codes >= {
        "bpcs-credit", "bpcs-count", "bpcs-rate", "operator-credit", "implausible",
        "not-independent", "modifier-credit", "high-sil", "no-source",
    }  # fmt: skip


@pytest.mark.parametrize("module", [subject, usual_ranges, vocabulary], ids=lambda m: m.__name__)
def test_no_term_has_a_number_that_a_guess_of_kind_ignores(module):
    if module is subject:
        terms = list(subject._lists().values())
    elif module is usual_ranges:
        terms = [kind.words for kind in usual_ranges.in_force(())]
    else:
        concepts = (concept for listed in vocabulary.sections().values() for concept in listed)
        terms = [term for concept in concepts for term in vocabulary.terms(concept)]
    assert terms
    assert [term for term in terms if re.search(r"\d\d", term)] == []


def test_factors_that_differ_in_more_than_their_cell_are_two_entries():
    (first,) = row("H", "leak", ipl(0.1, name="BPCS"), frequency=1).factors
    for name in first.__struct_fields__:
        other = first.replace(**{name: 0.5})
        assert (all_but_the_cell(other, 0.1) == all_but_the_cell(first, 0.1)) == (name == "cell")


def test_a_new_rule_is_one_function_in_the_list(monkeypatch):
    def check_valve(audit):
        for credit in audit.credits(lambda entry: entry.kind == "check_valve"):
            message = Text("Show that {name} is inspected", name=credit.name)
            without = [credit.at(1.0)]
            yield audit.finding(
                "check-valve", "warning", credit.name, [credit.cell], message, without
            )

    monkeypatch.setattr(rules, "RULES", (*rules.RULES, check_valve))
    layers = ipl(0.1, "NRV-1", name="Check valve"), sif("SIF-1")
    reverse_flow = row("H", "Reverse flow", *layers, frequency=0.1, tolerable_frequency=2e-4)
    [found] = [f for f in findings(study(reverse_flow)) if f.code == "check-valve"]
    assert found.cell == reverse_flow.factors[0].cell
    assert str(found.message) == (
        "Show that NRV-1 is inspected. With that corrected, SIF-1 would "
        "need PFD 0.002 (SIL 2 instead of SIL 1)"
    )
