"""Putting other regions, or none, in the place of a project's own."""

from collections.abc import Collection
from typing import Any

from tbdash.locale import _
from tbdash.models.names import split
from tbdash.project.project import Project
from tbdash.project.regional import RegionalTable
from tbdash.project.regions.columns import named


def with_regional(project: Project, table: RegionalTable | None) -> Project:
    """What the plans say of a region that is gone goes with it."""
    kept = table.regions if table else {}
    changes: dict[str, Any] = {"regional": table}
    for path, entries in _by_service(project).items():
        changes[path] = {name: each for name, each in entries.items() if split(name)[1] in ("", *kept)}
    if not table:
        changes |= {"boundaries": None, "control.same_everywhere": False, "control.no_region_loses": False}
    return project.edit(changes)


def dropped_entries(project: Project, kept: Collection[str]) -> str:
    """Say for which regions the scenarios lose their coverage, if for any."""
    planned = dict.fromkeys(split(name)[1] for entries in _by_service(project).values() for name in entries)
    gone = [region for region in planned if region and region not in kept]
    message = _("The scenarios lose their coverage for {regions}, which the table does not have.")
    return message.format(regions=named(gone)) if gone else ""


def _by_service(project: Project) -> dict[str, dict[str, Any]]:
    named_ones = {f"scenarios.{key}.cover": each.cover for key, each in project.scenarios.items()}
    return {"scenario.cover": project.scenario.cover, **named_ones}
