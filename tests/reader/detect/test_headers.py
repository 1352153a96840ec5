"""headers.txt gives, on each line, a role and wordings that must suggest it."""

import random
from pathlib import Path

import pytest

from lopa.reader.detect.header_scales import scale_in
from lopa.reader.detect.words import hint_of
from lopa.reader.roles import FACTORS, UNSETTLED, parse_role
from tests.reader.detect.drawn import attempt, likelihoods, read

LINES = Path(__file__).with_name("headers.txt").read_text(encoding="utf-8").splitlines()
WORDINGS = {role: rest.split("; ") for role, _, rest in (line.partition(": ") for line in LINES)}


def typings(wording):
    return wording, wording.lower(), wording.replace(" ", "\n"), f"\u00a0{wording} *"


def suggests(path, spelled):
    role, roles = parse_role(spelled), hint_of(path).roles
    if spelled == "sif sil":
        return spelled in roles
    scale = scale_in(path, role.name) if role.name in FACTORS else ""
    return role.name in roles and scale == role.scale


@pytest.mark.parametrize("role", [role for role in WORDINGS if role not in ("note", UNSETTLED)])
def test_wordings(role):
    typed = [typing for wording in WORDINGS[role] for typing in typings(wording)]
    assert [header for header in typed if not suggests((header,), role)] == []


def test_a_remark_gives_its_numbers_no_firm_role():
    cues = {typed: hint_of((typed,)).number for w in WORDINGS["note"] for typed in typings(w)}
    assert [typed for typed, cue in cues.items() if cue and cue.firm and cue.role != "note"] == []


@pytest.mark.parametrize("header", WORDINGS[UNSETTLED])
def test_an_unclear_wording_earns_no_credit_without_a_question(header):
    study = read(
        f"Hazard | Cause | Frequency | PSV | {header} | TMEL\nH | a | 1 | 0.1 | 0.5 | 1e-4"
    )
    assert study.questions or likelihoods(study) == [0.1]


@pytest.mark.parametrize(
    ("headers", "cells", "role"),
    [
        ("Probability", "0.1", "probability"),
        ("Вероятность", "0.1", "probability"),
        ("Frequency | TMEL | S", "1 | 1e-4 | 4", "severity"),
        ("Frequency | SIF covering this cause", "1 | SIF-1", "sif"),
        ("Frequency | SIF required?", "1 | Yes", "note"),
        ("Frequency | IPL PFD | IPL description", "1 | 0.1 | Check valve", "layer description"),
        ("Frequency | BPCS PFD | BPCS tag", "1 | 0.1 | LIC-1", "layer description"),
        ("Frequency | Alarm PFD | Alarm description", "1 | 0.1 | High level", "layer description"),
        (
            "Frequency | Safeguard PFD | Safeguard description",
            "1 | 0.1 | Vent",
            "layer description",
        ),
        ("Частота | PFD барьера | Описание барьера", "1 | 0.1 | Клапан", "layer description"),
    ],
)
def test_wordings_that_the_rest_of_the_table_settles(headers, cells, role):
    study = read(f"Hazard | Cause | {headers}\nH | a | {cells}")
    assert study.sheets[0].columns[-1].role == role


@pytest.mark.parametrize(
    ("path", "role"),
    [
        (("Initiating event", "Description"), "cause"),
        (("Initiating event", "Frequency", "1/yr"), "frequency"),
        (("Consequence", "Severity"), "severity"),
        (("Conditional modifiers", "Wind towards the road"), "modifier"),
        (("Mitigation", "Operator response"), "mitigation"),
        (("IPL credits", "BPCS"), "ipl credits"),
        (("Required", "SIF PFD"), "required pfd"),
        (("Tolerable frequency", "Environment"), "tolerable frequency"),
        (("Frequency", "Mitigated"), "mitigated frequency"),
        (("Frequency", "Tolerable"), "tolerable frequency"),
        (("Frequency (/yr)", "Initiating event"), "frequency"),
    ],
)
def test_headers_in_several_rows(path, role):
    assert suggests(path, role)


@pytest.mark.parametrize(
    ("group", "members", "cells", "factor"),
    [
        ("Conditional modifiers", "Ignition | Occupancy | Total", "0.5 | 0.2 | 0.1", 0.1),
        ("Protection layers", "BPCS | Alarm | Total", "0.1 | 0.2 | 0.02", 0.02),
        ("Слои защиты", "РСУ | ППК | Обозначение", "0.1 | 0.2 | PSV-1", 0.02),
    ],
)
def test_not_every_column_of_a_group_is_a_factor(group, members, cells, factor):
    head = f"Hazard | Cause | Frequency | {group} | < | <\n^ | ^ | ^ | {members}\n"
    study = read(f"{head}H | a | 0.3 | {cells}")
    assert likelihoods(study) == [0.3 * factor]


def test_any_mix_of_headers_and_cells_gives_a_reading_or_named_problems():
    draw = random.Random(1)
    headers = [wording.replace("|", "") for wordings in WORDINGS.values() for wording in wordings]
    cells = [
        "",
        "",
        "0.1",
        "0.1",
        "1",
        "0",
        "10",
        "?",
        "-",
        "X",
        "LAH-101",
        "Fire",
        "Total",
        "^",
        "<",
        "~0.1",
        "SIL 2",
        "a: b",
        '"',
        "1e400",
        "0.1\\n0.2",
        "#REF!",
        "Hazard: H",
    ]
    for _ in range(250):
        width = draw.randint(2, 9)
        top = [["Cause", "Frequency", *draw.choices(headers, k=width)]]
        draw.shuffle(top[0])
        top += [draw.choices([*headers[::9], "", "^", "<"], k=width)] * (draw.random() < 0.3)
        rows = [*top, *(draw.choices(cells, k=width + 2) for _ in range(draw.randint(0, 5)))]
        if draw.random() < 0.3:
            rows = list(zip(*rows, strict=False))
        study, problems = attempt("\n".join(" | ".join(row) for row in rows))
        assert study.rows or problems
        assert all(str(problem.message) for problem in problems)
        assert all(parse_role(column.role) for sheet in study.sheets for column in sheet.columns)
        assert len({row.id for row in study.rows}) == len(study.rows)


@pytest.mark.parametrize(
    ("header", "other"),
    [("Frequency (/yr)", "0.1"), ("Frequency (/yr)", "2"), ("Frequency", "0.5")],
)
@pytest.mark.parametrize("stray", ["-0.2", "-1"])
def test_a_stray_minus_makes_no_powers_of_ten(header, other, stray):
    _, problems = attempt(f"Event | Cause | {header}\nH | A | {other}\nH | B | {stray}")
    assert [str(problem.cell) for problem in problems] == ["S!C3"]
    assert "powers" not in str(problems[0].message)


def test_minus_signs_throughout_are_powers_of_ten():
    study = read("Event | Cause | Frequency (/yr)\nH | A | -1\nH | B | -2\nH | C | 0")
    assert likelihoods(study) == [0.1, 0.01, 1]
