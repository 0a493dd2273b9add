"""How time and memory grow with the number of regions, when people move between every two of them.

Each size runs in a new process with an empty cache. Give other sizes as arguments.
"""

import multiprocessing
import os
import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from unittest import mock

import numpy as np

import tbdash
from benchmarks.timing import best_seconds
from tbdash.analysis.fitting.observation import Observation, simulated_data
from tbdash.models.regions import Regions

SIZES = (4, 10, 40)
LEAVING = 0.02  # of a region's people, each year
TARGET_REGIONS, TARGET_MS, TARGET_MB, TARGET_GAIN = 10, 100, 500, 3
COLUMNS = (
    "Regions",
    "Set-up s",
    "Solve ms",
    "Jacobian ms",
    "Scenario ms",
    "Peak MB",
    "Compiling s",
    "Solve gain",
    "Jacobian gain",
)


def project_with(count: int) -> tbdash.Project:
    """The regions of `four-patches` in turn, with exact yearly data from each."""
    project = tbdash.open_study("four-patches")
    four, names = project.epidemic, [f"R{index + 1}" for index in range(count)]
    shared = {name: value for name, value in four.values.items() if "[" not in name}
    own = {
        f"{base}[{name}]": value
        for index, name in enumerate(names)
        for base, value in four.local_values(four.places[index % 4]).items()
        if base not in shared
    }
    migration = np.random.default_rng(0).uniform(0.5, 1.5, (count, count)) * (1 - np.eye(count)) * LEAVING / count
    regions = Regions.checked({"names": names, "migration": migration.tolist()})
    epidemic = four.checked({**dict(four), "values": shared | own, "regions": regions})
    data = simulated_data(epidemic, ["notifications", "population"], 2025)
    ramps = {"scenario.half_time": {"theta": 10, "p": 10}, "control.weights": {"theta": 1000, "p": 1000}}
    return project.edit({"epidemic": epidemic, "data": data, "fit.estimate": ["beta_J", "theta", "k"], **ramps})


def peak_megabytes() -> float:
    """Adds the peaks of this process and of the compiler."""
    peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def processor_seconds() -> float:
    """Counts the compiler's time too."""
    return sum(os.times()[:4])


def measure(count: int) -> tuple[float, ...]:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["TBDASH_CACHE_DIR"] = folder
        if count != 4:  # the study that the regions are taken from is no part of their set-up
            tbdash.open_study("four-patches")
        began = processor_seconds()
        project = project_with(count)
        set_up = processor_seconds() - began
        observation = Observation(project.epidemic, project.data, project.fit.estimate)
        system = project.epidemic.equations.controlled.system
        began = processor_seconds()
        system.compile()
        compiling = processor_seconds() - began
        stepper = system._interpreted

        def by_interpreting(*_: object) -> object:
            return stepper

        def interpreted(derivatives: bool) -> None:
            with mock.patch.object(system, "_stepper", by_interpreting):
                observation.predict(observation.start, derivatives)

        half_times = iter(np.linspace(5, 15, 10_000))  # a new one each time, so that no result comes from the cache
        seconds = best_seconds(
            lambda: observation.predict(observation.start),
            lambda: observation.predict(observation.start, derivatives=True),
            lambda: tbdash.scenario(project.edit({"scenario.half_time.theta": next(half_times)})),
            lambda: interpreted(False),
            lambda: interpreted(True),
            rounds=5,
        )
    gains = seconds[3] / seconds[0], seconds[4] / seconds[1]
    return count, set_up, *(1e3 * each for each in seconds[:3]), peak_megabytes(), compiling, *gains


def main() -> int:
    print("".join(f"{name:>14}" for name in COLUMNS))
    missed = False
    for count in map(int, sys.argv[1:] or SIZES):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            row = pool.submit(measure, count).result()
        print("".join(f"{value:14.3g}" for value in row), flush=True)
        missed |= count == TARGET_REGIONS and (
            max(row[2:5]) > TARGET_MS or row[5] > TARGET_MB or min(row[7:]) < TARGET_GAIN
        )
    target = f"within {TARGET_MS} ms and {TARGET_MB} MB, and {TARGET_GAIN} times as fast as interpreted"
    print(f"{TARGET_REGIONS} regions {target}: {'MISSED' if missed else 'not missed'}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
