"""Accuracy of the 100-year level: python -m benchmarks.accuracy [NETWORK.csv].

Given a file of many stations, it also scores fits to 25 years of each on the other years.
"""

import argparse
import warnings

import numpy as np
from scipy import stats

import lqstats
from benchmarks.tables import print_table

LOC, SCALE, PERIOD = 100, 30, 100
SIZES = (25, 50, 100)
ESTIMATORS = {
    "L-moments": {"method": "l"},
    "LQ": {"method": "lq"},
    "ML": {"method": "mle"},
    "L-moments, prior": {"method": "l", "prior": "flood"},
    "LQ, prior": {"method": "lq", "prior": "flood"},
    "ML, prior": {"method": "mle", "prior": "flood"},
}


def draw(count, n, c=None, slip=False, seed=0):
    """GEV samples in rows, and their true levels; c comes from the flood prior unless given."""
    rng = np.random.default_rng([seed, n])
    shapes = rng.beta(6, 9, count) - 0.5 if c is None else np.full(count, c)
    samples = stats.genextreme.ppf(rng.random((count, n)), shapes[:, None], LOC, SCALE)
    if slip:
        samples[:, 0] *= 10
    return samples, stats.genextreme.isf(1 / PERIOD, shapes, LOC, SCALE)


def relative_rmse(samples, truth, distribution="gev", **options):
    """NaN if any fit fails, so that no failure can hide."""
    levels = lqstats.fit(distribution, samples, axis=1, **options).return_level(PERIOD)
    return float(np.sqrt(np.mean((levels / truth - 1) ** 2)))


def held_out_loss(records, splits, years=25, seed=0, **options):
    """The mean 0.99 quantile loss on the years that a fit has not seen."""
    rng, losses = np.random.default_rng(seed), []
    for values in records:
        shuffled = rng.permuted(np.tile(values / np.median(values), (splits, 1)), axis=1)
        levels = lqstats.fit("gev", shuffled[:, :years], axis=1, **options).return_level(PERIOD)
        excess = shuffled[:, years:] - levels[:, None]
        losses.append(np.maximum(0.99 * excess, -0.01 * excess).mean())
    return float(np.mean(losses))


def rmse_table(title, settings, count, estimators=ESTIMATORS, distribution="gev"):
    cells = [draw(count, n, **setting) for setting in settings.values() for n in SIZES]
    header = [title, *(f"{label}n = {n}" for label in settings for n in SIZES)]
    rows = {
        name: np.array([relative_rmse(*cell, distribution, **options) for cell in cells])
        for name, options in estimators.items()
    }
    if "LQ, prior" in rows:
        rows["LQ, prior ÷ L-moments"] = rows["LQ, prior"] / rows["L-moments"]
    print_table(header, ([name, *(f"{v:.3f}" for v in row)] for name, row in rows.items()))


def network_tables(path):
    series = [record.values for record in lqstats.read(path).values()]
    long = [values for values in series if len(values) >= 50]
    losses = {name: held_out_loss(long, 200, **options) for name, options in ESTIMATORS.items()}
    print_table(
        [f"{len(long)} stations", "quantile loss", "÷ L-moments"],
        ([name, f"{v:.4f}", f"{v / losses['L-moments']:.3f}"] for name, v in losses.items()),
    )
    usable = [values for values in series if len(values) >= 40]
    header = [f"{len(usable)} stations", "ok", "excludes data", "boundary", "bound below record"]
    print_table(header, status_rows(usable))
    short = sum(map(scipy_falls_short, usable))
    print(f"\nscipy's GEV log-likelihood is over 0.01 below ours at {short} of {len(usable)}.")


def scipy_falls_short(x):
    with warnings.catch_warnings(action="ignore"):
        theirs = stats.genextreme.nnlf(stats.genextreme.fit(x), x)
    return theirs > stats.genextreme.nnlf(lqstats.gev.fit(x), x) + 0.01


def status_rows(series):
    for name in ("gev", "kappa", "invkumaraswamy"):
        for label in ("LQ", "L-moments", "ML", *["LQ, prior"] * (name != "invkumaraswamy")):
            fits = [lqstats.fit(name, values, **ESTIMATORS[label]) for values in series]
            counts = [
                sum(fit.status == status for fit in fits)
                for status in ("ok", "excludes_data", "boundary")
            ]
            low = sum(fit.dist.support()[1] < fit.data.max() for fit in fits)
            yield f"{name}, {label}", *counts, low


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", nargs="?")
    parser.add_argument("--samples", type=int, default=20_000)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", lqstats.FitWarning)
    count = arguments.samples
    rmse_table("c from the prior", {"": {}, "slip, ": {"slip": True}}, count)
    rmse_table("fixed c", {f"c = {c}, ": {"c": c} for c in (0.1, 0.3)}, count)
    plain = {name: options for name, options in ESTIMATORS.items() if "prior" not in options}
    rmse_table("Gumbel", {"": {"c": 0}, "slip, ": {"c": 0, "slip": True}}, count, plain, "gumbel")
    if arguments.network:
        network_tables(arguments.network)


if __name__ == "__main__":
    main()
