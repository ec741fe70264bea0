"""Maximum likelihood with censored values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from tests.support import PAIRS, PARENTS, ideal, named


def censor(name, kind):
    """The data, and their negative log-likelihood written out."""
    dist, x = named(name), ideal(name, 120)
    low, high = np.quantile(x, [0.15, 0.9])
    edges = np.linspace(x[0] - 1, x[-1] + 1, 40)
    bins = np.column_stack([edges[np.digitize(x, edges) - 1], edges[np.digitize(x, edges)]])
    left = np.full(np.sum(x < low) * (kind in ("left", "both")), low)
    right = np.full(np.sum(x > high) * (kind in ("right", "both")), high)
    interval = bins[: len(x) * (kind == "interval")]
    exact = x[len(left) + len(interval) : len(x) - len(right)]

    def negative_log_likelihood(params):
        frozen = dist(*params)
        with np.errstate(all="ignore"):
            mass = np.log(np.diff(frozen.cdf(interval)))
        parts = (frozen.logpdf(exact), frozen.logcdf(left), frozen.logsf(right), mass)
        return np.nan_to_num(-sum(part.sum() for part in parts), nan=1e10, posinf=1e10)

    data = stats.CensoredData(exact, left=left, right=right, interval=interval)
    return data, negative_log_likelihood


@pytest.mark.parametrize("kind", ["left", "right", "both", "interval"])
@pytest.mark.parametrize("name", PARENTS)
def test_no_simplex_finds_a_better_fit(name, kind):
    data, function = censor(name, kind)
    dist = named(name)
    params = dist.fit(data)
    for start in (params, PARENTS[name]):
        found = optimize.minimize(function, start, method="Nelder-Mead", options={"maxfev": 150})
        assert function(params) <= found.fun + 1e-8
    assert dist.isf(0.1, *params) == pytest.approx(dist.isf(0.1, *PARENTS[name]), rel=0.01)


@pytest.mark.parametrize("far", [1e10, 1e20, 1e300])
@pytest.mark.parametrize("name", ["gev", "gumbel", "kappa"])
def test_a_distant_limit_is_no_limit(name, far):
    x = ideal(name, 40)
    want = named(name).fit(stats.CensoredData(x, left=[90], right=[150]))
    found = named(name).fit(stats.CensoredData(x, interval=[[-far, 90], [150, far]]))
    assert_allclose(found, want, rtol=1e-6)


def test_scipy_agrees_where_it_converges():
    data, _ = censor("gumbel", "both")
    assert_allclose(named("gumbel").fit(data), stats.gumbel_r.fit(data), rtol=1e-5)


def test_the_exponential_has_its_closed_form():
    x, limit = np.array([1.0, 2, 3, 5, 8]), 10
    data = stats.CensoredData(x, right=[limit] * 2)
    scale = named("kappa").fit(data, fh=1, fk=0, floc=0)[-1]
    assert scale == pytest.approx((x.sum() + 2 * limit) / len(x))


@pytest.mark.parametrize(("name", "method"), [pair for pair in PAIRS if pair[1] != "mle"])
def test_other_methods_point_to_ml(name, method):
    with pytest.raises(ValueError, match="method='mle'"):
        named(name).fit(censor(name, "left")[0], method=method)


def test_censoring_on_one_side_alone_is_refused():
    with pytest.raises(ValueError, match="same side"):
        named("gumbel").fit(stats.CensoredData(right=[1, 2, 3]))
