"""The Model fit tab's table of parameters, and its iteration log."""

from typing import Any

from tbdash.analysis.fitting.priors import USUAL_SPREAD, centres
from tbdash.locale import N_, _, number
from tbdash.models.names import TREND, declared, group_of, value_label
from tbdash.project.settings import Fit
from tbdash.text import sentences
from tbdash.web.cards import controls as common_controls
from tbdash.web.form import Form
from tbdash.web.widgets.components import card, hint, table
from tbdash.web.widgets.nodes import Node

STEP_METHODS = {"gauss-newton": N_("Gauss-Newton"), "trust-region": N_("Trust region")}
MOST_LOGGED = 60


def section(form: Form) -> Node:
    return form.fold("parameters", _("Which values are used, and which are estimated?"), lambda: _cards(form))


def _cards(form: Form) -> list[Any]:
    usual, others = common_controls.usual_and_other_unknowns(form)
    title, fitted = _("Other parameters and initial states"), form.project.fitted
    reading = _("Tick those to estimate. A fit starts from the values in use, which you can change.")
    if form.project.has_priors:
        reading = _(
            "Calibration estimates the ticked parameters, starting from their priors. The spread says how far a value "
            "may be from the prior's centre: 0.5 allows a factor of about 1.6 either way (it is the standard deviation "
            "of the logarithm). For a trend, it applies to the change over five years."
        )
    caveat = hint(_("The intervals take every other value as exact, so the real uncertainty is larger."))
    return [
        card("parameters", _("Parameters"), reading, _table(form, _("Parameters"), usual), fitted and caveat),
        card("others", title, "", _table(form, title, others)),
        card("log", _("Iteration log"), "", _log(fitted)) if fitted and fitted.log else None,
    ]


def _table(form: Form, title: str, bases: list[str]) -> Node:
    """With regions, a tick or a value for all of them, and below it each region's own where they differ.

    A trend has one row: its knots are shown in a chart.
    """
    project, fitted = form.project, form.project.fitted
    epidemic, header = project.epidemic, [_("Estimate?"), _("Unit"), _("Study's value"), _("In use")]
    suggested = centres(epidemic, project.data, project.fit) if project.has_priors and project.fitted else {}
    if project.has_priors:
        header += [_("Prior's centre"), _("Prior's spread"), _("95% interval")]
    elif fitted:
        header += [_("Start"), _("Estimate"), _("95% interval")]
    rows = []
    for base in bases:
        names = epidemic.unknowns([base, *(name for name in project.fit.estimate if group_of(name) == base)])
        for name in dict.fromkeys([base, *([] if base.startswith(TREND) else names)]):
            row = [common_controls.estimate_tick(form, name), *(_value(form, name) if name in names else [""] * 3)]
            if project.has_priors:
                row += _prior(form, name, suggested.get(name)) if name == base else ["", ""]
                row.append(sentences.estimate(fitted, name)[1] if fitted and name in fitted.start else "")
            elif fitted:
                tried = name in fitted.start
                row += [number(fitted.start[name], 4), *sentences.estimate(fitted, name)] if tried else [""] * 3
            rows.append(row)
    return table(title, header, rows, words=2)


def _value(form: Form, name: str) -> list[Any]:
    epidemic, original = form.project.epidemic, form.original.epidemic.values
    unit: Any = _(declared(epidemic.declaration, name).unit)
    if name in epidemic.values and name == group_of(name) and len(epidemic.places) > 1:
        unit = [unit, " ", common_controls.by_region_button(name)]
    before = original.get(name, original.get(group_of(name)))
    field = form.text(f"values.{name}", value_label(epidemic.declaration, name), epidemic.value(name), quiet=True)
    return [unit, "" if before is None else number(before, 4), field]


def _prior(form: Form, name: str, suggested: float | None) -> list[Any]:
    settings, label = form.project.fit, value_label(form.project.epidemic.declaration, name)
    if name not in map(group_of, settings.estimate):
        return ["", ""]
    automatic = number(suggested) if suggested else _("from data")
    words, own = _("Prior's centre: {name}", name=label), settings.centres.get(name)
    centre = form.text(f"fit.centres.{name}", words, own, "optional", placeholder=automatic, quiet=True)
    words = _("Prior's spread: {name}", name=label)
    spread = form.text(f"fit.spreads.{name}", words, settings.spreads.get(name, USUAL_SPREAD), quiet=True)
    return ["" if name.startswith(TREND) else centre, spread]


def _log(fitted: Fit) -> Node:
    header = [_("Iteration"), _("Method"), _("Stage"), _("Sum of squares"), _("Step"), _("Damping"), _("Rank")]
    rows = []
    for index, step in enumerate(fitted.log, 1):
        damping = "" if step.damping is None else number(step.damping)
        sizes = [number(step.sum_of_squares, 7), number(step.step_norm), damping]
        rows.append([str(index), _(STEP_METHODS[step.method]), str(step.stage), *sizes, str(step.rank)])
    if len(rows) > MOST_LOGGED:
        rows[MOST_LOGGED // 2 : -MOST_LOGGED // 2] = [["…"] * len(header)]
    return table(_("Iteration log"), header, rows, words=2)
