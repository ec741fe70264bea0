"""Choosing between distributions and methods, and averaging over them."""

from lqstats.analysis.compare.comparing import compare
from lqstats.analysis.compare.comparison import Comparison
from lqstats.analysis.compare.criteria import CRITERIA
from lqstats.analysis.compare.row import Row

__all__ = ["CRITERIA", "Comparison", "Row", "compare"]
