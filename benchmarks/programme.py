"""Calibrates the programme model to every country: python -m benchmarks.programme FOLDER [chosen|large|forecast]

FOLDER holds who/, who-programme/, indicators/, who-2020/ and surveys/. The recipe was chosen on every second country
with 1,000 or more notified cases, in the order of their codes. The others are the held-out half.
"""

import csv
import os
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import tbdash
from benchmarks.plain_scipy import plain_solve_seconds
from tbdash.analysis.fitting.observation import Observation
from tbdash.project.data import Data
from tbdash.tables import who_store
from tbdash.tables.series import Series
from tbdash.tables.who import Country

LEAST_CASES = 1000
ESTIMATES = ("incidence", "incidence_hiv", "incidence_rr", "incidence_child", "deaths_hiv", "deaths_no_hiv")


@dataclass
class Calibrated:
    converged: bool
    seconds: float
    error: float
    inside: dict[str, bool]
    """Whether the model is inside WHO's interval in 90% of the years."""
    yearly_change: float
    concerns: list[str]
    surveys: list[float] = field(default_factory=list)


def series_of(country: Country, name: str) -> Series | None:
    return next((each for each in country.series if each.name == name), None)


def calibrated(code: str, surveys: list[dict[str, str]]) -> Calibrated | None:
    began = time.thread_time()
    try:
        project = tbdash.open_study(f"programme:{code}")
    except tbdash.InputError:
        return None
    seconds, series = time.thread_time() - began, tbdash.match(project).series
    course, end = tbdash.simulate(project, 2036), project.epidemic.knots[-1]
    rate = np.interp([end, 2035.5], course.time, course.outputs["incidence"] / course.outputs["population"])
    prevalence = 1e5 * course.outputs["survey_prevalence"] / course.outputs["adults"]
    return Calibrated(
        converged=bool(project.fitted and project.fitted.converged),
        seconds=seconds,
        error=float(np.mean(np.abs(series["notifications"].errors))),
        inside={name: (series[name].inside or 0) >= 0.9 for name in ESTIMATES if name in series},
        yearly_change=float(np.expm1(np.log(rate[1] / rate[0]) / (2035.5 - end))),
        concerns=tbdash.verdict(project).concerns,
        surveys=[
            float(np.interp(int(each["year"]) + 0.5, course.time, prevalence)) / float(each["prev"])
            for each in surveys
            if int(each["year"]) >= project.epidemic.first_fitted
        ],
    )


def summarise(title: str, group: list[Calibrated]) -> None:
    errors, changes = np.array([(each.error, each.yearly_change) for each in group]).T
    print(f"\n{title}: {len(group)} countries, of which {sum(each.converged for each in group)} converged")
    print(f"  notifications: median error {np.median(errors):.2%}, 95th percentile {np.quantile(errors, 0.95):.1%}")
    for name in ESTIMATES:
        inside = [each.inside[name] for each in group if name in each.inside]
        print(f"  {name} inside the interval in 90% of years: {np.mean(inside):.0%} of {len(inside)}")
    print("  yearly change to 2035, at 5, 50 and 95%:", *(f"{x:+.1%}" for x in np.quantile(changes, [0.05, 0.5, 0.95])))
    print("  concerns:", dict(Counter(concern for each in group for concern in each.concerns)))
    if ratios := [ratio for each in group for ratio in each.surveys]:
        print(f"  over {len(ratios)} surveys: median {np.median(ratios):.2f}, {min(ratios):.2f} to {max(ratios):.2f}")


def forecast(study: str, later: Series) -> np.ndarray:
    project = tbdash.open_study(study)
    observation = Observation(project.epidemic, Data(series=(later,)))
    return observation.predict(observation.start)[0]


def forecasts(folder: Path, today: dict[str, Country], large: list[str]) -> None:
    """From the files of October 2020, which know nothing of the years that are forecast."""
    then, errors = who_store.update(folder / "who-2020", folder / "indicators").by_code, {}
    for code in large:
        past, later = (
            series_of(then[code], "notifications") if code in then else None,
            series_of(today[code], "notifications"),
        )
        if not (past and later and (later := later.within(2020, 2025))):
            continue
        try:
            found = {name: forecast(f"{name}:{code}", later) for name in ("who", "programme")}
        except tbdash.InputError:
            continue
        found["last value"] = np.full(len(later.time), past.value[-1])
        found["the mean of the three"] = np.mean(list(found.values()), axis=0)
        errors[code] = {name: np.mean(np.abs(each / np.maximum(later.value, 1) - 1)) for name, each in found.items()}
    for title, codes in ("All", large), ("Held out", large[1::2]):
        rows = [errors[code] for code in codes if code in errors]
        print(
            f"{title}, {len(rows)} countries:",
            {name: f"{np.median([row[name] for row in rows]):.1%}" for name in rows[0]},
        )


def main(folder: Path, part: str = "") -> None:
    stored = who_store.update(*(folder / name for name in ("who", "who-programme", "indicators")))
    countries = stored.by_code
    cases = {code: series_of(each, "notifications") for code, each in countries.items() if series_of(each, "incidence")}
    large = sorted(
        code
        for code, each in cases.items()
        if each and each.time[-1] == stored.latest_year and each.value[-1] >= LEAST_CASES
    )
    if part == "forecast":
        return forecasts(folder, countries, large)
    with next((folder / "surveys").glob("*.csv")).open(encoding="utf-8") as file:
        surveys = [row for row in csv.DictReader(file) if row["casetype"] == "bact" and row["prev"]]
    unit, cameroon = plain_solve_seconds(), tbdash.open_study("cameroon-programme")
    found = {
        code: calibrated(code, [row for row in surveys if row["country"].partition(" (")[0] == countries[code].name])
        for code in {"chosen": large[::2], "large": large}.get(part, list(countries))
    }
    print(f"{len(found)} countries, none crashed; refused: {[code for code, each in found.items() if not each]}")
    print(f"Not converged: {[code for code, each in found.items() if each and not each.converged]}")
    for title, codes in [("Chosen on", large[::2]), ("Held out", large[1::2]), ("Both", large)][
        : 1 if part == "chosen" else 3
    ]:
        summarise(title, [each for code in codes if (each := found[code])])
    seconds = float(np.median([each.seconds for code in large if (each := found.get(code))]))
    print(f"\nA calibration: {seconds:.2f} s in the median, or {seconds / unit:.0f} plain SciPy solves")
    same = tbdash.open_study("programme:CMR").epidemic.values
    apart = max(abs(same[name] / value - 1) for name, value in cameroon.epidemic.values.items() if value)
    print(f"programme:CMR differs from cameroon-programme by {apart:.1e}")
    return None


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(TBDASH_DATA_DIR=scratch, TBDASH_CACHE_DIR=scratch)
        main(Path(sys.argv[1]), *sys.argv[2:])
