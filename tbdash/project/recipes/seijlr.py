"""The recipe that calibrates the six compartments to today."""

import numpy as np

from tbdash.models.names import INITIAL, in_region
from tbdash.project.data import Data
from tbdash.project.recipes.recipe import (
    DETECTED,
    FEWEST_CASES,
    Recipe,
    cases_of,
    fitted_span,
    population_of,
    require_in_people,
)
from tbdash.tables.series import Series

OUTCOME_YEARS, TREATMENT_YEARS = 5, 0.5
WITHOUT_OUTCOMES = {"r2": 1.75, "d1": 0.139, "alpha": 0.1}
DETECTED_RANGE = (0.15, 0.9)
LATENT, AT_INCIDENCE, LATENT_RANGE = 0.27, 150e-5, (0.04, 0.42)
REACTIVATED = 0.45  # the share of cases
RECOVERED_YEARS = 10  # of notifications, in R at the start


class SixCompartments(Recipe):
    study, prefix, seasonal = "cameroon", "who:", ("theta", "k", "gamma")

    def suggested(self, data: Data, region: str, values: dict[str, float]) -> dict[str, float]:
        """These values would hold if the epidemic were steady at the start."""
        first, end = fitted_span(data)
        people = float(population_of(data, region).at(np.array(first)))
        cases = cases_of(data, region).within(first, end)
        estimates = data.find(in_region("incidence", region))
        estimates = estimates and estimates.within(first, end)
        assert cases
        notified, lately = _yearly(cases)
        ill, ill_lately = _yearly(estimates) if estimates else (notified / DETECTED, lately / DETECTED)
        require_in_people(max(ill, notified) / people, cases.name)

        x = values | (self.measured(data, end) if data.outcomes else {})
        found = {name: x[name] for name in WITHOUT_OUTCOMES if data.outcomes}
        detected, leaving = np.clip(lately / ill_lately, *DETECTED_RANGE), x["rho"] + x["d2"] + x["mu"]
        theta = float(leaving * detected / (1 - detected))
        latent = people * float(np.clip(LATENT * np.sqrt(ill / people / AT_INCIDENCE), *LATENT_RANGE))
        in_care = notified / (x["r2"] + x["alpha"] + x["d1"] + x["mu"])
        states = {
            "E": latent,
            "I": in_care,
            "J": ill / (leaving + theta),
            "L": x["alpha"] * in_care / (x["delta"] + x["omega"] + x["d3"] + x["mu"]),
            "R": min(RECOVERED_YEARS * notified, 0.2 * people),
        }
        states = {"S": max(people - sum(states.values()), 0.05 * people)} | states
        found |= {"theta": theta, "k": REACTIVATED * ill_lately / latent}
        return found | {INITIAL + name: value for name, value in states.items()}

    def measured(self, data: Data, end: int) -> dict[str, float]:
        """A cohort's outcomes are known only a year later, so the last year's are not used."""
        recent = [each for each in data.outcomes if each.year < end - 1][-OUTCOME_YEARS:]
        # One more of each, so that no rate is zero.
        cured, died, lost = (sum(getattr(each, name) for each in recent) + 1 for name in ("cured", "died", "lost"))
        exits = (cured + died + lost) * TREATMENT_YEARS
        if cured <= FEWEST_CASES:
            return dict(WITHOUT_OUTCOMES)
        return {"r2": cured / exits, "d1": died / exits, "alpha": lost / exits}


def _yearly(series: Series) -> tuple[float, float]:
    """In the first two years, and in the last two."""
    parts = series.value[: 2 * series.per_year], series.value[-2 * series.per_year :]
    first, last = (max(float(np.mean(part)) * series.per_year, 1) for part in parts)
    return first, last
