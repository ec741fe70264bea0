"""The principle of maximum entropy, for the Gumbel and the GEV."""

import numpy as np

from lqstats._types import Array
from lqstats.estimators.model import Model
from lqstats.estimators.optimum.criterion import CriterionEstimator
from lqstats.estimators.optimum.problem import Problem, reduced, shapes_of


class MaximumEntropy(CriterionEstimator):
    """The Gumbel variates y of the data get mean(y) = γ, mean(e^−y) = 1 and var(y) = π²/6.

    Each free parameter brings one equation: loc the first, scale the second (taken about the
    mean of y, so that it holds whatever loc is), and the shape the third.
    """

    name = "entropy"
    title = "maximum entropy"
    residual = 1e-7

    @classmethod
    def is_defined_for(cls, model: Model) -> bool:
        return model.max_stable

    def criterion(self, problem: Problem, z: Array, points: Array) -> Array:
        rate = -problem.model.logcdf(reduced(z, points), *shapes_of(points))
        y = -np.log(rate)
        excess = y.mean(1) - np.euler_gamma
        shape = [np.log(y.var(1) * 6 / np.pi**2)] * len(problem.fixed.shapes)
        misses = np.array([*shape, excess, np.log(rate.mean(1)) + excess])[problem.free]
        return np.asarray(100 * (misses * misses).sum(0))
