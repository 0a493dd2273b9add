"""A model with strata in its last fitted year: its groups, who falls ill and dies, and the cascade to cure."""

from dataclasses import dataclass

import numpy as np

from tbdash.models.epidemic import Epidemic
from tbdash.models.formula import evaluate
from tbdash.models.run import Run, instants, run
from tbdash.runtime.cache import cached

POINTS = 8  # in the year. Every other one is the middle of a quarter.


@dataclass(frozen=True)
class LastYear:
    year: int
    totals: dict[str, float]
    """Of each output."""
    cascade: dict[str, float]
    """The people who take each step."""
    groups: dict[str, dict[str, float]]
    """The size of each, as `N`, and its traits."""


@cached
def last_year(epidemic: Epidemic) -> LastYear:
    model, end = epidemic.declaration, epidemic.knots[-1]
    overview = model.overview
    assert overview
    course = run(epidemic, instants(epidemic.start, end, POINTS))
    quarters = [_names(epidemic, course, index) for index in range(-POINTS, 0, 2)]

    def mean(formula: str) -> float:
        return float(np.mean([evaluate(formula, names) for names in quarters]))

    def moving(sources: str, target: str) -> float:
        leaving = [flow for flow in model.flows if model.undivided.get(flow.source or "") in sources.split()]
        return sum(mean(flow.people_per_year) for flow in leaving if model.undivided.get(flow.target or "") == target)

    return LastYear(
        end - 1,
        {name: float(course.yearly(name)[-1]) for name in model.outputs},
        {label: moving(*step) for label, step in overview.cascade.items()},
        {group: {name: mean(f"{group}.{name}") for name in ("N", *overview.traits)} for group in overview.groups},
    )


def _names(epidemic: Epidemic, course: Run, index: int) -> dict[str, float]:
    """Return all that a formula can name at one of the run's times, with the seasons averaged out."""
    model, time = epidemic.declaration, course.time[index]
    names = epidemic.local_values("")
    for name, factor in epidemic.trends_at(time).items():
        names |= {each: names[each] * float(factor) for each in model.trends[name].parameters}
    names |= {name: float(epidemic.curve(name).at(time)) for name in model.inputs}
    names |= {name: float(course.level(name)[index]) for name in model.compartments}
    names["N"] = sum(names[name] for name in model.people)
    for name, formula in model.definitions.items():
        names[name] = evaluate(formula, names)
    return names


@cached
def yearly(epidemic: Epidemic, until: int) -> dict[str, dict[int, float]]:
    """Return the baseline's cases, deaths and population in each year, from the first one fitted."""
    course, years = run(epidemic, instants(epidemic.start, until)), range(epidemic.start, until)
    totals = {name: zip(years, course.yearly(name), strict=True) for name in ("incidence", "deaths", "population")}
    first = epidemic.first_fitted
    return {name: {year: float(total) for year, total in each if year >= first} for name, each in totals.items()}
