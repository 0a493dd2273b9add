"""The ensemble's speed and memory. With `coverage [SETS]`: how often its intervals hold a known truth."""

import os
import sys
import tempfile
from collections import defaultdict
from itertools import count
from time import perf_counter, process_time

import numpy as np

import tbdash
from benchmarks.plain_scipy import plain_solve_seconds
from benchmarks.regions import peak_megabytes
from benchmarks.running import exit_status
from benchmarks.timing import best_seconds
from tbdash.analysis.fitting.observation import Observation
from tbdash.analysis.fitting.priors import USUAL_SPREAD
from tbdash.analysis.uncertainty.baseline import interval
from tbdash.analysis.uncertainty.ensemble import ensemble
from tbdash.runtime.settings import cores

TARGET_ENSEMBLE, TARGET_BAND, TARGET_MB = 3000, 30, 500
SEEDS, MOST_DRAWS = 5, 10_000
DATA_SETS, LEAST_COVERAGE, MOST_COVERAGE = 200, 0.85, 0.95


def speed() -> bool:
    project, unit = tbdash.open_study("cameroon"), plain_solve_seconds()
    print(f"A plain SciPy solve: {1e3 * unit:.2f} ms; {cores()} cores")
    times = []
    for seed in range(SEEDS):  # a new one each time, so that no ensemble comes from the cache
        wall, processor = perf_counter(), process_time()
        ensemble(project.edit({"uncertainty.seed": seed}))
        times.append((perf_counter() - wall, process_time() - processor))
    (wall, processor), first = min(times), times[0][0]
    print(
        f"Ensemble of {project.uncertainty.draws}: {1e3 * wall:.0f} ms, or {wall / unit:.0f} solves; the first "
        f"{first / unit:.0f} (target {TARGET_ENSEMBLE}); processor time over wall time {processor / wall:.2f}"
    )

    planned = project.edit({"scenario.half_time": {"theta": 5, "delta": 5, "p": 5}})
    plans = [tbdash.scenario(planned.edit({"scenario.half_time.theta": years})) for years in range(5, 15)]
    turn = count()
    (band,) = best_seconds(lambda: tbdash.bands(planned, plans[next(turn) % len(plans)]), clock=perf_counter)
    print(f"A scenario's band: {1e3 * band:.1f} ms, or {band / unit:.1f} solves (target {TARGET_BAND})")

    tbdash.uncertainty(project)
    print(f"Peak memory: {peak_megabytes():.0f} MB (target {TARGET_MB})")
    large, began = planned.edit({"uncertainty.draws": MOST_DRAWS}), perf_counter()
    failed = tbdash.uncertainty(large).failed
    seconds = perf_counter() - began
    tbdash.bands(large, plans[0])
    print(f"{MOST_DRAWS} draws: {seconds:.1f} s, {failed} failed; with a scenario's band {peak_megabytes():.0f} MB")
    return first <= TARGET_ENSEMBLE * unit and band <= TARGET_BAND * unit and peak_megabytes() < TARGET_MB


def coverage(project: tbdash.Project, data_sets: int) -> bool:
    """The truth is the fit, with the held values drawn from their range. The noise is that of the fit's residuals."""
    best, random = tbdash.fit(project), np.random.default_rng(0)
    project = project.with_fit(best)
    observation = Observation(project.epidemic, project.targets, [*best.estimates, *best.held])
    noise = np.sqrt(best.sum_of_squares / (len(observation.observed) - len(best.estimates)))
    spread, held, refused = USUAL_SPREAD * np.isin(observation.names, best.held), defaultdict(list), 0
    for seed in range(data_sets):
        truth = observation.start * np.exp(spread * random.standard_normal(len(spread)))
        exact = observation.predict(truth)[0]
        noisy = exact * (1 + noise * random.standard_normal(len(exact)))
        series = [
            dict(each) | {"value": noisy[observation.rows[each.name]].tolist()} for each in project.targets.series
        ]
        try:
            found = ensemble(project.edit({"data.series": series, "uncertainty.seed": seed}))
        except tbdash.SolverError:
            refused += 1
            continue
        for name, value in zip(observation.names, truth, strict=True):
            ends = interval(found.values[name])
            held[name].append(ends.low <= value <= ends.high)
    shares = {name: float(np.mean(each)) for name, each in held.items()}
    print(f"{len(shares)} unknowns, noise {noise:.1%}: {refused} of {data_sets} data sets gave no intervals")
    for title, names in ("determined", best.estimates), ("held", best.held):
        print(f"  {title}:", ", ".join(f"{name} {shares[name]:.1%}" for name in names) or "none", flush=True)
    return all(LEAST_COVERAGE <= shares[name] <= MOST_COVERAGE for name in best.estimates)


def main() -> int:
    if sys.argv[1:2] == ["coverage"]:
        ten, sets = tbdash.open_study("cameroon-2015"), int(sys.argv[2]) if sys.argv[2:] else DATA_SETS
        met = [coverage(project, sets) for project in (ten.edit({"fit.estimate": ["p2", "h", "k", "beta3"]}), ten)]
    else:
        met = [speed()]
    return exit_status(*met)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["TBDASH_CACHE_DIR"] = scratch
        sys.exit(main())
