"""Open-PHA studies."""

import json

import pytest

from lopa.analysis.assess import assess
from lopa.exchange.openpha import read_openpha
from lopa.inputs import read_study
from lopa.language import language
from lopa.write.template import write_workbook
from tests.analysis.trees.solving import problems
from tests.exchange.fuzzing import fuzz
from tests.exchange.openpha.studies import causes, read, references, separator
from tests.studies import approx

FIRST, SECOND = 0.1 * 0.25 * 0.01 * 0.5, 1 * 0.1 * 0.01 * 0.5


def likelihoods(study):
    return [row.likelihood for row in assess(read(study)).rows]


def codes(study):
    return [finding.code for finding in read(study).findings]


def test_a_study_gives_rows_layers_and_a_sif_target():
    study = read(separator())
    assessment = assess(study)
    assert [row.likelihood for row in assessment.rows] == approx([FIRST, SECOND])
    (sif,) = assessment.sifs
    assert (sif.id, sif.required_pfd) == ("PZT-100", approx(1e-5 / (FIRST + SECOND)))
    row = study.rows[0]
    assert (row.id, row.hazard) == ("1.1.1.1", "1.1 V-100: High pressure")
    assert (row.consequence, row.category, row.severity) == ("Rupture at P > 40 bar", "Safety", "4")
    kinds = {layer.tag: layer.kind for layer in study.layers}
    assert kinds == {"PZT-100": "sif", "PSV-100": "relief", "SG-2": "alarm"}
    assert [(f.code, str(f.cell)) for f in study.findings] == [("left-out", "Consequences 1.1.3.1")]


def test_the_reference_template_is_empty_until_it_is_filled(reference_data):
    template = json.loads((reference_data / "open-pha/template.opha").read_bytes())
    assert "no LOPA scenario" in problems(read, template)[0][1]
    filled = template | {key: separator()[key] for key in ("Nodes", "Safeguards", "Risk_Criteria")}
    assert likelihoods(filled) == approx([FIRST, SECOND])
    assert "hidden-factor" in codes(filled)


def test_consequences_may_stand_above_causes_with_several_categories():
    study = separator()
    listed = causes(study)[:2]
    for cause in listed:
        cause["Safeguard_IDs"] = cause.pop("Consequences")[0]["Safeguard_IDs"]
    consequence = {"ID": "q", "Consequence": "Rupture", "Causes": listed, "Tmel_Safety": "1E-6"}
    consequence |= {"Safety_Severity_ID": "s4", "Asset_Severity_ID": "a2"}
    consequence["Conditional_Modifiers_Safety"] = [{"ID": "m", "CM_S_Probability": "0.5"}]
    study["Nodes"][0]["Deviations"] = [{"ID": "d", "Consequences": [consequence]}]
    found = {c.category: (c.likelihood, c.tolerable) for c in assess(read(study)).consequences}
    assert found["Safety"] == approx((FIRST + SECOND, 1e-6))
    assert found["Asset"] == approx((2 * (FIRST + SECOND), 1e-2))


def test_an_implicit_study_counts_credits():
    study = separator()
    study["Settings"]["Lopa_Mode"] = "Implicit"
    study["Safeguards"][0]["Ipl_Credit"] = "3"
    del causes(study)[1:]
    causes(study)[0] |= {"Likelihood_ID": "l2", "Enabling_Events": [{"ID": "e", "EE_Credit": "1"}]}
    assert likelihoods(study) == approx([1e-6])
    assert "implicit-lopa" in codes(study)


@pytest.mark.parametrize(
    ("revision", "stored", "expected"),
    [(39, "", FIRST), (39, "2.5E-4", 2 * FIRST), (42, "", 2 * FIRST)],
)
def test_hidden_factors_count_unless_open_pha_is_known_to_drop_them(revision, stored, expected):
    study = separator()
    hidden = {"Nodes_Children": {"Deviations_Children": {"Conditional_Modifiers": False}}}
    study["Settings"] |= {"Ds_Rev": revision, "Column_Visibility": hidden}
    causes(study)[0]["Consequences"][0]["Mel"] = stored
    assert likelihoods(study)[0] == approx(expected)
    assert "hidden-factor" in codes(study)


