"""A request's indicators: the last reported value of each, and its course under a plan."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tbdash.analysis.services.accounts import Account
from tbdash.analysis.services.financing import todays_totals
from tbdash.analysis.services.today import figure_source, reported_counts
from tbdash.models.formula import evaluate, names_in
from tbdash.models.request import Indicator
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project


@dataclass(frozen=True)
class IndicatorCourse:
    base_year: int | None
    reported: float | None
    """Both are None if it was not reported. The user's own figure has no year."""
    modelled: float | None
    """What the baseline gives for the base year."""
    funded: Array
    strategic: Array
    """In each of the plan's years."""
    unit: str


def indicators(project: Project, funded: Account, strategic: Account, years: int) -> dict[str, IndicatorCourse]:
    counts, found = reported_counts(project), {}
    for name, each in project.epidemic.declaration.request.indicators.items():
        last = counts.get(each.formula)
        year, reported = (last.year, last.reported) if last else _reported(project, each)
        modelled = _value(project, each, _baseline(project, year)) if year and year >= project.epidemic.start else None
        courses = [value_of(project, each, plan.names)[:years] for plan in (funded, strategic)]
        found[name] = IndicatorCourse(year, reported, modelled, courses[0], courses[1], each.unit)
    return found


def last_estimate(project: Project, output: str) -> tuple[int, float, float] | None:
    """Return the last year for which the data have this output, its value there, and the baseline's."""
    year, known = _last_year(project, {output})
    return (year, known[output], _baseline(project, year)[output]) if year and year >= project.epidemic.start else None


def value_of(project: Project, indicator: Indicator, totals: Mapping[str, Any]) -> Array:
    """Take totals and coverage, as numbers or arrays. An own service's factor counts for the patients in its group."""
    epidemic, groups = project.epidemic, project.epidemic.declaration.own.groups
    names: dict[str, Any] = {**epidemic.values, **totals, "max": np.maximum, "min": np.minimum}
    with np.errstate(invalid="ignore", divide="ignore"):  # nobody is notified in a year without any money
        for name in (name for name in names_in(indicator.formula) if "." in name):
            step, _dot, kind = name.partition(".")
            names[name] = math.prod(
                1 + evaluate(groups[own.group].shares[kind], names) * (own.factor(names[key]) - 1)
                for key, own in epidemic.own_services.items()
                if own.step == step
            )
        return np.nan_to_num(evaluate(indicator.formula, names))


def _value(project: Project, indicator: Indicator, totals: dict[str, float]) -> float:
    return float(value_of(project, indicator, totals))


def _baseline(project: Project, year: int) -> dict[str, float]:
    return {name: float(row[0]) for name, row in todays_totals(project.epidemic, year).items()}


def _reported(project: Project, indicator: Indicator) -> tuple[int | None, float | None]:
    """Work it out from the series of its last year, or from today's figures."""
    data, name, model = project.data, indicator.reported_as, project.epidemic.declaration
    outputs = names_in(indicator.formula) & {*model.outputs}
    if name not in model.outputs:
        if (source := figure_source(project, name)) == "assumed":
            return None, None
        totals = _baseline(project, project.scenario.start)
        known = _last_year(project, outputs)[1]
        return data.figure_years.get(name) if source == "reported" else None, _value(project, indicator, totals | known)
    year, known = _last_year(project, outputs)
    return (year, _value(project, indicator, known)) if year else (None, None)


def _last_year(project: Project, outputs: set[str]) -> tuple[int | None, dict[str, float]]:
    """Return the last whole year for which the data have all these outputs, and their values in it."""
    yearly = {name: _by_year(project, name) for name in outputs}
    year = max(_shared_years(list(yearly.values())), default=None)
    return year, {name: each[year] for name, each in yearly.items()} if year else {}


def _by_year(project: Project, output: str) -> dict[int, float]:
    """Return the data's total or mean in each whole year. The parts of an output stand in for it."""
    model, series = project.epidemic.declaration, project.data.find(output)
    if not series:
        parts = [_by_year(project, each) for each in (model.overview.sums.get(output, ()) if model.overview else ())]
        return {year: sum(each[year] for each in parts) for year in _shared_years(parts)}
    years, values = np.floor(series.time).astype(int), np.array(series.value)
    whole = [year for year in np.unique(years).tolist() if np.sum(years == year) == series.per_year]
    combined = np.sum if model.quantity(output).flow else np.mean
    return {year: float(combined(values[years == year])) for year in whole}


def _shared_years(series: list[dict[int, float]]) -> set[int]:
    return set.intersection(*map(set, series)) if series else set()
