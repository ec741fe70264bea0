"""The leave-one-out jackknife."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lqstats._types import Array
from lqstats._warnings import warn
from lqstats.analysis.fitted import Fitted, Replicates, batches_of
from lqstats.analysis.intervals.result import Quantity, replicate_reports


class Jackknife(NamedTuple):
    """`corrected` is `estimate` less `bias`. `failed` counts the refits that had no solution."""

    estimate: Any
    bias: Any
    corrected: Any
    standard_error: Any
    failed: int


def jackknife(
    fitted: Fitted, quantity: Quantity, label: Callable[[Array], Any] | None
) -> Jackknife:
    fitted.one("the jackknife")
    n, parts, done = len(fitted.whole), [], 0
    for size in batches_of(n, n):
        kept, left_out = np.arange(n - 1), np.arange(done, done + size)[:, None]
        parts.append(fitted.refit_subsets(kept + (kept >= left_out)))
        done += size
    replicates = Replicates.joined(parts)
    usable = ~np.isnan(replicates.params[-1])
    if usable.sum() < 2:
        raise ValueError(f"the jackknife needs a longer record: {n - 1} values could not be fitted")
    if warnings := replicate_reports(replicates)[1]:
        warn(" ".join(warnings))
    estimate = quantity.at(fitted)
    shifts = quantity.of(replicates.params, replicates.zero_share)[:, usable] - estimate[:, None]
    bias, error = (n - 1) * shifts.mean(1), np.sqrt((n - 1) * shifts.var(1))
    estimate, bias, corrected, error = map(
        label or quantity.shaped, (estimate, bias, estimate - bias, error)
    )
    return Jackknife(estimate, bias, corrected, error, int(n - usable.sum()))
