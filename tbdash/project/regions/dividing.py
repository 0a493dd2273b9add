"""A country's programme study, divided among the regions of a user's tables."""

from pathlib import PurePath
from typing import NamedTuple

from tbdash.locale import _, count
from tbdash.models.catalogue import YEARS_AVERAGED
from tbdash.models.names import REST_OF_COUNTRY
from tbdash.project.places import require_place
from tbdash.project.project import Project
from tbdash.project.regional import DETECTION_POWER, RegionalTable
from tbdash.project.regions.columns import CASES, POPULATION, Column, Columns, Tables, columns_of, regions_in
from tbdash.project.regions.country import Country, country_in, other_country_advice
from tbdash.project.regions.counts import counted_regions, rest_of_country
from tbdash.project.regions.optional import with_optional
from tbdash.project.regions.replacing import dropped_entries, with_regional
from tbdash.project.regions.rows import as_columns
from tbdash.project.studies import study_of
from tbdash.tables.series import Series
from tbdash.tables.text.headers import same_name
from tbdash.tables.text.places import is_country


class Division(NamedTuple):
    project: Project
    notes: list[str]
    """What the user should know of how the tables were used."""


def divides(project: Project, tables: Tables) -> bool:
    """Whether these tables divide the study, or change the regions that it has."""
    regions = regions_in(tables)
    is_known = bool(project.regional and regions & set(map(same_name, project.regions)))
    return bool(project.recipe and project.services) and (len(regions) > 1 or is_known)


def division(project: Project, tables: Tables, adding: bool = False) -> Division:
    """Tables amend the study's regions when `adding`, or if they have one region, no cases or no population."""
    project.epidemic.require_services()
    for file, table in tables:
        stem = PurePath(file).stem
        require_place(project, table.place or stem * is_country(stem), other_country_advice())
    notes: list[str] = []
    columns, unknown = columns_of(project, tables, notes)
    old, files, unplaced = project.regional, [file for file, _table in tables], 0.0
    adding = adding or len(regions_in(tables)) == 1
    if old and (adding or not {CASES, POPULATION} <= columns.keys()):
        unplaced = 0 if unknown or (CASES in columns and not adding) else old.unplaced
        columns, files = _amended(as_columns(old), columns, adding), [*old.source.split(", "), *files]
    regions, years = counted_regions(columns, project.data, notes)
    regions = with_optional(project, regions, columns, years, notes)
    unplaced += sum(_mean_unplaced(each, columns[CASES], years) for each in unknown)
    if unplaced := round(unplaced, 2):
        message = _("Cases a year whose region is unknown, and which are shared out in proportion: {count}.")
        notes.append(message.format(count=count(max(unplaced, 1))))
    held = Country(sum(each.cases for each in regions.values()), sum(each.population for each in regions.values()))
    country = country_in(project.data, years)
    # The rest of the country has its part in the cases whose region is unknown.
    placed = country._replace(cases=max(country.cases - unplaced, 1))
    rest = None if REST_OF_COUNTRY in regions else rest_of_country(held, placed, notes)
    fields = {
        "regions": regions | ({REST_OF_COUNTRY: rest.model_copy(update={"years": len(years)})} if rest else {}),
        "rest_added": bool(rest),
        "first": years[0],
        "last": years[-1],
        "source": ", ".join(dict.fromkeys(filter(None, files))),
        "unplaced": unplaced,
        "detection_power": old.detection_power if old else DETECTION_POWER,
    }
    divided = with_regional(project, RegionalTable.checked(fields))
    notes.append(dropped_entries(project, divided.regions))
    example = None if project.about else study_of(project).project.regional
    if example and regions.keys() - example.regions.keys():
        message = _("This example will still call its regions invented. For real ones, use the country's own study.")
        notes.append(message)
    return Division(divided, list(dict.fromkeys(filter(None, notes))))


def _amended(old: Columns, new: Columns, adding: bool) -> Columns:
    """New cases are the whole list of regions, unless they are added to the old ones."""
    if CASES in new:
        kept = [region for region in old[CASES] if adding or region in new[CASES]]
        old = {name: {each: column[each] for each in kept if each in column} for name, column in old.items()}
        old[YEARS_AVERAGED] = {region: each for region, each in old[YEARS_AVERAGED].items() if region not in new[CASES]}
    merged = {name: old.get(name, {}) | new.get(name, {}) for name in old | new}
    return {name: column for name, column in merged.items() if column}


def _mean_unplaced(series: Series, cases: Column, years: list[int]) -> float:
    """A year that has no such row had no such cases."""
    reported = {time for each in cases.values() for time in each.time if int(time + 1e-6) in years}
    per_year = max(each.per_year for each in cases.values())
    total = sum(value for time, value in zip(series.time, series.value, strict=True) if int(time + 1e-6) in years)
    return total * per_year / len(reported)
