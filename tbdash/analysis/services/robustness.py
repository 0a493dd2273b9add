"""How sure is a plan in services? The same coverage under other plausible fits, effects and unit costs, together."""

from dataclasses import dataclass, fields, replace
from typing import Any, Generic, TypeVar

import numpy as np

from tbdash.analysis.plans.projection import AVERTED
from tbdash.analysis.services.accounts import Account, Accounts
from tbdash.analysis.services.best_plan import Budget, search_of
from tbdash.analysis.services.coverage import yearly_plan
from tbdash.analysis.services.even_draws import even_tables
from tbdash.analysis.services.priorities import priorities_of, reaching
from tbdash.analysis.services.problem import ServiceProblem, WholeBudget
from tbdash.analysis.uncertainty.baseline import Interval, interval
from tbdash.analysis.uncertainty.draws import TIE, Robustness, own_effects, plausible_fits, price_factors
from tbdash.analysis.uncertainty.ensemble import require_enough
from tbdash.models.batch import RTOL, Batch
from tbdash.numerics.arrays import Array, Mask
from tbdash.project.costs import Costs
from tbdash.project.project import Project
from tbdash.project.settings import ScenarioSettings
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.runtime.memo import memoised

A = TypeVar("A", bound=Accounts, covariant=True)


@dataclass(frozen=True)
class ServiceRobustness(Robustness):
    """The ranges of a plan in services, which keeps its coverage in each draw. Its `averted` also has the DALYs."""

    by_group: dict[str, dict[str, Interval]]
    cost: Interval
    added_cost: Interval
    """Of the mean year: in all, and beyond the baseline's."""
    cost_per_daly: Interval | None
    """None if some draw averts no DALY."""
    draws: int


@dataclass(frozen=True)
class RankUncertainty:
    """How sure one step's place in the priorities is."""

    kept: float
    """The share of the draws in which it has the same rank."""
    cost_per_daly: Interval | None
    ratios: Array
    """Each draw's cost for each DALY, or infinity where it averts none."""

    def chance_under(self, threshold: float) -> float:
        return float(np.mean(self.ratios <= threshold))


@dataclass(frozen=True)
class Plausible(Generic[A]):
    accounts: A
    """With a row for each draw."""
    with_fits: bool
    failed: int

    def sound(self, *results: Array) -> Mask:
        found = np.isfinite(self.accounts.baseline.cost.sum(axis=-1) + np.sum(results, axis=0))
        require_enough(self.failed + int(np.sum(~found)), self.failed + len(found))
        return found


def service_robustness(project: Project) -> ServiceRobustness:
    """Return the ranges of the project's scenario."""
    return service_robustness_of(*robustness_arguments(project))


def robustness_arguments(project: Project) -> tuple[Project, Costs, ScenarioSettings]:
    given = project.scenario
    scenario = ScenarioSettings(start=given.start, by=given.by, target="deaths", **given.efforts)
    return project.for_ranges, project.costs.for_solving, scenario


@cached
def service_robustness_of(project: Project, costs: Costs, scenario: ScenarioSettings) -> ServiceRobustness:
    draws = plausible(project, costs, scenario.start, scenario.by)
    return robustness_in(draws, draws.accounts.under(*yearly_plan(project.epidemic, scenario)))


def robustness_in(draws: Plausible[Accounts], account: Account) -> ServiceRobustness:
    accounts, baseline, years = draws.accounts, draws.accounts.baseline, draws.accounts.years
    gain = accounts.gain(account)
    sound = draws.sound(gain["dalys"])
    totals = {name: baseline.names[output][:, :years].sum(axis=1) for name, output in AVERTED.items()}
    return ServiceRobustness(
        averted={name: interval(gain[name][sound]) for name in [*AVERTED, "dalys"]},
        by_group={
            group: {name: interval(each[sound]) for name, each in averted.items()}
            for group, averted in accounts.by_group(account).items()
        },
        share_averted={name: interval((gain[name] / np.maximum(totals[name], 1e-300))[sound]) for name in AVERTED},
        cost_for_each_death=_ratio(gain["cost"][sound], gain["deaths"][sound]),
        holds={},
        with_fits=draws.with_fits,
        failed=draws.failed + int(np.sum(~sound)),
        cost=interval(account.cost[sound, :years].mean(axis=1)),
        added_cost=interval(gain["yearly_cost"][sound]),
        cost_per_daly=_ratio(gain["cost"][sound], gain["dalys"][sound]),
        draws=len(account.cost),
    )


