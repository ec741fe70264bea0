"""Every function against mpmath, wherever the problem's conditioning allows."""

from itertools import product

import mpmath as mp
import numpy as np
import pytest

import lqstats
from lqstats.distributions.kernel_derivatives import kappa_quantile_gradient
from tests.distributions.exact import InvKumaraswamy, Kappa

EPSILON = np.finfo(float).eps
PROBABILITIES = (1e-300, 1e-100, 1e-17, 1e-6, 0.03, 0.3, 0.5)
H = (-5, -1, -0.3, -1e-9, 0, 1e-300, 1e-5, 0.3, 1, 2.5)
K = (-2, -0.2, -1e-7, 0, 1e-300, 1e-12, 0.1, 1, 3)
CASES = [
    ("gumbel", (), Kappa, (0, 0)),
    *(("gev", (k,), Kappa, (0, k)) for k in K),
    *(("kappa", shapes, Kappa, shapes) for shapes in product(H, K)),
    *(
        ("invkumaraswamy", shapes, InvKumaraswamy, shapes)
        for shapes in product((0.2, 1, 4.5, 30, 1e3), (0.05, 1, 2, 1800, 1e28))
    ),
]
each_case = pytest.mark.parametrize(
    ("name", "shapes", "exact", "exact_shapes"), CASES, ids=[f"{c[0]}{c[1]}" for c in CASES]
)


def assert_accurate(got, function, arguments):
    """Within 1e-12, plus what four roundings of each argument would do."""
    arguments = [mp.mpf(float(value)) for value in arguments]
    want = function(*arguments)
    if abs(want) > 1e308:
        assert got == np.sign(want) * np.inf
        return
    allowed = 1e-12 * abs(want) + mp.mpf("1e-307")
    if abs(got - want) > allowed:
        for i, value in enumerate(arguments):
            for sign in (-4, 4):
                moved = [*arguments[:i], value * (1 + sign * mp.mpf(EPSILON)), *arguments[i + 1 :]]
                allowed += abs(function(*moved) - want) / 2
    assert abs(got - want) <= allowed, (function.__name__, arguments, got, float(want))


@each_case
@mp.workdps(50)
def test_quantiles(name, shapes, exact, exact_shapes):
    for function, u in product(("ppf", "isf"), (*PROBABILITIES, 0.9, 1 - 1e-12)):
        got = getattr(getattr(lqstats, name), function)(u, *shapes)
        assert_accurate(got, getattr(exact, function), (u, *exact_shapes))


@each_case
@mp.workdps(50)
def test_densities_and_probabilities(name, shapes, exact, exact_shapes):
    frozen = getattr(lqstats, name)(*shapes)
    lower, upper = frozen.support()
    z = np.array([*frozen.ppf(PROBABILITIES), *frozen.isf(PROBABILITIES), -30, 800, 1e10, 1e200])
    z = z[(z > lower) & (z < upper)]
    z = z[(np.minimum(z - lower, upper - z) > 1e-14 * np.abs(z))]
    assert len(z) > 4
    for function in ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"):
        for got, point in zip(getattr(frozen, function)(z), z, strict=True):
            assert_accurate(got, getattr(exact, function), (point, *exact_shapes))


@each_case
def test_ends_of_the_support(name, shapes, exact, exact_shapes):
    frozen = getattr(lqstats, name)(*shapes)
    lower, upper = frozen.support()
    assert list(frozen.ppf([0, 1])) == list(frozen.isf([1, 0])) == [lower, upper]
    assert list(frozen.cdf([-np.inf, lower, upper, np.inf])) == [0, 0, 1, 1]
    assert list(frozen.logsf([lower, upper])) == [0, -np.inf]
    assert not frozen.pdf([-np.inf, np.nextafter(lower, -np.inf), 2 * abs(upper), np.inf]).any()
    assert not np.isnan(frozen.logpdf([lower, upper])).any()


