"""Fitting one series: errors for what cannot be done, sentences for what is doubtful."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from lqstats._types import Array
from lqstats.estimators import fences
from lqstats.estimators import flags as flag
from lqstats.estimators.checks import finished, has_no_mean, series_flags, warnings_for
from lqstats.estimators.observations import Observations, Sample
from lqstats.estimators.plan import Plan
from lqstats.estimators.transform import Transform
from lqstats.numerics.special import quietly


class Outcome(NamedTuple):
    """(shapes..., loc, scale), with the warnings that go with them."""

    params: Array
    flags: int
    warnings: list[str]


def prepared(plan: Plan, record: Observations) -> tuple[Plan, Observations]:
    """The plan and the record for one fit, where the method adapts itself or the record."""
    if not plan.estimator.prepares:
        return plan, record
    estimator, record = plan.estimator.prepare(plan.model, record, plan.fixed)
    return plan._replace(estimator=estimator), record


def as_sample(plan: Plan, record: Observations) -> Sample:
    """The record as the plan's estimator needs it, or the error that says why it cannot be."""
    try:
        needs = _needs(plan)
    except TypeError:
        if np.ndarray not in map(type, plan.given.values):
            raise
        raise ValueError(
            "a fixed parameter is an array, which needs axis= and one value a series"
        ) from None
    if record.censored is not None:
        _check_censoring(plan)
    sample = record.sample(*needs)
    if not (plan.winsorize and fences.is_crossed(sample.x)):
        return sample
    return Sample(fences.pulled_in(sample.x), None, sample.x)


@lru_cache(maxsize=128)
def _needs(plan: Plan) -> tuple[int, str, Transform, bool]:
    return plan.least_values, plan.purpose, plan.transform, plan.fixed.only_loc_is_free


def _check_censoring(plan: Plan) -> None:
    if not plan.estimator.takes_censored:
        raise ValueError(
            f'For censored data, the method must be "MLE": {plan.estimator.title} cannot use '
            "censored values, so pass method='mle'."
        )
    if plan.winsorize:
        raise ValueError(
            "winsorize=True cannot be combined with historic or censored values, "
            "since its fences are set by a complete record"
        )


def fit_sample(plan: Plan, sample: Sample) -> Outcome:
    model, x = plan.model, sample.x
    flags = series_flags(plan, sample.observed)
    found = plan.estimator.shortcut(model, x, plan.fixed) if sample.censoring is None else None
    if not found:
        return _fit_as_block(plan, sample, flags)
    *shapes, loc, scale = found
    if not model.covers((x.item(0) - loc) / scale, (x.item(-1) - loc) / scale, *shapes):
        flags |= flag.EXCLUDES_DATA
    if has_no_mean(plan, shapes):
        flags |= flag.NO_MEAN
    warnings = warnings_for(plan, sample, found, flags) if flags else []
    for index, coordinate in enumerate(shapes):
        found[index] = model.to_shape(index, coordinate)
    return Outcome(np.array(found), flags, warnings)


@quietly
def _fit_as_block(plan: Plan, sample: Sample, flags: int) -> Outcome:
    model, estimator, x = plan.model, plan.estimator, sample.x
    censoring: Any = (sample.censoring,) if estimator.takes_censored else ()
    estimate = estimator.fit(model, x[None], plan.fixed, *censoring)
    params, own_flags = finished(plan, x[None], estimate)
    own, coordinates = int(own_flags[0]), estimate.params[:, 0]
    if own & flag.FAILED:
        why = estimator.explain(model, x, plan.fixed, coordinates, flag.NO_SOLUTION)
        why += warnings_for(plan, sample, coordinates.tolist(), flags)
        raise stats.FitError(" ".join(why))
    is_explained = own & (flag.BOUNDARY | flag.MISSES_MOMENT)
    why = estimator.explain(model, x, plan.fixed, coordinates, own) if is_explained else []
    why += warnings_for(plan, sample, coordinates.tolist(), flags | own)
    return Outcome(params[:, 0], flags | own, why)
