"""Distributions by name. A new one is one file and one entry here."""

from typing import Any

from scipy import stats

from lqstats._types import Distribution
from lqstats.distributions.base import ExtremeDistribution
from lqstats.distributions.gev import gev
from lqstats.distributions.gumbel import gumbel
from lqstats.distributions.invkumaraswamy import invkumaraswamy
from lqstats.distributions.kappa import kappa
from lqstats.estimators.adapter import ScipyModel
from lqstats.estimators.model import Model
from lqstats.estimators.plan import Plan, make_plan
from lqstats.numerics.cache import cached

OURS: dict[str, ExtremeDistribution] = {
    "gev": gev,
    "gumbel": gumbel,
    "kappa": kappa,
    "invkumaraswamy": invkumaraswamy,
}
_BY_SCIPY_NAME = {dist.name: dist for dist in OURS.values()}


def as_distribution(dist: Any) -> Distribution:
    """One of ours, by either name or by scipy's twin; else any continuous one of scipy's."""
    if isinstance(dist, str):
        name = dist.lower()
        found = OURS.get(name) or _BY_SCIPY_NAME.get(name) or getattr(stats, name, None)
        if isinstance(found, stats.rv_continuous):
            return found
        raise ValueError(
            f"unknown distribution {dist!r}; use one of {', '.join(OURS)}, "
            "or the name of a continuous distribution in scipy.stats"
        )
    if not isinstance(dist, stats.rv_continuous):
        raise TypeError(
            "expected the name of a distribution, or an unfrozen continuous one such as "
            f"lqstats.gev; got {type(dist).__name__}"
        )
    is_scipys = type(dist) is type(getattr(stats, dist.name, None))
    return _BY_SCIPY_NAME.get(dist.name, dist) if is_scipys else dist


def name_of(dist: Distribution) -> str:
    """Our short name for one of ours, and scipy's for any other."""
    return next((name for name, ours in OURS.items() if type(dist) is type(ours)), str(dist.name))


def model_of(dist: Distribution) -> Model:
    return dist._model if isinstance(dist, ExtremeDistribution) else _adapted(dist)


@cached
def _adapted(dist: Distribution) -> Model:
    return ScipyModel(dist)


def plan_for(dist: Distribution, options: dict[str, Any]) -> Plan:
    """LQ-moments, unless the options or a copy from `using` say otherwise."""
    defaults = dist._defaults if isinstance(dist, ExtremeDistribution) else {}
    return make_plan(model_of(dist), options, {"method": "lq", **defaults})
