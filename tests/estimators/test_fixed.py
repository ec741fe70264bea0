"""Any subset of the parameters held fixed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lqstats
from lqstats import FitWarning, gev, invkumaraswamy, kappa
from tests.support import (
    MAIN_METHODS,
    PAIRS,
    PARENTS,
    doubtful_fits,
    draw,
    fixed_keys,
    fixed_subsets,
    ideal,
    named,
)


@doubtful_fits
@pytest.mark.parametrize(("name", "method"), PAIRS)
def test_every_subset_is_honoured_and_the_rest_recovered(name, method):
    dist, x, u = named(name), ideal(name, 1000), [0.1, 0.5, 0.9]
    for held in fixed_subsets(name):
        params = dist.fit(x, method=method, **held)
        assert held.items() <= dict(zip(fixed_keys(name), params, strict=True)).items()
        # No sample of this length has the parent's kurtosis, so product moments are tested apart.
        if method != "mm":
            assert_allclose(dist.ppf(u, *params), dist.ppf(u, *PARENTS[name]), rtol=0.05)


@doubtful_fits
@pytest.mark.parametrize("name", PARENTS)
def test_product_moments_match_one_moment_for_each_free_parameter(name):
    dist = named(name)
    x = dist.ppf((np.arange(5000) + 0.5) / 5000, *PARENTS[name])
    sample = np.array([x.mean(), x.var(), stats.skew(x), stats.kurtosis(x)])
    for held in fixed_subsets(name):
        fit = lqstats.fit(name, x, "mm", **held)
        matched = np.isclose(fit.dist.stats("mvsk"), sample, rtol=1e-7).sum()
        assert matched == len(fit.params) - len(held) or fit.status == "boundary"


@doubtful_fits
@pytest.mark.parametrize(
    ("dist", "shapes"),
    [
        (gev, (0.8,)),
        (kappa, (0.8, 0.5)),
        (kappa, (1, 0.2)),
        (kappa, (-1, -0.2)),
        (invkumaraswamy, (12, 1)),
        (invkumaraswamy, (2.2, 1800)),
    ],
)
def test_ml_is_at_least_as_likely_as_the_truth_near_a_bound(dist, shapes):
    samples = dist.rvs(*shapes, size=(60, 12), random_state=1)
    truth = dict(zip(("f0", "f1")[: len(shapes)], shapes, strict=True)) | {"floc": 0, "fscale": 1}
    for held in ({}, *({key: truth[key]} for key in truth), *all_but_one(truth)):
        params = dist.fit(samples, axis=0, **held)
        gain = dist.logpdf(samples, *params).sum(0) - dist.logpdf(samples, *shapes).sum(0)
        assert (gain > -1e-6).all(), held


def all_but_one(held):
    return [{key: value for key, value in held.items() if key != free} for free in held]


@doubtful_fits
def test_a_start_is_found_when_the_lower_bound_lies_above_a_fixed_loc():
    samples = kappa.rvs(2, 0.1, size=(60, 12), random_state=1)
    _, _, _, scale = kappa.fit(samples, method="mps", axis=0, fh=2, fk=0.1, floc=0)
    assert_allclose(scale, 1, rtol=0.1)


@pytest.mark.parametrize("method", MAIN_METHODS)
def test_scipys_three_spellings(method, big_sandy):
    fits = {gev.fit(big_sandy, method=method, **{key: -0.1}) for key in ("f0", "fc", "fix_c")}
    assert len(fits) == 1


@doubtful_fits
@pytest.mark.parametrize("method", MAIN_METHODS)
def test_special_cases_of_the_kappa_are_the_simpler_fits(method, big_sandy):
    assert_allclose(
        kappa.fit(big_sandy, method=method, fh=0)[1:], gev.fit(big_sandy, method=method)
    )
    as_gumbel = lqstats.gumbel.fit(big_sandy, method=method)
    assert_allclose(gev.fit(big_sandy, method=method, fc=0)[1:], as_gumbel)


@doubtful_fits
def test_pareto_logistic_and_exponential_have_their_closed_forms(big_sandy):
    l1, l2, t3, _ = stats.lmoment(big_sandy)
    k = (1 - 3 * t3) / (1 + t3)
    pareto = (1, k, l1 - (2 + k) * l2, (1 + k) * (2 + k) * l2)
    assert_allclose(kappa.fit(big_sandy, method="l", fh=1), pareto, rtol=1e-9)
    scale = l2 * np.sinc(t3)
    logistic = (-1, -t3, l1 + (scale - l2) / t3, scale)
    assert_allclose(kappa.fit(big_sandy, method="l", fh=-1), logistic, rtol=1e-9)
    assert_allclose(kappa.fit(big_sandy, method="l", fh=1, fk=0), (1, 0, l1 - 2 * l2, 2 * l2))
    assert_allclose(kappa.fit(big_sandy, fh=1, fk=0)[2:], stats.expon.fit(big_sandy), rtol=1e-9)


def test_a_fixed_lower_bound_equates_the_first_moments(big_sandy):
    l1, l2 = stats.lmoment(big_sandy, [1, 2])
    with pytest.warns(FitWarning, match="excludes"):
        _, k, _, scale = kappa.fit(big_sandy, method="l", fh=1, floc=0)
    assert_allclose((k, scale), (l1 / l2 - 2, (l1 / l2 - 1) * l1), rtol=1e-9)
    two = invkumaraswamy(*invkumaraswamy.fit(big_sandy, method="l", floc=0, fscale=1))
    assert_allclose(lqstats.population_lmoment(two, [1, 2]), (l1, l2), rtol=1e-9)


@pytest.mark.parametrize("method", MAIN_METHODS)
def test_the_two_parameter_model_has_no_cap_but_reports_overflow(method):
    x = invkumaraswamy.ppf((np.arange(200) + 0.5) / 200, 7, 1e28)
    a, b, _, _ = invkumaraswamy.fit(x, method=method, floc=0, fscale=1)
    assert_allclose((a, np.log(b)), (7, np.log(1e28)), rtol=0.03)
    with pytest.raises(stats.FitError, match="overflow"):
        invkumaraswamy.fit(1e6 + draw("gumbel", 50), method=method, floc=0, fscale=1)


@pytest.mark.parametrize("method", MAIN_METHODS)
def test_the_free_inverted_kumaraswamy_names_its_limit(method):
    x = gev.ppf((np.arange(60) + 0.5) / 60, 0.2, 100, 30)
    with pytest.warns(FitWarning, match="close to the Gumbel.*floc=0, fscale=1"):
        assert invkumaraswamy.fit(x, method=method)[:2] == (1e3, 1e6)


@pytest.mark.parametrize("method", ["lq", "l", "mm"])
@pytest.mark.parametrize("held", [{"floc": 800}, {"fscale": 20000}])
def test_a_fixed_value_that_misses_the_sample_warns(method, held, big_sandy):
    with pytest.warns(FitWarning, match="badly missed"):
        gev.fit(big_sandy, method=method, **held)


@pytest.mark.parametrize(("method", "c"), [("mm", -0.5), ("mm", -0.6), ("mm", -1.5), ("l", -1.5)])
def test_a_fixed_shape_without_the_moments_has_no_fit(method, c, big_sandy):
    with pytest.raises(stats.FitError, match="with the fixed parameters"):
        gev.fit(big_sandy, method=method, fc=c)


@pytest.mark.parametrize("held", [{"fscale": 0}, {"floc": np.inf}, {"fa": -1}, {"fb": np.nan}])
def test_an_invalid_fixed_value_is_refused(held, big_sandy):
    with pytest.raises(ValueError, match="not a valid"):
        invkumaraswamy.fit(big_sandy, **held)
