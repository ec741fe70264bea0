"""scipy's own distributions, through `lqstats.fit`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lqstats
from tests.support import doubtful_fits

PARENTS = {
    "pearson3": (0.9, 100, 30),
    "lognorm": (0.5, 20, 80),
    "genpareto": (0.15, 20, 40),
    "expon": (20, 40),
    "cauchy": (100, 30),
    "gamma": (4, 10, 20),
    "weibull_min": (2.2, 5, 60),
}


def ideal(name, n=400):
    return getattr(stats, name).ppf((np.arange(n) + 0.5) / n, *PARENTS[name])


@doubtful_fits
@pytest.mark.parametrize("name", PARENTS)
def test_lq_fits_match_the_moments_and_cover_the_truth(name):
    x = ideal(name)
    fit = lqstats.fit(name, x)
    count = len(fit.params)
    assert_allclose(lqstats.population_lqmoment(fit.dist)[:count], lqstats.lqmoment(x)[:count])
    low, high = fit.level_interval(20, n_resamples=99, rng=1)
    assert low < getattr(stats, name).isf(0.05, *PARENTS[name]) < high


@doubtful_fits
@pytest.mark.parametrize("name", PARENTS)
def test_ml_is_no_worse_than_scipy_started_at_the_truth(name):
    dist, x, (*shapes, loc, scale) = getattr(stats, name), ideal(name), PARENTS[name]
    theirs = dist.fit(x, *shapes, loc=loc, scale=scale)
    assert dist.nnlf(lqstats.fit(dist, x, "mle").params, x) <= dist.nnlf(theirs, x) + 1e-6


@doubtful_fits
@pytest.mark.parametrize(("name", "peer"), [("pearson3", "pe3"), ("genpareto", "gpa")])
def test_l_moments_agree_with_lmoments3(name, peer, big_sandy):
    theirs = getattr(pytest.importorskip("lmoments3.distr"), peer).lmom_fit(big_sandy)
    assert_allclose(lqstats.fit(name, big_sandy, "l").params, [*theirs.values()], rtol=1e-4)


def test_a_fixed_lower_bound_gives_the_textbook_lognormal(big_sandy):
    l1, l2 = stats.lmoment(big_sandy, [1, 2])
    s = np.sqrt(2) * stats.norm.ppf((1 + l2 / l1) / 2)
    assert_allclose(
        lqstats.fit("lognorm", big_sandy, "l", floc=0).params, (s, 0, l1 / np.exp(s**2 / 2))
    )
    logs = np.log(big_sandy)
    want = logs.std(), 0, np.exp(logs.mean())
    assert_allclose(lqstats.fit("lognorm", big_sandy, "mle", floc=0).params, want, rtol=1e-6)


def test_the_cauchy_has_no_l_moments():
    with pytest.raises(stats.FitError, match="cauchy"):
        lqstats.fit("cauchy", ideal("cauchy"), "l")


@doubtful_fits
def test_a_batch_equals_single_fits():
    data = stats.pearson3.rvs(0.9, size=(5, 40), random_state=1)
    singles = [lqstats.fit("pearson3", x).params for x in data]
    assert_allclose(np.transpose(lqstats.fit("pearson3", data, axis=1).params), singles, rtol=1e-9)


@pytest.mark.parametrize("dist", ["gve", "poisson", stats.poisson, stats.norm(), None])
def test_what_is_no_continuous_distribution_is_refused(dist, big_sandy):
    with pytest.raises((ValueError, TypeError), match="continuous"):
        lqstats.fit(dist, big_sandy)
