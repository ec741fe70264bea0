import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lqstats
from tests.cli.support import BIG_SANDY, HISTORY, levels_of

PERIODS = np.array([2, 5, 10, 25, 50, 100, 200, 500])
USGS_HEADER = "agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\n5s\t15s\t10d\t8s\t33s\n"


@pytest.fixture
def usgs_file(tmp_path, big_sandy):
    peaks = [(1897, 25000, "7"), (1919, 21000, "7"), (1927, 18500, "7")]
    peaks += [(1930 + i, value, "") for i, value in enumerate(big_sandy)]
    rows = (f"USGS\t03606500\t{year}-03-01\t{peak:.0f}\t{code}\n" for year, peak, code in peaks)
    (path := tmp_path / "peaks.rdb").write_text(USGS_HEADER + "".join(rows))
    return path


def test_the_table_says_what_was_read_and_fitted(run, big_sandy):
    done, fit = run("fit", BIG_SANDY), lqstats.fit("gev", big_sandy)
    low, high = fit.level_interval(100, rng=0)
    lines = [" ".join(line.split()) for line in done.out.splitlines()]
    assert lines[0].startswith("peak_cfs: 44 values in cfs, 1930–1973")
    assert lines[1] == "GEV by LQ-moments (trimean, wkq), status ok"
    assert lines[3].startswith("The upper tail is heavy")
    assert f"100 {fit.return_level(100):.0f} {low:.0f} {high:.0f}" in lines
    for label, options in {
        "L-moments": {"method": "l"},
        "maximum likelihood": {"method": "mle"},
        "LQ-moments with the flood prior": {"prior": "flood"},
    }.items():
        level = lqstats.fit("gev", big_sandy, **options).return_level(100)
        assert f"{label} {level:.0f} ok" in lines
    assert lines[-1].startswith("Screening found no trend, change point, serial correlation")
    assert max(map(len, done.out.splitlines())) <= 88
    assert done.err == ""


def test_json_has_the_promised_shape(run):
    (series,) = run("fit", BIG_SANDY, "--format", "json").series
    expected = {"name": "peak_cfs", "n": 44, "distribution": "gev", "method": "lq", "status": "ok"}
    assert series.items() >= (expected | {"notes": []}).items()
    assert list(series["params"]) == ["c", "loc", "scale"]
    assert {tuple(row) for row in series["return_levels"]} == {("period", "level", "low", "high")}
    assert levels_of(series, "period") == PERIODS.tolist()
    assert_allclose(levels_of(series), stats.genextreme(**series["params"]).isf(1 / PERIODS))


def test_csv_holds_the_numbers_of_json_exactly(run):
    (series,), rows = (
        run("fit", BIG_SANDY, "-f", "json").series,
        run("fit", BIG_SANDY, "-f", "csv").rows,
    )
    for key in ("period", "level", "low", "high"):
        assert [float(row[key]) for row in rows] == levels_of(series, key)
    assert float(rows[0]["param_c"]) == series["params"]["c"]


def test_port_pirie_gives_the_published_fit(run, shared_data):
    path = shared_data / "series" / "port_pirie.csv"
    (series,) = run("fit", path, "--method", "ML", "-f", "json").series
    assert_allclose(list(series["params"].values()), [0.05009, 3.87475, 0.19804], atol=5e-5)
    assert "bounded" in series["tail"]


@pytest.mark.parametrize(
    ("flags", "distribution", "options"),
    [
        ("-d gumbel -m l", "gumbel", {"method": "l"}),
        ("-d pearson3 -m l", "pearson3", {"method": "l"}),
        ("--quick gastwirth --quantile hdq", "gev", {"quick": "gastwirth", "quantile": "hdq"}),
        ("--quick 0.24,0.14", "gev", {"quick": lqstats.Quick(p=0.24, alpha=0.14)}),
        ("--prior flood -m mle", "gev", {"prior": "flood", "method": "mle"}),
        ("--prior -0.1,0.15", "gev", {"prior": stats.norm(-0.1, 0.15)}),
        ("--fix c=-0.1", "gev", {"fc": -0.1}),
        ("--blocks-per-year 12", "gev", {"blocks_per_year": 12}),
    ],
)
def test_model_options_reach_the_fit(run, big_sandy, flags, distribution, options):
    words = [*flags.split(), "-T", "10,100", "--interval", "none", "-f", "json"]
    (series,) = run("fit", BIG_SANDY, *words).series
    expected = lqstats.fit(distribution, big_sandy, **options).return_level([10, 100])
    assert_allclose(levels_of(series), expected, rtol=1e-12)
    assert levels_of(series, "low") == [None, None]


