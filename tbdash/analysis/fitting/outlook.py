"""A close fit can project a sudden rise or fall. The outlook steers the baseline towards the long trend of the data."""

import numpy as np

from tbdash.models.epidemic import Epidemic
from tbdash.models.run import instants, run

TREND = "risk"
OUTLOOK_SPREAD = 0.1  # of the change in the logarithm of the incidence rate
RATE_SPREAD = 0.03  # of the yearly rate that is added to the trend


def with_outlook(epidemic: Epidemic, years: int, change: float) -> Epidemic:
    """Add to the future rate of the trend in risk, by least squares between the expected change and adding nothing."""
    assert epidemic.drift
    drift, end = epidemic.drift, epidemic.knots[-1]

    def adding(rate: float) -> Epidemic:
        return epidemic.model_copy(update={"drift": drift.model_copy(update={"added": {TREND: rate}})})

    def miss(rate: float) -> float:
        course = run(adding(rate), instants(epidemic.start, end + years))
        logs = np.log(course.yearly("incidence") / course.yearly("population"))
        return float(logs[-1] - logs[-1 - years] - change) / OUTLOOK_SPREAD

    # The miss is nearly linear in the rate, so one Gauss-Newton step is enough.
    first = miss(0)
    slope = miss(RATE_SPREAD) - first
    return adding(-RATE_SPREAD * first * slope / (1 + slope**2))
