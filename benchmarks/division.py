"""A country by region: python -m benchmarks.division FOLDER [shares] [spread] [plans] [speed]

FOLDER holds who/, who-programme/, indicators/ and regions/. It exits 1 if a target is missed.
"""

import csv
import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from time import perf_counter

import numpy as np

import tbdash
from benchmarks.plain_scipy import plain_solve_seconds
from benchmarks.plans import TARGET_MB, large_countries
from benchmarks.regions import peak_megabytes
from benchmarks.running import exit_status, run_on_folder
from tbdash.analysis.regions.best_plan import best_regional_plan
from tbdash.analysis.regions.division import division, regional_epidemics
from tbdash.analysis.services.best_plan import search
from tbdash.models.run import totals_of
from tbdash.numerics.arrays import Array

REAL = {"KEN": "kenya", "BRA": "brazil", "IND": "india", "ZAF": "south-africa"}
IN_SUM, OF_SHARE = 0.02, 0.05
SPREADS = {"BRA": 0.164, "IND": 0.338}
COUNTRIES, BUDGETS = 12, (0.8, 1, 1.5)
SIZES, SOLVES = (12, 47, 120), {"Making the study": 4000, "A slider's answer": 150, "A best plan": 20_000}


def real(folder: Path, code: str) -> tbdash.Project:
    return tbdash.new_study(folder / "regions" / f"{REAL[code]}.csv", like=code)


def invented(study: str, count: int, seed: int) -> tbdash.Project:
    """The regions differ in size and rate. With an odd seed, they also have their own coverage and prices."""
    project, random = tbdash.open_study(study), np.random.default_rng(seed)
    epidemic = project.epidemic
    year, today = epidemic.knots[-1] - 1, epidemic.coverage(project.scenario.start)
    totals = dict(zip(epidemic.declaration.outputs, totals_of(epidemic, year)[:, 0], strict=True))
    people = random.lognormal(0, 0.7, count)
    cases, regions = people * random.lognormal(0, 0.45, count), {}
    for at in range(count):
        own = {"population": totals["population"] * people[at] / people.sum()}
        own["cases"] = totals["notifications"] * cases[at] / cases.sum()
        if seed % 2:
            levels = {name: min(today[name] * random.uniform(0.5, 1.4), 0.9) for name in ("tests", "support")}
            own |= {"coverage": levels, "price": random.lognormal(0, 0.2)}
        regions[f"Region {at + 1}"] = own
    return project.edit({"regional": {"regions": regions, "first": year, "last": year}})


def others(folder: Path) -> dict[str, tbdash.Project]:
    """Return countries drawn by lot, each divided among twelve invented regions."""
    studies = np.random.default_rng(0).choice(large_countries(folder), COUNTRIES, replace=False).tolist()
    return {study: invented(study, SIZES[0], seed) for seed, study in enumerate(studies)}


def shares(folder: Path) -> bool:
    met = []
    for name, project in ({code: real(folder, code) for code in REAL} | others(folder)).items():
        assert project.regional
        found = division(project.epidemic, project.regional)
        in_sum, worst = np.abs(list(found.off_sum.values())).max(), found.off_share.max()
        print(f"{name}: the sums are within {in_sum:.2%}, and the worst region is {worst:.1%} off its share")
        met.append(in_sum <= IN_SUM and worst <= OF_SHARE)
    return all(met)


def modelled(project: tbdash.Project, power: float, years: range, *names: str) -> dict[str, Array]:
    """Return each region's mean outputs, from a fit that has seen no deaths and no survey."""
    assert project.regional
    unseen = {"deaths": None, "survey": None}
    regions = {name: each.model_copy(update=unseen) for name, each in project.regional.regions.items()}
    table = project.regional.model_copy(update={"regions": regions, "detection_power": power})
    rows = [project.epidemic.declaration.outputs.index(name) for name in names]
    return {
        region: np.mean([totals_of(own, year)[rows, 0] for year in years], axis=0)
        for region, own in zip(regions, regional_epidemics(project.epidemic, table), strict=True)
    }


