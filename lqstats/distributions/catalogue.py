"""Distributions by name. A new one is one file and one entry here."""

from typing import Any

from scipy import stats

from lqstats._registry import Registry
from lqstats._types import Distribution
from lqstats.distributions.base import ExtremeDistribution
from lqstats.estimators.model import Model
from lqstats.estimators.plan import Plan, make_plan
from lqstats.numerics.cache import cached

OURS: Registry[ExtremeDistribution] = Registry(
    "lqstats.distributions",
    gev="gev.gev",
    gumbel="gumbel.gumbel",
    kappa="kappa.kappa",
    invkumaraswamy="invkumaraswamy.invkumaraswamy",
    glo="glo.glo",
    gno="gno.gno",
    pearson3="pearson3.pearson3",
    genpareto="genpareto.genpareto",
    logpearson3="logpearson3.logpearson3",
    wakeby="wakeby.wakeby",
)
# Hosking's names, and the usual one for the log-Pearson III.
SHORT_NAMES = {"pe3": "pearson3", "gpa": "genpareto", "lp3": "logpearson3", "wak": "wakeby"}


def _by_scipy_name(name: str) -> ExtremeDistribution | None:
    return next((dist for dist in OURS.values() if dist.name == name), None)


def as_distribution(dist: Any) -> Distribution:
    """One of ours, by either name or by scipy's twin; else any continuous one of scipy's."""
    if isinstance(dist, str):
        name = SHORT_NAMES.get(dist.lower(), dist.lower())
        found = OURS.get(name) or _by_scipy_name(name) or getattr(stats, name, None)
        if isinstance(found, stats.rv_continuous):
            return found
        raise ValueError(
            f"unknown distribution {dist!r}; use one of {', '.join([*OURS, *SHORT_NAMES])}, "
            "or the name of a continuous distribution in scipy.stats"
        )
    if not isinstance(dist, stats.rv_continuous):
        raise TypeError(
            "expected the name of a distribution, or an unfrozen continuous one such as "
            f"lqstats.gev; got {type(dist).__name__}"
        )
    if type(dist).__module__.startswith("lmoments3") and dist.name == OURS["wakeby"].name:
        # Its quantile function does not follow its own parameters.
        return OURS["wakeby"]
    is_scipys = type(dist) is type(getattr(stats, dist.name, None))
    return (_by_scipy_name(dist.name) or dist) if is_scipys else dist


def name_of(dist: Distribution) -> str:
    """Our short name for one of ours, and scipy's for any other."""
    return next((name for name, ours in OURS.items() if type(dist) is type(ours)), str(dist.name))


def model_of(dist: Distribution) -> Model:
    return dist._model if isinstance(dist, ExtremeDistribution) else _adapted(dist)


@cached
def _adapted(dist: Distribution) -> Model:
    from lqstats.estimators.adapter import ScipyModel

    return ScipyModel(dist)


def plan_for(dist: Distribution, options: dict[str, Any]) -> Plan:
    """LQ-moments, unless the options or a copy from `using` say otherwise."""
    defaults = dist._defaults if isinstance(dist, ExtremeDistribution) else {}
    return make_plan(model_of(dist), options, {"method": "lq", **defaults})
