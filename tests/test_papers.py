"""The command itself runs in CI; these show that its checks can fail, and test its own parts."""

import numpy as np
import pytest
from scipy import stats

import lqstats
from benchmarks.papers import __main__ as command
from benchmarks.papers import gev, published, selection
from benchmarks.papers.ledger import Ledger
from benchmarks.papers.trials import trial
from lqstats.estimators.lq import LQSystem


@pytest.fixture
def short_gev_table(monkeypatch):
    """The ten quantiles of one parent by `wkq_raw`, simulated afresh."""
    rows = published.table("gev")
    rows = rows[(rows["table"] == 1) & (rows["n"] == 25) & (rows["quantile"] == "wkq_raw")]
    monkeypatch.setattr(published, "table", lambda _: rows)
    gev._simulation.cache_clear()
    yield rows
    gev._simulation.cache_clear()


def test_the_tables_are_whole():
    rows = published.table("gev")
    assert (len(rows), sum(map(gev._is_stable, rows))) == (256, 180)
    names = ("gumbel-surface", "gumbel-optima", "gumbel-ratios")
    assert [len(published.table(name)) for name in names] == [72, 30, 60]


def test_a_wrong_published_cell_fails_the_command_only_if_it_is_stable(short_gev_table, capsys):
    short_gev_table["rmse"][-1] *= 2
    assert command.main(["--only", "gev"]) == 0
    assert "FAILED" not in capsys.readouterr().out
    short_gev_table["rmse"][0] *= 1.1
    assert command.main(["--only", "gev"]) == 1
    assert "1 FAILED" in capsys.readouterr().out


@pytest.mark.usefixtures("short_gev_table")
def test_a_fault_in_the_library_fails_the_command(monkeypatch):
    sample = LQSystem.sample
    monkeypatch.setattr(LQSystem, "sample", lambda *arguments: 1.1 * sample(*arguments))
    assert command.main(["--only", "gev"]) == 1


def test_nan_is_within_no_tolerance():
    ledger = Ledger()
    assert ledger.within("claim", np.nan, 0.06) == "FAILED"
    assert ledger.close() == 1


def test_a_failed_fit_stops_an_experiment():
    with pytest.warns(lqstats.FitWarning), pytest.raises(RuntimeError, match="no fit"):
        trial(stats.norm(), 5, lambda x, _: np.full(len(x), np.nan), 100, 10)


def test_the_feather_river_is_skipped_aloud_only_by_default(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(command, "FEATHER", tmp_path / "absent.csv")
    assert command.main(["--only", "kappa"]) == 0
    assert "SKIPPED: the Kappa paper's Feather River" in capsys.readouterr().out.split("Summary")[1]
    with pytest.raises(SystemExit, match="2"):
        command.main(["--only", "kappa", "--feather", str(tmp_path / "absent.csv")])
    assert "cannot be read" in capsys.readouterr().err


def test_another_river_fails(big_sandy, tmp_path):
    np.savetxt(record := tmp_path / "river.csv", big_sandy, "%d")
    arguments = ["--only", "kappa", "--feather", str(record), "--figure", str(tmp_path / "a.png")]
    assert command.main(arguments) == 1


@pytest.mark.usefixtures("shared_data")
def test_the_feather_river_reproduces(tmp_path, capsys):
    assert command.main(["--only", "kappa", "--figure", str(tmp_path / "feather.png")]) == 0
    assert "All 11 checks" in capsys.readouterr().out
    assert (tmp_path / "feather.png").read_bytes().startswith(b"\x89PNG")


def test_the_selection_experiment_scores_as_compare_does():
    samples = np.sort(lqstats.gev(-0.1, 100, 30).rvs((3, 30), random_state=1))
    for x, scores in zip(samples, np.moveaxis(selection.scores(samples), -1, 0), strict=True):
        table = lqstats.compare(x, list(selection.FAMILIES), ["l"])
        for name, found in zip(selection.FAMILIES, scores.T, strict=True):
            row = table[name, "l"]
            expected = (row.return_level(100), row.scores["l_kurtosis"], row.scores["divergence"])
            assert found == pytest.approx(expected, rel=1e-4, abs=1e-4)
