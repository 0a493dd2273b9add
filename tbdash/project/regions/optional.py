"""What a table may say of a region besides its cases and its population."""

from typing import Any

import numpy as np

from tbdash.locale import _, number, percent
from tbdash.models.catalogue import PRICE_FACTOR, YEARS_AVERAGED, known_series, only_by_region
from tbdash.project.data import Z_95
from tbdash.project.places import OTHER_PLACE
from tbdash.project.project import Project
from tbdash.project.proportion import FEWEST_SURVEYED, MOST_FOR_A_CASE, SURVEY
from tbdash.project.regional import Region
from tbdash.project.regions.columns import CASES, POPULATION, Column, Columns, named
from tbdash.project.regions.pooling import POOLED_YEARS, mean_counts
from tbdash.runtime.errors import InputError
from tbdash.tables.series import Series

HIV, UNDER_15, DEATHS = "hiv", "under15", "deaths"
PRICES, AGES = (0.2, 5), (0.05, 0.65)
MOST_OVER_COUNTRY = 30  # HIV in a few regions can be far above the country's, but not this many times
MOST_DEATHS = 2  # for each notified case
NEARLY_ALL = 0.9  # a service with this ceiling can be reported above it

Fields = dict[str, dict[str, Any]]  # of `Region`, by region


def coverage_columns(project: Project) -> dict[str, str]:
    """Return the services of which a region can have its own coverage, each with what that coverage means."""
    project.epidemic.require_services()
    services = project.epidemic.declaration.services
    return {name: each.meaning for name, each in services.items() if name in only_by_region()}


def with_optional(
    project: Project, regions: dict[str, Region], columns: Columns, years: list[int], notes: list[str]
) -> dict[str, Region]:
    """Each figure is the region's latest, except for its deaths, which are pooled like its cases."""
    fields: Fields = {name: dict(region) for name, region in regions.items()}
    services = {each.circumstance_of or key: key for key, each in project.epidemic.declaration.services.items()}
    services |= {key: key for key in services.values()}
    for name, column in columns.items():
        if name in services:
            for region, level in _coverage(project, services[name], name, column, notes).items():
                fields[region]["coverage"] = fields[region]["coverage"] | {services[name]: level}
        elif name not in (CASES, POPULATION, YEARS_AVERAGED):
            for region, found in _fields(project, regions, name, column, years, notes).items():
                fields[region] |= found
    return {name: Region.checked(each) for name, each in fields.items()}


def _fields(
    project: Project, regions: dict[str, Region], name: str, column: Column, years: list[int], notes: list[str]
) -> Fields:
    if name == DEATHS:
        return {region: {"deaths": value} for region, value in _deaths(regions, column, years).items()}
    if name == SURVEY:
        return _surveys(regions, column)
    if name == HIV:
        _check_hiv(project, regions, column)
    elif name == UNDER_15:
        _require_shares(name, column, 1)
        _require_within(name, column, AGES, _("Give the share of the population, such as 0.4 for 40%."))
    elif name == PRICE_FACTOR:
        _require_within(name, column, PRICES, _("Give 1 for the usual prices, and 1.2 for prices that are 20% higher."))
    else:
        notes.append(_("“{label}” is not used by region, and was left out.", label=_label(name)))
        return {}
    field = "price" if name == PRICE_FACTOR else name
    return {region: {field: _rounded(each.value[-1])} for region, each in column.items()}


def _label(name: str) -> str:
    return _(known_series()[name].label)


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")


def _require_shares(name: str, column: Column, most: float) -> None:
    if max(max(each.value) for each in column.values()) > most:
        raise _in_per_cent(name)


def _in_per_cent(name: str) -> InputError:
    message = _("{series}: these values look like per cent. Give shares from 0 to 1, such as 0.025 for 2.5%.")
    return InputError(message.format(series=_label(name)))


def _require_within(name: str, column: Column, ends: tuple[float, float], advice: str) -> None:
    for region, each in column.items():
        if not ends[0] <= each.value[-1] <= ends[1]:
            message = _("{series}: {value} for {region} is not between {low} and {high}.")
            values = {"value": number(each.value[-1], 6), "low": number(ends[0]), "high": number(ends[1])}
            raise InputError(f"{message.format(series=_label(name), region=named([region]), **values)} {advice}")


