"""Our time beside each peer's, as ratios from one run: python -m benchmarks.speed [--scale]."""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

import argparse
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from functools import partial

import numpy as np
from lmoments3 import distr
from scipy import stats

import lqstats
from benchmarks.tables import print_table

N = 50


def records(count, seed=0):
    """GEV(−0.1, 100, 30), drawn in pieces so that ten million series need no second copy."""
    rng, data = np.random.default_rng(seed), np.empty((count, N))
    for start in range(0, count, 100_000):
        piece = data[start : start + 100_000]
        piece[:] = 100 + 300 * (rng.standard_exponential(piece.shape) ** -0.1 - 1)
    return data


def race(*tasks, rounds=5):
    """The best time of each, warm. They take turns, so that a busy spell hits them all."""
    best = np.full(len(tasks), np.inf)
    for _ in range(rounds + 1):
        for i, task in enumerate(tasks):
            start = time.perf_counter()
            task()
            best[i] = min(best[i], time.perf_counter() - start)
    return best


def loop(fit, data, **options):
    fit, rows = partial(fit, **options), list(data)

    def run():
        for x in rows:
            try:
                fit(x)
            except ValueError:  # lmoments3 finding no solution is timed like any fit
                continue

    return run


def duration(seconds):
    unit, name = next(pair for pair in ((1, "s"), (1e-3, "ms"), (0, "µs")) if seconds >= pair[0])
    return f"{float(f'{seconds / (unit or 1e-6):.3g}'):,g} {name}"


def faster(work, peer, ours, theirs):
    return work, peer, duration(ours), duration(theirs), f"{theirs / ours:,.1f} × faster"


def within(work, peer, ours, theirs):
    return work, peer, duration(ours), duration(theirs), f"{ours / theirs:.2f} × its time"


def has_lmoments3_fit(x):
    try:
        return bool(distr.kap.lmom_fit(x))
    except ValueError:
        return False


def single_fits():
    many = records(10_000)
    is_ok = lqstats.fit("gev", many, axis=1).status == "ok"
    data, quiet, doubtful = many[:400], many[is_ok][:400], many[~is_ok][:400]
    for work, fit, some, ratio in (
        ("one GEV fit, lq", partial(lqstats.gev.fit, method="lq"), quiet, faster),
        ("one GEV fit, l", partial(lqstats.gev.fit, method="l"), quiet, faster),
        ("one GEV fit that warns, lq", partial(lqstats.gev.fit, method="lq"), doubtful, faster),
        (
            "`fit(...).return_level(100)`",
            lambda x: lqstats.fit("gev", x).return_level(100),
            quiet,
            within,
        ),
    ):
        times = race(loop(fit, some), loop(distr.gev.lmom_fit, some), rounds=20)
        yield ratio(work, "lmoments3", *times / len(some))
    for method in ("lq", "l"):
        solvable = lqstats.fit("kappa", data, method, axis=1).status != "boundary"
        some = data[solvable & [has_lmoments3_fit(x) for x in data]]
        times = race(loop(lqstats.kappa.fit, some, method=method), loop(distr.kap.lmom_fit, some))
        yield faster(f"one Kappa fit, {method}", "lmoments3", *times / len(some))
    for name, ours, theirs, count in (
        ("GEV", lqstats.gev, stats.genextreme, 30),
        ("Kappa", lqstats.kappa, stats.kappa4, 20),
    ):
        times = race(loop(ours.fit, data[:count]), loop(theirs.fit, data[:count]), rounds=1)
        yield faster(f"one {name} fit, ML", f"scipy `{theirs.name}`", *times / count)


def million_series():
    data = records(1_000_000)
    cases = [(name, method) for name in ("gev", "gumbel") for method in ("lq", "l")]
    sort = np.inf
    for label, policy in (("", "propagate"), (", a tenth missing", "omit")):
        if policy == "omit":
            data[np.random.default_rng(1).random(data.shape, dtype=np.float32) < 0.1] = np.nan
        fits = [
            partial(getattr(lqstats, n).fit, data, method=m, axis=1, nan_policy=policy)
            for n, m in cases
        ]
        again, *times = race(partial(np.sort, data), *fits, rounds=3)
        # The sort's time varies with the cost of fresh memory, so its best stands for both.
        sort = min(sort, again)
        for (name, method), ours in zip(cases, times, strict=True):
            yield within(f"10⁶ series, {name} {method}{label}", "`np.sort`", ours, sort)


def design_values():
    data = records(200_000)

    def everything():
        fit = lqstats.fit("gev", data, axis=1)
        return fit.predictive_level(100), fit.level_interval(100)

    sort, *times = race(
        partial(np.sort, data), partial(lqstats.fit, "gev", data, axis=1), everything
    )
    for work, ours in zip(
        ("`lqstats.fit`", "with predictive level and interval"), times, strict=True
    ):
        yield within(f"200,000 series, {work}", "`np.sort`", ours, sort)


def threads():
    fit = partial(lqstats.gev.fit, records(1_000_000), method="lq", axis=1)
    yield faster("10⁶ series, `workers=2`", "`workers=1`", *race(partial(fit, workers=2), fit))


