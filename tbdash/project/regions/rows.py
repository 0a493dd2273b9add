"""A project's regions as the rows of a table again, which give the same regions when they are read."""

import math

from tbdash.models.catalogue import PRICE_FACTOR, YEARS_AVERAGED
from tbdash.models.names import in_region
from tbdash.project.data import Z_95
from tbdash.project.proportion import SURVEY
from tbdash.project.regional import Region, RegionalTable
from tbdash.project.regions.columns import CASES, POPULATION, Columns
from tbdash.project.regions.optional import DEATHS, HIV, UNDER_15
from tbdash.tables.series import Series


def figures_of(region: Region) -> dict[str, float]:
    """Return what is given for a region, under the names that it has in a table."""
    figures = {CASES: region.cases, POPULATION: region.population, YEARS_AVERAGED: region.years}
    optional = {HIV: region.hiv, UNDER_15: region.under15, DEATHS: region.deaths, SURVEY: region.survey}
    optional[PRICE_FACTOR] = region.price
    return figures | {name: value for name, value in optional.items() if value is not None} | region.coverage


def survey_interval(region: Region) -> tuple[float, ...]:
    """It is empty if none was given."""
    if not region.survey or region.survey_deviation == Region.model_fields["survey_deviation"].default:
        return ()
    return tuple(round(region.survey * math.exp(side * Z_95 * region.survey_deviation), 2) for side in (-1, 1))


def as_columns(table: RegionalTable) -> Columns:
    columns: Columns = {}
    for name, region in table.given.items():
        for key, value in figures_of(region).items():
            ends = zip(("low", "high"), survey_interval(region) if key == SURVEY else (), strict=False)
            fields = {"name": in_region(key, name), "per_year": 1, "time": [table.last], "value": [value]}
            columns.setdefault(key, {})[name] = Series.checked(fields | {end: [each] for end, each in ends})
    return columns
