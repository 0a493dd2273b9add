"""What a request is made from: the user's settings, with whatever they leave open filled in."""

import numpy as np

from tbdash.analysis.request.by_region import national_plan
from tbdash.analysis.services.accounts import modelled_year
from tbdash.analysis.services.problem import ServiceProblem, service_problem, yearly_budget
from tbdash.locale import _
from tbdash.models.names import split
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.project.regional_coverage import todays_coverage
from tbdash.project.request import EXAMPLE, IN_USE, Funder, RequestSettings
from tbdash.project.settings import UNDATED, NamedScenario, ScenarioSettings
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value

GRANT_YEARS = 3
HOME, USUALLY_ASKED = "domestic", "global_fund"
ABOVE = "+"  # beside the funders' keys


class UnpricedTargets(InputError):
    """The strategic plan has targets for notifications, and no service that meets them."""


class RequestProblem(Value):
    """All that a request's plans depend on. Amounts are in US dollars, with one for each of the plan's years."""

    services: ServiceProblem
    strategic: list[list[float]]
    """Its coverage by year and service."""
    allocation: list[float]
    above: list[float]
    """All the funders' money, and what is assumed to be granted above the allocation."""
    without: list[float]
    """The allocation, less what the funder is asked for in the grant's years."""
    grant: tuple[int, int]
    """The numbers of the grant's first year, and of the year after its last."""


def filled_in(project: Project) -> RequestSettings:
    """Return the settings with a value in each field."""
    project.epidemic.require_services()
    given, scenario = project.request, project.scenario
    funders, first = given.funders or _first_funders(project), given.first or scenario.start
    likely = [given.ask, USUALLY_ASKED, *sorted(funders, key=lambda key: key == HOME)]
    is_chosen = given.strategic in (EXAMPLE, IN_USE, *project.scenarios)
    found = {
        "strategic": given.strategic if is_chosen else IN_USE if _aims_higher(project) else EXAMPLE,
        "funders": funders,
        "ask": next(key for key in likely if key in funders),
        "first": first,
        "last": given.last or max(min(first + GRANT_YEARS, scenario.by) - 1, first),
    }
    return given.model_copy(update=found)


def _aims_higher(project: Project) -> bool:
    """Whether the scenario in use could be a strategic plan, unlike a shock or the plan for a smaller budget."""
    scenario = project.scenario
    highest = {split(name): max(points.values(), default=0) for name, points in scenario.cover.items()}
    raises = any(level > todays_coverage(project, region)[name] for (name, region), level in highest.items())
    return bool(raises or scenario.notify) and not (scenario.lost_funder or scenario.overheads)


def strategic_name(project: Project, key: str) -> str:
    if key in project.scenarios:
        return project.scenarios[key].name
    return _("The scenario in use") if key == IN_USE else _("An example")


def _first_funders(project: Project) -> dict[str, Funder]:
    """Return what each funder gave when the place last reported it, or else half of today's cost from each of two."""
    amounts = project.costs.funders
    if not amounts:
        cost = modelled_year(project.epidemic, project.costs, project.scenario.start).cost[0]
        amounts = dict.fromkeys((HOME, USUALLY_ASKED), float(f"{cost / 2:.2g}"))
    return {key: Funder(money={UNDATED: amount}) for key, amount in amounts.items()}


def yearly_money(project: Project, settings: RequestSettings) -> dict[str, Array]:
    """Return each funder's money in each of the plan's years, and any that is granted above the allocation."""
    start, end, grant = (
        project.scenario.start,
        project.scenario.by,
        range(settings.first or 0, (settings.last or 0) + 1),
    )
    above = np.array([settings.above.get(year, 0) * (year in grant) for year in range(start, end)], float)
    found = {key: yearly_budget(0 * above, start, {}, each.money, 0) for key, each in settings.funders.items()}
    return found | ({ABOVE: above} if above.any() else {})


def grant_years(project: Project) -> range:
    settings, scenario = filled_in(project), project.scenario
    first, last = settings.first or 0, settings.last or 0
    if last < first:
        message = _("The grant cannot end in {last}, before it begins in {first}. Change one of these years.")
        raise InputError(message.format(first=first, last=last))
    if first < scenario.start or last >= scenario.by:
        message = _(
            "The grant of {first} to {last} lies outside the plan's years, {start} to {end}. Change the grant's "
            "years, or the plan's."
        )
        raise InputError(message.format(first=first, last=last, start=scenario.start, end=scenario.by - 1))
    return range(first, last + 1)


def strategic_plan(project: Project) -> ScenarioSettings:
    """Return it over the years of the scenario in use. In the example, standard and own services reach their most."""
    chosen, epidemic = filled_in(project).strategic, project.epidemic
    if chosen == IN_USE:
        return project.scenario
    levels = epidemic.declaration.request.example | {key: each.most for key, each in epidemic.own_services.items()}
    cover = {name: {UNDATED: level} for name, level in levels.items() if name not in epidemic.switched_off}
    return project.with_scenario(project.scenarios.get(chosen) or NamedScenario(name=EXAMPLE, cover=cover)).scenario


def request_problem(project: Project) -> RequestProblem:
    settings, strategic, grant = filled_in(project), strategic_plan(project), grant_years(project)
    table, finding = national_plan(project, strategic)
    if (finding > 1).any():
        message = _(
            "The strategic plan has targets for notifications, and the effort to meet them has no price. Choose a "
            "service for these targets, or remove them."
        )
        raise UnpricedTargets(message)
    money, years = yearly_money(project, settings), np.arange(strategic.start, strategic.by)
    allocation = np.sum([money[key] for key in settings.funders], axis=0)
    control = project.control.model_copy(update={"start": strategic.start, "until": strategic.by, "ceiling": {}})
    return RequestProblem(
        services=service_problem(project.model_copy(update={"control": control})),
        strategic=table.tolist(),
        allocation=allocation.tolist(),
        above=money.get(ABOVE, 0 * allocation).tolist(),
        without=(allocation - money[settings.ask] * np.isin(years, grant)).tolist(),
        grant=(grant.start - strategic.start, grant.stop - strategic.start),
    )
