"""The largest input that is read. A century of 15-minute data is 3.5 million lines."""

from lqstats.readers.record import ReadError

MAX_BYTES = 500_000_000
MAX_LINES = 10_000_000
MAX_CELLS = 100_000_000
MAX_LINE_LENGTH = 1_000_000


def enforce(size: int, limit: int, what: str, subject: str = "the file") -> None:
    """Refuse a size beyond its limit."""
    if size > limit:
        raise ReadError(
            f"{subject} is beyond the limit of {limit:,} {what}; split it by station or period"
        )
