"""Data: what do we know?"""

from typing import Any

from tbdash.analysis.fitting.observation import simulated_data
from tbdash.analysis.simulation import baseline
from tbdash.figures import data as figures
from tbdash.locale import _, count, percent, span, with_semicolons
from tbdash.models.declaration import PEOPLE, SHARE
from tbdash.models.names import quantity_label, split
from tbdash.project.proportion import SURVEY
from tbdash.project.studies import OWN
from tbdash.tables.flags import gaps, jumps
from tbdash.tables.formats.grid import LARGEST_FILE
from tbdash.tables.series import Series, period_label, period_name
from tbdash.text import data as data_text
from tbdash.web.cards import boundaries, importing, notes, regions, survey, todays_figures
from tbdash.web.form import Form
from tbdash.web.widgets.components import (
    button,
    card,
    group,
    headline,
    hint,
    key_figures,
    table,
    table_card,
    tool,
)
from tbdash.web.widgets.nodes import Node, html

ROWS_A_PAGE, EXAMPLE_YEARS = 36, 5


def controls(form: Form) -> list[Any]:
    described = {"aria-label": _("Paste cells here")}
    reading = _(
        "Or drop it on this page: Excel or CSV, up to {most} MB. You will see how it was read before anything changes.",
        most=LARGEST_FILE // 10**6,
    )
    if len(form.project.regions) > 1:
        reading += " " + _("The regions' boundaries go here too.")
    paste = html.Textarea(placeholder=_("Or paste cells here, with their headers"), id="paste", rows=3, **described)
    name = form.text("about.title.en", _("Name"), str(form.study.title), "name") if form.project.study == OWN else None
    is_busy = form.upload or boundaries.is_previewed(form)  # the folds that the links open are then away
    return [
        group(_("Add your own data"), tool("open", _("Choose a file…"), "primary"), hint(reading), paste),
        None if is_busy else regions.link(form),
        html.A(_("Add a service of your own"), href="#fold-own") if form.project.services and not is_busy else None,
        html.Div(name, className="wider") if name else None,
        button("template", _("Download a template")),
        button("fit", _("Fit to the data")) if form.project.data.series else None,
        button("reset:data", _("Back to the study's data")) if not name else None,
        tool("delete", _("Delete this study")) if name else None,
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    if form.upload:
        return importing.preview(form, form.upload)
    if boundaries.is_previewed(form):
        return boundaries.preview(form)
    data, model = form.project.data, form.project.epidemic.declaration
    if not data.series:
        return _without_data(form)
    values = sum(len(each.time) for each in data.series)
    missing = sum(len(gaps(each, data.series)) for each in data.series)
    sudden = sum(len(jumps(each)) for each in data.series)
    numbers = [
        (count(values, 9), _("[value|values]", count=values)),
        (count(missing, 9), _("missing [period|periods]", count=missing)),
        (count(sudden, 9), _("sudden [jump|jumps]", count=sudden)),
    ]
    answer = [headline(data_text.sentence(data, model.inputs)), key_figures(numbers), notes.caution(form)]
    names = [name for name in model.series if any(split(each.name)[0] == name for each in data.series)]
    first = names[:2] if model.is_large else names
    if form.project.regional:
        first = ["notifications"]
    further = [name for name in names if name not in first]
    cards = [*(_chart(form, name) for name in first), *regions.rate_chart(form), *todays_figures.cards(form)]
    cards.append(regions.fold(form))
    if further:
        title = _("What do the other series show?")
        cards.append(form.fold("series", title, lambda: [_chart(form, name) for name in further]))
    return answer, cards


def _chart(form: Form, output: str) -> Node:
    data, model = form.project.data, form.project.epidemic.declaration
    series = [each for each in data.series if split(each.name)[0] == output]
    reading = _("Bars are 95% intervals.") if any(each.low for each in series) else ""
    figure = figures.series_chart(data, model.series[output], series)
    return notes.data_chart(form, f"data-{output}", quantity_label(model, output), reading, figure, output)


def panels(form: Form) -> list[Any]:
    if form.upload or boundaries.is_previewed(form) or not form.project.data.series:
        return []
    title, parts = _("How do I change a value, or leave one out?"), [_values]
    if survey.is_offered(form.project):
        title, parts = (
            _("How do I change a value, leave one out, or add a prevalence survey?"),
            [*parts, survey.entry_card],
        )
    return [
        form.fold("values", title, lambda: [part(form) for part in parts]),
        html.P(credit, className="hint credit") if (credit := data_text.credit(form.project)) else None,
    ]


def _without_data(form: Form) -> tuple[list[Any], list[Any]]:
    epidemic, title = form.project.epidemic, _("A table like this is enough")
    example = simulated_data(epidemic, ["notifications", "population"], epidemic.start + EXAMPLE_YEARS).series
    header = [_("Year"), *(quantity_label(epidemic.declaration, each.name) for each in example)]
    rows = [[f"{time:.0f}", *(count(each.value[row]) for each in example)] for row, time in enumerate(example[0].time)]
    reading = _("These numbers are simulated. Quarters or months do as well as years.")
    return [headline(_("This study has no data yet. Add a table of notified cases, and it can be fitted."))], [
        notes.outputs_chart(form, baseline(epidemic, form.project.scenario.by, 4)),
        table_card("example", title, reading, header, rows),
        regions.fold(form),
    ]


def _values(form: Form) -> Node:
    data, model = form.project.data, form.project.epidemic.declaration
    ordered = sorted(data.series, key=lambda each: list(model.series).index(split(each.name)[0]))
    options = {each.name: quantity_label(model, each.name) for each in ordered}
    series = next(each for each in data.series if each.name == form.viewing("edited", options))
    periods = sorted([*series.time, *gaps(series), series.end], reverse=True)
    pages = {str(first): periods[first : first + ROWS_A_PAGE] for first in range(0, len(periods), ROWS_A_PAGE)}
    spans = {
        key: "–".join(period_label(time, series.per_year) for time in (times[-1], times[0]))
        for key, times in pages.items()
    }
    sudden = jumps(series)
    rows = [_row(form, series, time, sudden.get(time)) for time in pages[form.viewing("page", spans)]]
    switches = html.Div(
        [form.switch("edited", _("Series"), options), form.switch("page", _("Period"), spans)], className="buttons"
    )
    header = [_("Period"), _("Value"), _("In the fit"), _("95% interval") if series.low else "", _("Note")]
    reading = _("Change a value, fill a gap, or leave one out of the fit. Then fit again.")
    jump = _(
        "A jump is sudden if cases change by over a quarter from one period to the next, or a population by over 8%, "
        "and by more than chance explains. It may be real, or a change in reporting."
    )
    return card("values", _("Every value"), reading, table(_("Every value"), header, rows), hint(jump), switch=switches)


def _row(form: Form, series: Series, time: float, jump: float | None) -> list[Any]:
    name, data = period_name(time, series.per_year), form.project.data
    key, row, when = f"{series.name} {name}", series.row_of(time), period_label(time, series.per_year)
    label = f"{quantity_label(form.project.epidemic.declaration, series.name)}, {when}"
    unit = form.project.epidemic.declaration.quantity(series.name).unit
    kind, sign = {PEOPLE: ("people", ""), SHARE: ("optional percent", "%")}.get(unit, ("optional", ""))
    field = form.text(f"datum.{key}", label, None if row is None else series.value[row], kind, sign, quiet=True)
    if row is None:
        return [when, field, "", "", "" if time >= series.end - 1e-6 else _("missing")]
    notes = [
        _("sudden jump: {change}", change=percent(jump)) if jump else "",
        _("edited by hand") if key in data.edited else "",
    ]
    if series.name == SURVEY:
        rate = survey.rate(form.project, time, series.value[row])
        notes.append(_("people in all, which is {rate} per 100,000 adults", rate=rate))
    low, high = (series.low[row], series.high[row]) if series.low else (None, None)
    interval = "" if low is None or high is None else span(low, high, percent if sign else count, 6)
    by_year = key not in data.left_out and not data.uses(series, time)
    leave_out = (
        _("year left out") if by_year else form.tick(f"data.left_out.{key}", _("Leave out"), key in data.left_out)
    )
    return [when, field, leave_out, interval, with_semicolons(filter(None, notes))]
