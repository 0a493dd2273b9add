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
    for path, scenario in project.scenarios_by_path.items():
        changes[f"{path}.cover"] = {
            name: each for name, each in scenario.cover.items() if split(name)[1] in ("", *kept)
        }
    if not table:
        changes |= {"boundaries": None, "control.same_everywhere": False, "control.no_region_loses": False}
    return project.edit(changes)


def dropped_entries(project: Project, kept: Collection[str]) -> str:
    """Say for which regions the scenarios lose their coverage, if for any."""
    planned = dict.fromkeys(split(name)[1] for each in project.scenarios_by_path.values() for name in each.cover)
    gone = [region for region in planned if region and region not in kept]
    message = _("The scenarios lose their coverage for {regions}, which the table does not have.")
    return message.format(regions=named(gone)) if gone else ""
