"""The table that `fit` dispatches on. A new method is one file and one entry here."""

from lqstats._registry import Registry
from lqstats.estimators.base import Estimator

METHODS: Registry[type[Estimator]] = Registry(
    "lqstats.estimators",
    lq="lq.LQMoments",
    l="lmom.LMoments",
    mle="mle.MaximumLikelihood",
    mm="mm.ProductMoments",
    ls="ls.LeastSquares",
    mps="mps.MaximumSpacing",
    entropy="entropy.MaximumEntropy",
    ema="ema.ExpectedMoments",
)


def method_named(name: object) -> type[Estimator]:
    word = name.lower() if isinstance(name, str) else ""
    if word in METHODS:
        return METHODS[word]
    for method in METHODS.values():
        if word in method.aliases:
            return method
    known = (m.name + (f" ({', '.join(m.aliases)})" if m.aliases else "") for m in METHODS.values())
    raise ValueError(f"unknown method {name!r}; use one of {', '.join(known)}")
