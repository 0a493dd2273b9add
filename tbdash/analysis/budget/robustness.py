"""Would a budget plan hold up? The same spending under other plausible fits, costs and ceilings."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import simpson

from tbdash.analysis.budget.costing import levers_along
from tbdash.analysis.budget.plan import best_plan
from tbdash.analysis.budget.problem import BudgetProblem, Funding, budget_problem
from tbdash.analysis.plans.projection import AVERTED
from tbdash.analysis.uncertainty.baseline import Interval, interval
from tbdash.analysis.uncertainty.effects import effects
from tbdash.analysis.uncertainty.ensemble import ensemble, require_enough
from tbdash.models.batch import Batch
from tbdash.models.names import split
from tbdash.numerics.arrays import Array
from tbdash.numerics.control.controlled_system import linear_inputs
from tbdash.numerics.control.costs import discount_factor
from tbdash.project.costs import CEILING_RANGE, COST_RANGE, TREATMENT
from tbdash.project.project import Project
from tbdash.runtime import progress
from tbdash.runtime.cache import cached

TIE = 1e-4  # plans that differ by less than this share of what they avert do equally well
DEARER = 2.0 ** np.arange(1, 7)  # beyond, it would only be taking what the other levers cannot use
HALVINGS = 4
AT_ONCE = 200  # draws


@dataclass(frozen=True)
class Robustness:
    averted: dict[str, Interval]
    share_averted: dict[str, Interval]
    """What is averted, as a share of the same draw's baseline."""
    cost_for_each_death: Interval | None
    """None if some draw averts no death."""
    holds: dict[str, float]
    """For each simple plan, the share of the draws in which this one does at least as well."""
    with_fits: bool
    """If not, only costs and ceilings vary: there are no data, or the values in use do not fit them."""
    failed: int


@dataclass(frozen=True)
class Switch:
    lever: str
    """The main one: that which gets the most money."""
    cost: float | None
    successor: str | None
    """Above that unit cost, this lever gets more. None if no cost that was tried changes it."""


def robustness(project: Project) -> Robustness:
    return robustness_of(project.evidence, budget_problem(project), project.control.budget or 0.0)


@cached
def robustness_of(project: Project, problem: BudgetProblem, budget: float) -> Robustness:
    """Try the best plan for the budget under the project's plausible fits, and under other costs and ceilings."""
    epidemic, costs, plan, funding = problem.epidemic, problem.costs, best_plan(problem, budget), Funding(problem)
    draws, states = project.uncertainty.draws, epidemic.equations.states
    with progress.stage(0, 0.6):
        batch, with_fits, failed = plausible_fits(project, problem.start)
    levers = [split(name)[0] for name in epidemic.equations.efforts.names]

    def factors(ranges: dict[str, float], usual: float, stream: int) -> Array:
        """They are the same in all regions."""
        drawn = cost_factors(
            list(epidemic.declaration.levers), ranges, usual, len(batch.p), [project.uncertainty.seed, 0, stream]
        )
        return np.column_stack([drawn[lever] for lever in levers])

    stretch = np.minimum(
        factors(costs.ceiling_range, CEILING_RANGE, 2), levers_along(epidemic, plan).farthest.min(axis=0)
    )
    p = funding.vector(batch.p, funding.price * factors(costs.cost_range, COST_RANGE, 1), stretch)
    plans = {"none": 0 * plan.allotted, "best": plan.allotted} | {
        name: each.allotted for name, each in plan.simple.items()
    }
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
                y = funding.funded.controlled.system.solve_many(funding.time, p[rows], w).y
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
    powers = np.random.default_rng([project.uncertainty.seed, 0, 3]).uniform(-1, 1, len(p))[sound]
    treatment = costs.of(epidemic.declaration, TREATMENT) * costs.cost_range.get(TREATMENT, COST_RANGE) ** powers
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


def plausible_fits(project: Project, year: int) -> tuple[Batch, bool, int]:
    """Return the draws as they stand in that year, whether their fits vary, and how many failed."""
    epidemic, fits = project.epidemic, ensemble(project) if project.targets.series else None
    if fits and fits.holds_values_in_use:
        batch, failed = Batch.of(epidemic, fits.values, fits.surprises), fits.failed
    else:
        name, fits = next(iter(epidemic.parameters)), None
        batch, failed = Batch.of(epidemic, {name: np.full(project.uncertainty.draws, epidemic.values[name])}, {}), 0
    drawn = effects(epidemic, len(batch.p), project.uncertainty.seed, project.uncertainty.ranges)
    return batch.at(year).with_values(drawn), bool(fits), failed


def cost_factors(
    names: list[str], ranges: dict[str, float], usual: float, size: int, seed: list[int]
) -> dict[str, Array]:
    """Draw factors within each name's range, evenly in their logarithms."""
    powers = np.random.default_rng(seed).uniform(-1, 1, (size, len(names)))
    return {name: ranges.get(name, usual) ** column for name, column in zip(names, powers.T, strict=True)}


def switching_cost(project: Project) -> Switch:
    return switching_cost_of(budget_problem(project), project.control.budget or 0.0)


@cached
def switching_cost_of(problem: BudgetProblem, budget: float) -> Switch:
    """The main lever is made dearer, step by step, and the plan found again."""
    plan, costs = best_plan(problem, budget), problem.costs
    main = next(iter(plan.by_lever))
    cost = costs.of(problem.epidemic.declaration, main)

    def leader(factor: float) -> str:
        dearer = costs.model_copy(update={"unit": costs.unit | {main: cost * factor}})
        funding = Funding(problem.model_copy(update={"costs": dearer}))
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
