import os
import subprocess
import sys

from tests.conftest import ROOT

BIG_SANDY = ROOT / "examples" / "big_sandy.csv"
HISTORY = ("--historic-threshold", 18000, "--historic-years", 40)


def python(*arguments, env=None, **settings):
    """A process of its own, for what depends on real streams or on a fresh interpreter."""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | settings
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | (env or {}), check=False, cwd=ROOT, **streams)


def levels_of(series, key="level"):
    return [row[key] for row in series["return_levels"]]
