"""The budget problem of a country by region. Only the budget joins the regions, so their gradients stand side by side.

Regions can be tied into groups, which get one coverage. A region whose floor is above that level stays at its floor.
"""

from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from tbdash.analysis.regions import shares
from tbdash.analysis.regions.accounts import RegionalAccounts, on_all_cores, regional_accounts
from tbdash.analysis.regions.division import division
from tbdash.analysis.services.gradients import gradients
from tbdash.analysis.services.problem import ServiceProblem, WholeBudget, service_problem, within_limits
from tbdash.numerics.arrays import Array, Places
from tbdash.numerics.control.successive_lp import Solution, YearlyProblem, least_overspending
from tbdash.project.project import Project
from tbdash.project.regional import RegionalTable
from tbdash.project.settings import WholeBudgetSettings
from tbdash.runtime.values import Value

ALIKE = 0.01  # regions that differ by less than this in every factor and coverage get the same plan
NEAR = 1e-9
FIRST_MOVE, LONGEST_MOVE = 0.05, 0.3  # as shares of a region's money, and of a service's most
TOLERANCE = 2e-5


class RegionalProblem(Value):
    country: ServiceProblem
    table: RegionalTable
    limits: WholeBudgetSettings
    """The user's floors and ceilings, which hold in each region."""


def regional_problem(project: Project) -> RegionalProblem:
    assert project.regional
    limits = project.control.model_dump(include={"start", "until", "keep", "floor", "ceiling", "standard"})
    return RegionalProblem(country=service_problem(project), table=project.regional, limits=limits)


class RegionalBudget(WholeBudget):
    accounts: RegionalAccounts

    def __init__(self, problem: RegionalProblem) -> None:
        country = problem.country
        self.accounts = regional_accounts(
            country.epidemic, problem.table, country.costs, country.start, country.until, 0
        )
        self.parts = [
            WholeBudget(
                country.model_copy(update={"epidemic": each.epidemic} | within_limits(each.epidemic, problem.limits)),
                each,
            )
            for each in self.accounts.parts
        ]
        standard = dict.fromkeys(name for each in self.parts for name in each.settings.standard)
        self.settings = country.model_copy(update={"standard": tuple(standard)})
        for name in ("most", "rise", "shrinks", "_grows", "lower", "upper"):
            setattr(self, name, np.hstack([getattr(each, name) for each in self.parts]))
        first, width = self.parts[0], len(self.parts[0].names)
        self.services, self.names = first.services * len(self.parts), first.names * len(self.parts)
        self.free = np.concatenate([at * width + each.free for at, each in enumerate(self.parts)])
        self.needs = {at + a: at + b for at in range(0, len(self.names), width) for a, b in first.needs.items()}
        self.groups: Places = np.zeros(len(self.parts), int)

    @cached_property
    def alike(self) -> Places:
        """For each region, the first one that is like it. Equal regions are not to be treated unequally."""
        table = self.accounts.table
        factors = [*division(self.accounts.epidemic, table).factors.values(), shares.price_factors(table)]
        given = [shares.column(table, name, -1) for name in ("hiv", "under15")]
        traits = np.column_stack([*np.log(factors), *given, self.accounts.by_region(self.accounts.today)])
        groups = np.arange(len(traits))
        for at, own in enumerate(traits):
            groups[at] = np.argmax((np.abs(traits - own).max(axis=1) < ALIKE) & (groups == np.arange(len(groups))))
        return groups

    def tied(self, groups: Places) -> Self:
        changed = copy(self)
        changed.groups = groups
        return changed

    def shares(self, table: Array) -> Array:
        """A group's level is the highest of its regions that lie above their floors, or else its lowest floor."""
        levels, floors = ((each / self.most)[:, self.free] for each in (table, self.lower))
        highest = self._by_group(np.maximum, np.where(levels > floors + NEAR, levels, -np.inf))
        return np.maximum(highest, self._by_group(np.minimum, floors))

    def best(self, budget: Array, *tables: Array, **options: Any) -> Solution:
        """An affordable table costs more once its tied regions have one level, so it may have to be cut first."""
        starts = [self._table(self.shares(each)) for each in tables]
        for at, start in enumerate(starts):
            if not self.pays_for(budget, start):
                starts[at] = self._table(least_overspending(self.problem(budget, start), self.shares(start)).x)
                if not self.pays_for(budget, starts[at]):
                    return replace(self._solution(start), converged=False)
        return super().best(budget, *starts, **options)

    def problem(self, budget: Array, first: Array) -> YearlyProblem:
        """A step may move only a part of its region's money into or out of any one service."""
        found, years = super().problem(budget, first), len(budget)
        if not self.groups.any():
            return found
        slopes = found.gradients(self.shares(first))[1].reshape(years, years, -1)
        costs = self.accounts.baseline.rows.cost[:, :years].mean(axis=1)
        money = self._by_group(np.add, np.repeat(costs, len(self.parts[0].names))[self.free])
        reach = FIRST_MOVE * money / np.abs(np.diagonal(slopes)).mean(axis=1).clip(1e-9)
        return replace(found, reach=reach.clip(NEAR, LONGEST_MOVE), tolerance=TOLERANCE)

    def _table(self, shares: Array) -> Array:
        return np.clip(super()._table(shares[:, self._unknowns()]), self.lower, self.upper)

    def _slopes(self, shares: Array) -> tuple[Array, ...]:
        of_region = partial(gradients, burden=self.settings.minimise)
        found = on_all_cores(of_region, self.accounts.parts, self.accounts.by_region(self._table(shares)))
        levels, top = (each[:, self._unknowns()] for each in (shares, self.shares(self.upper)))
        lower, upper = ((each / self.most)[:, self.free] for each in (self.lower, self.upper))
        follows = (levels > lower - NEAR) & (levels < np.where(upper > top - NEAR, np.inf, upper - NEAR))
        columns = (np.concatenate(each, axis=-1) * self.most for each in zip(*found, strict=True))
        return tuple(self._by_group(np.add, each[..., self.free] * follows) for each in columns)

    def _rises(self) -> Array:
        return self._by_group(np.minimum, super()._rises())

    def _unknowns(self) -> Places:
        """Return the number of the search's unknown that each free column follows."""
        regions, services = np.divmod(self.free, width := len(self.parts[0].names))
        return np.unique(self.groups[regions] * width + services, return_inverse=True)[1]

    def _by_group(self, combine: np.ufunc, columns: Array) -> Array:
        order = np.argsort(unknowns := self._unknowns(), kind="stable")
        return combine.reduceat(columns[..., order], np.flatnonzero(np.diff(unknowns[order], prepend=-1)), axis=-1)
