"""What a field changes in a project by region, where that is more than its own path."""

from collections.abc import Mapping
from typing import Any

from tbdash.locale import _
from tbdash.models.names import split
from tbdash.project.coverage import COVER, dated, name_and_year
from tbdash.project.project import Project
from tbdash.project.regional_coverage import is_set_by_region, todays_coverage
from tbdash.runtime.values import require_known
from tbdash.sections.services.changes import labels

DIVISION = "control.division"  # one choice on the page, which sets both of the `RULES`
BY_REGION, RULES = "by_region", ("same_everywhere", "no_region_loses")


def slider_level(project: Project, path: str, level: float | None) -> float | None:
    """A slider moves in whole per cent, and its stop at today's coverage means just that."""
    service, region = split(name_and_year(path)[0])
    today = todays_coverage(project, region).get(service, 0)
    if level is None or round(100 * today) != round(100 * level, 6):
        return level
    # Without a level of its own, the region would follow the country.
    return today if region and service in project.scenario.cover else None


def with_regions(project: Project, typed: Mapping[str, Any]) -> tuple[dict[str, Any], str]:
    """Return these changes with those that follow from them, and the sentence that says what they have replaced."""
    changes, cover, settings = dict(typed), project.scenario.cover, project.scenario
    if (chosen := changes.pop(DIVISION, None)) is not None:
        require_known(chosen, (BY_REGION, *RULES), _("Setting"))
        changes |= {f"control.{rule}": rule == chosen for rule in RULES}
    earlier: dict[str, Any] = {}
    replaced = {}
    for name, year in (name_and_year(path) for path in typed if path.startswith(COVER)):
        service, region = split(name)
        if region and year and name not in cover:  # the other years stay as the user saw them
            points = dated(cover.get(service, {}), settings.start)
            earlier[COVER + name] = {at: level for at, level in points.items() if settings.start <= at < settings.by}
        elif not region and is_set_by_region(project, service):  # or the change would do nothing
            replaced[service] = True
            earlier |= {COVER + each: None for each in cover if split(each)[0] == service}
    message = _("Each region had its own coverage of {services}. All regions now have the one that you have set.")
    return earlier | changes, message.format(services=labels(project, list(replaced))) if replaced else ""
