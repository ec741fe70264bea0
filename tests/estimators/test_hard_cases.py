"""Inputs on which other tools fail, each tried on every distribution and method it bears on."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx  # noqa: PT013
from scipy import stats

import lqstats
from lqstats import FitWarning, gev, gumbel, kappa
from tests.support import PAIRS, PARENTS, doubtful_fits, named, numbers

PEAKS = numbers(
    "709 1005 1099 577 727 1789 646 710 1933 1121 901 1015 1166 830 718 1348 1175 1016 1405 1049"
)
TIED = numbers("34 34 34 34 34 34 39 39 42 44 54 55 76 77")
BOUNDED = numbers("35.1 37.8 46.3 48.5 51.0 51.8 59.6 59.7 62.7")
SKEWED = numbers("1.09 1.49 1.5 1.54 1.98 2.17 2.41 2.63 2.74 2.84 3.1 3.2 3.23 3.96 4.36 9.68")
EXCLUDED = numbers("21.7 26.8 27.9 31.1 31.4 32.6 33.5 34.1 34.6 34.8 35.6 39.5")
PEAKED = numbers("12 28 30 31 32 33 34 35 37 40 44 95")
BIMODAL = numbers("10 10 11 11 12 12 13 48 49 49 50 50 51 52")
every_pair = pytest.mark.parametrize(("name", "method"), PAIRS)


def test_ml_finds_the_optimum():
    assert gev.fit(PEAKS) == approx((-0.107672, 873.356, 251.403), rel=5e-6)


@doubtful_fits
@every_pair
@pytest.mark.parametrize(
    ("unit", "datum"), [(1e-8, 0), (1e8, 0), (1, 1e6), (1e-150, 0), (1e150, 0)]
)
def test_units_and_datum(name, method, unit, datum):
    *shapes, loc, scale = named(name).fit(PEAKS, method=method)
    *moved, new_loc, new_scale = named(name).fit(unit * PEAKS + datum, method=method)
    assert moved == approx(shapes, rel=1e-6, abs=1e-6)
    assert ((new_loc - datum) / unit, new_scale / unit) == approx((loc, scale), rel=1e-6)


@doubtful_fits
@every_pair
def test_a_poor_guess_does_no_harm(name, method):
    dist = named(name)
    guessed = dist.fit(PEAKS, *[1] * dist.numargs, loc=0, scale=1, method=method)
    assert guessed == dist.fit(PEAKS, method=method)


def test_tied_minima():
    with pytest.warns(FitWarning, match="Ties.*34, occurs 6 times"):
        assert gev.fit(TIED)[0] >= -1
    assert gev.fit(TIED, method="l") == approx((-0.419631, 36.9121, 6.33180), rel=2e-6)


@pytest.mark.parametrize("name", ["kappa", "invkumaraswamy"])
def test_tied_minima_in_the_other_likelihoods(name):
    with pytest.warns(FitWarning, match="Ties"):
        params = named(name).fit(TIED)
    assert np.isfinite(named(name).nnlf(params, TIED))


def test_ml_stops_at_c_of_one():
    with pytest.warns(FitWarning, match="no regular maximum"):
        params = gev.fit(BOUNDED)
    # At c = 1 the GEV is a reversed exponential.
    assert params == approx((1, BOUNDED.mean(), BOUNDED.max() - BOUNDED.mean()))
    assert gev.fit(BOUNDED, method="l") == approx((0.482075, 47.6802, 10.9636), rel=5e-6)


def test_product_moments_find_a_solution_that_exists():
    assert gev.fit(SKEWED, method="mm") == approx((-0.143471, 2.106872, 1.198259), abs=1e-6)


def test_a_fit_that_excludes_an_observation():
    with pytest.warns(FitWarning, match="bound 39.10 is below the maximum 39.5.*prior.*mle"):
        assert gev.fit(EXCLUDED, method="l") == approx((0.670041, 31.2031, 5.29105), rel=2e-6)


def test_kappa_ratios_out_of_reach():
    with pytest.warns(FitWarning, match=r"t4 = 0\.648 against a reachable 0\.\d{3}"):
        params = kappa.fit(PEAKED, method="l")
    assert_allclose(lqstats.population_lmoment(kappa(*params))[:3], stats.lmoment(PEAKED)[:3])


def test_kappa_ratios_below_reach():
    with pytest.warns(FitWarning, match="boundary"):
        fit = lqstats.fit("kappa", BIMODAL, "l")
    assert fit.status == "boundary"
    assert fit.return_level(100) == approx(55, abs=1)


@doubtful_fits
@every_pair
@pytest.mark.parametrize("x", [TIED, BOUNDED, SKEWED, EXCLUDED, PEAKED, BIMODAL])
def test_no_exclusion_goes_unreported(name, method, x):
    fit = lqstats.fit(name, x, method)
    lower, upper = fit.dist.support()
    assert ("excludes an observation" in fit.warning) == (lower > x[0] or upper < x[-1])
    assert (fit.status == "ok") == (not fit.warning)


@every_pair
@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (np.ones(20), "constant"),
        ([], "too short"),
        ([1.0], "too short"),
        ([*PEAKS, np.nan], "1 of 21 are NaN.*nan_policy"),
        ([*PEAKS, None], "NaN"),
        ([*PEAKS, -np.inf], "infinite"),
        (["1", "2", "3", "4", "5"], "not text"),
        (PEAKS + 1j, "complex"),
        (PEAKS > 1000, "booleans"),
        ([[1, 2, 3], [4, 5]], "regular array"),
    ],
)
def test_unusable_data(name, method, data, cause):
    with pytest.raises(ValueError, match=cause):
        named(name).fit(data, method=method)


def test_the_shortest_sample_with_gaps():
    x = [3, np.nan, 1, np.nan]
    assert gumbel.fit(x, method="l", nan_policy="omit") == approx((1.167254, 1.442695), abs=1e-6)
    with pytest.raises(ValueError, match="NaN"):
        gumbel.fit(x, method="l")


@pytest.mark.parametrize("name", PARENTS)
@pytest.mark.parametrize(
    ("options", "listed"),
    [
        ({"method": "lmoments!"}, "lq, l .*mle"),
        ({"method": "lq", "quick": "mean"}, "trimean"),
        ({"method": "lq", "quantile": "best"}, "wkq_raw"),
        ({"method": "l", "quick": "median"}, "goes with method='lq'"),
        ({"method": "ls", "form": "log"}, "probability"),
        ({"method": "ls", "plotting_position": "mine"}, "gringorten"),
        ({"nan_policy": "drop"}, "omit"),
        ({"prior": "rain"}, "flood"),
    ],
)
def test_an_unknown_option_lists_the_valid_ones(name, options, listed):
    with pytest.raises((ValueError, TypeError), match=listed):
        named(name).fit(PEAKS, **options)


def test_moments_that_exist_and_that_do_not():
    want = (0.1935229202, 2.0659533929, -0.0440889158)
    assert kappa.stats(-0.5, 0.1, moments="mvs") == approx(want, abs=1e-10)
    assert kappa.mean(0.3, -0.7) == approx(2.9841749094, abs=1e-10)
    assert not np.isfinite(kappa.stats(-0.5, 3, moments="mvsk")).any()


def test_shapes_near_zero():
    assert gev.stats(1e-7, moments="vs") == approx((1.6449336365, 1.1395465027), abs=1e-10)
    found = kappa.ppf(0.99, [1e-300, 0.3], [0.1, 1e-300])
    assert found == approx((3.6872577487, 4.6016563984), abs=1e-10)


def test_far_tails():
    assert kappa.isf(1e-20, 0.3, -0.1) == approx(990, rel=1e-12)
    assert kappa.logsf(1e10, 1, -0.01) == approx(-1842.0680754, abs=1e-7)
    assert gumbel.logsf(800) == -800


def test_entropy_and_integer_shapes():
    assert kappa.entropy([0.3, 0], [1e-12, 10]) == approx((1.4197805091, -4.1949409841), abs=1e-10)
    assert kappa.cdf(0.25, 1, 2) == approx(0.2928932188, abs=1e-10)
    assert lqstats.invkumaraswamy.cdf(1, 2, 3) == approx(27 / 64)
