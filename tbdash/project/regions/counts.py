"""Each region's cases and population, checked against each other and against the country's."""

from itertools import combinations

from tbdash.locale import _, count, number, percent
from tbdash.models.catalogue import YEARS_AVERAGED
from tbdash.models.names import REST_OF_COUNTRY
from tbdash.project.data import Data
from tbdash.project.places import OTHER_PLACE, OtherPlace
from tbdash.project.regional import MOST_REGIONS, Region
from tbdash.project.regions.columns import CASES, POPULATION, Column, Columns, named, near_misses
from tbdash.project.regions.country import Country, country_in, other_country_advice
from tbdash.project.regions.pooling import (
    FEW_CASES,
    POOLED_YEARS,
    mean_counts,
    mean_population,
    pooled_years,
    without_false_zeros,
)
from tbdash.runtime.errors import InputError
from tbdash.tables.series import Series

LEAST_OF_COUNTRY, MOST_OF_COUNTRY = 0.8, 1.25
THOUSAND = 1000
MOST_RATE = 0.1  # no region notifies this share of its people in a year


def counted_regions(columns: Columns, data: Data, notes: list[str]) -> tuple[dict[str, Region], list[int]]:
    """Return the regions with their cases and population, and the years that were pooled."""
    _require_complete(columns)
    cases = without_false_zeros(columns[CASES])
    years = pooled_years(cases, data, notes)
    pooled = mean_counts(cases, years)
    if lacking := [region for region in cases if region not in pooled]:
        message = _("No cases are given for {regions} in {years}. Add them, or remove a region that no longer exists.")
        raise InputError(message.format(regions=named(lacking), years=years_label(years[0], years[-1])))
    if gaps := [region for region, each in cases.items() if _periods(each, years) < _most_periods(cases, years)]:
        message = _("Some periods are missing or 0 for {regions}. Their shares come from their other periods.")
        notes.append(message.format(regions=named(gaps)))
    _require_coexisting(columns, years)
    spans = {region: each.years for region, each in pooled.items()}
    people_years = years
    if len(years) == 1 and (averaged := columns.get(YEARS_AVERAGED)):  # as in the workbook that tbdash fills in
        spans |= {region: _years_averaged(region, each.value[-1]) for region, each in averaged.items()}
        years = list(range(years[0] - max(spans.values()) + 1, years[0] + 1))
    people = {region: mean_population(columns[POPULATION][region], people_years, data) for region in cases}
    if empty := [region for region in people if not people[region]]:
        raise InputError(_("The population is 0 for {regions}. Give its number of people.", regions=named(empty)))
    country = country_in(data, years)
    table = Country(sum(each.mean for each in pooled.values()), sum(people.values()))
    scale = _scale(table, country, notes)
    regions = {
        region: Region(cases=round(each.mean, 2), population=max(round(people[region] * scale), 1), years=spans[region])
        for region, each in pooled.items()
    }
    _require_of_country(Country(table.cases, table.population * scale), country, years_label(years[0], years[-1]))
    _require_plausible(regions, country)
    return regions, years


def years_label(first: int, last: int) -> str:
    return str(last) if first == last else f"{first}–{last}"


def _periods(series: Series, years: list[int]) -> float:
    return sum(int(time + 1e-6) in years for time in series.time) / series.per_year


def _most_periods(cases: Column, years: list[int]) -> float:
    return max(_periods(each, years) for each in cases.values())


def _require_coexisting(columns: Columns, years: list[int]) -> None:
    """A region that was renamed or split would otherwise be filled in for the other years, and count twice."""
    listed = {
        region: {int(time) for name in (CASES, POPULATION) for time in columns[name][region].time} & set(years)
        for region in columns[CASES]
    }
    for first, second in combinations(listed, 2):
        if not listed[first] & listed[second]:
            message = _(
                "{regions} have no year in common, so they may be the same place. If a region was renamed, spell it "
                "alike in all years. If it was split, give only the years since then."
            )
            raise InputError(message.format(regions=named([first, second])))


def _years_averaged(region: str, value: float) -> int:
    if value not in range(1, POOLED_YEARS + 1):
        message = _("The years averaged for {region} must be a whole number from 1 to {most}, not {value}.")
        raise InputError(message.format(region=named([region]), most=POOLED_YEARS, value=number(value, 6)))
    return int(value)


