"""A method is one class and one registration."""

import numpy as np
from numpy.testing import assert_allclose

import lqstats
from lqstats.estimators import methods
from lqstats.estimators.base import Estimate, Estimator
from lqstats.moments.rule import Nodes


class Quartiles(Estimator):
    name, title = "quartiles", "matched quartiles"

    def fit(self, model, x, fixed):
        low, high = model.quantile(Nodes.at(np.array([0.25, 0.75])))
        first, third = np.quantile(x, [0.25, 0.75], axis=1)
        scale = (third - first) / (high - low)
        return Estimate(np.array([first - scale * low, scale]), np.zeros(len(x), np.uint16))


def test_a_registered_method_has_batches_intervals_and_tests(monkeypatch, big_sandy):
    monkeypatch.setitem(methods.METHODS, "quartiles", Quartiles)
    fit = lqstats.fit("gumbel", big_sandy, "quartiles")
    assert_allclose(fit.dist.ppf([0.25, 0.75]), np.quantile(big_sandy, [0.25, 0.75]))
    batch = lqstats.gumbel.fit([big_sandy, 2 * big_sandy], method="quartiles", axis=1)
    assert_allclose(batch, np.outer(fit.params, [1, 2]))
    low, high = fit.level_interval(100, n_resamples=200, rng=1)
    assert low < fit.return_level(100) < fit.predictive_level(100) < high
    assert 0 < fit.goodness(n_resamples=99, rng=1).ks_pvalue < 1
