"""Would a budget plan hold up? The same spending under other plausible fits, costs and ceilings."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import simpson

from tbdash.analysis.levers.best_plan import best_plan
from tbdash.analysis.levers.costing import levers_along
from tbdash.analysis.levers.problem import AddedBudget, LeverProblem, lever_problem
from tbdash.analysis.plans.projection import AVERTED
from tbdash.analysis.uncertainty.baseline import interval
from tbdash.analysis.uncertainty.draws import TIE, Robustness, factors, plausible_fits, price_factors
from tbdash.analysis.uncertainty.ensemble import require_enough
from tbdash.models.names import CEILING, split
from tbdash.numerics.control.controlled_system import linear_inputs
from tbdash.numerics.control.costs import discount_factor
from tbdash.project.costs import CEILING_RANGE, TREATMENT
from tbdash.project.project import Project
from tbdash.runtime import progress
from tbdash.runtime.cache import cached

DEARER = 2.0 ** np.arange(1, 7)  # beyond, it would only be taking what the other levers cannot use
HALVINGS = 4
AT_ONCE = 200  # draws


@dataclass(frozen=True)
class Switch:
    """The unit cost at which a budget would go to another lever."""

    lever: str
    """The main one: that which gets the most money."""
    cost: float | None
    successor: str | None
    """Above that unit cost, this lever gets more. None if no cost that was tried changes it."""


def robustness(project: Project) -> Robustness:
    return robustness_of(project.evidence, lever_problem(project), project.control.budget or 0.0)


@cached
def robustness_of(project: Project, problem: LeverProblem, budget: float) -> Robustness:
    """Try the best plan for the budget under the project's plausible fits, and under other costs and ceilings."""
    epidemic, costs, plan, funding = problem.epidemic, problem.costs, best_plan(problem, budget), AddedBudget(problem)
    draws, states = project.uncertainty.draws, epidemic.equations.states
    with progress.stage(0, 0.6):
        batch, with_fits, failed = plausible_fits(project, problem.start)
    levers = [split(name)[0] for name in epidemic.equations.efforts.names]
    seed, size = project.uncertainty.seed, len(batch.p)
    dearer = np.column_stack([price_factors(costs, lever, size, seed) for lever in levers])
    farther = [factors(CEILING + lever, costs.ceiling_range.get(lever, CEILING_RANGE), size, seed) for lever in levers]
    stretch = np.minimum(np.column_stack(farther), levers_along(epidemic, plan).farthest.min(axis=0))
    p = funding.vector(batch.p, funding.price * dearer, stretch)
    plans = {"none": 0 * plan.allotted, "best": plan.allotted}
    plans |= {name: each.allotted for name, each in plan.simple.items()}
    last, parts = np.searchsorted(funding.time, problem.until), []
    time = funding.time[: last + 1]
    treated = states["notifications"] if "notifications" in epidemic.declaration.outputs else []
    worth = discount_factor(costs.discount, time - time[0])
    with progress.stage(0.6, 1):
        for rows in progress.counting(np.array_split(np.arange(len(p)), -(-len(p) * len(epidemic.places) // AT_ONCE))):
            v, ends = batch.only(rows).inputs(funding.time), []
            for name, allotted in plans.items():
                money = linear_inputs(funding.time, funding.problem.all_efforts(funding.shape @ allotted))
                w = np.concatenate([np.broadcast_to(money, (len(rows), *money.shape)), v], axis=2)
                y = funding.system.controlled.system.solve_many(funding.time, p[rows], w).y
                totals = [y[last, states[output]].sum(axis=0) for output in AVERTED.values()]
                notified = np.diff(y[: last + 1, treated].sum(axis=1), axis=0)
                spent = funding.spent(allotted, p[rows], y, v) if name == "best" else np.zeros((len(time), len(rows)))
                paid = simpson(worth[:, None] * spent, x=time, axis=0)
                ends.append([y[-1, -1], *totals, np.sqrt(worth[1:] * worth[:-1]) @ notified, paid])
            parts.append(ends)

    results = np.concatenate(parts, axis=2)
    sound = np.isfinite(results).all(axis=(0, 1))
    require_enough(failed := failed + int(np.sum(~sound)), draws)
    gains = dict(zip(plans, results[0][:, sound] - results[:, :, sound], strict=True))
    _burden, cases, deaths, fewer_treated, saved = gains["best"]
    treatment = costs.of(epidemic.declaration, TREATMENT) * price_factors(costs, TREATMENT, size, seed)[sound]
    return Robustness(
        averted={"cases": interval(cases), "deaths": interval(deaths)},
        share_averted={
            name: interval(gains["best"][row] / np.maximum(results[0][row, sound], 1e-300))
            for row, name in enumerate(AVERTED, 1)
        },
        cost_for_each_death=interval(-(saved + treatment * fewer_treated) / deaths) if deaths.min() > 0 else None,
        holds={
            name: float(np.mean(gains["best"][0] >= gains[name][0] - TIE * np.abs(gains[name][0])))
            for name in plan.simple
        },
        with_fits=with_fits,
        failed=failed,
    )


def switching_cost(project: Project) -> Switch:
    return switching_cost_of(lever_problem(project), project.control.budget or 0.0)


@cached
def switching_cost_of(problem: LeverProblem, budget: float) -> Switch:
    """The main lever is made dearer, step by step, and the plan found again."""
    plan, costs = best_plan(problem, budget), problem.costs
    main = next(iter(plan.by_lever))
    cost = costs.of(problem.epidemic.declaration, main)

    def leader(factor: float) -> str:
        dearer = costs.model_copy(update={"unit": costs.unit | {main: cost * factor}})
        funding = AddedBudget(problem.model_copy(update={"costs": dearer}))
        spent = funding.monthly(funding.best(budget, plan.allotted).spending)[2].sum(axis=0)
        levers = np.array([split(name)[0] for name in funding.names])
        return str(max(dict.fromkeys(levers), key=lambda lever: spent[levers == lever].sum()))

    for high in progress.counting(DEARER if budget and cost and len(plan.by_lever) > 1 else DEARER[:0]):
        if (successor := leader(high)) != main:
            low = high / 2
            for _halving in range(HALVINGS):
                middle = np.sqrt(low * high)
                low, high, successor = (
                    (middle, high, successor) if (found := leader(middle)) == main else (low, middle, found)
                )
            return Switch(main, float(cost * np.sqrt(low * high)), successor)
    return Switch(main, None, None)
