"""A kind of moment, as it is computed from a sample and from a model."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from lqstats._compat import stored
from lqstats._types import Array, Index
from lqstats.estimators.model import Coordinates, Model
from lqstats.moments.rule import Rule

_STEP = 1e-7


def columns(coordinates: Coordinates) -> list[Array]:
    """Each coordinate with a last axis for nodes or data to broadcast along."""
    return [np.asarray(value)[..., None] for value in coordinates]


@stored
class System(ABC):
    """The first moment follows loc and scale; the others follow scale alone.

    Moments run along the first axis, and series along the last.
    """

    # The first two moments, and the ratios of the next two to the second.
    symbols: ClassVar[tuple[str, ...]] = ("m1", "m2", "m3/m2", "m4/m2")
    # Whether one instance serves many fits, so that tables built for it pay off.
    reusable: ClassVar[bool] = True

    @property
    def is_linear(self) -> bool:
        """Whether the sample moments are weighted sums of the sorted values."""
        return False

    def sample(self, sorted_x: Array, count: int) -> Array:
        raise NotImplementedError

    @abstractmethod
    def population(self, model: Model, coordinates: Coordinates, count: int) -> Array: ...

    def order(self, count: int) -> float:
        """The product moment that the upper tail must have for `count` of these to exist."""
        return 0

    def lower_order(self, count: int) -> float:
        """The same for the lower tail."""
        return self.order(count)

    def rule(self, count: int) -> Rule | None:
        """The moments as a sum over quantiles, where they are one."""
        return None

    def take(self, rows: Index) -> Self:
        return self

    def rough(self) -> Self:
        """A quicker and less exact version, if there is one, for steps far from the root."""
        return self

    def gradient(
        self, model: Model, coordinates: Coordinates, free: list[int], count: int
    ) -> Array:
        """The population moments, then their derivative in each free coordinate."""
        nudges = _STEP * np.eye(len(free) + 1)[1:, :, None]
        nudged = list(coordinates)
        for index, nudge in zip(free, nudges, strict=True):
            nudged[index] = nudged[index] + nudge
        moments = self.population(model, nudged, count).swapaxes(0, 1)
        return np.concatenate([moments[:1], (moments[1:] - moments[0]) / _STEP])


class RuleSystem(System):
    """Moments that are exactly a weighted sum of quantiles, and so always exist."""

    @abstractmethod
    def rule(self, count: int) -> Rule: ...

    def population(self, model: Model, coordinates: Coordinates, count: int) -> Array:
        rule = self.rule(count)
        return rule.apply(model.quantile(rule.nodes, *columns(coordinates)))

    def gradient(
        self, model: Model, coordinates: Coordinates, free: list[int], count: int
    ) -> Array:
        rule = self.rule(count)
        gradient = model.quantile_gradient(rule.nodes, *columns(coordinates))
        if gradient is None:
            return super().gradient(model, coordinates, free, count)
        return np.array([rule.apply(gradient[i]) for i in (0, *(index + 1 for index in free))])


@dataclass(frozen=True, eq=False)
class RowRules(RuleSystem):
    """A rule of its own for each series, as when each has another quick estimator."""

    rules: Rule
    reusable = False

    def rule(self, count: int) -> Rule:
        return Rule(self.rules.nodes, self.rules.weights[..., :count])

    def take(self, rows: Index) -> Self:
        return type(self)(self.rules.take(rows))
