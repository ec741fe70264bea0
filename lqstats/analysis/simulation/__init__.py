"""Estimators tried on samples from a known parent: see `simulate`."""

from lqstats.analysis.simulation.bench import simulate
from lqstats.analysis.simulation.result import MEASURES, Simulation

__all__ = ["MEASURES", "Simulation", "simulate"]
