"""Typing in a prevalence survey, in the unit in which surveys are published."""

from functools import partial
from typing import Any

import numpy as np

from tbdash.analysis.fitting.calibration import calibrate
from tbdash.analysis.fitting.match import match
from tbdash.locale import N_, _, count, number, span
from tbdash.project.importing import with_tables
from tbdash.project.project import Project
from tbdash.project.proportion import SURVEY
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import read_number, read_year
from tbdash.tables.reading import Table
from tbdash.tables.series import Series, period_name
from tbdash.web.form import VIEW, Form
from tbdash.web.widgets.components import button, card, notice, table
from tbdash.web.widgets.nodes import Node, html

FIELDS = {
    "year": N_("Year"),
    "value": N_("Confirmed TB per 100,000 adults"),
    "low": N_("Lower end of its 95% interval"),
    "high": N_("Upper end of its 95% interval"),
}


def is_offered(project: Project) -> bool:
    return bool(project.recipe and SURVEY in project.epidemic.declaration.series)


def entry_card(form: Form) -> Node:
    fields = [form.text(_path(name), _(label), _typed(form, name), "text") for name, label in FIELDS.items()]
    reading = _("Give its result for bacteriologically confirmed TB at ages 15 and over. The interval is optional.")
    entry = html.Div([*fields, button("survey", _("Add it, and fit again"))], className="entry")
    return card("survey", _("A prevalence survey"), reading, _listed(form.project), entry)


def add(form: Form, _argument: str) -> Any:
    epidemic = form.project.epidemic
    year = read_year(_typed(form, "year"), _(FIELDS["year"]))
    if not epidemic.first_fitted <= year < epidemic.knots[-1]:
        message = _("The survey must be from one of the fitted years, {first} to {last}.")
        raise InputError(message.format(first=epidemic.first_fitted, last=epidemic.knots[-1] - 1))
    given = ["low", "value", "high"] if _typed(form, "low") or _typed(form, "high") else ["value"]
    rates = [read_number(_typed(form, name), _(FIELDS[name])) for name in given]
    if rates != sorted(rates) or rates[0] < 0:
        raise InputError(_("The survey's result must lie inside its interval, and none of them can be negative."))
    hundred_thousands = _hundred_thousands(form.project, year)
    people = {name: [round(rate * hundred_thousands)] for name, rate in zip(given, rates, strict=True)}
    series = Series.checked({"name": SURVEY, "per_year": 1, "time": [year], **people})
    table = Table(series=(series,), columns={}, notes=(), place="")
    form.replace(form.in_background(calibrate, with_tables(form.project, [(_("Your survey"), table)], adding=True)))
    form.view |= dict.fromkeys(map(_path, FIELDS), "")  # or they would be offered for the next study
    compared = match(form.project).series.get(SURVEY)
    if compared is None or year not in compared.time:  # its year is left out
        return notice(_("The data are in use."))
    fitted = compared.fitted[list(compared.time).index(year)] / hundred_thousands
    message = _(
        "The survey is now a target. For {year}, the model has {fitted} per 100,000 adults, against its {found}."
    )
    return notice(message.format(year=year, fitted=count(fitted), found=count(rates[given.index("value")])))


def remove(form: Form, period: str) -> None:
    words = _("The survey of {year} was removed, and the model was fitted again.", year=period)
    form.replace(form.in_background(calibrate, form.project.edit({f"datum.{SURVEY} {period}": None})), words)


def rate(project: Project, time: float, people: float, digits: int = 4) -> str:
    """Write a survey's number of people as it was typed, for each 100,000 adults."""
    return number(people / _hundred_thousands(project, time), digits)


def _listed(project: Project) -> Node | None:
    if not (series := next((each for each in project.data.series if each.name == SURVEY), None)):
        return None
    rows = []
    for time, people, low, high in series.rows():
        period = period_name(time, series.per_year)
        ends = "" if low is None or high is None else span(low, high, partial(rate, project, time), 4)
        rows.append([period, rate(project, time, people), ends, button(f"drop-survey:{period}", _("Remove it"))])
    return table(_("A prevalence survey"), [_(FIELDS["year"]), _(FIELDS["value"]), _("95% interval"), ""], rows)


def _hundred_thousands(project: Project, year: float) -> float:
    return float(project.epidemic.inputs["adults"].at(np.array(year + 0.5))) / 1e5


def _path(name: str) -> str:
    return f"{VIEW}survey.{name}"


def _typed(form: Form, name: str) -> str:
    return form.view.get(_path(name), "")
