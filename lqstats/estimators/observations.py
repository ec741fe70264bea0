"""The one way in: a user's series is checked and converted here, once, into `Observations`."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from lqstats._compat import stored
from lqstats._scipy_private import censored_parts
from lqstats._types import Array, Real
from lqstats.estimators.historic import AnyHistory
from lqstats.estimators.labels import index_of, rate_warnings, times_of
from lqstats.estimators.model import Coordinates, Model
from lqstats.estimators.transform import AS_GIVEN, Transform
from lqstats.moments.series import as_numbers, check_nan_policy, check_usable
from lqstats.numerics.special import log_mass
from lqstats.readers.record import Record, Series

# A value this small beside the record's large ones is what arithmetic left of a zero.
_ROUND_OFF = 1e-7
_FLOAT = np.dtype(float)


def check_zeros(zeros: str | None) -> None:
    if zeros not in (None, "separate"):
        raise ValueError(f"unknown zeros={zeros!r}; use None or 'separate'")


def round_off(sorted_x: Array) -> Real:
    """For each series, the size below which a value is zero. Two wild values cannot move it."""
    return _ROUND_OFF * np.minimum(np.abs(sorted_x[..., -min(3, sorted_x.shape[-1])]), 1e30)


def count_zero_years(sorted_x: Array) -> Any:
    """The zeros of series that hold nothing below zero; in others, zero is just a value."""
    if not sorted_x.size or (sorted_x.ndim == 1 and sorted_x[0] > _ROUND_OFF * abs(sorted_x[-1])):
        return 0
    tiny = round_off(sorted_x)
    starts_at_zero = np.abs(sorted_x[..., 0]) <= tiny
    if not starts_at_zero.any():
        return 0
    return np.count_nonzero(sorted_x <= tiny[..., None], axis=-1) * starts_at_zero


@stored
@dataclass(frozen=True, eq=False)
class Exceedances:
    """Independent peaks beyond a threshold, with the length of time in which they were seen."""

    values: Array
    threshold: float
    years: float
    minima: bool = False
    notes: tuple[str, ...] = ()

    @property
    def rate(self) -> float:
        """The mean number of peaks a year."""
        return len(self.values) / self.years


def says_minima(data: object) -> bool | None:
    """Whether a record or peaks hold minima; None for plain values, which do not say."""
    return bool(data.minima) if isinstance(data, Record | Exceedances) else None


@stored
class Censoring(NamedTuple):
    """Observations of one series known only to lie between `low` and `high`, either infinite."""

    low: Array
    high: Array
    counts: Array

    def with_limits(self, x: Array) -> Array:
        """The exact values and the finite limits, sorted: enough to standardise and start from."""
        low, high = self.low[np.isfinite(self.low)], self.high[np.isfinite(self.high)]
        # A limit far out on its open side, such as 1e20 for "no limit", says nothing of the scale.
        floors, ceilings = np.append(x, low), np.append(x, high)
        if floors.size and ceilings.size and (top := floors.max()) > (bottom := ceilings.min()):
            margin = 3 * (top - bottom)
            low, high = low[low > bottom - margin], high[high < top + margin]
        return np.sort(np.concatenate([x, low, high]))

    def log_probability(self, model: Model, shapes: Coordinates, loc: Real, scale: Real) -> Array:
        """Their term of the log-likelihood; parameters are columns, with a row for each fit."""
        low, high = (self.low - loc) / scale, (self.high - loc) / scale
        below = model.logcdf(low, *shapes), model.logcdf(high, *shapes)
        mass = log_mass(below, (model.logsf(low, *shapes), model.logsf(high, *shapes)))
        return np.asarray(np.where(np.isnan(mass), -np.inf, mass) @ self.counts)


@stored
class Sample(NamedTuple):
    """What an estimator fits: one series on the working scale, sorted, and any censored values."""

    x: Array
    censoring: Censoring | None = None
    # `x` before winsorizing, where that changed it.
    unaltered: Array | None = None

    @property
    def observed(self) -> Array:
        return self.x if self.unaltered is None else self.unaltered


@stored
@dataclass(eq=False)
class Observations:
    """One series in its own order and units, without its missing values."""

    values: Array
    missing: int = 0
    # Rows of (low, high), either of which may be infinite.
    censored: Array | None = None
    # Of each value, in decimal years, where the data carried dates or years.
    times: Array | None = None
    # The user's object, where it says more than its values do.
    source: Record | Exceedances | None = None
    notes: tuple[str, ...] = ()
    # For each observation, exact ones first: a historic year's perception threshold, or NaN.
    perception: Array | None = None

    @classmethod
    def of(
        cls, data: Any, nan_policy: str, caller: str | None = None, flatten: bool = False
    ) -> "Observations":
        """`caller` names a function that takes no axis=, for the error on a table.

        `flatten` is for scipy's `fit`, which keeps nothing, so the values need not be copied.
        """
        if (
            type(data) is np.ndarray
            and nan_policy == "propagate"
            and data.ndim == 1
            and data.dtype is _FLOAT
        ):
            return cls(data if flatten else data.copy())
        check_nan_policy(nan_policy)
        source = times = None
        if type(data) is not np.ndarray:
            if isinstance(data, stats.CensoredData):
                return cls._of_censored(data)
            if isinstance(data, Record | Series) and data.error is not None:
                raise ValueError(f"the record {data.name!r} was not read: {data.error}")
            if isinstance(data, Record | Exceedances):
                source, data = data, data.values
            if isinstance(source, Record) and source.years is not None:
                times = np.array(source.years, dtype=float)
            elif not flatten and (index := index_of(data)) is not None:
                times = times_of(index) if len(index) == np.size(data) else None
        array = as_numbers(data)
        if array.ndim > 1 and not flatten and sum(length > 1 for length in array.shape) > 1:
            if caller is not None:
                raise ValueError(
                    f"{caller} takes one series, but the data have shape {array.shape}"
                )
            raise ValueError(
                f"the data have shape {array.shape}; pass axis= to fit many series, "
                "or flatten them to fit one"
            )
        if nan_policy != "omit" and type(array) is np.ndarray:
            return cls(array.astype(float, copy=not flatten).ravel(), 0, None, times, source)
        values, known = (
            np.ma.getdata(array).astype(float).ravel(),
            ~np.ma.getmaskarray(array).ravel(),
        )
        if nan_policy == "omit":
            known &= ~np.isnan(values)
        times = None if times is None else times[known]
        return cls(values[known], int(np.count_nonzero(~known)), None, times, source)

    @classmethod
    def _of_censored(cls, data: stats.CensoredData) -> "Observations":
        exact, left, right, interval = censored_parts(data)
        below = np.column_stack([np.full(len(left), -np.inf), left])
        above = np.column_stack([right, np.full(len(right), np.inf)])
        censored = np.vstack([below, above, interval])
        return cls(exact.copy(), 0, censored if len(censored) else None)

    def __len__(self) -> int:
        return len(self.values) + (0 if self.censored is None else len(self.censored))

    @property
    def are_minima(self) -> bool:
        """Whether the user's object says so."""
        return bool(says_minima(self.source))

    def at_odds(self, blocks_per_year: float, minima: bool) -> list[str]:
        """Warnings where what the data say of themselves contradicts these options."""
        found, source = rate_warnings(self.times, blocks_per_year), self.source
        is_known = isinstance(source, Record) and (source.minima or source.reduced or source.peaks)
        if is_known and self.are_minima != minima:
            held, taken = ("minima", "maxima") if self.are_minima else ("maxima", "minima")
            found.append(
                f"The record holds annual {held}, but is analysed as {taken}, so the levels are "
                f"not those of annual {taken}. For those, use read(..., minima={minima})."
            )
        return found

    def with_historic(self, historic: AnyHistory | None, blocks_per_year: float) -> "Observations":
        if historic is None:
            return self
        historic.check_ungauged(self.times)
        peaks, unseen, thresholds = historic.rows(blocks_per_year)
        own = np.empty((0, 2)) if self.censored is None else self.censored
        censored = np.vstack([own, unseen])
        gauged = [np.full(len(part), np.nan) for part in (self.values, own)]
        earlier = np.split(thresholds, [len(peaks)])
        return Observations(
            np.append(self.values, peaks),
            self.missing,
            censored if len(censored) else None,
            source=self.source,
            perception=np.concatenate([gauged[0], earlier[0], gauged[1], earlier[1]]),
        )

    def take(self, rows: np.ndarray[Any, Any]) -> "Observations":
        """Some of the observations, counting the exact ones first."""
        exact = rows < len(self.values)
        taken = Observations(self.values[rows[exact]])
        if self.censored is not None and not exact.all():
            taken.censored = self.censored[rows[~exact] - len(self.values)]
        if self.perception is not None:
            taken.perception = self.perception[np.append(rows[exact], rows[~exact])]
        return taken

    def without_zeros(self) -> "Observations":
        tiny = round_off(np.sort(np.append(0.0, self.values[np.isfinite(self.values)])))
        if (self.values < -tiny).any():
            raise ValueError(
                "zeros='separate' needs values of zero or more, "
                f"but the least is {np.nanmin(self.values):g}"
            )
        if self.censored is not None and (self.censored[:, 0] < 0).any():
            raise ValueError(
                "zeros='separate' cannot be combined with historic floods or left-censored values, "
                "because it is unknown which of those years were zero"
            )
        kept = ~(self.values <= tiny)
        times = None if self.times is None else self.times[kept]
        return replace(self, values=self.values[kept], times=times)

    def sample(
        self,
        least: int,
        purpose: str,
        transform: Transform = AS_GIVEN,
        may_be_constant: bool = False,
    ) -> Sample:
        """Sorted, and checked to be enough for `purpose`, which needs `least` values."""
        x, censoring = self.values.copy(), None
        x.sort()
        if self.censored is not None:
            if not len(x) and np.isinf(self.censored).all(0).any():
                raise ValueError(
                    "every value is censored on the same side, so the likelihood has no maximum"
                )
            limits, counts = np.unique(self.censored, axis=0, return_counts=True)
            censoring = Censoring(limits[:, 0], limits[:, 1], counts.astype(float))
            check_usable(censoring.with_limits(x), least, purpose, may_be_constant)
        elif not (len(x) >= least and -math.inf < x.item(0) < x.item(-1) < math.inf):
            check_usable(x, least, purpose, may_be_constant)
        if transform is AS_GIVEN or transform.is_identity:
            return Sample(x, censoring)
        if transform.logarithmic:
            _check_positive(x if censoring is None else np.append(x, censoring.high), purpose)
        if censoring is not None:
            low, high = transform.order(transform.forward(limits)).T
            censoring = Censoring(low, high, censoring.counts)
        return Sample(np.ascontiguousarray(transform.order(transform.forward(x))), censoring)

    def exact(self, least: int, purpose: str) -> Array:
        """The sorted values, for a tool that can make nothing of censored ones."""
        if self.censored is not None:
            raise ValueError(f"{purpose} needs exact values, but some are censored")
        return self.sample(least, purpose).x


def _check_positive(values: Array, purpose: str) -> None:
    if count := np.count_nonzero(values <= 0):
        raise ValueError(
            f"{purpose} takes logarithms, but {count} of the values are zero or less (the least is "
            f"{values.min():g}); for years with no flow, use lqstats.fit(..., zeros='separate')"
            + ", and remove any value below zero"
            * bool(values.min() < 0)
        )
