"""A second opinion without derivatives, for densities that have kinks or end steeply."""

import numpy as np
from scipy import optimize

from lqstats._types import Array
from lqstats.estimators.optimum.likelihood import Likelihood
from lqstats.estimators.optimum.problem import reduced

# A bound of the support this near the data, in units of the scale, is touching them.
_TOUCHING = 1e-6


def interior_maximum(
    likelihood: Likelihood, series: int, start: Array, low: Array, high: Array
) -> tuple[Array, float] | None:
    """The point and value of a maximum near `start` that lies clear of every limit, if any does."""
    problem, owner = likelihood.problem, np.array([series])
    free, z = problem.free, likelihood.z[series]

    def is_clear(point: Array) -> bool:
        lower, upper = problem.model.support(*point[:-2])
        values = reduced(z, point[None])
        inside = (point > low + _TOUCHING) & (point < high - _TOUCHING)
        apart = (values - lower > _TOUCHING) & (upper - values > _TOUCHING)
        return bool(inside[free].all() and apart.all())

    def value(x: Array) -> float:
        found = likelihood.value(problem.points(x[None], owner), owner)[0]
        return float(found) if np.isfinite(found) else 1e300

    if not is_clear(start):
        return None
    simplex = start[free] + 0.02 * np.eye(len(free) + 1)[:, 1:]
    options = {"initial_simplex": simplex, "xatol": 1e-8, "fatol": 1e-10, "maxfev": 400 * len(free)}
    bounds = optimize.Bounds(low[free], high[free])
    found = optimize.minimize(
        value, start[free], method="Nelder-Mead", bounds=bounds, options=options
    )
    point = problem.points(found.x[None], owner)[0]
    return (point, found.fun) if found.success and is_clear(point) else None
