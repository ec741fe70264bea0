"""What every fitting method provides."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

from lqstats._types import Array, Flags
from lqstats.estimators.model import Fixed, Model


class Estimate(NamedTuple):
    """(coordinates..., loc, scale) along the first axis, with a column for each series."""

    params: Array
    flags: Flags


class Estimator(ABC):
    """A method with its options set; they are the keyword arguments of the constructor."""

    name: ClassVar[str]
    title: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    options: ClassVar[tuple[str, ...]] = ()
    prior: Any = None

    @classmethod
    def is_defined_for(cls, model: Model) -> bool:
        return True

    def describe(self) -> str:
        """The method and its options, in words."""
        return self.title + ("" if self.prior is None else f" with {self.prior}")

    def least_values(self, model: Model, fixed: Fixed) -> int:
        return max(2, len(fixed.free))

    @abstractmethod
    def fit(self, model: Model, x: Array, fixed: Fixed) -> Estimate:
        """Fit each row of `x`: sorted, finite, not constant and long enough."""

    def shortcut(self, model: Model, x: Array, fixed: Fixed) -> list[float] | None:
        """An exact fit of one series, where that can be had without the cost of arrays."""
        return None

    def explain(self, model: Model, x: Array, fixed: Fixed, params: Array, flags: int) -> list[str]:
        """Sentences on why one series' fit failed or lies on a boundary."""
        return []
