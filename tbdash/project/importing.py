"""A user's tables, in a study of the same place or as a study of their own."""

from pathlib import PurePath

import numpy as np

from tbdash.locale import _, count, listing, number
from tbdash.models.catalogue import only_by_region
from tbdash.models.declaration import PEOPLE, SHARE, Model
from tbdash.models.names import in_region, quantity_label, split
from tbdash.models.regions import MOST_REGIONS
from tbdash.project.data import Data
from tbdash.project.places import OTHER_PLACE, OtherPlace, is_named, require_place
from tbdash.project.project import Project
from tbdash.project.proportion import require_in_proportion
from tbdash.project.recipes.recipe import yearly_seasons
from tbdash.project.regions.columns import Tables, regions_in
from tbdash.project.regions.dividing import Division, divides, division
from tbdash.project.settings import About, Text
from tbdash.project.studies import OWN, new_project, require_series, study_of
from tbdash.runtime.errors import InputError
from tbdash.tables.reading import Table
from tbdash.tables.series import Series
from tbdash.tables.text.headers import same_name
from tbdash.tables.text.places import country_key

IN_PER_CENT = 30  # and shares that are this many times larger are in per cent
LENT = "figures"  # among the data's sources, the study from which a place has its single figures


def with_tables(project: Project, tables: Tables, adding: bool = False) -> Project:
    """Their series in the place of the study's of the same name. When `adding`, the study's other periods stay.

    Tables of several regions divide a programme study among them.
    """
    return imported(project, tables, adding).project


def imported(project: Project, tables: Tables, adding: bool = False) -> Division:
    """Return the same, with what the user should know of it."""
    if not divides(project, tables):
        return Division(_with_series(project, tables, adding), [])
    regional = [each for each in tables if regions_in([each])]
    national = [each for each in tables if not regions_in([each])]
    return division(_with_series(project, national, adding) if national else project, regional, adding)


def _with_series(project: Project, tables: Tables, adding: bool) -> Project:
    epidemic, model = project.epidemic, project.epidemic.declaration
    series, sources = {each.name: each for each in project.data.series}, dict(project.data.sources)
    new = _by_name([(file, each) for file, table in tables for each in _of_this_place(project, table)])
    require_series(model, new)
    for name, (file, each) in new.items():
        if not project.recipe and each.within(epidemic.start, np.inf) is None:
            message = _("{series}: all values come before the study's start in {year}.")
            raise OtherPlace(message.format(series=quantity_label(model, name), year=epidemic.start))
        _check_unit(model, each, series.get(name))
        _check_size(model, each, series.get(name))
        whole = _added(model, series[name], each) if adding and name in series else each
        earlier = (sources.get(name) or str(study_of(project).source)).split("; ") if whole != each else []
        series[name], sources[name] = whole, "; ".join(dict.fromkeys([*earlier, file]))
    edited = [key for key in project.data.edited if adding or key.rpartition(" ")[0] not in new]
    changed = project.edit({"data.series": tuple(series.values()), "data.sources": sources, "data.edited": edited})
    require_in_proportion(model, changed.data, new)
    if epidemic.seasons and not project.recipe and "notifications" in new:
        return changed.edit(
            {"epidemic.seasons": yearly_seasons(changed.data, epidemic.start, epidemic.seasons.parameters)}
        )
    return changed


def _added(model: Model, old: Series, new: Series) -> Series:
    if old.per_year == new.per_year:
        return new.filled_from(old)
    if old.missing_from(new):
        message = _("{series}: years, quarters and months cannot be mixed. Give the same kind of period as the study.")
        raise InputError(message.format(series=quantity_label(model, new.name)))
    return new


def removed(before: Project, after: Project, since: float = 0) -> str:
    """Says which values are gone, if any."""
    pairs = zip(before.data.series, after.data.series, strict=False)
    if not (lost := [time for old, new in pairs for time in old.missing_from(new) if time >= since]):
        return ""
    message = _(
        "Replacing the study's series with this table removes {count} of the study's values, from {first} to {last}."
    )
    return message.format(count=count(len(lost), 9), first=int(min(lost)), last=int(max(lost)))


def differing(before: Project, after: Project) -> int:
    """Count the values that are other ones afterwards."""
    found = 0
    for old, new in zip(before.data.series, after.data.series, strict=False):
        values = dict(zip(new.time, new.value, strict=True))
        found += sum(values.get(time, value) != value for time, value in zip(old.time, old.value, strict=True))
    return found


