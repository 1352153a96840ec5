"""A what-if through the service, from request to answer: python -m benchmarks.what_if

The peer is what one would do without it: send the whole workbook again with the new value.
Exits 1 if the median passes 300 ms.
"""

import argparse
import json
import statistics
import sys
import tempfile
import time
from pathlib import Path

import httpx

from benchmarks.serving import serving
from benchmarks.studies import flat, save

TARGET_SECONDS = 0.3
LAYER = "SIF-100"


def timed(http, path, **request):
    start = time.perf_counter()
    response = http.post(path, **request).raise_for_status()
    return time.perf_counter() - start, response.text


def measure(http, file, repeats):
    while http.get("/studies/live/state").json()["stage"]:
        time.sleep(0.1)
    ours, peer = [], []
    for number in range(1, repeats + 1):
        pfd = str(number / 1000)
        change = {"change": (None, json.dumps([LAYER, pfd]))}
        seconds, answer = timed(http, "/studies/live/what-if", files=change)
        if f"{LAYER} = {pfd}" not in answer:
            sys.exit("the answer is not to this question")
        ours.append(seconds)
        upload = {"files": {"file": (file.name, file.read_bytes())}}
        peer.append(timed(http, "/api/analyze", data={"set": f"{LAYER}={pfd}"}, **upload)[0])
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
    median, whole = statistics.median(ours), statistics.median(peer)
    print(f"{options.rows} rows, {options.repeats} what-ifs")
    print(f"what-if: median {1000 * median:.0f} ms, most {1000 * max(ours):.0f} ms")
    print(f"the whole workbook again: median {1000 * whole:.0f} ms; ratio {median / whole:.2f}")
    sys.exit(1 if median > TARGET_SECONDS else 0)


if __name__ == "__main__":
    main()
