"""The recipe that calibrates the programme model to today."""

from collections.abc import Callable
from types import MappingProxyType
from typing import Any

import numpy as np

from tbdash.locale import _
from tbdash.models.catalogue.programme.services import SERVICES
from tbdash.models.forcing.trends import RECENT_YEARS, Curve
from tbdash.numerics.arrays import Array
from tbdash.project.aims import Aim, change, exceeds_its_part, held_series, last_year_of, share_of_highest
from tbdash.project.costs import SPENDING
from tbdash.project.data import Data
from tbdash.project.recipes.recipe import DETECTED, Recipe, cases_of, fitted_span, population_of, require_in_people
from tbdash.runtime.errors import InputError
from tbdash.tables.series import Series
from tbdash.tables.who import Country
from tbdash.tables.who_further import MOST, RISK_WITH_HIV, USUAL_ART, USUAL_CONTACTS, USUAL_HOUSEHOLD, USUAL_UNDER_5

ASSUMED_ART = Curve(time=tuple(year + 0.5 for year in USUAL_ART), value=tuple(USUAL_ART.values()))
ASSUMED_UNDER_15 = Curve(time=(0,), value=(0.3,))
GROWTH_FADES, PROJECTED_YEARS = 0.02, 80
OUTLOOK_YEARS, OUTLOOK_SHARE, OUTLOOK_SLOPES = 10, 0.5, (-0.06, 0.02)
# For so many years after the data: the deviations of the incidence rate's change, and of the share that is notified.
BASELINE = {3: (0.03, 0.01), OUTLOOK_YEARS: (0.1, 0.03)}
SETTLING = {"detection_settled": 0.5, "risk_settled": 0.2}  # rates a year
SETTLING_YEARS = (0, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 30)
ON_ART_DEVIATION, RESISTANCE_DEVIATION = 0.1, 0.1
MOST_OVER_HIGHEST = 1.25  # overdiagnosis and people treated again can explain this much
USUALLY_LINKED, MOST_TESTED = 0.85, 0.95

# These figures of today are assumed where neither the user nor the place's report gives them.
CONSTANTS = {
    "confirmed": 0.55,
    "household": USUAL_HOUSEHOLD,
    "under5": USUAL_UNDER_5,
    "died1": 0.05,
    "lost1": 0.08,
    "died2": 0.12,
    "lost2": 0.18,
}
ASSUMED = (
    CONSTANTS
    | {name: 0.0 for name, each in SERVICES.items() if not (each.essential or each.hypothetical)}
    | {"tests": 0.3, "support": 0.25, "contacts": USUAL_CONTACTS, "tpt_under5": 0.3}
)
CONTACTS_TREATED = 0.05  # the share of all household contacts
COUNTS = ("visited", "courses_contacts", "courses_under5", "courses_hiv", "on_art")
DIGITS = 4