def own_study(tables: Tables, like: Project | None = None) -> Project:
    """Not yet calibrated. It is regional if the tables have several regions.

    It has the model of `like`, which lends the inputs and figures that the tables lack, and its estimates as priors.
    """
    places = {country_key(table.place): table.place for _file, table in tables if table.place}
    if len(places) > 1:
        raise InputError(_("These tables are of different countries: {names}.", names=listing(places.values())))
    given = [(file, each) for file, table in tables for each in _of_one_place(table)]
    spelling = {same_name(region): region for _file, each in reversed(given) if (region := split(each.name)[1])}
    if len(spelling) > MOST_REGIONS:
        message = _(
            "A study can have at most {most} regions, and these data have {count}. Add them up into larger ones."
        )
        raise InputError(message.format(most=MOST_REGIONS, count=len(spelling)))
    if spelling:  # the whole country's figures are not a region's
        given = [(file, each) for file, each in given if split(each.name)[1]]
    only = next(iter(spelling.values())) if len(spelling) == 1 else ""
    found = _by_name([(file, _respelt(each, {} if only else spelling)) for file, each in given])
    title = only or next(iter(places.values()), PurePath(tables[0][0]).stem)
    files = ", ".join(dict.fromkeys(file for file, _table in tables))
    data = Data.checked({"series": [each for _file, each in found.values()]})
    about = About(title=Text(en=title), source=Text(en=files))
    if like is None:
        return new_project(OWN, about, data)
    model = like.epidemic.declaration
    for each in data.series:
        _check_unit(model, each, like.data.find(each.name))
    require_in_proportion(model, data, found)
    lent = [each for each in like.data.series if each.name in model.inputs and each.name not in found]
    lender = str(study_of(like).title)
    borrowed = {
        "series": (*data.series, *lent),
        "figures": like.recipe.lent_figures(like.data) if like.recipe else {},
        "sources": {name: like.data.sources.get(name, lender) for name in [*(each.name for each in lent), LENT]},
        "own_figures": like.data.own_figures,
        "figure_years": like.data.figure_years,
        "releases": like.data.releases,
    }
    project = new_project(OWN, about, Data.checked(borrowed), like.recipe)
    not_lent = like.recipe.not_lent if like.recipe else ()
    centres = {name: like.epidemic.value(name) for name in project.fit.centres if name not in not_lent}
    return project.edit({"fit.centres": project.fit.centres | {name: each for name, each in centres.items() if each}})


def _of_one_place(table: Table) -> tuple[Series, ...]:
    """Leave out what serves only to divide a country."""
    return tuple(each for each in table.series if split(each.name)[0] not in only_by_region())


def _by_name(given: list[tuple[str, Series]]) -> dict[str, tuple[str, Series]]:
    found: dict[str, tuple[str, Series]] = {}
    for file, each in given:
        if each.name in found and found[each.name][1] != each:
            message = _("{first} and {second} both hold {name}, with different values. Give only one of them.")
            raise InputError(message.format(first=found[each.name][0], second=file, name=each.name))
        found[each.name] = file, each
    return found


def _of_this_place(project: Project, table: Table) -> list[Series]:
    require_place(project, table.place)
    table = table.model_copy(update={"series": _of_one_place(table)})
    known = {same_name(name): name for name in project.epidemic.places if name}
    regions = list(dict.fromkeys(region for each in table.series if (region := split(each.name)[1])))
    if not known and len(regions) == 1 and is_named(project, regions[0]):
        return [_respelt(each, {}) for each in table.series if split(each.name)[1]]
    if unknown := [region for region in regions if same_name(region) not in known]:
        raise OtherPlace(_("This study does not have these regions: {names}.", names=listing(unknown[:8])))
    if known and not regions and project.recipe:
        raise OtherPlace(_("This study has regions, and these data name none."))
    kept = [each for each in table.series if split(each.name)[1] or not (known and project.recipe)]
    return [_respelt(each, known) for each in kept]


def _check_size(model: Model, new: Series, old: Series | None) -> None:
    if old is None or split(new.name)[0] in model.inputs:
        return
    flow = model.quantity(new.name).flow
    given, known = (np.array(each.value) * (each.per_year if flow else 1) + 1 for each in (new, old))
    shared = (np.array(new.time) >= old.time[0]) & (np.array(new.time) < old.end)
    ratios = given / np.interp(new.middles, old.middles, known)
    ratio = float(np.median(ratios[shared] if shared.any() else ratios))
    if not 1 / OTHER_PLACE <= ratio <= OTHER_PLACE:
        larger = _("{series}: these values are typically {times} times larger than the study's.")
        smaller = _("{series}: these values are typically {times} times smaller than the study's.")
        message = larger if ratio > 1 else smaller
        raise OtherPlace(message.format(series=quantity_label(model, new.name), times=number(max(ratio, 1 / ratio), 2)))


def _check_unit(model: Model, new: Series, old: Series | None) -> None:
    """Refuse shares for people, and per cent for shares. 0.8 for 0.8% can show only beside the study's own values."""
    name = split(new.name)[0]
    if name in model.own_outputs and model.quantity(name).unit == PEOPLE and 0 < max(new.value) < 1:
        message = _("{series}: these values look like shares. Give numbers of people.")
        raise InputError(message.format(series=quantity_label(model, new.name)))
    if name not in model.inputs or model.quantity(name).unit != SHARE:
        return
    known = np.interp(new.middles, old.middles, old.value) if old else np.zeros(1)
    if max(new.value) > model.inputs[name].highest_share or (
        known.all() and np.median(new.value / known) > IN_PER_CENT
    ):
        message = _("{series}: these values look like per cent. Give shares from 0 to 1, such as 0.025 for 2.5%.")
        raise InputError(message.format(series=quantity_label(model, new.name)))


def _respelt(series: Series, spelling: dict[str, str]) -> Series:
    """Return the series with its region spelt as given, or with no region if no spelling is given for it."""
    name, region = split(series.name)
    return series.model_copy(update={"name": in_region(name, spelling.get(same_name(region), ""))})
