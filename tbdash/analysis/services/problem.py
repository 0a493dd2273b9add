"""The budget problem of a programme of services: the even plan, and the search for the best one."""

from bisect import bisect_left
from copy import copy
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np
from scipy.optimize import brentq

from tbdash.analysis.plans.frontier import BudgetProblem
from tbdash.analysis.services.accounts import Account, Accounts
from tbdash.analysis.services.gradients import gradients
from tbdash.locale import _
from tbdash.models.epidemic import Epidemic
from tbdash.numerics.arrays import Array, Mask
from tbdash.numerics.control.successive_lp import (
    SPARE,
    TOLERANCE,
    Solution,
    YearlyProblem,
    least_overspending,
    minimise,
)
from tbdash.project.costs import MANAGEMENT
from tbdash.project.coverage import limits, standard_services
from tbdash.project.project import Project
from tbdash.project.settings import UNDATED, Points, WholeBudgetSettings
from tbdash.runtime import progress
from tbdash.runtime.errors import InputError

YEARS_TO_MOST = 3  # coverage rises by at most a third of the most in a year
LONGEST_PLAN = 30
SMOOTHING = 0.12  # a change in coverage must gain this share of what it does in a year
SAME = 1e-7  # two solves of one year's cost differ by less than this share


class ServiceProblem(BudgetProblem):
    limits: dict[str, tuple[float, float]]
    """The floor and the ceiling of each service."""
    standard: tuple[str, ...]
    """The services that the standard of care protects. One with a floor of the user's own is not among them."""
    hold_overheads: bool


def service_problem(project: Project) -> ServiceProblem:
    held = project.control.hold_overheads or MANAGEMENT in project.costs.unit
    return ServiceProblem.of(project, **within_limits(project.epidemic, project.control), hold_overheads=held)


def within_limits(epidemic: Epidemic, control: WholeBudgetSettings) -> dict[str, Any]:
    """Return the fields of a problem that follow from a place's coverage today."""
    standard = standard_services(epidemic, control.start) * control.standard
    return {
        "limits": limits(epidemic, control),
        "standard": tuple(name for name in standard if name not in control.floor),
    }


@dataclass(frozen=True)
class Shortfall:
    """The first year in which care and the floors cost more than the budget."""

    year: int
    cost: float
    budget: float
    region: str = ""
    """The amounts are this region's, if each region has a budget of its own."""


def yearly_budget(baseline: Array, start: int, funding: Points, total: Points, added: float) -> Array:
    """Each share of the baseline's cost, and each amount, holds until the next. Before any, the share is 1."""
    budget = baseline.copy()
    for year in sorted({*funding, *total}):
        later = slice(0 if year == UNDATED else max(year - start, 0), None)
        budget[later] = funding[year] * baseline[later] if year in funding else total[year]
    return budget + added


