"""The quantile estimators against their definitions, and the registry."""

from functools import partial

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats
from scipy.stats import mstats

import lqstats
from tests.support import doubtful_fits, draw, numpy_weights

U = np.array([0.01, 0.2, 0.5, 0.77, 0.999])
NUMPY_METHODS = [
    *("inverted_cdf", "averaged_inverted_cdf", "closest_observation", "interpolated_inverted_cdf"),
    *("hazen", "weibull", "linear", "median_unbiased", "normal_unbiased"),
    *("lower", "higher", "midpoint", "nearest"),
]


def defined_weights(name, n, u):
    h, edges = np.sqrt(u * (1 - u) / n), np.arange(n + 1) / n
    steps = np.full(n, 1 / np.sqrt(n * (n - 1)))
    steps[[0, -1]] = (1 - (n - 2) * steps[0]) / 2
    v, beta = np.append(0, steps.cumsum()), stats.beta((n + 1) * u, (n + 1) * (1 - u))
    weights = {
        "sample": np.arange(n) == int(n * u + 1e-9),
        "kq": np.diff(stats.norm.cdf(edges, u, h)),
        "wkq": stats.norm.pdf(v[1:], u, h),
        "hdq": np.diff(beta.cdf(edges)),
        "whdq": np.diff(beta.cdf(np.append(v[:-1], 1))),
    }
    return weights["wkq"] / n if name == "wkq_raw" else weights[name] / weights[name].sum()


@pytest.mark.parametrize("n", [5, 44, 5000])
@pytest.mark.parametrize("name", ["sample", "kq", "wkq", "wkq_raw", "hdq", "whdq"])
def test_weighted_sums(name, n):
    x = draw("gev", n)
    want = [defined_weights(name, n, u) @ np.sort(x) for u in U]
    assert_allclose(lqstats.quantile(x, U, method=name), want, rtol=1e-10)


@pytest.mark.parametrize("n", [1, 10, 5000])
@pytest.mark.parametrize(("ours", "numpys"), [("liq", "weibull"), *((m, m) for m in NUMPY_METHODS)])
def test_numpys_methods(ours, numpys, n):
    x, u = draw("gev", n), [0, *U, 1]
    assert_allclose(lqstats.quantile(x, u, method=ours), np.quantile(x, u, method=numpys))


def test_harrell_davis_is_scipys(big_sandy):
    assert_allclose(lqstats.quantile(big_sandy, U, "hdq"), mstats.hdquantiles(big_sandy, U))


def test_rounding_in_u_cannot_move_the_sample_quantile():
    assert 100 * 0.29 < 29
    assert lqstats.quantile(np.arange(1, 101), 0.29, method="sample") == 30


def test_axes_and_gaps():
    data = draw("gev", (3, 20, 4))
    data[0, :5, 0] = np.nan
    found = lqstats.quantile(data, U, "linear", axis=1, nan_policy="omit")
    assert_allclose(found, np.nanquantile(data, U, axis=1))
    found = lqstats.quantile(data, U, "linear", axis=1, keepdims=True)
    assert_allclose(found, np.quantile(data, U, axis=1, keepdims=True))


@pytest.mark.parametrize("u", [-0.1, 50, np.nan, []])
def test_u_must_be_a_probability(u):
    with pytest.raises(ValueError, match="from 0 to 1"):
        lqstats.quantile([1, 2, 3], u)


def hazen_estimate(sorted_x, u):
    return np.moveaxis(np.quantile(sorted_x, u, method="hazen", axis=-1), 0, -1)


USES = {
    "quantile": lambda x, q: lqstats.quantile(x, U, q),
    "lqmoment": lambda x, q: lqstats.lqmoment(x, quantile=q),
    "gev": lambda x, q: lqstats.gev.fit(x, method="lq", quantile=q),
    "kappa": lambda x, q: lqstats.kappa.fit([x, x**2], method="lq", quantile=q, axis=1),
    "prior": lambda x, q: lqstats.gev.using(method="lq", quantile=q, prior="flood").fit(x),
    "interval": lambda x, q: lqstats.fit("gev", x, quantile=q).level_interval(100, rng=1),
    "tune": lambda x, q: lqstats.tune("gev", x, step=0.1, quantile=q).surface,
    "grid": lambda x, q: lqstats.fit_xarray("gev", xr.DataArray(x, dims="time"), quantile=q).c,
}


@doubtful_fits
@pytest.mark.parametrize("use", USES.values(), ids=USES)
@pytest.mark.parametrize("form", [{"weights": numpy_weights}, {"estimate": hazen_estimate}])
def test_a_users_estimator_works_wherever_a_built_in_one_does(use, form, big_sandy):
    lqstats.register_quantile_estimator("my_hazen", overwrite=True, **form)
    assert_allclose(use(big_sandy, "my_hazen"), use(big_sandy, "hazen"), rtol=1e-7)


@doubtful_fits
@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_registering_again_leaves_nothing_stale(use, big_sandy):
    for method in ("weibull", "linear"):
        weights = partial(numpy_weights, method=method)
        lqstats.register_quantile_estimator("changing", weights=weights, overwrite=True)
        assert_allclose(use(big_sandy, "changing"), use(big_sandy, method), rtol=1e-7)


def test_the_registry_is_guarded():
    with pytest.raises(ValueError, match="overwrite=True"):
        lqstats.register_quantile_estimator("wkq", weights=numpy_weights)
    with pytest.raises(ValueError, match="exactly one"):
        lqstats.register_quantile_estimator("neither")
    with pytest.raises(TypeError):
        lqstats.quantile_estimators["mine"] = numpy_weights


def test_weights_of_the_wrong_shape_are_refused():
    lqstats.register_quantile_estimator("flat", weights=lambda n, u: np.ones(n), overwrite=True)
    with pytest.raises(ValueError, match=r"'flat' returned shape \(3,\)"):
        lqstats.quantile([1, 2, 3], 0.5, "flat")
