"""Calibration: setting a model up for its data afresh, and fitting it from the centres of the priors."""

from tbdash.analysis.fitting.fit import fit
from tbdash.analysis.fitting.priors import centres
from tbdash.models.names import INITIAL, TREND, group_of, in_region, split
from tbdash.models.run import totals_of
from tbdash.project.corrections import corrected
from tbdash.project.data import Data
from tbdash.project.project import Project
from tbdash.project.recipes.recipe import fitted_span
from tbdash.runtime.cache import cached


def calibrate(project: Project) -> Project:
    """Parameters that are not estimated stay, and so do initial states set by hand, while the first year does.

    A project without a recipe is simply fitted, from its values. One from before a correction of its model gets it.
    """
    if not project.recipe:
        return project.with_fit(fit(project))
    project = corrected(project)
    return _calibrate(project.model_copy(update={"data": project.data.model_copy(update={"matched": {}})}))


@cached
def _calibrate(project: Project) -> Project:
    recipe = project.recipe
    assert recipe
    old, estimated = project.epidemic, {group_of(name) for name in project.fit.estimate}
    by_hand = project.fit.by_hand if fitted_span(project.data)[0] == old.first_fitted else ()
    derived, unrecorded = (recipe.measured(data, old.knots[-1]) for data in (project.data, Data()))
    keep = {
        name: value
        for name, value in old.values.items()
        if group_of(name) not in estimated
        and recipe.keeps(name, value, derived)
        and (not name.startswith((INITIAL, TREND)) or name in by_hand or group_of(name) in by_hand)
    }
    assumed = {name: unrecorded[group_of(name)] for name in old.values if group_of(name) in derived}
    nominal = old.model_copy(update={"values": old.values | assumed | project.fit.centres})
    epidemic = recipe.set_up(nominal, project.data, keep)
    starts = centres(epidemic, project.data, project.fit)
    # A value that is its own centre is noted as such, or the next calibration would take this one's result for a prior.
    own = {
        name: value
        for name, value in epidemic.values.items()
        if value and name in estimated and name not in {*starts, *derived}
    }
    if epidemic.regions and not epidemic.regions.linked:  # each region then has its own estimates
        shared = [name for name in epidemic.unknowns(project.fit.estimate) if not split(name)[1]]
        epidemic = epidemic.with_values({in_region(name, epidemic.places[0]): epidemic.values[name] for name in shared})
        starts = centres(epidemic, project.data, project.fit)
    settings = {"fit.centres": own | project.fit.centres, "fit.by_hand": by_hand}
    fresh = project.edit({"epidemic": epidemic.with_values(starts)} | settings)
    return _with_reported_counts(fresh.with_fit(fit(fresh)))


def _with_reported_counts(project: Project) -> Project:
    """Set today's coverage so that the fitted model gives the reported counts, and fit again from there."""
    recipe, epidemic, first = project.recipe, project.epidemic, project.fitted
    assert recipe
    assert first

    def modelled(output: str, year: int) -> float:
        return float(totals_of(epidemic, max(year, epidemic.start))[epidemic.declaration.outputs.index(output)][0])

    if not (first.converged and (matched := recipe.matched(project.data, modelled))):
        return project
    project = project.edit({"data.matched": matched})
    last = fit(project)
    both = {"start": first.start, "start_sum_of_squares": first.start_sum_of_squares, "log": first.log + last.log}
    return project.with_fit(last.model_copy(update=both))
