"""Print the papers' figures beside ours, and exit with 1 if one that should reproduce does not."""

import argparse
import sys
from pathlib import Path

import lqstats
from benchmarks.papers import gev, gumbel, invkumaraswamy, kappa, selection, underdesign
from benchmarks.papers.ledger import Ledger

PAPERS = ("gev", "gumbel", "kappa", "invkumaraswamy", "review")
FEATHER = Path(__file__).parents[3] / "shared" / "data" / "series" / "feather_oroville.csv"


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m benchmarks.papers", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PAPERS, default=PAPERS, help="these papers")
    parser.add_argument("--feather", type=Path, help="a file of the Feather River's annual peaks")
    parser.add_argument("--figure", type=Path, help="where its plot goes; else a temporary folder")
    options = parser.parse_args(arguments)
    if options.figure and not options.figure.parent.is_dir():
        parser.error(f"there is no folder {options.figure.parent} for the figure")
    try:
        record = _feather(options.feather) if "kappa" in options.only else None
    except (OSError, ValueError) as error:
        parser.error(f"the Feather River record cannot be read: {error}")
    parts = {
        "gev": [gev.reproduce],
        "gumbel": [gumbel.reproduce],
        "kappa": [lambda ledger: kappa.reproduce(ledger, record, options.figure)],
        "invkumaraswamy": [invkumaraswamy.reproduce],
        "review": [underdesign.reproduce, selection.reproduce],
    }
    ledger = Ledger()
    for paper in dict.fromkeys(options.only):
        for reproduce in parts[paper]:
            reproduce(ledger)
    return ledger.close()


def _feather(path):
    """A path that was given must be read; only the default may be absent."""
    if path is None and not FEATHER.is_file():
        return None
    records = list(lqstats.read(path or FEATHER).values())
    if len(records) != 1:
        raise ValueError(f"it holds {len(records)} series, not one")
    return records[0].values


if __name__ == "__main__":
    # Greek letters must not stop a run whose output goes to a file on Windows.
    sys.stdout.reconfigure(encoding="utf-8")
    sys.exit(main())
