"""The plots of `tune`, `tail_index` and `simulate`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lqstats
from tests.plots.drawn import line, texts


@pytest.fixture(scope="module")
def simulation():
    parent = lqstats.gumbel(10, 3)
    return lqstats.simulate(parent, [40, 20], ["l", "mm"], [100, 10], n_resamples=200, rng=1)


def bars(ax):
    """The points of each set of error bars, with the half-length of each bar."""
    return [
        (*points.get_xydata().T, [np.ptp(bar[:, 1]) / 2 for bar in lines[0].get_segments()])
        for points, _, lines in ax.containers
    ]


def test_the_surface_has_alpha_across_and_p_up(big_sandy, ax):
    found = lqstats.tune("gev", big_sandy, p=[0.1, 0.3], alpha=[0.1, 0.2, 0.3])
    (mesh,) = found.plot(ax).collections
    corners = mesh.get_coordinates()
    assert_allclose(corners[0, :, 0], [0.05, 0.15, 0.25, 0.35])
    assert_allclose(corners[:, 0, 1], [0, 0.2, 0.4], atol=1e-12)
    fit = lqstats.fit("gev", big_sandy, quick=lqstats.Quick(p=0.1, alpha=0.3))
    assert mesh.get_array()[0, 2] == pytest.approx(fit.goodness(n_resamples=0).rr)
    assert line(ax, "Best").ravel().tolist() == [found.quick.alpha, found.quick.p]


def test_a_grid_of_one_point_has_a_cell(big_sandy, ax):
    lqstats.plot(lqstats.tune("gev", big_sandy, p=0.25, alpha=0.25), ax=ax)
    assert np.ptp(ax.collections[0].get_coordinates(), axis=(0, 1)).all()


def test_tail_index_against_k(ax):
    # Each value is twice the next, so Hill's mean log excess is (k + 1)/2 · ln 2.
    lqstats.plot(lqstats.tail_index(2.0 ** np.arange(12)), ax=ax)
    k, hill = line(ax, "Hill")
    assert k.tolist() == list(range(1, 12))
    assert_allclose(hill, (k + 1) / 2 * np.log(2))
    assert line(ax, "Pickands")[1][0] == pytest.approx(np.log2(4 / 3))
    assert {"Pickands", "Hill", "Moment"} <= set(texts(ax))


def test_simulation_against_the_sample_size(simulation, ax):
    lqstats.plot(simulation, ax=ax, measure="bias", return_period=10)
    for name, (n, values, errors) in zip(["l", "mm"], bars(ax), strict=True):
        assert n.tolist() == [20, 40]
        assert_allclose(values, [simulation[name, size, 10]["bias"] for size in (20, 40)])
        assert_allclose(errors, [simulation[name, size, 10]["bias_se"] for size in (20, 40)])
    assert {"l", "mm", "Bias, 10-year level"} <= set(texts(ax))


def test_one_size_is_drawn_against_the_period_or_by_estimator(ax):
    names = {"$a$": "l", "b": "mm"}
    found = lqstats.simulate(lqstats.gumbel(), 20, names, [100, 10], n_resamples=200, rng=1)
    periods, values, _ = bars(found.plot(ax))[1]
    assert periods.tolist() == [10, 100]
    assert_allclose(values, [found["b", 20, period]["rmse"] for period in (10, 100)])
    ax.clear()
    ((_, values, _),) = bars(found.plot(ax, return_period=100))
    assert_allclose(values, [found[name, 20, 100]["rmse"] for name in names])
    assert set(names) <= set(texts(ax))


def test_what_was_not_simulated_is_refused(simulation, ax):
    with pytest.raises(ValueError, match="use one of 100, 10"):
        simulation.plot(ax, return_period=50)
    with pytest.raises(ValueError, match="use one of bias, rmse"):
        simulation.plot(ax, measure="mse")
