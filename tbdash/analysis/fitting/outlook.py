"""A close fit can project a sudden rise or fall. The outlook steers the baseline towards the long trend of the data."""

from collections.abc import Mapping

import numpy as np

from tbdash.models.batch import Batch
from tbdash.models.epidemic import Epidemic
from tbdash.models.run import Run, instants, run
from tbdash.numerics.arrays import Array
from tbdash.service import progress

TREND = "risk"
OUTLOOK_SPREAD = 0.1  # of the change in the logarithm of the incidence rate
RATE_SPREAD = 0.03  # of the yearly rate that is added to the trend
OUTLOOK_ERROR = 0.4  # by which it has missed that change in WHO's estimates; benchmarks.programme measures it
TRIAL, STEPS, AT_ONCE = 0.03, 2, 200


def with_outlook(epidemic: Epidemic, years: int, change: float) -> Epidemic:
    """Add to the future rate of the trend in risk, by least squares between the expected change and adding nothing."""
    assert epidemic.drift
    drift, time = epidemic.drift, _time(epidemic, years)

    def adding(rate: float) -> Epidemic:
        return epidemic.model_copy(update={"drift": drift.model_copy(update={"added": {TREND: rate}})})

    def miss(rate: float) -> float:
        return float(_change(run(adding(rate), time), years) - change) / OUTLOOK_SPREAD

    # The miss is nearly linear in the rate, so one Gauss-Newton step is enough.
    first = miss(0)
    slope = miss(RATE_SPREAD) - first
    return adding(-RATE_SPREAD * first * slope / (1 + slope**2))


def surprises_of_risk(
    epidemic: Epidemic, years: int, values: Mapping[str, Array], others: Mapping[str, Array], chance: Array
) -> Array:
    """With these, the draws scatter about the baseline's change as the outlook has erred. Left alone, some run away.

    That error is of the whole change, so the `others`, the surprises of the other trends, are a part of it.
    """
    time, found = _time(epidemic, years), []
    goals = _change(run(epidemic, time), years) + OUTLOOK_ERROR * chance

    def miss(rows: slice, surprise: Array) -> Array:
        own, surprises = ({name: column[rows] for name, column in each.items()} for each in (values, others))
        batch = Batch.of(epidemic, own, surprises | {TREND: surprise})
        return _change(batch.run(time), years) - goals[rows]

    for rows in progress.counting([slice(first, first + AT_ONCE) for first in range(0, len(chance), AT_ONCE)]):
        tried, step = np.zeros_like(goals[rows]), np.full_like(goals[rows], TRIAL)
        missed = miss(rows, tried)
        for _ in range(STEPS):  # of the secant method
            tried, before = tried + step, missed
            missed = miss(rows, tried)
            step = np.divide(step * missed, before - missed, out=np.zeros_like(step), where=before != missed)
        found.append(tried + step)
    return np.concatenate(found)


def _time(epidemic: Epidemic, years: int) -> Array:
    return instants(epidemic.start, epidemic.knots[-1] + years, 2)


def _change(course: Run, years: int) -> Array:
    """In the logarithm of the incidence rate, over its last years."""
    logs = np.log(course.yearly("incidence") / course.yearly("population"))
    return np.asarray(logs[-1] - logs[-1 - years])
