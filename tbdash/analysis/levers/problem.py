"""The problem of an added budget for levers: what any way of spending achieves, and the best ways."""

from dataclasses import replace

import numpy as np

from tbdash.analysis.levers.costing import people_for_each, unit_costs
from tbdash.analysis.plans.frontier import BudgetProblem
from tbdash.analysis.plans.projection import POINTS_A_YEAR
from tbdash.locale import _
from tbdash.models.forcing.inputs import inputs
from tbdash.models.names import split
from tbdash.models.run import instants, values_at
from tbdash.numerics.arrays import Array
from tbdash.numerics.control.allocation import Allocation, allocate, spending_system
from tbdash.numerics.control.problem import ControlProblem
from tbdash.project.project import Project
from tbdash.runtime.errors import InputError

AT_ONCE = 1e-6  # years in which spending stops, at the end of a plan
MOST_UNKNOWNS = 330


class LeverProblem(BudgetProblem):
    left_aside: tuple[str, ...]


def lever_problem(project: Project) -> LeverProblem:
    project.epidemic.require_levers()
    return LeverProblem.of(project, left_aside=project.control.left_aside)


class AddedBudget:
    """Spending is in dollars a year, by node and used effort. The nodes are the turns of the years, or of several."""

    def __init__(self, settings: LeverProblem) -> None:
        epidemic, costs = settings.epidemic, settings.costs
        self.epidemic, self.settings, self.costs, equations = epidemic, settings, costs, epidemic.equations
        self.system = spending_system(equations.controlled, equations.levers)
        start, end, aside = settings.start, settings.until, set(settings.left_aside)
        self.used = [place for place, name in enumerate(equations.efforts.names) if not {name, split(name)[0]} & aside]
        if not self.used:
            raise InputError(_("Leave at least one lever in the plan."))
        self.names = [equations.efforts.names[place] for place in self.used]
        count = min(end - start + 1, max(MOST_UNKNOWNS // len(self.used), 2))
        self.nodes = np.unique(np.rint(np.linspace(start, end, count)))
        self.price = unit_costs(epidemic, costs) * people_for_each(epidemic, costs)
        self.burden = np.zeros(len(equations.states))
        for output, weight in settings.burden.items():
            self.burden[equations.states[output]] = weight

        later = instants(end, end + costs.years_after, 4 if epidemic.seasons else 2)[1:]
        self.time = np.concatenate([instants(start, end, 6), [end + AT_ONCE], later])
        self.values = values_at(epidemic, start)
        self.problem = self._problem(self.time)
        self.shape = self.shape_at(self.time)
        self.capacity = self.capacity_along(np.zeros((len(self.nodes), len(self.used))))

    def capacity_along(self, spending: Array) -> Array:
        """What full effort on each lever would cost, on the path of this plan."""
        y = self.problem.simulate(self.shape @ spending).y[np.searchsorted(self.time, self.nodes)]
        return self.bought(np.full_like(spending, 1e30), self.nodes, y)[1]

    def vector(self, values: Array, price: Array, stretch: Array) -> Array:
        """Return the spending system's parameters, for one version or for a row of each."""
        terms = self.system.terms(
            price, stretch, self.costs.steepness, self.costs.discount, self.settings.start, self.burden
        )
        return np.concatenate([values[..., : len(self.burden)], np.zeros_like(values[..., :1]), values, terms], axis=-1)

    def shape_at(self, time: Array) -> Array:
        return np.column_stack([np.interp(time, self.nodes, unit, right=0) for unit in np.eye(len(self.nodes))])

    def objective(self, spending: Array) -> float:
        """The discounted burden, to the end of the years that count after the plan."""
        return float(self.problem.simulate(self.shape @ spending).y[-1, -1])

    def simple_plans(self, budget: float) -> dict[str, Array]:
        """An equal split, and all on each lever, which its regions share by what they can use."""
        plans = {"equal": np.full_like(self.capacity, budget / len(self.used))}
        for lever in dict.fromkeys(split(name)[0] for name in self.names):
            own = self.capacity * [split(name)[0] == lever for name in self.names]
            plans[lever] = budget * own / own.sum(axis=1, keepdims=True)
        return plans

    def best_constant(self, budget: float, first: Array) -> Allocation:
        def every_year(spending: Array) -> Array:
            return np.repeat(spending, len(self.nodes), axis=0)

        def capacity(spending: Array) -> Array:
            return self.capacity_along(every_year(spending)).max(axis=0, keepdims=True)

        shape = self.shape.sum(axis=1, keepdims=True)
        found = allocate(self.problem, shape, first.mean(axis=0, keepdims=True), capacity, budget)
        return replace(found, spending=every_year(found.spending))

    def best(self, budget: float, *guesses: Array) -> Allocation:
        if not budget:
            return Allocation(0 * self.capacity, self.objective(0 * self.capacity), True, 0)
        first = min([*guesses, *self.simple_plans(budget).values()], key=self.objective)
        return allocate(self.problem, self.shape, first, self.capacity_along, budget)

    def monthly(self, spending: Array) -> tuple[Array, Array, Array]:
        """The plan's times, and at each the efforts and what is really spent."""
        time = instants(self.settings.start, self.settings.until, POINTS_A_YEAR)
        y = self._problem(time).simulate(self.shape_at(time) @ spending).y
        return time, *self.bought(self.shape_at(time) @ spending, time, y)

    def bought(self, money: Array, time: Array, y: Array) -> tuple[Array, Array]:
        v = inputs(self.epidemic, np.repeat(np.minimum(time + AT_ONCE, time[-1] - AT_ONCE), 2))[::2]
        found = self.system.bought(time[None], y.T, self.problem.p, self.problem.all_efforts(money).T, v.T)
        effort, spent = (each.full().T[:, self.used] for each in found)
        return effort, spent

    def spent(self, allotted: Array, p: Array, y: Array, v: Array) -> Array:
        """Of what is allotted, by time to the plan's end and by version, given each version's run."""
        rows = slice(np.searchsorted(self.time, self.settings.until) + 1)
        time, money = self.time[None, rows], self.problem.all_efforts(self.shape @ allotted)[rows].T
        versions = zip(p, y[rows].T, v[:, rows], strict=True)
        return np.column_stack(
            [self.system.bought(time, run, values, money, ins.T)[1].full().sum(axis=0) for values, run, ins in versions]
        )

    def _problem(self, time: Array) -> ControlProblem:
        p = self.vector(self.values, self.price, np.ones_like(self.price))
        final = np.eye(len(self.burden) + 1)[-1]
        return ControlProblem(
            self.system.controlled, time, p, inputs(self.epidemic, time), final, self.used, np.zeros(len(self.used))
        )
