"""`lopa trees` beside SCRAM on the Aralia fault trees: one lopa process, one scram process a tree.

python -m benchmarks.aralia FOLDER [--runs N] [--skip-slow]

FOLDER holds the trees as Open-PSA files, and expected.csv with the columns `tree` and
`probability`. A tree with no value there is left out. Exits 1 if a value differs in six digits.
"""

import argparse
import csv
import json
import sys
import tempfile
from pathlib import Path

from benchmarks.processes import Cost, measure

SLOW = "das9701"
"""Timed apart, as it takes SCRAM ten times as long as all the others."""


def with_scram(files: list[Path], output: Path) -> Cost:
    command = ["scram", "--bdd", "--probability", "1", "-l", "1"]
    seconds, cpu, memory = zip(*(measure([*command, file], output) for file in files), strict=True)
    return Cost(sum(seconds), sum(cpu), max(memory))


def wrong_values(output: Path, expected: dict[str, float]) -> list[str]:
    trees = json.loads(output.read_bytes())["trees"]
    found = {Path(tree["file"]).stem: tree["probability"] for tree in trees}
    return [
        f"{name}: {found.get(name)}, expected {value}"
        for name, value in expected.items()
        if f"{found.get(name, -1):.5e}" != f"{value:.5e}"
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--runs", type=int, default=3, help="the best counts; one for " + SLOW)
    parser.add_argument("--skip-slow", action="store_true", help="leave out " + SLOW)
    options = parser.parse_args()
    with (options.folder / "expected.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    values = {row["tree"]: float(row["probability"]) for row in rows if row["probability"]}
    slow = {SLOW: values.pop(SLOW)} if SLOW in values else {}
    groups = [(f"{len(values)} trees", values, options.runs)]
    if slow and not options.skip_slow:
        groups.append((SLOW, slow, 1))
    wrong = []
    print("| Trees | lopa, s | SCRAM, s | Ratio | Ratio of CPU time | lopa, MB | SCRAM, MB |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "output"
        for title, expected, runs in groups:
            files = [options.folder / f"{name}.xml" for name in expected]
            ours, peers = [], []
            for _ in range(runs):
                peers.append(with_scram(files, output))
                ours.append(
                    measure([sys.executable, "-m", "lopa", "trees", "--json", *files], output)
                )
            wrong += wrong_values(output, expected)
            our, peer = min(ours), min(peers)
            print(
                f"| {title} | {our.seconds:.2f} | {peer.seconds:.2f} "
                f"| {our.seconds / peer.seconds:.2f} | {our.cpu_seconds / peer.cpu_seconds:.2f} "
                f"| {our.megabytes:.0f} | {peer.megabytes:.0f} |",
                flush=True,
            )
    print("\n".join(wrong) or "\nEvery value agrees to six digits.")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
