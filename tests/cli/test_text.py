"""Text from a file stays text."""

import pytest

import lqstats
from lqstats.cli.spelling import with_flags
from lqstats.readers.wording import option


@pytest.mark.parametrize("command", ["fit", "compare -d gumbel", "tune --step 0.25"])
def test_markup_and_escape_codes_do_not_reach_the_terminal(run, table, big_sandy, command):
    names = ["[bold red]a[/]", "[/oops]", ":smile:", "fc=1", "\x1b]0;title\x07b", "c\x9b2J\u202e"]
    done = run(*command.split(), table({name: [*big_sandy, "NA"] for name in names}))
    for text in (done.out, done.err):
        assert all(name in text for name in names[:4])
        assert text.replace("\n", "").isprintable()


@pytest.mark.parametrize("command", ["fit", "compare -d gumbel", "tune --step 0.25"])
def test_csv_holds_no_formula(run, table, big_sandy, command):
    safe = {"=1+1": "'=1+1", "+A1": "'+A1", "-A1": "'-A1", "@SUM(A1)": "'@SUM(A1)"}
    safe |= {"a;=1+1": "a;'=1+1", 'b,"c"': 'b,"c"', "d-1": "d-1"}
    words = [*command.split(), table(dict.fromkeys(safe, big_sandy - 20000))]
    rows = run(*words, "-f", "csv").rows
    assert list(dict.fromkeys(row["name"] for row in rows)) == list(safe.values())
    assert float(rows[0]["param_loc"]) < 0
    assert [series["name"] for series in run(*words, "-f", "json").series] == list(safe)


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (f"pass {option('decimal', ',')} now", "pass --decimal , now"),
        (option("day_first", False), "--no-day-first"),
        (option("missing", "n (a)"), "--missing 'n (a)'"),
        ("use method='profile' or 'bootstrap'", "use --interval profile or bootstrap"),
        ("Try method='l' or 'lq', or prior='flood'.", "Try --method l or lq, or --prior flood."),
        ("their own (zeros='separate').", "their own (--zeros separate)."),
        ("fitted with floc=0, fscale=1.", "fitted with --fix loc=0 --fix scale=1."),
    ],
)
def test_keywords_become_flags_once_and_for_all(message, expected):
    assert with_flags(message) == expected
    assert with_flags(expected) == expected


def test_a_readers_complaint_about_an_option_names_its_flag():
    with pytest.raises(lqstats.ReadError) as caught:
        lqstats.read("unopened", year_start=13)
    assert with_flags(str(caught.value)).startswith("--year-start must be a month")
