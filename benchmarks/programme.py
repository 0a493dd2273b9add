"""Calibrates the programme model to every country: python -m benchmarks.programme FOLDER [chosen|large]

FOLDER holds who/, who-programme/, indicators/ and surveys/. The recipe was chosen on every second country
with 1,000 or more notified cases, in the order of their codes. The others are the held-out half.
It exits 1 if a target is missed over both halves.
"""

import csv
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import tbdash
from benchmarks import present
from benchmarks.plain_scipy import plain_solve_seconds
from benchmarks.running import exit_status, run_on_folder
from tbdash.project.data import Data
from tbdash.project.recipes import RECIPES
from tbdash.project.recipes.programme import OUTLOOK_YEARS
from tbdash.tables import who_store
from tbdash.tables.series import Series
from tbdash.tables.who import Country

LEAST_CASES = 1000
# The least share of the countries that must lie inside WHO's interval in 90% of the years.
ESTIMATES = {"incidence": 0.82, "incidence_hiv": 0.65, "incidence_rr": 0.77, "incidence_child": 0.98}
ESTIMATES |= {"deaths_hiv": 0.7, "deaths_no_hiv": 0.46}
MOST_ERROR, MOST_SOLVES = 0.03, 700


@dataclass
class Calibrated:
    converged: bool
    seconds: float
    error: float
    inside: dict[str, bool]
    """Whether the model is inside WHO's interval in 90% of the years."""
    yearly_change: float
    concerns: list[str]
    present: present.Present
    surveys: list[tuple[float, float]]
    """Each survey's prevalence in the programme model and in the six compartments, as a share of what was found."""


def series_of(country: Country, name: str) -> Series | None:
    return next((each for each in country.series if each.name == name), None)


def surveyed(code: str, survey: dict[str, str]) -> tuple[float, float]:
    """The six compartments have no ages or tests, so all their untreated count as adults, confirmed as often."""
    programme, six = (tbdash.simulate(tbdash.open_study(f"{name}:{code}")) for name in ("programme", "who"))
    time = int(survey["year"]) + 0.5
    adults, ill = (np.interp(time, programme.time, programme.outputs[name]) for name in ("adults", "survey_prevalence"))
    untreated = np.interp(time, six.time, six.states["J"] + six.states["L"])
    found = float(survey["prev"]) * adults / 1e5
    return float(ill / found), float(programme.constants["confirmed"] * untreated / found)


def calibrated(code: str, surveys: list[dict[str, str]]) -> Calibrated | None:
    began = time.thread_time()
    try:
        project = tbdash.open_study(f"programme:{code}")
    except tbdash.InputError:
        return None
    seconds, series = time.thread_time() - began, tbdash.match(project).series
    course, end = tbdash.simulate(project, 2036), project.epidemic.knots[-1]
    rate = np.interp([end, 2035.5], course.time, course.outputs["incidence"] / course.outputs["population"])
    return Calibrated(
        converged=bool(project.fitted and project.fitted.converged),
        seconds=seconds,
        error=float(np.mean(np.abs(series["notifications"].errors))),
        inside={name: (series[name].inside or 0) >= 0.9 for name in ESTIMATES if name in series},
        yearly_change=float(np.expm1(np.log(rate[1] / rate[0]) / (2035.5 - end))),
        concerns=tbdash.verdict(project).concerns,
        present=present.present(project),
        surveys=[surveyed(code, each) for each in surveys if int(each["year"]) >= project.epidemic.first_fitted],
    )


