"""A parameter's range, spread over the whole real line."""

import math

import numpy as np
from scipy import special

from lqstats._types import Array
from lqstats.analysis.posterior.priors import ParameterPrior


class Axis:
    """Logarithmic for a positive parameter, and logistic between the ends of a bounded prior.

    Position 0 is the likeliest start and ±1 a plausible distance from it, whatever the units.
    """

    def __init__(self, prior: ParameterPrior, usual: tuple[float, float]) -> None:
        """The start is the `usual` range, unless the prior is narrower or rules it out."""
        self._is_positive = prior.is_positive
        self._low, self._high = self._straightened(np.array(prior.support))
        self._is_bounded = math.isfinite(self._high - self._low)
        start = self._unbounded(np.array(usual))
        if prior.proper is not None:
            central = self._unbounded(prior.ppf(np.array([0.16, 0.84])))
            is_allowed = prior.support[0] < usual[0] and usual[1] < prior.support[1]
            if not is_allowed or np.ptp(central) < np.ptp(start):
                start = central
        self._centre, self._width = start.mean(), np.ptp(start) / 2

    def at(self, position: Array) -> tuple[Array, Array]:
        """The parameter, and the log of its derivative."""
        t = self._centre + self._width * position
        log_slope = np.full(t.shape, np.log(self._width))
        if self._is_bounded:
            length = self._high - self._low
            log_slope += math.log(length) + special.log_expit(t) + special.log_expit(-t)
            t = self._low + length * special.expit(t)
        return (np.exp(t), log_slope + t) if self._is_positive else (t, log_slope)

    def _straightened(self, value: Array) -> Array:
        return np.log(value) if self._is_positive else value

    def _unbounded(self, value: Array) -> Array:
        t = self._straightened(value)
        return special.logit((t - self._low) / (self._high - self._low)) if self._is_bounded else t
