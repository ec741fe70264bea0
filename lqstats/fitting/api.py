"""`lqstats.fit`: from a user's record to a `Fit`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

from lqstats._types import Distribution
from lqstats._warnings import warn
from lqstats.distributions.catalogue import as_distribution, plan_for
from lqstats.estimators.historic import Historic, as_historic
from lqstats.estimators.labels import aligned
from lqstats.estimators.observations import Exceedances, Observations, check_zeros, says_minima
from lqstats.estimators.plan import Plan
from lqstats.estimators.transform import Transform
from lqstats.fitting.levels import check_block_rate
from lqstats.fitting.result import Fit
from lqstats.fitting.state import FitState


def fit(
    distribution: str | Distribution,
    data: Any,
    method: str | None = None,
    *,
    zeros: str | None = None,
    historic: Historic | Sequence[Historic] | None = None,
    blocks_per_year: float = 1,
    **options: Any,
) -> Fit:
    """Fit a distribution to extremes, for return levels and their intervals.

    Parameters
    ----------
    distribution : str or rv_continuous
        "gev", "gumbel", "kappa", "invkumaraswamy", "glo", "gno", "gpa", "pe3", "lp3", "wak", or any
        continuous distribution of scipy's.
    data : array_like, Record, Peaks or scipy.stats.CensoredData
        Block extremes: one series or, with ``axis=``, many. Or the result of `decluster`.
    method : str, optional
        As in ``lqstats.gev.fit``. The default is "lq", or "mle" with historic or censored values.
        "ema" fits "lp3" as Bulletin 17C does, and censors zeros and low outliers.
    zeros : {None, "separate"}
        "separate" gives zero years a probability of their own and fits the other years.
    historic : Historic or list of Historic, optional
        Floods above a threshold in known periods outside the record, used by "mle" and "ema".
    blocks_per_year : float
        12 for monthly maxima, so that return periods are in years.
    **options
        ``minima=True`` for annual minima, whose T-year level is undershot once in T years. And
        those of ``lqstats.gev.fit``, among them ``prior``, ``winsorize``, ``trim``, fixed
        parameters, ``axis``, ``workers`` and ``nan_policy``.

    Returns
    -------
    Fit

    Raises
    ------
    ValueError
        If one series is unusable, or two options cannot go together.
    scipy.stats.FitError
        If one series has no fit. In a batch, such a series gets NaN.

    Warns
    -----
    FitWarning
        If the status is not "ok"; once, with counts, for a batch.

    See Also
    --------
    fit_xarray : The same for every cell of a grid.
    fit_nonstationary : With trends and covariates.
    compare : Several families and methods on one record.

    References
    ----------
    .. [1] Mudholkar, G. S. and Hutson, A. D. (1998), "LQ-moments: analogs of L-moments", Journal of
       Statistical Planning and Inference 71, 191–208.
    .. [2] Shabri, A. and Jemain, A. A., "LQ-moment: application to the generalized extreme value",
       Journal of Applied Sciences.

    Examples
    --------
    >>> import lqstats
    >>> peaks = [709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830]
    >>> fit = lqstats.fit("gumbel", peaks, method="l")
    >>> print(fit.status, fit.return_level([10, 100]).round())
    ok [1543. 2283.]

    A gap mark is pulled in, and named:

    >>> fit = lqstats.fit("gev", [*peaks, 99999], prior="flood", winsorize=True)
    >>> fit.notes[0]
    'Winsorizing replaced 99999 by 1933. ...'
    """
    options |= {"zeros": zeros, "historic": historic, "blocks_per_year": blocks_per_year}
    result = quiet_fit(distribution, data, method, **options)
    if result.warning:
        warn(result.warning)
    return result


def quiet_fit(
    distribution: str | Distribution, data: Any, method: str | None = None, **options: Any
) -> Fit:
    """`fit` without the warning, for callers that report `Fit.notes` themselves."""
    dist, historic = as_distribution(distribution), as_historic(options.pop("historic", None))
    check_zeros(zeros := options.pop("zeros", None))
    check_block_rate(blocks_per_year := options.pop("blocks_per_year", 1))
    if method is None and (historic is not None or isinstance(data, stats.CensoredData)):
        method = "mle"
    if method is not None:
        options["method"] = method
    if options.get("minima") is None and (side := says_minima(data)) is not None:
        options["minima"] = side
    plan = plan_for(dist, options)
    if plan.axis is not None:
        plan = plan_for(dist, aligned(options, data, plan.axis))
    if zeros and plan.estimator.prepares:
        raise ValueError(
            f"zeros='separate' cannot be combined with {plan.estimator.title}, "
            "which censors zeros itself"
        )
    if historic is not None:
        _check_history(plan)
    if isinstance(data, Exceedances):
        _refuse_with_peaks(
            historic=historic,
            zeros=zeros,
            axis=plan.axis,
            floc=plan.given.loc,
            blocks_per_year=None if blocks_per_year == 1 else blocks_per_year,
        )
        plan, blocks_per_year = plan_for_peaks(plan, data), data.rate
    if plan.axis is not None:
        return Fit(FitState.of_batch(dist, plan, data, zeros is not None, blocks_per_year))
    record, historic = plan.estimator.select(Observations.of(data, plan.nan_policy), historic)
    return Fit(FitState.of_series(dist, plan, record, zeros is not None, blocks_per_year, historic))


def plan_for_peaks(plan: Plan, peaks: Exceedances) -> Plan:
    """With loc at the threshold; low peaks are negated, whatever the family."""
    if not np.all(plan.model.loc_is_lower_bound(plan.fixed.shapes)) or plan.model.logarithmic:
        raise ValueError(
            f"peaks over a threshold need a family that starts at its loc, which the "
            f"{plan.model.name} does not; use 'genpareto', or 'expon' for a light tail"
        )
    if plan.minima != peaks.minima:
        raise ValueError(f"minima={plan.minima} contradicts the peaks; give minima= to decluster")
    transform = Transform(peaks.minima, peaks.minima, threshold=float(peaks.threshold))
    given = plan.given._replace(loc=float(transform.forward(peaks.threshold)))
    if not given.free:
        raise ValueError("All parameters fixed. There is nothing to optimize.")
    return plan.with_fixed(given)._replace(transform=transform)


def _refuse_with_peaks(**options: Any) -> None:
    for name, value in options.items():
        if value is not None:
            raise ValueError(
                f"{name}= cannot be combined with peaks over a threshold, which are one series "
                "with their own threshold and rate"
            )


def _check_history(plan: Plan) -> None:
    if not plan.estimator.takes_censored:
        raise ValueError(f"historic floods need method='mle', not {plan.estimator.name!r}")
    if plan.axis is not None:
        raise ValueError("historic floods belong to one series, so they cannot go with axis=")
    if plan.minima:
        raise ValueError(
            "historic floods cannot be combined with minima=True; "
            "give years known only by a limit as scipy.stats.CensoredData"
        )
