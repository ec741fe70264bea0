"""What many test modules share."""

from itertools import combinations

import numpy as np
import pytest

import lqstats

# For tests about the numbers of fits that may be doubtful; other tests check the warnings.
doubtful_fits = pytest.mark.filterwarnings("ignore::lqstats.FitWarning")

PARENTS = {
    "gev": (-0.1, 100.0, 30.0),
    "gumbel": (100.0, 30.0),
    "kappa": (0.3, -0.1, 100.0, 30.0),
    "invkumaraswamy": (6.0, 3.0, 100.0, 90.0),
}
MAIN_METHODS = ("lq", "l", "mle")
PAIRS = [
    (name, method)
    for name in PARENTS
    for method in (*MAIN_METHODS, "mm", "ls", "mps", "entropy")
    if method != "entropy" or name in ("gev", "gumbel")
]
MAIN_PAIRS = [pair for pair in PAIRS if pair[1] in MAIN_METHODS]


def named(name):
    return getattr(lqstats, name)


def draw(name, size, seed=0):
    return named(name).ppf(np.random.default_rng(seed).random(size), *PARENTS[name])


def ideal(name, n=200):
    """A sample without noise, which every method can fit."""
    return named(name).ppf((np.arange(n) + 0.5) / n, *PARENTS[name])


def fixed_keys(name):
    return [*(f"f{i}" for i in range(named(name).numargs)), "floc", "fscale"]


def fixed_subsets(name):
    """Every way to hold some parameters, but not all, at the parent's values."""
    held = list(zip(fixed_keys(name), PARENTS[name], strict=True))
    return [dict(subset) for size in range(1, len(held)) for subset in combinations(held, size)]


def numpy_weights(n, u, method="hazen"):
    """The weights of one of NumPy's quantile methods, from its quantiles of unit steps."""
    return -np.diff(np.quantile(np.tri(n, n + 1), u, method=method, axis=0))


def numbers(text):
    return np.array(text.split(), dtype=float)
