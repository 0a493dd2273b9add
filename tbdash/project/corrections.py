"""A project from before its model was corrected keeps its results until it is calibrated again. It then gets this."""

from contextlib import suppress

from tbdash.project.costs import money_figures
from tbdash.project.data import WEIGHING, Data
from tbdash.project.migrations import RELEASED_PROGRAMME
from tbdash.project.project import Project
from tbdash.project.studies import study
from tbdash.runtime.errors import InputError


def corrected(project: Project) -> Project:
    """Return the project with today's model, recipe and rules for a budget. It needs a calibration.

    The user's data, figures, prices, scenarios and limits stay, and so do the values that they changed.
    """
    if not (project.is_outdated and project.recipe):
        return project
    usual, old = study(project.recipe.study).project, project.epidemic
    released = RELEASED_PROGRAMME | {"tracing": old.value("tracing"), "test_gain": 0.2}
    del released["under5"], released["support0"], released["rr_tested"]  # which a calibration takes from the data
    values = {name: usual.epidemic.values[name] for name, value in released.items() if old.value(name) == value}
    added = [name for name in usual.fit.estimate if name in released]
    data = _with_further_figures(project).model_copy(
        update={name: getattr(usual.data, name) for name in WEIGHING}
        | {"noise": usual.data.noise | project.data.noise, "matched": {}}
    )
    changes = {
        "data": data,
        "epidemic.values": old.values | values,
        "epidemic.drift.carried.risk": 0,
        "fit.estimate": (*project.fit.estimate, *(name for name in added if name not in project.fit.estimate)),
        "fit.centres": {name: usual.fit.centres[name] for name in added} | project.fit.centres,
        "fit.spreads": {name: usual.fit.spreads[name] for name in added} | project.fit.spreads,
        "costs.matches_report": True,
        "costs.figures": money_figures(data.figures) | project.costs.figures,
        "control.standard": True,
        "control.hold_overheads": False,
        "uncertainty.ranges": {},
    }
    return project.edit(changes)


def _with_further_figures(project: Project) -> Data:
    """Take the figures that the project lacks from its study, if that is on this machine, for the same year."""
    data, own = project.data, {each.name for each in project.data.series}
    with suppress(InputError):
        fresh = study(project.study).project.data
        if data.releases.get("who") and data.releases["who"].year == fresh.releases["who"].year:
            further = [each for each in fresh.series if each.name == "second_line" and each.name not in own]
            figures = {"figures": data.figures | fresh.figures, "figure_years": fresh.figure_years}
            return data.model_copy(update=figures | {"series": (*data.series, *further)})
    return data
