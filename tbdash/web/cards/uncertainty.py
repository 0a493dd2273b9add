"""The intervals that follow a tab's central answer, and the Sensitivity tab's cards on them."""

from typing import Any

from tbdash.analysis.drivers import MEASURED_TO, budget_drivers, drivers
from tbdash.analysis.fitting.profile import AT_A_TIME, profiles_of, to_profile
from tbdash.analysis.planning import planner_of
from tbdash.analysis.uncertainty.baseline import r0_interval
from tbdash.figures import uncertainty as charts
from tbdash.locale import _, number, percent, span
from tbdash.models.names import value_label
from tbdash.project.project import Project
from tbdash.runtime.errors import TbdashError
from tbdash.sections.blocks import joined
from tbdash.text import uncertainty as text
from tbdash.web.cards import notes
from tbdash.web.form import Form
from tbdash.web.widgets.components import card, group, hint, notice, table, table_card
from tbdash.web.widgets.nodes import Node


def r0_figure(form: Form, r0: float) -> tuple[str, ...]:
    """Return R₀ as a key figure, with its range once that is known."""
    found = form.from_ensemble(form.project, lambda: form.later(r0_interval, form.project.evidence))
    if found and found.low < 1 < found.high and form.tab == "model":
        form.remark(_("The range of R₀ includes 1, so the data do not settle whether TB would persist."))
    ends = text.likely(span(float(found.low), float(found.high))) if found else ""
    return number(r0), _("R₀: cases from one case, if nobody else were infected"), ends


def settings(form: Form) -> Node:
    chosen = form.project.uncertainty
    return group(
        _("Plausible fits"),
        hint(
            _("The 90% ranges come from them. Each draw is one fit, and the same random seed gives the same numbers.")
        ),
        form.text("uncertainty.draws", _("Draws"), chosen.draws, "whole"),
        form.text("uncertainty.seed", _("Random seed"), chosen.seed, "whole"),
    )


def profile_cards(form: Form, project: Project, passed: list[str]) -> list[Any]:
    title, model = _("Which parameters do the data determine?"), project.epidemic.declaration
    total, words = len(to_profile(project)), _("Parameters {first} to {last} of {all}")
    parts = {
        str(first): words.format(first=first + 1, last=min(first + AT_A_TIME, total), all=total)
        for first in range(0, total or 1, AT_A_TIME)
    }
    switch = form.switch("profiled", _("Parameters"), parts)
    try:
        found = form.later(profiles_of, project.evidence, int(form.viewing("profiled", parts)))
    except TbdashError as error:
        return [card("verdicts", title, str(error), switch=switch), None]
    if not found:
        return [card("verdicts", title, form.waiting, switch=switch) if found is None else None, None]
    stricter = "" if project.has_priors else text.stricter_than_subconditions(model, found, passed)
    rows = []
    for name, each in found.items():
        verdict, in_use = text.profile_verdict(model, each, short=True), number(project.epidemic.value(name))
        rows.append([value_label(model, name), verdict, in_use, text.profile_limits(each)])
    reading = _("A stricter test: each parameter is tried without its own prior, while the others may make up for it.")
    curves = _(
        "How the fit worsens as each parameter moves away from its estimate. The data allow the values under the "
        "dotted line."
    )
    verdicts = table(title, [_("Parameter"), _("Verdict"), _("In use"), _("95% interval")], rows, words=2)
    outside = text.outside_their_profiles(project.epidemic, found)
    return [
        card("verdicts", title, reading, verdicts, notice(joined(outside, stricter), "caution"), switch=switch),
        notes.model_chart(form, "profiles", _("Profile likelihoods"), curves, charts.profiles(model, found)),
    ]


def driver_cards(form: Form) -> list[Any]:
    project, year = form.project, form.project.scenario.by - 1
    options = {"deaths": _("Deaths by {year}", year=year), "incidence": _("Cases by {year}", year=year)}
    if project.scenario.has_effort:
        options = {
            "deaths averted": _("Deaths averted by {year}", year=year),
            "cases averted": _("Cases averted by {year}", year=year),
        } | options
    if planner_of(project).has_budget(project):
        options["budget"] = _("Deaths averted by the best plan for the budget")
    result = form.viewing("result", options)
    job: tuple[Any, ...] = (budget_drivers, project) if result == "budget" else (drivers, project, result)
    if not (found := form.from_ensemble(project, lambda: form.later(*job))):
        is_awaited = form.pending or form.misses_results
        return [hint(form.waiting if is_awaited else _("This needs plausible fits, and there are none."))]
    reading = _(
        "{result}: {range} (90% range). An arrow shows which way the result moves if that value alone is raised.",
        result=options[result],
        range=text.people(found.result),
    )
    switch, title = form.select("view.result", _("Result"), result, options, quiet=True), _("What to measure next")
    rows = [
        [_(text.MEASUREMENTS[name]), "±" + percent(MEASURED_TO[name]), percent(share)]
        for name, share in found.narrowing.items()
    ]
    header = [_("Measurement"), _("Assumed error"), _("Range narrower by")]
    figure = charts.drivers(project.epidemic, found)
    return [
        notes.model_chart(form, "drivers", _("What the decision depends on"), reading, figure, switch),
        table_card("measure", title, text.best_measurement(found), header, rows),
    ]
