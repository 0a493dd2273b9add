"""What a calibration must meet besides its data: the last reported counts, and the course of the baseline."""

import numpy as np

from tbdash.numerics.arrays import Array
from tbdash.project.data import Data
from tbdash.runtime.values import Value
from tbdash.tables.series import Series

FEWEST_HELD = 20  # people in the year
OLDEST_HELD = 2  # years before the end of the notified cases
# For a count of people in care, the estimate of those who fall ill.
ESTIMATES = {"notifications": "incidence", "notifications_child": "incidence_child", "second_line": "incidence_rr"}
MOST_OF_NOTIFIED = 0.5  # without an estimate, a larger part of the notified cases is doubted


class Aim(Value):
    """A weighted sum of the logarithms of some yearly totals, and the value that it should have."""

    terms: tuple[tuple[str, int, float], ...] = ()
    """Each is an output, a calendar year and a weight."""
    value: float
    deviation: float
    series: str = ""
    """In the place of the terms: the series of the data whose last twelve months are added up."""


def last_year_of(series: Series) -> Series:
    """Return the periods of its last twelve months."""
    return series.within(series.end - 1 - 1e-6, np.inf) or series


def held_series(targets: Data) -> dict[str, Series]:
    """Return the last twelve months of each series that a calibration holds tightly. Old or small counts are not."""
    end = max((each.end for each in targets.series if each.name == "notifications"), default=0)
    last = (last_year_of(each) for each in targets.series if each.name in targets.held)
    return {each.name: each for each in last if each.end > end - OLDEST_HELD and sum(each.value) >= FEWEST_HELD}


def share_of_highest(data: Data, counted: Series) -> float:
    """Return a count over the highest estimate of those who fall ill, or 0 if there is no estimate with an interval."""
    if not ((ill := data.find(ESTIMATES.get(counted.name, ""))) and ill.high):
        return 0
    return sum(counted.value) / max(_over_periods(counted, ill, ill.interval()[1]), 1)


def exceeds_its_part(data: Data, counted: Series) -> bool:
    """Whether a count that no estimate can check is an unlikely part of the notified cases."""
    whole = data.find("notifications")
    if not whole or counted.name not in ESTIMATES.keys() - {whole.name} or share_of_highest(data, counted):
        return False
    return sum(counted.value) > MOST_OF_NOTIFIED * _over_periods(counted, whole, np.array(whole.value))


def _over_periods(counted: Series, other: Series, values: Array) -> float:
    """Return the total of the other series' values over the periods of the counted one."""
    return float(np.interp(counted.middles, other.middles, values).sum() * other.per_year / counted.per_year)


def change(ratio: tuple[str, str], year: int, years: int, by: float, deviation: float) -> Aim:
    """Aim for the logarithm of one output over another to change `by` so much in the `years` after `year`."""
    above, below = ratio
    terms = ((above, year + years, 1), (below, year + years, -1), (above, year, -1), (below, year, 1))
    return Aim(terms=terms, value=by, deviation=deviation)
