"""Fits of the 2015 study from seeded starts around its published values."""

import numpy as np

import tbdash
from tbdash.project.settings import Fit

NAMES = ("p2", "h", "k", "beta3")
OPTIMUM = 0.2601373  # The sum of squares, computed independently with SciPy.
STARTS = 30


def fits_from_scattered_starts(seed: int) -> list[Fit]:
    """Each value is moved by up to a factor of two, evenly in its logarithm. The fraction h stays at most 1."""
    study = tbdash.open_study("cameroon-2015").edit({"fit.estimate": NAMES})
    published = np.array([study.epidemic.values[name] for name in NAMES])
    starts = published * 2 ** np.random.default_rng(seed).uniform(-1, 1, (STARTS, len(NAMES)))
    starts[:, NAMES.index("h")] = starts[:, NAMES.index("h")].clip(max=1)
    paths = [f"values.{name}" for name in NAMES]
    return [tbdash.fit(study.edit(dict(zip(paths, start, strict=True)))) for start in starts.tolist()]


def found_optimum(fit: Fit) -> bool:
    return fit.converged and not fit.held and abs(fit.sum_of_squares / OPTIMUM - 1) < 1e-6
