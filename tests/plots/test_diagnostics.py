"""The density, Q-Q, P-P and record plots."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import lqstats
from tests.plots.drawn import gringorten, line


def test_density_over_the_histogram(fit, big_sandy, ax):
    fit.plot("density", ax, bins=8)
    heights, _ = np.histogram(big_sandy, 8, density=True)
    assert_allclose([bar.get_height() for bar in ax.patches], heights)
    at, density = line(ax, "GEV")
    assert_allclose(density, stats.genextreme.pdf(at, *fit.params))

    sd = big_sandy.std(ddof=1)
    silverman = 0.9 * min(sd, stats.iqr(big_sandy) / 1.34) * 44**-0.2
    assert_allclose(line(ax, "Kernel")[1], stats.gaussian_kde(big_sandy, silverman / sd)(at))
    filtered = line(ax, "Filtered")[1]
    assert 0.95 < integrate.trapezoid(filtered, at) <= 1
    assert not np.allclose(filtered, line(ax, "Kernel")[1], rtol=0.01, atol=0)


def test_separate_zeros_stay_out_of_the_histogram(big_sandy, ax):
    fit = lqstats.fit("gev", np.append(big_sandy, [0, 0]), zeros="separate")
    fit.plot("density", ax, kernels=False)
    assert ax.patches[0].get_x() == pytest.approx(big_sandy.min())
    assert len(ax.lines) == 1


def test_one_histogram_cannot_serve_two_records(fit, big_sandy, ax):
    with pytest.raises(ValueError, match="same values"):
        lqstats.plot([fit, lqstats.fit("gev", 2 * big_sandy)], "density", ax)


@pytest.mark.parametrize("rate", [1, 12])
def test_qq_and_pp(big_sandy, ax, rate):
    fit = lqstats.fit("gev", big_sandy, blocks_per_year=rate)
    x, frozen = np.sort(big_sandy), stats.genextreme(*fit.params)
    assert_allclose(line(fit.plot("qq", ax), "GEV"), [frozen.ppf(gringorten(44)), x])
    ax.clear()
    assert_allclose(line(fit.plot("pp", ax), "GEV"), [frozen.cdf(x), gringorten(44)])


def test_pp_counts_the_zero_years_below_every_flood(big_sandy, ax):
    fit = lqstats.fit("gev", np.append(big_sandy, np.zeros(11)), zeros="separate")
    expected = 0.2 + 0.8 * stats.genextreme.cdf(np.sort(big_sandy), *fit.params)
    assert_allclose(line(fit.plot("pp", ax), "GEV"), [expected, gringorten(55)[11:]])


def test_the_record_by_year(ax):
    values, years = np.array([5.0, 3.0, 8.0]), np.array([1950, 1951, 1960])
    lqstats.plot(lqstats.Record("a", values, years, unit="m", historic=((1900, 20.0),)), ax=ax)
    assert_allclose(line(ax, "Record"), [years, values])
    assert line(ax, "Historic").tolist() == [[1900], [20]]
    assert ax.get_ylabel() == "Maximum (m)"
