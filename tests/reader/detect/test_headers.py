"""headers.txt gives, on each line, a role and wordings that must get it."""

import random
from pathlib import Path

import pytest

from lopa.reader.worksheet.headers import read_header, read_headers
from lopa.reader.worksheet.roles import ROLES, UNSETTLED
from tests.reader.detect.drawn import attempt

LINES = Path(__file__).with_name("headers.txt").read_text(encoding="utf-8").splitlines()
WORDINGS = {role: rest.split("; ") for role, _, rest in (line.partition(": ") for line in LINES)}


@pytest.mark.parametrize("role", WORDINGS)
def test_wordings(role):
    for wording in WORDINGS[role]:
        for typed in (wording, wording.lower(), wording.replace(" ", "\n"), f"\u00a0{wording} *"):
            assert read_header(typed).spelled == role, typed


@pytest.mark.parametrize(
    ("path", "role"),
    [
        (("Initiating event", "Description"), "cause"),
        (("Initiating event", "Frequency", "1/yr"), "frequency"),
        (("Consequence", "Severity"), "severity"),
        (("Conditional modifiers", "Wind towards the road"), "modifier"),
        (("Conditional modifiers", "Total"), "note"),
        (("Protection layers", "Total"), "total pfd"),
        (("Mitigation", "Operator response"), "mitigation"),
        (("IPL credits", "BPCS"), "ipl credits"),
        (("Required", "SIF PFD"), "required pfd"),
        (("Tolerable frequency", "Environment"), "tolerable frequency"),
        (("Frequency", "Mitigated"), "mitigated frequency"),
        (("Frequency", "Tolerable"), "tolerable frequency"),
        (("Frequency (/yr)", "Initiating event"), "frequency"),
        (("Protection layers", "Reliability"), UNSETTLED),
        (("Слои защиты", "ППК", "Обозначение"), "layer description"),
    ],
)
def test_headers_in_several_rows(path, role):
    assert read_headers(path).spelled == role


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
        assert all(column.role in ROLES for sheet in study.sheets for column in sheet.columns)
        assert len({row.id for row in study.rows}) == len(study.rows)
