"""Shabri and Jemain, "LQ-moments: application to the extreme value type I distribution"."""

from functools import cache

import numpy as np

import lqstats
from benchmarks.papers import published
from benchmarks.papers.ledger import LISTED, section, with_error
from benchmarks.papers.trials import SEED, trial
from benchmarks.tables import print_table

SAMPLES, SEARCH_SAMPLES = 50_000, 10_000
TOLERANCE, SEARCH_TOLERANCE = 0.04, 0.01
PERIODS = (10, 100, 1000)
RIVALS = {"l": "l", "mm": {"method": "mm", "ddof": 1}, "mle": "mle"}
# At these sizes exact ML is 4 to 6% more accurate than Table 3 implies.
INEXACT_ML_SIZES = (25, 50, 75)


def reproduce(ledger):
    _surface(ledger)
    optima = _optima(ledger)
    _ratios(ledger, optima)
    _short_interpolation()


def _lq(row, **changes):
    quick = lqstats.Quick(p=float(row["p"]), alpha=float(row["alpha"]))
    return {"quantile": str(row["quantile"]), "quick": quick, **changes}


def _is_short_liq(quantile, n):
    return quantile == "liq" and n == 10


def _surface(ledger):
    rows = published.table("gumbel-surface")
    found = trial(lqstats.gumbel(), 50, dict(enumerate(map(_lq, rows))), 100, SAMPLES)
    lines = []
    for label, row in zip(found.estimators, rows, strict=True):
        cell = found[label, 50, 100]
        difference = cell["rmse"] / row["rmse"] - 1
        verdict = ledger.within("Gumbel Table 1: RMSEs", difference, TOLERANCE)
        lines.append((*row, with_error(cell, "rmse"), f"{difference:+.1%}", verdict))
    section(
        "Gumbel paper, Table 1: RMSE of the 100-year level at n = 50",
        f"{SAMPLES} samples. The printed table has the labels α and p the wrong way round.",
    )
    print_table(("quantile", "α", "p", "published", "computed", "difference", ""), lines)


def _optima(ledger):
    """Returns the RMSE at each published optimum."""
    section(
        "Gumbel paper, Table 2: the best (α, p)",
        f"Our search runs on {SEARCH_SAMPLES} samples, and both optima are then scored on the "
        f"same {SAMPLES} others.",
    )
    scores, lines = {}, []
    for row in published.table("gumbel-optima"):
        quantile, n, period = str(row["quantile"]), int(row["n"]), int(row["T"])
        ours = lqstats.optimal_quick(
            lqstats.gumbel(), n, period, quantile=quantile, n_resamples=SEARCH_SAMPLES, rng=SEED + 1
        ).quick
        estimators = {"theirs": _lq(row), "ours": _lq(row, quick=ours)}
        found = trial(lqstats.gumbel(), n, estimators, period, SAMPLES)
        cell = found["theirs", n, period]
        scores[quantile, n, period] = cell["rmse"]
        difference = cell["rmse"] / row["rmse"] - 1
        excess = found["ours", n, period]["rmse"] / cell["rmse"] - 1
        verdict = LISTED
        if not _is_short_liq(quantile, n):
            verdict = ledger.within("Gumbel Table 2: RMSEs", difference, TOLERANCE)
        search = ledger.within(
            "Gumbel Table 2: our search's excess RMSE",
            np.maximum(excess, 0),
            SEARCH_TOLERANCE,
            ".2%",
        )
        computed = (with_error(cell, "rmse"), f"{difference:+.1%}", verdict)
        lines.append((*row, *computed, ours.alpha, ours.p, f"{excess:+.2%}", search))
    header = ("quantile", "n", "T", "α", "p", "published", "computed", "difference", "")
    print_table((*header, "our α", "our p", "RMSE against theirs", ""), lines)
    return scores


@cache
def _rivals(n):
    return trial(lqstats.gumbel(), n, RIVALS, PERIODS, SAMPLES)


def _ratios(ledger, optima):
    lines = []
    for n, rival, period, printed in published.table("gumbel-ratios"):
        theirs = (
            optima["liq", n, period] if rival == "liq" else _rivals(n)[rival, n, period]["rmse"]
        )
        ratio = optima["wkq_raw", n, period] / theirs
        verdict = LISTED
        if not (_is_short_liq(rival, n) or (rival == "mle" and n in INEXACT_ML_SIZES)):
            verdict = ledger.within("Gumbel Table 3: ratios", ratio / printed - 1, TOLERANCE)
        if rival == "mle":
            ledger.check("Gumbel Table 3: ML beats LQ", ratio > 1)
        difference = f"{ratio / printed - 1:+.1%}"
        lines.append((n, rival, period, printed, f"{ratio:.3f}", difference, verdict))
    section("Gumbel paper, Table 3: RMSE of WKQ over that of each rival")
    print_table(("n", "rival", "T", "published", "computed", "difference", ""), lines)


def _interpolate_to_zero(sorted_x, u):
    """`liq` as a program would compute it that read X(0) and X(n + 1) as 0."""
    padded = np.insert(sorted_x, [0, sorted_x.shape[-1]], 0, axis=-1)
    part, whole = np.modf((sorted_x.shape[-1] + 1) * u)
    below = whole.astype(int)
    return (1 - part) * padded[..., below] + part * padded[..., below + 1]


def _short_interpolation():
    name = "liq_to_zero"
    if name not in lqstats.quantile_estimators:
        lqstats.register_quantile_estimator(name, estimate=_interpolate_to_zero)
    lines = []
    for row in published.table("gumbel-optima"):
        if _is_short_liq(row["quantile"], row["n"]):
            found = trial(lqstats.gumbel(), 10, {name: _lq(row, quantile=name)}, row["T"], SAMPLES)
            cell = found[name, 10, row["T"]]
            difference = f"{cell['rmse'] / row['rmse'] - 1:+.1%}"
            lines.append((row["T"], row["rmse"], with_error(cell, "rmse"), difference))
    section(
        "Gumbel paper: a likely cause of its liq figures at n = 10",
        "There its formula asks for X(0) and X(n + 1). Here they are read as 0.",
    )
    print_table(("T", "published", "computed", "difference"), lines)
