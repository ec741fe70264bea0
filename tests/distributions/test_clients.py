"""xclim and pyextremes, unchanged, with our distributions."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import lqstats
from tests.support import PARENTS, doubtful_fits, draw, ideal, named

pytestmark = doubtful_fits
YEARS = pd.date_range("1960-01-01", periods=60, freq="YS")


def client(name):
    return pytest.importorskip(name, reason="needs the 'clients' extra")


@pytest.mark.parametrize("name", PARENTS)
@pytest.mark.parametrize(("ours", "theirs"), [("mle", "ML"), ("lq", "PWM"), ("l", "PWM")])
def test_xclim(name, ours, theirs):
    xclim = client("xclim.indices.stats")
    dist, values = named(name).using(method=ours), draw(name, (60, 3))
    data = xr.DataArray(values, {"time": YEARS}, ("time", "site"), attrs={"units": "mm"})
    direct = [named(name).fit(x, method=ours) for x in values.T]
    levels = [dist.isf(0.01, *params) for params in direct]
    params = xclim.fit(data, dist, method=theirs)
    assert_allclose(params.transpose("site", ...), direct, rtol=1e-12)
    assert_allclose(xclim.parametric_quantile(params, 0.99, dist).squeeze(), levels)
    assert_allclose(xclim.fa(data, 100, dist, method=theirs).squeeze(), levels)


@pytest.mark.filterwarnings("ignore:.*distribution is not recommended")
@pytest.mark.parametrize("name", PARENTS)
@pytest.mark.parametrize(("ours", "theirs"), [("mle", "MLE"), ("lq", "Lmoments")])
def test_pyextremes(name, ours, theirs):
    pyextremes = client("pyextremes")
    values = np.random.default_rng(0).permutation(ideal(name, 60))
    model = pyextremes.EVA.from_extremes(pd.Series(values, YEARS), block_size="365.2425D")
    model.fit_model(model=theirs, distribution=named(name).using(method=ours))
    direct = named(name).fit(values, method=ours)
    assert_allclose(list(model.model.fit_parameters.values()), direct, rtol=1e-12)
    # More than 50 samples go to a pool of processes.
    level, low, high = model.get_return_value(100, alpha=0.95, n_samples=60)
    assert level == pytest.approx(named(name).isf(0.01, *direct))
    assert low < level < high


def test_a_clients_badvalue_does_not_become_a_level():
    dist = lqstats.gev.using()
    dist.badvalue = -np.inf
    fit = lqstats.fit(dist, [np.ones(30), draw("gev", 30)], axis=1)
    assert np.isnan(fit.return_level(100)).tolist() == [True, False]
