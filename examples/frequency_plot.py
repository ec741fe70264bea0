"""Draw the README's figure: python examples/frequency_plot.py [IMAGE]"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import lqstats

HERE = Path(__file__).parent
image = sys.argv[1] if sys.argv[1:] else HERE.parent / "docs" / "images" / "frequency.png"

peaks = lqstats.read(HERE / "big_sandy.csv")["peak_cfs"].values
fits = {
    "GEV by LQ-moments": lqstats.fit("gev", peaks),
    "GEV by LQ-moments with the flood prior": lqstats.fit("gev", peaks, prior="flood"),
}

figure = Figure((7, 4), layout="constrained")
lqstats.plot(
    list(fits.values()),
    ax=figure.subplots(),
    labels=list(fits),
    unit="ft³/s",
    title="Big Sandy River at Bruceton, Tennessee, 1930–1973",
)
figure.savefig(image, dpi=100)
