"""Many refits of one least-squares problem, each to perturbed data, all from its best fit.

Refit i seeks r(x) = r(best) + zᵢ. As in randomise-then-optimise (Bardsley, Solonen, Haario and Laine, 2014), it meets
that in the directions which the best fit's Jacobian J spans: g(x) = J⁺ (r(x) − r(best) − zᵢ) = 0. For a linear problem
that is the least-squares fit itself. Broyden's method finds the root with no further Jacobian, for all refits at once.
A refit that it cannot finish goes to the full Gauss-Newton method.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tbdash.numerics.arrays import Array, Mask
from tbdash.numerics.fitting.least_squares import FINEST_PRECISION, Problem, solve
from tbdash.runtime import progress

TOLERANCE = 0.02  # in standard deviations
MOST_STEPS, LONGEST_STEP = 30, 1.0
BATCH = 200


def refits(problem: Problem, residuals_of_many: Callable[[Array], Array], best: Array, shifts: Array) -> Array:
    """A row of unknowns for each row of `shifts`; not a number where the refit failed."""
    at_best, jacobian = problem.linearise(best)
    batches = np.array_split(at_best + shifts, -(-len(shifts) // BATCH))
    found = []
    for index, goals in enumerate(batches):
        with progress.stage(index / len(batches), (index + 1) / len(batches)), np.errstate(all="ignore"):
            x, done = _broyden(problem, residuals_of_many, best, at_best, jacobian, goals)
            for row in progress.counting(np.flatnonzero(~done).tolist()):
                x[row] = _in_full(problem, best, goals[row])
        found.append(x)
    return np.vstack(found)


def _broyden(
    problem: Problem, residuals: Callable[[Array], Array], best: Array, at_best: Array, jacobian: Array, goals: Array
) -> tuple[Array, Mask]:
    # In the unknowns R x, a unit is a standard deviation, and g starts with the identity as its Jacobian.
    q, r = np.linalg.qr(jacobian)
    to_x = np.linalg.pinv(r)
    x, g = np.tile(best, (len(goals), 1)), np.einsum("dm,mn->dn", at_best - goals, q)
    inverse, reach = np.tile(np.eye(len(best)), (len(goals), 1, 1)), np.full(len(goals), LONGEST_STEP)
    for _ in range(MOST_STEPS):
        progress.report()
        rows = np.flatnonzero(np.linalg.norm(g, axis=1) > TOLERANCE)
        if not len(rows):
            break
        step = -np.einsum("dij,dj->di", inverse[rows], g[rows])
        move = np.einsum("ij,dj->di", to_x, step)
        share = np.minimum(reach[rows] / np.abs(move).max(axis=1), 1)[:, None]
        step, trial = share * step, x[rows] + share * move
        inside = ((problem.lower <= trial) & (trial <= problem.upper)).all(axis=1)
        new = np.einsum("dm,mn->dn", residuals(trial.clip(problem.lower, problem.upper)) - goals[rows], q)
        sound = inside & np.isfinite(new).all(axis=1)
        reach[rows[~sound]] = (share[:, 0] * np.abs(move).max(axis=1))[~sound] / 3
        rows, step, new, trial = rows[sound], step[sound], new[sound], trial[sound]
        expected = np.einsum("dij,dj->di", inverse[rows], new - g[rows])
        scaled = (step - expected) / np.einsum("di,di->d", step, expected)[:, None]
        inverse[rows] += scaled[:, :, None] * np.einsum("di,dij->dj", step, inverse[rows])[:, None, :]
        x[rows], g[rows] = trial, new
    return x, np.linalg.norm(g, axis=1) <= TOLERANCE


def _in_full(problem: Problem, best: Array, goal: Array) -> Array:
    def linearise(x: Array) -> tuple[Array, Array]:
        residuals, jacobian = problem.linearise(x)
        return residuals - goal, jacobian

    shifted = replace(problem, residuals=lambda x: problem.residuals(x) - goal, linearise=linearise)
    found = solve(shifted, best, FINEST_PRECISION)
    # One that is held has gone back to the best fit, which would narrow its range.
    return found.x if found.converged and not found.held else np.full(len(best), np.nan)
