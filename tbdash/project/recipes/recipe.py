"""The recipe that sets the six compartments up for any place's data, and centres the priors that depend on them."""

from contextlib import suppress

import numpy as np

from tbdash.locale import _
from tbdash.models.declaration import OUTPUTS
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import INITIAL, TREND, in_region, region_label, split
from tbdash.models.seasons import Seasons
from tbdash.models.trends import Population
from tbdash.project.data import Data
from tbdash.service.errors import InputError
from tbdash.tables.series import Series

YEARS_FITTED, EARLIEST, KNOT_SPACING = 15, 2000, 2
FEWEST_YEARS, FEWEST_CASES = 2, 20
BORDER_CHANGE = 0.12  # a population that jumps by this much more than in the years around it is another place's
OUTCOME_YEARS, TREATMENT_YEARS = 5, 0.5
WITHOUT_OUTCOMES = {"r2": 1.75, "d1": 0.139, "alpha": 0.1}
DETECTED, DETECTED_RANGE = 0.7, (0.15, 0.9)  # the share of cases that is notified, without an estimate of incidence
LATENT, AT_INCIDENCE, LATENT_RANGE = 0.27, 150e-5, (0.04, 0.42)
REACTIVATED = 0.45  # the share of cases
RECOVERED_YEARS = 10  # of notifications, in R at the start
SEASONAL = ("theta", "k", "gamma")


def set_up(epidemic: Epidemic | dict, data: Data, keep: dict[str, float]) -> Epidemic:
    """With the years, regions, population, knots and seasons of the data. Values not to `keep` come from the data."""
    fields = dict(epidemic)
    places = data.regions or ("",)
    first, end = fitted_span(data)
    knots = sorted({first, *range(end, first + 1, -KNOT_SPACING)})
    shared = {
        split(name)[0]: value for name, value in fields["values"].items() if not name.startswith((INITIAL, TREND))
    }
    values = dict(shared)
    for region in places:
        own = from_data(data, region, shared) | {
            f"{TREND}{name}.{year}": 1 for name in dict(fields["drift"])["carried"] for year in knots[:-1]
        }
        values |= {in_region(name, region): value for name, value in own.items()}
    values = {name: value for name, value in values.items() if not (places[0] and in_region(name, places[0]) in values)}
    same_regions = fields.get("regions") and tuple(dict(fields["regions"])["names"]) == places
    fields |= {
        "start": first,
        "values": values,
        "regions": fields["regions"] if same_regions else {"names": places} if places[0] else None,
        "population": [_population(data, region) for region in places],
        "drift": dict(fields["drift"]) | {"knots": knots},
        "seasons": yearly_seasons(data, first, SEASONAL, dict(fields.get("seasons") or {}).get("harmonics", 1)),
    }
    fresh = Epidemic.checked(fields)
    known = {*fresh.needed, *(split(name)[0] for name in keep if not name.startswith(TREND))}
    return fresh.with_values(
        {name: value for name, value in keep.items() if split(name)[0] in known and split(name)[1] in ("", *places)}
    )


def fitted_span(data: Data) -> tuple[int, int]:
    """From 1 January of the first year to 1 January after the last."""
    cases = [_cases(data, region) for region in data.regions or ("",)]
    end = int(np.ceil(max(each.end for each in cases)))
    first = data.first
    if first is None:
        first = max(end - YEARS_FITTED, EARLIEST if end > EARLIEST + FEWEST_YEARS * 2 else 0, border_year(data, end))
    since = [each.within(first, end) for each in cases]
    for whole, part in zip(cases, since, strict=True):
        if part is None or len(part.time) < max(FEWEST_YEARS * part.per_year, 3) or sum(part.value) < FEWEST_CASES:
            message = _(
                "{series}: too few data from {first} on to fit a model. It needs {cases} cases in all, over three "
                "years (or two of quarters or months)."
            )
            raise InputError(message.format(series=_named(whole.name), first=first, cases=FEWEST_CASES))
    return int(min(part.time[0] for part in since if part)), end


