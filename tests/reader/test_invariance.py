"""Edits that say nothing of the risk never loosen a target without a question."""

import math
import random

import pytest
from xlsxwriter.utility import xl_rowcol_to_cell

from tests.reader.written import analysed, pasted, required_pfds

SEEDS = range(40)
HEADERS = {
    "consequence": ["Consequence", "Impact event", "Hazardous event", "Последствие"],
    "cause": ["Cause", "Initiating event", "Threat"],
    "frequency": ["Frequency (/yr)", "IEF", "Initiating event frequency"],
    "sif": ["SIF", "SIF tag", "Safety instrumented function"],
    "target": ["TMEL", "Tolerable frequency (/yr)", "Target frequency"],
    "result": ["Mitigated frequency", "Intermediate event likelihood", "MEL"],
}
FACTORS = ["BPCS", "Alarm PFD", "Relief valve", "Bund", "Probability of ignition", "Occupancy"]
CAUSES = ["Pump trips", "Valve fails open", "Wrong line-up", "Loss of cooling", "Tube leak"]
HARMS = ["Pool fire, one fatality", "Toxic cloud over the road", "Vessel bursts"]
WORDS = {
    "Area": ["North yard", "Jetty", "Tank farm"],
    "Equipment": ["V-101", "P-203", "E-310", "T-14"],
    "Operating mode": ["Normal", "Start-up", "Shutdown"],
    "Deviation": ["More flow", "High level", "Less cooling"],
    "Comments": ["Alarm to be reviewed", "See action 12", "Relief sized for this case"],
    "Reviewed by": ["A. Smith", "B. Jones"],
    "Hazard type": ["Process", "Utility", "External"],
    "P&ID": ["D-1001", "D-1002", "D-1003"],
}
MEASUREMENTS = [
    "Vent size (m)", "Hole diameter", "Release rate (kg/s)", "Relief set pressure (MPa)",
    "Bund depth (m)", "Alarm response time (h)", "Wall thickness", "Liquid density (t/m3)",
    "Fill fraction", "Valve stroke time (s)", "Distance to fence (km)", "Zeta",
]  # fmt: skip
NUMBERINGS = {
    "No.": lambda row: row,
    "Scenario": lambda row: row,
    "Scenario ID": lambda row: f"S-{row:02}",
    "Ref": lambda row: f"1.{row}",
    "Hazard no.": lambda row: f"H{row}",
    "Item": lambda row: row / 10,
}


def study(draw):
    """The columns of a sheet by their headers, its factors' headers, and each SIF's target."""
    names = {role: draw.choice(headers) for role, headers in HEADERS.items()}
    factors = draw.sample(FACTORS, draw.randint(1, 4))
    rows, targets = [], {}
    for number, harm in enumerate(draw.sample(HARMS, draw.randint(1, 3)), 1):
        tolerable, total = draw.choice([1e-7, 1e-8]), 0
        for cause in draw.sample(CAUSES, draw.randint(2, 4)):
            inputs = [
                draw.choice([0.01, 0.05, 0.2]),
                *draw.choices([0.1, 0.2, 0.5], k=len(factors)),
            ]
            rows.append([harm, cause, *inputs, f"SIF-{number}", tolerable])
            total += math.prod(inputs)
        targets[f"SIF-{number}"] = tolerable / total
    before = [names[role] for role in ("consequence", "cause", "frequency")]
    headers = [*before, *factors, names["sif"], names["target"]]
    columns = list(zip(headers, *rows, strict=True))
    return columns, (names["result"], [names["frequency"], *factors]), targets


def sheet(columns, working, results):
    """The rows, with `results` as "formulas", as "values" or "none"."""
    rows = [list(row) for row in zip(*columns, strict=True)]
    if results != "none":
        header, inputs = working
        places = [rows[0].index(name) for name in inputs]
        rows[0].append(header)
        for down, row in enumerate(rows[1:], 1):
            row.append("=" + "*".join(xl_rowcol_to_cell(down, place) for place in places))
    return pasted(rows) if results == "values" else rows


def loosened(rows, targets):
    """The SIFs whose targets are lost or laxer than the right ones, with nothing asked."""
    assessment = analysed(rows)
    found = required_pfds(assessment)
    lax = [sif for sif, pfd in targets.items() if (found.get(sif) or 1) > pfd * (1 + 1e-9)]
    return [] if assessment.questions else lax


def with_column(draw, columns, header, cells):
    place = draw.randint(0, len(columns))
    return [*columns[:place], (header, *cells), *columns[place:]]


@pytest.fixture(params=["formulas", "values", "none"])
def results(request):
    return request.param


def test_the_unedited_sheets_are_right_and_ask_nothing(results):
    for seed in SEEDS:
        columns, working, targets = study(random.Random(seed))
        assessment = analysed(sheet(columns, working, results))
        assert required_pfds(assessment) == pytest.approx(targets, rel=1e-9, abs=0), seed
        assert assessment.questions == [], seed


@pytest.mark.parametrize("header", WORDS)
def test_a_column_of_words(header, results):
    for draw in (random.Random(f"{header} {seed}") for seed in SEEDS[:5]):
        columns, working, targets = study(draw)
        cells = draw.choices(WORDS[header], k=len(columns[0]) - 1)
        rows = sheet(with_column(draw, columns, header, cells), working, results)
        assert loosened(rows, targets) == [], rows


@pytest.mark.parametrize("header", MEASUREMENTS)
def test_a_column_of_measurements(header, results):
    for draw in (random.Random(f"{header} {seed}") for seed in SEEDS[:5]):
        columns, working, targets = study(draw)
        sizes = draw.choice([[0.05, 0.1, 0.25, 0.8], [0.1], [1, 2, 3], [0.5, 10, 100]])
        cells = draw.choices(sizes, k=len(columns[0]) - 1)
        rows = sheet(with_column(draw, columns, header, cells), working, results)
        assert loosened(rows, targets) == [], rows


@pytest.mark.parametrize("header", NUMBERINGS)
def test_numbering_the_rows(header, results):
    for draw in (random.Random(f"{header} {seed}") for seed in SEEDS[:5]):
        columns, working, targets = study(draw)
        numbers = (header, *map(NUMBERINGS[header], range(1, len(columns[0]))))
        rows = sheet([numbers, *columns], working, results)
        assert loosened(rows, targets) == [], rows


@pytest.mark.parametrize("share", [0.2, 0.5, 0.8, 1])
def test_pasting_values_over_formulas(share):
    """A measurement stands among the factors, so that the arithmetic is needed."""
    for draw in map(random.Random, SEEDS[:15]):
        columns, working, targets = study(draw)
        sizes = draw.choices([0.05, 0.25, 0.8], k=len(columns[0]) - 1)
        columns.insert(4, (draw.choice(MEASUREMENTS), *sizes))
        worked = sheet(columns, working, "formulas")
        rows = [pair[draw.random() < share] for pair in zip(worked, pasted(worked), strict=True)]
        assert loosened(rows, targets) == [], rows