class Programme(Recipe):
    study, prefix, seasonal = "cameroon-programme", "programme:", ("theta",)
    run_in, knot_spacing, needs_further, holds_last_year = 6, 2, True, True
    volatility = MappingProxyType({"detection": 3.0})  # chosen on half of the countries
    not_lent = ("initial_ill", "later_detection", "later_risk")  # a place's level of illness and outlook are its own

    def country_data(self, country: Country) -> dict[str, Any]:
        """Deaths with and without HIV take the place of their sum."""
        has_parts = any(each.name == "deaths_no_hiv" for each in country.further)
        series = [each for each in country.series if not (has_parts and each.name == "deaths")]
        return {"series": (*series, *country.further), "figures": country.figures, "figure_years": country.figure_years}

    def figures(self, data: Data) -> dict[str, float]:
        reported = data.figures if "tpt_under5" in data.figures else data.figures | _divided_by_age(data)
        given = reported | data.matched | data.own_figures
        return {name: given.get(name, value) for name, value in ASSUMED.items()}

    def reported(self, data: Data) -> set[str]:
        """Older contacts' coverage is assumed if the courses had to be divided by age. An older project's is not."""
        is_divided = data.held and "tpt_under5" not in data.figures
        return data.figures.keys() - ({"tpt_contacts"} if is_divided else set())

    def lent_figures(self, data: Data) -> dict[str, float]:
        """Coverage and prices hold for a province too, but the country's counts and spending do not."""
        matched = {name: each for name, each in data.matched.items() if data.held and name in self.reported(data)}
        given = data.figures | matched
        return {name: each for name, each in given.items() if name not in COUNTS and not name.startswith(SPENDING)}

    def matched(self, data: Data, modelled: Callable[[str, int], float]) -> dict[str, float]:
        """Return the coverage at which the model gives each reported count in its year, as far as the ceilings allow.

        `modelled` gives an output's total in a year. The user's own figures stay.
        """
        now, counts, found = self.figures(data), data.figures, {}

        def share(count: str, base: str) -> float:
            return counts[count] / max(modelled(base, data.figure_years[count]), 1e-9)

        def settle(name: str, coverage: float) -> None:
            found[name] = float(f"{min(max(coverage, 0), MOST[name]):.{DIGITS}g}")
            now[name] = data.own_figures.get(name, found[name])

        dated = counts.keys() & data.figure_years.keys()
        if "courses_hiv" in dated:
            settle("tpt_hiv", share("courses_hiv", "on_art"))
        contacts, young = share("visited", "all_contacts") if "visited" in dated else now["contacts"], now["under5"]
        if "courses_under5" in dated:
            settle("tpt_under5", share("courses_under5", "all_contacts") / max(young, 1e-9))
        if "courses_contacts" in dated:
            # Courses that the ceiling denies the young count as older contacts', so that the total holds.
            older = max(share("courses_contacts", "all_contacts") - now["tpt_under5"] * young, 0) / max(1 - young, 1e-9)
            settle("contacts", max(contacts, older / MOST["tpt_contacts"]))
            settle("tpt_contacts", older / max(now["contacts"], 1e-9))
        elif "visited" in dated:
            settle("contacts", contacts)
        return found

    def suggested(self, data: Data, region: str, values: dict[str, float]) -> dict[str, float]:
        if region:
            raise InputError(_("The programme model describes one place. Give the figures of one region at a time."))
        return self.measured(data, 0)

    def measured(self, data: Data, end: int) -> dict[str, float]:
        figures = self.figures(data)
        constants = {name: figures[name] for name in CONSTANTS}
        today = {f"{name}0": figures[name] for name in ("tests", "support", "short_rr")}
        first = float(_incidence(data)[1][0]) if data.series else 0
        return constants | today | {"first_incidence": first, "rr_tested": _resistant_tested(data, figures["tests"])}

    def keeps(self, name: str, value: float, measured: dict[str, float]) -> bool:
        """The user's changes to measured values are among the figures, so those values are always taken afresh."""
        return name not in measured

    def spreads(self, data: Data) -> dict[str, float]:
        """HIV's prevalence is much less certain if it is only inferred from the cases with HIV."""
        return {} if data.find("hiv") else {"hiv_level": 0.7} | ({"hiv_risk": 0.7} if "on_art" in data.figures else {})

    def inputs(self, data: Data) -> dict[str, Curve]:
        """Today's coverage holds in the past too. The trends absorb its rise."""
        curves = {"art": ASSUMED_ART, "under15": ASSUMED_UNDER_15, "hiv": _hiv_from_cases(data)}
        curves |= {
            each.name: Curve(time=each.middles, value=each.value) for each in filter(None, map(data.find, curves))
        }
        coverage = {name: Curve(time=(0,), value=(value,)) for name, value in self.figures(data).items()}
        after = np.array(SETTLING_YEARS, dtype=float)
        settled = {
            name: _curve(fitted_span(data)[1] + after, -np.expm1(-rate * after)) for name, rate in SETTLING.items()
        }
        return curves | coverage | settled | self._ages(data, curves["under15"])

    def aims(self, data: Data, targets: Data) -> tuple[Aim, ...]:
        """Hold the last reported year. After it, incidence follows the outlook, and the same shares of it are
        notified and resistant.
        """
        if not targets.held:
            return ()
        year, (span, expected) = fitted_span(data)[1] - 1, self.outlook(data)
        found = [
            Aim(series=name, value=np.log(sum(last.value)), deviation=targets.held[name])
            for name, last in held_series(targets).items()
            if _is_possible(data, last)
        ]
        for years, (of_incidence, of_share) in BASELINE.items():
            found.append(change(("incidence", "population"), year, years, expected * years / span, of_incidence))
            found.append(change(("notifications", "incidence"), year, years, 0, of_share))
        # WHO's estimates of resistance are too wide to set its trend, and a free one can double within the plan.
        found.append(change(("incidence_rr", "incidence"), year, span, 0, RESISTANCE_DEVIATION))
        if (on_art := data.figures.get("on_art")) and not data.find("hiv") and data.find("incidence_hiv"):
            terms = (("on_art", min(data.figure_years.get("on_art", year), year), 1),)
            found.append(Aim(terms=terms, value=np.log(on_art), deviation=ON_ART_DEVIATION))
        return tuple(found)

    def outlook(self, data: Data) -> tuple[int, float]:
        time, incidence = (each[-OUTLOOK_YEARS:] for each in _incidence(data))
        slope = np.polyfit(time - time[0], np.log(incidence), 1)[0] if len(time) > 1 else 0
        return OUTLOOK_YEARS, OUTLOOK_SHARE * OUTLOOK_YEARS * float(np.clip(slope, *OUTLOOK_SLOPES))

    def _ages(self, data: Data, under_15: Curve) -> dict[str, Curve]:
        """After the data, the last years' growth goes on and fades."""
        first, end = fitted_span(data)
        past = np.arange(first - self.run_in - 0.5, end, dtype=np.float64)
        time = np.arange(past[0], end + PROJECTED_YEARS)
        people, share, curves = population_of(data, "").at(past), np.clip(under_15.at(past), 0.01, 0.99), {}
        for name, part in {"children": share, "adults": 1 - share}.items():
            logs = np.log(people * part)
            growth = (logs[-1] - logs[-1 - RECENT_YEARS]) / RECENT_YEARS
            fading = growth * (1 - GROWTH_FADES) ** np.arange(len(time) - len(past))
            logs = np.append(logs, logs[-1] + np.cumsum(fading))
            curves[name] = _curve(time, np.exp(logs))
            curves[f"{name}_growth"] = _curve(time + 0.5, np.append(np.diff(logs), 0))
        return curves


