"""Everything known about a fit with covariates, and the fitting of one series or a batch."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import stats

from lqstats._compat import stored
from lqstats._progress import Progress
from lqstats._types import Array, Distribution, Flags, Index, Mask, Real
from lqstats.estimators import flags as flag
from lqstats.estimators.batch import Batch, Farthest
from lqstats.estimators.checks import listed
from lqstats.estimators.plan import Plan
from lqstats.estimators.transform import AS_GIVEN
from lqstats.fitting.levels import Occurrence
from lqstats.moments.series import check_usable
from lqstats.nonstationary import mle
from lqstats.nonstationary.checks import diagnostics, far_out, in_words, on_covariates
from lqstats.nonstationary.design import Design
from lqstats.nonstationary.mle import is_by_likelihood
from lqstats.nonstationary.robust import fit_by_moments, row_quantile, stationary, winsorized
from lqstats.numerics.special import quietly

_VALUES_AT_ONCE = 2**16


def working_plan(plan: Plan) -> Plan:
    """For rows that are on the working scale already, winsorized, and may have gaps."""
    return Plan(plan.model, plan.estimator, plan.given, plan.fixed, 1, "omit", AS_GIVEN)


def least_values(plan: Plan, design: Design) -> int:
    """One more than there are parameters, since a line through the values leaves no spread."""
    stationary = plan.estimator.least_values(plan.model, plan.fixed)
    return max(plan.least_values, stationary + len(design.terms) + bool(design.terms))


@quietly
def estimate(plan: Plan, design: Design, x: Array) -> tuple[Array, Flags]:
    """A point for each usable row, by a working plan; NaN where there is none."""
    if not design.terms:
        points, flags = stationary(plan, x)
        flags = flags & np.uint16(flag.FAILED | flag.BOUNDARY | flag.MISSES_MOMENT)
    else:
        points, flags = (mle.maximise if is_by_likelihood(plan) else fit_by_moments)(
            plan, design, x
        )
    failed = ((flags & flag.FAILED) != 0) | ~np.isfinite(points).all(1)
    points[failed], flags[failed] = np.nan, flag.NO_SOLUTION
    return points, flags


def _as_fitted(plan: Plan, design: Design, x: Array) -> Array:
    return (
        winsorized(working_plan(plan)._replace(winsorize=True), design, x) if plan.winsorize else x
    )


@stored
@dataclass(frozen=True, eq=False)
class State:
    """`data` has a row for each series, in the user's units; those of a batch may have gaps."""

    dist: Distribution
    plan: Plan
    design: Design
    data: Any
    # How the series of a batch are laid out; None for one series.
    layout: tuple[int, ...] | None
    blocks_per_year: float
    points: Array
    flags: Flags
    n: Real
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    # The label of each series of a batch.
    names: tuple[Any, ...] | None = None

    @property
    def occurrence(self) -> Occurrence | None:
        """The uncertain rate of peaks over a threshold."""
        return None if self.plan.transform.threshold is None else Occurrence(self.design.n)

    def one(self, purpose: str) -> None:
        if self.layout is not None:
            raise ValueError(
                f"{purpose} is for one series; take one from the batch with fit.series(index)"
            )

    def shaped(self, values: Any, shape: tuple[int, ...] = ()) -> Any:
        """From a last axis of series to `shape` and then the batch's layout; a float if neither."""
        found = np.reshape(values, (*shape, *(self.layout or ())))
        return found if found.ndim else found.item()

    @cached_property
    def x(self) -> Array:
        """One series as it was fitted, as a row: on the working scale, and winsorized."""
        return next(self.blocks())[1]

    def blocks(self) -> Iterator[tuple[Any, Array]]:
        """The numbers of some fitted series, and their values as they were fitted."""
        progress = Progress("Evaluating", "series")
        for rows in _slices(len(self.data), self.design.n):
            fitted = rows.start + np.flatnonzero(self.flags[rows] & flag.FAILED == 0)
            if fitted.size:
                with np.errstate(all="ignore"):
                    x = _as_fitted(self.plan, self.design, _block(self.plan, self.data[fitted]))
                yield fitted, x
            progress(rows.stop, len(self.data))

    def for_each(self, figure: Callable[[Any, Array], Array]) -> Array:
        """`figure(rows, x)` of every series; NaN for one that failed."""
        found = np.full(len(self.data), np.nan)
        for rows, x in self.blocks():
            found[rows] = quietly(figure)(rows, x)
        return found

    def series(self, row: int) -> "State":
        """One series of a batch, fitted again on its own."""
        values = np.ma.getdata(self.data[row]).astype(float)
        known = ~np.ma.getmaskarray(self.data[row])
        if self.plan.nan_policy == "omit":
            known &= ~np.isnan(values)
        check_usable(
            np.sort(values[known]), least_values(self.plan, self.design), self.plan.purpose
        )
        design = self.design.over(known)
        plan, missing = self.plan._replace(axis=None), len(known) - design.n
        return fit_series(self.dist, plan, design, values[known], self.blocks_per_year, missing)

    def with_warnings(self, warnings: list[str]) -> "State":
        """With sentences on what is amiss in the record's dates or covariates."""
        if not warnings:
            return self
        flags = self.flags | np.uint16(flag.INCONSISTENT)
        return replace(self, flags=flags, warnings=(*warnings, *self.warnings))


