"""The template's own formulas, calculated by LibreOffice, beside hand values and an analysis."""

import random

import pytest

from lopa.write.template import blank_workbook
from tests.reader.files import edited, loaded
from tests.write.filled.checks import assessed, filled
from tests.write.filled.recalculated import analysed_anew, is_same, recalculate, results

RUN = "run lopa"
FIRE = {"B": "Overfill", "C": "Fire", "G": 1e-5}
LOOP = {**FIRE, "I": "Loop fails", "J": 0.1, "P": 0.1, "Q": "SIF-1", "T": 0.5}
ERROR = {"I": "Wrong tank", "J": 0.002, "L": 50, "O": 0.1, "Q": "SIF-1", "R": "?", "S": 0.01}
CASES = {
    "plain": [LOOP, ERROR],
    "uncovered": [LOOP, {**FIRE, "I": "Leak", "J": 0.01}],
    "no SIF": [{**FIRE, "I": "Leak", "J": 0.01, "S": 0.1}],
    "words": [LOOP, {**ERROR, "O": "RRF 10"}],
    "an RRF": [{**LOOP, "P": 10}],
    "high demand": [{**LOOP, "J": 30, "S": 0.01}],
    "two SIFs": [LOOP, {**ERROR, "Q": "SIF-2"}],
    "a unit": [LOOP],
    "layers": [LOOP],
    "past the formulas": [LOOP, *[{}] * 45, ERROR],
}
FURTHER = {"a unit": ("LOPA", "J1", "Frequency (/h)"), "layers": ("Layers", "A2", "SIF-1")}


def random_rows(seed):
    dice, rows = random.Random(seed), []
    for hazard in range(3):
        sif = dice.choice(["SIF-1", "SIF-2", None])
        pfd = {"SIF-1": None, "SIF-2": 0.004, None: None}[sif]
        for name in dice.sample(["Fire", "Spill to the river", "Lost production"], 2):
            for cause in range(dice.randint(1, 3)):
                row = {"I": f"Cause {len(rows)}", "J": dice.choice([0.1, 0.02, 0.005])}
                row |= {column: dice.choice([None, 0.1, 0.3]) for column in "NOPSTUV"}
                if dice.random() < 0.9:
                    row |= {"Q": sif, "R": pfd}
                if cause == 0 or dice.random() < 0.5:
                    row |= {"B": f"Tank {hazard}", "C": name, "G": 10.0 ** -len(name.split()) / 1e3}
                rows.append(row)
    return rows


def typed_in(blank, rows, further=None):
    def change(book):
        for number, row in enumerate(rows, 2):
            for column, value in row.items():
                book["LOPA"][f"{column}{number}"] = value
        if further:
            book[further[0]][further[1]] = further[2]

    return edited(blank, change)


@pytest.fixture(scope="module")
def calculated(libreoffice, tmp_path_factory):
    blank = blank_workbook("en")
    cases = CASES | {seed: random_rows(seed) for seed in range(4)}
    books = {name: typed_in(blank, rows, FURTHER.get(name)) for name, rows in cases.items()}
    books["Russian"] = typed_in(blank_workbook("ru"), CASES["plain"])
    saved = recalculate(libreoffice, tmp_path_factory.mktemp("typed"), list(books.values()))
    return dict(zip(books, saved, strict=True))


def shown(data, row=2):
    return [cell.value or None for cell in loaded(data, data_only=True)["LOPA"][row][23:29]]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        # 0.1 × 0.1 × 0.5 + 0.002 × 50 × 0.1 × 0.01 = 0.0051, which is 510 times the target.
        ("plain", [0.005, 0.0051, "SIF to be sized", 0.00196, 510, "SIL 2"]),
        ("Russian", [0.005, 0.0051, "ждёт контура ПАЗ", 0.00196, 510, "УПБ 2"]),
        ("uncovered", [0.005, 0.015, "NOT MET", None, None, "no PFD is enough"]),
        ("no SIF", [0.001, 0.001, "NOT MET", 0.01, 100, "SIL 1"]),
        ("words", [0.005, *[RUN] * 5]),
        ("past the formulas", [0.005, *[RUN] * 5]),
        ("high demand", [0.015, 0.015, "SIF to be sized", *[RUN] * 3]),
        ("two SIFs", [0.005, 0.0051, "SIF to be sized", *[RUN] * 3]),
        ("an RRF", [RUN] * 6),
        ("a unit", [RUN] * 6),
        ("layers", [RUN] * 6),
    ],
)
def test_a_figure_is_right_or_asks_for_an_analysis(calculated, name, expected):
    assert shown(calculated[name]) == pytest.approx(expected)
    assert shown(calculated[name], row=20) == [None] * 6


@pytest.mark.parametrize("seed", range(4))
def test_the_figures_are_those_of_an_analysis(calculated, seed):
    ours, right = results(calculated[seed]), results(analysed_anew(calculated[seed]))
    assert len(ours) == 6 * len(random_rows(seed))
    assert {key: value for key, value in ours.items() if not is_same(value, right.get(key))} == {}


def test_an_analysis_replaces_the_formulas_and_takes_none_for_the_sheets_own(calculated):
    for data in (calculated["plain"], typed_in(blank_workbook("en"), CASES["plain"])):
        assessment = assessed(data)
        assert [result.row.stored for result in assessment.rows] == [(), ()]
        sheet = loaded(filled(data))["LOPA"]
        assert sheet["X1"].value == "Working (lopa)"
        assert [cell.value for cell in sheet[20] if cell.value] == []