def summarise(title: str, by_code: dict[str, Calibrated]) -> bool:
    """Print the figures, and return whether they meet their targets."""
    group = list(by_code.values())
    errors, changes = np.array([(each.error, each.yearly_change) for each in group]).T
    print(f"\n{title}: {len(group)} countries, of which {sum(each.converged for each in group)} converged")
    print(f"  notifications: median error {np.median(errors):.2%}, 95th percentile {np.quantile(errors, 0.95):.1%}")
    met = [np.median(errors) <= MOST_ERROR, present.summarise({code: each.present for code, each in by_code.items()})]
    for name, least in ESTIMATES.items():
        inside = [each.inside[name] for each in group if name in each.inside]
        print(f"  {name} inside the interval in 90% of years: {np.mean(inside):.1%} of {len(inside)} ({least:.0%})")
        met.append(np.mean(inside) >= least)
    print("  yearly change to 2035, at 5, 50 and 95%:", *(f"{x:+.1%}" for x in np.quantile(changes, [0.05, 0.5, 0.95])))
    print("  concerns:", dict(Counter(concern for each in group for concern in each.concerns)))
    surveys = [survey for each in group for survey in each.surveys]
    for model, ratios in zip(("programme model", "six compartments"), zip(*surveys, strict=True), strict=False):
        print(f"  {model} over {len(ratios)} surveys: {np.median(ratios):.2f}, {min(ratios):.2f} to {max(ratios):.2f}")
    return all(met)


def outlook_error(countries: list[Country]) -> float:
    """The RMS by which the outlook would have missed the next ten years of WHO's estimates, from each year."""
    misses = []
    for country in countries:
        data, recipe = Data(series=country.series), RECIPES["programme"]
        cases, people = data.find("incidence"), data.find("population")
        assert cases
        assert people
        rate = np.log(np.maximum(cases.value, 1) / np.interp(cases.time, people.time, people.value))
        for row in range(OUTLOOK_YEARS - 1, len(rate) - OUTLOOK_YEARS):
            with suppress(tbdash.InputError):
                outlook = recipe.outlook(data.model_copy(update={"last": int(cases.time[row])}))
                assert outlook
                misses.append(rate[row + outlook[0]] - rate[row] - outlook[1])
    return float(np.sqrt(np.mean(np.square(misses))))


def load(folder: Path) -> tuple[dict[str, Country], list[str]]:
    """Today's countries, and the codes of those with many cases."""
    stored = who_store.update(*(folder / name for name in ("who", "who-programme", "indicators")))
    countries = stored.by_code
    cases = {code: series_of(each, "notifications") for code, each in countries.items() if series_of(each, "incidence")}
    return countries, sorted(
        code
        for code, each in cases.items()
        if each and each.time[-1] == stored.latest_year and each.value[-1] >= LEAST_CASES
    )


def groups(large: list[str], part: str) -> dict[str, list[str]]:
    return {"Chosen on": large[::2]} | ({} if part == "chosen" else {"Held out": large[1::2], "Both": large})


def main(folder: Path, part: str = "") -> int:
    countries, large = load(folder)
    with next((folder / "surveys").glob("*.csv")).open(encoding="utf-8") as file:
        surveys = [row for row in csv.DictReader(file) if row["casetype"] == "bact" and row["prev"]]
    unit, cameroon = plain_solve_seconds(), tbdash.open_study("cameroon-programme")
    found = {
        code: calibrated(code, [row for row in surveys if row["country"].partition(" (")[0] == countries[code].name])
        for code in {"chosen": large[::2], "large": large}.get(part, list(countries))
    }
    print(f"{len(found)} countries, none crashed; refused: {[code for code, each in found.items() if not each]}")
    print(f"Not converged: {[code for code, each in found.items() if each and not each.converged]}")
    for title, codes in groups(large, part).items():
        met = summarise(title, {code: each for code in codes if (each := found[code])})
        print(f"  the outlook's error over ten years: {outlook_error([countries[code] for code in codes]):.2f}")
    seconds = float(np.median([each.seconds for code in large if (each := found.get(code))]))
    print(f"\nA calibration: {seconds:.2f} s in the median, or {seconds / unit:.0f} plain SciPy solves")
    same = tbdash.open_study("programme:CMR").epidemic.values
    apart = max(abs(same[name] / value - 1) for name, value in cameroon.epidemic.values.items() if value)
    print(f"programme:CMR differs from cameroon-programme by {apart:.1e}")
    return exit_status(met, seconds <= MOST_SOLVES * unit)


if __name__ == "__main__":
    run_on_folder(main)
