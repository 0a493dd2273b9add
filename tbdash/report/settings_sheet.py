"""The workbook's sheet of settings."""

import pandas as pd

from tbdash.locale import _
from tbdash.models.declaration import Model
from tbdash.project.costs import INCOME, MANAGEMENT, ONLY_FOR_LEVERS, SPENDING, money_figures
from tbdash.project.project import Project
from tbdash.project.settings import UNDATED
from tbdash.report.blocks import Sheet
from tbdash.report.lead import Lead

NOT_FOR_SERVICES = (
    *(f"costs.{name}" for name in ONLY_FOR_LEVERS),
    *(f"control.{name}" for name in ("burden_weight", "method", "form")),
    "scenario.reduce",
)


def settings(project: Project, _lead: Lead) -> Sheet:
    """Under the paths of the project file."""
    model = project.epidemic.declaration
    found = project.model_dump(
        include={"scenario", "fit", "control", "costs", "uncertainty"}, exclude={"scenario": {"schedule"}}
    )
    found["data"] = project.data.model_dump(exclude={"series", "outcomes"})
    found["epidemic"] = project.epidemic.model_dump(
        include={"start": True, "drift": True, "seasons": {"parameters", "period", "harmonics"}}
    )
    units, unused = _units(), set[str]()
    if model.services:
        found["costs"]["threshold"] = project.costs.worth_paying
        found["control"]["funding"] = project.control.funding or ({} if project.control.total_budget else {UNDATED: 1})
        units = _service_units(model, found["data"]["figures"] | found["data"]["own_figures"]) | units
        unused = {*NOT_FOR_SERVICES, *(f"data.figures.{name}" for name in money_figures(project.costs.figures))}
    rows = [
        [
            path.removesuffix(f".{UNDATED}"),
            ", ".join(map(str, value)) if isinstance(value, tuple) else value,
            units.get(path) or next((unit for start, unit in units.items() if path.startswith(start)), None),
        ]
        for path, value in pd.json_normalize(found).to_dict("records")[0].items()
        if value not in (None, ()) and path not in unused
    ]
    return Sheet(_("Settings"), [_("Setting"), _("Value"), _("Unit")], rows)


def _units() -> dict[str, str]:
    """By the start of the path. The first that fits holds."""
    instants_of = ("epidemic.start", "scenario.start", "scenario.by", "control.start", "control.until")
    shares = ("scenario.reduce", "fit.precision", "data.noise", "data.hiv_share", "epidemic.drift.carried")
    units = dict.fromkeys(instants_of, _("1 January of this year")) | dict.fromkeys(shares, _("share, 0 to 1"))
    units |= dict.fromkeys(("scenario.half_time", "epidemic.seasons.period"), _("years"))
    return units | {
        "control.budget": _("US$ a year"),
        "costs.unit": _("US$ a person"),
        "costs.starting": _("US$ a person"),
    }


def _service_units(model: Model, figures: dict[str, float]) -> dict[str, str]:
    shares = (
        "scenario.cover",
        "control.floor",
        "control.ceiling",
        "control.reduce",
        "costs.discount",
        "scenario.overheads",
        "data.matched",
    )
    yearly = ("control.total_budget", f"costs.unit.{MANAGEMENT}", f"costs.figures.{SPENDING}")
    units = {f"costs.figures.{SPENDING}_year": _("calendar year"), f"costs.figures.{INCOME}": _("US$ a person, a year")}
    units |= dict.fromkeys(shares, _("share, 0 to 1")) | dict.fromkeys(yearly, _("US$ a year"))
    units |= {
        "control.funding": _("times the cost of today's coverage"),
        "costs.figures": _("US$ a person"),
        "costs.threshold": _("US$ for each DALY averted"),
        "data.figure_years": _("calendar year"),
        "costs.years_after": _("years"),
    }
    for name in figures:
        if declared := model.inputs.get(name) or model.parameters.get(name):
            units |= {f"data.{kind}.{name}": _(declared.unit) for kind in ("figures", "own_figures")}
    return units
