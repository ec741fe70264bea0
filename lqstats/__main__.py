"""``python -m lqstats`` is the ``lqstats`` command."""

import sys

from lqstats.cli import main

if __name__ == "__main__":
    sys.exit(main())
