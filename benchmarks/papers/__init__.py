"""The five source papers, recomputed: python -m benchmarks.papers."""
