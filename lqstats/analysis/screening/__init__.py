"""Checks of a record before it is fitted: see `screen`."""

from lqstats.analysis.screening.dispatch import screen
from lqstats.analysis.screening.findings import Finding, Screening

__all__ = ["Finding", "Screening", "screen"]
