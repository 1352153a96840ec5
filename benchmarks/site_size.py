"""The time of the whole `lopa analyze`, beside a bare openpyxl load and save.

python -m benchmarks.site_size [WORD ...]    only the cases whose names hold a word
"""

import compileall
import sys
import tempfile
from pathlib import Path

from benchmarks import studies
from benchmarks.processes import measure

PEER = "import sys, openpyxl; openpyxl.load_workbook(sys.argv[1]).save(sys.argv[2])"
RUNS = 3
ROOT = Path(__file__).parents[1]
CASES = {
    "desalter": None,
    "200 rows": lambda: studies.flat(200),
    "2,000 rows": lambda: studies.flat(2000),
    "20,000 rows": lambda: studies.flat(20_000),
    "2,000 rows, own layout with formulas": lambda: studies.company(2000),
    "20,000 rows, own layout with formulas": lambda: studies.company(20_000),
    "200 causes in one hazard": lambda: studies.flat(200, 200, 200),
    "200 causes as probabilities": lambda: studies.flat(200, 200, 200, "Probability"),
    "one SIF across 500 hazards": lambda: studies.flat(2000, 4, 2000),
    "one utility across 500 hazards": lambda: studies.shared_utility(500),
    "30 merging levels": lambda: studies.merging_levels(30),
}


def main() -> None:
    compileall.compile_dir(ROOT / "lopa", quiet=1)  # as pip does, and did for the peer
    print("| Study | lopa, s | openpyxl, s | Ratio | Ratio of processor time | lopa, MB |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder, output = Path(name), Path(name, "output")
        analyze = [sys.executable, "-m", "lopa", "analyze"]
        for case, make in CASES.items():
            if sys.argv[1:] and not any(word in case for word in sys.argv[1:]):
                continue
            path = ROOT / "worksheets" / "desalter.xlsx"
            if make:
                path = studies.save(folder / "study.xlsx", make())
            ours, peers = [], []
            for _ in range(RUNS):
                ours.append(measure([*analyze, path, "--out", folder], output))
                peers.append(
                    measure([sys.executable, "-c", PEER, path, folder / "copy.xlsx"], output)
                )
            seconds, peer = (min(run.seconds for run in runs) for runs in (ours, peers))
            work, peer_work = (min(run.cpu_seconds for run in runs) for runs in (ours, peers))
            memory = measure([*analyze, path, "--out", folder], output, True).megabytes
            figures = (f"{x:.2f}" for x in (seconds, peer, seconds / peer, work / peer_work))
            print("|", " | ".join([case, *figures, f"{memory:.0f}"]), "|", flush=True)


if __name__ == "__main__":
    main()
