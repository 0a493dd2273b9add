"""The baseline follows an outlook for incidence. The draws scatter about it as far as such outlooks have erred."""

from collections.abc import Mapping

import numpy as np

from tbdash.models.batch import Batch
from tbdash.models.epidemic import Epidemic
from tbdash.models.run import Run, instants, run
from tbdash.numerics.arrays import Array
from tbdash.runtime import progress

TREND = "risk"
# How far the outlook has missed the log of the incidence rate in WHO's estimates. benchmarks.programme measures it.
OUTLOOK_ERROR = 0.4
TRIAL, STEPS, AT_ONCE = 0.03, 2, 200


def surprises_of_risk(
    epidemic: Epidemic, years: int, values: Mapping[str, Array], others: Mapping[str, Array], chance: Array
) -> Array:
    """With these, the draws scatter about the baseline's change as the outlook has erred. Left alone, some run away.

    That error is of the whole change, so the `others`, the surprises of the other trends, are a part of it.
    """
    time, found = instants(epidemic.start, epidemic.knots[-1] + years, 2), []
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


def _change(course: Run, years: int) -> Array:
    """In the logarithm of the incidence rate, over its last years."""
    logs = np.log(course.yearly("incidence") / course.yearly("population"))
    return np.asarray(logs[-1] - logs[-1 - years])
