"""Which table each series of a fit belongs to, and reading them all from it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from lqstats._progress import Progress
from lqstats._types import Array, Index, Mask
from lqstats.estimators.flags import FAILED
from lqstats.estimators.lmom import LMoments
from lqstats.estimators.matching.estimator import MomentEstimator
from lqstats.estimators.matching.system import System
from lqstats.estimators.model import Fixed, Model
from lqstats.estimators.plan import Plan
from lqstats.estimators.prior import Prior, prior_for
from lqstats.fitting.intervals.experiment import Design
from lqstats.fitting.intervals.inversion import follows_datum
from lqstats.fitting.intervals.table import Figure, Table, outlook_of, shape_index
from lqstats.fitting.levels import Occurrence
from lqstats.fitting.state import FitState
from lqstats.moments.series import Series
from lqstats.numerics.cache import CACHE, cached

_DRAWS = 8192
# Longer records vary less, and get fewer samples: about this many values in all.
_VALUES = 2**20
_SERIES_AT_ONCE = 2**15


def is_tabulated(plan: Plan) -> bool:
    """Whether the fit has no free shape but a tail shape, of one of the library's own families."""
    free, model = plan.fixed.free_shapes, plan.model
    return not plan.estimator.prepares and (
        not free or (model.tabulated and free == [model.tail_shape] and bool(shape_prior(plan)))
    )


def shape_prior(plan: Plan) -> Prior | None:
    """The user's prior or else the posterior's default, on the one free shape."""
    own: Prior | None = plan.estimator.prior
    return _default_prior(plan.model) if own is None and plan.fixed.free_shapes else own


@cached
def _default_prior(model: Model) -> Prior | None:
    """The posterior's, which ends where the likelihood stops being regular.

    Moments go on beyond that, and so do the skews of floods, though not of their logarithms.
    """
    index = model.tail_shape or 0
    low, high, power, _ = model.default_prior(index, Fixed((None,) * len(model.shapes)))
    if power is None:
        return None
    if not model.logarithmic:
        reach = abs(model.to_shape(index, 1.0))
        low, high = min(low, -reach), max(high, reach)
    return prior_for(model, stats.beta(power, power, low, high - low))


class Group(NamedTuple):
    """Series that share their tables: their places in the flat batch, and what they share."""

    rows: slice | Index
    design: Design
    # How many values were fitted, and how often the fitted distribution applies.
    n: int
    occurrence: Occurrence | None


