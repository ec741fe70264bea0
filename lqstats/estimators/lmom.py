"""The method of L-moments, which is that of probability-weighted moments."""

from dataclasses import dataclass
from typing import Any

from lqstats._types import Array
from lqstats.estimators.matching.estimator import MomentEstimator
from lqstats.estimators.matching.system import System, columns
from lqstats.estimators.model import Coordinates, Model
from lqstats.estimators.prior import as_prior
from lqstats.moments.lmoments import from_expected_maxima, integrate, l_rule, sample_lmoments
from lqstats.moments.positions import PlottingPosition, as_plotting_position
from lqstats.moments.rule import Rule


@dataclass(frozen=True)
class LSystem(System):
    position: PlottingPosition | None = None
    symbols = ("l1", "l2", "t3", "t4")

    @property
    def is_linear(self) -> bool:
        return True

    def sample(self, sorted_x: Array, count: int) -> Array:
        return sample_lmoments(sorted_x, self.position, count)

    def population(self, model: Model, coordinates: Coordinates, count: int) -> Array:
        maxima = model.expected_maxima(count, *coordinates)
        if maxima is not None:
            return from_expected_maxima(maxima)
        rule = l_rule(count, 1 / 16, 1e-200)
        return integrate(rule, model.quantile(rule.nodes, *columns(coordinates)))

    def order(self, count: int) -> int:
        return 1

    def rule(self, count: int) -> Rule:
        return l_rule(count, 1 / 12, 1e-80)


class LMoments(MomentEstimator):
    """Unbiased, or from `plotting_position`; fits from plotting positions change with the datum."""

    name = "l"
    title = "L-moments"
    aliases = ("lmom", "pwm")
    options = ("plotting_position", "prior")
    system: LSystem

    def __init__(self, plotting_position: Any = None, prior: Any = None) -> None:
        unbiased = plotting_position is None
        self.system = LSystem(None if unbiased else as_plotting_position(plotting_position))
        self.prior = as_prior(prior)
