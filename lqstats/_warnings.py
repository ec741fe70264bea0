"""The warning that marks a result to be read with care."""

import sys
import warnings
from types import FrameType


class FitWarning(UserWarning):
    """A result was returned, but it is doubtful; the message says why and what to try."""


def warn(message: str) -> None:
    """Issue a `FitWarning` from the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("lqstats."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FitWarning, stacklevel=level)
