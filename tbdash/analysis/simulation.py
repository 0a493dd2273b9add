"""The epidemic as it runs with no added effort."""

from dataclasses import dataclass

from tbdash.models.epidemic import Epidemic
from tbdash.models.run import instants, run
from tbdash.models.threshold import r0
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project, end_of_run
from tbdash.service.cache import cached


@dataclass(frozen=True)
class Simulation:
    time: Array
    states: dict[str, Array]
    outputs: dict[str, Array]
    parameters: dict[str, float]
    r0: float


def simulate(project: Project, until: int | None = None, per_year: int = 1) -> Simulation:
    """From the study's start to 1 January of `until`, by default the scenario's end."""
    return _simulate(project.epidemic, end_of_run(project, until), per_year)


@cached
def _simulate(epidemic: Epidemic, until: int, per_year: int) -> Simulation:
    result = run(epidemic, instants(epidemic.start, until, per_year))
    return Simulation(result.time, result.compartments(), result.outputs(), epidemic.parameters, r0(epidemic))
