"""Regions that share nothing, as projects of their own. Fitting them one by one is far quicker, and gives the same."""

from tbdash.models.names import in_region, split
from tbdash.project.project import Project
from tbdash.project.settings import Fit


def independent_regions(project: Project) -> dict[str, Project]:
    """Empty if migration, an unknown or a series links the regions."""
    epidemic, data = project.epidemic, project.data
    if len(epidemic.places) < 2 or not epidemic.regions or epidemic.regions.linked or not data.noise:
        return {}
    unknowns = epidemic.unknowns(project.fit.estimate)
    if not all(split(name)[1] for name in [*unknowns, *(each.name for each in data.series)]):
        return {}
    found = {}
    for region in epidemic.places:
        used = (data.find(each.name) for each in data.series if split(each.name)[1] == region)
        series = tuple(each.model_copy(update={"name": split(each.name)[0]}) for each in used if each)
        estimate = tuple(split(name)[0] for name in unknowns if split(name)[1] == region)
        changes = {
            "epidemic": epidemic.alone(region),
            "data": data.model_copy(update={"series": series, "first": epidemic.start}),
            "fit": project.fit.model_copy(update={"estimate": estimate}),
        }
        if estimate:
            found[region] = project.evidence.model_copy(update=changes)
    return found


def named(by_region: dict[str, dict]) -> dict:
    """The regions' entries in one dict."""
    return {in_region(name, region): value for region, entries in by_region.items() for name, value in entries.items()}


def joined(fits: dict[str, Fit]) -> Fit:
    by_name = ("start", "estimates", "standard_errors", "intervals")
    fields = {key: named({region: getattr(fit, key) for region, fit in fits.items()}) for key in by_name}
    return Fit(
        converged=all(fit.converged for fit in fits.values()),
        used_fallback=any(fit.used_fallback for fit in fits.values()),
        held=tuple(in_region(name, region) for region, fit in fits.items() for name in fit.held),
        at_bound=tuple(in_region(name, region) for region, fit in fits.items() for name in fit.at_bound),
        start_sum_of_squares=sum(fit.start_sum_of_squares for fit in fits.values()),
        sum_of_squares=sum(fit.sum_of_squares for fit in fits.values()),
        log=tuple(step for fit in fits.values() for step in fit.log),
        **fields,
    )
