"""The small studies that an assessor made, each with one fault or none."""

from pathlib import Path

import pytest

from tests.commands.running import lopa, result_of

CASES = Path(__file__).parents[2] / "cases" / "review"


def found(name, severity):
    findings = result_of(CASES / f"{name}.xlsx")["findings"]
    return {(f["code"], f["cell"]) for f in findings if f["severity"] == severity}


def passes_strict(name):
    return lopa("analyze", CASES / f"{name}.xlsx", "--json", "--strict").exit_code == 0


@pytest.mark.parametrize(
    ("name", "code", "cells"),
    [
        ("two-sifs-rrf-million", "high-sil", ["LOPA!F2"]),
        ("relief-too-good", "implausible", ["Layers!C2"]),
        ("trip-too-good", "implausible", ["LOPA!F2"]),
        ("beta-too-good", "implausible", ["SIF design!G2"]),
        ("sff-against-rates", "implausible", ["SIF design!I2"]),
        (
            "many-too-good",
            "implausible",
            [f"LOPA!{c}" for c in ("C2", "E2", "F2", "G2", "H2", "E3")],
        ),
    ],
)
def test_a_claim_that_is_too_good_fails_strict(name, code, cells):
    assert found(name, "violation") == {(code, cell) for cell in cells}
    assert not passes_strict(name)


@pytest.mark.parametrize("name", ["bpcs-cause-and-layer", "operator-cause-and-layer"])
def test_independence_that_is_not_shown_is_a_warning(name):
    assert found(name, "warning") == {("not-independent", "LOPA!F2")}
    assert not found(name, "violation")


@pytest.mark.parametrize("name", ["air-loss", "burner-trip", "orifice", "shelter"])
def test_a_sound_study_stays_quiet(name):
    assert not found(f"sound-{name}", "violation") | found(f"sound-{name}", "warning")


def test_the_plan_takes_the_sif_and_not_the_cheaper_loop():
    result = result_of(CASES / "option-breaks-a-rule.xlsx")
    assert [step["layer"] for step in result["steps"] if step["layer"]] == ["SIF-1"]
    assert result["plan"][0]["cost"] == 100
    assert found("option-breaks-a-rule", "warning") == {("bpcs-credit", "Options!C2")}


def test_the_violations_lead(tmp_path):
    printed = lopa("analyze", CASES / "met-with-violations.xlsx", "--out", tmp_path).stdout
    opening = printed.partition("\n\n")[0]
    assert opening.startswith("met-with-violations.xlsx: Violations of the rules: 2.")
    assert "bpcs-credit, LOPA!F2" in opening
    assert "not-independent, LOPA!F2" in opening
    assert " met" not in opening
    assert not passes_strict("met-with-violations")
