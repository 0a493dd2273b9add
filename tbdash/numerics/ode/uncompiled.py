"""Sensitivities of a large, dense system on a machine with no compiled stepper.

CasADi would interpret the product f_y S one multiplication at a time. Here NumPy takes it, under SciPy's RK45.
"""

import casadi as ca
import numpy as np
from scipy.integrate import RK45

from tbdash.numerics.arrays import Array
from tbdash.numerics.calls import call
from tbdash.runtime import progress

STRICTER = 0.1  # RK45 limits the mean error of the states, not the largest


def integrate(
    linearise: ca.Function,
    time: Array,
    p: Array,
    w: Array,
    seeds: Array,
    first: Array,
    tolerances: tuple[float, float],
    steps: int,
) -> Array | None:
    """Return z by time, and then its slope: y, and S row by row. None if the `steps` do not suffice.

    `linearise` gives f, f_y and f_p densely, `seeds` has the directions by parameter, and `first` is z at the start.
    """
    states, (rtol, atol) = linearise.numel_out(0), tolerances
    path, slopes = [first], []
    for begin, end, inputs in zip(time[:-1], time[1:], w, strict=True):
        progress.report()

        def slope(t: float, z: Array, inputs: Array = inputs) -> Array:
            f, f_y, f_p = call(linearise, t, z[:states], p, inputs)
            return np.append(f, f_y.T @ z[states:].reshape(states, -1) + f_p.T @ seeds)

        sizes = np.abs(path[-1][:states])
        allowed = atol + STRICTER * rtol * np.append(sizes, np.repeat(sizes, seeds.shape[1]))
        solver = RK45(slope, begin, path[-1], end, rtol=STRICTER * rtol, atol=allowed, first_step=(end - begin) / 4)
        slopes.append(solver.f)
        while solver.status == "running" and (steps := steps - 1) > 0:
            solver.step()
        if solver.status != "finished":
            return None
        path.append(solver.y)
    return np.array([path, [*slopes, solver.f]])
