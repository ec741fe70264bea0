"""Coverage and repeatability of the posterior: python -m benchmarks.posterior [NETWORK.csv]."""

import argparse
import warnings

import numpy as np

import lqstats
from benchmarks.tables import print_table

MODELS = {
    "Gumbel": ("gumbel", {}),
    "GEV": ("gev", {}),
    "Kappa": ("kappa", {}),
    "inverted Kumaraswamy, two parameters": ("invkumaraswamy", {"floc": 0, "fscale": 1}),
    "inverted Kumaraswamy, four": ("invkumaraswamy", {}),
}


def figures(posterior):
    """The median 100-year level, its upper limit, the predictive level and the lower limit."""
    low, high = posterior.level_interval(100)
    return np.array(
        [posterior.return_level(100), high, posterior.predictive.return_level(100), low]
    )


def coverage(count=400):
    rng = np.random.default_rng(0)
    for n in (25, 50):
        for c in (-0.3, -0.1, 0.1):
            parent = lqstats.gev(c, 100, 30)
            samples = parent.rvs((count, n), random_state=rng)
            found = [figures(lqstats.posterior("gev", x, n_draws=2048, rng=rng)) for x in samples]
            median, high, predictive, low = np.transpose(found)
            below, above = np.mean(parent.isf(0.01) < low), np.mean(parent.isf(0.01) > high)
            shares = 1 - below - above, below, above, *parent.sf([median, predictive]).mean(1)
            yield n, c, *(f"{share:.1%}" for share in shares)


def repeatability(path):
    series = [record.values for record in lqstats.read(path).values()]
    for label, (name, fixed) in MODELS.items():
        sizes, changes = [], []
        for x in series:
            first, second = (lqstats.posterior(name, x, rng=seed, **fixed) for seed in (1, 2))
            sizes += [first.effective_size, second.effective_size]
            changes.append(np.abs(figures(first) / figures(second) - 1)[:3])
        yield label, f"{min(sizes):,.0f}", *(f"{change:.2%}" for change in np.max(changes, axis=0))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", nargs="?")
    path = parser.parse_args().network
    warnings.simplefilter("ignore", lqstats.FitWarning)
    print_table(["n", "c", "covers", "below", "above", "median", "predictive"], coverage())
    if path:
        header = ["distribution", "least size", "median", "upper limit", "predictive"]
        print_table(header, repeatability(path))


if __name__ == "__main__":
    main()
