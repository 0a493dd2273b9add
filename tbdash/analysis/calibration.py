"""Calibration: setting a model up for its data afresh, and fitting it from the centres of the priors."""

from tbdash.analysis.fit import fit
from tbdash.analysis.priors import centres
from tbdash.models.names import INITIAL, TREND, group_of
from tbdash.project.project import Project
from tbdash.project.recipe import fitted_span, set_up
from tbdash.service.cache import cached


def calibrate(project: Project) -> Project:
    """Values that are not estimated stay. A project without priors is simply fitted, from its values."""
    return _calibrate(project) if project.has_priors else project.with_fit(fit(project))


@cached
def _calibrate(project: Project) -> Project:
    old, estimated = project.epidemic, {group_of(name) for name in project.fit.estimate}
    moved = (INITIAL, TREND) if fitted_span(project.data)[0] != old.start or project.fitted is None else ()
    keep = {
        name: value
        for name, value in old.values.items()
        if group_of(name) not in estimated and not name.startswith(moved)
    }
    nominal = old.model_copy(update={"values": old.values | project.fit.centres})
    epidemic = set_up(nominal, project.data, keep)
    epidemic = epidemic.with_values(centres(epidemic, project.data, project.fit))
    fresh = project.edit({"epidemic": epidemic})
    return fresh.with_fit(fit(fresh))
