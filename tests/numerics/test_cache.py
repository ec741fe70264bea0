from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.testing import assert_allclose

import lqstats
from lqstats.numerics.cache import CACHE, ByteCache
from tests.support import doubtful_fits, draw


def test_the_least_recently_used_goes_first():
    cache, built = ByteCache(250_000), []

    def build(key):
        built.append(key)
        return np.zeros(10_000)

    for key in "abcadab":
        cache.get(key, build, key)
    assert built == list("abcdb")
    assert cache.nbytes <= 250_000


def test_a_value_larger_than_the_cache_is_not_kept():
    cache = ByteCache(1000)
    assert cache.get("large", np.zeros, 10_000).size == 10_000
    assert cache.nbytes == 0


@doubtful_fits
def test_threads_get_the_right_fits_while_the_cache_churns(monkeypatch):
    x = draw("gev", 400)

    def fit(n):
        return lqstats.gev.fit(x[:n], method="lq", quick=lqstats.Quick(0.2, 0.1 + n % 3 / 10))

    lengths = list(range(20, 400, 7)) * 2
    want = [fit(n) for n in lengths]
    for name, value in vars(ByteCache(400_000)).items():
        monkeypatch.setattr(CACHE, name, value)
    with ThreadPoolExecutor(8) as pool:
        assert_allclose(list(pool.map(fit, lengths[::-1])), want[::-1], rtol=1e-12)
    assert 0 < CACHE.nbytes <= 400_000
