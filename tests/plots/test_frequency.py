import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lqstats
from tests.plots.drawn import gringorten, line, probability_at, texts


def test_points_and_curve_stand_on_the_gumbel_variate(fit, big_sandy, ax):
    assert fit.plot(ax=ax) is ax
    variate, values = line(ax, "Record")
    assert_allclose(probability_at(variate), gringorten(44))
    assert_allclose(values, np.sort(big_sandy))
    variate, levels = line(ax, "GEV")
    assert_allclose(levels, stats.genextreme.ppf(probability_at(variate), *fit.params))


@pytest.mark.parametrize("rate", [1, 12, 0.5])
def test_ticks_give_the_return_period_in_years(big_sandy, ax, rate):
    lqstats.fit("gumbel", big_sandy, blocks_per_year=rate).plot(ax=ax)
    periods = np.array([float(label.get_text()) for label in ax.get_xticklabels()])
    assert 100 in periods
    assert_allclose(probability_at(ax.get_xticks()), 1 - 1 / (periods * rate))
    assert_allclose(probability_at(line(ax, "Record")[0]), gringorten(44))


def test_the_band_is_the_interval(fit, ax):
    fit.plot(ax=ax, confidence_level=0.8, rng=3)
    corners = ax.collections[0].get_paths()[0].vertices
    last = corners[:, 0].max()
    expected = fit.level_interval(1 / (1 - probability_at(last)), 0.8, rng=3)
    assert_allclose(np.unique(corners[corners[:, 0] == last, 1]), expected)
    assert "80% interval" in texts(ax)


def test_a_vast_band_does_not_flatten_the_record(big_sandy, ax):
    short = lqstats.fit("gev", big_sandy[:10], "l")
    short.plot(ax=ax)
    top = max(line(ax, "GEV")[1].max(), short.data.max())
    assert short.level_interval(500, rng=0).high > 3 * top
    assert top < ax.get_ylim()[1] < 2 * top


def test_historic_floods_share_the_top_of_the_scale(ax):
    # Two floods reached 100 in 5 + 15 years, so a tenth of the scale is theirs.
    historic = lqstats.Historic([150], threshold=100, years=15)
    lqstats.fit("gumbel", [30, 100, 10, 40, 20], historic=historic).plot(ax=ax)
    variate, values = line(ax, "Record")
    assert values.tolist() == [10, 20, 30, 40, 100]
    assert_allclose(probability_at(variate), [*0.9 * gringorten(4), 0.9 + 0.1 * 0.56 / 2.12])
    variate, values = line(ax, "Historic")
    assert values.tolist() == [150]
    assert_allclose(probability_at(variate), [0.9 + 0.1 * 1.56 / 2.12])


def test_separate_zeros_keep_their_ranks_and_lift_the_curve(big_sandy, ax):
    fit = lqstats.fit("gev", np.append(big_sandy, np.zeros(11)), zeros="separate")
    fit.plot(ax=ax)
    assert_allclose(probability_at(line(ax, "Record")[0]), gringorten(55))
    variate, levels = line(ax, "GEV")
    above = probability_at(variate) > 0.25
    expected = stats.genextreme.ppf((probability_at(variate[above]) - 0.2) / 0.8, *fit.params)
    assert_allclose(levels[above], expected)
    assert levels[0] == 0


def test_a_censored_record_gets_a_curve_and_no_false_points(big_sandy, ax):
    data = stats.CensoredData.right_censored(np.minimum(big_sandy, 12000), big_sandy > 12000)
    fit = lqstats.fit("gev", data)
    fit.plot(ax=ax)
    assert [curve.get_label() for curve in ax.lines] == [
        "GEV by maximum likelihood (censored record, not drawn)"
    ]
    for kind in ("qq", "pp", "density", "l_ratios"):
        with pytest.raises(ValueError, match="of the 44 values are censored"):
            fit.plot(kind, ax)


def test_overlaid_fits_show_each_record_once(fit, big_sandy, ax):
    fits = [fit, lqstats.fit("gumbel", big_sandy), lqstats.fit("gumbel", 2 * big_sandy)]
    lqstats.plot(fits, ax=ax, labels=["a", "b", "c"], confidence_level=None)
    assert [curve.get_label() for curve in ax.lines] == ["a", "b", "c", "Record 1", "Record 2"]
    assert not ax.collections


def test_a_second_plot_reuses_the_axis_and_widens_the_view(fit, big_sandy, ax):
    fit.plot(ax=ax)
    lqstats.fit("gumbel", 100 * big_sandy).plot(ax=ax)
    assert texts(ax).count("Gumbel variate") == 1
    assert ax.get_ylim()[1] > 100 * big_sandy.max()


def test_fits_with_different_block_rates_cannot_share_axes(fit, big_sandy, ax):
    monthly = lqstats.fit("gumbel", big_sandy, blocks_per_year=12)
    with pytest.raises(ValueError, match="cannot share a return-period axis"):
        lqstats.plot([fit, monthly], ax=ax)
    fit.plot(ax=ax)
    with pytest.raises(ValueError, match="cannot share a return-period axis"):
        monthly.plot(ax=ax)
