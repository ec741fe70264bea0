import shlex
import sys

import pytest

from tests.cli.support import BIG_SANDY


def assert_one_line(done, status, cause):
    assert (done.status, done.out) == (status, "")
    (line,) = done.err.splitlines()
    assert line.startswith("error: ")
    assert cause in line


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("fit -d gve", "use one of gev, gumbel"),
        ("fit -m best", "unknown method 'best'"),
        ("fit -m l --quick median", "--quick goes with --method lq, not --method l"),
        ("fit --quick 0.7,0.2", "from 0 to 0.5"),
        ("fit --quick fast", "trimean, gastwirth, or P,ALPHA"),
        ("fit --quantile best", "unknown quantile estimator"),
        ("fit --prior rain", "--prior takes flood"),
        ("fit --prior flood -d gumbel", "--prior acts on"),
        ("fit --fix xi=0", "has the parameters c, loc, scale"),
        ("fit --fix c=0 --fix c=1", "given twice"),
        ("fit --fix scale=-1", "--fix scale=-1 is not a valid scale"),
        ("fit -T 0.01", "has period 100"),
        ("fit -T 10,000", "leave thousands marks out"),
        ("fit -T nan", "not a number"),
        ("fit --confidence 5", "no level of confidence"),
        ("fit --interval profile", "needs --method mle"),
        ("fit --seed -1", "--seed"),
        ("fit --historic 25000", "need both --historic-threshold and --historic-years"),
        ("fit --historic-threshold 9 --historic-years 9", "marks no historic peaks"),
        ("fit --historic-threshold 9 --historic-years 9 -m l", "need --method mle"),
        ("fit --fromat csv", "--format"),
        ("compare -d gve", "unknown distribution"),
        ("compare -m l --quick fast", "unknown quick estimator"),
        ("compare --criterion best", "use one of aicc"),
        ("compare -T 1", "has period 100"),
        ("tune --step 0", "--step"),
        ("report", "--output"),
        ("fits", "No such command"),
    ],
)
def test_a_wrong_option_gets_one_line(run, command, cause):
    assert_one_line(run(*shlex.split(command), BIG_SANDY, fails=True), 2, cause)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"year,peak\n", "peaks.csv: "),
        (b"PK\x03\x04" + bytes(50), "peaks.csv: "),
        (bytes(range(256)), "peaks.csv: "),
        (b"year,peak\n1990,5\n1991,7\n", "too short"),
        (b"year,peak\n1990,5\n1991,7\n1991,8\n1992,3\n", "pass --repeated-years max for"),
        (b"year\tpeak\n1990\t1,234\n1991\t2,345\n1992\t3,100\n", "--decimal . for the first"),
    ],
)
def test_an_unusable_file_gets_one_line(run, tmp_path, content, cause):
    (path := tmp_path / "peaks.csv").write_bytes(content)
    assert_one_line(run("fit", path, fails=True), 1, cause)


def test_what_is_no_file_gets_one_line(run, tmp_path):
    assert_one_line(run("fit", tmp_path / "absent\n.csv", fails=True), 1, "absent .csv")
    assert_one_line(run("fit", tmp_path, fails=True), 1, tmp_path.name)
    assert_one_line(run("fit", BIG_SANDY, "-c", "flow", fails=True), 1, "'year', 'peak_cfs'")


@pytest.mark.parametrize("package", ["click", "rich", "jinja2", "matplotlib"])
def test_a_missing_extra_is_named(run, monkeypatch, package):
    for name in ("page", "pictures"):
        monkeypatch.delitem(sys.modules, f"lqstats.cli.views.{name}", raising=False)
    monkeypatch.setitem(sys.modules, package, None)
    done = run("report", BIG_SANDY, "-o", "-", fails=True)
    assert_one_line(done, 1, f"needs {package}: install lqstats with its 'cli' extra")


def test_an_interruption_and_a_bug_end_without_a_traceback(run, monkeypatch):
    def reading_raises(error):
        def read(*_):
            raise error

        monkeypatch.setattr("lqstats.cli.files.read_input", read)

    reading_raises(KeyboardInterrupt())
    done = run("fit", BIG_SANDY, fails=True)
    assert (done.status, done.err.strip()) == (130, "error: interrupted")
    reading_raises(KeyError("x"))
    assert_one_line(run("fit", BIG_SANDY, fails=True), 1, "unexpected KeyError")
    monkeypatch.setenv("LQSTATS_TRACEBACK", "1")
    with pytest.raises(KeyError):
        run("fit", BIG_SANDY)


@pytest.mark.parametrize(
    ("command", "name"), [("fit", "levels.xlsx"), ("compare", "a.html"), ("report", "report.PDF")]
)
def test_an_output_is_not_named_as_another_kind_of_file(run, tmp_path, command, name):
    done = run(command, BIG_SANDY, "-o", tmp_path / name, fails=True)
    assert_one_line(done, 2, name[name.index(".") :].lower())
    assert not list(tmp_path.iterdir())


def test_annual_values_are_not_taken_for_monthly_ones_in_silence(run):
    done = run("fit", BIG_SANDY, "--blocks-per-year", 12, "--interval", "none")
    assert "warning: The record has one value a year, but --blocks-per-year 12" in done.err


def test_a_year_of_undated_readings_is_doubted_even_when_quiet(run, tmp_path):
    path = tmp_path / "daily.txt"
    path.write_text("\n".join(str(10.5 + day * 37 % 101) for day in range(365)))
    assert "365 values count as 365 years" in run("fit", path, "-q", "--interval", "none").err
