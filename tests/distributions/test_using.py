"""Configured copies, and lmoments3's call."""

import copy
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lqstats
from tests.support import PARENTS, doubtful_fits, ideal, named

pytestmark = doubtful_fits
OPTIONS = {"method": "lq", "quick": lqstats.Quick(0.24, 0.14), "quantile": "hdq"}


@pytest.mark.parametrize("name", PARENTS)
def test_a_configured_copy_survives_freezing_copying_and_pickling(name):
    dist, x = named(name), ideal(name, 50)
    configured, want = dist.using(**OPTIONS), dist.fit(x, **OPTIONS)
    frozen = configured(*PARENTS[name])
    for other in (
        configured,
        frozen.dist,
        copy.copy(configured),
        copy.deepcopy(configured),
        pickle.loads(pickle.dumps(configured)),
        pickle.loads(pickle.dumps(frozen)).dist,
    ):
        assert other.fit(x) == want
        assert other.name == dist.name
    assert dist.fit(x) == dist.fit(x, method="mle") == configured.fit(x, method="mle") != want


def nearest_rank(n, u):
    return np.eye(n)[np.rint(u * (n - 1)).astype(int)]


def test_it_reaches_a_spawned_process_with_a_users_estimator_and_prior(big_sandy):
    lqstats.register_quantile_estimator("spawned", weights=nearest_rank, overwrite=True)
    dist = lqstats.gev.using(method="lq", quantile="spawned", prior=stats.norm(-0.1, 0.1))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_allclose(pool.submit(dist.fit, big_sandy).result(), dist.fit(big_sandy), rtol=1e-12)


def test_calls_and_later_copies_override_the_defaults(big_sandy):
    dist = lqstats.gev.using(method="lq", fc=-0.1)
    assert dist.fit(big_sandy)[0] == -0.1
    assert dist.fit(big_sandy, f0=-0.2)[0] == -0.2
    assert dist.using(method="l").fit(big_sandy) == lqstats.gev.fit(big_sandy, method="l", fc=-0.1)


@pytest.mark.parametrize("options", [{"method": "x"}, {"method": "lq", "quick": "x"}, {"x": 1}])
def test_a_bad_default_raises_at_once(options):
    with pytest.raises((ValueError, TypeError), match="'x'"):
        lqstats.gev.using(**options)


@pytest.mark.parametrize("name", PARENTS)
def test_lmom_fit_is_a_dict_in_scipys_order(name):
    dist, x = named(name), ideal(name)
    found = dist.lmom_fit(data=x)
    assert list(found) == [*(dist.shapes or "").replace(",", "").split(), "loc", "scale"]
    assert tuple(found.values()) == dist.fit(x, method="l")
    assert dist.using(method="mle").lmom_fit(x) == found
    assert tuple(dist.using(method="lq").lmom_fit(x).values()) == dist.fit(x, method="lq")
    assert_allclose(list(dist.lmom_fit(lmom_ratios=stats.lmoment(x)).values()), [*found.values()])


@pytest.mark.parametrize("ratios", [[1, 2], [1, -2, 0.1], [1, 2, np.nan]])
def test_unusable_ratios_are_refused(ratios):
    with pytest.raises(ValueError, match="needs 3 finite moments"):
        lqstats.gev.lmom_fit(lmom_ratios=ratios)


def test_impossible_ratios_have_no_fit():
    with pytest.raises(stats.FitError, match="No GEV"):
        lqstats.gev.lmom_fit(lmom_ratios=[1, 2, 1.5])
