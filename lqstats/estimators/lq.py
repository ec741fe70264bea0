"""The method of LQ-moments."""

from dataclasses import dataclass
from typing import Any

from lqstats._types import Array
from lqstats.estimators.matching.estimator import MomentEstimator
from lqstats.estimators.matching.system import RuleSystem
from lqstats.estimators.prior import as_prior
from lqstats.moments.lqmoments import lq_rule, sample_lqmoments
from lqstats.moments.quantiles import DEFAULT_QUANTILE, QuantileEstimator, as_quantile_estimator
from lqstats.moments.quick import Quick, as_quick
from lqstats.moments.rule import Rule


@dataclass(frozen=True)
class LQSystem(RuleSystem):
    quick: Quick
    quantile: QuantileEstimator
    symbols = ("ξ1", "ξ2", "η3", "η4")

    @property
    def is_linear(self) -> bool:
        return self.quantile.is_linear

    def sample(self, sorted_x: Array, count: int) -> Array:
        return sample_lqmoments(sorted_x, self.quick, self.quantile, count)

    def rule(self, count: int) -> Rule:
        return lq_rule(self.quick, count)


class LQMoments(MomentEstimator):
    name = "lq"
    title = "LQ-moments"
    options = ("quick", "quantile", "prior")
    system: LQSystem

    def __init__(
        self,
        quick: str | Quick = "trimean",
        quantile: str | QuantileEstimator = DEFAULT_QUANTILE,
        prior: Any = None,
    ) -> None:
        self.system = LQSystem(as_quick(quick), as_quantile_estimator(quantile))
        self.prior = as_prior(prior)

    def describe(self) -> str:
        prior = "" if self.prior is None else f" with {self.prior}"
        return f"{self.title} ({self.system.quick}, {self.system.quantile.name}){prior}"