def _divided_by_age(data: Data) -> dict[str, float]:
    """Without a figure for the young, `tpt_contacts` is of all ages. The young are assumed to come first."""
    given = ASSUMED | data.figures | data.own_figures
    contacts, young = given["contacts"], given["under5"]
    treated = CONTACTS_TREATED
    if "tpt_contacts" in data.figures:
        treated = data.figures["tpt_contacts"] * data.figures.get("contacts", USUAL_CONTACTS)
    under5 = min(ASSUMED["tpt_under5"], treated / max(young, 1e-9))
    older = max(treated - under5 * young, 0) / max((1 - young) * contacts, 1e-9)
    return {"tpt_under5": under5, "tpt_contacts": min(older, MOST["tpt_contacts"])}


def _curve(time: Array, values: Array) -> Curve:
    """Six digits keep a saved project small."""
    return Curve(time=tuple(time.tolist()), value=tuple(float(f"{value:.6g}") for value in values))


def _incidence(data: Data) -> tuple[Array, Array]:
    """Return the times and the new cases for each person over the fitted years: as estimated, or else from cases."""
    span, estimates = fitted_span(data), data.find("incidence")
    estimates = estimates and estimates.within(*span)
    series = estimates or cases_of(data, "").within(*span)
    assert series
    time = np.array(series.middles)
    cases = np.maximum(series.value, 1) * series.per_year / (1 if estimates else DETECTED)
    people = population_of(data, "").at(time)
    require_in_people(float(np.max(cases / people)), series.name)
    return time, cases / people


def _is_possible(data: Data, last: Series) -> bool:
    return share_of_highest(data, last) <= MOST_OVER_HIGHEST and not exceeds_its_part(data, last)


def _resistant_tested(data: Data, tests: float) -> float:
    """Return the odds of a rapid test in resistant TB, against all TB. It is 1 unless too many are treated for that.

    Where tests are scarce, they go first to the patients who are most likely to be resistant.
    """
    found = [data.find(name) for name in ("second_line", "incidence_rr", "incidence", "notifications")]
    if not (found[0] and all(found) and 0 < tests < MOST_TESTED and _is_possible(data, last_year_of(found[0]))):
        return 1
    treated, resistant, ill, notified = (max(each.value[-1] * each.per_year, 1) for each in found if each)
    needed = np.clip(treated / (resistant * notified / ill) / USUALLY_LINKED, tests, MOST_TESTED)
    return float(f"{needed / (1 - needed) * (1 - tests) / tests:.6g}")


def _hiv_from_cases(data: Data) -> Curve:
    positive, cases = data.find("incidence_hiv"), data.find("incidence")
    if not (positive and cases):
        return Curve(time=(0,), value=(0,))
    share = np.minimum(positive.value / np.maximum(np.interp(positive.middles, cases.middles, cases.value), 1), 0.9)
    return _curve(np.array(positive.middles), share / (share + RISK_WITH_HIV * (1 - share)))
