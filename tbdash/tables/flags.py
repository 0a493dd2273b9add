"""What in a series deserves a second look."""

from collections.abc import Iterable

import numpy as np

from tbdash.models.catalogue import known_series
from tbdash.models.names import split
from tbdash.tables.series import Series

JUMP, JUMP_OF_A_STOCK = 0.25, 0.08
FAR_BELOW = 0.2
BY_CHANCE = 4  # standard deviations of a count


def gaps(series: Series, among: Iterable[Series] = ()) -> list[float]:
    """The starts of the periods that are missing between the first and the last, which other regions' cases extend."""
    alike = [each for each in among if split(each.name)[0] == split(series.name)[0] == "notifications"]
    ends = min(each.time[0] for each in [series, *alike]), max(each.end for each in [series, *alike])
    every, present = (np.rint(np.multiply(times, series.per_year)) for times in (ends, series.time))
    return (np.setdiff1d(np.arange(*every), present) / series.per_year).tolist()


def ends_low(series: Series) -> bool:
    """Whether its last value is far below that of a year before, as when reports are still to come."""
    if (row := series.row_of(series.time[-1] - 1)) is None:
        return False
    before, last = series.value[row], series.value[-1]
    return before - last > max(FAR_BELOW * before, 2 * (before + last) ** 0.5)


def jumps(series: Series) -> dict[float, float]:
    """The periods that differ suddenly from the one before, each with its change as a share."""
    before, after = np.array(series.value[:-1]), np.array(series.value[1:])
    limit = JUMP if known_series()[split(series.name)[0]].flow else JUMP_OF_A_STOCK
    adjacent = np.diff(series.time) * series.per_year < 1.5
    sudden = np.abs(after - before) > np.maximum(limit * np.minimum(before, after), BY_CHANCE * np.sqrt(before + after))
    return {
        series.time[row + 1]: float(after[row] / max(before[row], 1) - 1) for row in np.flatnonzero(adjacent & sudden)
    }
