import pytest
from matplotlib.figure import Figure

import lqstats


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="session")
def fit(big_sandy):
    return lqstats.fit("gev", big_sandy)
