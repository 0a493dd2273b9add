"""The funding request itself: its four plans, and the tables that compare them."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from tbdash.analysis.plans.projection import AVERTED
from tbdash.analysis.request.above_allocation import FurtherStep, above_allocation
from tbdash.analysis.request.by_region import PLANS, RegionalTargets, regional_targets
from tbdash.analysis.request.funded_plan import FundedPlan, funded_plan
from tbdash.analysis.request.indicators import IndicatorCourse, indicators
from tbdash.analysis.request.inputs import (
    ABOVE,
    RequestProblem,
    filled_in,
    request_problem,
    strategic_plan,
    yearly_money,
)
from tbdash.analysis.request.spending import Line, lines
from tbdash.analysis.services.accounts import Account, Accounts
from tbdash.analysis.services.problem import WholeBudget
from tbdash.analysis.services.robustness import plausible
from tbdash.analysis.uncertainty.baseline import Interval, interval
from tbdash.locale import _
from tbdash.models.names import in_each_region, split
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.project.request import funder_name
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.tables.frames import Frame, frame

LOST = "lost"  # beside the plans in `Impact`: what there is more of without the request than with it

Impact = dict[str, dict[str, Any]]
"""For each plan, its `cases` and `deaths` up to the plan's end, and its `grant_cases` and `grant_deaths`."""


@dataclass(frozen=True)
class RequestPlans:
    funded: FundedPlan
    without: FundedPlan
    above_allocation: list[FurtherStep]


@dataclass(frozen=True)
class Gap:
    """People in each of the grant's years."""

    need: Array
    target: Array
    others: Array
    gap: Array
    request: Array
    remaining: Array


@dataclass(frozen=True)
class Money:
    """US dollars in each of the plan's years."""

    strategic: Array
    funded: Array
    available: Array
    gap: Array
    """What one year has to spare fills no gap of another."""
    funders: dict[str, Array]
    lines: dict[str, Line]


@dataclass(frozen=True)
class FundingRequest:
    years: list[int]
    grant: list[int]
    ask: str
    names: dict[str, str]
    """The key of the funder who is asked, and the name that goes with each funder's key."""
    indicators: dict[str, IndicatorCourse]
    gaps: dict[str, Gap]
    money: Money
    above_allocation: list[FurtherStep]
    impact: Impact
    accounts: dict[str, Account]
    """Of each of the four plans."""
    by_region: RegionalTargets | None

    @property
    def with_regions(self) -> dict[str, IndicatorCourse]:
        """The indicators, and beside them any such as `notifications[Nairobi]`."""
        if not (found := self.by_region):
            return self.indicators
        funded, strategic = (in_each_region(found.indicators[plan], found.regions) for plan in PLANS)
        return self.indicators | {
            name: IndicatorCourse(None, None, None, funded[name], strategic[name], self.indicators[split(name)[0]].unit)
            for name in funded
        }

    @property
    def in_grant(self) -> slice:
        return slice(self.years.index(self.grant[0]), self.years.index(self.grant[-1]) + 1)

    @property
    def asked_of(self) -> list[str]:
        """The keys of this request's money: the funder's, and that of any money above the allocation."""
        return [key for key in (self.ask, ABOVE) if key in self.money.funders]

    @property
    def asked(self) -> float:
        """In US dollars, over the grant."""
        return float(sum(self.money.funders[key][self.in_grant].sum() for key in self.asked_of))

    def without_full_care(self, plan: str) -> list[int]:
        """Return the years in which that plan's money cannot pay for routine care."""
        own, strategic = self.accounts[plan], self.accounts["strategic"]
        (care,) = (name for name, each in own.services.items() if each.essential)
        return [year for at, year in enumerate(self.years) if own.names[care][at] < strategic.names[care][at]]

    def to_frame(self) -> Frame:
        """Return a row for each indicator and year, and for each region if there are any."""
        rows = ({"name": name, "year": self.years} | asdict(each) for name, each in self.with_regions.items())
        return frame(f"name {'region' if self.by_region else ''} year funded strategic", rows)