@pytest.mark.parametrize(
    ("frozen", "end", "density"),
    [
        (lqstats.kappa(1, 0.2), 0, 1),
        (lqstats.kappa(0.5, 0.2), 0, 0),
        (lqstats.kappa(2, 0.2), 0, np.inf),
        (lqstats.kappa(-2, -0.5), 0, 2**-1.5),
        (lqstats.gev(1), 1, 1),
        (lqstats.gev(0.5), 1, 0),
        (lqstats.gev(2), 1, np.inf),
        (lqstats.invkumaraswamy(3, 1), 0, 3),
        (lqstats.invkumaraswamy(3, 0.5), 0, np.inf),
        (lqstats.invkumaraswamy(3, 2), 0, 0),
    ],
)
def test_the_density_at_an_end_is_its_limit(frozen, end, density):
    assert frozen.pdf(frozen.support()[end]) == pytest.approx(density, rel=1e-12)


def orders_that_exist(name, shapes):
    if name == "invkumaraswamy":
        return [r for r in range(1, 7) if r < shapes[0]]
    h, k = shapes
    return [r for r in range(1, 7) if r * k > -1 and (h >= 0 or r * k * h > -1)]


@each_case
def test_moments(name, shapes, exact, exact_shapes):
    frozen, orders = getattr(lqstats, name)(*shapes), orders_that_exist(name, exact_shapes)
    # A shape of 1e-300 acts as zero, and would need thousands of digits.
    precise = [mp.mpf(value if abs(value) > 1e-100 else 0) for value in exact_shapes]
    with mp.workdps(250):
        for order in range(1, 7):
            if order in orders:
                want = float(exact.moment(order, *precise))
                assert frozen.moment(order) == pytest.approx(want, rel=1e-9, abs=1e-15)
            else:
                assert not np.isfinite(frozen.moment(order))
        got = np.array(frozen.stats("mvsk"))
        assert list(np.isfinite(got)) == [order in orders for order in (1, 2, 3, 4)]
        if 4 in orders:
            want = [float(value) for value in exact.stats(*precise)]
            assert got == pytest.approx(want, rel=1e-9, abs=1e-13)


@pytest.mark.parametrize(("name", "shapes", "exact", "exact_shapes"), CASES[::5])
@mp.workdps(20)
def test_entropy(name, shapes, exact, exact_shapes):
    def log_quantile_slope(u):
        if exact is Kappa:
            h, k = exact_shapes
            return (k - 1) * -Kappa.quantile(mp.log(u), h, 0) + (h - 1) * mp.log(u)
        return -exact.logpdf(exact.ppf(u, *exact_shapes), *exact_shapes)

    want = float(mp.quad(log_quantile_slope, [0, 0.5, 1]))
    assert getattr(lqstats, name).entropy(*shapes) == pytest.approx(want, rel=1e-9, abs=1e-14)


@pytest.mark.parametrize("shapes", [(0, 1), (1, -1), (np.nan, 1), (np.inf, 1)])
def test_invalid_shapes_give_nan(shapes):
    assert np.isnan(lqstats.invkumaraswamy.cdf(1, *shapes))


def test_the_inverted_kumaraswamy_is_a_kappa():
    a, b, z = 3.0, 7.0, np.array([0.3, 1, 4, 50])
    kappa = lqstats.kappa(1 / b, -1 / a, b ** (1 / a) - 1, b ** (1 / a) / a)
    assert lqstats.invkumaraswamy.sf(z, a, b) == pytest.approx(kappa.sf(z), rel=1e-12)


@pytest.mark.parametrize(("kind", "tolerance"), [(np.float64, 1e-7), (np.float32, 0.02)])
@pytest.mark.parametrize(("h", "k"), list(product((-2, 0, 0.01, 0.5, 3), (-1, -0.01, 0, 2))))
def test_the_gradient_of_the_kappas_quantile(h, k, kind, tolerance):
    log_u = np.log([0.01, 0.3, 0.7, 0.99]).astype(kind)
    found = kappa_quantile_gradient(log_u, np.array([h], float), np.array([k], float))
    for values, orders in zip(found, [(0, 0, 0), (0, 1, 0), (0, 0, 1)], strict=True):
        with mp.workdps(40):
            exact = np.array(
                [mp.diff(Kappa.quantile, (float(v), h, k), orders) for v in log_u], float
            )
        assert values.dtype == kind
        assert np.abs(values - exact).max() < tolerance * np.abs(exact).max()
