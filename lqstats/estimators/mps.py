"""Maximum product of spacings (Cheng and Amin 1983)."""

import numpy as np

from lqstats._types import Array
from lqstats.estimators.optimum.criterion import CriterionEstimator
from lqstats.estimators.optimum.problem import Problem, reduced, shapes_of
from lqstats.numerics.special import log_mass

# Closer than this, in units of the spread, a difference of probabilities is mostly rounding.
_TIED = 1e-4


class MaximumSpacing(CriterionEstimator):
    """The density stands in for the zero spacing between tied values, as it is their limit."""

    name = "mps"
    title = "maximum product of spacings"

    def criterion(self, problem: Problem, z: Array, points: Array) -> Array:
        model, shapes, values = problem.model, shapes_of(points), reduced(z, points)
        below, above = model.logcdf(values, *shapes), model.logsf(values, *shapes)
        spacings = log_mass((below[:, :-1], below[:, 1:]), (above[:, :-1], above[:, 1:]))
        tied = np.diff(z) < _TIED
        if tied.any():
            middles = (values[:, 1:] + values[:, :-1]) / 2
            spacings = np.where(tied, model.logpdf(middles, *shapes) - points[:, -1:], spacings)
        return np.asarray(-(below[:, 0] + spacings.sum(1) + above[:, -1]))
