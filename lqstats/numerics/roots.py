"""Many scalar equations at once.

scipy's `elementwise.find_root` does this job, but its cost for each step rules out nesting it.
"""

from collections.abc import Callable

import numpy as np

from lqstats._types import Array, Index, Real

# f(x, rows): the equations numbered `rows`, which run along the last axis of x.
Equation = Callable[[Array, Index], Array]

_MAX_STEPS = 120
_TURN_STEP = 1e-3


def bracketed_root(
    f: Equation, rows: Index, a: Array, b: Array, fa: Array, fb: Array, tolerance: float = 1e-13
) -> Array:
    """A root between each a and b, where f changes sign, by Chandrupatla's (1997) method.

    Infinite values of f are bisected away. A NaN counts as lying on the side of `a`.
    """
    root = np.where(np.abs(fa) < np.abs(fb), a, b)
    if not rows.size:
        return root
    nan_value = np.where(fb > 0, -np.inf, np.inf)
    fa = np.where(np.isnan(fa), nan_value, fa)
    left = np.arange(rows.size)
    share = fa / (fa - fb)
    share = np.where(np.isfinite(share), np.clip(share, 0.1, 0.9), 0.5)
    for _ in range(_MAX_STEPS):
        x = a + share * (b - a)
        fx = f(x, rows[left])
        fx = np.where(np.isnan(fx), nan_value[left], fx)
        same_side = (fx > 0) == (fa > 0)
        c, fc = np.where(same_side, a, b), np.where(same_side, fa, fb)
        b, fb = np.where(same_side, b, a), np.where(same_side, fb, fa)
        a, fa = x, fx
        least = tolerance * (1 + np.abs(a)) / np.abs(b - a)
        going = (least < 0.5) & (fa != 0) & (fb != 0)
        if not going.all():
            root[left] = np.where(np.abs(fa) < np.abs(fb), a, b)
            left, a, b, c, fa, fb, fc, least = (
                v[going] for v in (left, a, b, c, fa, fb, fc, least)
            )
            if not left.size:
                return root
        xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
        parabola = fa / (fb - fa) * fc / (fb - fc)
        parabola += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        trusted = (phi * phi < xi) & ((1 - phi) ** 2 < 1 - xi)
        share = np.minimum(np.maximum(np.where(trusted, parabola, 0.5), least), 1 - least)
    root[left] = a
    return root


def highest_point(f: Equation, rows: Index, low: Array, high: Array) -> Array:
    """Where f, with at most one turn between `low` and `high`, is greatest.

    It finds the root of a difference: comparing values would place a flat top only to 1e-8, and
    the answer would then move with the rounding of the data.
    """

    def rise(x: Array, which: Index) -> Array:
        pair = f(np.stack([x - _TURN_STEP, x + _TURN_STEP]), which)
        return np.asarray(pair[1] - pair[0])

    middle = (low + high) / 2
    a, b = np.minimum(low + _TURN_STEP, middle), np.maximum(high - _TURN_STEP, middle)
    fa, fb = rise(a, rows), rise(b, rows)
    top = np.where(fa > 0, high, low)
    turns = (fa > 0) & (fb < 0)
    top[turns] = bracketed_root(
        f=rise,
        rows=rows[turns],
        a=a[turns],
        b=b[turns],
        fa=fa[turns],
        fb=fb[turns],
        tolerance=1e-11,
    )
    return top


def spread_grid(low: Real, high: Real, size: int) -> Array:
    """`size` points from `low` to `high` along a new first axis, densest near zero."""
    low, high = np.broadcast_arrays(np.atleast_1d(low), high)
    even = np.linspace(np.arcsinh(low), np.arcsinh(high), size)
    grid: Array = np.clip(np.sinh(even), low, high)
    grid[0], grid[-1] = low, high
    return grid
