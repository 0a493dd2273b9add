"""A plan in services: coverage and money, each given at a few calendar years."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from tbdash.locale import _, percent
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import split, with_region
from tbdash.models.services import Service
from tbdash.project.settings import UNDATED, NamedScenario, Points, ScenarioSettings, WholeBudgetSettings
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import require_known
from tbdash.tables.funders import FUNDERS

YEARS_TO_LEVEL = 3
COVER = "scenario.cover."
BUDGETS = ("funding", "total_budget")

# A region's name can hold dots and brackets, so it runs to the last bracket.
_POINT = re.compile(
    r"(scenario\.cover\.\w+(?:\[.+\])?|scenario\.notify|control\.funding|control\.total_budget)(?:\.(\d+))?"
)


def dated(points: Points, start: int) -> Points:
    """Give a coverage without a year its year, the plan's third."""
    return dict(sorted(({year or start + YEARS_TO_LEVEL - 1: points[year] for year in sorted(points)}).items()))


def services_in(cover: Mapping[str, Points]) -> list[str]:
    """Return the services that have a coverage, for the whole country or for any region."""
    return list(dict.fromkeys(split(name)[0] for name in cover))


def name_and_year(path: str) -> tuple[str, str]:
    """Return the name and any year in a path such as `scenario.cover.tests[St. Louis].2030`."""
    found = _POINT.fullmatch(path)
    return (found[1].removeprefix(COVER).removeprefix("scenario."), found[2] or "") if found else ("", "")


