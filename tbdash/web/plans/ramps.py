"""The Scenarios tab for a model with levers."""

from functools import partial
from typing import Any

from tbdash.analysis.levers.levels import measures, reach_level, with_level
from tbdash.analysis.levers.ramps import reach, shortfall
from tbdash.analysis.planning import planner_of
from tbdash.figures import theme
from tbdash.locale import _, count, number, percent, plural, speaking
from tbdash.locale.numbers import parse
from tbdash.models.names import in_region, symbol
from tbdash.runtime.values import read_number
from tbdash.text import sentences
from tbdash.web import sections
from tbdash.web.actions import TARGETS
from tbdash.web.cards import comparison, costs, notes
from tbdash.web.cards import controls as common_controls
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, group, hint, notice
from tbdash.web.widgets.nodes import Node, html

SHARES = ("detected", "effort")


def reach_target(form: Form, cut: str) -> Any:
    project = form.project.edit({"scenario.reduce": read_number(cut, _("Target"))}) if cut else form.project
    pace = form.in_background(reach, project)
    form.project = project.edit({"scenario.half_time": pace.half_time, "scenario.schedule": None})
    return None if pace.reached else notice(shortfall(form.project, pace), "caution")


def set_level(form: Form, _argument: str) -> Any:
    measure, goal, year = _level(form)
    kind = measure.split()[0]
    goal, region = goal / 100 if kind in SHARES else goal, common_controls.region_of_levers(form)[0]
    level = form.in_background(reach_level, form.project, measure, goal, year, region)
    form.project = with_level(form.project, level)
    value = percent(level.value, 3) if kind in SHARES else number(level.value)
    if not level.reached:
        words = _(
            "That level is out of reach: the nearest is {value}, as shown. Raise the ceiling, or allow more years."
        )
        return notice(words.format(value=value), "caution")
    if level.half_time is None:
        return notice(_("That level is met without this lever: it is {value}.", value=value))
    return notice(_("The lever is set: the level is {value} in {year}.", value=value, year=year))


def drop_schedule(form: Form, _argument: str) -> None:
    form.replace(form.project.edit({"scenario.schedule": None}))


def controls(form: Form) -> list[Any]:
    settings, model = form.project.scenario, form.project.epidemic.declaration
    region, regions = common_controls.region_of_levers(form)
    reading = _(
        "The share of full effort reached by {year}. The box holds the half-time: the years to reach half.",
        year=settings.by - 1,
    )
    targets = [button(f"reach:{cut}", _("By {share}", share=percent(cut)), primary=True) for cut in TARGETS]
    burdens = common_controls.burdens(model, settings.target)
    outcome = form.select("scenario.target", _("Or cut this outcome"), settings.target, burdens)
    return [
        regions,
        group(
            _("Added effort"),
            hint(reading),
            *(_lever(form, lever, region) for lever in model.levers),
            button("unschedule", _("Drop the best plan's efforts")) if settings.schedule else None,
        ),
        html.Div([outcome, html.Div(targets, className="buttons")], className="group"),
        button("keep", _("Keep this scenario")),
        common_controls.years(form, "scenario"),
        common_controls.presets(form, "scenarios"),
        *costs.links(form),
        form.fold("level", _("Other targets"), lambda: _other_targets(form)),
        form.fold("advanced", _("Advanced"), lambda: [common_controls.ceilings(form, settings.start, settings.by)]),
        button("reset:scenario", _("Reset this tab")),
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    outcome = planner_of(form.project).play(form.project, form)
    for lever, people in zip(outcome.interventions, outcome.reached.sum(axis=0).mean(axis=1), strict=True):
        who = _(form.project.epidemic.interventions[lever].people, count=count(people))
        form.meanings[lever] = _("{count} {people} a year", count=count(people), people=who)
    return sections.results(form, outcome, {"options": partial(comparison.with_buttons, form)})


def panels(form: Form) -> list[Any]:
    return [
        notes.baseline_and_method(
            form,
            _(
                "From the first year, a lever's effort is s / (T + s), where s is the years gone by and T its "
                "half-time. An effort u moves the lever's parameter from its value x to x + u (ceiling − x)."
            ),
            sentences.meaning_of_averted(),
            _(
                "Ranges come from many plausible fits, each with its own future trends. The plan and the baseline are "
                "compared within each fit, so the number averted is more certain than either total."
            ),
            _(
                "To reach a target, the half-times of the levers in use are all scaled by one factor, until the cut at "
                "the end of the last year is met. With no lever in use, the model's usual ones get the same half-time."
            ),
        ),
    ]


def _measures(form: Form) -> dict[str, str]:
    model, words = form.project.epidemic.declaration, {}
    for measure, lever in measures(model).items():
        people = plural(model.levers[lever].spending.people)
        words[measure] = {
            "detected": _("Case detection rate, in %"),
            "months": _("Months of illness before diagnosis"),
            "people": _("{people} a year", people=sentences.capitalised(people)),
            "effort": _("{lever}: effort, in %", lever=form.project.epidemic.label(lever)),
        }[measure.split()[0]]
    return words


def _level(form: Form) -> tuple[str, float, int]:
    with speaking("en"):  # as Python wrote them
        goal, year = (parse(form.view.get(f"view.{name}", "")) for name in ("level", "level-year"))
    measure = form.viewing("measure", _measures(form))
    return measure, 80 if goal is None else goal, int(year or form.project.scenario.by - 1)


def _other_targets(form: Form) -> list[Any]:
    measure, goal, year = _level(form)
    cut = form.text("scenario.reduce", _("Cut the outcome by"), form.project.scenario.reduce, "percent", "%")
    return [
        html.Div([cut, button("reach", _("Find the pace"))], className="group"),
        group(
            _("Reach a level by a year"),
            form.select("view.measure", _("Level"), measure, _measures(form), quiet=True),
            form.text("view.level", _("Level"), goal, "people"),
            form.text("view.level-year", _("In the year"), year, "first year"),
            button("level", _("Set the lever")),
        ),
    ]


def _lever(form: Form, lever: str, region: str) -> Node:
    model, settings = form.project.epidemic.declaration, form.project.scenario
    label, path = form.project.epidemic.label(lever), f"scenario.half_time.{in_region(lever, region)}"
    own = settings.half_time.get(in_region(lever, region))
    in_use = settings.half_time.get(lever) if own is None else own
    unset = _("same") if in_use != own else _("plan") if settings.schedule else _("off")
    level = "" if in_use is None and settings.schedule else sentences.level(form.project, in_use)
    box = form.text(path, label, own and float(f"{own:.3g}"), "optional", _("years"), unset, quiet=True)
    letters = {"--letters": str(len(form.shown[f"optional:{path}"]))}  # the box grows, so that no digit is hidden
    parts = [
        html.Div([html.Span(f"{label} ({symbol(lever)})", className="name"), html.B(level)], className="level"),
        html.Div([form.slider(path, label, own, "pace"), box], className="pace", style=letters),
        hint(form.meanings[lever]) if lever in form.meanings else None,
    ]
    colour = {"--lever": theme.intervention_colour(form.project.epidemic, lever)}
    return html.Div(parts, className="lever", title=_(model.levers[lever].meaning), style=colour)
