"""What must hold of a fit whatever the sample."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import lqstats
from tests.support import MAIN_PAIRS, PARENTS, doubtful_fits, named

pytestmark = doubtful_fits
QUICKS = ["median", "trimean", "gastwirth", lqstats.Quick(0.35, 0.2), lqstats.Quick(0.5, 0.1)]
U = np.array([0.05, 0.5, 0.99])


@st.composite
def records(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    c, n = draw(st.floats(-0.4, 0.4)), draw(st.integers(12, 120))
    return lqstats.gev.ppf(rng.random(n), round(c, 12), 100, 30)


@pytest.mark.parametrize(("name", "method"), MAIN_PAIRS)
@settings(max_examples=25)
@given(x=records(), power=st.floats(-9, 9), datum=st.floats(-1e4, 1e4))
def test_a_fit_follows_units_and_datum(name, method, x, power, datum):
    plain = lqstats.fit(name, x, method)
    moved = lqstats.fit(name, 10**power * (x + datum), method)
    assert moved.status == plain.status
    assert_allclose(moved.dist.ppf(U) / 10**power - datum, plain.dist.ppf(U), rtol=1e-6, atol=1e-5)


@pytest.mark.parametrize(("name", "method"), MAIN_PAIRS)
@settings(max_examples=5)
@given(x=records())
def test_a_fit_ignores_order_and_leaves_the_data_alone(name, method, x):
    before = x.copy()
    assert named(name).fit(x, method=method) == named(name).fit(np.sort(x)[::-1], method=method)
    assert (x == before).all()


@pytest.mark.parametrize("name", PARENTS)
@settings(max_examples=40)
@given(
    x=records(),
    quick=st.sampled_from(QUICKS),
    quantile=st.sampled_from(["wkq", "liq", "hdq", "median_unbiased"]),
)
def test_a_solution_reproduces_the_samples_moments(name, x, quick, quantile):
    by_lq, by_l = lqstats.fit(name, x, quick=quick, quantile=quantile), lqstats.fit(name, x, "l")
    for fit, sample, population in (
        (
            by_lq,
            lqstats.lqmoment(x, None, quick, quantile),
            lqstats.population_lqmoment(by_lq.dist, None, quick),
        ),
        (by_l, stats.lmoment(x), lqstats.population_lmoment(by_l.dist)),
    ):
        matched = len(fit.params) if fit.status != "boundary" else 2
        assert_allclose(population[:matched], sample[:matched], rtol=1e-8, atol=1e-8)


SHAPES = {
    "gev": st.tuples(st.floats(-0.9, 2)),
    "gumbel": st.tuples(),
    # Clear of the fold, beyond which a second solution has the same moments.
    "kappa": st.tuples(st.floats(-0.4, 2.9), st.floats(-0.5, 1)),
    "invkumaraswamy": st.tuples(st.floats(1.5, 50), st.floats(0.4, 500)),
}


@pytest.mark.parametrize("name", PARENTS)
@settings(max_examples=40)
@given(data=st.data(), quick=st.sampled_from(QUICKS[:3]))
def test_a_distributions_own_moments_give_it_back(name, data, quick):
    params = (*data.draw(SHAPES[name]), 100, 30)
    frozen = named(name)(*params)
    for dist, moments in (
        (named(name), lqstats.population_lmoment(frozen)),
        (
            named(name).using(method="lq", quick=quick),
            lqstats.population_lqmoment(frozen, quick=quick),
        ),
    ):
        found = list(dist.lmom_fit(lmom_ratios=moments).values())
        assert_allclose(found, params, rtol=1e-6, atol=1e-7)


def test_the_printed_wkq_weights_depend_on_the_datum(big_sandy):
    c, shifted = (
        lqstats.gev.fit(big_sandy + datum, method="lq", quantile="wkq_raw")[0] for datum in (0, 1e6)
    )
    assert abs(shifted - c) > 0.5
