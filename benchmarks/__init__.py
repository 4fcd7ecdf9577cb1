"""Run these from the top folder, as in ``python -m benchmarks.speed``."""
