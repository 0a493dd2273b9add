"""What each step of the country's priorities costs and averts in each region."""

from dataclasses import replace

from tbdash.analysis.regions.accounts import on_all_cores, regional_accounts
from tbdash.analysis.services import priorities as national
from tbdash.analysis.services.accounts import Accounts
from tbdash.analysis.services.priorities import Priorities, Step, priorities_of, ranking_problem, reaching, step_of
from tbdash.analysis.services.problem import ServiceProblem
from tbdash.models.names import in_region
from tbdash.project.project import Project
from tbdash.project.regional import RegionalTable
from tbdash.runtime.cache import cached


def priorities(project: Project) -> Priorities:
    """Rank the services by their cost for each DALY averted, over the years and within the limits of `control`.

    In a country by region, each region's part of each step follows, under a name such as `tests[Nairobi]`.
    """
    found = national.priorities(project)
    parts = regional_steps(ranking_problem(project), project.regional) if project.regional else {}
    more = [replace(step, name=in_region(step.name, region)) for region, steps in parts.items() for step in steps]
    return replace(found, services=[*found.services, *more])


@cached
def regional_steps(problem: ServiceProblem, table: RegionalTable) -> dict[str, list[Step]]:
    order = priorities_of(problem).services

    def steps(part: Accounts) -> list[Step]:
        today, levels, found, before = part.epidemic.coverage(part.start), {}, [], part.baseline
        for step in order:
            levels[step.name] = max(step.coverage, today[step.name])
            found.append(step_of(part, step.name, levels[step.name], after := reaching(part, levels), before))
            before = after
        return found

    accounts = regional_accounts(problem.epidemic, table, problem.costs, problem.start, problem.until, 0)
    return dict(zip(table.regions, on_all_cores(steps, accounts.parts), strict=True))
