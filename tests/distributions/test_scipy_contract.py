"""Ours in place of scipy's three, and inside scipy's other tools."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import optimize, stats

import lqstats
from tests.support import MAIN_METHODS, PAIRS, PARENTS, doubtful_fits, draw, ideal, named

TWINS = [
    ("gumbel_r", ()),
    *(("genextreme", (c,)) for c in (-0.2, 0.0, 0.4)),
    *(("kappa4", s) for s in ((0.0, 0.0), (0.4, 0.1), (0.4, -0.1), (-0.3, 0.2), (-0.3, -0.2))),
]


@pytest.mark.parametrize(("name", "shapes"), TWINS)
def test_the_same_values_as_scipy(name, shapes):
    ours, theirs = (getattr(module, name)(*shapes, loc=3, scale=2) for module in (lqstats, stats))
    u = np.linspace(0.001, 0.999, 31)
    x = theirs.ppf(u)
    for function in ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"):
        assert_allclose(getattr(ours, function)(x), getattr(theirs, function)(x), rtol=1e-9)
    assert_allclose([ours.ppf(u), ours.isf(u)], [x, theirs.isf(u)], rtol=1e-9)
    assert_allclose(ours.support(), theirs.support(), rtol=1e-12)
    assert_allclose(ours.rvs(5, random_state=1), theirs.rvs(5, random_state=1), rtol=1e-9)
    params = (*shapes, 3, 2)
    assert ours.dist.nnlf(params, x) == pytest.approx(theirs.dist.nnlf(params, x), rel=1e-12)
    assert (ours.dist.name, ours.dist.shapes) == (theirs.dist.name, theirs.dist.shapes)


def test_scipys_names_are_the_same_objects():
    assert lqstats.genextreme is lqstats.gev
    assert lqstats.gumbel_r is lqstats.gumbel
    assert lqstats.kappa4 is lqstats.kappa


# scipy 1.15 divides by c = 0 on a branch that it then discards.
@pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning:scipy.stats._continuous_distns")
@pytest.mark.parametrize(("name", "shapes"), TWINS[:4])
def test_moments_and_fits_agree_where_scipy_is_right(name, shapes):
    ours, theirs = getattr(lqstats, name), getattr(stats, name)
    assert_allclose(ours.stats(*shapes, moments="mvsk"), theirs.stats(*shapes, moments="mvsk"))
    assert ours.entropy(*shapes) == pytest.approx(theirs.entropy(*shapes))
    x = theirs.rvs(*shapes, size=200, random_state=2)
    assert_allclose(ours.fit(x), theirs.fit(x), atol=1e-4)
    by_moments = theirs.fit(x, *(c + 0.03 for c in shapes), loc=0, scale=1, method="MM")
    assert_allclose(ours.fit(x, method="MM"), by_moments, atol=2e-3)
    assert_allclose(ours.fit_loc_scale(x, *shapes), theirs.fit_loc_scale(x, *shapes), rtol=1e-9)


def test_fit_loc_scale_works_without_a_variance():
    x = lqstats.gev.ppf((np.arange(2000) + 0.5) / 2000, -0.8, 10, 2)
    assert_allclose(lqstats.gev.fit_loc_scale(x, -0.8), (10, 2), rtol=0.01)


@doubtful_fits
@pytest.mark.parametrize(("name", "method"), PAIRS)
def test_every_container_gives_the_same_plain_tuple(name, method):
    x = np.rint(ideal(name, 40))
    want = named(name).fit(x, method=method)
    assert type(want) is tuple
    assert all(isinstance(value, float) for value in want)
    for data in (
        x.tolist(),
        tuple(x),
        x.astype(np.int16),
        x.astype(np.uint64),
        x.astype(np.float32),
        x.astype(object),
        x.reshape(4, 5, 2),
        np.ma.masked_equal([*x, -999], -999),
        pd.Series(x, index=np.arange(40)[::-1]),
        pd.Series(x, dtype="Int64"),
        xr.DataArray(x, dims="time"),
    ):
        assert named(name).fit(data=data, method=method.upper()) == want


@pytest.mark.parametrize("optimizer", ["powell", "fmin", "fmin_bfgs", optimize.fmin])
def test_guesses_and_optimizers_reach_the_same_optimum(optimizer):
    x = draw("gev", 60)
    found = lqstats.gev.fit(x, -0.05, loc=90, scale=25, optimizer=optimizer)
    assert_allclose(found, lqstats.gev.fit(x), rtol=1e-3)


def test_a_callable_optimizer_gets_the_guesses_and_decides():
    def stay_put(function, x0, args=(), disp=0):
        return x0

    found = lqstats.gev.fit(draw("gev", 60), -0.05, loc=90, fscale=25, optimizer=stay_put)
    assert found == (-0.05, 90, 25)


@pytest.mark.parametrize(
    ("args", "options"),
    [
        ((0.1, 0.2), {}),
        ((), {"enikibeniki": 3}),
        ((), {"f1": 3}),
        ((), {"method": "shrubbery"}),
        ((), {"optimizer": "shrubbery"}),
        ((), {"fc": 0.1, "f0": 0.1}),
        ((), {"fc": 0.1, "floc": 0, "fscale": 1}),
    ],
)
def test_mistakes_raise_what_scipy_raises(args, options):
    x = draw("gev", 30)
    with pytest.raises((TypeError, ValueError)) as theirs:
        stats.genextreme.fit(x, *args, **options)
    with pytest.raises(theirs.type):
        lqstats.gev.fit(x, *args, **options)


@doubtful_fits
@pytest.mark.parametrize("name", PARENTS)
def test_scipys_tools_take_ours(name):
    dist, params, x = named(name), PARENTS[name], ideal(name, 60)
    assert stats.kstest(x, dist(*params).cdf).statistic == pytest.approx(0.5 / 60)
    slope, intercept, _ = stats.probplot(x, sparams=params[:-2], dist=dist)[1]
    assert_allclose((intercept, slope), params[-2:], rtol=0.1)

    bounds = [sorted((0.8 * value, 1.2 * value)) for value in params]

    def optimizer(*args, **kwargs):
        return optimize.differential_evolution(*args, seed=1, **kwargs)

    found = stats.fit(dist, x, bounds, optimizer=optimizer)
    assert dist.nnlf(dist.fit(x), x) - 1e-6 <= found.nllf() <= dist.nnlf(params, x)

    def level(sample):
        return dist.isf(0.1, *dist.fit(sample, method="lq"))

    low, high = stats.bootstrap((x,), level, n_resamples=40, rng=1).confidence_interval
    assert low < dist.isf(0.1, *params) < high
    assert stats.goodness_of_fit(dist, x, statistic="cvm", n_mc_samples=19, rng=1).pvalue > 0.5


@pytest.mark.parametrize("name", PARENTS)
def test_make_distribution(name):
    dist, shapes = named(name), PARENTS[name][:-2]
    names = dist.shapes.split(", ") if shapes else []
    variable = stats.make_distribution(dist)(**dict(zip(names, shapes, strict=True)))
    frozen = dist(*shapes)
    assert_allclose(
        [variable.pdf(0.7), variable.ccdf(0.7), variable.iccdf(0.01), variable.entropy()],
        [frozen.pdf(0.7), frozen.sf(0.7), frozen.isf(0.01), frozen.entropy()],
    )
    assert_allclose([variable.mean(), variable.variance()], frozen.stats())
    assert_allclose(variable.support(), frozen.support())


@doubtful_fits
@pytest.mark.parametrize("method", MAIN_METHODS)
def test_goodness_of_fit_refits_by_the_configured_method(method, big_sandy):
    dist = lqstats.gev.using(method=method)
    result = stats.goodness_of_fit(dist, big_sandy, statistic="ks", n_mc_samples=5, rng=1)
    params = lqstats.gev.fit(big_sandy, method=method)
    assert tuple(result.fit_result.params) == params
    samples = dist.rvs(*params, size=(5, 44), random_state=np.random.default_rng(1))
    refitted = [stats.kstest(x, dist.cdf, lqstats.gev.fit(x, method=method))[0] for x in samples]
    assert_allclose(result.null_distribution, refitted)
