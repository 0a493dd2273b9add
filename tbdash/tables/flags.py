"""What in a series deserves a second look."""

import numpy as np

from tbdash.models.declaration import FLOWS
from tbdash.models.names import split
from tbdash.tables.series import Series

JUMP, JUMP_OF_A_STOCK = 0.25, 0.08
BY_CHANCE = 4  # standard deviations of a count


def gaps(series: Series) -> list[float]:
    """The starts of the periods that are missing between the first and the last."""
    present = np.rint(np.multiply(series.time, series.per_year))
    return (np.setdiff1d(np.arange(present[0], present[-1]), present) / series.per_year).tolist()


def jumps(series: Series) -> dict[float, float]:
    """The periods that differ suddenly from the one before, each with its change as a share."""
    before, after = np.array(series.value[:-1]), np.array(series.value[1:])
    limit = JUMP if split(series.name)[0] in FLOWS else JUMP_OF_A_STOCK
    adjacent = np.diff(series.time) * series.per_year < 1.5
    sudden = np.abs(after - before) > np.maximum(limit * np.minimum(before, after), BY_CHANCE * np.sqrt(before + after))
    return {
        series.time[row + 1]: float(after[row] / max(before[row], 1) - 1) for row in np.flatnonzero(adjacent & sudden)
    }
