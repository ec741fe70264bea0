"""A map of the 100-year rainfall from a simulated grid. Needs the `grid` and `plot` extras.

python examples/grid_map.py [map.png]
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import lqstats

lat, lon = np.linspace(44, 50, 90), np.linspace(5, 17, 120)
mountains = np.exp(-((lat[:, None] - 46.3 - (lon - 11) / 6) ** 2) - ((lon - 11) / 4) ** 2)
usual = 35 + 50 * mountains
maxima = xr.DataArray(
    lqstats.gev.rvs(-0.1, usual, 0.3 * usual, size=(60, 90, 120), random_state=1),
    coords={
        "time": np.arange(1961, 2021),
        "lat": ("lat", lat, {"units": "°N"}),
        "lon": ("lon", lon, {"units": "°E"}),
    },
    attrs={"long_name": "daily rainfall", "units": "mm"},
).chunk({"lat": 30})

# Lazy until it is plotted, computed or written with `to_netcdf`.
fitted = lqstats.fit_xarray("gev", maxima, dim="time", return_periods=[10, 100], prior="flood")

figure, ax = plt.subplots(figsize=(7, 4), layout="constrained")
fitted.return_level.sel(return_period=100).plot(ax=ax, cmap="YlGnBu", robust=True)
ax.set_title("The 100-year level, from 60 simulated years")
path = sys.argv[1] if len(sys.argv) > 1 else "map.png"
figure.savefig(path, dpi=110)
print(f"Wrote {path}")
