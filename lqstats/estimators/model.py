"""What an estimator may ask of a distribution.

Shapes cross this interface as *coordinates*: the scale on which they are best searched, such as a
logarithm. Everything refers to the standard distribution, with loc 0 and scale 1.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import ClassVar, NamedTuple, Self

import numpy as np

from lqstats._compat import stored
from lqstats._types import Array, Index, Mask, Real
from lqstats.moments.rule import Nodes

# One entry for each shape; None where it is still unknown.
Coordinates = Sequence[Real]


def take(value: Real, rows: Index | Mask | slice) -> Real:
    """Some rows of a value given for each series; a value common to all passes through."""
    return value[rows] if isinstance(value, np.ndarray) and value.ndim else value


@stored
class Fixed(NamedTuple):
    """Parameters held at a number, or at one number for each series; None where they are free."""

    shapes: tuple[Real, ...]
    loc: Real = None
    scale: Real = None

    @property
    def values(self) -> tuple[Real, ...]:
        return (*self.shapes, self.loc, self.scale)

    @property
    def free(self) -> list[int]:
        return [i for i, value in enumerate(self.values) if value is None]

    @property
    def free_shapes(self) -> list[int]:
        return [i for i, value in enumerate(self.shapes) if value is None]

    @property
    def only_loc_is_free(self) -> bool:
        """Then even a series with no spread has a fit."""
        return self.free == [len(self.shapes)]

    def take(self, rows: Index | Mask | slice) -> Self:
        *shapes, loc, scale = (take(value, rows) for value in self.values)
        return type(self)(tuple(shapes), loc, scale)

    def holding(self, index: int, value: Real) -> Self:
        return self._replace(shapes=(*self.shapes[:index], value, *self.shapes[index + 1 :]))


class Span(NamedTuple):
    """The range in which one coordinate is sought."""

    low: Real
    high: Real
    # The ends at which a fit is still worth returning. With none, only an exact solution is.
    closed: tuple[float, ...] = ()
    monotone: bool = True
    # Where moments are not monotone: the root nearest this point wins, ...
    preferred: float = 0.0
    # ... and whether the moment ratio rises along that branch.
    rising: bool = False

    def at_open_end(self, x: Array) -> Mask:
        low_is_open, high_is_open = (~np.isin(end, self.closed) for end in (self.low, self.high))
        return np.asarray(((x <= self.low) & low_is_open) | ((x >= self.high) & high_is_open))


class Edge(NamedTuple):
    """Shapes at which the density is positive at an end of the support.

    The likelihood is then greatest with that end touching the data, where it has no zero gradient.
    """

    lower: bool
    upper: bool
    # Shapes that the edge sets, beyond those that the user fixed.
    shapes: dict[int, Real]
    # A shape that the edge sets from the others, and the narrower range that this leaves them.
    tie: tuple[int, Callable[[Coordinates], Real]] | None = None
    limits: dict[int, tuple[float, float]] | None = None
    # For which series the edge exists; where it is the model asked for, so no fault; and where
    # the fixed shapes leave nothing else.
    applies: Real = True
    natural: Real = False
    forced: Real = False


class DefaultPrior(NamedTuple):
    """A weak prior on a shape, as users see it: Beta(power, power) from `low` to `high`.

    With no `power` it is uniform in the logarithm, and with no `high` it is improper.
    """

    low: float
    high: float
    power: int | None
    # Where a sampler begins.
    usual: tuple[float, float]


class Working(NamedTuple):
    """An equivalent model that is easier to optimise, and the way back from its parameters."""

    model: "Model"
    fixed: Fixed
    restore: Callable[[Array], Array]


@stored
class Model(ABC):
    """The abstract methods suffice for every estimator; the others add speed or special cases."""

    name: str
    shapes: tuple[str, ...] = ()
    # The shape that governs the upper tail, and on which a prior acts. Its coordinate is a multiple
    # of it, signed as Hosking's k: the tail is bounded above zero, and heavier the further below.
    tail_shape: int | None = None
    # Whether that coordinate is the GEV's own for the same floods, so that the flood prior applies.
    takes_flood_prior: bool = False
    # Indices (outer, inner) of two shapes that are found by nested root-finding, as the Kappa's
    # (h, k) are: the inner one from the skewness, which falls as it rises, and the outer one from
    # the kurtosis. At constant skewness, the kurtosis has one maximum in the outer shape (the
    # fold); the solution wanted is the one with the larger outer shape.
    nesting: tuple[int, int] | None = None
    # Whether moments are cheap and smooth enough to be tabulated.
    tabulated: bool = False
    # Whether it is a limit law of maxima.
    max_stable: bool = False
    # Whether minima are fitted as the maxima of the negated values, not read in the lower tail.
    negates_minima: bool = False
    # Whether the model describes the base-10 logarithms of the data.
    logarithmic: bool = False
    # Whether it is the Pearson III, the one family that Bulletin 17C's formulas are for.
    pearson_type_3: bool = False
    # Whether `from_l_moments` is the only way to fit it.
    l_moments_only: bool = False
    # The shape to whose power the cdf is raised, if there is one.
    exponent_shape: int | None = None
    # Another label of the same family, so that a comparison counts the two once.
    same_as: str | None = None
    # The parameters that a comparison holds, unless the user has fixed loc or scale.
    usually_fixed: ClassVar[dict[str, float]] = {}
    # Completes "The upper tail ..." where there is no upper bound and no power law.
    unbounded_tail: str = "has no upper bound"

    @property
    def parameters(self) -> tuple[str, ...]:
        return (*self.shapes, "loc", "scale")

    def to_coordinate(self, index: int, shape: Real) -> Real:
        """Not finite for an invalid shape."""
        return shape

    def to_shape(self, index: int, coordinate: Real) -> Real:
        return coordinate

    @abstractmethod
    def quantile(self, nodes: Nodes, *coordinates: Real) -> Array: ...

    @abstractmethod
    def logpdf(self, z: Array, *coordinates: Real) -> Array: ...

    @abstractmethod
    def logcdf(self, z: Array, *coordinates: Real) -> Array: ...

    @abstractmethod
    def logsf(self, z: Array, *coordinates: Real) -> Array: ...

    @abstractmethod
    def support(self, *coordinates: Real) -> tuple[Real, Real]: ...

    @abstractmethod
    def product_moments(self, *coordinates: Real) -> tuple[Real, Real, Real, Real]:
        """Mean, variance, skewness and excess kurtosis."""

    @abstractmethod
    def span(self, index: int, known: Coordinates, order: float, fixed: Fixed) -> Span:
        """Where a moment fit seeks one shape, given that the moment of `order` must exist."""

    @abstractmethod
    def start_shapes(self, z: Array, fixed: Fixed, wide: bool) -> list[Coordinates]:
        """Starts for an optimiser: the likeliest, or with `wide` a spread of others."""

    def quantile_gradient(self, nodes: Nodes, *coordinates: Real) -> Sequence[Array] | None:
        """The quantiles, followed by their derivative in each coordinate."""
        return None

    def expected_maxima(self, count: int, *coordinates: Real) -> Array | None:
        """The mean of the largest of 1, ..., `count` values, along a new last axis."""
        return None

    # The log density; its derivatives in (coordinates..., z); and the upper triangle of its
    # Hessian in the same, row by row. Without it, the solver takes differences.
    density_terms: Callable[..., list[Array]] | None = None

    # Given (z, coordinates...): Hosking's reduced variate y, −log F, and y's mean and variance.
    reduced_variate: Callable[..., tuple[Array, Array, Real, Real]] | None = None

    def from_l_moments(self, moments: Array) -> tuple[Array, Mask]:
        """(coordinates..., loc, scale) for each column, and where they only come near."""
        raise NotImplementedError

    def published(self, params: Sequence[float]) -> dict[str, float]:
        """(shapes..., loc, scale) by name, as the literature gives them."""
        return dict(zip(self.parameters, params, strict=True))

    def suits_flood_prior(self, fixed: Fixed) -> bool:
        """Whether a fit that takes the flood prior is also one to which it can be recommended."""
        return self.takes_flood_prior

    def caveats(self, fixed: Fixed) -> list[str]:
        """Sentences that belong with every fit that holds these parameters."""
        return []

    def default_prior(self, index: int, fixed: Fixed) -> DefaultPrior:
        """Beta(3, 3) over the regular region of the likelihood."""
        span = self.likelihood_span(index, fixed)
        ends = np.round([span.low, span.high], 6)
        usual = ends.mean() + np.ptp(ends) * np.array([-0.2, 0.15])
        low, start, end, high = np.sort(self.to_shape(index, np.append(ends, usual))).tolist()
        return DefaultPrior(low, high, 3, (start, end))

    def covers(self, least: Real, greatest: Real, *coordinates: Real) -> Real:
        lower, upper = self.support(*coordinates)
        return (least >= lower) & (greatest <= upper)

    def tail_index(self, *coordinates: Real) -> Real:
        """γ, where the upper tail falls off as the power −1/γ; zero or less for a lighter one."""
        return 0.0

    def shape_in_words(self, *coordinates: float) -> str:
        """The tail shape, with the sign that others give it where that differs; or nothing."""
        if (tail := self.tail_shape) is None:
            return ""
        return f"{self.shapes[tail]} = {self.to_shape(tail, coordinates[tail]):.3g}"

    def loc_is_lower_bound(self, shapes: Coordinates) -> Real:
        return False

    def is_symmetric(self, shapes: Coordinates) -> bool:
        """Whether there are free shapes, but none that changes the skewness from zero."""
        return False

    def likelihood_span(self, index: int, fixed: Fixed) -> Span:
        """The regular region, to which maximum likelihood falls back."""
        return self.span(index, [None] * len(self.shapes), 0, fixed)

    # Given (coordinates, indices of the free ones): the distance from shapes at which the density,
    # and so the likelihood, has no upper limit.
    slack: Callable[[Coordinates, list[int]], Real] | None = None

    def edges(self, fixed: Fixed) -> list[Edge]:
        return []

    def is_routine(self, n: int, *coordinates: Real) -> Real:
        """Whether an optimum found here makes a search from further starts needless."""
        return False

    def special_case(self, fixed: Fixed) -> "tuple[Model, int] | None":
        """A model that this one must not fall below, and the coordinate that is zero in it."""
        return None

    def working(self, fixed: Fixed) -> Working:
        return Working(self, fixed, lambda params: params)

    def boundary_advice(self, *coordinates: float) -> str:
        return "Try another distribution, or fix a shape."

    def failure_advice(self, fixed: Fixed) -> str:
        return "Try another method or distribution."