def spread(folder: Path) -> bool:
    """The spread is the standard deviation of log(observed / modelled)."""
    brazil, india = real(folder, "BRA"), real(folder, "IND")
    with (folder / "regions/india-survey.csv").open(encoding="utf-8") as file:
        survey = {row["region"]: float(row["value"]) for row in csv.DictReader(file)}

    def ratios(code: str, power: float) -> list[float]:
        if code == "IND":
            found = modelled(india, power, range(2019, 2022), "survey_prevalence", "adults")
            sums = [np.sum([found[each] for each in group.split("+")], axis=0) for group in survey]
            return [seen * adults / ill for seen, (ill, adults) in zip(survey.values(), sums, strict=True)]
        table = brazil.regional
        assert table
        found = modelled(brazil, power, range(table.first, table.last + 1), "deaths")
        return [each.deaths / found[name][0] for name, each in table.regions.items()]

    met = []
    for code, target in SPREADS.items():
        usual, equal = (np.std(np.log(ratios(code, power))) for power in (0.5, 0))
        print(f"{code}: {usual:.3f} with the usual power (target {target}), and {equal:.3f} with equal detection")
        met.append(usual <= target)
    return all(met)


def plans(folder: Path) -> bool:
    met = []
    for name, project in ({code: real(folder, code) for code in REAL} | others(folder)).items():
        for share in BUDGETS:
            try:
                best, fair = (
                    best_regional_plan(project.edit({"control.funding": share, "control.no_region_loses": rule}))
                    for rule in (False, True)
                )
            except tbdash.SolverError as error:
                has_national = search(project.edit({"control.funding": share, "regional": None})).converged
                print(f"{name} at {share}: {error} The country as one place has {'a' if has_national else 'no'} plan.")
                met += [False] * has_national
                continue
            same = best.same.objective if best.same else np.nan
            spent = max((each.appraisal.account.cost[: len(each.budget)] / each.budget).max() for each in (best, fair))
            averted = (f"{best.objective_no_effort - each:,.0f}" for each in (same, best.objective, fair.objective))
            print(f"{name} at {share}: spends {spent:.5f}; same, by region, none loses:", *averted)
            met.append(spent <= 1 + 1e-6 and not best.objective > same)
    print(f"{sum(met)} of {len(met)} plans keep to the budget, and are no worse than the same coverage everywhere")
    return all(met)


def measure(folder: Path, count: int) -> list[float]:
    """Return the times in plain solves, and the peak memory. Kenya is calibrated, and the model is compiled."""
    tbdash.budget_plan(tbdash.open_study("programme:KEN").edit({"control.funding": 1.1}))
    levels = iter(np.linspace(0.9, 0.8, 10).tolist())

    def timed(work: Callable[[], object]) -> float:
        began = perf_counter()
        work()
        return (perf_counter() - began) / plain_solve_seconds()

    def made() -> tbdash.Project:
        return real(folder, "KEN") if count == SIZES[1] else invented("programme:KEN", count, 0)

    def slide() -> object:
        changed = project.edit({"scenario.cover.tests": next(levels)})
        return tbdash.appraisal(changed, tbdash.scenario(changed))

    making, project = timed(lambda: tbdash.scenario(made())), made()
    sliding = float(np.median([timed(slide) for _round in range(5)]))
    planning = max(timed(partial(tbdash.budget_plan, project.edit({"control.funding": each}))) for each in BUDGETS)
    return [making, sliding, planning, peak_megabytes()]


def speed(folder: Path) -> bool:
    """Each size runs in a new process. Nothing may grow faster than the number of regions."""
    rows = {}
    for count in SIZES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            rows[count] = np.array(pool.submit(measure, folder, count).result())
        print(f"{count} regions:", *(f"{a} {b:.0f};" for a, b in zip([*SOLVES, "MB"], rows[count], strict=True)))
    few, usual, many = rows.values()
    return bool((usual <= [*SOLVES.values(), TARGET_MB]).all() and (many / few <= SIZES[-1] / SIZES[0]).all())


def main(folder: Path, *names: str) -> int:
    large_countries(folder)
    met = [part(folder) for part in (speed, shares, spread, plans) if not names or part.__name__ in names]
    return exit_status(*met)


if __name__ == "__main__":
    run_on_folder(main)