def funding_request(project: Project, plans: RequestPlans | None = None) -> FundingRequest:
    """Make the request that `project.request` describes. What it leaves open is filled in as on the page."""
    problem, settings = request_problem(project), filled_in(project)
    plans, grant, given = plans or request_plans(problem), slice(*problem.grant), problem.services
    accounts = Accounts.of(project.epidemic, project.costs, given.start, given.until)
    found = _accounts(accounts, problem, plans)
    years, money = list(range(given.start, given.until)), yearly_money(project, settings)
    strategic, funded = (found[name].cost[: len(years)] for name in ("strategic", "funded"))
    available = np.add(problem.allocation, problem.above)
    gap = np.maximum(strategic - available, 0)
    allocated = accounts.under(plans.funded.allocated, plans.funded.overheads)
    by_line = lines(project, found | {"allocated": allocated}, money, settings.ask)
    needs = project.epidemic.declaration.request.needs
    names = {key: funder_name(key, each) for key, each in settings.funders.items()}
    return FundingRequest(
        years=years,
        grant=years[grant],
        ask=settings.ask,
        names=names | {ABOVE: _("Above the allocation")},
        indicators=indicators(project, found["funded"], found["strategic"], len(years)),
        gaps={name: _gap(found, name, need.output, grant) for name, need in needs.items()},
        money=Money(strategic, funded, available, gap, money, by_line),
        above_allocation=plans.above_allocation,
        impact=_impact(found, problem),
        accounts=found,
        by_region=regional_targets(project, strategic_plan(project), found) if project.regional else None,
    )


@cached
def request_plans(problem: RequestProblem) -> RequestPlans:
    whole = WholeBudget(problem.services).towards(np.array(problem.strategic))
    allocation, above, others = map(np.array, (problem.allocation, problem.above, problem.without))
    with progress.stage(0, 0.25):
        uncut = funded_plan(whole, whole.budget({}, {})).table if problem.services.standard else None
    with progress.stage(0.25, 0.5):
        funded = funded_plan(whole, allocation, uncut, above)
    with progress.stage(0.5, 0.75):
        without = funded_plan(whole, others, uncut)
    with progress.stage(0.75, 1):
        return RequestPlans(funded, without, above_allocation(whole, funded, slice(*problem.grant)))


@cached
def impact_ranges(project: Project, problem: RequestProblem) -> dict[str, dict[str, Interval]]:
    """Return the range of each figure in `Impact`. Each plan keeps its coverage, while the fit and the effects vary."""
    given = problem.services
    with progress.stage(0, 0.7):
        draws = plausible(project, given.costs, given.start, given.until)
    with progress.stage(0.7, 0.8):
        plans = request_plans(problem)
    impact = _impact(_accounts(draws.accounts, problem, plans), problem)
    sound = draws.sound(*(each["deaths"] for each in impact.values()))
    return {plan: {name: interval(each[sound]) for name, each in totals.items()} for plan, totals in impact.items()}


def _accounts(accounts: Accounts, problem: RequestProblem, plans: RequestPlans) -> dict[str, Account]:
    return {
        "today": accounts.baseline,
        "without": accounts.under(plans.without.table, plans.without.overheads),
        "funded": accounts.under(plans.funded.table, plans.funded.overheads),
        "strategic": accounts.under(np.array(problem.strategic)),
    }


def _gap(plans: dict[str, Account], output: str, need: str, grant: slice) -> Gap:
    in_need = plans["today"].names[need][grant]
    others, funded, target = (plans[name].names[output][grant] for name in ("without", "funded", "strategic"))
    return Gap(in_need, target, others, in_need - others, funded - others, in_need - funded)


def _impact(plans: dict[str, Account], problem: RequestProblem) -> Impact:
    spans = {"": slice(len(problem.allocation)), "grant_": slice(*problem.grant)}
    found = {
        plan: {
            start + name: account.names[output][..., years].sum(axis=-1)
            for start, years in spans.items()
            for name, output in AVERTED.items()
        }
        for plan, account in plans.items()
    }
    return found | {LOST: {name: each - found["funded"][name] for name, each in found["without"].items()}}
