import pytest

from tests.reader.sheets.grids import problems, read, sheet
from tests.reader.values.cells import cell

GROUP = {"SIF": "SIF-1", "Voting": "1oo2", "Lambda D (/h)": 1e-6, "Test interval (h)": 8760}


def design(changes):
    values = {header: value for header, value in (GROUP | changes).items() if value is not None}
    return sheet("SIF design", list(values), list(values.values()))


@pytest.mark.parametrize(
    ("changes", "field", "expected"),
    [
        ({"Beta": 0.1}, "beta", 0.1),
        ({"Beta": "10 %"}, "beta", 0.1),
        ({"Beta": cell(0.1, "0%")}, "beta", 0.1),
        ({"β (%)": 10}, "beta", 0.1),
        ({"βD, %": 2}, "beta_d", 0.02),
        ({"Lambda D (/h)": None, "λD (FIT)": 500}, "lambda_d", 5e-7),
        ({"Lambda D (/h)": None, "Lambda D (/yr)": 0.0876}, "lambda_d", 1e-5),
        ({"Lambda D (/h)": None, "Lambda D per 10⁶ h": 2}, "lambda_d", 2e-6),
        ({"Test interval (h)": None, "Proof test interval (months)": 6}, "test_interval", 4380),
        ({"Срок службы, лет": 10}, "lifetime", 87600),
        ({"MTTR (h)": "3 days"}, "mttr", 72),
        ({"Lambda D (/h)": None, "λDU (FIT)": 100, "λDD (FIT)": 900}, "lambda_d", 1e-6),
        ({"Lambda D (/h)": None, "λDU (FIT)": 100, "λDD (FIT)": 900}, "dc", 0.9),
        ({"Lambda D (/h)": None, "λDU (FIT)": 100, "DC": 0.9}, "lambda_d", 1e-6),
        ({"λDU (FIT)": 400}, "dc", 0.6),
        ({"λSU (FIT)": 400, "λSD (FIT)": 100}, "lambda_s", 5e-7),
    ],
)
def test_values_and_units(changes, field, expected):
    (group,) = read(design(changes)).designs
    assert getattr(group, field).value == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("changes", "column", "cause"),
    [
        ({"Beta": 10}, "E", "% sign"),
        ({"Beta (%)": 0.1}, "E", "0.1 % or 10 %"),
        ({"Voting": "1oo2D"}, "B", "1oo2D is not supported"),
        ({"Voting": "3oo2"}, "B", "not a voting"),
        ({"Voting": "-"}, "B", 'no "Voting"'),
        ({"Lambda D (/h)": 500}, "C", "FIT"),
        ({"λDU (/h)": 1e-7, "DC": 0.5}, "E", "do not agree"),
        ({"λS (FIT)": 100, "λSU (FIT)": 400}, "E", "not the sum"),
        ({"Device type": "C"}, "E", "A, B"),
    ],
)
def test_refusals(changes, column, cause):
    ((place, message),) = problems(design(changes)).items()
    assert (place, cause in message) == (f"SIF design!{column}2", True)


def test_a_subsystem_typed_once_ends_with_its_sif():
    header = ["SIF", "Subsystem", *list(GROUP)[1:]]
    rest = ["2oo3", 1e-6, 8760]
    rows = ["SIF-1", "Valves", *rest], [None, None, *rest], ["SIF-2", None, *rest]
    side = read(sheet("SIF design", header, *rows))
    assert [(g.sif, g.subsystem, g.needed, g.channels) for g in side.designs] == [
        ("SIF-1", "Valves", 2, 3),
        ("SIF-1", "Valves", 2, 3),
        ("SIF-2", "", 2, 3),
    ]


def test_equipment_capability_bypass_and_the_action_on_a_fault():
    more = {"Equipment": "XV-1, XV-2", "SC": "SC 3", "Bypass (h/yr)": "3 days"}
    more |= {"On detected fault": "Alarm", "Lambda S (/h)": 2e-6, "Lambda SU (/h)": 5e-7}
    [group] = read(design(more | {"Subsystem": "Shutdown valves"})).designs
    assert (group.equipment, group.group) == (("XV-1", "XV-2"), "XV-1, XV-2")
    assert (group.part, group.on_detected_fault) == ("final", "alarm")
    numbers = group.systematic_capability, group.bypass, group.lambda_s, group.lambda_su
    assert [number.value for number in numbers] == [3, 72, 2e-6, 5e-7]


def test_an_unlike_channel_joins_the_group_above():
    headers = [*GROUP, "Beta"]
    first, second = [*GROUP.values(), 0.05], [None, "same group", 4e-6, 4380]
    _, joined = read(sheet("SIF design", headers, first, second)).designs
    assert (joined.joins, joined.voting, joined.beta.value) == (True, "1oo2", 0.05)
    alone = sheet("SIF design", headers, first, ["SIF-2", *second[1:]])
    assert "no group above" in problems(alone)["SIF design!B3"]
