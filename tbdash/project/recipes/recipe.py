"""What all recipes share: the years to fit, the population, the knots of the trends and the seasons."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from tbdash.locale import _
from tbdash.models.catalogue import MODELS
from tbdash.models.declaration import COMMON_OUTPUTS
from tbdash.models.epidemic import Epidemic
from tbdash.models.forcing.seasons import Seasons
from tbdash.models.forcing.trends import Curve, Population
from tbdash.models.names import INITIAL, TREND, group_of, in_region, split, with_region
from tbdash.project.aims import Aim
from tbdash.project.data import Data
from tbdash.runtime.errors import InputError
from tbdash.tables.series import Series
from tbdash.tables.who import Country

YEARS_FITTED, EARLIEST = 15, 2000
FEWEST_YEARS, FEWEST_CASES = 2, 20
DETECTED = 0.7  # the share of cases that is notified, without an estimate of incidence
BORDER_CHANGE = 0.12  # a population that jumps by this much more than in the years around it is another place's


class Recipe(ABC):
    """How one model is set up for a place's data. Its priors and default plans are those of its `study`."""

    study: str
    prefix: str
    """With a country's code after it, this names that country's study."""
    seasonal: tuple[str, ...] = ()
    """The parameters that follow the seasons of quarterly or monthly data."""
    run_in: int = 0
    """The years before the first fitted one in which the initial states settle."""
    knot_spacing: int = 2
    needs_further: bool = False
    """A country's study needs the further files on HIV, ages, resistance and services."""
    holds_last_year: bool = False
    """Its calibration holds the last reported year, so a project whose data name nothing to hold is an older one."""
    volatility: Mapping[str, float] = {}
    """By trend: a factor on the spread of its future, so that the bands hold later notifications."""
    not_lent: tuple[str, ...] = ()
    """The estimates that a study does not take as priors from the country that it is like."""

    @abstractmethod
    def suggested(self, data: Data, region: str, values: dict[str, float]) -> dict[str, float]:
        """Return the values that a place's own data suggest. They start the fit, and centre its priors."""

    def measured(self, data: Data, end: int) -> dict[str, float]:
        """Return the values that records before the year `end` give directly, or what is assumed without records."""
        return {}

    def keeps(self, name: str, value: float, measured: dict[str, float]) -> bool:
        """Whether a value that is not estimated outlasts a calibration. A measured one does if the user changed it."""
        return value != measured.get(group_of(name))

    def country_data(self, country: Country) -> dict[str, Any]:
        """Return the fields of the data that it takes from WHO's."""
        return {name: getattr(country, name) for name in ("series", "outcomes", "hiv_share")}

    def figures(self, data: Data) -> dict[str, float]:
        """Return the single figures that it uses: the user's own, else the reported ones, else what is assumed."""
        return {}

    def reported(self, data: Data) -> set[str]:
        """Return the names of those figures that follow from the place's report, and from no assumed figure."""
        return set(data.figures)

    def lent_figures(self, data: Data) -> dict[str, float]:
        """Return the figures that also hold for a part of this place."""
        return data.figures

    def spreads(self, data: Data) -> dict[str, float]:
        """Return the spreads of the priors that these data call for, in the place of the study's."""
        return {}

    def inputs(self, data: Data) -> dict[str, Curve]:
        """Return the courses of the inputs that are derived from the data, or assumed without them."""
        return {}

    def outlook(self, data: Data) -> tuple[int, float] | None:
        """Return some years after the data, and the expected change in the log of the incidence rate over them.

        The draws scatter about that change through the model's trend `risk`.
        """
        return None

    def aims(self, data: Data, targets: Data) -> tuple[Aim, ...]:
        """Return what a fit must meet besides its `targets`."""
        return ()

    def matched(self, data: Data, modelled: Callable[[str, int], float]) -> dict[str, float]:
        """Return today's coverage at which the model gives the reported counts, from an output's total in a year."""
        return {}

    def set_up(self, epidemic: Epidemic | dict, data: Data, keep: dict[str, float]) -> Epidemic:
        """Give the epidemic the data's years, regions and seasons. Values not to `keep` come from the data too."""
        fields = dict(epidemic)
        places = data.regions or ("",)
        first, end = fitted_span(data)
        knots = sorted({first, *range(end, first + 1, -self.knot_spacing)})
        shared = {
            split(name)[0]: value for name, value in fields["values"].items() if not name.startswith((INITIAL, TREND))
        }
        values = dict(shared)
        for region in places:
            own = self.suggested(data, region, shared) | {
                f"{TREND}{name}.{year}": 1 for name in dict(fields["drift"])["carried"] for year in knots[:-1]
            }
            values |= {in_region(name, region): value for name, value in own.items()}
        values = {
            name: value for name, value in values.items() if not (places[0] and in_region(name, places[0]) in values)
        }
        same_regions = fields.get("regions") and tuple(dict(fields["regions"])["names"]) == places
        model, curves = MODELS[fields["model"]], self.inputs(data)
        fields |= {
            "start": first - self.run_in,
            "inputs": fields.get("inputs", {}) | {name: curves[name] for name in model.inputs if name in curves},
            "values": values,
            "regions": fields["regions"] if same_regions else {"names": places} if places[0] else None,
            "population": [population_of(data, region) for region in places] if model.follows_population else (),
            "drift": dict(fields["drift"]) | {"knots": knots, "added": {}},
            "seasons": yearly_seasons(
                data, first, self.seasonal, dict(fields.get("seasons") or {}).get("harmonics", 1)
            ),
        }
        fresh = Epidemic.checked(fields)
        known = {*fresh.needed, *(split(name)[0] for name in keep if not name.startswith(TREND))}
        return fresh.with_values(
            {name: value for name, value in keep.items() if split(name)[0] in known and split(name)[1] in ("", *places)}
        )


def fitted_span(data: Data) -> tuple[int, int]:
    """From 1 January of the first year to 1 January after the last."""
    cases = [cases_of(data, region) for region in data.regions or ("",)]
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
            raise InputError(message.format(series=series_label(whole.name), first=first, cases=FEWEST_CASES))
    return int(min(part.time[0] for part in since if part)), end


def require_in_people(cases_per_person: float, name: str) -> None:
    if cases_per_person > 0.1:
        message = _(
            "{series}: the cases are over a tenth of the population. Check that it is in people, not thousands."
        )
        raise InputError(message.format(series=series_label(name)))


def border_year(data: Data, end: int) -> int:
    """The last in which a population jumps, or 0."""
    return max([0, *(_last_border_change(each, end) for each in data.series if split(each.name)[0] == "population")])


def cases_of(data: Data, region: str) -> Series:
    return _required_series(data, in_region("notifications", region))


def _required_series(data: Data, name: str) -> Series:
    if (series := data.find(name)) is None:
        message = _("{series}: no values. A study needs notified cases and a population.")
        raise InputError(message.format(series=series_label(name)))
    return series


def population_of(data: Data, region: str) -> Population:
    series = _required_series(data, in_region("population", region))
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
        cases = cases_of(data, region).within(first, np.inf)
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


def series_label(name: str) -> str:
    output, region = split(name)
    return with_region(_(COMMON_OUTPUTS[output].label), region)
