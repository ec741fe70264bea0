"""The options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from lqstats.cli import values

Command = TypeVar("Command", bound=Callable[..., Any])


class Option(click.Option):
    """An option that `--help` lists under a heading."""

    def __init__(self, *flags: str, section: str = "Options", **settings: Any) -> None:
        super().__init__(flags, **settings)
        self.section = section


class SectionedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (entry := option.get_help_record(ctx)):
                sections.setdefault(getattr(option, "section", "Output"), []).append(entry)
        for heading, entries in sections.items():
            with formatter.section(heading):
                formatter.write_dl(entries)


def command(
    examples: str, *options: click.Option
) -> Callable[[Callable[..., None]], click.Command]:
    """Make a command that takes a file, `options`, and those of reading and of output."""
    # Not `click.Path`, which would only repeat, less exactly, what opening the file says.
    params = [click.Argument(["file"]), *options, *READING, QUIET]
    return click.command(cls=SectionedCommand, params=params, epilog=f"\b\nExamples:{examples}")


def _section(heading: str) -> Callable[..., Option]:
    return lambda *flags, **settings: Option(*flags, section=heading, **settings)


model, levels = _section("Model"), _section("Return levels")
history, reading, output = _section("Historic floods"), _section("Reading"), _section("Output")


def _one_of(*choices: str) -> click.Choice[str]:
    return click.Choice(choices, case_sensitive=False)


def several(kind: Callable[[str], tuple[Any, ...]]) -> dict[str, Any]:
    return {"type": kind, "multiple": True, "callback": values.joined}


def periods(default: str) -> Option:
    """The default is only shown: the library's own is used where the option is not given."""
    text = f"Return periods.  [default: {default}]"
    return levels("--periods", "-T", **several(values.numbers), metavar="YEARS,...", help=text)


DISTRIBUTION = model(
    "--distribution",
    "-d",
    default="gev",
    metavar="NAME",
    help="gev, gumbel, kappa, invkumaraswamy, or any of scipy.stats, such as pearson3.",
)
QUANTILE = model(
    "--quantile",
    metavar="NAME",
    help="LQ's sample quantile estimator: wkq (the default), wkq_raw, kq, hdq, whdq, liq, sample.",
)
FIX = model(
    "--fix",
    type=values.assignment,
    multiple=True,
    metavar="NAME=VALUE",
    help="Hold a parameter, as in loc=0. May be repeated.",
)
QUICK = model(
    "--quick",
    type=values.name_or_pair,
    metavar="NAME|P,ALPHA",
    help="LQ's quick estimator: trimean (the default), median, gastwirth, or two numbers.",
)
PRIOR = model(
    "--prior",
    type=values.name_or_pair,
    metavar="flood|MEAN,SD",
    help="A prior on the tail's shape, for lq, l and mle: that for floods and rainfall, or a "
    "normal one. A negative shape is a heavy tail.",
)
ZEROS = model(
    "--zeros",
    type=_one_of("separate"),
    help="Give years with no flow a probability of their own, and fit the others.",
)
BLOCKS_PER_YEAR = model(
    "--blocks-per-year",
    type=values.positive,
    default="1",
    metavar="NUMBER",
    help="How many values stand for a year, such as 12 for a list of monthly maxima.",
)
FITTING = (
    DISTRIBUTION,
    model(
        "--method",
        "-m",
        metavar="NAME",
        help="lq (the default), l, mle (the default with historic floods), mm, ls, mps, entropy.",
    ),
    QUICK,
    QUANTILE,
    PRIOR,
    FIX,
    ZEROS,
    BLOCKS_PER_YEAR,
    periods("2,5,10,25,50,100,200,500"),
    levels(
        "--confidence",
        type=values.confidence,
        default="0.95",
        metavar="LEVEL",
        help="The confidence level of the intervals.",
    ),
    levels(
        "--interval",
        type=_one_of("simulation", "profile", "delta", "parametric", "bootstrap", "none"),
        metavar="NAME",
        help="simulation (the default), profile (the default for mle), delta, parametric, "
        "bootstrap, or none.",
    ),
    levels(
        "--resamples",
        type=click.IntRange(1, 10**6),
        metavar="COUNT",
        help="How many samples an interval simulates, by default 2000.",
    ),
    levels(
        "--seed",
        type=click.IntRange(0),
        default=0,
        metavar="INTEGER",
        help="The seed of the simulations.",
    ),
    history(
        "--historic-threshold",
        type=values.number,
        metavar="LEVEL",
        help="The level that no flood could have reached without being recorded.",
    ),
    history(
        "--historic-years",
        type=click.IntRange(1),
        metavar="COUNT",
        help="The length of the historic period, without the gauged years.",
    ),
    history(
        "--historic",
        **several(values.peaks),
        metavar="PEAK,...|none",
        help="Every flood of that period that reached the threshold; by default those that a USGS "
        "or WATSTORE file marks as historic.",
    ),
)

# Each is a keyword of `lqstats.read`, which keeps the defaults.
READING = (
    reading(
        "--column", "-c", metavar="NAME", help="One column, by name or number, or one station."
    ),
    reading("--sheet", metavar="NAME", help="One sheet of a workbook, by name or number."),
    reading("--station-column", metavar="NAME", help="The column of stations, if not recognised."),
    reading("--time-column", metavar="NAME", help="The column of years or dates, likewise."),
    reading("--year-start", metavar="MONTH", help="Where years start, by default in January."),
    reading(
        "--completeness",
        type=values.number,
        metavar="SHARE",
        help="How much of a year daily values must cover, by default 0.9.",
    ),
    reading(
        "--repeated-years",
        type=_one_of("error", "max", "keep"),
        help="What to do with several values for one year; by default, stop.",
    ),
    reading(
        "--missing",
        multiple=True,
        metavar="MARK",
        help="Another mark for no value. May be repeated.",
    ),
    reading(
        "--decimal", type=_one_of(".", ","), help="The decimal mark, where 1,234 leaves it open."
    ),
    reading("--day-first/--no-day-first", default=None, help="Whether 01/02/2000 is in February."),
    reading(
        "--separator", metavar="CHARACTER", help="What parts the cells: a character, tab or space."
    ),
    reading("--encoding", metavar="NAME", help="The encoding of a text file, such as cp1250."),
)

PRINTING = (
    output(
        "--format",
        "-f",
        type=_one_of("table", "csv", "json"),
        help="By default a table, or csv or json if the output's name ends so.",
    ),
    output(
        "--output",
        "-o",
        default="-",
        show_default=False,
        metavar="FILE",
        help="Write here instead of to standard output.",
    ),
)
QUIET = output("--quiet", "-q", is_flag=True, help="Print warnings, but no notes or progress.")
