"""A batch's intervals, which come from a table: against those of its series, and by coverage."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import lqstats
from benchmarks import predictive as bench
from lqstats import FitWarning
from tests.support import doubtful_fits, draw


@doubtful_fits
@pytest.mark.parametrize("c", bench.SHAPES)
@pytest.mark.parametrize("options", [{}, {"winsorize": True}])
def test_they_cover(c, options):
    assert 0.04 < sum(bench.batch_misses(lqstats.gev(c, 100, 30), 25, 15_000, **options)) < 0.06


def test_the_exponential_has_its_exact_pivot():
    data = stats.expon.rvs(size=(12, 3), random_state=1)
    found = lqstats.fit("gpa", data, "l", axis=0, fc=0, floc=0).level_interval(100, 0.9)
    want = np.log(100) * data.sum(0) / stats.gamma.ppf([[0.95], [0.05]], 12)
    assert_allclose(found, want, rtol=0.003)


@doubtful_fits
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("gev", {}),
        ("gev", {"prior": "flood"}),
        ("gev", {"minima": True}),
        ("gev", {"zeros": "separate"}),
        ("gev", {"fscale": np.array([25.0, 30, 35])}),
        ("gev", {"fc": np.array([-0.1, 0.1, 0.1]), "method": "mm"}),
        ("gpa", {"prior": stats.norm(-0.3, 0.2), "method": "l"}),
        ("lp3", {"method": "l", "minima": True}),
    ],
)
def test_they_match_those_of_single_series(name, options):
    data = draw("gev", (25, 3))
    data[:15, 1], data[:, 2] = 0 if "zeros" in options else np.nan, np.nan
    fit = lqstats.fit(name, data, axis=0, nan_policy="omit", **options)
    found = np.array(fit.level_interval([2, 20], 0.8))
    assert np.isnan(found[..., 2]).all()
    for index in (0, 1):
        want = np.array(fit.series(index).level_interval([2, 20], 0.8, n_resamples=6000, rng=1))
        assert (np.abs(found[..., index] - want) < 0.05 * (want[1] - want[0])).all()


@doubtful_fits
def test_a_series_does_not_depend_on_its_neighbours():
    data = draw("kappa", (25, 3))
    for name in ("gev", "kappa"):
        whole, last = (
            lqstats.fit(name, part, axis=0).level_interval(100, n_resamples=99, rng=1)
            for part in (data, data[:, 2:])
        )
        assert_allclose(np.array(whole)[:, 2:], last, rtol=1e-9)


def test_series_at_odds_with_the_prior_are_counted():
    with pytest.warns(FitWarning):
        fit = lqstats.fit(
            "gev", [np.append(draw("gev", 24), 1e7), draw("gev", 25)], axis=1, prior="flood"
        )
    with pytest.warns(FitWarning, match="1 series are at odds with the flood prior"):
        assert fit.level_interval(100).status == "doubtful"


@doubtful_fits
def test_the_kappa_keeps_its_released_limits(big_sandy):
    """A third of the replicates lie on the fold or at a limit of the search."""
    found = lqstats.fit("kappa", big_sandy).level_interval(100, n_resamples=500, rng=1)
    assert_allclose(found, [13681.1519, 71035.7724], rtol=1e-6)


@doubtful_fits
@pytest.mark.parametrize(
    ("x", "seed", "released"),
    [
        ([149.5, 150.1, 112.6, 93.3, 69.5, 101.3, 103.3, 68.0], 186, [145.626224, 36694.8346]),
        (
            [87.3, 86.3, 68.6, 87.6, 120.9, 170.6, 98.5, 99.9, 104.0, 130.0, 145.8, 196.9],
            200,
            [176.932283, 380967.721],
        ),
    ],
)
def test_so_does_a_record_whose_replicates_reach_extreme_shapes(x, seed, released):
    assert_allclose(lqstats.fit("kappa", x).level_interval(500, rng=seed), released, rtol=1e-6)


def test_an_uncertain_share_of_zeros_widens_the_interval():
    x = np.append(np.zeros(26), draw("gumbel", 24))
    low, high = lqstats.fit("gumbel", x, zeros="separate").level_interval(2, rng=1)
    assert low == 0
    assert np.quantile(x[26:], 0.05) < high < np.median(x[26:])


def test_a_degenerate_record_gets_a_true_message():
    with pytest.warns(FitWarning, match="Ties dominate"):
        fit = lqstats.fit("gev", [10] * 39 + [50])
    with pytest.warns(FitWarning, match="99 of 99 replicates .* so the result is NaN.* tied"):
        found = fit.level_interval(100, n_resamples=99, rng=1)
    assert (found.status, found.to_dict()["high"]) == ("failed", None)


@doubtful_fits
def test_loc_alone_needs_no_spread():
    fit = lqstats.fit("norm", [1, 1, 1, 1], "l", fscale=2)
    assert_array_equal(np.round(fit.params, 12), [1, 2])
    assert_allclose(fit.level_interval(2, n_resamples=20_000, rng=1), [-0.96, 2.96], atol=0.05)


@pytest.mark.parametrize("count", [-1, 0, 10**13, 99.5, True])
def test_bad_counts(count, big_sandy):
    with pytest.raises(ValueError, match="n_resamples must be a whole number from 1 to"):
        lqstats.fit("gev", big_sandy).level_interval(100, n_resamples=count)


def test_an_interval_shows_in_a_notebook(big_sandy):
    found = lqstats.fit("gumbel", big_sandy, "mle").parameter_interval()
    assert f"<td>scale</td><td>{found.low.scale:.0f}</td>" in found._repr_html_()
    assert found.to_dict()["high"] == found.high._asdict()
