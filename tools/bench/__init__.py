"""Benchmarks. Each module has a ``measure()`` that takes its figures beside their baselines."""
