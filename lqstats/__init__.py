"""Rare floods, rainfall and winds from short records.

Each name is loaded on first use, so that the command line can answer ``--help`` without scipy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_HOMES = {
    "FitWarning": "_warnings",
    "Quick": "moments.quick",
    "gev": "distributions.gev",
    "gumbel": "distributions.gumbel",
    "invkumaraswamy": "distributions.invkumaraswamy",
    "kappa": "distributions.kappa",
    "lqmoment": "moments.sample",
    "population_lmoment": "moments.population",
    "population_lqmoment": "moments.population",
    "quantile": "moments.sample",
    "quantile_estimators": "moments.quantiles",
    "register_quantile_estimator": "moments.quantiles",
    "Fit": "analysis.fit",
    "Historic": "analysis.records",
    "fit": "analysis.fitting",
    "fit_xarray": "analysis.grid",
    "compare": "analysis.compare",
    "tune": "analysis.tuning",
    "optimal_quick": "analysis.tuning",
    "screen": "analysis.screening",
    "simulate": "analysis.simulation",
    "posterior": "analysis.posterior",
    "tail_index": "analysis.tail",
    "plot": "plots",
    "read": "readers",
    "Record": "readers",
    "ReadError": "readers",
}
_SCIPY_NAMES = {"genextreme": "gev", "gumbel_r": "gumbel", "kappa4": "kappa"}
__all__ = sorted([*_HOMES, *_SCIPY_NAMES])


def __getattr__(name: str) -> Any:
    ours = _SCIPY_NAMES.get(name, name)
    if ours not in _HOMES:
        raise AttributeError(f"module 'lqstats' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"lqstats.{_HOMES[ours]}"), ours)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
