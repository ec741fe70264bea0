"""The keyword arguments of `fit`, checked once and turned into a plan."""

import os
from functools import cache, lru_cache
from numbers import Integral
from types import NoneType
from typing import Any, NamedTuple

import numpy as np

from lqstats._compat import stored
from lqstats._types import Array, Real
from lqstats.estimators import fences
from lqstats.estimators.base import Estimator
from lqstats.estimators.methods import METHODS, method_named
from lqstats.estimators.model import Fixed, Model
from lqstats.estimators.prior import prior_for
from lqstats.estimators.transform import AS_GIVEN, Transform
from lqstats.moments.quantiles import DEFAULT_QUANTILE, quantile_estimators
from lqstats.moments.series import as_numbers, check_nan_policy

# The options that every method takes.
COMMON = ("axis", "nan_policy", "minima", "winsorize", "workers", "on_failure")
_WORDS = {str, bool, NoneType}


@stored
class Plan(NamedTuple):
    model: Model
    estimator: Estimator
    # The fixed parameters as the user gave them, and with the shapes as coordinates.
    given: Fixed
    fixed: Fixed
    axis: int | None = None
    nan_policy: str = "propagate"
    transform: Transform = AS_GIVEN
    winsorize: bool = False
    workers: int = 1
    on_failure: str = "raise"

    @property
    def minima(self) -> bool:
        return self.transform.minima

    @property
    def threads(self) -> int:
        return (os.cpu_count() or 1) if self.workers == -1 else self.workers

    @property
    def least_values(self) -> int:
        least = self.estimator.least_values(self.model, self.fixed)
        return max(least, fences.SHORTEST * self.winsorize)

    def forward(self, x: Real) -> Real:
        """From the user's values to the working scale, on which the model is fitted."""
        return self.transform.forward(x)

    def backward(self, y: Real) -> Real:
        return self.transform.backward(y)

    def pulled_in(self, sorted_x: Array) -> Array:
        """Series on the working scale as the estimator sees them: winsorized, if that was asked."""
        return fences.pulled_in(sorted_x) if self.winsorize else sorted_x

    @property
    def purpose(self) -> str:
        return f"the {self.model.name} by {self.estimator.title}" + ", winsorized," * self.winsorize

    @property
    def description(self) -> str:
        subject, steps = " of minima" * self.minima, ", winsorized" * self.winsorize
        return f"{self.model.name}{subject} by {self.estimator.describe()}{steps}"

    def with_fixed(self, given: Fixed) -> "Plan":
        return self._replace(given=given, fixed=_as_coordinates(self.model, given))


def make_plan(model: Model, options: dict[str, Any], defaults: dict[str, Any]) -> Plan:
    """`defaults` fill in what `options` leave out, where the chosen method takes them."""
    for value in (*options.values(), *defaults.values()) if defaults else options.values():
        if type(value) not in _WORDS:
            return _build(model, options, defaults)
    # A name may be registered anew, so the estimator behind it is part of the key.
    name = options.get("quantile") or defaults.get("quantile") or DEFAULT_QUANTILE
    behind = quantile_estimators.get(name) or quantile_estimators.get(str(name).lower())
    return _from_words(model, tuple(options.items()), tuple(defaults.items()), behind)


@lru_cache(maxsize=128)
def _from_words(model: Model, options: Any, defaults: Any, _: object) -> Plan:
    """Checking the options would otherwise be a fifth of the time of a moment fit."""
    return _build(model, dict(options), dict(defaults))


def _build(model: Model, options: dict[str, Any], defaults: dict[str, Any]) -> Plan:
    method = method_named(options.get("method", defaults.get("method", "mle")))
    if not method.is_defined_for(model):
        usable = ", ".join(m.name for m in METHODS.values() if m.is_defined_for(model))
        raise ValueError(
            f"{method.title} is defined only for {method.limits()}; "
            f"the {model.name} can be fitted by {usable}"
        )
    spellings = fixed_spellings(model.shapes)
    values: list[Real] = [None] * (len(model.shapes) + 2)
    settings, common = {}, {}
    for source in (defaults, options):
        seen: dict[int, str] = {}
        for key, value in source.items():
            if key in method.options:
                settings[key] = value
            elif key in COMMON:
                common[key] = value
            elif (index := spellings.get(key)) is not None:
                if index in seen and value is not None:
                    raise ValueError(
                        f"fit got {seen[index]} and {key}, which fix the same parameter"
                    )
                if value is not None:
                    seen[index], values[index] = key, _fixed_value(model, index, key, value)
                elif index not in seen:
                    values[index] = None
            elif key != "method" and source is options and not _is_unset_option(key, value):
                raise TypeError(_unknown_option(key, method, model))
    given = Fixed(tuple(values[:-2]), values[-2], values[-1])
    if settings.get("prior") is not None:
        settings["prior"] = prior_for(model, settings["prior"])
    minima = as_switch("minima", common.pop("minima", False))
    transform = Transform(minima, minima and model.negates_minima, model.logarithmic)
    common |= {
        "transform": transform if any(transform) else AS_GIVEN,
        "winsorize": as_switch("winsorize", common.get("winsorize", False)),
        "workers": _as_workers(common.get("workers", 1)),
    }
    plan = Plan(model, method(**settings), given, _as_coordinates(model, given), **common)
    _check(plan)
    return plan


