"""What happened to each series, as bits; plain integers, so that they combine with arrays."""

import numpy as np
from numpy.typing import NDArray

from lqstats._types import Flags, Index

EXCLUDES_DATA = 1
BOUNDARY = 2
MISSES_MOMENT = 4
NO_SOLUTION = 8
TOO_SHORT = 16
CONSTANT = 32
MISSING = 64
INFINITE = 128
INVALID_FIXED = 256
NEGATIVE = 512
COMBINATIONS = 2 * NEGATIVE
FAILED = NO_SOLUTION | TOO_SHORT | CONSTANT | MISSING | INFINITE | INVALID_FIXED | NEGATIVE

CAUSES = {
    MISSING: "hold NaN (nan_policy='omit' leaves those values out)",
    INFINITE: "hold infinite values",
    TOO_SHORT: "are too short",
    CONSTANT: "are constant",
    INVALID_FIXED: "have an invalid fixed parameter",
    NEGATIVE: "hold negative values, which zeros='separate' does not allow",
    NO_SOLUTION: "have no solution",
    BOUNDARY: "have only a boundary fit",
    EXCLUDES_DATA: "have a fit that excludes an observation",
    MISSES_MOMENT: "are badly matched by the fixed loc or scale",
}
STATUSES = ("ok", "excludes_data", "boundary", "failed")


def flag_where(condition: NDArray[np.bool_], flag: int) -> Flags:
    return condition * np.uint16(flag)


def status_codes(flags: Flags) -> NDArray[np.int8]:
    """Each series' place in `STATUSES`."""
    ranked = [(flags & flag) != 0 for flag in (FAILED, BOUNDARY, EXCLUDES_DATA)]
    return np.select(ranked, np.array([3, 2, 1], dtype=np.int8), np.int8(0))


def count_with(histogram: Index, flag: int) -> int:
    """How many series have any bit of `flag`, given how many have each combination of bits."""
    return int(histogram[np.arange(COMBINATIONS) & flag != 0].sum())


def tally(histogram: Index) -> list[str]:
    """One phrase for each cause, with the number of series that it affects."""
    counts = {cause: count_with(histogram, flag) for flag, cause in CAUSES.items()}
    return [f"{count} {cause}" for cause, count in counts.items() if count]
