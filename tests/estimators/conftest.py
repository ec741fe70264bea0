import numpy as np
import pytest


@pytest.fixture(scope="session")
def michigan(shared_data):
    """The peaks of each station with 40 or more years."""
    table = np.genfromtxt(
        shared_data / "network" / "usgs_michigan_peaks.csv", str, delimiter=",", skip_header=1
    )
    stations = [table[table[:, 0] == name, 2].astype(float) for name in np.unique(table[:, 0])]
    long = [values for values in stations if len(values) >= 40]
    assert len(long) == 136
    return long
