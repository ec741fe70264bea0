"""Time of `lqstats fit`, with intervals, on many stations: python -m benchmarks.network [FILE]

Without a file, a network the size of the USGS's in Michigan is simulated. Each command runs in a
fresh process, so the times include starting Python. Exits non-zero if the default takes over 20 s.
The runs take turns, and the best time of each counts.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks.tables import print_table

STATIONS = 186
LIMIT = 20
TURNS = 3
RUNS = ("", "--prior flood", "--method mle", "--method ema", "--distribution kappa")


def simulate_network(path):
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("station,year,peak\n")
        for station in range(STATIONS):
            parent = stats.genextreme(rng.beta(6, 9) - 0.5, 1, 0.3)
            peaks = rng.lognormal(7, 1) * parent.rvs(rng.integers(20, 100), random_state=rng)
            file.writelines(f"{station:08},{1920 + i},{x:.3g}\n" for i, x in enumerate(peaks))


def children_cpu():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(path, options):
    command = [sys.executable, "-m", "lqstats", "fit", path, "--format", "json", *options.split()]
    cpu, wall = children_cpu(), time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    cpu, wall = children_cpu() - cpu, time.perf_counter() - wall
    if done.returncode:
        sys.exit(done.stderr)
    series = json.loads(done.stdout)["series"]
    bounded = sum(any(row["high"] is not None for row in s["return_levels"]) for s in series)
    return options or "default", len(series), bounded, round(cpu, 1), round(wall, 1)


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(sys.argv[1] if sys.argv[1:] else f"{folder}/network.csv")
        if not sys.argv[1:]:
            simulate_network(path)
        turns = [[measure(path, options) for options in RUNS] for _ in range(TURNS)]
    rows = [min(runs, key=lambda row: row[3]) for runs in zip(*turns, strict=True)]
    print_table(
        ["options", "stations", "with intervals", "CPU time, s", "elapsed, s", "CPU ÷ default's"],
        [(*row, f"{row[3] / rows[0][3]:.2f}") for row in rows],
    )
    if (cpu := rows[0][3]) > LIMIT:
        sys.exit(f"the default took {cpu} s, and the limit is {LIMIT} s")


if __name__ == "__main__":
    main()
