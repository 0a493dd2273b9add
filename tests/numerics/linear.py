"""A linear least-squares problem with errors of one standard deviation, for which all is known in closed form."""

import numpy as np

from tbdash.numerics.fitting.least_squares import Problem

TIME = np.linspace(0, 3, 12)
DESIGN = 5 * np.vander(TIME, 3)
OBSERVED = DESIGN @ [0.3, -1, 2] + np.random.default_rng(0).standard_normal(len(TIME))
BEST = np.linalg.lstsq(DESIGN, OBSERVED)[0]
COVARIANCE = np.linalg.inv(DESIGN.T @ DESIGN)
ERRORS = np.sqrt(np.diag(COVARIANCE))


def problem_of(residuals, jacobian, unknowns, upper=np.inf):
    return Problem(
        residuals, lambda x: (residuals(x), jacobian(x)), np.full(unknowns, -np.inf), np.full(unknowns, upper)
    )


def linear(design=DESIGN, upper=np.inf):
    """Its residuals also take a row for each of many points."""
    return problem_of(lambda x: x @ design.T - OBSERVED, lambda x: design, design.shape[1], upper)
