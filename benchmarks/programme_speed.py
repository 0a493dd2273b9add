"""The programme model's ensemble, memory and solve, for Cameroon. Exits 1 if a target is missed.

The solve races libroadrunner, which the extra `peers` installs. benchmarks.programme times the calibrations.
"""

import os
import sys
import tempfile
from pathlib import Path
from time import perf_counter, process_time

import numpy as np

import tbdash
from benchmarks.engine import verdict
from benchmarks.peers import SOLVE_TARGET, matched, race, roadrunner_solve
from benchmarks.plain_scipy import plain_solve_seconds
from benchmarks.regions import peak_megabytes
from tbdash.analysis.fitting.profile import profiles_of
from tbdash.analysis.uncertainty.ensemble import ensemble
from tbdash.models.forcing.inputs import inputs, started
from tbdash.models.run import instants, run
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.report import render
from tbdash.runtime.settings import cores
from tbdash.web.application import create_app

TARGET_ENSEMBLE, TARGET_MB = 7000, 500
SEEDS, END, EXACT = 5, 2035, 1e-13


def ensemble_speed(project: Project) -> bool:
    unit, times = plain_solve_seconds(), []
    for seed in range(SEEDS):  # a new one each time, so that no ensemble comes from the cache
        wall, processor = perf_counter(), process_time()
        ensemble(project.edit({"uncertainty.seed": seed}))
        times.append((perf_counter() - wall, process_time() - processor))
    wall, processor = np.median(times, axis=0)
    print(
        f"An ensemble of {project.uncertainty.draws} on {cores()} cores: {wall:.1f} s, or {wall / unit:.0f} "
        f"plain SciPy solves; {processor / unit:.0f} in processor time"
    )
    return verdict(f"{TARGET_ENSEMBLE} solves", wall <= TARGET_ENSEMBLE * unit)


def memory(project: Project) -> bool:
    create_app().server.test_client().get("/")
    for analysis in (tbdash.verdict, tbdash.sensitivity, tbdash.uncertainty):
        analysis(project)
    tbdash.backtest(project, 2019)
    began = process_time()
    print(f"\n{len(profiles_of(project))} profiles: {process_time() - began:.0f} s")
    print(f"Peak memory, with the web app, those analyses and the compiler: {peak_megabytes():.0f} MB")
    return verdict(f"under {TARGET_MB} MB", peak_megabytes() < TARGET_MB)


def solve_race(project: Project, sbml: Path) -> bool:
    epidemic = project.epidemic
    time, equations, names = instants(epidemic.start, END, 2), epidemic.equations, list(epidemic.declaration.people)
    places = [equations.states[name][0] for name in names]
    w = np.hstack([equations.controlled.no_effort(time), inputs(epidemic, time)])
    exact = equations.controlled.system.solve(time, started(epidemic, epidemic.vector()), w, rtol=EXACT).y[::2, places]

    def error(found: Array) -> float:
        return (np.abs(np.asarray(found) - exact) / np.maximum(exact, 1)).max()

    sbml.write_bytes(render(project, ".xml"))
    ids, years = [name.replace(".", "_") for name in names], time[::2]
    peers = {
        f"libroadrunner, {name}": roadrunner_solve(sbml, name == "BDF", ids, years - years[0])
        for name in ("BDF", "Adams")
    }
    rows = matched(lambda: run(epidemic, years).trajectory.y[:, places], error, peers, error)
    return race(f"A solve from {epidemic.start} to {END}", rows, SOLVE_TARGET)


def main(scratch: Path) -> int:
    project = tbdash.open_study("cameroon-programme")
    return int(not all([ensemble_speed(project), memory(project), solve_race(project, scratch / "model.xml")]))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["TBDASH_CACHE_DIR"] = folder
        sys.exit(main(Path(folder)))
