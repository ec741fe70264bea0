import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lqstats
from tests.plots.drawn import line


def median_ratios(ppf):
    """LQ-skewness and kurtosis from the medians of order statistics."""
    two, three, four = (
        ppf(stats.beta.median(np.arange(1, r + 1), np.arange(r, 0, -1))) for r in (2, 3, 4)
    )
    return np.array([three @ [1, -2, 1] / 3, four @ [-1, 3, -3, 1] / 4]) / (two @ [-1, 1] / 2)


def test_l_diagram_follows_the_closed_forms(fit, big_sandy, ax):
    fit.plot("l_ratios", ax)
    t3, t4 = line(ax, "Generalised logistic")
    assert_allclose(t4, (1 + 5 * t3**2) / 6, atol=1e-7)
    t3, t4 = line(ax, "Generalised Pareto")
    assert_allclose(t4, t3 * (1 + 5 * t3) / (5 + t3), atol=1e-7)
    gumbel = [2 * np.log2(3) - 3, 16 - 10 * np.log2(3)]
    normal = [0, 30 / np.pi * np.arctan(np.sqrt(2)) - 9]
    for point, expected, curves in (
        ("Gumbel", gumbel, ["GEV"]),
        ("Normal", normal, ["Generalised normal", "Pearson III"]),
        ("Exponential", [1 / 3, 1 / 6], ["Pearson III"]),
    ):
        assert_allclose(line(ax, point).ravel(), expected, atol=1e-7)
        for t3, t4 in (line(ax, curve) for curve in curves):
            order = t3.argsort()
            assert np.interp(expected[0], t3[order], t4[order]) == pytest.approx(
                expected[1], abs=5e-4
            )
    assert_allclose(line(ax, "Record").ravel(), stats.lmoment(big_sandy, [3, 4]))


def test_lq_diagram_uses_the_chosen_estimators(big_sandy, ax):
    lqstats.plot(big_sandy, "lq_ratios", ax, quick="median", quantile="liq")
    assert_allclose(line(ax, "Gumbel").ravel(), median_ratios(stats.gumbel_r.ppf))
    sample = median_ratios(lambda u: np.quantile(big_sandy, u, method="weibull"))
    assert_allclose(line(ax, "Record").ravel(), sample)
    assert ax.get_xlabel() == "LQ-skewness (median)"


def test_every_record_of_a_network_is_in_view(big_sandy, ax):
    series = [big_sandy, -big_sandy[:20], big_sandy**6]
    records = {str(i): lqstats.Record(str(i), values) for i, values in enumerate(series)}
    t3, t4 = line(lqstats.plot(records, "l_ratios", ax), "3 records")
    assert_allclose(np.transpose([t3, t4]), [stats.lmoment(x, [3, 4]) for x in series])
    for values, (low, high) in ((t3, ax.get_xlim()), (t4, ax.get_ylim())):
        assert low < values.min() < values.max() < high


def test_a_record_too_short_is_named(big_sandy, ax):
    with pytest.raises(ValueError, match="'stub'"):
        lqstats.plot([big_sandy, lqstats.Record("stub", big_sandy[:3])], "l_ratios", ax)