def batches():
    data = records(100_000)
    for work, peer, ours, theirs, subset in (
        (
            "Kappa lq",
            "lmoments3 loop",
            partial(lqstats.kappa.fit, method="lq"),
            distr.kap.lmom_fit,
            1000,
        ),
        ("GEV ML", "scipy loop", lqstats.gev.fit, stats.genextreme.fit, 30),
    ):
        times = race(partial(ours, data, axis=1), loop(theirs, data[:subset]), rounds=2)
        yield faster(f"10⁵ series, {work}", peer, times[0], times[1] * len(data) / subset)


def grid():
    import xarray as xr
    from xclim.indices.stats import fit

    data = xr.DataArray(records(10_000).T.reshape(N, 100, 100).copy(), dims=("time", "y", "x"))
    ours = partial(lqstats.fit_xarray, "gev", data, method="l")
    times = race(ours, partial(fit, data, distr.gev, method="PWM"), rounds=2)
    yield faster("100 × 100 grid, GEV l", "xclim `PWM`", *times)


def long_series():
    x = records(200_000).ravel()
    times = race(partial(lqstats.gev.fit, x, method="lq"), partial(np.sort, x), rounds=2)
    yield within("one series of 10⁷, GEV lq", "`np.sort`", *times)


def import_time():
    script = (
        "import time; a = time.perf_counter(); import scipy.stats; b = time.perf_counter();"
        "from lqstats import gev, gumbel, kappa, invkumaraswamy, fit;"
        "print(time.perf_counter() - b, b - a)"
    )
    # Both packages get compiled bytecode, as an installed one has.
    with tempfile.TemporaryDirectory() as folder:
        env = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
        command = [sys.executable, "-c", script]
        runs = [subprocess.check_output(command, env=env).split() for _ in range(6)]
    work = "importing the distributions and `fit`"
    yield within(work, "`import scipy.stats`", *np.array(runs, dtype=float).min(0))


def prior():
    data = records(200_000)
    for name, method, singles, many in (
        ("gev", "lq", 400, 200_000),
        ("gev", "l", 400, 200_000),
        ("gev", "mle", 50, 10_000),
        ("kappa", "lq", 200, 20_000),
        ("kappa", "l", 200, 10_000),
        ("kappa", "mle", 20, 500),
    ):
        fits = [
            partial(getattr(lqstats, name).fit, method=method, prior=p) for p in ("flood", None)
        ]
        one = race(*(loop(fit, data[:singles]) for fit in fits), rounds=2)
        batch = race(*(partial(fit, data[:many], axis=1) for fit in fits), rounds=2)
        yield f"{name} {method}", f"{one[0] / one[1]:.2f}", f"{batch[0] / batch[1]:.2f}"


def analyses(path):
    x = records(1)[0]
    cases = [("GEV", "lq"), ("GEV", "l"), ("GEV", "mle"), ("Kappa", "lq")]
    fits = [lqstats.fit(name, x, method) for name, method in cases]
    times = race(*(partial(fit.level_interval, 100, rng=1) for fit in fits))
    for (name, method), seconds in zip(cases, times, strict=True):
        yield f"default interval, {name} {method}", duration(seconds)
    if path:
        (x,) = lqstats.read(path).values()
    yield "`tune`, Kappa, 0.01 grid", duration(*race(partial(lqstats.tune, "kappa", x), rounds=1))


def time_and_memory(task):
    """Seconds, and the peak of memory beyond what the task returns, in MB."""
    (seconds,) = race(task, rounds=1)
    tracemalloc.start()
    result = task()
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del result
    return seconds, (peak - kept) / 1e6


def scaling():
    data = records(10_000_000)
    for name, method, counts in (
        ("gev", "lq", (10**6, 10**7)),
        ("gev", "l", (10**6, 10**7)),
        ("kappa", "lq", (10**5, 10**6)),
        ("gev", "mle", (10**5, 10**6)),
    ):
        for count in counts:
            task = partial(getattr(lqstats, name).fit, data[:count], method=method, axis=1)
            seconds, memory = time_and_memory(task)
            yield (
                f"{count:,} series, {name} {method}",
                duration(seconds),
                duration(seconds / count),
                f"{memory:.0f} MB",
            )
    seconds, memory = time_and_memory(partial(lqstats.gev.fit, data[:200_000].ravel(), method="lq"))
    yield "one series of 10⁷, gev lq", duration(seconds), "", f"{memory:.0f} MB"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--scale", action="store_true", help="time and memory up to 10⁷ series (5 GB)"
    )
    parser.add_argument("--tune", metavar="FILE", help="time `tune` on this record")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    if arguments.scale:
        print_table(["work", "time", "a series", "working memory"], scaling())
        return
    parts = (
        single_fits,
        million_series,
        design_values,
        threads,
        batches,
        grid,
        long_series,
        import_time,
    )
    header = ["work", "peer", "ours", "peer's", "ratio"]
    print_table(header, (row for part in parts for row in part()))
    print_table(["time with the prior ÷ without", "one fit", "batch"], prior())
    print_table(["analysis", "time"], analyses(arguments.tune))


if __name__ == "__main__":
    main()