def _require_complete(columns: Columns) -> None:
    every = dict.fromkeys(region for column in columns.values() for region in column)
    cases, people = columns.get(CASES, {}), columns.get(POPULATION, {})
    if (most := max(len(cases), len(people))) > MOST_REGIONS:
        message = _(
            "A study can have at most {most} regions, and these data have {count}. Add them up into larger ones."
        )
        raise InputError(message.format(most=MOST_REGIONS, count=most))
    if not cases:
        raise InputError(_("The notified cases of the regions are missing. Add them as a column, or in another table."))
    if not people:
        raise InputError(_("The population of the regions is missing. Add it as a column, or in another table."))
    no_people, no_cases = ([region for region in every if region not in given] for given in (people, cases))
    if no_people or no_cases:
        only_cases = [region for region in no_people if region in cases]
        neither = [region for region in no_people if region not in cases]
        sentences = [
            _("No population is given for {regions}.", regions=named(only_cases)) if only_cases else "",
            _("No cases are given for {regions}.", regions=named(no_cases)) if no_cases else "",
            near_misses(only_cases, no_cases),
            near_misses(neither, cases),
            _("Each region needs its notified cases and its population, under the same name."),
        ]
        raise InputError(" ".join(filter(None, sentences)))


def _is_near(rate: float, country: Country) -> bool:
    return 1 / OTHER_PLACE <= rate / country.rate <= OTHER_PLACE


def _scale(table: Country, country: Country, notes: list[str]) -> int:
    """No country is a thousand times off another in both its people and its rate, so the unit is not in doubt."""
    if table.population * THOUSAND <= MOST_OF_COUNTRY * country.population and _is_near(table.rate / THOUSAND, country):
        notes.append(_("The populations fit the country's only as thousands, so they were multiplied by 1,000."))
        return THOUSAND
    return 1


def _require_of_country(table: Country, country: Country, years: str) -> None:
    if table.population > MOST_OF_COUNTRY * country.population:
        message = _(
            "The regions hold {people} [person|people], which is {share} of the country's population in {years}. "
            "They may be another country's, or some may be totals of others."
        )
        share = percent(table.population / country.population, 3)
        raise OtherPlace(
            message.format(people=count(table.population), share=share, years=years), other_country_advice()
        )
    if not _is_near(table.rate, country):
        message = _(
            "The regions notified {rate} cases per 100,000 people in {years}, and this study's country notified "
            "{country}. They may be another country's, or the table may not hold all cases and all people."
        )
        rates = {"rate": number(table.rate * 1e5), "country": number(country.rate * 1e5)}
        raise OtherPlace(message.format(years=years, **rates), other_country_advice())


def _require_plausible(regions: dict[str, Region], country: Country) -> None:
    expected = {name: country.rate * each.population * each.years for name, each in regions.items()}
    if silent := [name for name, each in regions.items() if not each.cases and expected[name] >= FEW_CASES]:
        message = _(
            "The table has 0 cases for {regions}, where about {count} would be expected, so the reports seem to be "
            "missing. Give the cases, or add that population to the region that reports for it."
        )
        raise InputError(message.format(regions=named(silent), count=count(sum(map(expected.__getitem__, silent)), 2)))
    if crowded := [name for name, each in regions.items() if each.cases > MOST_RATE * each.population]:
        message = _("The cases are over {share} of the population for {regions}. Check both numbers, and their units.")
        raise InputError(message.format(share=percent(MOST_RATE), regions=named(crowded)))


def rest_of_country(table: Country, country: Country, notes: list[str]) -> Region | None:
    """Return the people and the cases that the table leaves, if it holds too little of the country."""
    if table.population >= LEAST_OF_COUNTRY * country.population:
        return None
    people, left = round(country.population - table.population), country.cases - table.cases
    cases = min(max(left, country.rate * people / OTHER_PLACE), country.rate * people * OTHER_PLACE)
    message = _(
        "The table holds {share} of the country's people. So the rest of the country is one more region, with "
        "{people} [person|people] and {cases} [case|cases] a year."
    )
    share = percent(table.population / country.population)
    notes.append(message.format(share=share, people=count(people), cases=count(cases)))
    if cases != left:
        message = _(
            "Those cases are an assumption, since the table holds {share} of the country's. Check the table, "
            "or add a row “{name}” to it."
        )
        notes.append(message.format(share=percent(table.cases / country.cases, 3), name=_(REST_OF_COUNTRY)))
    return Region(cases=round(cases, 2), population=people)