def as_switch(name: str, value: Any) -> bool:
    if not (value is None or isinstance(value, bool | np.bool_)):
        raise ValueError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def _as_workers(workers: Any) -> int:
    """As in scipy, −1 asks for every processor."""
    if workers is None:
        return 1
    if (
        isinstance(workers, bool)
        or not isinstance(workers, Integral)
        or not (workers == -1 or 0 < int(workers) <= 1024)
    ):
        raise ValueError(
            f"workers must be a whole number from 1 to 1024, or -1 for all; got {workers!r}"
        )
    return int(workers)


@cache
def fixed_spellings(shapes: tuple[str, ...]) -> dict[str, int]:
    keys = {key: i for i, name in enumerate(shapes) for key in (f"f{i}", f"f{name}", f"fix_{name}")}
    return {**keys, "floc": len(shapes), "fscale": len(shapes) + 1}


def _is_unset_option(key: str, value: object) -> bool:
    return value is None and any(key in method.options for method in METHODS.values())


def _unknown_option(key: str, method: type[Estimator], model: Model) -> str:
    valid = ", ".join(["method", *method.options, *fixed_spellings(model.shapes), *COMMON])
    others = " or ".join(repr(m.name) for m in METHODS.values() if key in m.options)
    hint = f" It goes with method={others}." if others else ""
    return (
        f"Unknown arguments: {key!r} is not an option of method={method.name!r}.{hint} "
        f"Valid options: {valid}"
    )


def _fixed_value(model: Model, index: int, key: str, value: Any) -> Real:
    if not isinstance(value, float):
        array = np.ma.filled(
            as_numbers(value, f"values of {key}").astype(float, copy=False), np.nan
        )
        if array.ndim:
            return np.array(array)
    value = float(value)
    if not is_valid(model, index, value):
        raise ValueError(
            f"{key}={value:g} is not a valid {model.parameters[index]} for the {model.name}"
        )
    return value


def is_valid(model: Model, index: int, value: Real) -> Real:
    if index < len(model.shapes):
        return np.isfinite(model.to_coordinate(index, value))
    return np.isfinite(value) & ((value > 0) | (index == len(model.shapes)))


def _as_coordinates(model: Model, given: Fixed) -> Fixed:
    if all(value is None for value in given.shapes):
        return given
    shapes = (v if v is None else model.to_coordinate(i, v) for i, v in enumerate(given.shapes))
    return given._replace(shapes=tuple(shapes))


def _check(plan: Plan) -> None:
    model, values = plan.model, plan.given.values
    check_nan_policy(plan.nan_policy)
    if plan.on_failure not in ("raise", "nan"):
        raise ValueError(f"unknown on_failure={plan.on_failure!r}; use 'raise' or 'nan'")
    if all(value is not None for value in values):
        raise ValueError("All parameters fixed. There is nothing to optimize.")
    if plan.estimator.prepares and (plan.minima or plan.winsorize):
        raise ValueError(
            f"{'minima' if plan.minima else 'winsorize'}=True cannot be combined with "
            f"{plan.estimator.title}, which is for floods and has its own rule for outliers; "
            "use method='mm' or 'l'"
        )
    if plan.estimator.prior is not None:
        if model.tail_shape is None:
            raise ValueError(
                f"prior= acts on a shape that sets the tail, as the GEV's c does; "
                f"the {model.name} has none"
            )
        if values[model.tail_shape] is not None:
            raise ValueError(
                f"{model.shapes[model.tail_shape]} cannot both be fixed and have a prior"
            )
