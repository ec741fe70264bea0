"""Design floods of the Big Sandy River at Bruceton, Tennessee: four distributions, three methods.

The record holds the annual peaks of USGS station 03606500, 1930-1973, in cubic feet per second.
"""

import sys
import textwrap
import warnings
from pathlib import Path

import numpy as np

import lqstats

PERIODS = [2, 5, 10, 25, 50, 100, 200, 500]
MODELS = {
    "gev": {},
    "gumbel": {},
    "kappa": {},
    "invkumaraswamy": {"floc": 0, "fscale": 1},  # the two-parameter model
}

# Any warning is printed below, with its fit.
warnings.simplefilter("ignore", lqstats.FitWarning)
sys.stdout.reconfigure(errors="replace")
peaks = np.loadtxt(Path(__file__).with_name("big_sandy.csv"), delimiter=",", skiprows=1, usecols=1)

print(f"Big Sandy River: {len(peaks)} annual peaks, the largest {peaks.max():.0f} cfs")
for name, fixed in MODELS.items():
    fits = {method: lqstats.fit(name, peaks, method, **fixed) for method in ("lq", "l", "mle")}
    print(f"\n{name:<16}" + "".join(f"{method:>12}" for method in fits))
    for field in fits["lq"].params._fields:
        print(
            f"  {field:<14}" + "".join(f"{getattr(f.params, field):12.5g}" for f in fits.values())
        )
    for period in PERIODS:
        levels = "".join(f"{fit.return_level(period):12.0f}" for fit in fits.values())
        print(f"  {period:>3}-year flood{levels}")
    for method, fit in fits.items():
        for sentence in (fit.tail, *fit.notes):
            print(textwrap.fill(f"  {method}: {sentence}", 100, subsequent_indent="    "))
