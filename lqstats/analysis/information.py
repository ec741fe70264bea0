"""The Cramér–Rao bound, from the expected Fisher information."""

import numpy as np

from lqstats._types import Array, Real
from lqstats.analysis.fitted import Fitted
from lqstats.analysis.intervals.delta import gradient_at_fit, zero_share_variance
from lqstats.analysis.intervals.result import Quantity
from lqstats.estimators.model import Coordinates, Model
from lqstats.moments.lmoments import l_rule
from lqstats.numerics.special import quietly

_STEP = 1e-6


@quietly
def cramer_rao(fitted: Fitted, quantity: Quantity) -> Real:
    x, censoring = fitted.one("the Cramér–Rao bound")
    if censoring is not None:
        raise ValueError("the Cramér–Rao bound is not available for censored or historic values")
    model, free = fitted.plan.model, fitted.plan.fixed.free
    rule = l_rule(1, 1 / 64, 1e-250)
    z = model.quantile(rule.nodes, *fitted.coordinates)
    scores = _scores(model, z, fitted.coordinates)[free]
    # Rounding makes nonsense of the density within a few ulps of an end of the support.
    lower, upper = model.support(*fitted.coordinates)
    usable = np.isfinite(scores).all(0) & (np.minimum(z - lower, upper - z) > 1e-13 * np.abs(z))
    scores, weights = scores[:, usable], rule.weights[usable, 0]
    information = (scores * weights) @ scores.T
    size = np.diag(information)
    # Regular: the scores have mean zero, and their squares die away in both tails.
    centred = np.abs(scores @ weights) < 1e-3 * np.sqrt(size)
    if not (
        usable.any()
        and centred.all()
        and ((scores**2 * weights)[:, [0, -1]].max(1) < 2e-3 * size).all()
    ):
        raise ValueError(
            f"the {model.name} is not regular at this fit: its density does not vanish fast enough "
            "at a bound that depends on the parameters, so the Cramér–Rao bound does not apply"
        )
    gradient = gradient_at_fit(fitted, quantity)[:, free]
    variance = (gradient * np.linalg.solve(len(x) * information, gradient.T).T).sum(1)
    return quantity.shaped(np.sqrt(variance + zero_share_variance(fitted, quantity)))


def _scores(model: Model, z: Array, coordinates: Coordinates) -> Array:
    """Derivatives of the standard log density in each coordinate, loc and scale."""
    size = len(coordinates) + 1
    if model.density_terms is not None:
        slopes = model.density_terms(z[None], *(np.full((1, 1), c) for c in coordinates))[
            1 : 1 + size
        ]
    else:
        slopes = [
            (
                model.logpdf(z + step[-1], *(coordinates + step[:-1]))
                - model.logpdf(z - step[-1], *(coordinates - step[:-1]))
            )[None]
            / (2 * _STEP)
            for step in _STEP * np.eye(size)
        ]
    return np.vstack([*slopes[:-1], -slopes[-1], -1 - z * slopes[-1]])
