"""Figures computed elsewhere: by a separate implementation, and in the literature."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lqstats
from tests.support import doubtful_fits

pytestmark = doubtful_fits
VALUES = json.loads(Path(__file__).with_name("reference.json").read_text())
BIG_SANDY, FEATHER = VALUES["big_sandy"], VALUES["feather"]
PAPERS_QUICK = lqstats.Quick(p=0.35, alpha=0.20)


@pytest.mark.parametrize(("quantile", "want"), BIG_SANDY["trimean"].items())
def test_each_quantile_estimator(quantile, want, big_sandy):
    moments = lqstats.lqmoment(big_sandy, quantile=quantile, standardize=False)
    assert_allclose(moments, want["xi"], rtol=1e-7)
    for name in ("gev", "gumbel"):
        found = getattr(lqstats, name).fit(big_sandy, method="lq", quantile=quantile)
        assert_allclose(found, want[name], rtol=1e-7)


@pytest.mark.parametrize(("quick", "want"), BIG_SANDY["wkq"].items())
def test_each_quick_estimator(quick, want, big_sandy):
    assert_allclose(lqstats.gev.fit(big_sandy, method="lq", quick=quick), want["gev"], rtol=1e-7)


def test_l_moments_and_likelihood(big_sandy):
    assert_allclose(lqstats.gev.fit(big_sandy, method="l"), BIG_SANDY["gev_l"], rtol=1e-7)
    assert_allclose(lqstats.gev.fit(big_sandy), BIG_SANDY["gev_mle"], rtol=1e-5)


@pytest.mark.parametrize(("c", "want"), VALUES["gev_trimean_eta3_by_c"].items())
def test_lq_skewness_of_the_gev(c, want):
    assert lqstats.population_lqmoment(lqstats.gev(float(c)), 3) == pytest.approx(want, rel=1e-7)


def test_feather_river_kappa(series):
    x = series("feather_oroville")
    for quantile, want in FEATHER["kappa_lq_p.35_alpha.20"].items():
        found = lqstats.kappa.fit(x, method="lq", quick=PAPERS_QUICK, quantile=quantile)
        assert_allclose(found, want, rtol=1e-7)
    assert_allclose(lqstats.kappa.fit(x, method="lq"), FEATHER["kappa_lq_trimean_wkq"], rtol=1e-7)


def test_feather_river_as_published(series):
    x = series("feather_oroville")
    by_lq = lqstats.fit("kappa", x, quick=PAPERS_QUICK, quantile="wkq_raw")
    by_l = lqstats.fit("kappa", x, "l")
    for fit, shapes, rest, rr in (
        (by_lq, (0.977, 0.246), (8702, 73990), 0.0047),
        (by_l, (0.842, 0.178), (15641.2, 68755.4), 0.0086),
    ):
        # To the last printed digit: the L-moment h is 0.84149.
        assert_allclose(fit.params[:2], shapes, atol=1e-3)
        assert_allclose(fit.params[2:], rest, rtol=5e-5)
        assert fit.goodness(n_resamples=0).rr == pytest.approx(rr, abs=5e-5)


@pytest.mark.parametrize(
    ("shapes", "levels"),
    [
        ((2.22678, 1793.4614), (78.4441, 120.6133, 165.7886, 227.2125)),
        ((1.6121, 210.1573), (110.4272, 199.6232, 309.3570, 477.5745)),
    ],
)
def test_inverted_kumaraswamy_return_levels(shapes, levels):
    found = lqstats.invkumaraswamy.isf(1 / np.array([10, 25, 50, 100]), *shapes)
    assert_allclose(found, levels, rtol=1e-4)


def test_port_pirie(series):
    """Coles (2001), whose optimiser stopped in the fifth decimal."""
    fit = lqstats.fit("gev", series("port_pirie"), "mle")
    assert_allclose(fit.params, (0.05009, 3.87475, 0.19804), atol=3e-5)
    assert_allclose(fit.standard_error(), (0.09826, 0.02793, 0.02025), atol=2e-5)


def test_oxford(series):
    found = lqstats.gev.fit(series("oxford_temperature"))
    assert_allclose(found, (0.287, 83.839, 4.260), atol=5e-4)
