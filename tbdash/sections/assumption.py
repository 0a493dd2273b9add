"""The assumption that an answer depends on most."""

import contextlib
from itertools import islice

import numpy as np

from tbdash.analysis.drivers import FUTURE, STEP, Drivers, drivers
from tbdash.analysis.plans.outcome import Outcome
from tbdash.locale import _, listing, percent
from tbdash.models.batch import Batch
from tbdash.models.names import declared, region_label, split
from tbdash.project.project import Project
from tbdash.runtime.errors import TbdashError
from tbdash.sections.blocks import Blocks, Heading, Paragraph
from tbdash.text import sentences, uncertainty

DOMINANT, MOST_NAMED = 0.1, 3  # with a smaller share of the uncertainty, other draws could well put another value first


def main_assumption(outcome: Outcome, own: str = "", also: str = "") -> Blocks:
    """Name the kind of plan's `own` main assumption, or else a value of the model. `also` comes before either."""
    for compute in (_largest_driver, _strongest_value):
        with contextlib.suppress(TbdashError):
            own = own or compute(outcome)
    yield Heading(_("What the answer depends on most"))
    yield Paragraph(also)
    yield Paragraph(own or _("No single value of the model moves this result.") * (not also))


def _largest_driver(outcome: Outcome) -> str:
    """Name the value that explains most of the variation across the plausible fits, as under Sensitivity."""
    if not outcome.totals:
        return ""
    found = drivers(outcome.as_scenario, "deaths averted" if outcome.plan.effort else "deaths")
    name, share = next(iter(found.share.items()), ("", 0))
    if share < uncertainty.NEGLIGIBLE:
        return ""
    if share < DOMINANT:
        return _no_single_driver(outcome, found)
    if name.startswith(FUTURE):
        message = _("The future trend in {value} explains {share} of the uncertainty in {result}.")
    else:
        message = _("The model's value for “{value}” explains {share} of the uncertainty in {result}.")
    words = message.format(value=_label(outcome.project, name), share=percent(share), result=_result(outcome))
    if _adds_deaths(outcome):
        way = {1: _("If it is higher, the harm is smaller."), -1: _("If it is higher, the harm is larger.")}
    elif outcome.plan.effort:
        way = {1: _("If it is higher, the plan averts more."), -1: _("If it is higher, the plan averts fewer.")}
    else:
        way = {1: _("If it is higher, more people die."), -1: _("If it is higher, fewer people die.")}
    return f"{words} {way.get(found.direction[name], '')}".strip()


def _no_single_driver(outcome: Outcome, found: Drivers) -> str:
    named = []
    for name, share in islice(found.share.items(), MOST_NAMED):
        words = _("the future trend in {value} ({share})") if name.startswith(FUTURE) else _("“{value}” ({share})")
        if share >= uncertainty.NEGLIGIBLE:
            named.append(words.format(value=_label(outcome.project, name), share=percent(share)))
    return _(
        "No single value explains even {limit} of the uncertainty in {result}, so plan for its whole range. The "
        "largest part comes from {values}.",
        limit=percent(DOMINANT),
        result=_result(outcome),
        values=listing(named),
    )


def _strongest_value(outcome: Outcome) -> str:
    """Where there are no plausible fits, each parameter is lowered in turn. The last run lowers none."""
    epidemic, time = outcome.project.epidemic, outcome.plan.time
    names = list(epidemic.parameters)
    lowered = 1 - STEP * np.eye(len(names), len(names) + 1)
    values = {name: epidemic.values[name] * factors for name, factors in zip(names, lowered, strict=True)}
    batch = Batch.of(epidemic, values, {}).at(int(time[0]))
    deaths = batch.run(time).totals("deaths")
    if outcome.plan.effort:
        deaths = deaths - batch.run(time, outcome.plan.steering(epidemic.equations.efforts, time)).totals("deaths")
    if not abs(deaths[-1]) >= 0.5:
        return ""
    changes = np.nan_to_num(deaths[:-1] / deaths[-1] - 1)
    strongest = int(np.abs(changes).argmax())
    return _(
        "If the model's value for “{value}” were {step} lower, {result} would change by {change}. No other "
        "parameter has as much effect.",
        value=_label(outcome.project, names[strongest]),
        step=percent(STEP),
        result=_result(outcome),
        change=uncertainty.signed(float(changes[strongest])),
    )


def _label(project: Project, name: str) -> str:
    """Name a value in words alone, without its symbol."""
    if name in project.epidemic.own_services:
        return _("the effect of {service}", service=sentences.shortened(project.epidemic.label(name)))
    model, (value, region) = project.epidemic.declaration, split(name.removeprefix(FUTURE))
    label = _(model.trends[value].label if name.startswith(FUTURE) else declared(model, value).label)
    return " · ".join(filter(None, [sentences.mid_sentence(label), sentences.shortened(region_label(region))]))


def _adds_deaths(outcome: Outcome) -> bool:
    return round(outcome.plan.averted["deaths"]) < 0


def _result(outcome: Outcome) -> str:
    if _adds_deaths(outcome):
        return _("the number of deaths added")
    return _("the number of deaths averted") if outcome.plan.effort else _("the number of deaths")
