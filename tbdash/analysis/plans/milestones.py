"""A projection against the milestones of WHO's End TB Strategy."""

from dataclasses import dataclass

import numpy as np

from tbdash.analysis.plans.projection import POINTS_A_YEAR, Projection, by_year
from tbdash.analysis.simulation import baseline as run_baseline
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project

BASE_YEAR = 2015
CUTS = {
    "incidence": {2020: 0.2, 2025: 0.5, 2030: 0.8, 2035: 0.9},
    "deaths": {2020: 0.35, 2025: 0.75, 2030: 0.9, 2035: 0.95},
}
PER_PEOPLE = 100_000


@dataclass(frozen=True)
class Milestones:
    """For incidence, per 100,000 people; for deaths, in people."""

    year: Array
    baseline: Array
    scenario: Array
    """By calendar year, from the base year on."""
    cuts: dict[int, float]
    """The milestones within those years."""

    def cut(self, path: Array, year: int) -> float:
        return float(1 - path[year - BASE_YEAR] / path[0])

    @property
    def met(self) -> dict[int, bool]:
        return {year: self.cut(self.scenario, year) >= cut for year, cut in self.cuts.items()}


def applies(project: Project, plan: Projection) -> bool:
    """To a study that is calibrated to today, and runs from the base year to a milestone."""
    return bool(project.recipe) and project.epidemic.start <= BASE_YEAR and plan.time[-1] > min(CUTS["deaths"])


def milestones(project: Project, plan: Projection) -> dict[str, Milestones]:
    start, end, first = int(plan.time[0]), int(plan.time[-1]), project.epidemic.start
    if not applies(project, plan):
        return {}
    history = run_baseline(project.epidemic, start, POINTS_A_YEAR).outputs if start > first else None

    def yearly(outputs: dict[str, Array], name: str) -> Array:
        path = np.append(history[name][:-1], outputs[name]) if history else outputs[name]
        return by_year(path)[BASE_YEAR - first :]

    found = {}
    for name, cuts in CUTS.items():
        baseline, scenario = (
            yearly(outputs, name) * (PER_PEOPLE / yearly(outputs, "population") if name == "incidence" else 1)
            for outputs in (plan.baseline, plan.scenario)
        )
        if baseline[0] > 0:
            within = {year: cut for year, cut in cuts.items() if year < end}
            found[name] = Milestones(np.arange(BASE_YEAR, end, dtype=float), baseline, scenario, within)
    return found
