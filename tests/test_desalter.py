"""The published figures of the desalter example (docs/validation.md), to their printed digits."""

from decimal import Decimal

import openpyxl
import pytest

from tests.commands.running import DESALTER, result_of

TOP_EVENT = 1 - (1 - 0.08) * (1 - 0.023046)
RISK = {
    2: "73.3", 3: "566.56", 4: "46", 5: "27.3", 6: "6", 7: "40", 8: "0.3", 9: "27", 10: "273.32",
    11: "293.24", 12: "127.7", 13: "145.62", 14: "29.469", 15: "98.23", 18: "258.01",
    19: "159.15", 20: "98.864", 21: "90.425", 22: "144.68", 23: "14.468", 24: "8.4396",
    25: "180.85",
}  # fmt: skip


def printed(figure):
    return pytest.approx(float(figure), abs=0.5 * 10 ** Decimal(figure).as_tuple().exponent)


def damage(*values):
    flags = [part for value in values for part in ("--set", value)]
    return result_of(DESALTER, *flags)["expected_damage"]["damage"]


@pytest.fixture(scope="module")
def result():
    return result_of(DESALTER)


def test_top_event_and_expected_damage(result):
    assert result["hazards"][0]["likelihood"] == printed("0.101202")
    assert result["expected_damage"]["damage"] == printed("64.8")
    assert result["expected_damage"]["damage"] / TOP_EVENT == printed("639.86")


def test_risk_through_each_node(result):
    found = {int(n["id"]): n["risk"]["damage"] / TOP_EVENT for n in result["hazards"][0]["nodes"]}
    assert found == {node: printed(figure) for node, figure in RISK.items()}


def test_other_branch_probabilities(result):
    assert damage("2=0") / TOP_EVENT == printed("596.38")
    assert damage("Oil release/18=0.15") / TOP_EVENT == printed("586.66")
    (part,) = [part for part in result["contributions"] if part["id"] == "2"]
    assert (damage() + part["negative"]) / TOP_EVENT == printed("596.38")


def test_limits(result):
    assert [(b["id"], b["limit"], 100 * b["limit_share"]) for b in result["barriers"]] == [
        ("SIS", printed("50"), printed("77.2")),
        ("B1", printed("26.1"), printed("40.3")),
        ("B2", printed("21.42"), printed("33.1")),
    ]


@pytest.mark.parametrize(
    ("step", "sis"),
    [(0, {("SIS", 0.04): "74.1", ("SIS", 0.007): "76.7"}), (1, {("SIS", 0.007): "9.9"})],
)
def test_tables_of_first_and_second_layers(result, step, sis):
    barriers = {
        ("B1", 0.5): "20.2",
        ("B1", 0.25): "30.2",
        ("B2", 0.5): "16.5",
        ("B2", 0.25): "24.8",
    }
    options = [option for option in result["options"] if option["after_step"] == step]
    assert {(o["layer"], o["pfd"]): 100 * o["share"] for o in options} == {
        key: printed(figure) for key, figure in (sis | barriers).items()
    }


def test_the_sis_is_sil_1_and_its_required_pfd_meets_the_target_exactly(result):
    (sis,) = result["sifs"]
    assert (sis["sil"], sis["mode"], sis["met"]) == (1, "low", None)
    assert damage("SIS=0.04") == printed("16.75")
    assert damage(f"SIS={sis['required_pfd']}") == pytest.approx(17, rel=1e-12)


def test_an_unignited_cloud_that_goes_on_lowers_the_limit(tmp_path):
    book = openpyxl.load_workbook(DESALTER)
    head, *rows = book["Event trees"].iter_rows()
    column = {cell.value: place for place, cell in enumerate(head)}
    next(r for r in rows if str(r[column["Node"]].value) == "18")[column["If stopped"]].value = 25
    book.save(tmp_path / "on.xlsx")
    limits = {b["id"]: b["limit"] for b in result_of(tmp_path / "on.xlsx")["barriers"]}
    assert limits["B1"] == printed("21.54")
