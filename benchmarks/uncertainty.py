"""Monte Carlo on a 200-row study, beside a plain loop over the same samples and rows.

    python -m benchmarks.uncertainty

Our time is the whole analysis. The loop finds only the chance that each target holds.
"""

import math
import random
import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import NormalDist

from benchmarks.studies import flat, save
from lopa.analysis.assess import assess
from lopa.inputs import read_file
from lopa.model.settings import Settings

ROWS, SAMPLES, ERROR_FACTOR = 200, 10_000, 3.0


def plain_loop(study):
    dice, sigma = random.Random(1), math.log(ERROR_FACTOR) / NormalDist().inv_cdf(0.95)
    limits = {row.hazard: row.tolerable_frequency.value for row in study.rows}
    held = Counter()
    for _ in range(SAMPLES):
        totals = Counter()
        for row in study.rows:
            likelihood = row.frequency.value * dice.lognormvariate(0, sigma)
            for factor in row.factors:
                if factor.role == "ipl":
                    likelihood *= min(factor.value * dice.lognormvariate(0, sigma), 1)
                elif factor.role == "modifier":
                    likelihood *= factor.value
            totals[row.hazard] += likelihood
        held.update(hazard for hazard, total in totals.items() if total <= limits[hazard])
    return {hazard: held[hazard] / SAMPLES for hazard in limits}


def main():
    with tempfile.TemporaryDirectory() as folder:
        study = read_file(save(Path(folder) / "study.xlsx", flat(ROWS)))[1]
    factors = {"frequency_error_factor": ERROR_FACTOR, "pfd_error_factor": ERROR_FACTOR}
    study = study.replace(settings=Settings(samples=SAMPLES, **factors))
    start = time.process_time()
    review = assess(study).review
    middle = time.process_time()
    chances = plain_loop(study)
    ours, peer = middle - start, time.process_time() - middle
    apart = max(abs(s.chance - chances[s.target.hazard]) for s in review.target_spreads)
    print(f"{review.samples} samples of {ROWS} rows: {ours:.2f} s, {ours / peer:.3f} of the loop")
    print(f"largest difference between the two in a target's chance: {apart:.3f}")


if __name__ == "__main__":
    main()
