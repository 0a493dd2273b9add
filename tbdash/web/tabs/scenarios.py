"""Scenarios: what if?"""

from typing import Any

import numpy as np

from tbdash.analysis.budget.costing import appraise, by_year
from tbdash.analysis.plans.levels import measures, reach_level, with_level
from tbdash.analysis.plans.scenario import by_region, reach, scenario, shortfall
from tbdash.analysis.uncertainty.bands import scenario_bands
from tbdash.figures.charts import theme
from tbdash.figures.text import budget as money
from tbdash.figures.text import sentences
from tbdash.figures.text.verdict import baseline
from tbdash.locale import _, count, number, percent, speaking
from tbdash.locale.numbers import parse
from tbdash.models.names import in_region, lever_label, quantity_label, region_label, split
from tbdash.web.cards import comparison as options
from tbdash.web.cards import controls as common_controls
from tbdash.web.cards import costs, notes, plan, uncertainty
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, card, fold, group, headline, hint, method, notice, table
from tbdash.web.widgets.nodes import Node, html

FOUND = "found and notified"  # no lever can have this name
SHARES = ("detected", "effort")


def reach_target(form: Form, _argument: str) -> Any:
    pace = form.in_background(reach)
    form.project = form.project.edit({"scenario.half_time": pace.half_time, "scenario.schedule": None})
    return None if pace.reached else notice(shortfall(form.project, pace), "caution")


def set_level(form: Form, _argument: str) -> Any:
    measure, goal, year = _level(form)
    kind = measure.split()[0]
    level = form.in_background(
        reach_level,
        form.project,
        measure,
        goal / 100 if kind in SHARES else goal,
        year,
        common_controls.region_of_levers(form)[0],
    )
    form.project = with_level(form.project, level)
    value = percent(level.value, 3) if kind in SHARES else number(level.value)
    if not level.reached:
        return notice(
            _(
                "That level is out of reach: the nearest is {value}, as shown. Raise the ceiling, or allow more years.",
                value=value,
            ),
            "caution",
        )
    if level.half_time is None:
        return notice(_("That level is met without this lever: it is {value}.", value=value))
    return notice(_("The lever is set: the level is {value} in {year}.", value=value, year=year))


def drop_schedule(form: Form, _argument: str) -> None:
    form.replace(form.project.edit({"scenario.schedule": None}))