class Lookup:
    """Reads tables for every series of a fit, or for its only one."""

    def __init__(self, state: FitState, systems: tuple[type, ...], least_draws: int = 0) -> None:
        """The fit's own moments serve if its estimator is one of `systems`; else L-moments do."""
        self.state, self._systems, self._least_draws = state, systems, least_draws
        self.params = state.params.reshape(len(state.params), -1)
        self.size = self.params.shape[1]
        self._designs: dict[tuple[Any, ...], Design] = {}

    def groups(self) -> Iterator[Group]:
        """In parts of limited size. Those that share a simulation come together."""
        state, plan, progress = self.state, self.state.plan, Progress()
        n, zeros, flags = np.ravel(state.n), np.ravel(state.zeros), np.ravel(state.flags)
        varying = [self.params[i] for i, value in enumerate(plan.given.shapes) if np.ndim(value)]
        keys = [n, *[zeros] * state.separate_zeros, *varying]
        parts = [slice(i, i + _SERIES_AT_ONCE) for i in range(0, self.size, _SERIES_AT_ONCE)]

        def alike(row: int, part: slice) -> Mask:
            return np.asarray(np.logical_and.reduce([key[part] == key[row] for key in keys]))

        def fitted(row: int) -> int:
            return int(n[row] - zeros[row] * state.separate_zeros)

        firsts: dict[tuple[Any, ...], int] = {}
        for part in parts:
            pending = (flags[part] & FAILED) == 0
            while pending.any():
                row = part.start + int(pending.argmax())
                firsts.setdefault(tuple(key[row] for key in keys), row)
                pending &= ~alike(row, part)
        done = 0
        for first in sorted(firsts.values(), key=fitted):
            count = fitted(first)
            occurrence = Occurrence(count, int(n[first])) if state.separate_zeros else None
            if plan.transform.threshold is not None:
                occurrence = Occurrence(count)
            design = self._design(first, count)
            # Failed series go along with the only group, since their NaN passes through.
            found = (part.start + np.flatnonzero(alike(first, part)) for part in parts)
            for rows in parts if len(firsts) == 1 else _gathered(found):
                yield Group(rows, design, count, occurrence)
                progress(done := done + len(n[rows]), self.size)

    def _design(self, row: int, n: int) -> Design:
        plan = self.state.plan
        shapes = tuple(
            None if value is None else float(plan.model.to_coordinate(i, self.params[i, row]))
            for i, value in enumerate(plan.given.shapes)
        )
        if (key := (n, shapes)) not in self._designs:
            loc, scale = plan.given.loc, plan.given.scale
            fixed = Fixed(shapes, None if loc is None else 0.0, None if scale is None else 1.0)
            # Long records share a table with those within 2% of their length.
            grain = 2 ** max(0, n.bit_length() - 5) if n > 128 else 1
            length = round(n / grain) * grain
            draws = min(max(_VALUES // length, _DRAWS // 2), _DRAWS)
            if None not in shapes and not any(map(np.ndim, plan.given.shapes)):
                # One node serves every series, so it can afford more.
                draws *= 8
            draws = max(draws, self._least_draws)
            self._designs[key] = Design(
                plan.model, self._system(n), fixed, plan.winsorize, length, -(-draws // 8) * 8
            )
        return self._designs[key]

    def _system(self, n: int) -> System:
        estimator = self.state.plan.estimator
        if isinstance(estimator, MomentEstimator) and isinstance(estimator, self._systems):
            is_pivotal = follows_datum(estimator.system, np.linspace(0, 1, max(n, 2)))
            return estimator.system if is_pivotal else LMoments().system
        return LMoments().system

    def read(self, group: Group, figures: list[Figure], out: Array) -> Array:
        """Fill in the group's part of `out`, which has rows for each figure, on the working scale.

        Returns how many standard errors past the reach of the prior are the series near its end.
        """
        plan, prior = self.state.plan, shape_prior(self.state.plan)
        tables = [
            CACHE.get((Table, group.design, prior, f), Table, group.design, prior, f)
            for f in figures
        ]
        *shapes, loc, scale = (values[group.rows] for values in self.params)
        unknown = ~np.isnan(scale)
        if (index := shape_index(plan.estimator, prior, group.design, group.n)) is not None:
            free = plan.fixed.free_shapes
            shape = plan.model.to_coordinate(free[0], shapes[free[0]]) if free else 0 * scale
            missing = np.zeros_like(unknown)
            for table, part in zip(tables, out, strict=True):
                found = table.by_shape(index, shape)
                missing |= np.isnan(found[0])
                found *= scale
                found += loc
                for row, values in zip(part, found, strict=True):
                    row[group.rows] = values
            unknown &= missing
        if not unknown.any():
            return np.empty(0)
        rows = np.flatnonzero(unknown)
        rows = rows + group.rows.start if isinstance(group.rows, slice) else group.rows[rows]
        statistics, origin, unit = self._from_data(group, rows)
        for table, part in zip(tables, out, strict=True):
            part[:, rows] = origin + unit * table.at(statistics)
        if (outlook := outlook_of(group.design, prior)) is None:
            return np.empty(0)
        return np.maximum(outlook.least - statistics, statistics - outlook.greatest) / outlook.error

    def _from_data(self, group: Group, rows: Index) -> tuple[Array, Any, Any]:
        state, plan, design = self.state, self.state.plan, group.design
        moments = np.full((design.moments_needed, len(rows)), np.nan)
        if state.sample is not None:
            moments = design.system.sample(state.sample.x[None], design.moments_needed)
        else:
            series = np.moveaxis(state.record, plan.axis or 0, -1)
            lot = max(1, _VALUES // 4 // series.shape[-1])
            for start in range(0, len(rows), lot):
                some = rows[start : start + lot]
                data = series[
                    np.unravel_index(some, series.shape[:-1]) if series.ndim > 1 else None
                ]
                for within, x in Series(data, -1, plan.nan_policy).blocks():
                    x = plan.transform.forward_sorted(x[:, -group.n :])
                    moments[:, start:][:, within] = design.system.sample(
                        plan.pulled_in(x), design.moments_needed
                    )
        loc, scale = (
            None if value is None else self.params[i, rows]
            for i, value in ((-2, plan.given.loc), (-1, plan.given.scale))
        )
        return design.standardised(moments, Fixed((), loc, scale))

    def in_users_units(self, levels: Array) -> Array:
        state = self.state
        if not state.plan.transform.is_identity:
            levels = state.plan.backward(levels)
        return np.maximum(levels, 0, out=levels) if state.separate_zeros else levels


def _gathered(pieces: Iterator[Index]) -> Iterator[Index]:
    """Joined into lots that are worth a call."""
    lot = np.empty(0, np.intp)
    for piece in pieces:
        if len(lot := np.append(lot, piece)) >= _SERIES_AT_ONCE // 2:
            yield lot
            lot = lot[:0]
    if lot.size:
        yield lot
