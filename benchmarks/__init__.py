"""Measurements of speed and memory. Run each as `python -m benchmarks.NAME`; docs/benchmarks.md has the figures."""

import os

os.environ.setdefault("TBDASH_YEAR", "2026")  # the figures are for plans that start in 2027
