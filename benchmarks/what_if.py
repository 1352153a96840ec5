"""A change on the page, from request to answer: python -m benchmarks.what_if

A cell is changed and a layer is tried in turn, each on the overview and with the review rules.
The peer is what one would do without the page: send the whole workbook again with the new value.
Exits 1 if a median passes 100 ms.
"""

import argparse
import re
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import httpx

from benchmarks.serving import serving
from benchmarks.studies import flat, save

TARGET_SECONDS = 0.1
HOME = "/studies/live"
CHANGED = {"cell": "LOPA!F2", "layer": "SIF-100"}
THINKING_SECONDS = 0.2


def timed(http, path, **request):
    time.sleep(THINKING_SECONDS)
    start = time.perf_counter()
    response = http.post(path, **request).raise_for_status()
    return time.perf_counter() - start, response.text


def order(http, **fields):
    fields["seen"] = http.get(f"{HOME}/state").json()["version"]
    return timed(http, f"{HOME}/steps", files={k: (None, v) for k, v in fields.items()})


def measure(http, file, repeats):
    while http.get(f"{HOME}/state").json()["stage"]:
        time.sleep(0.1)
    ours, peer = defaultdict(list), defaultdict(list)
    upload = {"file": (file.name, file.read_bytes())}
    for kind, name in CHANGED.items():
        for value in (str(number / 1000) for number in range(1, repeats + 1)):
            seconds, page = order(http, do=kind, value=value, **{kind: name})
            if not re.search(rf'(?s)id="tried".*{name}.*{value}', page):
                sys.exit("the answer is not to this question")
            ours[kind].append(seconds)
            whole = timed(http, "/api/analyze", data={"set": f"{name}={value}"}, files=upload)
            peer[kind].append(whole[0])
        order(http, do="clear")
    return ours, peer


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=200)
    parser.add_argument("--repeats", type=int, default=20)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        file = save(Path(folder) / "unit.xlsx", flat(options.rows))
        with (
            serving(str(file)) as (address, _),
            httpx.Client(base_url=address, timeout=120, trust_env=False) as http,
        ):
            ours, peer = measure(http, file, options.repeats)
    print(f"{options.rows} rows, {options.repeats} changes of each kind")
    for kind, seconds in ours.items():
        median, whole = statistics.median(seconds), statistics.median(peer[kind])
        print(
            f"{kind}: median {1000 * median:.0f} ms, most {1000 * max(seconds):.0f} ms; "
            f"the whole workbook again {1000 * whole:.0f} ms; ratio {median / whole:.2f}"
        )
    sys.exit(int(max(map(statistics.median, ours.values())) > TARGET_SECONDS))


if __name__ == "__main__":
    main()
