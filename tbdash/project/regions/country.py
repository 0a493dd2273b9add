"""The whole country's figures, against which a table of its regions is measured."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tbdash.locale import _
from tbdash.project.data import Data
from tbdash.project.recipes.recipe import cases_of, population_of
from tbdash.project.regional import RegionalTable


class Country(NamedTuple):
    cases: float
    population: float

    @property
    def rate(self) -> float:
        return self.cases / self.population


def country_in(data: Data, years: Iterable[int]) -> Country:
    """Return its mean over these years. Outside its data, the nearest year's cases stand in."""
    reported = data.model_copy(update={"last": None, "left_out": ()})  # also those that the fit leaves out
    cases, middles = cases_of(reported, ""), np.array(list(years)) + 0.5
    parts = (middles[:, None] - 0.5 + (np.arange(cases.per_year) + 0.5) / cases.per_year).ravel()
    notified = np.interp(parts, cases.middles, cases.value).mean() * cases.per_year
    return Country(max(float(notified), 1), float(population_of(reported, "").at(middles).mean()))


def sum_of(table: RegionalTable) -> Country:
    """Return what the user's own table holds, with the cases whose region is unknown."""
    given = table.given.values()
    return Country(sum(each.cases for each in given) + table.unplaced, sum(each.population for each in given))


def other_country_advice() -> str:
    return _("Use the programme study of the table's own country (tbdash new --like ISO3), or correct the table.")
