import sys

import pytest

from tests.cli.support import BIG_SANDY, levels_of


@pytest.fixture
def network(table, big_sandy):
    good = {f"0{i}": i * big_sandy for i in range(1, 5)}
    return table({"flat": [5] * 20, **good, "short": [1, 2], "typo": [*big_sandy, "1O0"]})


def test_bad_stations_do_not_stop_the_rest(run, network):
    done = run("fit", network, "-f", "json")
    found = {series["name"]: series for series in done.series}
    assert list(found) == ["flat", "01", "02", "03", "04", "short", "typo"]
    assert [s["status"] for s in found.values()] == ["failed", *["ok"] * 4, "failed", "failed"]
    for name, cause in {"flat": "constant", "short": "too short", "typo": "'1O0'"}.items():
        assert (found[name]["params"], found[name]["return_levels"]) == ({}, [])
        assert cause in found[name]["notes"][0]
        assert f"warning: {name}: Failed" in done.err
    assert done.err.splitlines()[-1] == "warning: 3 of 7 series failed: flat, short, typo."


def test_a_station_gives_the_same_alone_as_in_a_batch(run, network):
    among = run("fit", network, "-f", "json").series
    assert run("fit", network, "--column", "03", "-f", "json").series == [among[3]]
    (alone,) = run("fit", BIG_SANDY, "-f", "json").series
    assert among[1]["return_levels"] == alone["return_levels"]
    assert levels_of(among[3], "high") == pytest.approx([3 * v for v in levels_of(alone, "high")])


def test_many_series_get_a_line_each(run, network):
    (alone,) = run("fit", BIG_SANDY, "-T", 100, "-f", "json").series
    figures = " ".join(f"{levels_of(alone, key)[0]:.0f}" for key in ("level", "low", "high"))
    lines = [" ".join(line.split()) for line in run("fit", network).out.splitlines()]
    assert f"01 44 100 {figures} ok" in lines
    assert "flat 20 - - - - failed" in lines


@pytest.mark.parametrize("command", ["fit", "compare -d gumbel", "tune --step 0.25"])
def test_every_format_keeps_a_failed_series(run, table, big_sandy, command):
    words = [*command.split(), table({"flat": [5] * 20, "good": big_sandy})]
    assert [s["status"] for s in run(*words, "-f", "json").series] == ["failed", "ok"]
    rows = run(*words, "-f", "csv").rows
    assert {row["name"]: row["status"] for row in rows} == {"flat": "failed", "good": "ok"}
    assert "Status failed" in run(*words).out


def test_it_is_an_error_if_every_series_fails(run, table):
    done = run("fit", table({"a": [5] * 20, "b": [1, 2]}), fails=True)
    assert done.err.startswith("error: all 2 series failed. a: the series is constant")
    assert done.out == ""


def test_json_is_strict_where_a_limit_overflows(run, table, big_sandy):
    (series,) = run("fit", table({"vast": big_sandy * 1e303}), "-T", 500, "-f", "json").series
    assert levels_of(series, "high") == [None]
    assert any("unbounded" in note for note in series["notes"])


def test_progress_shows_only_on_a_terminal(run, network, monkeypatch):
    piped = run("fit", network)
    assert "Fitting" not in piped.err
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    watched = run("fit", network)
    assert "Fitting" in watched.err
    assert watched.out == piped.out
    assert "Fitting" not in run("fit", network, "--quiet").err


def test_a_lone_station_is_named_in_the_heading(run, table):
    path = table({"04031000": [520, 310, 905, 470, 660, 280, 730, 390, 1240, 555]})
    assert run("fit", path).out.startswith("04031000 peak: 10 values")
    assert "<h2>04031000 peak</h2>" in run("report", path, "-o", "-").out
    (series,) = run("fit", path, "--format", "json").series
    assert (series["name"], series["station"]) == ("peak", "04031000")
