"""Fitting one series: errors for what cannot be done, sentences for what is doubtful."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from lqstats._scipy_private import censored_parts
from lqstats._types import Array
from lqstats.estimators.batch import finished
from lqstats.estimators.flags import EXCLUDES_DATA, FAILED, NO_SOLUTION
from lqstats.estimators.mle import MaximumLikelihood
from lqstats.estimators.optimum.likelihood import Censoring
from lqstats.estimators.plan import Plan
from lqstats.moments.series import as_numbers, check_usable
from lqstats.numerics.special import quietly


class Sample(NamedTuple):
    """The exact values of one series, sorted, and any censored observations."""

    x: Array
    censoring: Censoring | None = None


class Outcome(NamedTuple):
    """(shapes..., loc, scale), with what should be said about them."""

    params: Array
    flags: int
    notes: list[str]


def as_sample(plan: Plan, data: Any) -> Sample:
    """Flatten, sort and check the data of one series."""
    if np.ndarray in map(type, plan.given.values):
        raise ValueError("a fixed parameter is an array, which needs axis= and one value a series")
    least = plan.estimator.least_values(plan.model, plan.fixed)
    if isinstance(data, stats.CensoredData):
        return _censored_sample(plan, data, least)
    array = as_numbers(data)
    flat = array.compressed() if isinstance(array, np.ma.MaskedArray) else array.ravel()
    x = flat.astype(float)
    x.sort()
    if plan.nan_policy == "omit":
        x = x[: np.searchsorted(x, np.nan)]
    if not (len(x) >= least and -math.inf < x.item(0) < x.item(-1) < math.inf):
        check_usable(x, least, plan.purpose)
    return Sample(x)


def _censored_sample(plan: Plan, data: stats.CensoredData, least: int) -> Sample:
    if not isinstance(plan.estimator, MaximumLikelihood):
        raise ValueError(
            f'For censored data, the method must be "MLE": {plan.estimator.title} cannot use '
            "censored values, so pass method='mle'."
        )
    exact, left, right, interval = censored_parts(data)
    if not len(left) + len(right) + len(interval):
        return as_sample(plan, exact)
    if not (len(exact) or len(interval) or (len(left) and len(right))):
        raise ValueError(
            "every value is censored on the same side, so the likelihood has no maximum"
        )
    sample = Sample(np.sort(exact), censoring := Censoring.of(left, right, interval))
    check_usable(censoring.with_limits(sample.x), least, plan.purpose)
    return sample


@quietly
def fit_sample(plan: Plan, sample: Sample) -> Outcome:
    model, estimator, x = plan.model, plan.estimator, sample.x
    if sample.censoring is None and (found := estimator.shortcut(model, x, plan.fixed)):
        *shapes, loc, scale = found
        least, greatest = (x.item(0) - loc) / scale, (x.item(-1) - loc) / scale
        if model.covers(least, greatest, *shapes):
            return Outcome(np.array(found), 0, [])
        return Outcome(np.array(found), EXCLUDES_DATA, [_exclusion_note(plan, x, np.array(found))])
    if isinstance(estimator, MaximumLikelihood):
        estimate = estimator.fit(model, x[None], plan.fixed, sample.censoring)
    else:
        estimate = estimator.fit(model, x[None], plan.fixed)
    params, all_flags = finished(plan, x[None], estimate)
    flags, coordinates = int(all_flags[0]), estimate.params[:, 0]
    if flags & FAILED:
        raise stats.FitError(
            " ".join(estimator.explain(model, x, plan.fixed, coordinates, NO_SOLUTION))
        )
    notes = (
        estimator.explain(model, x, plan.fixed, coordinates, flags)
        if flags & ~EXCLUDES_DATA
        else []
    )
    if flags & EXCLUDES_DATA:
        notes.append(_exclusion_note(plan, x, coordinates))
    return Outcome(params[:, 0], flags, notes)


def _exclusion_note(plan: Plan, x: Array, params: Array) -> str:
    *shapes, loc, scale = params
    lower, upper = (float(loc + scale * end) for end in plan.model.support(*shapes))
    faults = []
    if x[-1] > upper:
        faults.append(_fault("upper", upper, "below the maximum", x.item(-1)))
    if x[0] < lower:
        faults.append(_fault("lower", lower, "above the minimum", x.item(0)))
    can_take_prior = plan.model.tail_shape is not None and plan.estimator.prior is None
    remedy = "prior='flood' or " * (can_take_prior and "prior" in plan.estimator.options)
    return (
        f"The fit excludes an observation, giving it probability zero: "
        f"{' and '.join(faults) or 'the support does not hold all the data'}. "
        f"Try {remedy}maximum likelihood (method='mle')."
    )


def _fault(side: str, bound: float, relation: str, observed: float) -> str:
    # Four digits at least, and as many more as it takes to tell the two apart.
    digits = int(2 + math.log10(min(max(abs(bound / (bound - observed)), 100), 1e13)))
    shown = f"{bound:#.{digits}g}" if abs(bound) < 1e3 else f"{bound:.{max(digits, 7)}g}"
    return f"the {side} bound {shown} is {relation} {observed:.12g}"
