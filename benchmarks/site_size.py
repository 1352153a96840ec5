"""The whole `lopa analyze` beside a bare openpyxl load and save of the same workbook.

python benchmarks/site_size.py [WORD ...]    only the cases whose names hold a word
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import studies

PEER = "import sys, openpyxl; openpyxl.load_workbook(sys.argv[1]).save(sys.argv[2])"
RUNS = 3
CASES = {
    "desalter": None,
    "200 rows": lambda: studies.flat(200),
    "2,000 rows": lambda: studies.flat(2000),
    "20,000 rows": lambda: studies.flat(20_000),
    "200 causes in one hazard": lambda: studies.flat(200, 200, 200),
    "200 causes as probabilities": lambda: studies.flat(200, 200, 200, "Probability"),
    "one SIF across 500 hazards": lambda: studies.flat(2000, 4, 2000),
    "one utility across 500 hazards": lambda: studies.shared_utility(500),
    "30 merging levels": lambda: studies.merging_levels(30),
}


def measure(*arguments: str | Path) -> tuple[float, float]:
    """Seconds and peak megabytes of one Python process."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.01)
    if process.returncode:
        raise SystemExit(f"failed: {arguments}")
    return time.perf_counter() - start, peak / 2**20


def main() -> None:
    print("| Study | lopa, s | openpyxl, s | Ratio | lopa, MB |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for case, make in CASES.items():
            if sys.argv[1:] and not any(word in case for word in sys.argv[1:]):
                continue
            path = Path(__file__).parents[1] / "worksheets" / "desalter.xlsx"
            if make:
                path = studies.save(folder / "study.xlsx", make())
            ours, peers = [], []
            for _ in range(RUNS):
                ours.append(measure("-m", "lopa", "analyze", path, "--out", folder / "out"))
                peers.append(measure("-c", PEER, path, folder / "copy.xlsx"))
            (seconds, memory), (peer, _) = min(ours), min(peers)
            print(f"| {case} | {seconds:.2f} | {peer:.2f} | {seconds / peer:.2f} | {memory:.0f} |")


if __name__ == "__main__":
    main()
