"""Sharing out a limited flow of money among efforts, to make a final burden least.

In a funded system the efforts are money a year. Spending x on a lever buys the effort u for which
price · K · u (1 + c u) = x, where K is the people whom full effort would reach just then; money beyond full effort
stays unspent. So no plan can overspend, and the budget is a linear limit on the unknowns: the spending on each lever
at the turn of each year, which runs straight in between. SciPy's SLSQP minimises, with gradients from the adjoints.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import casadi as ca
import numpy as np
from scipy.optimize import minimize

from tbdash.numerics.arrays import Array
from tbdash.numerics.control import costs
from tbdash.numerics.control.adjoint import switching_function
from tbdash.numerics.control.controlled_system import ControlledSystem
from tbdash.numerics.control.problem import ControlProblem
from tbdash.numerics.ode.system import Trajectory
from tbdash.runtime import progress

MOST_ITERATIONS = 300
TOLERANCE = 1e-6  # as a share of what the first guess averts
HEADROOM = 3  # in one search, a lever may get this many times what full effort cost at its start
MARGIN = 1.1  # and it starts with at most this many
MOST_SEARCHES = 8
SETTLED = 1e-4  # the share of what is averted that one more search may add
FLATTEST = 1e-2  # the least that the objective is scaled by, as a share of what is averted
ROUNDING = 1e-10  # the share of what a lever can use that the search leaves on one which it does not use
NOMINAL = 1e-6  # added to the cost of full effort, so that a free lever is shared out like the others


@dataclass(frozen=True)
class SpendingSystem:
    """A controlled system whose controls are money instead of efforts.

    Its last state is the discounted burden. Its parameters are its first states, the model's own, and then `terms`.
    """

    controlled: ControlledSystem
    bought: ca.Function
    """The efforts and the money that is really spent."""

    @staticmethod
    def terms(price: Array, stretch: Array, steepness: float, discount: float, start: float, burden: Array) -> Array:
        """`stretch` multiplies what full effort does. Both it and `price` may have a row for each version."""
        shared = np.broadcast_to([steepness, discount, start, *burden], (*price.shape[:-1], 3 + len(burden)))
        return np.concatenate([price, stretch, shared], axis=-1)


@lru_cache(maxsize=8)
def spending_system(controlled: ControlledSystem, levers: ca.Function) -> SpendingSystem:
    """The first result of `levers` is the people whom each effort reaches."""
    t, y, p, x, v = controlled.f.sx_in()
    price, stretch = (ca.SX.sym(name, controlled.efforts) for name in ("price", "stretch"))
    steepness, discount, start, total = (ca.SX.sym(name) for name in ("steepness", "discount", "start", "total"))
    burden = ca.SX.sym("burden", y.numel())
    scale = price * stretch * levers(t, y, p, 1, v)[0] + NOMINAL
    u = costs.effort_bought(x / scale, steepness)
    slope = controlled.f(t, y, p, stretch * u, v)
    states = ca.vertcat(y, total)
    values = ca.vertcat(ca.SX.sym("first", states.numel()), p, price, stretch, steepness, discount, start, burden)
    arguments = [t, states, values, x, v]
    discounted = costs.discount_factor(discount, t - start) * ca.dot(burden, slope)
    f = ca.Function("f", arguments, [ca.vertcat(slope, discounted)])
    return SpendingSystem(
        ControlledSystem(f, controlled.core, sensitivities=False),
        ca.Function("bought", arguments, [u, costs.spending(scale, u, u, steepness)]),
    )


@dataclass(frozen=True)
class Allocation:
    spending: Array
    """By node and used effort."""
    objective: float
    converged: bool
    iterations: int


def allocate(
    problem: ControlProblem, shape: Array, first: Array, capacity: Callable[[Array], Array], budget: float
) -> Allocation:
    """`shape` gives the spending at the problem's times from that at the nodes, and `capacity` what full effort would
    cost along a plan's path. Never ends worse than `first`.

    Money beyond full effort has no gradient, so a search can leave it stranded. Each search first takes such money
    back, and they are repeated until one gains next to nothing.
    """
    reached, idle = (float(problem.simulate(shape @ each).y[-1, -1]) for each in (first, 0 * first))
    best = Allocation(first, reached, False, 0)
    for _ in range(MOST_SEARCHES):
        last, best = best, _search(problem, shape, best, capacity(best.spending), budget, idle)
        if best.converged and last.objective - best.objective <= SETTLED * abs(idle - best.objective):
            return best
    return replace(best, converged=False)


def _search(
    problem: ControlProblem, shape: Array, last: Allocation, capacity: Array, budget: float, idle: float
) -> Allocation:
    best, unit = (last.objective, last.spending), np.minimum(capacity, budget)
    first = np.minimum(last.spending, MARGIN * capacity)
    # What is spare goes to the levers with room, or the search would not trouble with one that gains little.
    room, spare = MARGIN * capacity - first, np.maximum(budget - first.sum(axis=1, keepdims=True), 0)
    first = first + room * spare / np.maximum(room.sum(axis=1, keepdims=True), spare + NOMINAL)
    gain = max(abs(idle - best[0]), 1e-9 * abs(idle), 1e-300) / len(first)
    weights = np.convolve(np.diff(problem.time), [0.5, 0.5])[:, None]

    @lru_cache(maxsize=1)  # SLSQP asks for the gradient where it last asked for the value, and only if it stays there
    def tried(z: bytes) -> tuple[Array, Trajectory]:
        progress.report()
        share = np.frombuffer(z).reshape(first.shape)
        spending = np.where(share > ROUNDING, share, 0) * unit
        return spending, problem.simulate(shape @ spending)

    def scaled(z: Array) -> float:
        nonlocal best
        spending, trajectory = tried(z.tobytes())
        value = float(trajectory.y[-1, -1])
        if value < best[0] and spending.sum(axis=1).max() <= budget * (1 + 1e-9):
            best = value, spending
        return (value - idle) / scale

    @lru_cache(maxsize=1)  # the first is needed for the scale too
    def slope(z: bytes) -> Array:
        spending, trajectory = tried(z)
        return (shape.T @ (weights * switching_function(problem, shape @ spending, trajectory)) * unit).ravel()

    # The first steps are as long as the gradient, which is small beside the gain when cheap levers are at full effort.
    start = (first / unit).ravel()
    scale = float(np.clip(np.abs(slope(start.tobytes())).max(), FLATTEST * gain, gain))

    shares = np.einsum("ij,jk->ijk", np.eye(len(first)), unit / budget).reshape(len(first), -1)
    limit = {"type": "ineq", "fun": lambda z: 1 - shares @ z, "jac": lambda z: -shares}
    upper = (np.minimum(HEADROOM * capacity, budget) / unit).ravel()
    options = {"maxiter": MOST_ITERATIONS, "ftol": TOLERANCE * len(first)}
    found = minimize(
        scaled,
        start,
        jac=lambda z: slope(z.tobytes()) / scale,
        method="SLSQP",
        bounds=np.column_stack([0 * upper, upper]),
        constraints=limit,
        options=options,
    )
    return Allocation(best[1], best[0], bool(found.success), last.iterations + int(found.nit))
