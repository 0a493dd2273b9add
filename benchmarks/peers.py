"""The engine beside libroadrunner, AMICI and COPASI, which load its SBML. Exits 1 if a target is missed.

Needs the extra `peers`. Name some of `solve`, `jacobian` and `fit` to run only those.
"""

import inspect
import os
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import tbdash
from benchmarks.engine import TIGHT, Call, differences, predicted, verdict
from benchmarks.plain_scipy import STUDY, YEARS
from benchmarks.timing import best_seconds
from tbdash.analysis.fitting.fit import _fit
from tbdash.analysis.fitting.observation import Observation
from tbdash.numerics.arrays import Array
from tbdash.numerics.fitting import least_squares
from tbdash.project.project import Project
from tbdash.report import render

SOLVE_TARGET, JACOBIAN_TARGET, FIT_TARGET = 2, 10, 3
TIMES = YEARS - YEARS[0]
TOLERANCES = 10 ** np.arange(-5, -13.01, -0.1)
FITTED = ["p2", "h", "k", "beta3"]
OPTIMUM, NEAR = 0.2601373354, 1e-7  # the least sum of squares, computed independently with SciPy
FIT_TOLERANCES = 10.0 ** np.arange(-4, -11, -1)
LOCAL_METHODS = ("Levenberg - Marquardt", "NL2SOL", "Praxis", "Truncated Newton", "Nelder - Mead", "Hooke & Jeeves")

Tunable = Callable[[float], Call]
"""Sets a peer's tolerance, and gives the call to time."""
Error = Callable[[Array], float]


def roadrunner_solve(sbml: Path, stiff: bool, names: Sequence[str] = ("I", "N"), times: Array = TIMES) -> Tunable:
    import roadrunner

    runner = roadrunner.RoadRunner(str(sbml))
    runner.timeCourseSelections = list(names)
    runner.integrator.stiff = stiff
    model, end, points = runner.model, times[-1], len(times)
    initial = model.getFloatingSpeciesAmounts()

    def call() -> Array:
        model.setFloatingSpeciesAmounts(initial)  # quicker than `reset`
        return runner.simulate(0, end, points)

    def tune(tolerance: float) -> Call:
        runner.integrator.relative_tolerance = tolerance
        return call

    return tune


def amici_jacobians(sbml: Path, names: list[str]) -> dict[str, Tunable]:
    import amici
    from amici.sim import sundials

    importer, folder = amici.SbmlImporter(str(sbml)), sbml.with_name("amici_model")
    constants = [each.getId() for each in importer.sbml_model.getListOfParameters() if each.getConstant()]
    importer.sbml2amici(
        folder.name,
        folder,
        fixed_parameters=[name for name in constants if name not in names],
        observation_model=[amici.MeasurementChannel(f"seen_{name}", formula=name) for name in "IN"],
    )
    model = amici.import_model_module(folder.name, folder).get_model()
    model.set_timepoints(TIMES)
    free = [name.removeprefix("amici_") for name in model.get_free_parameter_ids()]  # it reserves h and k
    model.set_parameter_list([free.index(name) for name in names])
    model.set_parameter_scale(sundials.ParameterScaling.ln)

    def tune(method: str, iteration: str, tolerance: float) -> Call:
        solver = model.create_solver()
        solver.set_sensitivity_order(sundials.SensitivityOrder.first)
        solver.set_sensitivity_method(sundials.SensitivityMethod.forward)
        solver.set_linear_multistep_method(getattr(sundials.LinearMultistepMethod, method))
        solver.set_non_linear_solver_iteration(getattr(sundials.NonlinearSolverIteration, iteration))
        solver.set_stability_limit_flag(method == "BDF")  # Adams refuses it
        solver.set_linear_solver(sundials.LinearSolver.dense)
        solver.set_return_data_reporting_mode(sundials.RDataReporting.residuals)
        solver.set_relative_tolerance(tolerance)
        solver.set_absolute_tolerance(tolerance)
        return lambda: sundials.run_simulation(model, solver).sy

    ways = product(("BDF", "adams"), ("newton", "fixedpoint"))
    return {f"AMICI, {method}, {iteration}": partial(tune, method, iteration) for method, iteration in ways}


def copasi_fit(sbml: Path, observation: Observation, method: str) -> Tunable:
    import basico
    import COPASI
    import pandas

    model = basico.load_model(str(sbml))
    notified, people = observation.observed.reshape(2, -1)
    table = pandas.DataFrame({"Time": TIMES, "[I]": notified, "Values[N]": people})
    for kind in (model.getModel().getMetabolites(), model.getModel().getModelValues()):
        for each in kind:
            each.setObjectName(each.getSBMLId())
    basico.add_experiment("data", table, data_dir=sbml.parent, model=model)
    experiment = basico.get_experiment("data", model=model)
    experiment.setWeightMethod(COPASI.CExperiment.VALUE_SCALING)  # relative residuals, like ours
    experiment.setNormalizeWeightsPerExperiment(False)
    items = [
        {"name": f"Values[{name}]", "start": start, "lower": start / 10, "upper": min(10 * start, largest)}
        for name, start, largest in zip(
            FITTED, observation.start, map(observation.epidemic.largest, FITTED), strict=True
        )
    ]
    basico.set_fit_parameters(items, model)
    task = model.getTask(basico.T.PARAMETER_ESTIMATION)
    task.setMethodType(COPASI.CCopasiMethod.TypeNameToEnum(method))
    task.setUpdateModel(False)
    problem = task.getProblem()
    problem.setCalculateStatistics(False)

    def call() -> Array:
        task.processRaw(True)
        found = problem.getSolutionVariables()
        return np.array([found.get(index) for index in range(len(FITTED))])

    def tune(tolerance: float) -> Call:
        basico.set_task_settings(basico.T.TIME_COURSE, {"method": {"Relative Tolerance": tolerance}}, model=model)
        task.initializeRaw(COPASI.CCopasiTask.NO_OUTPUT)  # can return false though the fit then runs well
        return call

    return tune


