"""The series of one or more tables, by what they count and by region."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from tbdash.locale import _, count, in_each_language, listing
from tbdash.models.names import REST_OF_COUNTRY, region_label, split
from tbdash.project.places import is_named
from tbdash.project.project import Project
from tbdash.runtime.errors import InputError
from tbdash.tables.choices import REGION
from tbdash.tables.reading import Table
from tbdash.tables.series import Series
from tbdash.tables.structure.totals import whole_among
from tbdash.tables.text.headers import is_total, same_name
from tbdash.tables.text.periods import Period
from tbdash.tables.text.places import is_unknown_place

CASES, POPULATION = "notifications", "population"
MOST_NAMED = 8

Tables = Sequence[tuple[str, Table]]  # each with its file's name
Column = dict[str, Series]  # by region
Columns = dict[str, Column]  # by what they count


def regions_in(tables: Tables) -> set[str]:
    """Return the key of each region that the tables name."""
    return {same_name(region) for _file, table in tables for each in table.series if (region := split(each.name)[1])}


def columns_of(project: Project, tables: Tables, notes: list[str]) -> tuple[Columns, list[Series]]:
    """Return the regions' series, and the cases whose region is unknown. A region keeps its first spelling."""
    spelling = {same_name(name): name for name in project.regions}
    spelling |= {same_name(label): name for label, name in in_each_language(_, [REST_OF_COUNTRY])}
    columns: Columns = {}
    files: dict[tuple[str, str], str] = {}
    unplaced = [each for _file, table in tables for each in table.unplaced]
    for file, table in tables:
        wholes = _wholes(project, table)
        for each in table.series:
            name, region = split(each.name)
            if not region or region in wholes:
                notes.append(_("Figures of the whole country, and other totals, were left out. They are no regions."))
            elif is_unknown_place(region) and table.columns.get(region) != REGION:
                unplaced += [each] * (name == CASES)
            else:
                region = spelling.setdefault(same_name(region), region)
                known = columns.setdefault(name, {}).get(region)
                columns[name][region] = _joined(known, each, files[name, region], file) if known else each
                files[name, region] = file
    return columns, unplaced


def _wholes(project: Project, table: Table) -> set[str]:
    """The reader leaves a tidy table as it is, with any totals that it has."""
    regions = {split(each.name)[1] for each in table.series} - {""}
    found = set(filter(is_total, regions))
    for name in (CASES, POPULATION):
        column = {split(each.name)[1]: each for each in table.series if split(each.name)[0] == name}
        values = {region: _by_period(each) for region, each in column.items() if not is_unknown_place(region)}
        # A capital can have its country's name, as in Djibouti, so the name alone does not tell.
        sums = {region: sum(each.values()) for region, each in values.items() if region and region not in found}
        named = {region for region in sums if sums[region] >= 0.9 * (sum(sums.values()) - sums[region])}
        found |= whole_among(values) | {region for region in named if is_named(project, region)}
    return {region for region in found if table.columns.get(region) != REGION}


def _by_period(series: Series) -> dict[Period, float]:
    parts = (divmod(round(time * series.per_year), series.per_year) for time in series.time)
    return {Period(year, series.per_year, part): value for (year, part), value in zip(parts, series.value, strict=True)}


def _joined(known: Series, new: Series, first: str, second: str) -> Series:
    """Each year may come in a file of its own."""
    if known.per_year != new.per_year or known.filled_from(new).value != new.filled_from(known).value:
        message = _("{first} and {second} both hold {name}, with different values. Give only one of them.")
        raise InputError(message.format(first=first, second=second, name=new.name))
    return known.filled_from(new)


def named(regions: Iterable[str]) -> str:
    """List the first few regions, for a message."""
    names = [_("“{words}”", words=region_label(region)) for region in regions]
    more = [_("{count} more", count=count(len(names) - MOST_NAMED))] * (len(names) > MOST_NAMED)
    return listing(names[:MOST_NAMED] + more)


def near_misses(regions: Iterable[str], among: Iterable[str]) -> str:
    """Name the pairs that may be one region in two spellings. It is for the user to say so."""
    keys, pairs = {same_name(name): name for name in among}, []
    for region in regions:
        key = same_name(region)
        if close := get_close_matches(key, keys, 1, 0.7) or [each for each in keys if key in each or each in key]:
            pairs.append(_("“{first}” and “{second}”", first=region, second=keys[close[0]]))
    message = _("These may be two spellings of one region: {pairs}. If so, spell them alike.")
    return message.format(pairs=", ".join(pairs[:MOST_NAMED])) if pairs else ""
