"""Moments as weighted sums of a quantile function at a few probabilities."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.special import ndtri_exp

from lqstats._types import Array, Index

_MANY_ROWS, _FEW_SUMS = 512, 3


@dataclass(frozen=True, eq=False)
class Nodes:
    """Probabilities along the last axis, with the transforms that quantile functions start from."""

    u: Array
    exceedance: Array
    log_u: Array
    gumbel: Array

    @classmethod
    def at(cls, u: Array, exceedance: Array | None = None) -> Self:
        """Give `exceedance`, 1 − u, where it is too small to be recovered from u."""
        with np.errstate(divide="ignore"):
            log_u = np.log(u)
            if exceedance is not None:
                log_u = np.where(u < 0.5, log_u, np.log1p(-exceedance))
            return cls(u, 1 - u if exceedance is None else exceedance, log_u, -np.log(-log_u))

    @cached_property
    def normal(self) -> Array:
        return np.asarray(ndtri_exp(self.log_u))

    @cached_property
    def exponential(self) -> Array:
        with np.errstate(divide="ignore"):
            return -np.where(self.u < 0.5, np.log1p(-self.u), np.log(self.exceedance))

    def in_single(self) -> Self:
        """In single precision."""
        parts: tuple[Any, ...] = self.u, self.exceedance, self.log_u, self.gumbel
        return type(self)(*(part.astype(np.float32) for part in parts))

    def take(self, rows: Index) -> Self:
        if self.u.ndim == 1:
            return self
        some = type(self)(self.u[rows], self.exceedance[rows], self.log_u[rows], self.gumbel[rows])
        for name in vars(self).keys() - vars(some).keys():
            vars(some)[name] = vars(self)[name][rows]
        return some


@dataclass(frozen=True, eq=False)
class Rule:
    """Nodes, and (node, order) weights. Either may have a first axis with a row for each series."""

    nodes: Nodes
    weights: Array

    @property
    def nbytes(self) -> int:
        return 4 * self.nodes.u.nbytes + self.weights.nbytes

    def take(self, rows: Index) -> Self:
        weights = self.weights if self.weights.ndim == 2 else self.weights[rows]
        return type(self)(self.nodes.take(rows), weights)

    def apply(self, quantiles: Array) -> Array:
        """The moments, along the first axis, of `quantiles` taken at the nodes."""
        if self.weights.ndim == 2:
            moments = quantiles @ self.weights
        else:
            moments = (quantiles[..., None, :] @ self.weights)[..., 0, :]
        return moments.transpose(-1, *range(moments.ndim - 1))


def weighted_sums(x: Array, weights: Array) -> Array:
    """A sum of each row of `x` for each row of `weights`; the sums run along the first axis."""
    if x.ndim != 2 or len(x) < _MANY_ROWS or len(weights) > _FEW_SUMS:
        return (x @ weights.T).T
    # For so narrow a result, BLAS is quicker one vector at a time.
    sums = np.empty((len(weights), len(x)))
    for row, out in zip(weights, sums, strict=True):
        np.matmul(x, row, out=out)
    return sums
