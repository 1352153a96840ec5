"""A bounded load run on loopback: python -m benchmarks.load

Each request holds a study of its own, so that an answer given to the wrong client shows. One in
ten is unusable. Exits 1 on any wrong answer, or if memory grows by a tenth after the first fifth.
"""

import argparse
import io
import math
import statistics
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import httpx
import openpyxl

from benchmarks.serving import resident_megabytes, serving

HEADERS = ["Scenario", "Hazard", "Consequence", "Tolerable frequency (/yr)", "Initiating event"]
HEADERS += ["Frequency (/yr)", "IPL: Alarm", "SIF", "SIF PFD"]
CAUSES = 12
ALARM = 0.1
TOLERABLE = 1e-5


@dataclass
class Answer:
    status: int
    right: bool
    seconds: float
    megabytes: float


def frequency(number):
    return (number + 1) / 10_000


def workbook(number, bad_row=None):
    book = openpyxl.Workbook()
    book.active.title = "LOPA"
    book.active.append(HEADERS)
    for row in range(2, CAUSES + 2):
        alarm = 1.5 if row == bad_row else ALARM
        scenario = [f"S{row}", f"Tank {number}", "Fire", TOLERABLE, f"Cause {row}"]
        book.active.append([*scenario, frequency(number), alarm, f"SIF-{number}", "?"])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def case(number):
    """An upload, the status that it must get, and a check of the answer."""
    name = f"study-{number}.xlsx"
    if number % 10 != 9:
        required = TOLERABLE / (CAUSES * frequency(number) * ALARM)

        def check(result):
            (sif,) = result["sifs"]
            return sif["id"] == f"SIF-{number}" and math.isclose(sif["required_pfd"], required)

        return (name, workbook(number)), 200, check
    row = 2 + number % CAUSES
    content, cell = [
        (workbook(number, bad_row=row), f"LOPA!G{row}"),
        (workbook(number)[:1500], None),
        (bytes(range(256)) * 40, None),
    ][number // 10 % 3]
    return (
        (name, content),
        422,
        lambda result: [(e["file"], e["cell"]) for e in result["errors"]] == [(name, cell)],
    )


def run(address, process, clients, requests):
    """The answers, in the order of their requests."""
    cases = [case(number) for number in range(requests)]
    answers = [None] * requests

    def client(first):
        with httpx.Client(base_url=address, timeout=120, trust_env=False) as http:
            for number in range(first, requests, clients):
                file, status, check = cases[number]
                start = time.perf_counter()
                response = http.post("/api/analyze", files={"file": file})
                seconds = time.perf_counter() - start
                right = response.status_code == status and check(response.json())
                memory = resident_megabytes(process)
                answers[number] = Answer(response.status_code, right, seconds, memory)

    with ThreadPoolExecutor(clients) as threads:
        list(threads.map(client, range(clients)))
    return answers


def memory_by_fifths(answers):
    size = len(answers) // 5
    return [max(a.megabytes for a in answers[n * size : (n + 1) * size]) for n in range(5)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--requests", type=int, default=500)
    options = parser.parse_args()
    with serving() as (address, process):
        answers = run(address, process, options.clients, options.requests)
    wrong = sum(not answer.right for answer in answers)
    memory = memory_by_fifths(answers)
    seconds = [answer.seconds for answer in answers]
    print(f"{options.clients} clients, {len(answers)} requests, {wrong} wrong answers")
    print("statuses:", dict(Counter(answer.status for answer in answers)))
    print(f"seconds to answer: median {statistics.median(seconds):.2f}, most {max(seconds):.2f}")
    print("memory in each fifth of the run, MB:", ", ".join(f"{size:.0f}" for size in memory))
    sys.exit(1 if wrong or memory[-1] > 1.1 * memory[0] else 0)


if __name__ == "__main__":
    main()
