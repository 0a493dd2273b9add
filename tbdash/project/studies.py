"""The shipped studies: one TOML file each in `data/studies`."""

import copy
import tomllib
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from tbdash.locale import LANGUAGES, _, speaking
from tbdash.models.catalogue import MODELS
from tbdash.models.declaration import Model
from tbdash.models.names import split
from tbdash.project.costs import money_figures
from tbdash.project.data import WEIGHING, Data, Release
from tbdash.project.project import Project
from tbdash.project.recipes import RECIPES, Recipe
from tbdash.project.settings import About, Text
from tbdash.runtime import settings
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value, require_known
from tbdash.tables import who_store, worldbank
from tbdash.tables.country_names import all_names, usual_name
from tbdash.tables.series import read_tidy
from tbdash.tables.who import Countries

DEFAULT_STUDY = "cameroon"
OWN = "own"
PLAN_END, LEAST_PLAN_YEARS = 2036, 10


class Preset(Value):
    tab: str
    label: Text
    note: Text
    changes: dict[str, Any]


class Synthetic(Value):
    """How to simulate a study's data: yearly, for each region."""

    noise: dict[str, float]
    """The relative standard deviation of each series."""
    until: int
    seed: int


class Study(Value):
    group: Text
    order: int
    """Its place in the list of studies."""
    title: Text
    purpose: Text
    caution: Text = Text()
    """Shown with every projection."""
    source: Text = Text()
    """Of the data."""
    values_source: Text
    """Of the values that are not estimated."""
    sources: dict[str, Text] = Field(default_factory=dict)
    """Of those that have another. A key may name several."""
    differences: tuple[Text, ...] = ()
    """From the study's paper. {r0} stands for the study's R0."""
    project: Project
    synthetic: Synthetic | None = None
    refit: bool = False
    """Its values are only the start of a fit, which is made as it is opened."""
    presets: tuple[Preset, ...] = ()

    def source_of(self, name: str) -> str:
        """Of a value that is not estimated."""
        stated = {each: source for names, source in self.sources.items() for each in names.split()}
        return str(stated.get(split(name)[0], self.values_source))


def recipe_named(name: str) -> Recipe | None:
    """Return the recipe of a country's study, such as `who:KEN`."""
    return next((each for each in RECIPES.values() if name.lower().startswith(each.prefix)), None)


def recipe_of(name: str) -> Recipe:
    """Return the recipe of a shipped study that has one."""
    return RECIPES[MODELS[_read(name)["project"]["epidemic"]["model"]].recipe]


def counterparts(name: str) -> dict[str, Model]:
    """Return the model of each study of the same place, this one among them. Most studies have none."""
    models = {RECIPES[each.recipe]: each for each in MODELS.values() if each.recipe in RECIPES}
    if own := recipe_named(name):
        return {each.prefix + name[len(own.prefix) :]: models[each] for each in RECIPES.values()}
    shipped = {each.study: models[each] for each in RECIPES.values()}
    return shipped if name in shipped else {}


def study(name: str) -> Study:
    if recipe := recipe_named(name):
        return _of_country(recipe, name[len(recipe.prefix) :].upper())
    names = study_names()
    try:
        require_known(name, names, _("Study"))
    except InputError as error:
        raise InputError(f"{error} {_('For a country, give its ISO code, as in who:KEN or programme:KEN.')}") from None
    try:
        return _load(name, settings.this_year())
    except InputError as error:
        raise InputError(f"{_path(name)}: {error}") from None
    except KeyError as error:
        raise InputError(f"{_path(name)}: the key {error} is missing.") from None


def study_of(project: Project) -> Study:
    """A project that is no shipped study has its own title, and the other words of its recipe's study."""
    if project.about is None:
        return study(project.study)
    own = {**dict(project.about), "presets": (), "project": project}
    if recipe := RECIPES.get(project.epidemic.declaration.recipe):
        return study(recipe.study).model_copy(update=own)
    return Study(group=Text(), order=0, purpose=Text(), values_source=project.about.source, **own)


def new_project(name: str, about: About, data: Data, recipe: Recipe | None = None) -> Project:
    """Return a project that is set up for these data but not yet calibrated, by default as the default study is."""
    fields = _read(recipe.study if recipe else DEFAULT_STUDY)["project"]
    data = data.model_copy(update={name: fields["data"][name] for name in WEIGHING if name in fields["data"]})
    return Project.checked(_for_planning(fields | {"study": name, "about": about, "data": data}, settings.this_year()))


def plan_end(start: int) -> int:
    return max(PLAN_END, start + LEAST_PLAN_YEARS)