@cached
def beats_even_plan(project: Project, problem: ServiceProblem, budget: Budget) -> float:
    """Return the share of the draws in which the best plan does at least as well as the even plan.

    In each draw the even plan is solved again for what the best plan costs there, or a dearer plan would win unfairly.
    """
    with progress.stage(0, 0.2):
        draws = plausible(project, problem.costs, problem.start, problem.until)
    with progress.stage(0.2, 0.3):
        account = (accounts := draws.accounts).under(search_of(problem, budget).best)
    best, idle = (accounts.objective(each, problem.minimise) for each in (account, accounts.baseline))
    with progress.stage(0.3, 1):
        even = even_tables(WholeBudget(problem, accounts), account.cost[:, : accounts.years])
    other = accounts.objective(accounts.under(even), problem.minimise)
    wins = best <= other + TIE * np.abs(idle - other) + RTOL * other
    return float(np.mean(wins[draws.sound(best, other)]))


@cached
def rank_uncertainty(project: Project, problem: ServiceProblem) -> dict[str, RankUncertainty]:
    """Take the priorities' steps in their order in each draw, and rank them again by their cost for each DALY."""
    with progress.stage(0, 0):
        draws, steps = plausible(project, problem.costs, problem.start, problem.until), priorities_of(problem).services
    accounts, levels, gains = draws.accounts, {}, []
    before = accounts.baseline
    for step in progress.counting(steps):
        levels[step.name] = step.coverage
        gains.append(accounts.gain(after := reaching(accounts, levels), before))
        before = after
    if not steps:
        return {}
    sound = draws.sound(*(each["dalys"] for each in gains))
    cost, dalys = (np.array([each[name][sound] for each in gains]) for name in ("cost", "dalys"))
    ratios = np.divide(cost, dalys, out=np.full_like(cost, np.inf), where=dalys > 0)
    ranks = ratios.argsort(axis=0, kind="stable").argsort(axis=0)
    return {
        step.name: RankUncertainty(float(np.mean(ranks[rank] == rank)), _ratio(cost[rank], dalys[rank]), ratios[rank])
        for rank, step in enumerate(steps)
    }


def _ratio(cost: Array, averted: Array) -> Interval | None:
    return interval(cost / averted) if averted.min() > 0 else None


@memoised(2)
def plausible(project: Project, costs: Costs, start: int, end: int) -> Plausible[Accounts]:
    """Kept in the process with its baseline, so that a slider costs one run of each draw."""
    central, (batch, with_fits, failed) = (
        Accounts.of(project.epidemic, costs, start, end),
        plausible_fits(project, start),
    )
    accounts = Accounts(**with_draws(central, project, batch))
    return Plausible(replace(accounts, v=batch.inputs(central.time)), with_fits, failed)


def with_draws(central: Accounts, project: Project, batch: Batch) -> dict[str, Any]:
    """Return the fields of the accounts with a row for each draw, apart from their inputs."""
    epidemic, costs, seed, size = project.epidemic, central.costs, project.uncertainty.seed, len(batch.p)
    varied = central.prices | {
        unit: central.prices[unit] * price_factors(costs, unit, size, seed, epidemic.typed_name(unit))[:, None]
        for unit in costs.prices(epidemic)
    }
    efforts = replace(central.efforts, effects=own_effects(project, size))
    found = {each.name: getattr(central, each.name) for each in fields(central)}
    return found | {"prices": varied, "efforts": efforts, "p": batch.p, "rtol": RTOL}
