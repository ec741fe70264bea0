"""What a reader of a simulation's figures must be told."""

from collections.abc import Sequence

import numpy as np

from lqstats._types import Array
from lqstats.readers.wording import listing

# With normal errors, the worst of N samples holds about 2 ln N / N of the squared error.
_DOMINANT_SHARE, _TIMES_NORMAL = 0.05, 5


def on_failures(labels: Sequence[str], failed: Array) -> list[str]:
    if not failed.any():
        return []
    return [
        f"Some samples have no fit: {_shares(labels, failed)}. The other measures leave them out, "
        "which may flatter an estimator that fails on the hard ones."
    ]


def on_doubtful_fits(labels: Sequence[str], doubtful: Array) -> list[str]:
    if not doubtful.any():
        return []
    return [
        "Fits on a boundary or that exclude an observation are counted like any other: "
        f"{_shares(labels, doubtful)}."
    ]


def on_dominant_samples(labels: Sequence[str], worst: Array, samples: int) -> list[str]:
    dominant = worst > max(_DOMINANT_SHARE, _TIMES_NORMAL * 2 * np.log(samples) / samples)
    if not dominant.any():
        return []
    shares = _shares(labels, np.where(dominant, worst, 0))
    return [
        f"One sample gives much of the squared error: {shares}. "
        "That RMSE and its standard error are unreliable, and the true RMSE may be infinite."
    ]


def _shares(labels: Sequence[str], shares: Array) -> str:
    parts = [
        f"{'up to ' * bool(np.ptp(own) > 0)}{100 * own.max():.3g}% for {label}"
        for label, own in zip(labels, shares, strict=True)
        if own.any()
    ]
    return listing(parts, len(parts))
