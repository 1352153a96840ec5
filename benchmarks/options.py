"""The cheapest set of options, beside trying every set.

    python -m benchmarks.options

Each layer has three options. Trying every set is vectorised, and is timed on 11 layers, where it
also checks the answer; each further layer would take it four times as long.
"""

import random
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.studies import Sheets, save
from lopa.analysis.assess import assess
from lopa.inputs import read_file

SHAPES = {  # rows for each layer, layers in a row (0 for all), targets for each layer
    "all layers in one row": (0, 0, 0),
    "a layer for each cause, one target": (1, 1, 0),
    "three layers a row, one target": (2, 3, 0),
    "three layers a row, a target for six rows": (2, 3, 1 / 3),
    "four layers a row, a target for four rows": (3, 4, 3 / 4),
}
MENUS = {
    "decades": lambda dice: [(0.1**n, dice.randrange(3**n, 2 * 3**n) * 10) for n in (1, 2, 3)],
    "irregular": lambda dice: zip(
        np.cumprod([dice.uniform(0.1, 0.5) for _ in range(3)]).tolist(),
        np.cumsum([dice.randrange(10, 100) for _ in range(3)]).tolist(),
        strict=True,
    ),
}


def generate(layers, shape, menu):
    """Rows draw their layers at random. Each target lies halfway, in decades, between what it is
    with no option and with the best ones."""
    dice = random.Random(layers)
    per_layer, width, per_target = shape
    menus = [[(1.0, 0), *menu(dice)] for _ in range(layers)]
    targets = [[] for _ in range(max(round(layers * per_target), 1))]
    for row in range(per_layer * layers or 1):
        others = dice.sample([n for n in range(layers) if n != row % layers], (width or layers) - 1)
        targets[row % len(targets)].append((10 ** dice.uniform(-2, 0), [row % layers, *others]))
    limits = [
        (value(rows, [1.0] * layers) * value(rows, [menu[-1][0] for menu in menus])) ** 0.5
        for rows in targets
    ]
    return menus, targets, limits


def value(rows, pfds):
    return sum(rate * np.prod([pfds[layer] for layer in used], axis=0) for rate, used in rows)


def sheets(menus, targets, limits) -> Sheets:
    columns = [f"IPL: Layer {n + 1}" for n in range(len(targets[0][0][1]))]
    lopa = [
        ["Hazard", "Tolerable frequency (/yr)", "Initiating event", "Frequency (/yr)", *columns]
    ]
    for hazard, (rows, limit) in enumerate(zip(targets, limits, strict=True)):
        for cause, (rate, used) in enumerate(rows):
            lopa.append([f"H{hazard}", limit, f"Cause {cause}", rate, *(f"XV-{n}" for n in used)])
    options = [
        [f"XV-{n}", f"Grade {grade}", *option]
        for n, menu in enumerate(menus)
        for grade, option in enumerate(menu[1:], 1)
    ]
    return {
        "LOPA": lopa,
        "Layers": [["Tag", "PFD"], *([f"XV-{n}", "?"] for n in range(len(menus)))],
        "Options": [["Layer", "Option", "PFD", "Cost"], *options],
    }


def every_set(menus, targets, limits):
    """The least cost, with the last eight layers in one batch."""
    table = np.array(menus)
    batch = np.indices([4] * 8).reshape(8, -1)
    least = np.inf
    for first in np.ndindex(*[4] * (len(menus) - 8)):
        picks = np.vstack([np.repeat(np.array(first)[:, None], batch.shape[1], axis=1), batch])
        pfds, costs = table[np.arange(len(menus))[:, None], picks].transpose(2, 0, 1)
        met = [
            value(rows, pfds) <= limit * (1 + 1e-9)
            for rows, limit in zip(targets, limits, strict=True)
        ]
        least = costs.sum(axis=0)[np.all(met, axis=0)].min(initial=least)
    return least


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def main():
    print("| Study | Options | 11 layers: ours / every set | 30 layers | Above the bound |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "options.xlsx"
        for name, shape in SHAPES.items():
            for kind, menu in MENUS.items():
                small, large = (generate(layers, shape, menu) for layers in (11, 30))
                result, ours = timed(assess, read_file(save(path, sheets(*small)))[1])
                least, peer = timed(every_set, *small)
                assert result.review.plan.cost == least
                result, seconds = timed(assess, read_file(save(path, sheets(*large)))[1])
                plan = result.review.plan
                gap = (
                    "proven optimal" if plan.optimal else f"{plan.cost / plan.lower_bound - 1:.1%}"
                )
                print(f"| {name} | {kind} | {ours / peer:.3f} | {seconds:.2f} s | {gap} |")


if __name__ == "__main__":
    main()
