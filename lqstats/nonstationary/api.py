"""`lqstats.fit_nonstationary`: from a record and its covariates to a `NonstationaryFit`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import stats

from lqstats._types import Distribution
from lqstats._warnings import warn
from lqstats.distributions.catalogue import OURS, as_distribution, model_of, plan_for
from lqstats.estimators.labels import index_of, names_of, rate_warnings, times_of
from lqstats.estimators.model import Model
from lqstats.estimators.observations import Exceedances, Observations, says_minima
from lqstats.estimators.plan import Plan
from lqstats.fitting.api import plan_for_peaks
from lqstats.fitting.levels import check_block_rate
from lqstats.moments.series import as_numbers
from lqstats.nonstationary.covariates import design_of, labels_of
from lqstats.nonstationary.design import Design
from lqstats.nonstationary.result import NonstationaryFit
from lqstats.nonstationary.robust import share_below_loc
from lqstats.nonstationary.state import State, fit_many, fit_series
from lqstats.readers.record import Record

_METHODS = ("mle", "l", "lq")


def fit_nonstationary(
    distribution: str | Distribution,
    data: Any,
    method: str | None = None,
    *,
    loc: Mapping[str, Any] | None = None,
    scale: Mapping[str, Any] | None = None,
    factor: Mapping[str, Any] | None = None,
    blocks_per_year: float = 1,
    **options: Any,
) -> NonstationaryFit:
    """Fit a distribution whose loc and scale follow covariates; the shape is constant.

    Parameters
    ----------
    distribution : str or rv_continuous
        "gev", "gumbel", "glo" or "gno" for block extremes; "genpareto" for peaks over a threshold.
    data : array_like, Record or Peaks
        One series or, with ``axis=``, many that share their covariates.
    method : {"mle", "l", "lq"}, optional
        Maximum likelihood by default. The two moment methods take their slopes from a robust
        regression, and the shape and the intercepts from the moments of what is left.
    loc : dict or DataFrame, optional
        The covariates in which loc is linear, by name. Each has a number or a date for every value
        of the series; dates count in years. A pandas Series is matched to the data by its index.
    scale : dict or DataFrame, optional
        The covariates in which the logarithm of scale is linear.
    factor : dict or DataFrame, optional
        In place of both: loc and scale change by one factor, whose logarithm is linear in these.
        This is the usual model for rain in attribution studies [2]_.
    blocks_per_year : float
        12 for monthly maxima, so that return periods are in years.
    **options
        As in `lqstats.fit`: ``prior``, ``winsorize``, ``minima``, ``quick``, ``quantile``,
        ``axis``, ``nan_policy``, ``workers``, and a fixed parameter that no covariate changes.

    Returns
    -------
    NonstationaryFit

    Raises
    ------
    ValueError
        For unusable data, and for covariates of another length, constant, collinear or missing.
    scipy.stats.FitError
        If one series has no fit. In a batch, such a series gets NaN.

    See Also
    --------
    lqstats.fit : The same without covariates.
    lqstats.screen : Tests a record for a trend, among other things.
    lqstats.fit_xarray : Takes ``loc``, ``scale`` and ``factor`` too, for a grid.

    References
    ----------
    .. [1] S. Coles (2001). An Introduction to Statistical Modeling of Extreme Values, chapter 6.
       Springer.
    .. [2] S. Philip and others (2020). A protocol for probabilistic extreme event attribution
       analyses. Advances in Statistical Climatology, Meteorology and Oceanography 6, 177-203.

    Examples
    --------
    >>> import lqstats, numpy as np
    >>> years = np.arange(1965, 2025)
    >>> peaks = lqstats.gev.rvs(-0.1, 100 + (years - 1965), 30, random_state=4)
    >>> trend = lqstats.fit_nonstationary("gev", peaks, "lq", loc={"year": years}, prior="flood")
    >>> list(trend.coefficients)
    ['c', 'loc', 'loc_year', 'scale']
    >>> trend.return_level(100, at={"year": [1965, 2024]}).round()
    array([295., 344.])
    """
    covariates = {"loc": loc, "scale": scale, "factor": factor}
    result = quiet_nonstationary(
        distribution, data, method, blocks_per_year=blocks_per_year, **covariates, **options
    )
    if result.warning:
        warn(result.warning)
    return result


def quiet_nonstationary(
    distribution: str | Distribution, data: Any, method: str | None = None, **options: Any
) -> NonstationaryFit:
    """`fit_nonstationary` without the warning, for callers that report the notes themselves."""
    given = {keyword: options.pop(keyword, None) for keyword in ("loc", "scale", "factor")}
    check_block_rate(rate := options.pop("blocks_per_year", 1))
    if isinstance(data, stats.CensoredData):
        raise ValueError("censored values cannot be combined with covariates")
    if options.get("minima") is None and (side := says_minima(data)) is not None:
        options["minima"] = side
    dist = as_distribution(distribution)
    plan = checked_plan(dist, method, options)
    if isinstance(data, Exceedances):
        if plan.axis is not None or plan.given.loc is not None or rate != 1:
            raise ValueError(
                "axis=, floc= and blocks_per_year= cannot be combined with peaks over a "
                "threshold, which are one series with their own threshold and rate"
            )
        plan, rate = plan_for_peaks(plan, data), data.rate
    fit = _of_series if plan.axis is None else _of_batch
    return NonstationaryFit(fit(dist, plan, data, given, rate))


def checked_plan(dist: Distribution, method: str | None, options: dict[str, Any]) -> Plan:
    """The plan of `lqstats.fit`, if it can go with covariates; by ML unless told otherwise."""
    for name in ("historic", "zeros"):
        if options.pop(name, None) is not None:
            raise ValueError(f"{name}= cannot be combined with covariates")
    if not _takes_covariates(model_of(dist)):
        usable = (name for name, ours in OURS.items() if _takes_covariates(model_of(ours)))
        raise ValueError(
            f"the {model_of(dist).name} cannot be fitted with covariates; "
            f"use one of {', '.join(usable)}"
        )
    method = method or options.get("method") or getattr(dist, "_defaults", {}).get("method", "mle")
    plan = plan_for(dist, {**options, "method": method})
    if plan.estimator.name not in _METHODS:
        raise ValueError(
            f"method={method!r} cannot be combined with covariates; use 'mle', 'l' or 'lq'"
        )
    if np.ndarray in map(type, plan.given.values):
        raise ValueError("with covariates, a fixed parameter must be one number for all series")
    return plan


@lru_cache(maxsize=32)
def _takes_covariates(model: Model) -> bool:
    """The solvers need derivatives, and a loc that is the same quantile whatever the shape."""
    if model.density_terms is None or len(model.shapes) > 1 or model.logarithmic:
        return False
    return bool(np.isclose(share_below_loc(model, -0.2), share_below_loc(model, 0.2)))


def check_fixed(plan: Plan, design: Design) -> None:
    """A parameter cannot both be held and follow covariates."""
    moves_loc = bool(design.loc_names) or design.proportional
    keyword = "factor=" if design.proportional else "loc="
    if plan.transform.threshold is not None and moves_loc:
        raise ValueError(
            f"{keyword} cannot be combined with peaks over a threshold, whose loc is that "
            "threshold; give the covariates as scale="
        )
    if plan.given.loc is None and plan.model.loc_is_lower_bound(plan.fixed.shapes):
        raise ValueError(
            f"with covariates, the {plan.model.name} needs a known threshold: give the peaks from "
            "lqstats.decluster, or floc=, and the covariates as scale="
        )
    if plan.given.loc is not None and moves_loc:
        raise ValueError(f"floc= cannot be combined with {keyword}, which lets loc change")
    if plan.given.scale is not None and design.scale_names:
        raise ValueError(
            "fscale= cannot be combined with scale= or factor=, which let scale change"
        )


def _of_series(
    dist: Distribution, plan: Plan, data: Any, given: dict[str, Any], rate: float
) -> State:
    record, known = Observations.of(data, plan.nan_policy), None
    record.sample(2, plan.purpose)
    if record.missing:
        known = ~np.isnan(np.ma.filled(as_numbers(data).astype(float), np.nan).ravel())
    length, shapes = len(record) + record.missing, len(plan.model.shapes)
    design = design_of(given, labels_of(data), length, known, shapes)
    check_fixed(plan, design)
    state = fit_series(dist, plan, design, record.values, rate, record.missing)
    if isinstance(data, Exceedances):
        note = (
            f"The rate of peaks, {rate:.3g} a year, is taken as constant: only their size follows "
            "the covariates. A period is the mean time between exceedances."
        )
        return replace(state, notes=(*state.notes, note, *data.notes))
    if isinstance(data, Record) and data.historic:
        state = replace(state, notes=(*state.notes, "The record's historic peaks are not used."))
    return state.with_warnings(record.at_odds(rate, plan.minima))


def _of_batch(
    dist: Distribution, plan: Plan, data: Any, given: dict[str, Any], rate: float
) -> State:
    axis = plan.axis or 0
    array = np.moveaxis(as_numbers(data), axis, -1)
    design = design_of(given, labels_of(data, axis), array.shape[-1], None, len(plan.model.shapes))
    check_fixed(plan, design)
    state = replace(fit_many(dist, plan, design, array, rate), names=names_of(data, axis))
    return state.with_warnings(rate_warnings(times_of(index_of(data, axis)), rate))
