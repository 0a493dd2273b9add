"""The cards that sum up a model with strata, on Model fit and on Model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tbdash.analysis.fitting.calibration import calibrate
from tbdash.analysis.fitting.match import Match
from tbdash.analysis.overview import last_year, yearly
from tbdash.figures import overview as figures
from tbdash.locale import _, count, number, percent, span
from tbdash.models.declaration import SHARE, Overview
from tbdash.models.names import quantity_label
from tbdash.project.studies import study
from tbdash.sections.services import published
from tbdash.tables.series import period_label
from tbdash.text.data import origins
from tbdash.text.sentences import CLOSE, mid_sentence
from tbdash.text.uncertainty import signed
from tbdash.web.cards import notes
from tbdash.web.counterparts import title
from tbdash.web.form import Form
from tbdash.web.sections import cards
from tbdash.web.widgets.components import chart, headline, hint, table_card
from tbdash.web.widgets.nodes import Node


def worst_series(form: Form, current: Match) -> Node | None:
    """Among those without intervals, of which the headline names only the notified cases."""
    plain = {name: each for name, each in current.series.items() if each.inside is None}
    name = max(plain, key=lambda name: plain[name].rms, default="notifications")
    if name == "notifications" or len(plain[name].time) < 2 or plain[name].rms <= CLOSE:
        return None
    worst = plain[name]
    row = int(np.argmax(np.abs(worst.errors)))
    return hint(
        _(
            "The model is typically {error} off for {series}. It misses most in {period}, and without that value it "
            "is {rest} off.",
            error=percent(worst.rms),
            series=mid_sentence(quantity_label(form.project.epidemic.declaration, name)),
            period=period_label(worst.time[row], worst.per_year),
            rest=percent(float(np.sqrt(np.mean(np.delete(worst.errors, row) ** 2)))),
        )
    )


def people(form: Form, overview: Overview) -> list[Node]:
    return [_who(form, overview), _cascade(form)]


def _who(form: Form, overview: Overview) -> Node:
    model, found, rows = form.project.epidemic.declaration, last_year(form.project.epidemic), []
    for whole, parts in overview.parts.items():
        rows.append([quantity_label(model, whole), count(found.totals[whole]), ""])
        for name in parts:
            share = found.totals[name] / max(found.totals[whole], 1e-9)
            rows.append([quantity_label(model, name), count(found.totals[name]), percent(share)])
    heading = _("Who falls ill and dies in {year}", year=found.year)
    reading = _("These are the model's numbers. One person can count in several rows.")
    return table_card("who", heading, reading, [_("Outcome"), _("People"), _("Share of all")], rows)


def _cascade(form: Form) -> Node:
    found = last_year(form.project.epidemic)
    reading = _(
        "Each bar counts the people who take that step in the year, notified or not. The model has {count} notified "
        "[case|cases].",
        count=count(found.totals["notifications"]),
    )
    reading += " " + _("Those can include people without TB, whom the bars leave out.")
    heading = _("From falling ill to cure in {year}", year=found.year)
    return notes.model_chart(form, "cascade", heading, reading, figures.cascade(found.cascade))


def baselines(form: Form, name: str) -> list[Node]:
    own, until = form.project.epidemic, form.project.scenario.by
    if not (other := form.later(calibrate, study(name).project)):
        return [hint(form.waiting)]
    last, until = min(own.knots[-1], other.epidemic.knots[-1]) - 1, max(until, own.knots[-1] + 1)
    courses = {title(each.declaration): yearly(each, until) for each in (own, other.epidemic)}
    charts = []
    for output in ("incidence", "deaths"):
        lines = {label: each[output] for label, each in courses.items()}
        label, figure = quantity_label(own.declaration, output), figures.baselines(lines, last)
        source = _("tbdash models; the other one as its study opens")
        charts.append(chart(f"models-{output}", label, _disagreement(lines, last, until - 1), figure, source))
    return charts


def _disagreement(lines: Mapping[str, Mapping[int, float]], last: int, end: int) -> str:
    (one, first), (other, second) = lines.items()
    years = [year for year in first if year in second and year >= last]
    gaps = {year: first[year] / max(second[year], 1e-9) - 1 for year in years}
    year = max(gaps, key=lambda year: abs(gaps[year]))
    if abs(gaps[year]) <= CLOSE:
        message = _("From {last} to {end}, the two baselines stay within {gap} of each other.")
    else:
        message = _(
            "From {last} to {end}, the change is {first} in “{one}” and {second} in “{other}”. They disagree most in "
            "{year}, with {here} against {there}."
        )
    changes = [signed(each[end] / max(each[years[0]], 1e-9) - 1) for each in (first, second)]
    counts = {"here": count(first[year]), "there": count(second[year]), "gap": percent(abs(gaps[year]))}
    return message.format(
        last=years[0], end=end, year=year, one=one, other=other, first=changes[0], second=changes[1], **counts
    )


def model_results(form: Form, overview: Overview) -> tuple[list[Any], list[Any]]:
    model, found = form.project.epidemic.declaration, last_year(form.project.epidemic)
    trait = next(iter(overview.traits))
    risks = {_(overview.groups[name]): each[trait] for name, each in found.groups.items()}
    usual = min(risks, key=lambda name: abs(risks[name] - 1))
    highest = max(risks, key=lambda name: risks[name])
    words = _(
        "The model follows {count} groups of people. The risk of falling ill is highest in {highest}: {times} times "
        "that of {usual}.",
        count=len(risks),
        highest=mid_sentence(highest),
        times=number(risks[highest] / risks[usual], 2),
        usual=mid_sentence(usual),
    )
    reading = _("These flows hold in each group, and for each strain of TB. A dagger (†) marks where people die of TB.")
    diagram = notes.model_chart(form, "diagram", _("How people move"), reading, figures.flows(model, overview.places))
    header = [_("Group"), *(_(overview.groups[name]) for name in found.groups)]
    rows = [[_("People"), *(count(each["N"]) for each in found.groups.values())]]
    rows += [
        [_(label), *(number(each[key], 2) for each in found.groups.values())] for key, label in overview.traits.items()
    ]
    heading = _("The groups in {year}", year=found.year)
    reading = _("Each factor compares a group with {usual}.", usual=mid_sentence(usual))
    groups = table_card("groups", heading, reading, header, rows)
    effects = form.fold("effects", _("What does each service achieve?"), lambda: [_effects(form)])
    sections: list[Any] = [lambda project: published.findings(project, form), published.costs]
    others = form.fold("published", _("Do published studies agree?"), lambda: cards(form, form.project, sections))
    return [headline(words), notes.caution(form)], [diagram, groups, effects, others if model.published else None]


def _effects(form: Form) -> Node:
    epidemic, rows = form.project.epidemic, []
    model, sources = epidemic.declaration, origins(form.project)
    for service, declared in epidemic.services.items():
        for name in declared.effects:
            parameter, value = model.parameters[name], epidemic.value(name)
            write = percent if parameter.unit == SHARE else number
            written = write(value) + f" ({_(parameter.unit)})" * (parameter.unit != SHARE)
            ends = span(*parameter.plausible, write) if parameter.plausible else "–"
            rows.append([epidemic.label(service), _(parameter.label), written, ends, sources[name]])
    header = [_("Service"), _("Effect"), _("In use"), _("Plausible range"), _("Source")]
    return table_card("effects", _("The services' effects"), "", header, rows, words=2)
