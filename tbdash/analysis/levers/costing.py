"""A plan of levers in a programme's terms: the people it reaches, what it costs, and what that buys."""

from dataclasses import dataclass
from functools import lru_cache

import casadi as ca
import numpy as np
from scipy.integrate import simpson

from tbdash.analysis.plans.projection import POINTS_A_YEAR, Projection, by_year, effort_table
from tbdash.models.epidemic import Epidemic
from tbdash.models.equations import Equations
from tbdash.models.forcing.inputs import inputs
from tbdash.models.names import in_region, split
from tbdash.models.run import instants, kept_for_each_epidemic
from tbdash.numerics.arrays import Array
from tbdash.numerics.calls import call
from tbdash.numerics.control.costs import discount_factor, spending
from tbdash.project.costs import TREATMENT, Costs, cost_for_each


@dataclass(frozen=True)
class Levers:
    """What the levers do along a plan. Each array but the last has the shape (times, efforts)."""

    effort: Array
    reached: Array
    """Before the efficacy and duration of any protection are allowed for."""
    value: Array
    """Of the parameter that the lever moves."""
    farthest: Array
    """The effort at which that parameter would leave its range."""
    waiting: Array
    """The years that illness goes undiagnosed, by time and region. Not a number if the model does not say."""


@dataclass(frozen=True)
class Appraisal:
    """What a plan of levers costs and buys, beyond the baseline and within its own years."""

    reached: dict[str, Array]
    spending: dict[str, Array]
    """For each lever in each region: the people and the dollars a year, at each of the plan's times."""
    programme_cost: float
    treatment_cost: float
    dalys: float
    """These three are discounted, and against the baseline."""
    cost_range: tuple[float, float]
    """Of the net cost, with every unit cost at one end of its range."""
    deaths: float

    @property
    def net_cost(self) -> float:
        return self.programme_cost + self.treatment_cost

    def cost_for_each(self, averted: float) -> float | None:
        return cost_for_each(self.net_cost, averted)


def levers_along(epidemic: Epidemic, plan: Projection, of_plan: bool = True) -> Levers:
    equations, time = epidemic.equations, plan.time
    states = plan.scenario_states if of_plan else plan.baseline_states
    y = np.zeros((len(equations.states), len(time)))
    y[: equations.controlled.core] = [states[name] for name in equations.states.names[: equations.controlled.core]]
    u = effort_table(equations.efforts, time, plan.effort if of_plan else {})
    v = inputs(epidemic, time)
    arguments = time[:, None], y.T, epidemic.vector(), u, np.vstack([v, v[-1:]])
    return Levers(u, *call(_at_all_times(equations, len(time)), *arguments))


def ceilings_along(epidemic: Epidemic, start: int, end: int) -> Array:
    """Return where full effort takes each parameter, by month and effort. A ceiling moves with trends and seasons."""
    return parameters_along(epidemic, start, end)[1]


@kept_for_each_epidemic
def parameters_along(epidemic: Epidemic, start: int, end: int) -> Array:
    """Return each lever's parameter with no effort and with full effort. Any other effort lies straight in between."""
    time = instants(start, end, POINTS_A_YEAR)
    v, levers = inputs(epidemic, time), _at_all_times(epidemic.equations, len(time))
    v = np.vstack([v, v[-1:]])
    return np.array([call(levers, time[:, None], 1, epidemic.vector(), effort, v)[1] for effort in (0, 1)])


def people_for_each(epidemic: Epidemic, costs: Costs) -> Array:
    """By effort: the people to reach for each one that the equations count."""
    levers = (epidemic.declaration.levers[split(name)[0]] for name in epidemic.equations.efforts.names)
    return np.array([1 / (costs.efficacy * costs.protection) if each.spending.protects else 1 for each in levers])


def unit_costs(epidemic: Epidemic, costs: Costs) -> Array:
    return np.array([costs.of(epidemic.declaration, split(name)[0]) for name in epidemic.equations.efforts.names])


def appraise(epidemic: Epidemic, costs: Costs, plan: Projection) -> Appraisal:
    along, efforts = levers_along(epidemic, plan), epidemic.equations.efforts
    reached = np.maximum(along.reached, 0) * people_for_each(epidemic, costs)
    spent = spending(unit_costs(epidemic, costs), reached, along.effort, costs.steepness)
    worth = discount_factor(costs.discount, plan.time - plan.time[0])

    def discounted(rate: Array) -> float:
        return float(simpson(worth * rate, x=plan.time))

    def added(output: str) -> float:
        return discounted(plan.scenario[output] - plan.baseline[output])

    used = {efforts.names[place]: place for place in efforts.spread(plan.effort)}
    parts = [(split(name)[0], discounted(spent[:, place])) for name, place in used.items()]
    treatment = (
        costs.of(epidemic.declaration, TREATMENT) * added("notifications") if "notifications" in plan.baseline else 0
    )
    return Appraisal(
        reached={name: reached[:, place] for name, place in used.items()},
        spending={name: spent[:, place] for name, place in used.items()},
        programme_cost=sum(cost for _name, cost in parts),
        treatment_cost=treatment,
        dalys=-sum(weight * added(output) for output, weight in costs.burden("dalys").items()),
        cost_range=costs.range_of([*parts, (TREATMENT, treatment)]),
        deaths=plan.averted["deaths"],
    )


def share_detected(outputs: dict[str, Array], region: str = "") -> Array:
    """By calendar year."""
    notified, ill = (by_year(outputs[in_region(name, region)]) for name in ("notifications", "incidence"))
    return notified / np.maximum(ill, 1e-300)


def months_undiagnosed(epidemic: Epidemic, plan: Projection, of_plan: bool = True, region: str = "") -> Array:
    """By calendar year; over several regions, weighted by their cases."""
    outputs, waiting = plan.scenario if of_plan else plan.baseline, levers_along(epidemic, plan, of_plan).waiting
    weights = np.array(
        [(outputs[in_region("incidence", each)] + 1e-300) * (region in ("", each)) for each in epidemic.places]
    )
    return 12 * by_year(np.average(waiting.T, axis=0, weights=weights))


@lru_cache(maxsize=16)
def _at_all_times(equations: Equations, times: int) -> ca.Function:
    return equations.levers.map(times)