def _check_hiv(project: Project, regions: dict[str, Region], column: Column) -> None:
    """Only the country's prevalence shows that 0.3 is meant as 0.3%, or that it is the share of TB patients."""
    _require_shares(HIV, column, project.epidemic.declaration.inputs[HIV].highest_share)
    people = [regions[region].population for region in column]
    given = float(np.average([each.value[-1] for each in column.values()], weights=people))
    times = np.array([each.middles[-1] for each in column.values()])
    country = float(project.epidemic.curve(HIV, "").at(times).mean())
    is_sure = project.data.find(HIV) and 2 * sum(people) > sum(each.population for each in regions.values())
    most = OTHER_PLACE if is_sure else MOST_OVER_COUNTRY
    if given > most * max(country, 0.001) or (given < country / MOST_OVER_COUNTRY and is_sure):
        message = _(
            "{series}: these values average {given}, and the country's is {country}. Give the share of all adults, "
            "not of TB patients, such as 0.025 for 2.5%."
        )
        raise InputError(message.format(series=_label(HIV), given=percent(given), country=percent(country)))


def _coverage(project: Project, key: str, name: str, column: Column, notes: list[str]) -> dict[str, float]:
    _require_shares(name, column, 1)
    service = project.epidemic.declaration.services[key]
    if service.most < NEARLY_ALL:
        _require_within(name, column, (0, service.most), _(service.meaning))
    if above := [region for region, each in column.items() if each.value[-1] > service.most]:
        message = _("{series}: the model goes no higher than {most}, so that is used for {regions}.")
        notes.append(message.format(series=_label(name), most=percent(service.most), regions=named(above)))
    levels = {region: each.value[-1] for region, each in column.items()}
    # Under “(%)”, a cell that a spreadsheet shows as 50% holds 0.5, and is read as 0.5%.
    if (tiny := [region for region in levels if 0 < levels[region] <= 0.01]) and max(levels.values()) > 0.2:
        message = _("{series}: the coverage was read as 1% or less for {regions}. Check that this is meant.")
        notes.append(message.format(series=_label(name), regions=named(tiny)))
    return {region: min(_rounded(level), service.most) for region, level in levels.items()}


def _deaths(regions: dict[str, Region], column: Column, years: list[int]) -> dict[str, float]:
    """A register of deaths often lags behind the notifications, and then its own last years are pooled."""
    own = sorted({int(time) for each in column.values() for time in each.time})
    pooled = mean_counts(column, [year for year in years if year in own] or own[-POOLED_YEARS:])
    if sum(each.mean for each in pooled.values()) > MOST_DEATHS * max(sum(regions[each].cases for each in pooled), 10):
        message = _("{series}: these are far more than the notified cases. Give only the deaths from TB.")
        raise InputError(message.format(series=_label(DEATHS)))
    return {region: round(each.mean, 2) for region, each in pooled.items()}


def _surveys(regions: dict[str, Region], column: Column) -> Fields:
    cases = max(sum(regions[region].cases for region in column), 1)
    found = sum(each.value[-1] for each in column.values())
    if not FEWEST_SURVEYED * cases <= found <= MOST_FOR_A_CASE * cases:
        message = _(
            "{series}: these values are out of proportion to the notified cases. Give the number of adults with TB "
            "in each region, not a rate per 100,000."
        )
        raise InputError(message.format(series=_label(SURVEY)))
    if none := [region for region, each in column.items() if not each.value[-1]]:
        message = _("{series}: 0 cannot be used, as for {regions}. Leave those cells empty.")
        raise InputError(message.format(series=_label(SURVEY), regions=named(none)))
    return {region: {"survey": _rounded(each.value[-1])} | _deviation(each) for region, each in column.items()}


def _deviation(survey: Series) -> dict[str, float]:
    """Return the standard deviation of the logarithm, from the ends of the 95% interval that are given."""
    _time, value, *ends = survey.rows()[-1]
    distances = [abs(np.log(end / value)) / Z_95 for end in ends if end and end != value]
    return {"survey_deviation": round(max(float(np.mean(distances)), 0.01), 3)} if distances else {}
