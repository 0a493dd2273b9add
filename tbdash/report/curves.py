"""The equations' inputs as formulas of the calendar `year`, for SBML.

As in the equations, a slow curve runs straight through each half year, from `piece_start` to `piece_end`.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from tbdash.models.forcing.seasons import Seasons
from tbdash.models.forcing.trends import PIECES_A_YEAR, Curve, Drift, Population

PIECES = {
    "piece_start": f"floor({PIECES_A_YEAR} * year) / {PIECES_A_YEAR}",
    "piece_end": f"piece_start + {1 / PIECES_A_YEAR}",
}


def total(terms: Sequence[str]) -> str:
    return f"plus({', '.join(terms)})" if len(terms) > 1 else terms[0] if terms else "0"


def season(seasons: Seasons) -> str:
    terms: dict[bool, list[str]] = {True: ["1"], False: []}
    for index, share in enumerate(seasons.coefficients[1:] / seasons.coefficients[0]):
        is_sine, harmonic = divmod(index, seasons.harmonics)
        angle = f"{2 * np.pi * (harmonic + 1) / seasons.period} * (year - {seasons.time[0]})"
        terms[bool(seasons.yearly[index])].append(f"{share} * {'sin' if is_sine else 'cos'}({angle})")
    return f"{total(terms[True])} + ({total(terms[False])} if year < {np.ceil(seasons.time[-1])} else 0)"


def declared_input(curve: Curve) -> str:
    def at(time: str) -> str:
        return _through(time, curve.time, [str(each) for each in curve.value])

    return f"{at('piece_start')} + {_slope(at)} * (year - piece_start)"


def population(people: Population) -> tuple[str, str]:
    """P, and its growth G."""
    first, last = people.time[0], people.time[-1]
    logs = np.log(people.people)
    earlier = logs[0] - np.log(people.at(np.array(first - 1)))

    def at(time: str) -> str:
        beyond = f"{earlier} * min({time} - {first}, 0) + {people.growth} * max({time} - {last}, 0)"
        return f"exp({_through(time, people.time, [str(each) for each in logs])} + {beyond})"

    return f"{at('piece_start')} + G * (year - piece_start)", _slope(at)


def trend(drift: Drift, factors: Sequence[str], rate: str) -> str:
    """Given the names of its factors at each knot but the last, and of the rate with which it goes on."""

    def onward(time: str) -> str:
        return f"exp({rate} * ({drift.damping} ** max({time} - {drift.knots[-1]}, 0) - 1) / ln({drift.damping}))"

    fitted = _through("year", drift.knots, [*factors, "1"])
    return f"{fitted} * ({onward('piece_start')} + {_slope(onward)} * (year - piece_start))"


def _slope(curve: Callable[[str], str]) -> str:
    return f"({curve('piece_end')} - {curve('piece_start')}) * {PIECES_A_YEAR}"


def _through(time: str, knots: Sequence[float], values: Sequence[str]) -> str:
    """Straight between the knots, and level outside them."""
    steps = [
        f"({after} - {before}) * min(max(({time} - {begin}) / {end - begin}, 0), 1)"
        for (begin, end), (before, after) in zip(pairwise(knots), pairwise(values), strict=True)
    ]
    return total([values[0], *steps])
