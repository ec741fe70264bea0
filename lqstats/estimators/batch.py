"""Fitting many series, block by block. A bad series gets NaN and a flag, and never an error."""

from collections import Counter
from concurrent import futures
from contextlib import nullcontext, suppress
from threading import Lock
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from lqstats._types import Array, Flags
from lqstats.estimators import flags as flag
from lqstats.estimators.base import Estimate
from lqstats.estimators.checks import far_out_values, finished, listed, record_flags
from lqstats.estimators.matching.estimator import MomentEstimator
from lqstats.estimators.model import Fixed
from lqstats.estimators.observations import Observations, count_zero_years
from lqstats.estimators.plan import Plan, is_valid
from lqstats.estimators.single import as_sample, fit_sample, prepared
from lqstats.moments.series import Series
from lqstats.numerics.special import quietly


class Farthest(NamedTuple):
    """The far-out values of one series, and its range as a multiple of its middle half's."""

    reach: float
    values: str


class Batch(NamedTuple):
    """Parameters along the first axis; the other axes are the data's, without the fitted one."""

    params: Array
    flags: Flags
    n: NDArray[np.int32]
    zeros: NDArray[np.int32]
    # How many series have each combination of flags.
    histogram: Counter[int]
    farthest: "Farthest | None" = None

    def summary(self, status: str = "lqstats.fit(..., axis=...).status") -> str | None:
        if not (causes := flag.tally(self.histogram)):
            return None
        failed = flag.count_with(self.histogram, flag.FAILED)
        lost = f" The {failed} that could not be fitted are NaN." if failed else ""
        named = f" The farthest out is {self.farthest.values}." if self.farthest else ""
        total = self.histogram.total()
        return f"Of {total} series, {'; '.join(causes)}.{lost}{named} {status} tells which."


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
    n, zeros = np.zeros((2, series.count * counted), dtype=np.int32)

    # A fit from a table is many short calls, and threads that interleave those only hand Python's
    # lock to and fro. So one fits while the others sort.
    is_lookup = isinstance(plan.estimator, MomentEstimator) and len(plan.fixed.free_shapes) < 2
    turn = Lock() if is_lookup and plan.model.tabulated else nullcontext()

    def fit_share(part: int, parts: int) -> tuple[Counter[int], Farthest]:
        histogram, farthest, own = Counter[int](), Farthest(0.0, ""), plan
        for rows, x in series.blocks(part, parts):
            if varies:
                *shapes, loc, scale = (v.flat[rows] if np.ndim(v) else v for v in given)
                own = plan.with_fixed(Fixed(tuple(shapes), loc, scale))
            with turn:
                params[:, rows], found = (_fit_above_zero if separate_zeros else fit_sorted)(own, x)
            histogram.update(tallied := flag.histogram_of(found))
            if flag.count_with(tallied, flag.FAR_OUT):
                farthest = _farther(farthest, plan, x[(found & flag.FAR_OUT) != 0], separate_zeros)
            if counted:
                flags[rows] = found
            if counted and x.shape[1]:
                gaps = np.isnan(x[:, -1]).any()
                n[rows] = np.count_nonzero(~np.isnan(x), axis=1) if gaps else x.shape[1]
                zeros[rows] = count_zero_years(x)
        return histogram, farthest

    # Threads share out the same blocks that one would take, so results do not depend on them.
    if (workers := plan.threads) == 1:
        shares = [fit_share(0, 1)]
    else:
        with futures.ThreadPoolExecutor(workers) as pool:
            shares = list(pool.map(fit_share, range(workers), [workers] * workers))
    histogram = sum((counts for counts, _ in shares), Counter[int]())
    farthest = max(found for _, found in shares)
    if counted:
        flags, n, zeros = flags.reshape(shape), n.reshape(shape), zeros.reshape(shape)
    params = params.reshape(len(params), *shape)
    return Batch(params, flags, n, zeros, histogram, farthest if farthest.values else None)


@quietly
def _farther(so_far: Farthest, plan: Plan, x: Array, separate_zeros: bool) -> Farthest:
    """The farther of an earlier series and the rows of `x`, so that a warning can name a value."""
    quarter = x.shape[1] // 4
    reach = (x[:, -1] - x[:, 0]) / (x[:, -1 - quarter] - x[:, quarter])
    if reach[row := reach.argmax()] < so_far.reach:
        return so_far
    values = x[row, count_zero_years(x[row]) * separate_zeros :]
    moved, _ = far_out_values(plan, plan.forward(plan.transform.order(values)))
    return max(so_far, Farthest(reach.item(row), listed(moved)))


def _fit_above_zero(plan: Plan, x: Array) -> Estimate:
    zeros = np.broadcast_to(count_zero_years(x), len(x))
    params, flags = np.empty((len(plan.fixed.values), len(x))), np.empty(len(x), dtype=np.uint16)
    for count in np.unique(zeros):
        rows = np.flatnonzero(zeros == count)
        params[:, rows], flags[rows] = fit_sorted(
            plan.with_fixed(plan.given.take(rows)), x[rows, count:]
        )
    negative = (x[:, :1] < 0).any(1) & (zeros == 0)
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
        return (_fit_each if plan.estimator.prepares else _fit_usable)(plan, x)
    params = np.full((len(plan.fixed.values), len(x)), np.nan)
    rows = np.flatnonzero(flags == 0)
    if rows.size:
        params[:, rows], flags[rows] = fit_sorted(plan.with_fixed(plan.given.take(rows)), x[rows])
    return Estimate(params, flags)


def _fit_usable(plan: Plan, x: Array) -> Estimate:
    x = plan.transform.forward_sorted(x)
    flags, x = record_flags(plan, x), plan.pulled_in(x)
    params, own = finished(plan, x, plan.estimator.fit(plan.model, x, plan.fixed))
    return Estimate(params, own | flags)


def _fit_each(plan: Plan, x: Array) -> Estimate:
    params = np.full((len(plan.fixed.values), len(x)), np.nan)
    flags = np.full(len(x), flag.NO_SOLUTION, dtype=np.uint16)
    for row, values in enumerate(x):
        *shapes, loc, scale = (float(v[row]) if np.ndim(v) else v for v in plan.given.values)
        own = plan.with_fixed(Fixed(tuple(shapes), loc, scale))
        # A failure stays NaN and flagged.
        with suppress(ValueError, stats.FitError):
            own, record = prepared(own, Observations(values))
            sample = as_sample(own, record)
            params[:, row], flags[row], _ = fit_sample(own, sample)
    return Estimate(params, flags)


def _unusable(plan: Plan, x: Array) -> Flags:
    flags = np.zeros(len(x), dtype=np.uint16)
    for index, value in enumerate(plan.given.values):
        if isinstance(value, np.ndarray):
            flags[~is_valid(plan.model, index, value)] = flag.INVALID_FIXED
    if x.shape[1] < plan.least_values:
        flags[:] = flag.TOO_SHORT
        return flags
    if plan.transform.logarithmic and not plan.estimator.prepares:
        flags[x[:, 0] <= 0] = flag.NEGATIVE
    extent = x[:, -1] - x[:, 0]
    if not (extent.min() > 0 and extent.max() < np.inf):
        flags[(extent == 0) & (not plan.fixed.only_loc_is_free)] = flag.CONSTANT
        flags[~np.isfinite(extent)] = flag.INFINITE
        flags[np.isnan(x[:, -1])] = flag.MISSING
    return flags
