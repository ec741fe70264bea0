"""Running sums of errors, so that memory does not grow with the number of samples."""

import numpy as np

from lqstats._types import Array, Mask
from lqstats.numerics.special import quietly


class Tally:
    """For one estimator and sample size; every figure is an array over the return periods."""

    def __init__(self, periods: int, penalty: float, unit: float) -> None:
        # Errors are summed in `unit`s, so that their fourth powers neither overflow nor vanish.
        self._penalty, self._unit = penalty, unit
        self._drawn = 0
        self._fitted, self._doubtful, self._worst = np.zeros((3, periods))
        self._sums, self._squares = np.zeros((2, 4, periods))

    @quietly
    def add(self, errors: Array, doubtful: Mask) -> None:
        """`errors` run by period and sample, and are not finite where a fit failed."""
        fitted = np.isfinite(errors)
        error = np.where(fitted, errors / self._unit, 0)
        terms = np.array([error, error**2, error < 0, np.maximum(error, -self._penalty * error)])
        self._drawn += errors.shape[1]
        self._fitted += fitted.sum(1)
        self._doubtful += (fitted & doubtful).sum(1)
        self._worst = np.maximum(self._worst, terms[1].max(1))
        self._sums += terms.sum(2)
        self._squares += (terms**2).sum(2)

    @quietly
    def measures(self) -> dict[str, tuple[Array, Array]]:
        """Each with its Monte Carlo standard error."""
        means = self._sums / self._fitted
        errors = np.sqrt(
            np.maximum(self._squares / self._fitted - means**2, 0) / (self._fitted - 1)
        )
        rmse, unit = np.sqrt(means[1]), self._unit
        return {
            "bias": (unit * means[0], unit * errors[0]),
            "rmse": (unit * rmse, unit * np.where(rmse == 0, 0, errors[1] / (2 * rmse))),
            "underdesign": (means[2], errors[2]),
            "loss": (unit * means[3], unit * errors[3]),
            "failed": self._share(self._drawn - self._fitted),
            "doubtful": self._share(self._doubtful),
        }

    @quietly
    def worst_share(self) -> Array:
        """How much of the squared error comes from the one worst sample."""
        return np.asarray(np.where(np.isinf(self._worst), 1, self._worst / self._sums[1]))

    def _share(self, count: Array) -> tuple[Array, Array]:
        share = count / self._drawn
        return share, np.sqrt(share * (1 - share) / (self._drawn - 1))
