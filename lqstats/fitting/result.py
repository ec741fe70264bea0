"""The result of `lqstats.fit`.

Each method imports its analysis, so that a program which only fits loads none of them.
"""

from __future__ import annotations

from collections import namedtuple
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lqstats._compat import renaming, stored
from lqstats._display import Result, Table
from lqstats._types import Array, Frozen, Real, Seed
from lqstats._warnings import warn
from lqstats.distributions.catalogue import name_of
from lqstats.distributions.gev import gev
from lqstats.estimators.flags import STATUSES, status_codes
from lqstats.fitting import summary
from lqstats.fitting.annual import annual_gev, annual_period
from lqstats.fitting.levels import check_block_rate, exceedance_at, exceedance_of
from lqstats.fitting.notes import notes_on, unnoted_negative
from lqstats.fitting.state import FitState
from lqstats.moments.series import as_numbers

if TYPE_CHECKING:
    from lqstats.fitting.goodness import Goodness
    from lqstats.fitting.intervals.result import Interval, Quantity
    from lqstats.fitting.precision import Jackknife


@cache
def _params_class(names: tuple[str, ...]) -> Any:
    """A class made at run time cannot be pickled by name, so it says how it is made."""

    def reduce(params: Any) -> Any:
        return named_params, (names, tuple(params))

    members = {"__slots__": (), "__reduce__": reduce}
    return stored(type("Params", (namedtuple("Params", names),), members))


def named_params(names: tuple[str, ...], values: Any) -> Any:
    return _params_class(names)(*(v if np.ndim(v) else float(v) for v in values))


