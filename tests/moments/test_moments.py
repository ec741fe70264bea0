"""LQ- and L-moments, of samples and of distributions."""

from math import comb

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import lqstats
from lqstats import Quick
from tests.support import PARENTS, draw, named

QUICKS = [
    ("median", 0, 0.5),
    ("trimean", 0.25, 0.25),
    ("gastwirth", 0.3, 1 / 3),
    (Quick(0.5, 0.02), 0.5, 0.02),
    (Quick(0.1, 0.5), 0.1, 0.5),
]
ORDERS = range(1, 8)


def defined_lqmoment(quantile, r, p, alpha):
    def quick(a, b):
        return quantile(stats.beta.ppf([alpha, 0.5, 1 - alpha], a, b)) @ [p, 1 - 2 * p, p]

    return sum((-1) ** j * comb(r - 1, j) * quick(r - j, j + 1) for j in range(r)) / r


@pytest.mark.parametrize(("quick", "p", "alpha"), QUICKS)
def test_sample_lqmoments_of_any_order(quick, p, alpha, big_sandy):
    want = [defined_lqmoment(lambda u: np.quantile(big_sandy, u), r, p, alpha) for r in ORDERS]
    found = lqstats.lqmoment(big_sandy, list(ORDERS), quick, "linear", standardize=False)
    assert_allclose(found, want, rtol=1e-10)
    assert lqstats.lqmoment(big_sandy, 5, quick, "linear") == pytest.approx(want[4] / want[1])


@pytest.mark.parametrize(("quick", "p", "alpha"), QUICKS)
@pytest.mark.parametrize(
    "frozen", [stats.cauchy(3, 2), *(named(n)(*v) for n, v in PARENTS.items())]
)
def test_population_lqmoments_of_any_order(quick, p, alpha, frozen):
    want = [defined_lqmoment(frozen.ppf, r, p, alpha) for r in ORDERS]
    found = lqstats.population_lqmoment(frozen, list(ORDERS), quick, standardize=False)
    assert_allclose(found, want, rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize(
    "frozen",
    [
        *(named(name)(*params) for name, params in PARENTS.items()),
        lqstats.kappa(-1.5, 0.3),
        lqstats.kappa(1e-9, -1e-9),
        lqstats.kappa(2.5, 2),
        stats.gamma(2),
    ],
)
def test_population_lmoments_are_integrals_of_the_quantile_function(frozen):
    def integrand(u):
        return special.eval_sh_legendre(np.arange(10), u) * frozen.ppf(u)

    want, _ = integrate.quad_vec(integrand, 1e-300, 1 - 1e-16, epsrel=1e-10)
    for orders in (np.arange(1, 5), np.arange(1, 11)):
        found = lqstats.population_lmoment(frozen, orders, standardize=False)
        assert_allclose(found, want[orders - 1], rtol=1e-7, atol=1e-8 * want[1])


def test_the_inverted_kumaraswamys_closed_form():
    a, b = 1.6121, 210.1573
    m1, m2, m3, m4 = b * special.beta(np.arange(1, 5) * b, 1 - 1 / a)
    want = m1 - 1, 2 * m2 - m1, 6 * m3 - 6 * m2 + m1, 20 * m4 - 30 * m3 + 12 * m2 - m1
    found = lqstats.population_lmoment(lqstats.invkumaraswamy(a, b), standardize=False)
    assert_allclose(found, want, rtol=1e-9)


@pytest.mark.parametrize("frozen", [lqstats.gev(-1), lqstats.kappa(-0.5, 3), stats.cauchy()])
def test_no_mean_means_no_lmoments(frozen):
    assert np.isnan(lqstats.population_lmoment(frozen)).all()


@pytest.mark.parametrize("order", [None, 2, [3, 1]])
@pytest.mark.parametrize(
    "options", [{}, {"axis": 1}, {"axis": None}, {"axis": -1, "keepdims": True}]
)
def test_shapes_are_those_of_scipys_lmoment(order, options):
    data = draw("gev", (6, 7, 8))
    assert np.shape(lqstats.lqmoment(data, order, **options)) == np.shape(
        stats.lmoment(data, order, **options)
    )


def test_gaps():
    data = draw("gev", (30, 3))
    data[:4, 1] = np.nan
    assert np.isnan(lqstats.lqmoment(data)).all(0).tolist() == [False, True, False]
    assert_allclose(lqstats.lqmoment(data, nan_policy="omit")[:, 1], lqstats.lqmoment(data[4:, 1]))


@pytest.mark.parametrize("order", [0, -1, 1.5, []])
def test_orders_are_positive_integers(order):
    with pytest.raises(ValueError, match="order"):
        lqstats.lqmoment([1, 2, 3, 4], order)


@pytest.mark.parametrize(
    ("p", "alpha"), [(0.6, 0.2), (-0.1, 0.2), (0.2, 0), (0.2, 0.7), (np.nan, 0.2)]
)
def test_a_quick_estimator_out_of_range(p, alpha):
    with pytest.raises(ValueError, match=r"0\.5"):
        Quick(p, alpha)
