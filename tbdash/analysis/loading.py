"""Opening a study: what its file leaves to be computed."""

import warnings
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from tbdash.analysis.fitting.calibration import calibrate
from tbdash.analysis.fitting.observation import simulated_data
from tbdash.locale import _
from tbdash.models.names import split
from tbdash.project.data import Data
from tbdash.project.importing import imported, own_study, with_tables
from tbdash.project.project import Project
from tbdash.project.recipes import RECIPES, Recipe
from tbdash.project.regions.columns import Tables
from tbdash.project.regions.dividing import Division, divides
from tbdash.project.regions.replacing import dropped_entries
from tbdash.project.settings import About
from tbdash.project.studies import Synthetic, new_project, recipe_of, study, study_names
from tbdash.runtime import settings
from tbdash.runtime.cache import cached
from tbdash.runtime.errors import InputError
from tbdash.runtime.memo import memoised
from tbdash.tables.choices import Ambiguity, Choices, KeywordAmbiguity
from tbdash.tables.reading import Table, table_at, table_in

if TYPE_CHECKING:
    from pandas import DataFrame

Source: TypeAlias = "str | Path | DataFrame"


def open_study(name: str) -> Project:
    """A shipped study, `who:ISO3` or `programme:ISO3`, calibrated if it is for planning."""
    return _shipped(name, settings.this_year()) if name in study_names() else calibrate(study(name).project)


def new_study(*paths: Source, like: str | None = None, **choices: Any) -> Project:
    """Calibrated to these files or DataFrames alone. `sheet`, `country`, `decimal` and `columns` settle doubts.

    With a country's code as `like`, it uses the programme model, and takes what the tables lack from that country.
    Tables of several regions then divide that country's study among them.
    """
    country = programme_of(like) if like else None
    return study_from(_tables(paths, {"model": country and country.epidemic.model} | choices), country).project


def study_from(tables: Tables, like: Project | None) -> Division:
    """Return the calibrated study that the tables make, with what the user should know of it."""
    if not (like and divides(like, tables)):
        return Division(calibrate(own_study(tables, like)), [])
    project, notes = imported(like, tables)
    return Division(project if project.fitted else calibrate(project), notes)


def programme_of(code: str) -> Project:
    """Return a country's programme study. Cameroon's needs no download."""
    recipe = RECIPES["programme"]
    return open_study(recipe.study if code.upper() == "CMR" else recipe.prefix + code)


def with_data(project: Project, *paths: Source, add: bool = False, **choices: Any) -> Project:
    """With the series of these files or DataFrames in the place of its own, or added to them, and not yet refitted.

    Tables of several regions divide a programme study among them, which needs no new fit.
    """
    changed = with_tables(project, _tables(paths, {"model": project.epidemic.model} | choices), add)
    if words := dropped_entries(project, changed.regions):
        warnings.warn(words, stacklevel=2)
    return changed


def _tables(paths: tuple[Source, ...], choices: dict[str, Any]) -> Tables:
    if not paths:
        raise InputError(_("Choose a file first."))
    checked, numbered = Choices.checked(choices), len(paths) > 1
    checked.require_answers("columns")
    try:
        return [_table(each, checked, place if numbered else None) for place, each in enumerate(paths, 1)]
    except Ambiguity as doubt:
        raise KeywordAmbiguity(*doubt.args) from None


def _table(source: Source, choices: Choices, place: int | None) -> tuple[str, Table]:
    """Messages call a DataFrame by its place among several tables."""
    if isinstance(source, str | PathLike):
        return Path(source).name, table_at(Path(source), choices)

    from tbdash.tables.formats.dataframe import sheet_of  # which imports pandas

    name = f"DataFrame {place}" if place else "DataFrame"
    return name, table_in([sheet_of(source, name, choices.columns)], name, choices)


def original_of(project: Project) -> Project:
    """The project as its study opens. For one made from data: as the recipe sets it up, before its calibration."""
    if project.about is None:
        return open_study(project.study)
    if not (recipe := RECIPES.get(project.epidemic.declaration.recipe)):
        return project
    whole = project.data.model_copy(update={"first": None, "last": None, "left_out": (), "noise": {}})
    try:
        return _from_recipe(recipe, project.study, project.about, whole, settings.this_year())
    except InputError:
        return project  # its data have been edited down to too few


@memoised(32)
def _from_recipe(recipe: Recipe, name: str, about: About, data: Data, this_year: int) -> Project:
    return new_project(name, about, data, recipe)


@lru_cache(maxsize=32)
def _shipped(name: str, this_year: int) -> Project:
    found = study(name)
    if found.project.regional:  # it divides its recipe's study, and so shares that calibration
        own = {"study": name, "regional": found.project.regional, "boundaries": found.project.boundaries}
        return _shipped(recipe_of(name).study, this_year).model_copy(update=own)
    project = _with_simulated_data(found.project, found.synthetic) if found.synthetic else found.project
    return calibrate(project) if found.refit else project


@cached
def _with_simulated_data(project: Project, recipe: Synthetic) -> Project:
    random, series = np.random.default_rng(recipe.seed), []
    for each in simulated_data(project.epidemic, list(recipe.noise), recipe.until).series:
        noise = random.normal(1, recipe.noise[split(each.name)[0]], len(each.value))
        series.append(each.model_copy(update={"value": tuple(np.rint(noise * each.value).tolist())}))
    return project.model_copy(update={"data": project.data.model_copy(update={"series": tuple(series)})})
