"""The shipped studies: one TOML file each in `data/studies`."""

import tomllib
from functools import cache
from typing import Any

from pydantic import Field

from tbdash.locale import _, language
from tbdash.project.project import Project
from tbdash.service import settings
from tbdash.service.values import Value, require_known
from tbdash.tables.series import read_tidy

DEFAULT_STUDY = "cameroon-2015"


class Text(Value):
    en: str = ""
    fr: str = ""

    def __str__(self) -> str:
        return getattr(self, language()) or self.en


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


def study(name: str) -> Study:
    require_known(name, study_names(), _("Study"))
    return _load(name)


@cache
def study_names() -> list[str]:
    names = (path.stem for path in (settings.shipped("data") / "studies").glob("*.toml"))
    return sorted(names, key=lambda name: (_read(name)["order"], name))


@cache
def _load(name: str) -> Study:
    fields = _read(name)
    project = fields["project"]
    project["study"] = name
    if table := project.get("data", {}).pop("table", None):
        project["data"]["series"] = read_tidy(settings.shipped("data") / table)
    if seasons := project["epidemic"].get("seasons"):
        cases = project["data"]["series"][0]
        seasons |= {"time": cases.middles, "cases": cases.value}
    return Study.checked(fields)


def _read(name: str) -> dict[str, Any]:
    """A file that is `like` another holds only what differs."""
    fields = tomllib.loads((settings.shipped("data") / "studies" / f"{name}.toml").read_text(encoding="utf-8"))
    return _merged(_read(fields.pop("like")), fields) if "like" in fields else fields


def _merged(base: Any, changes: Any) -> Any:
    if isinstance(base, dict) and isinstance(changes, dict):
        return base | {key: _merged(base.get(key), value) for key, value in changes.items()}
    return changes
