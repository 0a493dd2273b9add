"""A plan in services: coverage and money, each given at a few calendar years."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from tbdash.locale import _, percent
from tbdash.models.declaration import Model
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import lever_label
from tbdash.project.costs import LIMITS, ONLY_FOR_LEVERS, Costs
from tbdash.project.settings import UNDATED, ControlSettings, Points, ScenarioSettings
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import require_known
from tbdash.tables.funders import FUNDERS

if TYPE_CHECKING:
    from tbdash.project.project import Project

YEARS_TO_LEVEL = 3
BUDGETS = ("funding", "total_budget")

_POINT = re.compile(r"(scenario\.cover\.\w+|control\.funding|control\.total_budget)(?:\.(\d+))?")


def dated(points: Points, start: int) -> Points:
    """Give a coverage without a year its year, the plan's third."""
    return dict(sorted(({year or start + YEARS_TO_LEVEL - 1: points[year] for year in sorted(points)}).items()))


def with_points(scenario: ScenarioSettings, control: ControlSettings, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Rewrite the changes to one year, such as `scenario.cover.tests.2030`, and bare numbers, as whole sets of points.

    A year of the budget has either a share or an amount, so setting one removes the other.
    """
    known = {f"scenario.cover.{name}": points for name, points in scenario.cover.items()}
    known |= {f"control.{name}": getattr(control, name) for name in BUDGETS}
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
            points = rewritten.get(whole, known.get(whole)) or {}
            points = (dated(points, scenario.start) if is_cover else points) | {int(found[2]): new}
            points = {year: value for year, value in points.items() if value is not None}
            if not is_cover and new is not None:
                (other,) = {f"control.{name}" for name in BUDGETS} - {whole}
                rewritten[other] = {
                    year: value for year, value in rewritten.get(other, known[other]).items() if year != int(found[2])
                }
        rewritten[whole] = points or (None if is_cover else {})
    return rewritten


def _as_points(given: Any) -> Any:
    return {UNDATED: given} if isinstance(given, int | float) else given


def check(project: "Project") -> None:
    epidemic, model, control = project.epidemic, project.epidemic.declaration, project.control
    covers = [project.scenario.cover, *(each.cover for each in project.scenarios.values())]
    if any([*covers, control.funding, control.total_budget, control.keep, control.floor, control.ceiling]):
        epidemic.require_services()
    if control.hold_overheads or not control.standard:
        epidemic.require_services()
    for funder in filter(
        None, [project.scenario.lost_funder, *(each.lost_funder for each in project.scenarios.values())]
    ):
        require_known(funder, list(FUNDERS), _("Funder"))
    if not model.services:
        return
    for name, points in (pair for each in covers for pair in each.items()):
        for value in points.values() or [0]:
            require_coverage(model, name, value)
    _check_limits(epidemic, control)
    for name in ONLY_FOR_LEVERS:
        if getattr(project.costs, name) != Costs.model_fields[name].default:
            message = _("{field} has no effect in this study's model. Leave it out.")
            raise InputError(message.format(field=f"{_(LIMITS[name][0])} [cost.{name}]"))


def check_new_years(model: Model, before: "Project", after: "Project") -> None:
    """Only as they are set: points that a later change of the years leaves outside still shape those inside."""
    scenario, control = after.scenario, after.control
    for name, points in scenario.cover.items():
        old = before.scenario.cover.get(name, {})
        _require_within(
            old | dated(old, before.scenario.start), points, scenario.start, scenario.by, service_field(model, name)
        )
    for name in BUDGETS:
        _require_within(
            getattr(before.control, name), getattr(control, name), control.start, control.until, _("The budget")
        )


def _require_within(old: Points, new: Points, start: int, end: int, field: str) -> None:
    for year, _value in sorted(new.items() - old.items()):
        if year != UNDATED and not start <= year < end:
            message = _("{field}: {year} lies outside the plan. Give a year from {first} to {last}.")
            raise InputError(message.format(field=field, year=year, first=start, last=end - 1))


def service_field(model: Model, name: str) -> str:
    """How a message names a service: in words, and as it is typed."""
    return f"{lever_label(model, name)} [{name}]"


def require_coverage(model: Model, name: str, value: float) -> None:
    require_known(name, model.services, _("Service"))
    most = model.services[name].most
    if not 0 <= value <= most:
        message = _("{service}: the coverage must lie between 0% and {most}, not {value}.")
        raise InputError(
            message.format(service=service_field(model, name), most=percent(most), value=percent(value, 6))
        )


def limits(epidemic: Epidemic, control: ControlSettings) -> dict[str, tuple[float, float]]:
    """Return the floor and the ceiling of each service in a best plan, apart from the standard of care."""
    model, today, found = epidemic.declaration, epidemic.coverage(control.start), {}
    for name, service in model.services.items():
        floor = max(control.floor.get(name, 0), today[name] if name in control.keep else 0)
        ceiling = control.ceiling.get(name, max(floor, today[name] if service.hypothetical else service.most))
        reaches_nobody = service.needs_value and not epidemic.value(service.needs_value)
        is_fixed = service.essential or service.circumstance_of or reaches_nobody
        found[name] = (today[name],) * 2 if is_fixed else (floor, ceiling)
    return found


def standard_services(epidemic: Epidemic, year: int) -> list[str]:
    """Return the services that WHO recommends, and that the place gives today."""
    today = epidemic.coverage(year)
    return [name for name, each in epidemic.declaration.services.items() if each.standard and today[name]]


def _check_limits(epidemic: Epidemic, control: ControlSettings) -> None:
    model = epidemic.declaration
    for name in [*control.keep, *control.floor, *control.ceiling]:
        require_known(name, model.bought, _("Service"))
    for name, value in [*control.floor.items(), *control.ceiling.items()]:
        require_coverage(model, name, value)
    for name, (floor, ceiling) in limits(epidemic, control).items():
        if model.services[name].essential and control.ceiling.get(name, floor) < floor:
            message = _(
                "{service} is never cut in a best plan, since the people missed infect others and cost more later. "
                "Use a scenario to see what a cut would do."
            )
            raise InputError(message.format(service=service_field(model, name)))
        if floor > ceiling:
            message = _("{service}: the floor of {floor} is above the ceiling of {ceiling}. Change one of them.")
            shares = {"floor": percent(floor, 4), "ceiling": percent(ceiling, 4)}
            raise InputError(message.format(service=service_field(model, name), **shares))
