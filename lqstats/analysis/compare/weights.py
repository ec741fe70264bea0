"""Weights for averaging over families.

Both kinds of evidence charge a fixed price for each parameter, which is right only at a regular
fit. One pressed against the data can score far better than it predicts, so it gets no weight.
"""

import math

import numpy as np
from scipy import special

from lqstats._types import Array
from lqstats.analysis.compare.row import Row


def schwarz_evidence(row: Row) -> float:
    """Schwarz's approximation to the log marginal likelihood."""
    return -row.scores["bic"] / 2 if row.status == "ok" else -math.inf


def spacing_evidence(row: Row, n: int) -> float:
    """As Akaike's, with the product of spacings in place of the likelihood."""
    return -(n + 1) * row.scores["divergence"] - row.n_params if row.status == "ok" else -math.inf


def leaders(families: list[str], evidence: list[float]) -> dict[str, int]:
    """The best row of each family; a family with no finite evidence has none."""
    usable = [i for i, value in enumerate(evidence) if math.isfinite(value)]
    # A later entry replaces an earlier one, so the best goes last.
    return {families[i]: i for i in sorted(usable, key=lambda i: (evidence[i], -i))}


def family_weights(families: list[str], evidence: list[float]) -> Array:
    """Equal prior weight for each family, however many rows it has; NaN if none has evidence."""
    rows = list(leaders(families, evidence).values())
    if not rows:
        return np.full(len(families), np.nan)
    weights = np.zeros(len(families))
    weights[rows] = special.softmax(np.take(evidence, rows))
    return weights