def controls(form: Form) -> list[Any]:
    settings, model = form.project.scenario, form.project.epidemic.declaration
    region, regions = common_controls.region_of_levers(form)
    return [
        regions,
        group(
            _("Pace of each lever"),
            hint(_("Years until half of full effort. Slide right to go faster.")),
            *(_lever(form, lever, region) for lever in model.levers),
            hint(form.meanings.get(FOUND, "")),
            button("unschedule", _("Drop the best plan's efforts")) if settings.schedule else None,
        ),
        button("keep", _("Keep this scenario")),
        common_controls.years(form, "scenario.start", settings.start, "scenario.by", settings.by),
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
        _level_controls(form),
        common_controls.presets(form, "scenarios"),
        fold(
            "advanced",
            _("Advanced"),
            form.choice(
                "scenario.target", _("Target"), settings.target, common_controls.burdens(model, settings.target)
            ),
            common_controls.ceilings(form, settings.start, settings.by),
        ),
        button("reset:scenario", _("Reset this tab")),
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    project, result = form.project, scenario(form.project)
    settings, bands = project.scenario, uncertainty.bands_of(form, result, scenario_bands)
    found, model = appraise(project.epidemic, project.costs, result), project.epidemic.declaration
    for lever in model.levers:
        if rates := [rate for name, rate in found.reached.items() if split(name)[0] == lever]:
            people = count(by_year(np.sum(rates, axis=0)).mean())
            form.meanings[lever] = _(
                "{count} {people} a year", count=people, people=_(model.levers[lever].spending.people)
            )
    form.meanings[FOUND] = money.found_and_notified(project, result, found)
    costed = [money.cost_figure(project, found)] if result.effort else []
    answer = [
        headline(sentences.scenario(project, result)),
        plan.plan_figures(form, result, bands, settings.target, *costed),
        notes.caution(form, money.illustration(project) if costed else ""),
        notice(sentences.spent_levers(project), "caution"),
        notice(money.efforts_kept(project) if settings.schedule else ""),
        notes.preset_notes(form, "scenarios"),
    ]
    cards = [
        plan.outcome_chart(form, settings.target, {_("This plan"): result}, bands),
        plan.effort_chart(form, result, _("0% is no added effort, and 100% the lever's ceiling."))
        if result.effort
        else plan.levers_card(form),
        options.options_card(form),
        *plan.end_tb_charts(form, result, bands),
        plan.terms_card(form, result, found) if costed else None,
        _where_it_pays(form)
        if len(project.epidemic.places) > 1 and settings.half_time and not settings.schedule
        else None,
        *plan.detail_charts(form, result, bands, settings.target),
    ]
    return answer, cards


def panels(form: Form) -> list[Any]:
    return [
        costs.costs_card(form),
        card("baseline", _("What the baseline assumes"), "", html.P(baseline(form.project.epidemic))),
        method(
            _(
                "From the first year, a lever's effort is s / (T + s), where s is the years gone by and T its "
                "half-time. An effort u moves the lever's parameter from its value x to x + u (ceiling − x)."
            ),
            sentences.meaning_of_averted(),
            _(
                "Ranges come from an ensemble of plausible fits, each with its own future for the trends. The plan and "
                "the baseline are compared fit by fit, so what is averted is surer than either of them."
            ),
            _(
                "To reach a target, the half-times of the levers in use are all scaled by one factor, until the cut at "
                "the end of the last year is met. With no lever in use, the model's usual ones get the same half-time."
            ),
        ),
    ]


def _where_it_pays(form: Form) -> Node | None:
    if not (plans := form.later(by_region)):
        return None
    rows = [
        [region_label(region), count(each["cases"]), count(each["deaths"]), number(each["deaths_per_million"])]
        for region, each in sorted(plans.items(), key=lambda item: -item[1]["deaths"])
    ]
    header = [_("Effort only in"), _("Cases averted"), _("Deaths averted"), _("For each million living there")]
    reading = _("What this plan averts in all regions together, if only one of them follows it.")
    return card("where", _("Where effort pays most"), reading, table(_("Where effort pays most"), header, rows))


def _measures(form: Form) -> dict[str, str]:
    model, words = form.project.epidemic.declaration, {}
    for measure, lever in measures(model).items():
        words[measure] = {
            "detected": _("Share of cases detected, in %"),
            "months": _("Months of illness before diagnosis"),
            "people": _("{people} a year", people=_(model.levers[lever].spending.people).capitalize()),
            "effort": _("{lever}: effort, in %", lever=lever_label(model, lever)),
        }[measure.split()[0]]
    return words


def _level(form: Form) -> tuple[str, float, int]:
    with speaking("en"):  # as Python wrote them
        goal, year = (parse(form.view.get(f"view.{name}", "")) for name in ("level", "level-year"))
    return (
        form.viewing("measure", _measures(form)),
        80 if goal is None else goal,
        int(year or form.project.scenario.by - 1),
    )


def _level_controls(form: Form) -> Node:
    measure, goal, year = _level(form)
    return fold(
        "level",
        _("Reach a level by a year"),
        form.select("view.measure", _("Level"), measure, _measures(form), quiet=True),
        form.text("view.level", _("Level"), goal, "people"),
        form.text("view.level-year", _("In the year"), year, "first year"),
        button("level", _("Set the lever")),
    )


def _lever(form: Form, lever: str, region: str) -> Node:
    model, half_times = form.project.epidemic.declaration, form.project.scenario.half_time
    label, path = lever_label(model, lever), f"scenario.half_time.{in_region(lever, region)}"
    half_time = half_times.get(in_region(lever, region))
    unset = _("as all") if region and lever in half_times else _("plan") if form.project.scenario.schedule else _("off")
    return html.Div(
        [
            form.text(path, label, half_time, "optional", _("years"), unset),
            form.slider(path, label, half_time, "pace"),
            hint(form.meanings.get(lever, "")),
        ],
        className="lever",
        title=_(model.levers[lever].meaning),
        style={"--lever": theme.lever_colour(model, lever)},
    )