def loosest(tune: Tunable, error: Error, aim: float) -> float:
    """The first tolerance that is as accurate as the aim, or else the most accurate."""
    errors = {}
    for tolerance in TOLERANCES.tolist():
        errors[tolerance] = np.nan_to_num(error(tune(tolerance)()), nan=np.inf)
        if errors[tolerance] <= aim:
            break
    return min(errors, key=errors.__getitem__)


def race(title: str, rows: dict[str, tuple[Call, Error]], target: int, enough: float = 0) -> bool:
    """Our rows come first. The first is judged against the fastest peer that is accurate enough, if any is."""
    seconds = dict(zip(rows, best_seconds(*(call for call, _ in rows.values()), rounds=20), strict=True))
    errors = {label: error(call()) for label, (call, error) in rows.items()}
    print(f"\n{title:<62}{'error':>9}{'ms':>9}{'ratio':>8}")
    for label, taken in seconds.items():
        print(f"  {label:<60}{errors[label]:9.1e}{1000 * taken:9.3f}{taken / seconds['tbdash']:7.1f}×")
    peers = [label for label in rows if not label.startswith("tbdash")]
    accurate = [label for label in peers if errors[label] <= (enough or errors["tbdash"])] or peers
    ratio = min(seconds[label] for label in accurate) / seconds["tbdash"]
    return verdict(f"{target}×", ratio >= target and errors["tbdash"] <= (enough or np.inf))


def matched(ours: Call, error: Error, peers: dict[str, Tunable], theirs: Error) -> dict[str, tuple[Call, Error]]:
    rows = {"tbdash": (ours, error)}
    for label, tune in peers.items():
        tolerance = loosest(tune, theirs, error(ours()))
        rows[f"{label}, tolerance {tolerance:.1e}"] = (tune(tolerance), theirs)
    return rows


def solve_race(project: Project, sbml: Path) -> bool:
    observation = Observation(project.epidemic, project.data, project.fit.estimate)
    exact = predicted(TIGHT, project.epidemic.values, 1e-13)

    def error(found: Array) -> float:
        return np.abs(found / exact - 1).max()

    peers = {f"libroadrunner, {name}": roadrunner_solve(sbml, name == "BDF") for name in ("BDF", "Adams")}
    rows = matched(
        lambda: observation.predict(observation.start)[0], error, peers, lambda found: error(np.array(found).T.ravel())
    )
    return race("A 16-year solve", rows, SOLVE_TARGET)


def jacobian_race(project: Project, sbml: Path) -> bool:
    observation = Observation(project.epidemic, project.data, project.fit.estimate)
    fine, coarse = (differences(TIGHT, observation, 1e-13, step, True) for step in (1e-3, 2e-3))
    exact = (4 * fine - coarse) / 3

    def error(found: Array) -> float:
        relative = found / observation.observed[:, None]
        return (np.linalg.norm(relative - exact, axis=0) / np.linalg.norm(exact, axis=0)).max()

    rows = matched(
        lambda: observation.predict(observation.start, derivatives=True)[1],
        error,
        amici_jacobians(sbml, observation.names),
        lambda found: error(found.transpose(2, 0, 1).reshape(exact.shape)),
    )
    return race("A ten-parameter Jacobian", rows, JACOBIAN_TARGET)


def fit_race(project: Project, sbml: Path) -> bool:
    project = project.edit({"fit.estimate": FITTED})
    observation = Observation(project.epidemic, project.data, FITTED)
    problem, start, uncached = observation.problem(), np.log(observation.start), inspect.unwrap(_fit)

    def error(found: Array) -> float:
        """By how much a tight solve with these estimates misses the least sum of squares."""
        values = project.epidemic.values | dict(zip(FITTED, found.tolist(), strict=True))
        return abs(np.sum((predicted(TIGHT, values, 1e-13) / observation.observed - 1) ** 2) - OPTIMUM)

    def whole() -> Array:
        estimates = uncached(project.epidemic, project.targets, project.fit, {}).estimates
        return np.array([estimates[name] for name in FITTED])

    rows: dict[str, tuple[Call, Error]] = {
        "tbdash": (lambda: np.exp(least_squares.solve(problem, start, project.fit.precision).x), error),
        "tbdash, with its set-up and intervals": (whole, error),
    }
    for method in LOCAL_METHODS:
        tune = copasi_fit(sbml, observation, method)
        # A looser solver can cost a fit more iterations, so it gets the fastest tolerance that reaches the optimum.
        trials = [
            (max(error(tune(tolerance)()), NEAR), best_seconds(tune(tolerance), rounds=1)[0], tolerance)
            for tolerance in FIT_TOLERANCES.tolist()
        ]
        tolerance = min(trials)[2]
        rows[f"COPASI, {method}, tolerance {tolerance:.0e}"] = (tune(tolerance), error)
    return race("A four-parameter fit", rows, FIT_TARGET, NEAR)


RACES = {"solve": solve_race, "jacobian": jacobian_race, "fit": fit_race}


def main(names: list[str]) -> int:
    if not set(names) <= set(RACES):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as empty:
        os.environ["TBDASH_CACHE_DIR"] = empty
        project, sbml = tbdash.open_study(STUDY), Path(empty, "model.xml")
        sbml.write_bytes(render(project, ".xml"))
        met = [RACES[name](project, sbml) for name in names or RACES]
        return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
