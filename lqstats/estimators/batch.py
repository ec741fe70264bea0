"""Fitting many series, block by block. A bad series gets NaN and a flag, and never an error."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from lqstats._types import Array, Flags, Index
from lqstats.estimators import flags as flag
from lqstats.estimators.base import Estimate
from lqstats.estimators.model import Fixed
from lqstats.estimators.plan import Plan, is_valid
from lqstats.moments.series import Series
from lqstats.numerics.special import quietly


class Batch(NamedTuple):
    """Parameters along the first axis; the other axes are the data's, without the fitted one."""

    params: Array
    flags: Flags
    n: NDArray[np.int32]
    zeros: NDArray[np.int32]
    # How many series have each combination of flags.
    histogram: Index

    def summary(self, status: str = "lqstats.fit(..., axis=...).status") -> str | None:
        if not self.histogram[1:].any():
            return None
        causes, failed = flag.tally(self.histogram), flag.count_with(self.histogram, flag.FAILED)
        lost = f" The {failed} that could not be fitted are NaN." if failed else ""
        return f"Of {self.histogram.sum()} series, {'; '.join(causes)}.{lost} {status} tells which."


def fit_batch(plan: Plan, data: Any, counted: bool = False, separate_zeros: bool = False) -> Batch:
    """Only with `counted` are each series' flags and counts kept, as they grow with the input."""
    if isinstance(data, stats.CensoredData):
        raise ValueError("censored data are one series, so they cannot be fitted with axis=")
    series = Series(data, plan.axis, plan.nan_policy)
    shape, names = series.shape, plan.model.parameters
    given = [
        _for_each_series(v, shape, name) for v, name in zip(plan.given.values, names, strict=True)
    ]
    varies = any(isinstance(value, np.ndarray) for value in given)
    params = np.empty((len(given), series.count))
    flags = np.empty(series.count * counted, dtype=np.uint16)
    histogram = np.zeros(flag.COMBINATIONS, dtype=np.intp)
    n, zeros = np.zeros((2, series.count * counted), dtype=np.int32)
    for rows, x in series.blocks():
        if varies:
            *shapes, loc, scale = (v.flat[rows] if isinstance(v, np.ndarray) else v for v in given)
            plan = plan.with_fixed(Fixed(tuple(shapes), loc, scale))
        params[:, rows], found = (_fit_above_zero if separate_zeros else fit_sorted)(plan, x)
        raised = found[found != 0]
        histogram += np.bincount(raised, minlength=flag.COMBINATIONS)
        histogram[0] += len(found) - len(raised)
        if counted:
            flags[rows] = found
        if counted and x.shape[1]:
            gaps = np.isnan(x[:, -1]).any()
            n[rows] = np.count_nonzero(~np.isnan(x), axis=1) if gaps else x.shape[1]
            zeros[rows] = count_zero_years(x)
    if counted:
        flags, n, zeros = flags.reshape(shape), n.reshape(shape), zeros.reshape(shape)
    return Batch(params.reshape(len(params), *shape), flags, n, zeros, histogram)


def count_zero_years(x: Array) -> Any:
    """The zeros of sorted series that hold nothing below zero; in others, zero is just a value."""
    starts_at_zero = (x[..., :1] == 0).any(-1)
    return np.count_nonzero(x == 0, axis=-1) * starts_at_zero if starts_at_zero.any() else 0


def _fit_above_zero(plan: Plan, x: Array) -> Estimate:
    zeros = np.broadcast_to(count_zero_years(x), len(x))
    params, flags = np.empty((len(plan.fixed.values), len(x))), np.empty(len(x), dtype=np.uint16)
    for count in np.unique(zeros):
        rows = np.flatnonzero(zeros == count)
        params[:, rows], flags[rows] = fit_sorted(
            plan.with_fixed(plan.given.take(rows)), x[rows, count:]
        )
    negative = (x[:, :1] < 0).any(1)
    params[:, negative], flags[negative] = np.nan, flag.NEGATIVE
    return Estimate(params, flags)


def _for_each_series(value: Any, shape: tuple[int, ...], name: str) -> Any:
    if not isinstance(value, np.ndarray):
        return value
    try:
        return np.broadcast_to(value, shape)
    except ValueError:
        raise ValueError(
            f"the fixed {name} has shape {value.shape}, but the series are laid out as {shape}"
        ) from None


@quietly
def fit_sorted(plan: Plan, x: Array) -> Estimate:
    """Shapes, loc, scale and flags for each row of a sorted block, whatever it holds."""
    flags = _unusable(plan, x)
    if not flags.any():
        return finished(plan, x, plan.estimator.fit(plan.model, x, plan.fixed))
    params = np.full((len(plan.fixed.values), len(x)), np.nan)
    rows = np.flatnonzero(flags == 0)
    if rows.size:
        params[:, rows], flags[rows] = fit_sorted(plan.with_fixed(plan.given.take(rows)), x[rows])
    return Estimate(params, flags)


def _unusable(plan: Plan, x: Array) -> Flags:
    flags = np.zeros(len(x), dtype=np.uint16)
    for index, value in enumerate(plan.given.values):
        if isinstance(value, np.ndarray):
            flags[~is_valid(plan.model, index, value)] = flag.INVALID_FIXED
    if x.shape[1] < plan.estimator.least_values(plan.model, plan.fixed):
        flags[:] = flag.TOO_SHORT
        return flags
    extent = x[:, -1] - x[:, 0]
    if not (extent.min() > 0 and extent.max() < np.inf):
        flags[extent == 0] = flag.CONSTANT
        flags[~np.isfinite(extent)] = flag.INFINITE
        flags[np.isnan(x[:, -1])] = flag.MISSING
    return flags


def finished(plan: Plan, x: Array, estimate: Estimate) -> Estimate:
    """Check an estimator's answer against the data, and turn its coordinates into shapes."""
    model, (*coordinates, loc, scale), flags = plan.model, estimate.params, estimate.flags
    if x.shape[1]:
        covered = model.covers((x[:, 0] - loc) / scale, (x[:, -1] - loc) / scale, *coordinates)
        flags = flags | flag.flag_where(~np.asarray(covered), flag.EXCLUDES_DATA)
    params = np.array(
        [*(model.to_shape(i, value) for i, value in enumerate(coordinates)), loc, scale]
    )
    for index, value in enumerate(plan.given.values):
        if value is not None:
            params[index] = value
    failed = ((flags & flag.FAILED) != 0) | ~(np.isfinite(params).all(0) & (scale > 0))
    if failed.any():
        params[:, failed], flags[failed] = np.nan, flag.NO_SOLUTION
    return Estimate(params, flags)
