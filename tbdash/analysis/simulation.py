"""The epidemic as it runs with no added effort."""

from dataclasses import dataclass, field

from tbdash.models.epidemic import Epidemic
from tbdash.models.names import in_region
from tbdash.models.run import instants, run
from tbdash.models.stability.r0 import r0
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project, end_of_run
from tbdash.runtime.cache import cached
from tbdash.tables.frames import Frame, courses


@dataclass(frozen=True)
class Baseline:
    time: Array
    states: dict[str, Array]
    outputs: dict[str, Array]

    def to_frame(self) -> Frame:
        """Return each output and state at each time."""
        return courses("value", self.time, output=self.outputs, state=self.states)


@dataclass(frozen=True)
class Simulation(Baseline):
    parameters: dict[str, float]
    r0: float | None
    """None for a model that does not offer it."""
    inputs: dict[str, Array] = field(default_factory=dict)
    """Of a model that has any: its inputs and the factors of its trends, at each time."""
    constants: dict[str, float] = field(default_factory=dict)
    """Those of the parameters that a place's records give."""


def simulate(project: Project, until: int | None = None, per_year: int = 1) -> Simulation:
    """Run from the study's start to 1 January of `until`, by default the scenario's end, and add R0."""
    epidemic = project.epidemic
    course = baseline(epidemic, end_of_run(project, until), per_year)
    return Simulation(
        **vars(course),
        parameters=dict(epidemic.parameters),
        r0=r0_if_offered(epidemic),
        inputs=_inputs(epidemic, course.time),
        constants={name: epidemic.value(name) for name in epidemic.declaration.constants},
    )


def _inputs(epidemic: Epidemic, time: Array) -> dict[str, Array]:
    pairs = [(name, region) for name in epidemic.declaration.inputs for region in epidemic.places]
    found = {in_region(*pair): epidemic.curve(*pair).at(time) for pair in pairs}
    return found | epidemic.trends_at(time) if found else {}


def r0_if_offered(epidemic: Epidemic) -> float | None:
    return r0(epidemic) if "equilibria" in epidemic.declaration.analyses else None


@cached
def baseline(epidemic: Epidemic, until: int, per_year: int) -> Baseline:
    result = run(epidemic, instants(epidemic.start, until, per_year))
    return Baseline(result.time, result.compartments(), result.outputs())
