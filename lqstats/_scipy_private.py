"""Every call to a private name of scipy, so that a scipy release can break only this file.

The hooks that scipy documents for subclasses (`_pdf`, `_ppf`, ...) are defined where they belong.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from lqstats._types import Array, Distribution, Frozen, Real


@dataclass(frozen=True)
class ShapeInfo:
    """An open range of a shape, as `scipy.stats.fit` and `make_distribution` read it."""

    name: str
    endpoints: tuple[float, float] = (-np.inf, np.inf)
    inclusive: tuple[bool, bool] = (False, False)
    integrality: bool = False

    @property
    def domain(self) -> list[float]:
        low, high = self.endpoints
        return [
            float(np.nextafter(low, high)) if np.isfinite(low) else low,
            float(np.nextafter(high, low)) if np.isfinite(high) else high,
        ]


class StatefulDistribution(stats.rv_continuous):
    """A distribution whose `defaults` survive freezing, which rebuilds the instance."""

    shape_ranges: tuple[ShapeInfo, ...] = ()

    def __init__(self, *args: Any, defaults: dict[str, Any] | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._defaults = dict(defaults or {})

    def _updated_ctor_param(self) -> dict[str, Any]:
        return {**super()._updated_ctor_param(), "defaults": self._defaults}

    def _with_defaults(self, defaults: dict[str, Any]) -> Distribution:
        return type(self)(**{**self._updated_ctor_param(), "defaults": defaults})

    def _shape_info(self) -> list[ShapeInfo]:
        return list(self.shape_ranges)


def shape_ranges(dist: Distribution) -> list[ShapeInfo]:
    """The range of each shape; the whole line where the distribution does not say."""
    try:
        return [
            ShapeInfo(info.name, tuple(info.endpoints), integrality=info.integrality)
            for info in dist._shape_info()
        ]
    except (AttributeError, NotImplementedError):
        return [ShapeInfo(name) for name in (dist.shapes or "").replace(",", " ").split()]


def frozen_parameters(frozen: Frozen) -> tuple[Real, ...]:
    """The (shapes..., loc, scale) of a frozen distribution, however they were spelt."""
    if not isinstance(getattr(frozen, "dist", None), stats.rv_continuous):
        raise TypeError(
            "expected a frozen continuous distribution, such as lqstats.gev(-0.1, 100, 30); "
            f"got {type(frozen).__name__}"
        )
    shapes, loc, scale = frozen.dist._parse_args(*frozen.args, **frozen.kwds)
    return tuple(np.asarray(value, dtype=float)[()] for value in (*shapes, loc, scale))


def censored_parts(data: stats.CensoredData) -> tuple[Array, Array, Array, Array]:
    """The uncensored, left-censored, right-censored and interval-censored values."""
    parts = (data._uncensored, data._left, data._right, data._interval)
    exact, left, right, interval = (np.asarray(part, dtype=float) for part in parts)
    return exact, left, right, interval
