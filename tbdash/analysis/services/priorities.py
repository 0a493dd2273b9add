"""Services in the order of their value for money, each counted on top of those before it."""

from dataclasses import dataclass, field, replace

from tbdash.analysis.services.accounts import Account, Accounts
from tbdash.analysis.services.coverage import filled_in
from tbdash.analysis.services.problem import ServiceProblem, service_problem
from tbdash.project.costs import cost_for_each
from tbdash.project.project import Project
from tbdash.project.settings import UNDATED
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.runtime.memo import memoised
from tbdash.tables.frames import Frame, frame

FIRST_PART = 0.1  # of a step


@dataclass(frozen=True)
class Step:
    """What a service's coverage costs and averts, when it is reached in the plan's third year."""

    name: str
    coverage: float
    cost: float
    """Like the DALYs, it is discounted, and counts the years after the plan too."""
    yearly_cost: float
    """In the plan's mean year."""
    cases: float
    deaths: float
    dalys: float
    cost_per_daly: float | None
    """Negative if the step saves money, and None if it averts nothing."""
    first_cost_per_daly: float | None = None
    """Of the first tenth of the step."""

    @property
    def rank(self) -> tuple[bool, float]:
        return self.cost_per_daly is None, self.cost_per_daly or 0


@dataclass(frozen=True)
class Priorities:
    services: list[Step]
    """From today's coverage up to each service's ceiling: the first is the one to buy next."""
    today: list[Step]
    """From each service's floor up to today's coverage: the first is the one to cut last."""
    names: dict[str, str] = field(default_factory=dict)
    """The user's name for each own service, which a step calls by its key."""

    def to_frame(self) -> Frame:
        """Return a row for each step. Its kind is `more`, or `today` for one that is paid for already."""
        kinds = {"more": self.services, "today": self.today}
        rows = ({"kind": kind} | vars(step) for kind, steps in kinds.items() for step in steps)
        return frame("kind name coverage cost yearly_cost cases deaths dalys cost_per_daly", rows).replace(
            {"name": self.names}
        )


def priorities(project: Project) -> Priorities:
    """Rank the services by their cost for each DALY averted, over the years and within the limits of `control`."""
    project.epidemic.require_services()
    return priorities_of(ranking_problem(project))


def ranking_problem(project: Project) -> ServiceProblem:
    return service_problem(project).model_copy(update={"minimise": "dalys", "standard": (), "hold_overheads": True})


def reaching(accounts: Accounts, levels: dict[str, float]) -> Account:
    today, cover = accounts.epidemic.coverage(accounts.start), {name: {UNDATED: each} for name, each in levels.items()}
    return accounts.under(filled_in(today, cover, accounts.start, accounts.start + accounts.years))


@cached
def priorities_of(problem: ServiceProblem) -> Priorities:
    accounts = _accounts(problem)
    today = problem.epidemic.coverage(problem.start)
    ceilings = {name: ceiling for name, (_floor, ceiling) in problem.limits.items() if ceiling > today[name]}
    floors = {name: floor for name, (floor, _ceiling) in problem.limits.items() if floor < today[name]}
    names = {key: each.name for key, each in problem.epidemic.own_services.items()}
    return Priorities(_bought(accounts, today, ceilings), _kept(accounts, today, floors), names)


def alone(problem: ServiceProblem, name: str) -> Step:
    """Return the step that takes only this service to its most. If it is there today, the step begins at none."""
    accounts, most = _accounts(problem), problem.epidemic.services[name].most
    is_full = problem.epidemic.coverage(problem.start)[name] >= most
    before = reaching(accounts, {name: 0}) if is_full else accounts.baseline
    return step_of(accounts, name, most, reaching(accounts, {name: most}), before)


@memoised(2)
def _accounts(problem: ServiceProblem) -> Accounts:
    return Accounts.of(problem.epidemic, problem.costs, problem.start, problem.until)


def _bought(accounts: Accounts, today: dict[str, float], ceilings: dict[str, float]) -> list[Step]:
    steps: list[Step] = []
    while len(steps) < len(ceilings):
        progress.report(len(steps) / len(ceilings))
        done = {each.name: each.coverage for each in steps}
        before = reaching(accounts, done)

        def step(name: str, level: float, done: dict[str, float] = done, before: Account = before) -> Step:
            return step_of(accounts, name, level, reaching(accounts, done | {name: level}), before)

        best = min((step(*each) for each in ceilings.items() if each[0] not in done), key=lambda each: each.rank)
        first = step(best.name, today[best.name] + FIRST_PART * (best.coverage - today[best.name]))
        steps.append(replace(best, first_cost_per_daly=first.cost_per_daly))
    return steps


def _kept(accounts: Accounts, today: dict[str, float], floors: dict[str, float]) -> list[Step]:
    """Take away the worst value first. A service that needs one which is gone has gone with it."""
    services, steps = accounts.epidemic.services, []
    gone: dict[str, float] = {}
    while left := [name for name in floors if name not in gone and (today | gone).get(services[name].needs, 1)]:
        having = reaching(accounts, gone)
        tried = (
            step_of(accounts, name, today[name], having, reaching(accounts, gone | {name: floors[name]}))
            for name in left
        )
        steps.append(worst := max(tried, key=lambda each: each.rank))
        gone[worst.name] = floors[worst.name]
    return steps[::-1]


def step_of(accounts: Accounts, name: str, level: float, after: Account, before: Account) -> Step:
    gain = {key: float(value) for key, value in accounts.gain(after, before).items()}
    ratio = cost_for_each(gain["cost"], gain["dalys"])
    return Step(name=name, coverage=level, **gain, cost_per_daly=ratio)
