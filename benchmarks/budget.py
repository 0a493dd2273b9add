"""The speed and memory of a budget plan and of the frontier, for Cameroon."""

import os
import sys
import tempfile
from collections.abc import Callable
from itertools import count
from time import perf_counter, process_time

import tbdash
from benchmarks.plain_scipy import plain_solve_seconds
from benchmarks.regions import peak_megabytes
from benchmarks.running import exit_status
from tbdash.analysis.levers.robustness import robustness, switching_cost

TARGET_PLAN, TARGET_FRONTIER, TARGET_MB = 300, 1500, 500
ROUNDS = 5


def main() -> int:
    project, turn = tbdash.open_study("cameroon"), count(1)

    def timed(analysis: Callable[[tbdash.Project], object]) -> tuple[float, float]:
        """A cost's range changes no plan, but a new one keeps the answer from coming out of the cache."""
        posed = project.edit({"costs.cost_range.theta": 2 + next(turn)})
        wall, processor = perf_counter(), process_time()
        analysis(posed)
        return perf_counter() - wall, process_time() - processor

    first, unit, met = timed(tbdash.budget_plan)[0], plain_solve_seconds(), []
    print(f"A plain SciPy solve: {1e3 * unit:.2f} ms. The first plan, with compiling: {first:.1f} s")
    for title, analysis, target in (
        (f"A plan for US$ {project.control.budget:,.0f} a year", tbdash.budget_plan, TARGET_PLAN),
        ("The ten-point frontier", tbdash.frontier, TARGET_FRONTIER),
    ):
        wall, processor = map(min, zip(*(timed(analysis) for _ in range(ROUNDS)), strict=True))
        print(
            f"{title}: {1e3 * wall:.0f} ms, or {wall / unit:.0f} solves (target {target}); "
            f"in processor time {processor / unit:.0f}"
        )
        met.append(wall <= target * unit)
    robustness(project)
    switching_cost(project)
    print(f"Peak memory, with the plan's robustness: {peak_megabytes():.0f} MB (target {TARGET_MB})")
    met.append(peak_megabytes() < TARGET_MB)
    return exit_status(*met)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["TBDASH_CACHE_DIR"] = scratch
        sys.exit(main())
