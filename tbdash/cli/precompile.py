"""`python -m tbdash.cli.precompile` fills the cache folder with compiled models, for a machine without a compiler."""

import sys
from collections.abc import Iterator

from tbdash.analysis.fitting.observer import observer_of
from tbdash.models.equations import Equations, equations_of
from tbdash.numerics.control.adjoint import _adjoint
from tbdash.numerics.control.allocation import spending_system
from tbdash.numerics.control.gradients import adjoint_system
from tbdash.numerics.ode import compiler, interpreted
from tbdash.numerics.ode.system import System, load_stepper
from tbdash.project.project import Project
from tbdash.project.studies import study, study_names


def systems_of(project: Project) -> Iterator[System]:
    """All that the analyses of this project solve."""
    equations = project.epidemic.equations
    model, shape = equations.model, equations.shape
    yield from _for_plans(equations)
    if model.observer:
        yield observer_of(model).system
    # A backtest has fewer knots, and so has a country with fewer years. Only their number shapes the equations.
    for count in range(2, len(shape.knots)):
        yield from _for_plans(equations_of(model, shape._replace(knots=shape.knots[:count])))


def _for_plans(equations: Equations) -> Iterator[System]:
    yield from (equations.controlled.system, equations.controlled.at_rest)
    if equations.model.services:
        yield adjoint_system(equations.controlled)
    if equations.model.levers:
        spending = spending_system(equations.controlled, equations.levers).controlled
        yield from (_adjoint(equations.controlled)[0], spending.system, _adjoint(spending)[0])


def main() -> None:
    systems = {system for name in study_names() for system in systems_of(study(name).project)}
    if not (all(system.compile() for system in systems) and load_stepper(interpreted.SOURCE)):
        sys.exit("The models could not be compiled. Install a C compiler, such as ziglang with pip.")
    if compiler.is_full():
        sys.exit("The cache of compiled models is full, so some may be gone. Empty it, and try again.")


if __name__ == "__main__":
    main()
