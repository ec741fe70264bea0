"""``lqstats report``"""

import shlex
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import click
from click.core import ParameterSource

from lqstats.cli.options import FITTING, command, output

_EXAMPLES = """
  lqstats report peaks.csv -o report.html
  lqstats report stations.rdb --column 01594440 --prior flood -o patuxent.html
"""
_OUTPUT = output(
    "--output", "-o", required=True, metavar="FILE", help="The page, or - for standard output."
)
_TITLE = output("--title", metavar="TEXT", help="The page's heading.")
# Stated even at their defaults, which a later version may change.
_ALWAYS_STATED = ("distribution", "confidence", "seed")


@command(_EXAMPLES, *FITTING, _OUTPUT, _TITLE)
def report(**options: Any) -> None:
    """Write a printable report as one HTML page.

    The page holds what `lqstats fit` gives for FILE (- for standard input), with the record, plots,
    tests of fit, and the command that repeats it. It needs no other file and no network.
    """
    from lqstats.cli.settings import run_studies
    from lqstats.cli.views.page import render

    job, studies = run_studies(options)
    words = ["lqstats", "report", *_arguments(click.get_current_context())]
    job.deliver(studies, render(job, studies, shlex.join(words)))


def _arguments(context: click.Context) -> Iterator[str]:
    """Those that give this page again; without folders, since the page goes to other people."""
    name = PurePath(context.params["file"]).name
    yield f"./{name}" if name.startswith("-") and name != "-" else name
    for option in context.command.params:
        key = str(option.name)
        is_given = context.get_parameter_source(key) != ParameterSource.DEFAULT
        if key in ("file", "output", "quiet") or not (is_given or key in _ALWAYS_STATED):
            continue
        value, flag = context.params[key], option.opts[0]
        if isinstance(value, bool):
            yield flag if value else option.secondary_opts[0]
        elif key == "fix":
            yield from (word for name, held in value for word in (flag, f"{name}={_text(held)}"))
        elif key == "missing":
            yield from (word for mark in value for word in (flag, mark))
        else:
            yield from (flag, _text(value))
    yield from ("-o", "report.html")


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_text, value)) or "none"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
