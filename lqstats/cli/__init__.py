"""The ``lqstats`` command.

The modules that define commands import scipy only when a command runs, so ``--help`` is quick.
"""

import sys
from collections.abc import Sequence
from importlib import import_module

from lqstats._extras import MissingExtraError, needs_extra


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, by default that of ``sys.argv``, and return its exit status."""
    try:
        with needs_extra("cli", "The lqstats command"):
            import_module("click")
            import_module("rich")
    except MissingExtraError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    from lqstats.cli.app import run

    return run(arguments)