def border_year(data: Data, end: int) -> int:
    """The last in which a population jumps, or 0."""
    return max([0, *(_last_border_change(each, end) for each in data.series if split(each.name)[0] == "population")])


def from_data(data: Data, region: str, values: dict[str, float]) -> dict[str, float]:
    """The values that a place's own data suggest, as if its epidemic were steady at the start."""
    first, end = fitted_span(data)
    people, cases = float(_population(data, region).at(np.array(first))), _cases(data, region).within(first, end)
    estimates = data.find(in_region("incidence", region))
    estimates = estimates and estimates.within(first, end)
    assert cases
    notified, lately = _yearly(cases)
    ill, ill_lately = _yearly(estimates) if estimates else (notified / DETECTED, lately / DETECTED)
    if max(ill, notified) > 0.1 * people:
        message = _(
            "{series}: the cases are over a tenth of the population. Check that it is in people, not thousands."
        )
        raise InputError(message.format(series=_named(cases.name)))

    x = values | (from_outcomes(data, end) if data.outcomes else {})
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


def from_outcomes(data: Data, end: int) -> dict[str, float]:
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


def _cases(data: Data, region: str) -> Series:
    if (cases := data.find(name := in_region("notifications", region))) is None:
        raise InputError(_("{series}: no values. A study needs notified cases and a population.", series=_named(name)))
    return cases


def _population(data: Data, region: str) -> Population:
    if (series := data.find(name := in_region("population", region))) is None:
        raise InputError(_("{series}: no values. A study needs notified cases and a population.", series=_named(name)))
    series = series.within(_last_border_change(series, fitted_span(data)[1]), np.inf) or series
    years, middles, people = np.floor(series.time), np.array(series.middles), np.array(series.value)
    firsts = np.flatnonzero(np.diff(years, prepend=0))
    if len(firsts) < len(years) and not np.diff(people)[np.diff(years) == 0].any():  # yearly figures, repeated
        middles, people = years[firsts] + 0.5, people[firsts]
    return Population.checked({"time": middles.tolist(), "people": people.tolist()})


def _last_border_change(population: Series, end: int) -> int:
    years = np.maximum(np.diff(population.time), 1)  # or a yearly figure, repeated by month, would jump each January
    rates = np.diff(np.log(np.maximum(population.value, 1))) / years
    jumps = np.flatnonzero(np.abs(rates - np.median(rates)) > BORDER_CHANGE) if len(rates) > 2 else np.empty(0, int)
    changes = [int(population.time[jump + 1]) for jump in jumps]
    return max((year for year in changes if year <= end - 3), default=0)


def yearly_seasons(data: Data, first: int, parameters: tuple[str, ...], harmonics: int = 1) -> Seasons | None:
    """From the cases of all regions, each as a share of the year around it. With fewer harmonics, if need be."""
    time, ratios = [], []
    for region in data.regions or ("",):
        cases = _cases(data, region).within(first, np.inf)
        if cases is None or cases.per_year == 1:
            return None
        middles, values = np.array(cases.middles), np.array(cases.value)
        around = np.clip(middles, middles[0] + 0.5, middles[-1] - 0.5)
        weights = np.clip((0.5 - np.abs(middles - around[:, None])) * cases.per_year + 0.5, 0, 1)
        time.append(middles)
        ratios.append((values + 1) / (weights @ (values + 1) / np.maximum(weights.sum(axis=1), 1e-9) + 1e-9))
    order = np.argsort(np.concatenate(time), kind="stable")
    fields = {"time": np.concatenate(time)[order].tolist(), "cases": np.concatenate(ratios)[order].tolist()}
    for allowed in range(harmonics, 0, -1):
        with suppress(InputError):
            return Seasons.checked(fields | {"parameters": parameters, "period": 1, "harmonics": allowed})
    return None  # such as the same quarter of each year


def _named(name: str) -> str:
    output, region = split(name)
    return " · ".join(filter(None, [_(OUTPUTS[output]), region_label(region)]))