@quietly
def fit_series(
    dist: Distribution,
    plan: Plan,
    design: Design,
    values: Array,
    blocks_per_year: float,
    missing: int = 0,
) -> State:
    """`values` are finite and in the user's units."""
    observed, working = plan.forward(values)[None], working_plan(plan)
    if design.n < (least := least_values(plan, design)):
        check_usable(np.sort(observed[0]), least, f"{plan.purpose} with these covariates")
    if _below_threshold(plan, observed)[0]:
        raise ValueError(
            f"the value {observed.min():g} lies below floc={plan.fixed.loc:g}, where the "
            f"{plan.model.name} starts; give only the peaks over that threshold"
        )
    x = _as_fitted(plan, design, observed)
    points = mle.climb(working, design, x[0]) if is_by_likelihood(plan) and design.terms else None
    points, flags = (
        estimate(working, design, x) if points is None else (points, np.zeros(1, np.uint16))
    )
    if flags[0] & flag.FAILED:
        raise stats.FitError(
            f"The record has no fit of {plan.purpose} with {design.describe()}. Most of its "
            f"{design.n} values may be tied or lie exactly on the trend, or be too few for "
            f"{len(mle.free_entries(plan, design))} parameters. "
            "Try fewer covariates, or another method."
        )
    flags = flags | diagnostics(plan, design, points, x, design.n)
    notes = [f"Missing values left out: {missing}."] * bool(missing)
    if x is not observed and (moved := x[0] != observed[0]).any():
        notes.append(
            f"Winsorizing replaced {listed(values[moved])} by {listed(plan.backward(x[0, moved]))}."
            " A value that was pulled in may be a true extreme, so check it."
        )
    warnings = in_words(plan, design, points, x, int(flags[0])) if flags[0] else []
    found = (points, flags, design.n, tuple(warnings), tuple(notes))
    state = State(dist, plan, design, values[None], None, blocks_per_year, *found)
    return state.with_warnings(on_covariates(design))


