"""The epidemic with no added effort, in each region of a country that has a table of them."""

from dataclasses import replace

from tbdash.analysis import simulation
from tbdash.analysis.regions.accounts import on_all_cores
from tbdash.analysis.regions.division import regional_epidemics
from tbdash.analysis.regions.totals import added_up, by_region
from tbdash.models.names import in_each_region
from tbdash.models.run import run
from tbdash.project.project import Project


def simulate(project: Project, until: int | None = None, per_year: int = 1) -> simulation.Simulation:
    """Run from the study's start to 1 January of `until`, by default the scenario's end, and add R0."""
    found = simulation.simulate(project, until, per_year)
    if not project.regional:
        return found
    runs = on_all_cores(lambda each: run(each, found.time), regional_epidemics(project.epidemic, project.regional))
    regions, total = list(project.regional.regions), added_up(runs)
    states = in_each_region({name: [each.level(name) for each in runs] for name in found.states}, regions)
    return replace(found, states=total.compartments() | states, outputs=total.outputs() | by_region(regions, runs)[0])
