"""The distribution that samples come from, in either of scipy's two interfaces."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import stats

from lqstats._scipy_private import frozen_parameters
from lqstats._types import Array, Distribution
from lqstats.distributions.catalogue import name_of


class Parent(NamedTuple):
    """`family` is None where there is none that could be fitted, as for a mixture."""

    name: str
    family: Distribution | None
    ppf: Callable[[Any], Array]
    isf: Callable[[Any], Array]

    @classmethod
    def of(cls, frozen: Any, role: str = "the parent") -> Self:
        family = getattr(frozen, "dist", None)
        if isinstance(family, stats.rv_continuous):
            values = (f"{v:g}" if np.ndim(v) == 0 else "..." for v in frozen_parameters(frozen))
            parent = cls(f"{name_of(family)}({', '.join(values)})", family, frozen.ppf, frozen.isf)
        elif hasattr(frozen, "icdf") and not isinstance(frozen, type):
            parent = cls(type(frozen).__name__, None, frozen.icdf, frozen.iccdf)
        else:
            raise TypeError(
                f"{role} must be a frozen continuous distribution, such as "
                f"lqstats.gev(-0.1, 100, 30); got {type(frozen).__name__}"
            )
        median = parent.ppf(0.5)
        if np.ndim(median):
            raise ValueError(f"{role} must be one distribution, but its parameters are arrays")
        if not np.isfinite(median):
            raise ValueError(f"{role}, {parent.name}, has invalid parameters")
        return parent

    def draw(self, shape: int | tuple[int, int], rng: np.random.Generator) -> Array:
        """By inversion, so that different parents share their random numbers too."""
        return np.asarray(self.ppf(np.maximum(rng.random(shape), 1e-17)), dtype=float)
