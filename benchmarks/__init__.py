"""Long simulations and all timings. Run each from the repository root: python -m benchmarks.NAME."""
