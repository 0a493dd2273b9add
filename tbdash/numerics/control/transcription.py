"""Direct transcription: the states at two Radau points in each interval, and the efforts, as one problem for IPOPT.

Radau collocation is of third order and damps fast modes, so stiff rates need no finer grid. Nothing here uses the
adjoint equations or the stepper of the sweep, apart from the first guess, which is the path without effort.
"""

import threading
from dataclasses import replace

import casadi as ca
import numpy as np
from scipy.interpolate import make_interp_spline

from tbdash.numerics.control.problem import ControlProblem, Optimum
from tbdash.runtime import progress

NODES = (1 / 3, 1.0)
RADAU = ((5 / 12, -1 / 12), (3 / 4, 1 / 4))
MOST_STATES = 4000  # over all times
IPOPT = {"print_level": 0, "sb": "yes", "tol": 1e-8, "max_iter": 300, "mu_strategy": "adaptive"}

_solving = threading.Lock()  # IPOPT's linear solver is not safe in two threads


def transcribe(problem: ControlProblem) -> Optimum:
    """A long or large problem is solved on every second time, or third, and so on, to bound the memory."""
    steps = len(problem.time) - 1
    strides = [stride for stride in (1, 2, 3, 4, 6, 12) if steps % stride == 0]
    stride = next((each for each in strides if steps // each * problem.controlled.core <= MOST_STATES), strides[-1])
    coarse = replace(problem, time=problem.time[::stride], v=problem.v[::stride])
    while not _solving.acquire(timeout=0.1):
        progress.report()
    try:
        optimum = _solve(coarse)
    finally:
        _solving.release()
    return replace(optimum, effort=make_interp_spline(coarse.time, optimum.effort, k=1)(problem.time).clip(0, 1))


def _solve(problem: ControlProblem) -> Optimum:
    core, steps, used = problem.controlled.core, len(problem.time) - 1, len(problem.used)
    idle = problem.simulate(problem.no_effort())
    path = idle.y[:, :core].T
    # Unknowns of order one: each state over its size without effort, and J over its mean for a step.
    size = np.maximum(path.max(axis=1), 1.0)
    unit = (problem.objective(problem.no_effort(), idle) or problem.price.sum()) / steps

    x, u = ca.MX.sym("x", 2 * core, steps), ca.MX.sym("u", used, steps + 1)
    first = ca.horzcat(path[:, 0] / size, x[core:, :-1])
    times = (problem.time[None, :-1], np.diff(problem.time)[None])
    defects, costs = _interval(problem, size).map(steps)(*times, first, x, u[:, :-1], u[:, 1:], problem.v.T)
    program = {"x": ca.veccat(x, u), "f": ca.sum2(costs) / unit, "g": ca.vec(defects)}

    watcher = _Watcher()
    options = {"ipopt": IPOPT, "print_time": False, "show_eval_warnings": False, "iteration_callback": watcher}
    solver = ca.nlpsol("transcription", "ipopt", program, options)
    guess = np.vstack([(2 * path[:, :-1] + path[:, 1:]) / 3, path[:, 1:]]) / np.tile(size, 2)[:, None]
    free, efforts = np.full(x.numel(), np.inf), np.zeros(u.numel())
    bounds = {"lbx": np.append(-free, efforts), "ubx": np.append(free, efforts + 1), "lbg": 0, "ubg": 0}
    found = solver(x0=np.append(guess.T, efforts), **bounds)["x"].full().ravel()
    if watcher.cancelled:
        raise watcher.cancelled
    effort = np.clip(np.nan_to_num(found[x.numel() :]), 0, 1).reshape(steps + 1, used)
    return Optimum(effort, solver.stats()["success"], solver.stats()["iter_count"])


def _interval(problem: ControlProblem, size: np.ndarray) -> ca.Function:
    """The collocation defects and the cost of one interval."""
    controlled, core = problem.controlled, problem.controlled.core
    t, h, first, x = ca.SX.sym("t"), ca.SX.sym("h"), ca.SX.sym("first", core), ca.SX.sym("x", 2 * core)
    before, after = (ca.SX.sym(name, len(problem.used)) for name in ("before", "after"))
    v = ca.SX.sym("v", problem.v.shape[1])
    spread = ca.sparsify(ca.DM(np.eye(controlled.efforts)[:, problem.used]))
    totals = ca.SX(len(problem.burden) - core, 1)

    points = ca.vertsplit(x, core)
    slopes = [
        controlled.f(
            t + c * h, ca.vertcat(point * size, totals), problem.p, spread @ (before + c * (after - before)), v
        )
        for c, point in zip(NODES, points, strict=True)
    ]
    rises = [h * (a * slopes[0] + b * slopes[1]) for a, b in RADAU]
    defects = [point - first - rise[:core] / size for point, rise in zip(points, rises, strict=True)]
    spent = h * ca.dot(ca.DM(problem.price), before**2 + before * after + after**2) / 3
    cost = ca.dot(ca.DM(problem.burden), rises[1]) + spent
    return ca.Function("interval", [t, h, first, x, before, after, v], [ca.vertcat(*defects), cost], {"cse": True})


class _Watcher(ca.Callback):
    """Reports each of IPOPT's iterations, and stops it on request: an exception could not pass through it."""

    def __init__(self) -> None:
        super().__init__()
        self.cancelled: progress.Cancelled | None = None
        self.construct("watcher", {})

    def get_n_in(self) -> int:
        return ca.nlpsol_n_out()

    def get_sparsity_in(self, index: int) -> ca.Sparsity:
        return ca.Sparsity(0, 0)

    def eval(self, arguments: list[ca.DM]) -> list[int]:
        try:
            progress.report()
        except progress.Cancelled as cancelled:
            self.cancelled = cancelled
        return [int(self.cancelled is not None)]