def _of_country(recipe: Recipe, code: str) -> Study:
    if (stored := who_store.stored()) is None:
        message = _(
            "WHO's data are not on this machine yet. Fetch them from the list of studies or, on the command line, with"
            " “tbdash update” (offline: tbdash update --from FOLDER)."
        )
        raise InputError(message)
    if code not in stored.by_code:
        names = {name.upper(): known for known, each in stored.by_code.items() for name in all_names(known, each)}
        close = [names[name] for name in get_close_matches(code[:60], names, 1)]
        hint = " " + _("Did you mean {name}?", name=recipe.prefix + close[0]) if close else ""
        raise InputError(
            _("WHO's data have no country “{code}”. Give its three-letter ISO code.", code=code[:60]) + hint
        )
    if recipe.needs_further and not stored.has_further:
        message = _(
            "The programme model needs WHO's further files and the World Bank's indicators, which are not on this "
            "machine yet. Update the data from the list of studies or, on the command line, with “tbdash update” "
            "(offline: tbdash update --from FOLDER)."
        )
        raise InputError(message)
    country = stored.by_code[code]
    source = {}
    for lang in LANGUAGES:
        with speaking(lang):
            source[lang] = _("WHO Global Tuberculosis Programme, data to {year}", year=stored.latest_year)
            source[lang] += f"; {_('World Bank')}" * recipe.needs_further
    fields = recipe.country_data(country)
    withdrawn = [each.name for each in fields["series"] if each.name in country.withdrawn]
    data = Data.checked(fields | {"withdrawn": withdrawn, "releases": _releases(stored, code, recipe)})
    about = About(title=Text(**{lang: usual_name(country, lang) for lang in LANGUAGES}), source=Text(**source))
    return study_of(new_project(recipe.prefix + code, about, data, recipe))


def _releases(stored: Countries, code: str, recipe: Recipe) -> dict[str, Release]:
    country = stored.by_code[code].iso2[:2]
    complete, day = bool(stored.columns) or not recipe.needs_further, stored.accessed["estimates"]
    found = {"who": Release(year=stored.latest_year, accessed=day, country=country, complete=complete)}
    if recipe.needs_further:
        found["worldbank"] = Release(accessed=stored.accessed.get(worldbank.UNDER_15))
    return found


def require_series(model: Model, names: Iterable[str]) -> None:
    for name, _region in map(split, names):
        if name not in model.series:
            raise InputError(_("This study's model has no “{name}”. Leave that column out.", name=name))


def _for_planning(project: dict[str, Any], this_year: int) -> dict[str, Any]:
    """Plans start on the next 1 January. The levers' weights and the budget grow with the epidemic."""
    data = Data.checked(project["data"])
    model = MODELS[project["epidemic"]["model"]]
    require_series(model, (each.name for each in data.series))
    recipe = RECIPES[model.recipe]
    epidemic = recipe.set_up(project["epidemic"], data, {})
    start = max(this_year + 1, epidemic.knots[-1])
    latest = [
        series for series in data.in_use(epidemic.first_fitted).series if split(series.name)[0] == "notifications"
    ]
    cases = max(np.mean([np.mean(series.value) * series.per_year for series in latest]), 1)
    weights = {lever: float(f"{weight * cases:.1e}") for lever, weight in project["control"]["weights"].items()}
    budget = float(f"{project['control'].get('budget', 0) * cases * len(latest):.0e}")
    return project | {
        "epidemic": epidemic,
        "costs": project.get("costs", {}) | {"figures": money_figures(data.figures)},
        "fit": project["fit"] | {"spreads": project["fit"]["spreads"] | recipe.spreads(data)},
        "scenario": project["scenario"] | {"start": start, "by": plan_end(start)},
        "control": project["control"]
        | {"start": start, "until": plan_end(start), "weights": weights, "budget": budget or None},
    }


@cache
def study_names() -> list[str]:
    names = (path.stem for path in (settings.shipped("data") / "studies").glob("*.toml"))
    return sorted(names, key=lambda name: (_read(name).get("order", 0), name))


@cache
def _load(name: str, this_year: int) -> Study:
    fields = _read(name)
    project = fields["project"]
    project["study"] = name
    if table := project.get("data", {}).pop("table", None):
        project["data"]["series"] = read_tidy(settings.shipped("data") / table)
    if seasons := project["epidemic"].get("seasons"):
        cases = project["data"]["series"][0]
        seasons |= {"time": cases.middles, "cases": cases.value}
    if "spreads" in project["fit"] and MODELS[project["epidemic"]["model"]].recipe:
        fields["project"] = _for_planning(project, this_year)
    return Study.checked(fields)


def _read(name: str) -> dict[str, Any]:
    """A file that is `like` another holds only what differs."""
    fields = copy.deepcopy(_parsed(name))
    return _merged(_read(fields.pop("like")), fields) if "like" in fields else fields


@cache
def _parsed(name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(_path(name).read_text(encoding="utf-8"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{_path(name)}: {error}.") from None


def _path(name: str) -> Path:
    return settings.shipped("data") / "studies" / f"{name}.toml"


def _merged(base: Any, changes: Any) -> Any:
    if isinstance(base, dict) and isinstance(changes, dict):
        return base | {key: _merged(base.get(key), value) for key, value in changes.items()}
    return changes