def with_points(scenario: ScenarioSettings, control: WholeBudgetSettings, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Rewrite the changes to one year, such as `scenario.cover.tests.2030`, and bare numbers, as whole sets of points.

    A year of the budget has either a share or an amount, so setting one removes the other. A budget without a year
    holds from the plan's first, so it takes the place of what that year had.
    """
    known = {f"scenario.cover.{name}": points for name, points in scenario.cover.items()}
    known |= {"scenario.notify": scenario.notify} | {f"control.{name}": getattr(control, name) for name in BUDGETS}
    rewritten: dict[str, Any] = {}
    for path, new in changes.items():
        if path == "scenario.cover" and isinstance(new, dict):
            new = {name: _as_points(each) for name, each in new.items()}
        if not (found := _POINT.fullmatch(path)):
            rewritten[path] = new
            continue
        whole, is_cover = found[1], path.startswith("scenario")
        if found[2] is None:
            points = _as_points(new)
        else:
            when, points = int(found[2]), rewritten.get(whole, known.get(whole)) or {}
            replaced = range(control.start + 1) if when == UNDATED and not is_cover else [when]
            points = dated(points, scenario.start) if is_cover else points
            points = _without(points, replaced) | ({} if new is None else {when: new})
            if not is_cover and new is not None:
                (other,) = {f"control.{name}" for name in BUDGETS} - {whole}
                rewritten[other] = _without(rewritten.get(other, known[other]), replaced)
        rewritten[whole] = points or (None if whole.startswith("scenario.cover") else {})
    return rewritten


def _without(points: Points, years: Sequence[int]) -> Points:
    return {year: value for year, value in points.items() if year not in years}


def _as_points(given: Any) -> Any:
    return {UNDATED: given} if isinstance(given, int | float) else given


def check(
    epidemic: Epidemic, scenarios: Sequence[ScenarioSettings | NamedScenario], control: WholeBudgetSettings
) -> None:
    """Refuse a coverage, a limit or a funder that this epidemic cannot have."""
    covers, targets = [each.cover for each in scenarios], [each.notify for each in scenarios]
    given = [*covers, *targets, control.funding, control.total_budget, control.keep, control.floor, control.ceiling]
    if any(given) or control.hold_overheads or not control.standard:
        epidemic.require_services()
    for funder in filter(None, (each.lost_funder for each in scenarios)):
        require_known(funder, list(FUNDERS), _("Funder"))
    for name, points in (pair for each in covers for pair in each.items()):
        for value in {min(points.values(), default=0), max(points.values(), default=0)}:
            require_coverage(epidemic, name, value)
    for each in scenarios:
        for name in {*services_in(each.cover), each.notify_with} & {*epidemic.switched_off}:
            message = _("{service} is switched off, so no scenario can change it. Switch it on first, on the Data tab.")
            raise InputError(message.format(service=service_field(epidemic, name)))
        if each.notify_with:
            require_service(epidemic, each.notify_with, case_finding(epidemic))
        if min(each.notify.values(), default=1) < 1:
            raise InputError(_("A target for notifications must be a number of people, such as 110 000."))
    _check_limits(epidemic, control)


def check_regions(regions: Collection[str], scenarios: Sequence[ScenarioSettings | NamedScenario]) -> None:
    """Refuse a coverage for a region that is not among those of the regional table."""
    for region in dict.fromkeys(split(name)[1] for each in scenarios for name in each.cover):
        if region:
            require_regions(regions)
            require_known(region, regions, _("Region"))


def require_regions(regions: Collection[str]) -> None:
    if not regions:
        raise InputError(_("This study is not divided into regions. Add a table of regions first."))


def case_finding(epidemic: Epidemic) -> dict[str, Service]:
    """Return the services that can meet a target for notifications."""
    return {
        name: each for name, each in epidemic.services.items() if each.finds_cases and name not in epidemic.switched_off
    }


def check_coverage_years(epidemic: Epidemic, before: ScenarioSettings, after: ScenarioSettings) -> None:
    """Only new points must lie in the plan. Those that a change of its years leaves outside still shape it."""
    for name, points in after.cover.items():
        if points != (old := before.cover.get(name, {})):
            field = service_field(epidemic, name)
            _require_within(old | dated(old, before.start), points, after.start, after.by, field)
    old = before.notify | dated(before.notify, before.start)
    _require_within(old, after.notify, after.start, after.by, _("The target for notifications"))


def check_budget_years(before: WholeBudgetSettings, after: WholeBudgetSettings) -> None:
    for name in BUDGETS:
        _require_within(getattr(before, name), getattr(after, name), after.start, after.until, _("The budget"))


def _require_within(old: Points, new: Points, start: int, end: int, field: str) -> None:
    for year, _value in sorted(new.items() - old.items()):
        if year != UNDATED and not start <= year < end:
            message = _("{field}: {year} lies outside the plan. Give a year from {first} to {last}.")
            raise InputError(message.format(field=field, year=year, first=start, last=end - 1))


def service_field(epidemic: Epidemic, name: str) -> str:
    """How a message names a service: in words, and as it is typed. The name may hold a region."""
    service, region = split(name)
    label = epidemic.label(service)
    words = _("“{name}”", name=label) if service in epidemic.own_services else f"{label} [{service}]"
    return with_region(words, region)


def require_service(epidemic: Epidemic, name: str, among: Mapping[str, Service]) -> None:
    """The message offers own services under their names."""
    if name not in among:
        choices = {epidemic.typed_name(key): None if key in epidemic.own_services else among[key] for key in among}
        require_known(name, {key: each for key, each in choices.items() if key != name}, _("Service"))


def require_coverage(epidemic: Epidemic, name: str, value: float) -> None:
    require_service(epidemic, service := split(name)[0], epidemic.services)
    most = epidemic.services[service].most
    if not 0 <= value <= most:
        message = _("{service}: the coverage must lie between 0% and {most}, not {value}.")
        raise InputError(
            message.format(service=service_field(epidemic, name), most=percent(most), value=percent(value, 6))
        )


def limits(epidemic: Epidemic, control: WholeBudgetSettings) -> dict[str, tuple[float, float]]:
    """Return the floor and the ceiling of each service in a best plan, apart from the standard of care."""
    today, found = epidemic.coverage(control.start), {}
    for name, service in epidemic.services.items():
        floor = max(control.floor.get(name, 0), today[name] if name in control.keep else 0)
        ceiling = control.ceiling.get(name, max(floor, today[name] if service.hypothetical else service.most))
        reaches_nobody = service.needs_value and not epidemic.value(service.needs_value)
        is_fixed = service.essential or service.circumstance_of or reaches_nobody or name in epidemic.switched_off
        if service.cost_only:
            floor = floor if name in control.floor or name in control.keep else min(today[name], ceiling)
            ceiling = min(floor, ceiling)
        found[name] = (today[name],) * 2 if is_fixed else (floor, ceiling)
    return found


def standard_services(epidemic: Epidemic, year: int) -> list[str]:
    """Return the services that WHO recommends, and that the place gives today."""
    today = epidemic.coverage(year)
    return [name for name, each in epidemic.services.items() if each.standard and today[name]]


def _check_limits(epidemic: Epidemic, control: WholeBudgetSettings) -> None:
    for name in [*control.keep, *control.floor, *control.ceiling]:
        require_service(epidemic, name, epidemic.bought)
    for name, value in [*control.floor.items(), *control.ceiling.items()]:
        require_coverage(epidemic, name, value)
    for name, (floor, ceiling) in limits(epidemic, control).items():
        if epidemic.services[name].essential and control.ceiling.get(name, floor) < floor:
            message = _(
                "{service} is never cut in a best plan, since the people missed infect others and cost more later. "
                "Use a scenario to see what a cut would do."
            )
            raise InputError(message.format(service=service_field(epidemic, name)))
        if floor > ceiling:
            message = _("{service}: the floor of {floor} is above the ceiling of {ceiling}. Change one of them.")
            shares = {"floor": percent(floor, 4), "ceiling": percent(ceiling, 4)}
            raise InputError(message.format(service=service_field(epidemic, name), **shares))
