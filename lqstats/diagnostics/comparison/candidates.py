"""The pairs of a distribution and a method that a comparison tries."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from scipy import stats

from lqstats._types import Distribution
from lqstats.diagnostics.comparison.row import Row
from lqstats.distributions.catalogue import (
    OURS,
    SHORT_NAMES,
    as_distribution,
    model_of,
    name_of,
    plan_for,
)
from lqstats.estimators.base import Estimator
from lqstats.estimators.methods import METHODS, method_named
from lqstats.estimators.model import Fixed, Model
from lqstats.fitting.api import quiet_fit

DEFAULT_METHODS = ("lq", "l", "mle")
OPTIONS = tuple(dict.fromkeys(option for method in METHODS.values() for option in method.options))
_FOR_PEAKS = ("genpareto", "expon")
_SHORTENED = {name: short for short, name in SHORT_NAMES.items()}


class Candidate(NamedTuple):
    """`options` are the comparison's that it takes, and `held` the parameters that it adds."""

    name: str
    method: str
    dist: Distribution
    # The same for every label of one family.
    family: str
    options: dict[str, Any]
    held: dict[str, float]

    def row(self, data: Any, common: dict[str, Any]) -> Row:
        """Fitted but not yet scored; a failure becomes a row like any other."""
        try:
            fit = quiet_fit(self.dist, data, self.method, **self.options, **self.held, **common)
        except (ValueError, ArithmeticError, ImportError, stats.FitError) as error:
            return Row(self.name, self.method, "failed", str(error))
        state = fit._state
        return Row(
            self.name,
            self.method,
            fit.status,
            fit.warning,
            n_params=len(state.plan.fixed.free),
            params=state.plan.model.published(fit.params),
            dist=fit.dist,
            fit=fit,
            zero_probability=float(state.zeros / state.n) if state.separate_zeros else None,
            blocks_per_year=state.blocks_per_year,
        )


def candidates(
    distributions: Any, methods: Any, options: dict[str, Any], are_peaks: bool
) -> list[Candidate]:
    """Each pair once. A bad name or option raises here, before anything is fitted."""
    chosen = [method_named(name) for name in _listed(methods, DEFAULT_METHODS, "methods")]
    defaults = _FOR_PEAKS if are_peaks else tuple(_SHORTENED.get(name, name) for name in OURS)
    found: dict[tuple[str, str], Candidate] = {}
    for entry in _listed(distributions, defaults, "distributions"):
        dist, own = as_distribution(entry), chosen
        if model_of(dist).l_moments_only:
            # One that was asked for by name gets a row, if only to say why it failed.
            own = [m for m in chosen if m.name == "l"] or chosen[: distributions is not None]
        for method in own:
            pair = _candidate(_label(entry, dist), dist, method, options, are_peaks)
            if found.setdefault((pair.name, pair.method), pair).dist is not dist:
                raise ValueError(
                    f"two different distributions are both called {pair.name!r}; "
                    "compare them in separate calls"
                )
    return list(found.values())


def _listed(given: Any, default: tuple[str, ...], what: str) -> list[Any]:
    if given is None:
        return list(default)
    entries = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not entries:
        raise ValueError(f"{what} is empty; leave it out for {', '.join(default)}")
    return entries


def _label(entry: Any, dist: Distribution) -> str:
    """A short name stays as it was given; a family that scipy lacks always goes by one."""
    name = name_of(dist)
    is_short = isinstance(entry, str) and entry.lower() in SHORT_NAMES
    return _SHORTENED.get(name, name) if is_short or model_of(dist).l_moments_only else name


def _candidate(
    label: str, dist: Distribution, method: type[Estimator], options: dict[str, Any], peaks: bool
) -> Candidate:
    model, given = model_of(dist), plan_for(dist, {"method": "mle"}).given
    held = zip(model.parameters, given.values, strict=True)
    fixed = ", ".join(f"{key}={value:g}" for key, value in held if value is not None)
    suffix = f"({fixed})" * bool(fixed)
    family = name_of(dist) + suffix if suffix else model.same_as or name_of(dist)
    used = {key: value for key, value in options.items() if key in method.options}
    if not _takes_prior(model, given, peaks):
        used.pop("prior", None)
    if model.l_moments_only:
        used.pop("trim", None)
    if method.is_defined_for(model):
        plan_for(dist, {"method": method.name, **used})
    is_free = given.loc is None and given.scale is None and not peaks
    added = dict(model.usually_fixed) if is_free else {}
    return Candidate(label + suffix, method.name, dist, family, used, added)


def _takes_prior(model: Model, given: Fixed, are_peaks: bool) -> bool:
    """One prior serves only shapes that mean the same: the GEV's c, or for peaks the Pareto's."""
    tail = model.tail_shape
    if tail is None or given.shapes[tail] is not None or not model.takes_flood_prior:
        return False
    return are_peaks != bool(model.to_shape(tail, 1.0) == 1)
