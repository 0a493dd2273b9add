"""Each region's counts in the mean pooled year. A period that a region lacks does not change its share."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from tbdash.locale import _, percent
from tbdash.project.data import Data
from tbdash.project.regions.columns import Column
from tbdash.project.regions.country import country_in
from tbdash.tables.series import Series

POOLED_YEARS = 3
FEW_CASES = 20  # where more are expected, a count of zero is a missing report and not chance
LEAST_COMPLETE = 0.7  # a last year that falls to this share of the year before, beyond the country's fall, is not over
ROUNDS = 30


class Pooled(NamedTuple):
    mean: float
    years: int


def pooled_years(cases: Column, data: Data, notes: list[str]) -> list[int]:
    """Return the last years that at least half of the regions have reported, in full if there are such years."""
    yearly = [_by_year(each) for each in cases.values()]
    begun = Counter(year for each in yearly for year in each if any(other.get(year, (0,))[0] for other in yearly))
    whole = Counter(year for each in yearly for year in begun if each.get(year, (0, 0))[1] == 1)
    common = [sorted(year for year in counted if 2 * counted[year] >= len(cases)) for counted in (whole, begun)]
    years = common[0] or common[1] or sorted(begun or yearly[0])
    if len(years) > 1 and (share := _against_year_before(yearly, data, *years[-2:])) < LEAST_COMPLETE:
        message = _("{year} was left out as incomplete, since it has only {share} of the cases that were expected.")
        notes.append(message.format(year=years.pop(), share=percent(share)))
    elif max(begun, default=0) > years[-1]:
        notes.append(_("The cases after {year} were left out, since they are incomplete.", year=years[-1]))
    if not common[0] and begun:
        notes.append(_("The table has no whole year of cases, so they were scaled up to one."))
    return years[-POOLED_YEARS:]


def _against_year_before(yearly: list[dict[int, tuple[float, float]]], data: Data, before: int, last: int) -> float:
    both = [each for each in yearly if before in each and last in each]
    earlier, later = (sum(each[year][0] / each[year][1] for each in both) for year in (before, last))
    expected = earlier * min(country_in(data, [last]).cases / country_in(data, [before]).cases, 1)
    return later / expected if expected > 5 * FEW_CASES else 1


def _by_year(series: Series) -> dict[int, tuple[float, float]]:
    """Return each year's total, and the share of the year that it covers."""
    found: dict[int, list[float]] = {}
    for time, value in zip(series.time, series.value, strict=True):
        found.setdefault(int(time + 1e-6), []).append(value)
    return {year: (sum(values), len(values) / series.per_year) for year, values in found.items()}


def without_false_zeros(column: Column) -> Column:
    """Leave out each zero that the region's other periods make implausible."""
    kept = {}
    for region, series in column.items():
        usual = np.median([value for value in series.value if value] or [0])
        kept[region] = series.only([value > 0 or bool(usual < FEW_CASES) for value in series.value]) or series
    return kept


def mean_counts(column: Column, years: list[int]) -> dict[str, Pooled]:
    """Return the mean of each region that has a count in these years.

    A missing period is filled as in a table of counts with independent rows and columns: from the region's share in
    its other periods, and the other regions' counts in that period.
    """
    per_year = min(each.per_year for each in column.values())
    counts, covered = np.zeros((2, len(column), len(years) * per_year))
    for row, series in enumerate(column.values()):
        for time, value in zip(series.time, series.value, strict=True):
            year, part = divmod(int(time * per_year + 1e-6), per_year)
            if year in years:
                counts[row, years.index(year) * per_year + part] += value
                covered[row, years.index(year) * per_year + part] += per_year / series.per_year
    reported = covered.any(axis=0)
    level = np.ones(counts.shape[1])
    for _round in range(ROUNDS):
        size = counts.sum(axis=1) / np.maximum(covered @ level, 1e-12)
        level = counts.sum(axis=0) / np.maximum(size @ covered, 1e-12)
    means = size * level.sum() * per_year / max(reported.sum(), 1)
    return {
        region: Pooled(float(mean), max(round(periods / per_year), 1))
        for region, mean, periods in zip(column, means, covered.sum(axis=1), strict=True)
        if periods
    }


def mean_population(series: Series, years: list[int], data: Data) -> float:
    """Between its own years a region's share of the country runs straight, and outside them it stays the same."""
    yearly = {year: total / (part * series.per_year) for year, (total, part) in _by_year(series).items() if total}
    if not yearly:
        return 0
    shares = [people / country_in(data, [year]).population for year, people in yearly.items()]
    people = [np.interp(year, list(yearly), shares) * country_in(data, [year]).population for year in years]
    return float(np.mean(people))
