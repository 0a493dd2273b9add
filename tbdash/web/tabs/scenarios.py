"""Scenarios: what if?"""

from typing import Any

from dash import html
from dash.development.base_component import Component

from tbdash.analysis.scenario import reach, scenario, shortfall
from tbdash.figures import sentences, theme
from tbdash.locale import _
from tbdash.models.names import lever_label, quantity_label
from tbdash.project.project import Project
from tbdash.web.components import button, fold, group, headline, hint, method, notice
from tbdash.web.form import Form
from tbdash.web.tabs import shared


def reach_target(form: Form, _argument: str) -> tuple[Project, str]:
    pace = form.in_background(reach)
    return form.project.edit({"scenario.half_time": pace.half_time}), "" if pace.reached else shortfall(
        form.project, pace
    )


def controls(form: Form) -> list[Any]:
    settings, model = form.project.scenario, form.project.epidemic.declaration
    return [
        group(
            _("Pace of each lever"),
            hint(_("Years until half of full effort. Slide right to go faster.")),
            *(_lever(form, lever) for lever in model.levers),
        ),
        shared.years(form, "scenario.start", settings.start, "scenario.by", settings.by),
        group(
            _("Reach a target"),
            form.text(
                "scenario.reduce",
                _("Cut {output} by", output=sentences.mid_sentence(quantity_label(model, settings.target))),
                settings.reduce,
                "percent",
                "%",
            ),
            button("reach", _("Find the pace"), primary=True),
        ),
        shared.presets(form, "scenarios"),
        fold(
            "advanced",
            _("Advanced"),
            form.choice("scenario.target", _("Target"), settings.target, shared.burdens(model, settings.target)),
            shared.ceilings(form),
        ),
        button("reset:scenario", _("Reset this tab")),
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    project, result = form.project, scenario(form.project)
    settings = project.scenario
    answer = [
        headline(sentences.scenario(project, result)),
        shared.plan_figures(form, result, settings.target),
        notice(str(form.study.caution), "caution"),
        shared.preset_notes(form, "scenarios"),
    ]
    cards = [
        shared.outcome_chart(form, settings.target, {_("This plan"): result}),
        shared.effort_chart(form, result, _("0% is no added effort, and 100% the lever's ceiling.")),
        *shared.detail_charts(form, result, settings.target),
    ]
    return answer, cards


def panels(form: Form) -> list[Any]:
    return [
        method(
            _(
                "From the first year, a lever's effort is s / (T + s), where s is the years gone by and T its "
                "half-time. An effort u moves the lever's parameter from its value x to x + u (ceiling − x)."
            ),
            _(
                "Cases and deaths averted are the baseline's less the plan's, from the first year "
                "to the end of the last."
            ),
            _(
                "To reach a target, the half-times of the levers in use are all scaled by one factor, until the cut at "
                "the end of the last year is met. With no lever in use, the model's usual ones get the same half-time."
            ),
        )
    ]


def _lever(form: Form, lever: str) -> Component:
    model, path = form.project.epidemic.declaration, f"scenario.half_time.{lever}"
    label, half_time = lever_label(model, lever), form.project.scenario.half_time.get(lever)
    return html.Div(
        [
            form.text(path, label, half_time, "optional", _("years"), _("off")),
            form.slider(path, label, half_time, "pace"),
        ],
        className="lever",
        title=_(model.levers[lever].meaning),
        style={"--lever": theme.lever_colour(model, lever)},
    )
