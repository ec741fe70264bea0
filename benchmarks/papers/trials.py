"""The one way in which the papers' experiments are simulated."""

import lqstats

SEED = 1


def trial(parent, n, estimators, periods, samples, **options):
    """No fit may fail, or the figures would be those of the easier samples."""
    found = lqstats.simulate(
        parent, n, estimators, periods, n_resamples=samples, rng=SEED, progress=False, **options
    )
    if found.failed.any():
        raise RuntimeError(f"{found.parent}: {found.notes[0]}")
    return found