class Fit(Result):
    """A fitted distribution, with its design values and the means to judge them.

    `lqstats.fit` makes it. For a batch, every figure is an array over the series, after any axes
    of the periods.

    See Also
    --------
    lqstats.fit

    Examples
    --------
    >>> import lqstats
    >>> peaks = [709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830]
    >>> fit = lqstats.fit("gev", peaks, prior="flood")
    >>> fit.description
    'GEV by LQ-moments (trimean, wkq) with the flood prior'
    >>> fit.params._fields, fit.n, fit.status
    (('c', 'loc', 'scale'), 14, 'ok')
    """

    def __init__(self, state: FitState) -> None:
        self._state = state

    __setstate__ = renaming(_fitted="_state")

    @property
    def distribution(self) -> str:
        """The family's name, such as "gev" or scipy's "weibull_min"."""
        return name_of(self._state.dist)

    @property
    def method(self) -> str:
        """The method's name, such as "lq", "l" or "mle"."""
        return self._state.plan.estimator.name

    @property
    def description(self) -> str:
        """The distribution, the method and its options, in words."""
        return self._state.plan.description

    @property
    def params(self) -> Any:
        """A named tuple in scipy's order: the shapes, loc and scale."""
        return self._named(self._state.params.copy())

    @cached_property
    def dist(self) -> Frozen:
        """The frozen distribution.

        With ``zeros="separate"`` it is that of the years above zero. For minima fitted by the GEV,
        Gumbel or Kappa, it is that of the negated values.
        """
        return self._state.dist(*self.params)

    @cached_property
    def status(self) -> Any:
        """The first that applies of "failed", "boundary", "excludes_data", "doubtful" and "ok".

        Any but "ok" came with a warning, which `notes` repeats.
        """
        statuses = np.array(STATUSES)[status_codes(self._state.flags)]
        return statuses if np.ndim(statuses) else str(statuses)

    @property
    def n(self) -> Any:
        """How many observations were used, zero years included and historic ones not."""
        return self._state.n

    @property
    def data(self) -> Array:
        """The gauged values of one series, in their own order."""
        self._state.one("data")
        return np.array(self._state.record.values)

    @property
    def historic(self) -> Any:
        """The historic periods that the fit used, or None."""
        return self._state.historic

    @property
    def details(self) -> dict[str, Any]:
        """What a fit of one series by "ema" found: its low outliers, and the skews it weighted."""
        return {} if self._state.is_batch else self._state.plan.estimator.details()

    @property
    def blocks_per_year(self) -> float:
        """How many values make a year; for peaks over a threshold, their rate."""
        return self._state.blocks_per_year

    @property
    def minima(self) -> bool:
        """Whether the data are minima, so that a level is undershot and not exceeded."""
        return self._state.plan.minima

    @property
    def threshold(self) -> float | None:
        """The threshold of a fit to peaks; None for block extremes."""
        return self._state.plan.transform.threshold

    @property
    def names(self) -> tuple[Any, ...] | None:
        """The label of each series, for a batch from a DataFrame or a 2-D DataArray."""
        return self._state.names

    @property
    def annual_dist(self) -> Frozen:
        """The frozen GEV of annual maxima that a generalised Pareto fit to peaks implies.

        It holds above the threshold. For minima it describes the negated values, as `dist` does.
        """
        if (params := annual_gev(self._state)) is None:
            raise ValueError("only a generalised Pareto fitted to peaks implies an annual GEV")
        return gev(*params)

    @property
    def zero_probability(self) -> Real:
        """The probability of a zero year, where zeros are separate; otherwise 0."""
        return self._state.zeros / np.maximum(self.n, 1) if self._state.separate_zeros else 0.0

    @property
    def notes(self) -> list[str]:
        """Sentences on what was left out or assumed, and on anything doubtful."""
        return [*self._state.warnings, *notes_on(self._state)]

    @property
    def warning(self) -> str:
        """The text of the `FitWarning` that the fit gave, or an empty string."""
        return " ".join(self._state.warnings)

    @property
    def tail(self) -> str:
        """The upper tail in words, since tools disagree on the sign of the shape."""
        return summary.tail_in_words(self._state)

    def series(self, index: Any) -> Fit:
        """One series of a batch, as a fit of its own.

        Parameters
        ----------
        index : int, tuple of int, or label
            Its place in the batch, or one of `names`.

        Returns
        -------
        Fit

        Raises
        ------
        ValueError, scipy.stats.FitError
            For a series that failed, with its cause.

        Examples
        --------
        >>> import lqstats
        >>> peaks = [709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830]
        >>> batch = lqstats.fit("gumbel", [peaks[:7], peaks[7:]], "l", axis=1)
        >>> batch.series(1).n
        7
        """
        return Fit(self._state.series(index))

    def return_level(self, period: ArrayLike, *, blocks_per_year: float | None = None) -> Real:
        """The level that the fitted distribution exceeds once in `period` years, on average.

        For minima it is undershot as often.

        Parameters
        ----------
        period : float or array_like
            Return periods in years, each longer than one block.
        blocks_per_year : float, optional
            In place of the fit's own.

        Returns
        -------
        float or ndarray
            In the units of the data.

        See Also
        --------
        predictive_level : The level to design with, which allows for the shortness of the record.
        level_interval, return_period

        Examples
        --------
        >>> import lqstats
        >>> peaks = [709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830]
        >>> lqstats.fit("gumbel", peaks, "l").return_level([10, 100]).round()
        array([1543., 2283.])
        """
        state, probability = self._state, self._probability(period, blocks_per_year)
        levels = state.levels(probability, state.params, state.factor)
        may_be_negative = levels.ndim or levels < 0
        if may_be_negative and (message := unnoted_negative(state, probability, levels)):
            warn(message)
        return levels

    def annual_period(self, period: ArrayLike) -> Real:
        """The return period of the annual extreme, for the level of this period.

        They differ where a year holds several peaks or blocks.

        Parameters
        ----------
        period : float or array_like
            Return periods in years, each longer than one block.

        Returns
        -------
        float or ndarray
            One over the probability that a year has at least one exceedance.

        See Also
        --------
        annual_dist

        Examples
        --------
        >>> import lqstats
        >>> peaks = [709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830]
        >>> print(f"{lqstats.fit('gumbel', peaks, blocks_per_year=12).annual_period(10):.2f}")
        10.47
        """
        return annual_period(self._state, self._probability(period, None))[()]

    def predictive_level(self, period: ArrayLike, *, blocks_per_year: float | None = None) -> Real:
        """The level that is exceeded once in `period` years, on average over records.

        A fitted level is exceeded more often than its period says, since its parameters are
        uncertain. This one allows for that. The same data always give the same answer.

        Parameters
        ----------
        period : float or array_like
            Return periods in years, each longer than one block.
        blocks_per_year : float, optional
            In place of the fit's own.

        Returns
        -------
        float or ndarray
            In the units of the data.

        See Also
        --------
        return_level, level_interval
        lqstats.posterior : The whole predictive distribution, from the likelihood.

        Examples
        --------
        >>> import lqstats
        >>> peaks = [709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830]
        >>> fit = lqstats.fit("gev", peaks, prior="flood")
        >>> bool(fit.predictive_level(100) > fit.return_level(100))
        True
        """
        from lqstats.fitting.predictive import predictive_level

        return predictive_level(self._state, self._probability(period, blocks_per_year))

    def return_period(self, level: ArrayLike, *, blocks_per_year: float | None = None) -> Real:
        """The mean number of years between blocks beyond `level`: below it, for minima.

        Parameters
        ----------
        level : float or array_like
            For a batch, levels whose last axes have the batch's shape are taken one for each
            series; any others are each tried on every series.
        blocks_per_year : float, optional
            In place of the fit's own.

        Returns
        -------
        float or ndarray
            Infinite beyond a bound of the distribution.

        See Also
        --------
        return_level

        Examples
        --------
        >>> import lqstats
        >>> peaks = [709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830]
        >>> print(round(lqstats.fit("gumbel", peaks, "l").return_period(2283)))
        100
        """
        state, levels = self._state, np.asarray(as_numbers(level, "levels"), dtype=float)
        rate = state.blocks_per_year if blocks_per_year is None else blocks_per_year
        check_block_rate(rate)
        if levels.shape[levels.ndim - state.flags.ndim :] != state.flags.shape:
            levels = levels.reshape(levels.shape + (1,) * state.flags.ndim)
        found = exceedance_at(state.dist, levels, state.params, state.factor, state.plan.transform)
        with np.errstate(divide="ignore"):
            return (1 / (found * rate))[()]

    def level_interval(
        self,
        period: ArrayLike,
        confidence_level: float = 0.95,
        *,
        method: str | None = None,
        n_resamples: int | None = None,
        rng: Seed = None,
        blocks_per_year: float | None = None,
        fixed_rate: bool = False,
    ) -> Interval:
        """A confidence interval for the return level.

        Parameters
        ----------
        period : float or array_like
            Return periods in years, each longer than one block.
        confidence_level : float
            Between 0 and 1.
        method : {"simulation", "profile", "ema", "delta", "parametric", "bootstrap"}, optional
            Inverted simulation, profile likelihood, Bulletin 17C's formulas, the delta method, and
            the parametric and the resampling bootstrap. The default is "profile" for a regular ML
            fit, "ema" for a fit by that method, and otherwise "simulation". The last three cover
            less often than they claim on short records.
        n_resamples : int, optional
            How many samples are simulated; 2000 by default.
        rng : int or numpy.random.Generator, optional
            Give one for a result that can be repeated.
        blocks_per_year : float, optional
            In place of the fit's own.
        fixed_rate : bool
            Take the rate of peaks, or the share of zero years, as known.

        Returns
        -------
        Interval
            It unpacks as ``low, high``, and its ``notes`` tell of anything doubtful.

        See Also
        --------
        parameter_interval, standard_error, predictive_level

        Examples
        --------
        >>> import lqstats
        >>> peaks = [709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830]
        >>> low, high = lqstats.fit("gumbel", peaks, "mle").level_interval(100)
        >>> print(f"{low:.0f} to {high:.0f}")
        1605 to 2878
        """
        from lqstats.fitting.intervals.dispatch import interval

        quantity = self._quantity(period, blocks_per_year, fixed_rate)
        return interval(self._state, quantity, confidence_level, method, n_resamples, rng)

    def parameter_interval(
        self,
        confidence_level: float = 0.95,
        *,
        method: str | None = None,
        n_resamples: int | None = None,
        rng: Seed = None,
    ) -> Interval:
        """A confidence interval for each parameter.

        Parameters
        ----------
        confidence_level, method, n_resamples, rng
            As in `level_interval`.

        Returns
        -------
        Interval
            Its ``low`` and ``high`` are named tuples like `params`.

        See Also
        --------
        level_interval

        Examples
        --------
        >>> import lqstats
        >>> peaks = [709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830]
        >>> fit = lqstats.fit("gumbel", peaks, "mle")
        >>> low, high = fit.parameter_interval()
        >>> low.scale < fit.params.scale < high.scale
        True
        """
        from lqstats.fitting.intervals.dispatch import interval

        found = interval(
            self._state, self._quantity(None), confidence_level, method, n_resamples, rng
        )
        return found.with_limits(self._named(found.low), self._named(found.high))

    def standard_error(
        self, period: ArrayLike | None = None, *, n_resamples: int | None = None, rng: Seed = None
    ) -> Any:
        """Standard errors by the delta method.

        They come from the observed information for a regular ML fit, and else from refits of
        simulated samples.

        Parameters
        ----------
        period : float or array_like, optional
            Return periods; without them the figures are those of the parameters.
        n_resamples : int, optional
            How many samples are simulated; 2000 by default.
        rng : int or numpy.random.Generator, optional
            Give one for a result that can be repeated.

        Returns
        -------
        named tuple, float or ndarray
            Like `params`, or like the levels.

        See Also
        --------
        level_interval : A level's error is skewed, which its interval allows for.
        jackknife, cramer_rao

        Examples
        --------
        >>> import lqstats
        >>> peaks = [709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830]
        >>> print(round(lqstats.fit("gumbel", peaks, "mle").standard_error(100), -2))
        300.0
        """
        from lqstats.fitting.intervals.delta import standard_errors

        errors = standard_errors(self._state, self._quantity(period), n_resamples, rng)
        return self._named(errors) if period is None else errors

    def jackknife(self, period: ArrayLike | None = None) -> Jackknife:
        """The bias and standard error, from refits that leave out one value each.

        Parameters
        ----------
        period : float or array_like, optional
            Return periods; without them the figures are those of the parameters.

        Returns
        -------
        Jackknife
            With ``estimate``, ``bias``, ``corrected`` and ``standard_error``.

        See Also
        --------
        standard_error

        Examples
        --------
        >>> import lqstats
        >>> peaks = [709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830]
        >>> found = lqstats.fit("gumbel", peaks, "l").jackknife(100)
        >>> print(f"{found.estimate:.0f}, with a bias of {abs(found.bias):.0f}")
        2283, with a bias of 0
        """
        from lqstats.fitting.precision import jackknife

        return jackknife(
            self._state, self._quantity(period), self._named if period is None else None
        )

    def cramer_rao(self, period: ArrayLike | None = None) -> Any:
        """The least standard deviation that an unbiased estimator can have at this fit and length.

        Parameters
        ----------
        period : float or array_like, optional
            Return periods; without them the figures are those of the parameters.

        Returns
        -------
        named tuple, float or ndarray
            Like `params`, or like the levels.

        Raises
        ------
        ValueError
            Where the model is not regular, as the GEV is not for c ≥ ½.

        See Also
        --------
        standard_error

        Examples
        --------
        >>> import lqstats
        >>> peaks = [709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830]
        >>> fit = lqstats.fit("gumbel", peaks, "mle")
        >>> print(f"{fit.cramer_rao().scale / fit.params.scale * fit.n**0.5:.3f}")  # √6 / π
        0.780
        """
        from lqstats.fitting.precision import cramer_rao

        bound = cramer_rao(self._state, self._quantity(period))
        return self._named(bound) if period is None else bound

    def goodness(self, *, n_resamples: int = 999, rng: Seed = None) -> Goodness:
        """Tests and scores of the fit.

        Parameters
        ----------
        n_resamples : int
            How many simulated samples are refitted for the p-values.
        rng : int or numpy.random.Generator, optional
            Give one for a result that can be repeated.

        Returns
        -------
        Goodness
            The Kolmogorov–Smirnov, Cramér–von Mises and Anderson–Darling tests, the likelihood and
            its criteria, and measures of distance.

        See Also
        --------
        lqstats.compare : Rank several fits of one record.

        Examples
        --------
        >>> import lqstats
        >>> peaks = [709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830]
        >>> lqstats.fit("gumbel", peaks, "l").goodness(rng=1).ks_pvalue > 0.05
        True
        """
        from lqstats.fitting.goodness import goodness

        return goodness(self._state, n_resamples, rng)

    def plot(self, kind: str = "frequency", ax: Any = None, **options: Any) -> Any:
        """Draw the fit of one series.

        Parameters
        ----------
        kind : {"frequency", "density", "qq", "pp", "l_ratios", "lq_ratios"}
            What to draw.
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        **options
            Those of `lqstats.plot`.

        Returns
        -------
        matplotlib.axes.Axes

        See Also
        --------
        lqstats.plot : Several fits on the same axes.

        Examples
        --------
        >>> import lqstats
        >>> peaks = [709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830]
        >>> from matplotlib.figure import Figure
        >>> lqstats.fit("gumbel", peaks).plot("qq", Figure().subplots()).get_xlabel()
        'Fitted quantile'
        """
        from lqstats.fitting.plotting import plot

        return plot(self, kind, ax, **options)

    def to_dict(self, periods: ArrayLike = summary.PERIODS) -> dict[str, Any]:
        """The fit as plain data, ready for JSON.

        Parameters
        ----------
        periods : array_like
            Those whose levels are listed.

        Returns
        -------
        dict
            Of Python's own types. None stands for a number that is not finite.

        Examples
        --------
        >>> import lqstats
        >>> peaks = [709, 1005, 1099, 577, 727, 1789, 646, 710, 1933, 1121, 901, 1015, 1166, 830]
        >>> lqstats.fit("gumbel", peaks, "l").to_dict([100])["return_levels"]
        [{'period': 100, 'level': 2282.6...}]
        """
        return summary.as_plain_data(self, periods)

    def _table(self) -> Table:
        return summary.as_table(self, self._state.is_batch)

    def _named(self, values: Any) -> Any:
        return named_params(self._state.plan.model.parameters, values)

    def _probability(self, period: ArrayLike, blocks_per_year: float | None) -> Array:
        state = self._state
        if state.plan.transform.threshold is None:
            rate = state.blocks_per_year if blocks_per_year is None else blocks_per_year
            return exceedance_of(period, rate)
        if blocks_per_year is not None:
            raise ValueError("blocks_per_year= cannot be combined with peaks, which have a rate")
        return exceedance_of(period, state.blocks_per_year, "the mean gap between peaks")

    def _quantity(
        self,
        period: ArrayLike | None,
        blocks_per_year: float | None = None,
        fixed_rate: bool = False,
    ) -> Quantity:
        from lqstats.fitting.intervals.result import Quantity

        state = self._state
        if period is None:
            return Quantity(state.params.shape[:1], lambda params, _: params)
        probability = self._probability(period, blocks_per_year)
        levels = partial(state.levels, probability.ravel())
        if not fixed_rate:
            return Quantity(probability.shape, levels, probability.ravel())
        state.one("fixed_rate=True")
        return Quantity(probability.shape, lambda params, _: levels(params, state.factor))
