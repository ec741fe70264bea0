"""Timings and long simulations. Run one from a clone as ``python -m benchmarks.NAME``."""
