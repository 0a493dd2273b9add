"""Pontryagin's conditions, solved by the forward-backward sweep.

With the Hamiltonian H = λ · f + Σ B_i u_i², the adjoints obey λ' = −f_yᵀ λ from λ(end) = burden, and the best effort
minimises H at each time: u* = clip(−g / 2B, 0, 1), where g = f_uᵀ λ. A sweep solves y forwards and λ backwards, and
moves u towards u*. A fixed relaxation cycles when effort is cheap, so the share of that move comes from the last two
sweeps (Barzilai and Borwein's rule), and is cut back when J rises. The sweeps end when the gap ∫ H(u) − H(u*) dt, which
is what J could still gain to first order, is negligible.
"""

import numpy as np

from tbdash.numerics.control.adjoint import switching_function
from tbdash.numerics.control.problem import ControlProblem, Optimum
from tbdash.runtime import progress

MOST_SWEEPS = 500
GAP = 1e-10  # as a share of J
SLACK = 1e-6  # J may rise by this share, since g is sampled at the times and J is not
MEMORY = 8


def sweep(problem: ControlProblem) -> Optimum:
    dt = np.gradient(problem.time)[:, None]
    price = problem.price
    u = problem.no_effort()
    trajectory = problem.simulate(u)
    objectives = [problem.objective(u, trajectory)]
    share, previous, first_gap = 1.0, None, None

    for iteration in range(MOST_SWEEPS):
        g = switching_function(problem, u, trajectory)
        best = np.clip(-g / (2 * price), 0, 1)
        gap = float(np.sum(dt * (g * (u - best) + price * (u**2 - best**2))))
        if gap <= GAP * objectives[-1]:
            return Optimum(u, True, iteration)
        first_gap = first_gap or gap
        progress.report(float(np.clip(np.log(gap / first_gap) / np.log(GAP * objectives[-1] / first_gap), 0, 1)))

        gradient = g + 2 * price * u
        if previous is not None:
            moved, turned = u - previous[0], gradient - previous[1]
            curvature = np.sum(dt * moved * turned)
            share = min(np.sum(dt * 2 * price * moved**2) / curvature, 10) if curvature > 0 else 1.0
        previous = u, gradient
        move = np.clip(u - share * gradient / (2 * price), 0, 1) - u
        for cut in 0.5 ** np.arange(30):
            u = previous[0] + cut * move
            trajectory = problem.simulate(u)
            objective = problem.objective(u, trajectory)
            if objective <= max(objectives[-MEMORY:]) + SLACK * min(objectives):
                break
        objectives.append(objective)
    return Optimum(u, False, MOST_SWEEPS)
