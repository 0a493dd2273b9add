"""What else must change when a service's field is edited, so that no edit is refused for a setting out of sight."""

from collections.abc import Mapping
from typing import Any

from tbdash.locale import _, listing, percent
from tbdash.models.formula import evaluate
from tbdash.models.names import split
from tbdash.models.own_services import LEAST_FACTOR
from tbdash.models.run import totals_of
from tbdash.project.project import Project
from tbdash.project.service_changes import switched, uses
from tbdash.runtime.errors import InputError
from tbdash.sections.blocks import joined

OWN, ON = "epidemic.own_services.", "epidemic.switched_on."
A_NUMBER = "number"  # in the place of a kind of people


def edited(project: Project, typed: Mapping[str, Any]) -> tuple[Project, str]:
    """Return the project with these changes, and the sentences that say what else they have replaced."""
    changes, said = dict(typed), []
    for path, new in typed.items():
        key, _dot, field = path.removeprefix(OWN).partition(".")
        if path.startswith(ON):
            before, name = project, path.removeprefix(ON)
            project = switched(project, name, changes.pop(path))
            if lost := settings_lost(before, name) * (not new):
                said += [_("“{name}” is switched off.", name=project.epidemic.label(name)), lost]
        elif path.startswith(OWN) and key in project.epidemic.own_services and field in _FOLLOWING:
            further, words = _FOLLOWING[field](project, key, new)
            changes |= further
            said.append(words)
    return project.edit(changes) if changes else project, joined(*said)


def settings_lost(project: Project, service: str) -> str:
    """Name the scenarios that use the service, and say whether the best plan has a limit for it."""
    control = project.control
    names = [_("the scenario in use")] * uses(project.scenario, service)
    names += [_("“{name}”", name=each.name) for each in project.scenarios.values() if uses(each, service)]
    is_limited = service in (*control.keep, *control.floor, *control.ceiling)
    return joined(
        _("It was taken out of these scenarios, with its targets: {scenarios}.", scenarios=listing(names))
        if names
        else "",
        _("Its limits in the best plan were removed.") * is_limited,
    )


def people_reached(project: Project, key: str) -> int:
    """Count those whom an own service would reach at full coverage in the plan's first year."""
    epidemic, model = project.epidemic, project.epidemic.declaration
    totals = dict(zip(model.outputs, totals_of(epidemic, project.scenario.start)[:, 0], strict=True))
    return int(evaluate(epidemic.own_services[key].at_full_coverage(model.own), totals))


def _people(project: Project, key: str, people: Any) -> tuple[dict[str, Any], str]:
    if people is None:
        raise InputError(_("{field} cannot be empty.", field=_("The number of people")))
    return {f"{OWN}{key}.people": people_reached(project, key)} if people == A_NUMBER else {}, ""


def _step(project: Project, key: str, name: str) -> tuple[dict[str, Any], str]:
    own, step = project.epidemic.own_services[key], project.epidemic.declaration.own.steps.get(name)
    changes: dict[str, Any] = {}
    if not step:
        return changes, ""
    said, (low, high) = [], own.range
    if step.definition and (high > step.most or (low < LEAST_FACTOR and not step.screens)):
        changes |= {f"{OWN}{key}.effect": 1, f"{OWN}{key}.effect_low": None, f"{OWN}{key}.effect_high": None}
        said.append(_("The effect did not suit this step, so it is now 1. Give the new effect."))
    if not step.definition and key in project.control.ceiling:
        changes[f"control.ceiling.{key}"] = None
        said.append(_("A service that is a cost only has no ceiling in a best plan, so that was removed."))
    paths = [path for path, each in project.scenarios_by_path.items() if each.notify_with == key]
    if paths and not step.finds_cases:
        changes |= {f"{path}.notify_with": "" for path in paths}
        said.append(_("This service no longer finds cases, so it no longer meets any targets for notifications."))
    return changes, joined(*said)


def _most(project: Project, key: str, most: float) -> tuple[dict[str, Any], str]:
    changes: dict[str, Any] = {}
    for path, scenario in project.scenarios_by_path.items():
        for name, points in scenario.cover.items():
            if split(name)[0] == key and max(points.values(), default=0) > most:
                changes[f"{path}.cover.{name}"] = {year: min(level, most) for year, level in points.items()}
    for end in ("floor", "ceiling"):
        if getattr(project.control, end).get(key, 0) > most:
            changes[f"control.{end}.{key}"] = most
    words = _("This service's targets and limits above {most} were lowered to that.", most=percent(most, 4))
    return changes, words * bool(changes)


_FOLLOWING = {"people": _people, "step": _step, "most": _most}
