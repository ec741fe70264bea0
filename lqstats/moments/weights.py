"""The built-in quantile estimators, as weights on the sorted sample.

Each takes the sample size, a column of probabilities and the ranks `i` (from 1) to be weighed.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from lqstats._types import Array

RankWeights = Callable[[int, Array, Array], Array]

NUMPY_METHODS = (
    "inverted_cdf",
    "averaged_inverted_cdf",
    "closest_observation",
    "interpolated_inverted_cdf",
    "hazen",
    "weibull",
    "linear",
    "median_unbiased",
    "normal_unbiased",
    "lower",
    "higher",
    "midpoint",
    "nearest",
)


def sample(n: int, u: Array, i: Array) -> Array:
    """The order statistic ⌊nu⌋ + 1."""
    return interpolate(np.minimum(np.floor(n * u + 1e-9) + 1, n), i)


def liq(n: int, u: Array, i: Array) -> Array:
    """Linear interpolation at rank (n + 1)u."""
    return interpolate(np.clip((n + 1) * u, 1, n), i)


def kq(n: int, u: Array, i: Array) -> Array:
    """The mass of a normal kernel on each cell of width 1/n."""
    edges = (_with_previous(i) / n - u) / _bandwidth(n, u)
    # Differences of the nearer tail keep the small weights accurate.
    upper = -np.diff(special.ndtr(-edges))
    return _normalised(np.where(edges[:, :-1] > 0, upper, np.diff(special.ndtr(edges))))


def wkq(n: int, u: Array, i: Array) -> Array:
    """A normal kernel at the Huang–Brill positions, scaled to sum to 1."""
    exponent = -0.5 * ((_positions(n, i) - u) / _bandwidth(n, u)) ** 2
    return _normalised(np.exp(exponent - exponent.max(axis=1, keepdims=True)))


def wkq_raw(n: int, u: Array, i: Array) -> Array:
    """`wkq` as the papers print it, for reproducing them.

    Its weights do not sum to 1, so its fits change with the datum; hence it is not the default.
    """
    h = _bandwidth(n, u)
    return np.asarray(
        np.exp(-0.5 * ((_positions(n, i) - u) / h) ** 2) / (np.sqrt(2 * np.pi) * n * h)
    )


def hdq(n: int, u: Array, i: Array) -> Array:
    """Harrell–Davis: the mass of Beta((n + 1)u, (n + 1)(1 − u)) on each cell of width 1/n."""
    return _beta_mass(n, u, _with_previous(i) / n)


def whdq(n: int, u: Array, i: Array) -> Array:
    """Harrell–Davis on the cells between the Huang–Brill positions."""
    return _beta_mass(n, u, _positions(n, _with_previous(i)))


def interpolate(rank: Array, i: Array) -> Array:
    return np.asarray(np.maximum(1 - np.abs(i - rank), 0.0))


def reach(n: int, u: float) -> slice:
    """The part of a sorted sample outside which every built-in weight is below 1e-25."""
    half_width = 14 * np.sqrt(n * u * (1 - u)) + 80
    return slice(max(int(n * u - half_width), 0), min(int(n * u + half_width), n))


def _bandwidth(n: int, u: Array) -> Array:
    return np.asarray(np.sqrt(u * (1 - u) / n))


def _positions(n: int, i: Array) -> Array:
    inner = 1 / np.sqrt(n * (n - 1))
    return np.asarray(np.where(i == n, 1.0, (i > 0) * (0.5 + (i - n / 2) * inner)))


def _with_previous(i: Array) -> Array:
    return np.concatenate([i[:1] - 1, i])


def _beta_mass(n: int, u: Array, edges: Array) -> Array:
    a, b = (n + 1) * u, (n + 1) * (1 - u)
    upper = -np.diff(special.betainc(b, a, 1 - edges))
    return np.asarray(np.where(edges[:-1] > u, upper, np.diff(special.betainc(a, b, edges))))


def _normalised(weights: Array) -> Array:
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
