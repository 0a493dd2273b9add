"""The detection power, which no notification can settle. Ranges draw it between the fits at a few values."""

import numpy as np

from tbdash.analysis.uncertainty.draws import evenly
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.project.regional import PLAUSIBLE_POWERS, RegionalTable


def tables_by_power(table: RegionalTable) -> list[RegionalTable]:
    """Return the table with the lowest plausible power, with its own, and with the highest."""
    low, own, high = PLAUSIBLE_POWERS[0], table.detection_power, max(PLAUSIBLE_POWERS[1], table.detection_power)
    return [table.model_copy(update={"detection_power": each}) for each in (low, own, high)]


def drawn_between(values: Array, project: Project, size: int) -> Array:
    """Take the values of those three fits as a first axis, and return one for each draw as a last axis.

    Half of the draws lie evenly on each side of the power in use.
    """
    low, own, high = np.asarray(values)[..., None]
    side = evenly("detection_power", size, project.uncertainty.seed)
    return own + np.abs(side) * (np.where(side < 0, low, high) - own)
