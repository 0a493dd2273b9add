"""Log-normal priors, as further residuals that are linear in the logarithms of the unknowns."""

from dataclasses import dataclass

import numpy as np

from tbdash.models.epidemic import Epidemic
from tbdash.models.names import TREND, group_of, in_region, knot_of, split
from tbdash.numerics.arrays import Array
from tbdash.numerics.fitting.least_squares import Problem
from tbdash.project.data import Data
from tbdash.project.recipes import RECIPES
from tbdash.project.settings import FitSettings

TOLERANCE = 1e-3  # far inside what data and priors can tell
USUAL_SPREAD = 0.5
TREND_YEARS = 5  # a trend's spread is that of its change over so many years


@dataclass(frozen=True)
class Priors:
    matrix: Array
    target: Array

    def residuals(self, logarithms: Array) -> Array:
        return self.matrix @ logarithms - self.target

    def joined(self, problem: Problem) -> Problem:
        def linearise(x: Array) -> tuple[Array, Array]:
            misses, jacobian = problem.linearise(x)
            return np.append(misses, self.residuals(x)), np.vstack([jacobian, self.matrix])

        def residuals(x: Array) -> Array:
            return np.append(problem.residuals(x), self.residuals(x))

        return Problem(residuals, linearise, problem.lower, problem.upper, tolerance=TOLERANCE)


def priors(epidemic: Epidemic, centres: dict[str, float], spreads: dict[str, float], names: list[str]) -> Priors:
    """Each unknown lies near its centre, and each knot of a trend near the next."""
    matrix, target = np.eye(len(names)), np.zeros(len(names))
    for row, name in enumerate(names):
        spread = spreads.get(group_of(name), USUAL_SPREAD)
        if name.startswith(TREND) and epidemic.drift:
            knots, year = epidemic.drift.knots, knot_of(name)
            later = knots[knots.index(year) + 1]
            spread *= np.sqrt((later - year) / TREND_YEARS)
            neighbour = in_region(f"{group_of(name)}.{later}", split(name)[1])
            if neighbour in names:
                matrix[row, names.index(neighbour)] = -1
            elif later != knots[-1]:
                target[row] = np.log(epidemic.value(neighbour))
        else:
            target[row] = np.log(centres.get(name) or epidemic.value(name))
        matrix[row] /= spread
        target[row] /= spread
    return Priors(matrix, target)


def centres(epidemic: Epidemic, data: Data, settings: FitSettings) -> dict[str, float]:
    """The user's or the study's, else what the data suggest. A shared value takes the regions' geometric mean."""
    given, recipe = settings.centres, RECIPES.get(epidemic.declaration.recipe)
    suggested = {
        region: recipe.suggested(data, region, epidemic.local_values(region) | given) if recipe else {}
        for region in epidemic.places
    }
    found = {}
    for name in epidemic.unknowns(settings.estimate):
        base, region = split(name)
        own = [each[base] for place, each in suggested.items() if base in each and region in ("", place)]
        if own or base in given:
            found[name] = given.get(base) or float(np.exp(np.mean(np.log(own))))
    return found
