"""The figures of the papers' longer tables.

gev.csv             GEV paper, Tables 1 to 3; its bias is the true level minus the estimate
gumbel-surface.csv  Gumbel paper, Table 1, with its labels α and p exchanged
gumbel-optima.csv   Gumbel paper, Table 2
gumbel-ratios.csv   Gumbel paper, Table 3: the RMSE of WKQ over that of a rival
"""

from pathlib import Path

import numpy as np


def table(name):
    """Rows whose cells are found by the name of their column."""
    path = Path(__file__).with_name(f"{name}.csv")
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
