"""The published Cameroon study as one would solve it with SciPy alone: the yardstick of every benchmark."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.integrate import odeint, solve_ivp

from benchmarks.timing import best_seconds
from tbdash import open_study
from tbdash.numerics.arrays import Array

STUDY = "cameroon-2015"
YEARS = np.arange(1994.0, 2011.0)
UNIT_TOLERANCE = 1e-8
Values = dict[str, float]
Solver = Callable[[Values, float], Array]


def slope(t: float, y: Array, x: Values) -> list[float]:
    s, e, i, j, lost, r = y.tolist()  # Python's floats are quicker than NumPy's
    nu = (x["beta1"] * i + x["beta2"] * lost) / (s + e + i + j + lost + r) + x["beta3"] * j
    activated = (1 - x["r1"]) * (x["k"] + x["sigma1"] * nu) * e
    infected, fast, mu = nu * s, x["p1"] + x["p2"], x["mu"]
    reinfected = 0.7 * fast * nu * r
    diagnosed = x["p1"] * infected + x["h"] * activated + x["theta"] * j + x["gamma"] * r
    return [
        x["Lambda"] - infected - mu * s,
        (1 - fast) * infected + x["rho"] * j + reinfected - activated - mu * e,
        diagnosed + x["delta"] * lost - (x["r2"] + x["alpha"] + x["d1"] + mu) * i,
        x["p2"] * infected + (1 - x["h"]) * activated - (x["theta"] + x["rho"] + x["d2"] + mu) * j,
        x["alpha"] * i - (x["delta"] + x["omega"] + x["d3"] + mu) * lost,
        x["r2"] * i + x["omega"] * lost - reinfected - (x["gamma"] + mu) * r,
    ]


def by_solve_ivp(values: Values, tolerance: float, method: str = "LSODA") -> Array:
    """The compartments, by year and name."""
    span = (YEARS[0], YEARS[-1])
    return solve_ivp(slope, span, _initial(values), method, YEARS, args=(values,), rtol=tolerance, atol=tolerance).y.T


def by_odeint(values: Values, tolerance: float) -> Array:
    """LSODA through SciPy's older interface, which does not return to Python after each step."""
    return odeint(slope, _initial(values), YEARS, (values,), rtol=tolerance, atol=tolerance, tfirst=True)


@cache
def plain_solve_seconds() -> float:
    """One "plain SciPy solve": a time counted in these can be compared between machines."""
    values = open_study(STUDY).epidemic.values
    return best_seconds(lambda: by_solve_ivp(values, UNIT_TOLERANCE))[0]


def _initial(values: Values) -> list[float]:
    return [values[f"initial.{name}"] for name in "SEIJLR"]