class WholeBudget:
    """A table is a coverage with the shape (years, services), and a budget is dollars by year."""

    def __init__(self, settings: ServiceProblem, accounts: Accounts | None = None) -> None:
        if settings.until - settings.start > LONGEST_PLAN:
            message = _("A best plan in services can cover at most {most} years. Choose an earlier end.")
            raise InputError(message.format(most=LONGEST_PLAN))
        self.settings, self.services = settings, list(settings.epidemic.services.values())
        self.accounts = accounts or Accounts.of(settings.epidemic, settings.costs, settings.start, settings.until)
        self.names = list(settings.limits)
        self.most = np.array([each.most for each in self.services])
        self.rise = self.most / YEARS_TO_MOST
        self.shrinks = np.array([each.shrinks for each in self.services])
        self._grows = np.array([not (each.hypothetical or each.cost_only) for each in self.services])
        floor, ceiling = np.array(list(settings.limits.values())).T
        reachable = self.accounts.today + self.rise * np.arange(1, self.accounts.years + 1)[:, None]
        self.lower, self.upper = np.minimum(floor, reachable), np.minimum(ceiling, reachable)
        self.free = np.flatnonzero(floor < ceiling)
        self.needs = {at: self.names.index(each.needs) for at, each in enumerate(self.services) if each.needs}

    def budget(self, funding: Points, total: Points, added: float = 0) -> Array:
        baseline = self.accounts.baseline.cost[: self.accounts.years]
        return yearly_budget(baseline, self.settings.start, funding, total, added)

    def is_cut(self, budget: Array) -> Mask:
        """Return for each year whether it has less than today's coverage costs."""
        return budget < (1 - SAME) * self.accounts.baseline.cost[: len(budget)]

    def overheads(self, budget: Array) -> Array:
        """Return the share of today's overheads that each year keeps. They shrink with a cut, unless they are held."""
        if self.settings.hold_overheads or not self.accounts.financing.overheads:
            return np.ones(len(budget))
        return np.where(self.is_cut(budget), budget / self.accounts.baseline.cost[: len(budget)], 1)

    def within(self, floors: Array, ceilings: Array) -> Self:
        """Return the problem with these tables as further limits."""
        narrowed = copy(self)
        narrowed.lower, narrowed.upper = np.maximum(self.lower, floors), np.minimum(self.upper, ceilings)
        return narrowed

    def towards(self, strategic: Array) -> Self:
        """Return the problem with a strategic plan's table as its ceiling, and as its only limit on the pace."""
        is_set = [each.essential or bool(each.circumstance_of) for each in self.services]
        floors = np.array([floor for floor, _ceiling in self.settings.limits.values()])
        floors[[each.cost_only for each in self.services]] = 0
        changed = self.between(np.where(is_set, strategic, np.minimum(floors, strategic)), strategic)
        changed.rise = self.most
        return changed

    def between(self, lower: Array, upper: Array) -> Self:
        """Return the problem with these tables in the place of its limits."""
        changed = copy(self)
        changed.lower, changed.upper, changed.free = lower, upper, np.flatnonzero((lower < upper).any(axis=0))
        return changed

    def for_budget(self, budget: Array) -> Self:
        """Return the problem whose costs count only the overheads that this budget keeps."""
        changed = copy(self)
        changed.accounts = self.accounts.with_overheads(self.overheads(budget))
        return changed

    def holding(self, held: Mask) -> Self:
        """Return the problem with these services at today's coverage, or as near to it as their limits allow."""
        today = np.clip(self.accounts.unchanged, self.lower, self.upper)
        narrowed = self.within(np.where(held, today, self.lower), np.where(held, today, self.upper))
        narrowed.free = self.free[~held[self.free]]
        return narrowed

    def standard_floors(self, even: Array) -> Array:
        """Where the even plan shrinks a standard service by the factor f, its floor is today's coverage × f².

        So a cut can fall unevenly, but it stops nothing while there is money for it.
        """
        today, is_standard = self.accounts.today, np.isin(self.names, self.settings.standard)
        return np.minimum(np.minimum(even, today) ** 2 / np.maximum(today, 1e-300), even) * is_standard

    def allows(self, table: Array) -> bool:
        return bool(((self.lower - 1e-12 <= table) & (table <= self.upper + 1e-12)).all())

    def pays_for(self, budget: Array, table: Array) -> bool:
        return not self._shortfall(self.accounts.under(table).cost[: len(budget)], budget)

    def budgets(self, count: int) -> list[float]:
        """Return round yearly amounts, from the least that pays for care and the floors to the most of any use."""
        years = self.accounts.years
        least, most = (self.accounts.under(each).cost[:years] for each in (self.lower, self.upper))
        shrinking = 0 if self.settings.hold_overheads else self.accounts.financing.overheads
        amounts = _rounded_up(np.geomspace(max(least[0] - shrinking, 1) / 2, max(least.max(), 1), 2000))

        done = iter(np.linspace(0, 1, len(amounts).bit_length() + 1))

        def pays(amount: float) -> bool:
            with progress.stage(share := next(done), share):
                budget = np.full(years, amount)
                return not self.for_budget(budget).affordable(budget)[1]

        enough = amounts[bisect_left(amounts, True, hi=len(amounts) - 1, key=pays)]
        return sorted({enough, *_rounded_up(np.geomspace(enough, max(*most, enough), count)[1:])})

    def even(self, budget: Array, around: Array | None = None) -> tuple[Array, Shortfall | None]:
        """Return the even plan, solved year after year: around today's coverage, or around another table.

        With less money, the services shrink by one factor. With more, each closes one share of its gap to the most.
        """
        accounts = self.accounts
        around = accounts.unchanged if around is None else around
        table, costs, p = [accounts.today], [], accounts.p
        for year, (centre, money) in enumerate(zip(around, budget, strict=True)):
            coverage, cost, p = self.even_year(year, p, centre, table[-1], money)
            table.append(coverage)
            costs.append(cost)
        return np.array(table[1:]), self._shortfall(np.array(costs), budget)

    def affordable(self, budget: Array) -> tuple[Array, Shortfall | None]:
        """Return the even plan if it can be paid for, and else the plan that overspends least.

        Money that is spent well prevents cases, and a regimen can be cheaper, so care may be affordable after all.
        """
        table, shortfall = self.even(budget)
        if not shortfall or not len(self.free):
            return table, shortfall
        table = self.table(least_overspending(self.problem(budget, table), self.shares(table)))
        return table, self._shortfall(self.accounts.under(table).cost[: len(budget)], budget)

    def _shortfall(self, cost: Array, budget: Array) -> Shortfall | None:
        for year in np.flatnonzero(cost > budget * (1 + SAME)).tolist():
            return Shortfall(self.settings.start + year, float(cost[year]), float(budget[year]))
        return None

    def even_year(self, year: int, p: Array, centre: Array, last: Array, money: float) -> tuple[Array, float, Array]:
        @cache
        def tried(share: float) -> tuple[Array, float, Array]:
            coverage = self.evenly_moved(year, centre, last, share)
            account, after = self.accounts.some_years(year, p, coverage[None])
            return coverage, float(account.cost[0]), after

        def excess(share: float) -> float:
            return tried(share)[1] - (1 - SPARE) * money

        if abs(tried(0)[1] - money) <= SAME * money and (tried(0)[0] == self.accounts.today).all():
            return tried(0)
        end = -np.sign(excess(0))
        return tried(brentq(excess, 0, end, xtol=1e-9) if excess(end) * excess(0) < 0 else end)

    def evenly_moved(self, year: int, centre: Array, last: Array, share: Array | float) -> Array:
        """A share of −1 takes all that can shrink, and one of 1 closes every gap, as far as the limits allow."""
        moved = centre + share * np.where(share > 0, self._grows * (self.most - centre), self.shrinks * centre)
        return np.clip(moved, self.lower[year], np.minimum(self.upper[year], last + self.rise))

    def best(self, budget: Array, *tables: Array, tolerance: float = TOLERANCE, smooth: bool = True) -> Solution:
        """Search from each of these affordable tables. The result is at least as good as all of them."""
        starts = [self._solution(table) for table in tables]
        if not len(self.free):
            return starts[0]
        problem = self.problem(budget, tables[0])
        problem = replace(problem, tolerance=tolerance, weight=problem.weight * smooth)
        found = progress.in_stages(lambda start: minimise(problem, start.x), starts)
        # The penalty on changes is there for tidiness, and must not cost what a start had achieved.
        bar = min(each.objective for each in starts)
        fit = [each for each in found if each.objective <= bar] or [min(starts, key=lambda each: each.objective)]
        best = min(fit, key=lambda each: (not each.converged, each.objective + problem.penalty(each.x)))
        converged = best.converged and any(each.converged for each in found)
        return Solution(best.x, best.objective, converged, sum(each.steps for each in found))

    def starts(self, budget: Array) -> list[Array]:
        """Return affordable tables that put a pair of services first, since a search may not take up both at once."""
        found = []
        for place, needed in self.needs.items():
            if place in self.free:
                pair = np.isin(np.arange(len(self.names)), [place, needed])
                table, shortfall = self.even(budget, np.where(pair | ~self.shrinks, self.upper, self.lower))
                found += [] if shortfall else [table]
        return found

    def table(self, solution: Solution) -> Array:
        table, today = self._table(solution.x), np.clip(self.accounts.unchanged, self.lower, self.upper)
        for level in (self.lower, self.upper, today):  # rounding must not look like a change
            table = np.where(np.abs(table - level) < 1e-12, level, table)
        for place, needed in self.needs.items():  # nor must the chance value of a service that does nothing
            if not table[:, needed].any():
                table[:, place] = today[:, place]
        return table

    def shares(self, table: Array) -> Array:
        """Return the search's unknowns: the free services' coverage, as shares of their most."""
        return (table / self.most)[:, self.free]

    def burden(self, table: Array) -> float:
        return float(self._burden(self.accounts.under(table)))

    def _solution(self, table: Array) -> Solution:
        return Solution(self.shares(table), self.burden(table), True, 0)

    def _burden(self, account: Account) -> Any:
        return self.accounts.objective(account, self.settings.minimise)

    def _table(self, shares: Array) -> Array:
        table = self.lower.copy()
        table[:, self.free] = shares * self.most[self.free]
        return table

    def problem(self, budget: Array, first: Array) -> YearlyProblem:
        accounts, years, table = self.accounts, self.accounts.years, self._table

        def values(x: Array) -> tuple[float, Array]:
            account = accounts.under(table(x))
            return float(self._burden(account)), account.cost[:years]

        @cache
        def slopes_at(shares: bytes) -> tuple[Array, Array]:
            f, g = self._slopes(np.frombuffer(shares).reshape(years, -1))
            return f.ravel(), g.reshape(years, -1)

        def slopes(x: Array) -> tuple[Array, Array]:
            return slopes_at(np.ascontiguousarray(x).tobytes())

        effects = np.abs(slopes(self.shares(first))[0]).reshape(years, -1).mean(axis=0)
        bounds = self.shares(self.lower), self.shares(self.upper)
        return YearlyProblem(values, slopes, budget, *bounds, self._rises(), SMOOTHING * effects)

    def _slopes(self, shares: Array) -> tuple[Array, ...]:
        found = gradients(self.accounts, self._table(shares), self.settings.minimise)
        return tuple((each * self.most)[..., self.free] for each in found)

    def _rises(self) -> Array:
        return (self.rise / self.most)[self.free]


def _rounded_up(amounts: Array) -> list[float]:
    """To three digits, in order and each once."""
    units = 10 ** np.floor(np.log10(amounts) - 2)
    return sorted(set((np.ceil(amounts / units) * units).tolist()))
