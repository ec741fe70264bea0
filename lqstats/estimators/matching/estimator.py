"""What the LQ-, L- and product-moment methods share: everything but the moments."""

import math
from functools import lru_cache

import numpy as np

from lqstats._types import Array, Mask
from lqstats.estimators.base import Estimate, Estimator
from lqstats.estimators.flags import BOUNDARY, MISSES_MOMENT, NO_SOLUTION, flag_where
from lqstats.estimators.matching import solve
from lqstats.estimators.matching.equations import Basis, Equations
from lqstats.estimators.matching.scalar import ScalarSolver, Shapes, scalar_solver
from lqstats.estimators.matching.shrinkage import LONGEST, calibration
from lqstats.estimators.matching.system import System
from lqstats.estimators.model import Fixed, Model
from lqstats.estimators.prior import Prior


class MomentEstimator(Estimator):
    system: System
    prior: Prior | None = None

    def least_values(self, model: Model, fixed: Fixed) -> int:
        return solve.moments_needed(model, fixed)

    def fit(self, model: Model, x: Array, fixed: Fixed) -> Estimate:
        groups = self._groups(model, fixed)
        if groups is None:
            moments = self.system.sample(x, solve.moments_needed(model, fixed))
            return self.fit_moments(model, moments, fixed, x.shape[1])
        estimate = Estimate(np.empty((len(fixed.values), len(x))), np.empty(len(x), np.uint16))
        for rows, part in groups:
            estimate.params[:, rows], estimate.flags[rows] = self.fit(model, x[rows], part)
        return estimate

    def _groups(self, model: Model, fixed: Fixed) -> list[tuple[Mask, Fixed]] | None:
        """Split a block whose fixed shapes call for different equations or calibrations."""
        varying = [i for i, value in enumerate(fixed.shapes) if isinstance(value, np.ndarray)]
        if not varying:
            return None
        if self.prior is not None:
            index, values = varying[0], fixed.shapes[varying[0]]
            return [
                (values == v, fixed.take(values == v).holding(index, v))
                for v in np.unique(values).tolist()
            ]
        anchored = np.asarray(fixed.loc is not None and model.loc_is_lower_bound(fixed.shapes))
        if anchored.all() or not anchored.any():
            return None
        return [(rows, fixed.take(rows)) for rows in (anchored, ~anchored)]

    def fit_moments(self, model: Model, moments: Array, fixed: Fixed, n: int) -> Estimate:
        """Fit the moments of samples of `n` values."""
        if self.prior is None:
            estimate, standard = solve.match(model, self.system, moments, fixed)
        else:
            estimate, standard = self._match_with_prior(model, moments, fixed, n, self.prior)
        if fixed.loc is None and fixed.scale is None:
            return estimate
        if fixed.only_loc_is_free:
            # loc alone needs no spread in the sample.
            estimate.flags[np.isfinite(estimate.params).all(0)] = 0
        # A fixed loc or scale misses a moment if the gap is over about three standard errors. The
        # floors keep a long record from warning of a gap that is too small to matter.
        loc, scale = estimate.params[-2:]
        missed = (
            np.abs(loc + scale * standard[0] - moments[0]) > max(0.5, 6 / math.sqrt(n)) * moments[1]
        )
        missed |= np.abs(np.log(scale * standard[1] / moments[1])) > max(0.26, 3 / math.sqrt(n))
        return Estimate(estimate.params, estimate.flags | flag_where(missed, MISSES_MOMENT))

    def _match_with_prior(
        self, model: Model, moments: Array, fixed: Fixed, n: int, prior: Prior
    ) -> tuple[Estimate, Array]:
        equations = solve.equations_for(model, self.system, moments, fixed)
        shapes = self._posterior_shapes(equations, n, prior)
        tail = equations.free.index(model.tail_shape or 0)
        table = solve.table_for(model, self.system, equations.basis, fixed.shapes)
        if table is not None and np.isfinite(standard := table.moments(shapes[0])).all():
            flags = np.zeros(equations.size, dtype=np.uint16)
            return solve.with_loc_and_scale(equations, moments, shapes, standard, flags), standard
        held = fixed.holding(equations.free[tail], shapes[tail])
        return solve.match(model, self.system, moments, held, np.delete(shapes, tail, axis=0))

    def _posterior_shapes(self, equations: Equations, n: int, prior: Prior) -> Array:
        key = (equations.model, self.system, equations.basis, equations.fixed.shapes, prior)
        calibrated = calibration(*key, min(n, LONGEST))
        shapes = calibrated.posterior_mean(equations.targets)
        if n <= LONGEST:
            return shapes
        plain, _, flags = solve.solve_shapes(equations)
        tail = equations.free.index(equations.model.tail_shape or 0)
        plain[tail] = np.clip(plain[tail], *prior.support())
        return np.where(flags & NO_SOLUTION, shapes, plain + (shapes - plain) * calibrated.fade(n))

    def shortcut(self, model: Model, x: Array, fixed: Fixed) -> list[float] | None:
        if fixed.loc is not None or fixed.scale is not None or not model.tabulated:
            return None
        return _solver(self, model, fixed.shapes, len(x))(x)

    def explain(self, model: Model, x: Array, fixed: Fixed, params: Array, flags: int) -> list[str]:
        count = solve.moments_needed(model, fixed)
        sample = self.system.sample(x[None], count)
        symbols = [*self.system.symbols, *(f"moment ratio {r}" for r in range(5, count + 1))]
        observed = _with_ratios(sample[:, 0])
        if flags & NO_SOLUTION:
            return [
                self._why_none(model, fixed, sample, dict(zip(symbols, observed, strict=False)))
            ]
        moments = params[-1] * self.system.population(
            model, list(params[:-2, None]), count
        ).reshape(-1)
        moments[0] += params[-2]
        reached = _with_ratios(moments)
        gaps = [
            f"{symbol} = {want:.4g} against {got:.4g} in the fit"
            if r < 2
            else f"{symbol} = {want:.3f} against a reachable {got:.3f}"
            for r, (symbol, want, got) in enumerate(zip(symbols, observed, reached, strict=False))
        ]
        missed = ~np.isclose(observed, reached, rtol=1e-6, atol=1e-6 * np.minimum(observed[1], 1))
        notes = []
        if flags & BOUNDARY:
            first = solve.basis_for(model, fixed)
            which = "; ".join(gap for r, gap in enumerate(gaps) if missed[r] and r >= first)
            notes.append(
                f"No {model.name} in the search region has the sample's {self.title}"
                f"{f' ({which})' if which else ''}, so this is the nearest fit on the region's "
                f"boundary. {model.boundary_advice(*params[:-2])}"
            )
        if flags & MISSES_MOMENT:
            which = "; ".join(gap for r, gap in enumerate(gaps[:2]) if missed[r])
            notes.append(
                f"The fixed loc or scale leaves the sample badly missed ({which}). Check the "
                "value and its units, free it, or use method='mle'."
            )
        return notes

    def _why_none(
        self, model: Model, fixed: Fixed, sample: Array, observed: dict[str, float]
    ) -> str:
        if not solve.has_spread(sample[:, 0]):
            return (
                f"The sample's {self.system.symbols[1]} is {sample[1, 0]:.3g}, which leaves no "
                "spread to fit; most values may be tied. "
                "Try method='l', or another quantile estimator."
            )
        if solve.basis_for(model, fixed) < Basis.RATIOS and sample[0, 0] <= fixed.loc:
            return f"The data lie below the lower bound, which is fixed at loc = {fixed.loc:g}."
        figures = ", ".join(f"{symbol} = {value:.4g}" for symbol, value in observed.items())
        held = " with the fixed parameters" if len(fixed.free) < len(fixed.values) else ""
        advice = model.failure_advice(fixed)
        return f"No {model.name}{held} has the sample's {self.title} ({figures}). {advice}"


@lru_cache(maxsize=32)
def _solver(estimator: MomentEstimator, model: Model, shapes: Shapes, n: int) -> ScalarSolver:
    """An estimator is found in a cache by its identity, sooner than its system by its value."""
    return scalar_solver(model, estimator.system, shapes, estimator.prior, n)


def _with_ratios(moments: Array) -> Array:
    return np.concatenate([moments[:2], moments[2:] / moments[1]])