@pytest.mark.parametrize(
    "hidden",
    [
        {"Nodes_Children": {"Consequences_Children": {"Safeguard_IDs": False}}},
        {"Safeguards_Children": {"Pfd": False}},
    ],
)
def test_hidden_safeguards_earn_no_credit_and_the_open_sif_keeps_its_target(hidden):
    study = separator()
    study["Settings"] |= {"Ds_Rev": 42, "Column_Visibility": hidden}
    assert likelihoods(study) == approx([0.1 * 0.25 * 0.5, 0.5])
    assert [sif.sil for sif in assess(read(study)).sifs] == [4]
    assert "hidden-factor" in codes(study)


def test_the_reference_study_with_hidden_safeguards(reference_data):
    content = (reference_data / "open-pha/hidden-safeguards.opha").read_bytes()
    assert [sif.sil for sif in assess(read_openpha(content, "study.opha")).sifs] == [4]


@pytest.mark.parametrize(("stored", "differs"), [("1.3E-4", False), ("1.3E-5", True)])
def test_the_stored_result_is_checked(stored, differs):
    study = separator()
    causes(study)[0]["Consequences"][0]["Mel"] = stored
    assert ("stored-result" in codes(study)) == differs


def test_a_disabled_safeguard_earns_no_credit():
    study = separator()
    study["Safeguards"][0]["Disabled"] = "true"
    assert likelihoods(study) == approx([100 * FIRST, 100 * SECOND])


@pytest.mark.parametrize("tags", [("N/A", "N/A"), ("TBD", "TBD"), ("-", "?"), ("101", "102")])
def test_safeguards_with_no_real_tag_stay_apart_in_a_workbook_too(tags):
    study = separator()
    study["Safeguards"][0]["Ipl_Tag"], study["Safeguards"][1]["Ipl_Tag"] = tags
    converted = read_study(write_workbook(read(study), language("en")), "study.xlsx")
    assert likelihoods(study) == approx([FIRST, SECOND])
    assert [row.likelihood for row in assess(converted).rows] == approx([FIRST, SECOND])


def test_a_pfd_that_is_not_marked_as_an_ipl_is_pointed_out():
    study = separator()
    study["Safeguards"][1]["Is_Ipl"] = "null"
    assert (likelihoods(study), codes(study).count("no-credit")) == (approx([FIRST, 0.005]), 1)


def test_all_problems_come_at_once_with_their_places():
    study = separator()
    study["Safeguards"][0]["Pfd"] = "100"
    causes(study)[0]["Consequences"][0]["Safeguard_IDs"] = references("psv", "gone")
    causes(study)[1]["Frequency"] = ""
    assert {str(cell) for cell, _ in problems(read, study)} == {
        "Safeguards 1, Pfd",
        "Safeguard_IDs 1.1.1.1.2, ID",
        "Causes 1.1.2, Frequency",
    }


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b'{"Nodes": [', "not valid JSON"),
        (b"[" * 100_000, "not valid JSON"),
        (b"[]", "no Nodes"),
        (b'{"Settings": {"Encrypt": true}}', "encrypted"),
        (b'{"Nodes": [], "Nodes": []}', "stands twice"),
        (b'{"Nodes": "x"}', "not as Open-PHA writes it"),
    ],
    ids=range(6),
)
def test_other_files_are_refused(data, words):
    assert words in problems(read_openpha, data, "study.opha")[0][1]


def test_damaged_files_give_a_result_or_a_refusal():
    values = r'(?<=: )(?:"[^"]*"|\[[^\[\]]*\]|\{[^{}]*\}|null|false|39)'
    fuzz(read_openpha, json.dumps(separator()), [values, values, r'"\w+"(?=:)', r"\{[^{}]*\}"])