def _slices(count: int, n: int) -> list[slice]:
    size = max(1, _VALUES_AT_ONCE // max(n, 1))
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def _block(plan: Plan, rows: Any) -> Array:
    return np.asarray(plan.forward(np.ma.filled(rows.astype(float), np.nan)))


@quietly
def fit_many(
    dist: Distribution,
    plan: Plan,
    design: Design,
    array: Any,
    blocks_per_year: float,
    least: int = 0,
    status: str = "The result's status",
) -> State:
    """`array` has the series along its last axis. A bad one, or one under `least`, gets NaN."""
    layout = array.shape[:-1]
    # A copy, since tests and intervals come later, and the user may have changed the array by then.
    data = array.copy("C").reshape(math.prod(layout), design.n)
    points = np.full((len(data), design.size), np.nan)
    flags, n = np.zeros(len(data), dtype=np.uint16), np.zeros(len(data), dtype=np.int32)

    def fit_rows(rows: slice) -> int:
        points[rows], flags[rows], n[rows] = _fit_block(plan, design, data[rows], least)
        return int(rows.stop)

    progress, slices = Progress("Fitting", "series"), _slices(len(data), design.n)
    with ThreadPoolExecutor(plan.threads) as pool:
        for done in (map if plan.workers == 1 else pool.map)(fit_rows, slices):
            progress(done, len(data))
    farthest = _farthest(plan, design, data, points, np.flatnonzero(flags & flag.FAR_OUT))
    summary = Batch(points, flags, n, n, flag.histogram_of(flags), farthest).summary(status)
    warnings = (summary,) if summary else ()
    state = State(dist, plan, design, data, layout, blocks_per_year, points, flags, n, warnings)
    return state.with_warnings(on_covariates(design))


def _farthest(plan: Plan, design: Design, data: Any, points: Array, rows: Index) -> Farthest | None:
    """Of these series, the one whose range is the most times that of its middle half."""
    reach = np.zeros(len(rows))
    for some in _slices(len(rows), design.n):
        x = _block(plan, data[rows[some]])
        least, low, high, greatest = (row_quantile(x, p) for p in (0, 0.25, 0.75, 1))
        reach[some] = (greatest - least) / (high - low)
    if not rows.size:
        return None
    row = rows[reach.argmax()]
    x = _block(plan, data[row, None])
    return Farthest(reach.max(), listed(far_out(plan, design, points[row, None], x)))


@quietly
def _fit_block(plan: Plan, design: Design, data: Any, least: int) -> tuple[Array, Flags, Any]:
    x = _block(plan, data)
    observed = x == x
    n = observed.sum(1)
    flags = _unusable(plan, design, data, x, observed, n)
    flags[(n < least) & (flags == 0)] = flag.TOO_SHORT
    points, rows = np.full((len(x), design.size), np.nan), np.flatnonzero(flags == 0)
    if not rows.size:
        return points, flags, n
    fitted = _as_fitted(plan, design, x[rows])
    points[rows], flags[rows] = estimate(working_plan(plan), design, fitted)
    for count in np.unique(n[rows]):
        some = np.flatnonzero((n[rows] == count) & (flags[rows] & flag.FAILED == 0))
        if some.size:
            where = rows[some]
            flags[where] |= diagnostics(plan, design, points[where], fitted[some], count)
    if plan.winsorize:
        flags[rows[(np.abs(fitted - x[rows]) > 0).any(1)]] |= np.uint16(flag.PULLED_IN)
    return points, flags, n


def _below_threshold(plan: Plan, x: Array) -> Mask:
    if not plan.model.loc_is_lower_bound(plan.fixed.shapes):
        return np.zeros(len(x), dtype=bool)
    return np.asarray((x < plan.fixed.loc).any(1))


def _unusable(plan: Plan, design: Design, data: Any, x: Array, observed: Mask, n: Any) -> Flags:
    flags = np.zeros(len(x), dtype=np.uint16)
    if not design.n:
        return flags + np.uint16(flag.TOO_SHORT)
    gappy = np.flatnonzero(n < design.n)
    flags[gappy[~design.is_determined(observed[gappy])]] = flag.NO_SOLUTION
    flags[_below_threshold(plan, x)] = flag.NO_SOLUTION
    extent = np.fmax.reduce(x, 1) - np.fmin.reduce(x, 1)
    flags[extent == 0] = flag.CONSTANT
    flags[~np.isfinite(extent)] = flag.INFINITE
    flags[n < least_values(plan, design)] = flag.TOO_SHORT
    if gappy.size and plan.nan_policy != "omit":
        has_nan = n + np.ma.getmaskarray(data).sum(1) < design.n
        if plan.nan_policy == "raise" and has_nan.any():
            raise ValueError("the data hold NaN; pass nan_policy='omit' to leave them out")
        flags[has_nan] = flag.MISSING
    return flags
