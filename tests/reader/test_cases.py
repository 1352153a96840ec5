"""Model-made worksheets, read with no mapping. Each folder's expected.json has their figures."""

import json
import math
import re
from functools import cache

import pytest

from lopa.analysis.assess import assess
from lopa.inputs import read_file
from lopa.language import language
from lopa.model.problems import InputError
from lopa.tables.index import result_json
from tests.reader.files import CASES

EXPECTED = {
    f"{folder}/{name}": case
    for folder in ("field", "traps", "companies")
    for name, case in json.loads((CASES / folder / "expected.json").read_bytes()).items()
}
REFUSED = [name for name, case in EXPECTED.items() if "refusal" in case]
READ = [name for name in EXPECTED if name not in REFUSED]


@cache
def result_of(name):
    return result_json(assess(read_file(CASES / name)[1]), language("en"))


def close(found, expected):
    return math.isclose(found, expected, rel_tol=0.01)


def plain(text):
    return re.sub(r"\W", "", str(text).casefold())


def pfd_of(sif):
    """In high demand, the PFD that goes with the required PFH."""
    if sif["required_pfd"] is None and sif["required_pfh"] and sif["demand_rate"]:
        return sif["required_pfh"] * 8760 / sif["demand_rate"]
    return sif["required_pfd"]


def required_pfd(result, name, by):
    """The strictest that the result asks of the SIF or the consequence with this name."""
    key, sifs = plain(name), result["sifs"]
    if by == "sif":
        named = [sif for sif in sifs if plain(sif["id"]) == key]
        named = named or [s for s in sifs if plain(s["id"]) in key or key in plain(s["id"])]
        pfds = [pfd_of(sif) for sif in named]
    else:
        named = [
            c
            for c in result["consequences"]
            if key in plain(c["name"]) or key in plain(c["hazard"])
        ]
        pfds = [
            c["tolerable"] / c["likelihood"] for c in named if c["tolerable"] and c["likelihood"]
        ]
        pfds += [pfd_of(sif) for sif in sifs if any(sif["id"] in c["sifs"] for c in named)]
    return min((min(pfd, 1) for pfd in pfds if pfd is not None), default=None)


def unmatched(result, expected, factors):
    """The expected likelihoods that no row has. Each row stands for one of them at most."""
    pool, missing = [row["likelihood"] for row in result["rows"]], []
    for likelihood in expected:
        if hits := [row for factor in factors for row in pool if close(row, likelihood * factor)]:
            pool.remove(hits[0])
        else:
            missing.append(likelihood)
    return missing


@pytest.mark.parametrize("name", READ)
def test_targets(name):
    """Where a sheet judges each cause alone, that figure is as right as the sum."""
    case = EXPECTED[name]
    assert case["required_pfd"]
    for subject, summed in case["required_pfd"].items():
        alone = case.get("required_pfd_per_scenario", {}).get(subject, summed)
        found = required_pfd(result_of(name), subject, case["required_pfd_by"])
        assert found in [pytest.approx(min(pfd, 1), rel=0.01) for pfd in (summed, alone)], subject


@pytest.mark.parametrize("name", READ)
def test_row_likelihoods(name):
    """A row may include the PFD that the sheet states for its SIF."""
    result, expected = result_of(name), EXPECTED[name]["row_likelihoods"]
    factors = [1, *(sif["achieved_pfd"] for sif in result["sifs"] if sif["achieved_pfd"])]
    assert min((unmatched(result, expected, f) for f in (factors, factors[::-1])), key=len) == []


@pytest.mark.parametrize("name", READ)
def test_nothing_is_left_to_ask(name):
    assert result_of(name)["questions"] == []


@pytest.mark.parametrize("name", READ)
def test_the_planted_slip_is_named_and_no_other(name):
    """A sheet that judges each cause alone is rightly told where the sum changes its verdict."""
    found = [f for f in result_of(name)["findings"] if f["code"] == "stored-result"]
    if "required_pfd_per_scenario" in EXPECTED[name]:
        found = [f for f in found if "the figure for each cause on its own" not in f["message"]]
    cells = [plain(cell) for f in found for cell in (f["cell"], *(f["other_cells"] or ()))]
    planted = EXPECTED[name].get("slip")
    assert cells == ([plain(planted)] if planted else []), [f["message"] for f in found]


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_names_its_cause_once(name):
    with pytest.raises(InputError) as refusal:
        read_file(CASES / name)
    (problem,) = refusal.value.problems
    assert EXPECTED[name]["refusal"] in str(problem.message).casefold()
