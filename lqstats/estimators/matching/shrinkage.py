"""A prior in a moment fit: the shape is its posterior mean, given the sample's moment ratios.

The ratios are taken as normal, with the mean and covariance that simulated samples of the same
size show at each shape; that removes their small-sample bias too. The simulation has a fixed
seed, so the same data always give the same fit.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import make_interp_spline

from lqstats._types import Array
from lqstats.estimators.matching.equations import Basis, Equations
from lqstats.estimators.matching.system import System
from lqstats.estimators.model import Fixed, Model
from lqstats.estimators.prior import Prior
from lqstats.moments.rule import Nodes
from lqstats.numerics.cache import cached
from lqstats.numerics.curve import Curve
from lqstats.numerics.special import quietly

# Longer records are calibrated at this length, and the prior's pull is scaled down to theirs.
LONGEST = 200

# For one and for two free shapes: samples, simulated shapes, and shapes summed over.
_SAMPLES = {1: 2000, 2: 500}
_SIMULATED = 7
_SUMMED = {1: (96,), 2: (21, 21)}
_CHUNK = 1024


@dataclass(frozen=True)
class Calibration:
    """The log posterior at each grid point, as a quadratic in the statistics."""

    grid: Array
    coefficients: Array
    least: Array
    greatest: Array
    # The prior's share of the posterior's precision.
    pull: float = 0.0
    curve: Curve | None = None

    @property
    def nbytes(self) -> int:
        return (
            self.grid.nbytes + self.coefficients.nbytes + (self.curve.nbytes if self.curve else 0)
        )

    def posterior_mean(self, statistics: Array) -> Array:
        # Far outside what any shape produces, normal tails would decide, and they are not real.
        held = np.minimum(np.maximum(statistics, self.least), self.greatest)
        if self.curve is not None:
            return self.curve(held[0])
        parts = [self._summed(held[:, i : i + _CHUNK]) for i in range(0, held.shape[1], _CHUNK)]
        return np.concatenate(parts, axis=1)

    def mean_at(self, statistic: float) -> float:
        """`posterior_mean` for one shape and one series."""
        assert self.curve is not None
        return self.curve.at(min(max(statistic, self.least.item()), self.greatest.item()))[0]

    def fade(self, n: int) -> float:
        """The prior's pull on n values over that on `LONGEST`: the data's precision goes as n."""
        return 1 / (self.pull + (1 - self.pull) * n / LONGEST)

    def _summed(self, statistics: Array) -> Array:
        weights = self.weights(statistics)
        return np.asarray(self.grid @ weights.T / weights.sum(1))

    def weights(self, statistics: Array) -> Array:
        """A row over the grid for each series, in proportion to the posterior."""
        extended = np.vstack([np.arcsinh(statistics), np.ones(statistics.shape[1])]).T
        products = (extended[:, :, None] * extended[:, None, :]).reshape(len(extended), -1)
        log_weights = products @ self.coefficients
        return np.asarray(np.exp(log_weights - log_weights.max(1, keepdims=True)))


@cached
@quietly
def calibration(
    model: Model,
    system: System,
    basis: Basis,
    shapes: tuple[float | None, ...],
    prior: Prior,
    n: int,
) -> Calibration:
    fixed = Fixed(shapes)
    free = fixed.free_shapes
    equations = Equations(model, system, basis, fixed, np.zeros((len(free), 1)))
    ranges = [_range(equations, index, prior) for index in free]
    coarse = [np.linspace(*ends, _SIMULATED) for ends in ranges]
    fine = [
        np.linspace(*ends, 2 * size + 1)[1::2]
        for ends, size in zip(ranges, _SUMMED[len(free)], strict=True)
    ]
    mean, root = _sampling_distribution(equations, coarse, n)
    for axis, (known, wanted) in enumerate(zip(coarse, fine, strict=True)):
        mean, root = (make_interp_spline(known, v, axis=axis)(wanted) for v in (mean, root))
    mean, root = mean.reshape(-1, len(free)), root.reshape(-1, len(free), len(free))
    grid = np.array(np.meshgrid(*fine, indexing="ij")).reshape(len(free), -1)

    whiten = np.linalg.inv(root)
    affine = np.concatenate([whiten, -whiten @ mean[..., None]], axis=2)
    quadratic = -0.5 * affine.swapaxes(1, 2) @ affine
    tail = grid[free.index(model.tail_shape or 0)]
    log_prior = prior.logpdf(tail)
    quadratic[:, -1, -1] += np.maximum(log_prior, -1e6) + np.linalg.slogdet(whiten)[1]
    if model.nesting is not None and len(free) == 2:
        outer, inner = model.nesting
        cap = equations.holding(outer, grid[outer]).span(inner).high
        quadratic[grid[inner] > cap, -1, -1] = -1e9
    sd = np.sqrt((root**2).sum(2))
    least, greatest = (
        np.sinh(v)[:, None] for v in ((mean - 3 * sd).min(0), (mean + 3 * sd).max(0))
    )
    found = Calibration(grid, quadratic.reshape(len(mean), -1).T, least, greatest)
    before = np.exp(log_prior - log_prior.max())
    (after,) = found.weights(np.sinh(np.average(mean, 0, before))[:, None])
    narrowing = np.cov(tail, aweights=after, ddof=0) / np.cov(tail, aweights=before, ddof=0)
    found = replace(found, pull=min(float(narrowing), 1.0))
    if len(free) > 1:
        return found
    low, high = float(least[0, 0]), float(greatest[0, 0])
    # A more skewed record must never get a lighter tail.
    values = np.minimum.accumulate(found.posterior_mean(np.linspace(low, high, 513)[None]), axis=1)
    margin = 1e-9 * (high - low)
    curve = Curve(low, high, values)
    return replace(found, least=least + margin, greatest=greatest - margin, curve=curve)


def _range(equations: Equations, index: int, prior: Prior) -> tuple[float, float]:
    span = equations.span(index)
    if index != equations.model.tail_shape:
        return float(span.low), float(span.high)
    low, high = prior.ppf([1e-7, 1 - 1e-7])
    low, high = max(low, 0.98 * span.low, -2.5), min(high, 0.98 * span.high, 2.5)
    if not low < high:
        raise ValueError(f"{prior} has no weight on the shapes that this method can reach")
    return float(low), float(high)


def _sampling_distribution(equations: Equations, axes: list[Array], n: int) -> tuple[Array, Array]:
    """Mean, and Cholesky factor of the covariance, of the arcsinh of the statistics on a grid."""
    nodes = stratified_samples(n, _SAMPLES[len(axes)])
    statistics = np.arcsinh(equations.basis.statistics(_moments_on_grid(equations, nodes, axes)))
    usable = np.isfinite(statistics).all(0)
    if (count := usable.sum(-1, keepdims=True)).min() < 2:
        raise ValueError(f"{n} values are too few for these moments to say anything of the shape")
    mean = np.sum(statistics, -1, keepdims=True, where=usable) / count
    centred = np.moveaxis(np.where(usable, statistics - mean, 0.0), 0, -2)
    covariance = centred @ centred.swapaxes(-1, -2) / (count[..., None] - 1)
    root = np.linalg.cholesky(covariance + 1e-10 * np.eye(len(axes)))
    return np.moveaxis(mean[..., 0], 0, -1), root


def _moments_on_grid(equations: Equations, nodes: Nodes, axes: list[Array]) -> Array:
    """With axes for the moments, for each shape, and for the samples."""
    # A second shape is broadcast, so that what depends only on the first is worked out once.
    first, *rest = axes
    parts = []
    for value in first:
        point = equations.coordinates([value, *(axis[:, None, None] for axis in rest)])
        values = equations.model.quantile(nodes, *point)
        parts.append(equations.system.sample(values.reshape(-1, values.shape[-1]), equations.count))
    return np.stack(parts, axis=1).reshape(equations.count, *map(len, axes), -1)


def stratified_samples(n: int, count: int) -> Nodes:
    """Sorted uniform samples, built from stratified spacings to cut the Monte Carlo error."""
    # NumPy guarantees this generator's stream for all time, which it does not for default_rng.
    state = np.random.RandomState(2000)
    strata = state.random_sample((n + 1, count)).argsort(axis=1, kind="stable").T
    spacings = -np.log((strata + 0.5) / count)
    return Nodes.at(spacings.cumsum(1)[:, :-1] / spacings.sum(1, keepdims=True))
