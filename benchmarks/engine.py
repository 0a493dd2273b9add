"""The engine's speed beside LSODA at equal accuracy, and a worker's peak memory. Exits 1 if a target is missed."""

import os
import resource
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np

import tbdash
from benchmarks.plain_scipy import STUDY, UNIT_TOLERANCE, Solver, Values, by_odeint, by_solve_ivp, plain_solve_seconds
from benchmarks.timing import best_seconds
from tbdash.analysis.fitting.observation import Observation
from tbdash.numerics.arrays import Array
from tbdash.project.project import LONGEST_HORIZON
from tbdash.web.application import create_app

SOLVE_TARGET, JACOBIAN_TARGET, MOST_MEGABYTES = 20, 15, 300
TOLERANCES = 10 ** np.arange(-3, -13.01, -0.05)
DIFFERENCE_TOLERANCES = 10.0 ** np.arange(-8, -14, -1)
STEPS = 10.0 ** np.arange(-3, -8, -1)
RIVALS: dict[str, Solver] = {"solve_ivp": by_solve_ivp, "odeint": by_odeint}
TIGHT = partial(by_solve_ivp, method="DOP853")

Call = Callable[[], Array]
Settings = list[tuple[str, Call]]


def predicted(solver: Solver, values: Values, tolerance: float) -> Array:
    """What the study compares with its data: I, then N."""
    y = solver(values, tolerance)
    return np.concatenate([y[:, 2], y.sum(axis=1)])


def differences(solver: Solver, observation: Observation, tolerance: float, step: float, central: bool) -> Array:
    """The residuals' Jacobian by the logarithms of the parameters."""
    values = observation.epidemic.values

    def moved(name: str, by: float) -> Array:
        return predicted(solver, values | {name: values[name] * float(np.exp(by))}, tolerance)

    if central:
        columns = [(moved(name, step) - moved(name, -step)) / (2 * step) for name in observation.names]
    else:
        base = predicted(solver, values, tolerance)
        columns = [(moved(name, step) - base) / step for name in observation.names]
    return np.transpose(columns) / observation.observed[:, None]


def race(title: str, ours: Call, rivals: dict[str, Settings], error: Callable[[Array], float], target: int) -> bool:
    """A rival's settings go from cheap to dear. It gets the first that is as accurate as we are, or else its best."""
    rows, aim = [("tbdash", ours)], error(ours())
    for name, settings in rivals.items():
        label, call = min(settings, key=lambda setting: max(error(setting[1]()), aim))
        rows.append((f"{name}, {label}", call))
    seconds = best_seconds(*(call for _, call in rows))
    print(f"\n{title:<62}{'error':>9}{'ms':>9}{'ratio':>8}")
    for (label, call), taken in zip(rows, seconds, strict=True):
        print(f"  {label:<60}{error(call()):9.1e}{1000 * taken:9.3f}{taken / seconds[0]:7.1f}×")
    return verdict(f"{target}× against solve_ivp", seconds[1] / seconds[0] >= target)


def solve_race(observation: Observation) -> bool:
    values, observed = observation.epidemic.values, observation.observed
    exact = predicted(TIGHT, values, 1e-13)

    def residuals(solver: Solver, tolerance: float) -> Array:
        return predicted(solver, values, tolerance) / observed - 1

    rivals: dict[str, Settings] = {
        name: [(f"tolerance {tolerance:.1e}", partial(residuals, solver, tolerance)) for tolerance in TOLERANCES]
        for name, solver in RIVALS.items()
    }
    return race(
        "A 16-year solve",
        lambda: observation.residuals(observation.start)[0],
        rivals,
        lambda found: np.abs((found + 1) * observed / exact - 1).max(),
        SOLVE_TARGET,
    )


def jacobian_race(observation: Observation) -> bool:
    # Richardson's extrapolation cancels the error that central differences have in the square of the step.
    fine, coarse = (differences(TIGHT, observation, 1e-13, step, True) for step in (1e-3, 2e-3))
    exact = (4 * fine - coarse) / 3
    rivals: dict[str, Settings] = {
        name: [
            (
                f"{'central' if central else 'forward'}, tolerance {tolerance:.0e}, step {step:.0e}",
                partial(differences, solver, observation, tolerance, step, central),
            )
            for central in (False, True)
            for tolerance in DIFFERENCE_TOLERANCES
            for step in STEPS
        ]
        for name, solver in RIVALS.items()
    }
    # Far less accurate, but what most people would write.
    usual = partial(differences, by_solve_ivp, observation, UNIT_TOLERANCE, 1e-5, False)
    rivals["solve_ivp as usual"] = [(f"forward, tolerance {UNIT_TOLERANCE:.0e}, step 1e-05", usual)]
    return race(
        "A ten-parameter Jacobian",
        lambda: observation.residuals(observation.start, derivatives=True)[1],
        rivals,
        lambda found: (np.linalg.norm(found - exact, axis=0) / np.linalg.norm(exact, axis=0)).max(),
        JACOBIAN_TARGET,
    )


def worker_megabytes() -> float:
    """The peak of this process, once it has built the app and run every analysis over the longest horizon."""
    app = create_app()
    app.server.test_client().get("/")
    project = tbdash.open_study(STUDY)
    end = project.control.start + LONGEST_HORIZON
    project = project.edit({"scenario.by": end, "scenario.half_time.theta": 10, "control.until": end})
    for analysis in (tbdash.simulate, tbdash.match, tbdash.fit, tbdash.sensitivity, tbdash.scenario, tbdash.reach):
        analysis(project)
    tbdash.fit(project.edit({"fit.method": "staged"}))
    for method in ("sweep", "direct"):
        result = tbdash.control(project.edit({"control.method": method}))
        print(f"  {method}: J = {result.objective:,.0f}, converged: {result.converged}", flush=True)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def memory() -> bool:
    print(f"\nA new process with the app and every analysis, over {LONGEST_HORIZON} years", flush=True)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        peak = pool.submit(worker_megabytes).result()
    print(f"  peak resident memory: {peak:.0f} MB")
    return verdict(f"under {MOST_MEGABYTES} MB", peak < MOST_MEGABYTES)


def verdict(target: str, met: bool) -> bool:
    print(f"  target, {target}: {'met' if met else 'MISSED'}")
    return met


def main() -> int:
    with tempfile.TemporaryDirectory() as empty:
        os.environ["TBDASH_CACHE_DIR"] = empty
        project = tbdash.open_study(STUDY)
        observation = Observation(project.epidemic, project.data, project.fit.estimate)
        print(f"One plain SciPy solve takes {1000 * plain_solve_seconds():.2f} ms here.")
        return 0 if all([solve_race(observation), jacobian_race(observation), memory()]) else 1


if __name__ == "__main__":
    sys.exit(main())
