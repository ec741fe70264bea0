"""Intervals by inverting the simulation.

For each sorted uniform sample U, find the parameters at which Q(U) would have had exactly the
record's sample moments. Those parameter sets are the replicates. Without a shape this is an exact
pivot; with a prior, each replicate is weighted by the prior density at its shape. This is a
form of generalised fiducial inference.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from lqstats._progress import Progress
from lqstats._types import Array, Index
from lqstats.estimators.checks import finished
from lqstats.estimators.lmom import LMoments
from lqstats.estimators.lq import LQMoments
from lqstats.estimators.matching import solve
from lqstats.estimators.matching.system import System, columns
from lqstats.estimators.model import Coordinates, Model
from lqstats.estimators.prior import Prior
from lqstats.fitting.intervals.ensemble import effective_size
from lqstats.fitting.intervals.result import Limits, Request, reaching, replicate_limits
from lqstats.fitting.state import FitState, Replicates, batches_of, uniform_samples
from lqstats.moments.rule import Nodes

# Fewer effective replicates than this cannot place a tail quantile.
_LEAST_EFFECTIVE = 100


@dataclass(frozen=True, eq=False)
class _Simulated(System):
    """In place of population moments, the sample moments of Q(U), with one U for each series."""

    base: System
    nodes: Nodes
    reusable = False

    def _sample(self, quantiles: Array, count: int) -> Array:
        flat = self.base.sample(quantiles.reshape(-1, quantiles.shape[-1]), count)
        return flat.reshape(count, *quantiles.shape[:-1])

    def population(self, model: Model, coordinates: Coordinates, count: int) -> Array:
        return self._sample(model.quantile(self.nodes, *columns(coordinates)), count)

    def gradient(
        self, model: Model, coordinates: Coordinates, free: list[int], count: int
    ) -> Array:
        gradient = (
            model.quantile_gradient(self.nodes, *columns(coordinates))
            if self.base.is_linear
            else None
        )
        if gradient is None:
            return super().gradient(model, coordinates, free, count)
        return np.array(
            [self._sample(gradient[i], count) for i in (0, *(index + 1 for index in free))]
        )

    def take(self, rows: Index) -> Self:
        return replace(self, nodes=self.nodes.take(rows))

    def rough(self) -> Self:
        return replace(self, nodes=self.nodes.in_single())


def inverted_simulation(request: Request) -> Limits:
    state, prior = request.state, request.state.plan.estimator.prior
    if state.one("an interval").censoring is not None:
        raise ValueError("inverted simulation cannot use censored values; use method='profile'")
    system, notes = system_for(state)
    draw = partial(inverted_replicates, state, system, request.rng)
    model = state.plan.model
    replicates, weights, warnings = weighted_by_prior(
        draw, request.draws, prior, model.tail_shape or 0, model
    )
    limits = replicate_limits(request, replicates, weights)
    if notes or prior is not None:
        limits = reaching(limits, request.quantity.at(state))
    return limits._replace(notes=(*notes, *limits.notes), warnings=(*warnings, *limits.warnings))


def weighted_by_prior(
    draw: Callable[[int], Replicates],
    draws: int,
    prior: Prior | None,
    index: int,
    model: Model | None = None,
) -> tuple[Replicates, Array | None, tuple[str, ...]]:
    """Replicates, their weights by a prior on the parameter `index`, and any warning.

    Give the `model` if the replicates hold shapes, since the prior is stated for a coordinate.
    """
    replicates = draw(draws)
    if prior is None:
        return replicates, None, ()

    def weigh(replicates: Replicates) -> Array:
        values = replicates.params[index]
        coordinates = values if model is None else model.to_coordinate(index, values)
        return np.nan_to_num(np.exp(prior.logpdf(coordinates)))

    enough = min(_LEAST_EFFECTIVE, draws / 10)
    weights = weigh(replicates)
    if not effective_size(weights) >= enough:
        replicates = Replicates.joined([replicates, draw(9 * draws)])
        weights = weigh(replicates)
    if effective_size(weights) >= enough / 4:
        return replicates, weights, ()
    warning = f"The record is at odds with {prior}, so the interval leaves the prior out."
    return replicates, None, (warning,)


def follows_datum(system: System, x: Array) -> bool:
    """Whether a shift of the sorted values `x` moves only the first moment, as the pivot needs."""
    extent = (x[-1] - x[0]) or 1.0
    plain, shifted = system.sample(np.array([x - x[0], x - x[0] + extent]), 2).T
    return np.allclose(shifted - plain, [extent, 0], rtol=0, atol=1e-9 * extent)


def system_for(state: FitState) -> tuple[System, list[str]]:
    """The fit's own moments if they can be inverted; else others, with a note."""
    estimator, x = state.plan.estimator, state.one("an interval").x
    if isinstance(estimator, LQMoments | LMoments) and follows_datum(estimator.system, x):
        return estimator.system, []
    by_l = LMoments()
    has_mean = np.isfinite(by_l.system.population(state.plan.model, state.coordinates, 2)).all()
    other = by_l if has_mean else LQMoments()
    return other.system, [f"The interval comes from inverting the record's {other.title}."]


def inverted_replicates(
    state: FitState, system: System, rng: np.random.Generator, draws: int
) -> Replicates:
    plan, x = state.plan, state.one("an interval").x
    count = solve.moments_needed(plan.model, plan.fixed)
    if len(x) < count:
        raise ValueError(
            f"inverted simulation needs at least {count} values; use method='parametric'"
        )
    observed = system.sample(x[None], count)
    start = np.array([state.coordinates[i] for i in plan.fixed.free_shapes]).reshape(-1, 1)
    parts, progress, done = [], Progress(), 0
    for size in batches_of(draws, 4 * len(x)):
        simulated = _Simulated(system, _as_winsorized(state, uniform_samples(size, len(x), rng)))
        estimate, _ = solve.match(
            plan.model, simulated, observed.repeat(size, axis=1), plan.fixed, start
        )
        params, flags = finished(plan, np.empty((size, 0)), estimate)
        share = None if state.occurrence is None else state.occurrence.draw(size, rng)
        parts.append(Replicates(params, flags, share))
        progress(done := done + size, draws)
    return Replicates.joined(parts)


def _as_winsorized(state: FitState, samples: Nodes) -> Nodes:
    """With the probabilities pulled in whose values would be, at the fitted shapes."""
    if not state.plan.winsorize:
        return samples
    values = state.plan.model.quantile(samples, *state.coordinates)
    kept, u = state.plan.pulled_in(values) == values, samples.u
    least, greatest = np.where(kept, u, 1).min(1), np.where(kept, u, 0).max(1)
    return Nodes.at(np.clip(u, least[:, None], greatest[:, None]))