def test_interval_options_reach_the_interval(run, big_sandy):
    flags = "-T 20 -T 1000 --confidence 80% --interval bootstrap --resamples 300 --seed 7 -f json"
    (series,) = run("fit", BIG_SANDY, *flags.split()).series
    expected = lqstats.fit("gev", big_sandy).level_interval(
        [20, 1000], 0.8, method="bootstrap", n_resamples=300, rng=7
    )
    assert_allclose([levels_of(series, "low"), levels_of(series, "high")], expected, rtol=1e-12)


def test_separate_zeros_thin_the_exceedances(run, table, big_sandy):
    path = table({"dry": [*big_sandy, *[0] * 11]})
    assert "--zeros separate" in run("fit", path).err
    (series,) = run("fit", path, "--zeros", "separate", "-T", 100, "-f", "json").series
    assert series["zero_probability"] == pytest.approx(0.2)
    assert_allclose(levels_of(series), lqstats.fit("gev", big_sandy).return_level(80))


def test_historic_floods_give_scipys_censored_fit(run):
    done = run("fit", BIG_SANDY, "--historic", "25000,21000,18500", *HISTORY, "-f", "json")
    (series,), gauged = done.series, np.loadtxt(BIG_SANDY, delimiter=",", skiprows=1)[:, 1]
    data = stats.CensoredData([*gauged, 25000, 21000, 18500], left=[18000] * 37)
    expected = stats.genextreme.fit(data, -0.2, loc=4000, scale=2500)
    assert series["method"] == "mle"
    assert_allclose(list(series["params"].values()), expected, rtol=1e-4)


def test_a_files_historic_peaks_are_used_only_on_request(run, usgs_file):
    def params(*arguments):
        return run("fit", *arguments, "--interval", "none", "-f", "json").series[0]["params"]

    assert params(usgs_file) == params(BIG_SANDY)
    assert "1897 (25000)" in run("fit", usgs_file).err
    listed = params(BIG_SANDY, "--historic", "25000,21000,18500", *HISTORY)
    assert params(usgs_file, *HISTORY) == listed
    assert "3 historic floods of 18000 or more" in run("fit", usgs_file, *HISTORY).out
    short = run("fit", usgs_file, *HISTORY[:3], 20, fails=True)
    assert "it takes 33 ungauged years" in short.err


def test_a_slipped_decimal_is_warned_of_even_when_quiet(run, table, big_sandy):
    path = table({"slip": [*big_sandy, "NA", 170000]})
    loud, quiet = run("fit", path), run("fit", path, "--quiet")
    assert re.search(r"^note: Left out as .*missing.*1974", loud.err, re.MULTILINE)
    assert "note:" not in quiet.err
    assert "warning: The methods disagree widely" in quiet.err
    assert re.search(r"warning: .*170000 \(1975\) is a high outlier", quiet.err)
    assert quiet.out == loud.out
    assert "Screening warns of: high outlier. It found no trend," in loud.out
    assert "warning:" not in loud.out
    (series,) = run("fit", path, "-q", "-f", "json").series
    assert sorted(series["notes"]) == sorted(s.split(": ", 1)[1] for s in loud.err.splitlines())


def test_a_record_too_short_to_screen_is_not_called_clean(run, table, big_sandy):
    assert "was not tested" in run("fit", table({"a": big_sandy[:5]})).out


def test_advice_names_flags_and_not_python_keywords(run, table):
    done = run("fit", table({"bounded": [*np.linspace(10, 20, 30) ** 0.5, 5.5]}))
    assert "status excludes_data" in done.out
    assert "Try --prior flood or maximum likelihood (--method mle)." in done.err


def test_reading_options_reach_the_reader(run, tmp_path):
    days = np.arange("1999-10-01", "2009-10-01", dtype="datetime64[D]")
    flow = np.random.default_rng(1).lognormal(size=len(days)).round(4)
    rows = (f"{day},{value},{value / 3:.4f}\n" for day, value in zip(days, flow, strict=True))
    (path := tmp_path / "daily.csv").write_text("date,flow,stage\n" + "".join(rows))
    water_years = (days.astype("datetime64[M]") + np.timedelta64(3, "M")).astype("datetime64[Y]")
    maxima = [flow[water_years == year].max() for year in np.unique(water_years)]
    flags = "--column flow --year-start October -d gumbel -m mle -f json"
    (series,) = run("fit", path, *flags.split()).series
    assert (series["n"], series["years"]) == (10, [2000, 2009])
    assert_allclose(list(series["params"].values()), stats.gumbel_r.fit(maxima), rtol=1e-6)


def test_levels_far_from_zero_keep_their_digits(run, table, big_sandy):
    out = run("fit", table({"lake": 1000 + big_sandy / 1e4}), "-T", 100).out
    assert f" {1000 + lqstats.fit('gev', big_sandy).return_level(100) / 1e4:.3f} " in out
