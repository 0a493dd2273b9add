"""The recipe that calibrates the programme model to today."""

from types import MappingProxyType
from typing import Any

import numpy as np

from tbdash.locale import _
from tbdash.models.catalogue.programme.services import SERVICES
from tbdash.models.forcing.trends import RECENT_YEARS, Curve
from tbdash.numerics.arrays import Array
from tbdash.project.data import Data
from tbdash.project.recipes.recipe import DETECTED, Recipe, cases_of, fitted_span, population_of, require_in_people
from tbdash.service.errors import InputError
from tbdash.tables.who import Country
from tbdash.tables.who_further import MOST, RISK_WITH_HIV, USUAL_ART, USUAL_CONTACTS, USUAL_HOUSEHOLD

ASSUMED = {
    "confirmed": 0.55,
    "household": USUAL_HOUSEHOLD,
    "died1": 0.05,
    "lost1": 0.08,
    "died2": 0.12,
    "lost2": 0.18,
    **{name: 0.0 for name, each in SERVICES.items() if not (each.essential or each.hypothetical)},
    "tests": 0.3,
    "contacts": USUAL_CONTACTS,
    "tpt_contacts": 0.25,
}
CONTACTS_TREATED = 0.05  # the share of all household contacts
ASSUMED_ART = Curve(time=tuple(year + 0.5 for year in USUAL_ART), value=tuple(USUAL_ART.values()))
ASSUMED_UNDER_15 = Curve(time=(0,), value=(0.3,))
GROWTH_FADES, PROJECTED_YEARS = 0.02, 80
OUTLOOK_YEARS, OUTLOOK_SHARE, OUTLOOK_SLOPES = 10, 0.5, (-0.06, 0.02)


class Programme(Recipe):
    study, prefix, seasonal = "cameroon-programme", "programme:", ("theta",)
    run_in, knot_spacing, needs_further = 6, 2, True
    volatility = MappingProxyType({"detection": 3.0})  # chosen on half of the countries
    not_lent = ("initial_ill",)  # a place's level of illness is its own

    def country_data(self, country: Country) -> dict[str, Any]:
        """Deaths with and without HIV take the place of their sum."""
        has_parts = any(each.name == "deaths_no_hiv" for each in country.further)
        series = [each for each in country.series if not (has_parts and each.name == "deaths")]
        return {"series": (*series, *country.further), "figures": country.figures, "figure_years": country.figure_years}

    def figures(self, data: Data) -> dict[str, float]:
        given = data.figures | data.own_figures
        contacts = given.get("contacts", ASSUMED["contacts"])
        assumed = ASSUMED | {"tpt_contacts": min(CONTACTS_TREATED / max(contacts, 1e-9), MOST["tpt_contacts"])}
        return {name: given.get(name, value) for name, value in assumed.items()}

    def suggested(self, data: Data, region: str, values: dict[str, float]) -> dict[str, float]:
        if region:
            raise InputError(_("The programme model describes one place. Give the figures of one region at a time."))
        return self.measured(data, 0)

    def measured(self, data: Data, end: int) -> dict[str, float]:
        figures = self.figures(data)
        constants = {name: figures[name] for name in ("confirmed", "household", "died1", "lost1", "died2", "lost2")}
        today = {"tests0": figures["tests"], "short_rr0": figures["short_rr"]}
        return constants | today | {"first_incidence": float(_incidence(data)[1][0]) if data.series else 0}

    def keeps(self, name: str, value: float, measured: dict[str, float]) -> bool:
        """The user's changes to measured values are among the figures, so those values are always taken afresh."""
        return name not in measured

    def spreads(self, data: Data) -> dict[str, float]:
        """HIV's prevalence is much less certain if it is only inferred from the cases with HIV."""
        return {} if data.find("hiv") else {"hiv_level": 0.7}

    def inputs(self, data: Data) -> dict[str, Curve]:
        """Today's coverage holds in the past too. The trends absorb its rise."""
        curves = {"art": ASSUMED_ART, "under15": ASSUMED_UNDER_15, "hiv": _hiv_from_cases(data)}
        curves |= {
            each.name: Curve(time=each.middles, value=each.value) for each in filter(None, map(data.find, curves))
        }
        coverage = {name: Curve(time=(0,), value=(value,)) for name, value in self.figures(data).items()}
        return curves | coverage | self._ages(data, curves["under15"])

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


def _hiv_from_cases(data: Data) -> Curve:
    positive, cases = data.find("incidence_hiv"), data.find("incidence")
    if not (positive and cases):
        return Curve(time=(0,), value=(0,))
    share = np.minimum(positive.value / np.maximum(np.interp(positive.middles, cases.middles, cases.value), 1), 0.9)
    return _curve(np.array(positive.middles), share / (share + RISK_WITH_HIV * (1 - share)))
