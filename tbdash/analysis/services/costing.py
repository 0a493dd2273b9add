"""A plan of services in a programme's terms: the people that it reaches, what it costs, and what that buys."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tbdash.analysis.services.accounts import Account, Accounts
from tbdash.analysis.services.coverage import ServicePlan
from tbdash.analysis.services.moves import moves
from tbdash.numerics.arrays import Array
from tbdash.project.costs import cost_for_each


@dataclass(frozen=True)
class ServiceAppraisal:
    """What the whole programme reaches and costs under a plan, beside the same at today's coverage."""

    years: int
    reached: dict[str, Array]
    spending: dict[str, Array]
    """For each service: the people and the dollars in each of the plan's years."""
    net_cost: float
    dalys: float
    """Both are against the baseline and discounted, and count the years after the plan too."""
    cost_range: tuple[float, float]
    """Of the net cost, with every unit cost at one end of its range."""
    deaths: float
    by_group: dict[str, dict[str, float]]
    """The cases, deaths and DALYs averted."""
    account: Account
    baseline: Account

    def cost_for_each(self, averted: float) -> float | None:
        return cost_for_each(self.net_cost, averted)

    @property
    def yearly_cost(self) -> Array:
        return self.account.cost[: self.years]

    @property
    def baseline_cost(self) -> Array:
        return self.baseline.cost[: self.years]

    @property
    def baseline_spending(self) -> dict[str, Array]:
        return {name: each[: self.years] for name, each in self.baseline.spending.items()}

    @property
    def added_cost(self) -> float:
        """What the plan adds to the baseline's cost in the mean year."""
        return float(np.mean(self.yearly_cost - self.baseline_cost))

    @cached_property
    def moves(self) -> dict[str, Array]:
        return moves(self.account, self.baseline, self.years)

    def change_in_money(self, budget: Array) -> float:
        """Return the share by which this budget exceeds the baseline's cost, over all the plan's years.

        If the baseline costs nothing, a budget of nothing is no change, and any other is infinitely more.
        """
        given, needed = float(budget.sum()), float(self.baseline_cost.sum())
        return given / needed - 1 if needed else np.inf if given else 0.0


def appraise_plan(accounts: Accounts, plan: ServicePlan) -> ServiceAppraisal:
    is_idle = not plan.effort and (plan.overheads == 1).all()
    account = accounts.baseline if is_idle else accounts.under(plan.whole_table, plan.overheads, plan.finding)
    return appraise_account(accounts, account)


def appraise_account(accounts: Accounts, account: Account) -> ServiceAppraisal:
    baseline, years = accounts.baseline, accounts.years
    gain, added = accounts.gain(account), dict.fromkeys(accounts.prices, 0.0)
    for name, units in account.by_unit.items():
        for unit, spent in units.items():
            added[unit] += float((spent - baseline.by_unit[name][unit]) @ accounts.worth)
    return ServiceAppraisal(
        years=years,
        reached={name: each[:years] for name, each in account.reached.items()},
        spending={name: each[:years] for name, each in account.spending.items()},
        net_cost=float(gain["cost"]),
        dalys=float(gain["dalys"]),
        cost_range=accounts.costs.range_of(list(added.items())),
        deaths=float(gain["deaths"]),
        by_group=accounts.by_group(account),
        account=account,
        baseline=baseline,
    )
