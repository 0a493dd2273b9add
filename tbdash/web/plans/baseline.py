"""The Scenarios tab for a model with neither levers nor services."""

from typing import Any

from tbdash.analysis.planning import planner_of
from tbdash.locale import _
from tbdash.web import sections
from tbdash.web.cards import controls as common_controls
from tbdash.web.cards import notes
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, headline


def controls(form: Form) -> list[Any]:
    return [common_controls.years(form, "scenario"), button("reset:scenario", _("Reset this tab"))]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    return sections.results(form, planner_of(form.project).play(form.project, form), {})


def panels(form: Form) -> list[Any]:
    return [notes.baseline_and_method(form)]


def no_best_plan(_form: Form) -> tuple[list[Any], list[Any]]:
    return [headline(_("This model has no plans yet, so there is no best plan to find."))], []
