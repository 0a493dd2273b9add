"""Sensitivity: what can these data tell us?"""

from functools import partial
from itertools import combinations
from typing import Any

from tbdash.analysis.fitting.sensitivity import Sensitivity, sensitivity
from tbdash.figures import sensitivity as figures
from tbdash.locale import _, number
from tbdash.models.declaration import Model
from tbdash.models.names import TREND, group_of, quantity_label, region_label, value_label
from tbdash.project.independent_regions import independent_regions
from tbdash.project.project import Project
from tbdash.text import sentences
from tbdash.web.cards import controls as common_controls
from tbdash.web.cards import notes, uncertainty
from tbdash.web.form import Form
from tbdash.web.widgets.components import (
    button,
    group,
    headline,
    hint,
    key_figures,
    notice,
    table_card,
)
from tbdash.web.widgets.nodes import Node, html

CLOSEST_PAIRS = 6


def controls(form: Form) -> list[Any]:
    usual, others = common_controls.usual_and_other_unknowns(form)
    tick = partial(common_controls.estimate_tick, form)
    regional = [tick(name) for name in form.project.fit.estimate if group_of(name) != name]
    alone = {name: region_label(name) for name in independent_regions(form.project)}

    def advanced() -> list[Any]:
        ticks = group(_("Other parameters and initial states"), *map(tick, others))
        return [uncertainty.settings(form) if form.project.targets.series else None, ticks]

    return [
        form.select("view.alone", _("Region"), form.viewing("alone", alone), alone) if alone else None,
        common_controls.precision(form),
        group(_("Parameters"), *map(tick, usual), *regional),
        form.fold("advanced", _("Other parameters and settings"), advanced),
        button("reset:sensitivity", _("Reset this tab")),
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    regional = independent_regions(form.project)
    project = regional[form.viewing("alone", {name: name for name in regional})] if regional else form.project
    whole = sensitivity(project)
    result = whole.without(TREND)
    model = project.epidemic.declaration
    answer = [
        headline(sentences.sensitivity(project, whole)),
        key_figures(_counts(project, result)),
        None if project.data.series else notice(notes.no_data()),
        notes.caution(form),
    ]
    options = {name: quantity_label(model, name) for name in result.over_time}
    knots = " " + _("The trends' values for single years are not shown.") if project.epidemic.drift else ""
    norms = figures.column_norms(model, result)
    subconditions = figures.subconditions(model, result, project.fit.precision)
    moves = _("A longer bar moves the fit more. But two parameters can have the same effect.")
    apart = _("The longer its bar, the harder a parameter is to tell from those above.")

    def over_time() -> list[Any]:
        reading = _("The % change in the model's value when the parameter rises by 1%.")
        figure = figures.over_time(model, result, result.over_time[form.viewing("series", options)])
        switch = form.switch("series", _("Series"), options)
        return [notes.model_chart(form, "over-time", _("Sensitivities over time"), reading, figure, switch)]

    has_data, has_pairs = project.targets.series, len(result.subcondition) > 1
    drivers, likeness = partial(uncertainty.driver_cards, form), partial(_trade_offs, form, model, result)
    profiles = partial(uncertainty.profile_cards, form, project, result.identifiable)
    depends = _("What does a result depend on, and what should be measured next?")
    return answer, [
        notes.model_chart(form, "norms", _("Which move the fit most?"), moves, norms),
        notes.model_chart(form, "subconditions", _("Which can be told apart?"), apart, subconditions),
        html.Div(hint(_("The data can determine the parameters that are in colour.") + knots), className="across"),
        form.fold("drivers", depends, drivers, when=has_data),
        form.fold("profiles", _("Which parameters pass a stricter test?"), profiles, when=has_data),
        form.fold("likeness", _("Which parameters can make up for each other?"), likeness, when=has_pairs),
        form.fold("over-time", _("In which years does each parameter matter?"), over_time),
    ]


def _counts(project: Project, result: Sensitivity) -> list[tuple[str, str]]:
    found = [result.subcondition[name] for name in result.identifiable]
    meanings = _("that the data determine"), _("to assume, or to measure in another way")
    if project.has_priors:
        meanings = _("[parameter|parameters] that the data can support"), _("left to assumptions (priors)")
    largest = _("largest subcondition under the limit of {limit}", limit=number(1 / project.fit.precision))
    counts = zip((len(found), len(result.subcondition) - len(found)), meanings, strict=True)
    both = [(str(each), words.format(count=each)) for each, words in counts]
    return [*both, (number(max(found)) if found else "–", largest)]


def panels(form: Form) -> list[Any]:
    return [
        form.method(
            _(
                "A parameter's sensitivity is the length of its column in the Jacobian: the derivatives of all "
                "residuals by its logarithm. They are exact, from the variational equations."
            ),
            _(
                "A QR factorisation with pivoting then takes the columns one by one, each time the one that adds "
                "most. A subcondition is the first one's length over what this one adds. Errors in the data grow by "
                "about that factor."
            ),
            _(
                "A profile moves one parameter and refits all others, each within its prior or its plausible range. "
                "The data determine a parameter if its 95% interval spans at most a factor of five."
            ),
            _(
                "A parameter's share of the uncertainty is its relative weight (Johnson, 2000) in a regression of the "
                "result's ranks over the ensemble. Parameters that move together divide their share, so the shares "
                "add up to at most 100%. An arrow comes from running the model with that one value changed."
            ),
            _("All this holds near the values in use, and changes with them."),
        )
    ]


def _trade_offs(form: Form, model: Model, result: Sensitivity) -> list[Node]:
    pairs = sorted(combinations(result.subcondition, 2), key=lambda pair: -abs(result.likeness[pair[0]][pair[1]]))
    rows = [
        [value_label(model, a), value_label(model, b), number(abs(result.likeness[a][b]), 4)]
        for a, b in pairs[:CLOSEST_PAIRS]
    ]
    title = _("Which parameters have similar effects?")
    reading = _("When similarity is near 1, a change in one parameter can hide a change in the other.")
    header = [_("Parameter"), _("Has an effect similar to"), _("Similarity")]
    return [
        notes.model_chart(form, "likeness", title, reading, figures.likeness(model, result)),
        table_card("pairs", _("The most similar pairs"), "", header, rows, words=2),
    ]
