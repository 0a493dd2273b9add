"""The equations' inputs: migration, seasons, declared inputs, population and trends, in that order."""

import numpy as np

from tbdash.models.epidemic import Epidemic
from tbdash.models.forcing.trends import PIECES_A_YEAR, Curve, Drift, Pieces, Population
from tbdash.numerics.arrays import Array
from tbdash.runtime.memo import memoised


def inputs(epidemic: Epidemic, time: Array) -> Array:
    """A row for each interval. None of those may pass one of the `breaks`."""
    middles = (time[:-1] + time[1:]) / 2
    blocks = [np.tile(_migration(epidemic), (len(middles), 1))]
    if epidemic.seasons:
        blocks.append(epidemic.seasons.inputs(middles))
    if epidemic.curves or epidemic.drift:
        rates = tuple(epidemic.trend_rates().values())
        blocks.append(_curves(epidemic.curves, epidemic.drift, rates, middles.tobytes()))
    return np.hstack(blocks)


@memoised(32)
def _curves(
    curves: tuple[Curve | Population, ...], drift: Drift | None, rates: tuple[float, ...], middles: bytes
) -> Array:
    """Kept, since every run behind one page needs the same."""
    pieces = Pieces(np.frombuffer(middles))
    blocks = [pieces.straight(each.at(pieces.ends)) for each in curves]
    if drift:
        blocks += [*drift.weights(pieces), *(drift.remainder(pieces, rate) for rate in rates)]
    return np.hstack(blocks)


def started(epidemic: Epidemic, p: Array) -> Array:
    """Fill in the initial states that formulas give, in a vector of values or in each row of many."""
    if not any(each.initial for each in epidemic.declaration.compartments.values()):
        return p
    v = inputs(epidemic, epidemic.start + np.array([0, 1 / PIECES_A_YEAR]))[0]
    return np.apply_along_axis(lambda row: epidemic.equations.started(epidemic.start, row, v)[0], -1, p)


def frozen_inputs(epidemic: Epidemic) -> Array:
    """With the seasons averaged out, and the population and trends as they stand at the end of the fitted years."""
    sizes, today = epidemic.equations.inputs, np.array(epidemic.drift.knots[-1] if epidemic.drift else epidemic.start)
    curves = [(float(each.at(today)), 0.0) for each in epidemic.curves]
    remainders = np.tile([1, 0], sizes["remainders"] // 2)
    return np.concatenate(
        [_migration(epidemic), np.zeros(sizes["seasons"]), np.ravel(curves), np.zeros(sizes["weights"]), remainders]
    )


def breaks(epidemic: Epidemic, first: float, last: float) -> Array:
    """The times in between at which the inputs may jump."""
    if not (epidemic.seasons or epidemic.curves or epidemic.drift):
        return np.empty(0)
    return np.arange(np.ceil(first * PIECES_A_YEAR), last * PIECES_A_YEAR) / PIECES_A_YEAR


def _migration(epidemic: Epidemic) -> Array:
    return np.ravel(epidemic.regions.migration) if epidemic.regions and epidemic.regions.linked else np.empty(0)
