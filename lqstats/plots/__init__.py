"""Fits and searches drawn on matplotlib axes: see `plot`."""

from lqstats.plots.dispatch import plot

__all__ = ["plot"]
