import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lqstats
from tests.cli.support import BIG_SANDY, levels_of

SCIPY = {"gev": stats.genextreme, "gumbel": stats.gumbel_r}


def test_compare_ranks_by_the_criterion(run, big_sandy):
    flags = "-d gev,gumbel -m l,mle --criterion ks -T 50 -f csv"
    rows = run("compare", BIG_SANDY, *flags.split()).rows
    assert [row["rank"] for row in rows] == ["1", "2", "3", "4"]
    distances = []
    for row in rows:
        params = {key[6:]: float(v) for key, v in row.items() if key.startswith("param_") and v}
        frozen = SCIPY[row["distribution"]](**params)
        distances.append(stats.kstest(big_sandy, frozen.cdf).statistic)
        assert float(row["level_50"]) == pytest.approx(frozen.isf(0.02))
    assert_allclose([float(row["ks"]) for row in rows], distances)
    assert distances == sorted(distances)


def test_compare_prints_every_candidate_and_the_averages(run, big_sandy):
    done, found = run("compare", BIG_SANDY), lqstats.compare(big_sandy)
    lines = [line.split() for line in done.out.splitlines()]
    for row in found:
        (cells,) = (line for line in lines if line[1:3] == [row.distribution, row.method])
        assert (cells[3], cells[-1]) == (row.status, f"{row.return_level(100):.0f}")
    (average,) = (line for line in lines if line[:1] == ["Bayes"])
    assert average[1:3] == [f"{level:.0f}" for level in found.return_level([10, 100])]
    assert "gpa by l: The fit excludes" in done.err


def test_compare_gives_its_best_fit_in_the_shape_of_fit(run, big_sandy):
    flags = "-d gev -m lq --prior flood --quick median -f json"
    (series,) = run("compare", BIG_SANDY, *flags.split()).series
    fit = lqstats.fit("gev", big_sandy, prior="flood", quick="median")
    assert (series["distribution"], series["method"], series["n"]) == ("gev", "lq", 44)
    assert series["params"] == pytest.approx(fit.params._asdict())
    assert_allclose(levels_of(series), fit.return_level([10, 100]))
    assert levels_of(series, "high") == [None, None]
    assert len(series["rows"]) == 1


def test_tune_gives_a_choice_that_fit_repeats(run, big_sandy):
    (tuned,) = run("tune", BIG_SANDY, "--step", 0.05, "-f", "json").series
    quick = f"{tuned['p']},{tuned['alpha']}"
    (fitted,) = run("fit", BIG_SANDY, "--quick", quick, "-f", "json").series
    assert levels_of(tuned) == levels_of(fitted)
    x, positions = np.sort(big_sandy), (np.arange(1, 45) - 0.44) / 44.12
    errors = 1 - stats.genextreme(**tuned["params"]).ppf(positions) / x
    assert tuned["rr"] == pytest.approx(np.mean(errors**2))

    lines = [line.split() for line in run("tune", BIG_SANDY, "--step", 0.05).out.splitlines()]
    scores = {line[0]: float(line[3]) for line in lines if len(line) == 6 and line[-1] == "ok"}
    assert list(scores) == ["best", "median", "trimean", "gastwirth"]
    assert scores["best"] == pytest.approx(tuned["rr"], rel=1e-3)
    assert scores["best"] < scores["trimean"]


def test_tune_gives_the_score_that_the_kappa_paper_prints(run, shared_data):
    path = shared_data / "series" / "feather_oroville.csv"
    (row,) = run("tune", path, "-d", "kappa", "--quantile", "wkq_raw", "-f", "csv").rows
    assert f"{float(row['rr']):.4f}" == "0.0047"
