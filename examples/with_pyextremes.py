"""pyextremes' return values by LQ-moments and by ML. Needs the `clients` extra."""

from pathlib import Path

import pandas as pd
from pyextremes import EVA

import lqstats

# pyextremes bootstraps in a pool of processes, which import this file.
if __name__ == "__main__":
    peaks = pd.read_csv(Path(__file__).with_name("big_sandy.csv"), index_col=0).squeeze()
    peaks.index = pd.to_datetime(peaks.index.astype(str), format="%Y")
    model = EVA.from_extremes(peaks.astype(float), block_size="365.2425D")

    # pyextremes' "Lmoments" calls `lmom_fit`, which on this copy fits by LQ-moments.
    for method, dist in (("Lmoments", lqstats.gev.using(method="lq")), ("MLE", lqstats.gev)):
        model.fit_model(model=method, distribution=dist)
        print(model.get_summary([10, 100], alpha=0.95, n_samples=200).round())
