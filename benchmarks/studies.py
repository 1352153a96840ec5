"""Generated workbooks of any size, for the benchmarks."""

import math
import random
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import xlsxwriter

Sheets = Mapping[str, Iterable[Sequence[object]]]


class Formula(NamedTuple):
    """A formula with the value that a spreadsheet would have stored for it."""

    text: str
    value: float


def save(path: Path, sheets: Sheets) -> Path:
    """Write rows of values as a workbook."""
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for place, row in enumerate(rows):
                for column, value in enumerate(row):
                    if isinstance(value, Formula):
                        sheet.write_formula(place, column, value.text, None, value.value)
                    else:
                        sheet.write(place, column, value)
    return path


def flat(rows: int, per_hazard: int = 4, per_sif: int = 8, unit: str = "Frequency (/yr)") -> Sheets:
    """14 columns, with five layers."""
    dice = random.Random(rows)
    layers = ["BPCS", "Alarm", "Relief valve", "Check valve", "Bund"]
    table: list[list[object]] = [
        ["Scenario", "Hazard", "Consequence", "Tolerable frequency (/yr)", "Initiating event", unit,
         "Modifier: ignition", *(f"IPL: {name}" for name in layers), "SIF", "Justification"]
    ]  # fmt: skip
    for row in range(rows):
        hazard = row // per_hazard
        table.append(
            [f"S{row + 1}", f"Loss of containment from V-{hazard + 100}", "Fire, one fatality",
             (1e-5, 1e-6)[hazard % 2], f"Cause {row + 1}", dice.choice([0.1, 0.05, 0.01]),
             dice.choice([1, 0.3, 0.1]), *(dice.choice([0.1, 0.1, None]) for _ in layers),
             f"SIF-{row // per_sif + 100}", "Site records"]
        )  # fmt: skip
    return {"LOPA": table}


def shared_utility(hazards: int) -> Sheets:
    """Each hazard has two layers whose fault trees share one air supply with all the others."""
    lopa: list[list[object]] = [
        ["Hazard", "Tolerable frequency (/yr)", "Initiating event", "Frequency (/yr)",
         "IPL: Trip", "IPL: Vent", "SIF"]
    ]  # fmt: skip
    trees: list[list[object]] = [["Tag", "Gate", "Inputs", "Probability"], ["AIR", "", "", 1e-3]]
    for n in range(100, 100 + hazards):
        for cause in range(4):
            lopa.append([f"H{n}", 1e-5, f"Cause {cause}", 0.1, f"TR-{n}", f"VT-{n}", f"SIF-{n}"])
        for gate, valve in ((f"TR-{n}", f"XV-{n}"), (f"VT-{n}", f"BV-{n}")):
            trees += [[gate, "OR", f"AIR, {valve}"], [valve, "", "", 0.05]]
    return {"LOPA": lopa, "Fault trees": trees}


def merging_levels(levels: int) -> Sheets:
    """An event tree whose two branches merge again at each level: 2^levels paths."""
    nodes: list[list[object]] = [["Hazard", "Node", "After", "Probability", "Barriers", "Damage"]]
    for level in range(levels):
        after = f"a{level - 1}, b{level - 1}" if level else ""
        last = level == levels - 1
        nodes.append(["H", f"a{level}", after, 0.3, f"FW-{100 + level % 3}", 900 if last else None])
        nodes.append(["H", f"b{level}", after, "rest", "", 20 if last else None])
    lopa = [["Hazard", "Tolerable damage", "Initiating event", "Frequency (/yr)", "SIF"]]
    return {
        "LOPA": [*lopa, ["H", 1e-3, "Leak", 0.1, "SIF-100"]],
        "Layers": [["Tag", "PFD"], *([f"FW-{100 + n}", 0.5] for n in range(3))],
        "Event trees": nodes,
    }


def company(rows: int) -> Sheets:
    """A company's own layout: a title, its own headers, events typed once, and its own formulas."""
    dice = random.Random(rows)
    table: list[list[object]] = [
        ["Unit 300 LOPA worksheet"],
        ["Revision", "B"],
        [],
        ["Ref", "Impact event", "TMEL (per year)", "Initiating cause", "IEF (per year)",
         "P(ignition)", "Occupancy", "BPCS", "Operator response", "Relief device",
         "Intermediate event likelihood", "Sum for event", "Required PFD", "SIF tag", "Comments"],
    ]  # fmt: skip
    for event in range(rows // 4):
        top, target = len(table) + 1, (1e-5, 1e-6)[event % 2]
        numbers = [
            [dice.choice([0.1, 0.05, 0.01]), dice.choice([1, 0.3]), dice.choice([1, 0.5]),
             *(dice.choice([0.1, 1]) for _ in range(3))]
            for _ in range(4)
        ]  # fmt: skip
        total = sum(map(math.prod, numbers))
        for cause, own in enumerate(numbers):
            likelihood = Formula(f"=PRODUCT(E{top + cause}:J{top + cause})", math.prod(own))
            row = [f"{event + 1}.{cause + 1}", None, None, f"Upset {cause + 1} of V-{event + 100}",
                   *own, likelihood, None, None, None, "Agreed in the review"]  # fmt: skip
            if cause == 0:
                row[1:3] = f"Rupture of V-{event + 100}, one fatality", target
                row[11] = Formula(f"=SUM(K{top}:K{top + 3})", total)
                row[12:14] = Formula(f"=C{top}/L{top}", target / total), f"SIF-{event + 100}"
            table.append(row)
    return {"Unit 300": table}
