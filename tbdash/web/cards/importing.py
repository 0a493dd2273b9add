"""The Data tab while a table waits: how it was understood, and what to do with it."""

from collections.abc import Callable
from typing import Any

from tbdash.analysis.fitting.calibration import calibrate
from tbdash.analysis.fitting.match import match
from tbdash.figures import data as figures
from tbdash.locale import N_, _, count, listing
from tbdash.models.catalogue import MODELS, expecting, known_series, only_by_region, series_in_tables
from tbdash.models.declaration import COMMON_OUTPUTS
from tbdash.models.names import split
from tbdash.models.regions import MOST_REGIONS
from tbdash.project.costs import MANAGEMENT
from tbdash.project.data import Data
from tbdash.project.importing import differing, imported, own_study, removed, with_tables
from tbdash.project.places import OtherPlace
from tbdash.project.project import Project
from tbdash.project.regions.columns import regions_in
from tbdash.project.regions.dividing import divides
from tbdash.project.regions.pooling import POOLED_YEARS
from tbdash.runtime.errors import InputError
from tbdash.sections.blocks import joined
from tbdash.sections.regions import table as regional_table
from tbdash.tables import choices
from tbdash.tables.reading import Table
from tbdash.tables.series import period_label
from tbdash.text import sentences
from tbdash.text.data import borrowed
from tbdash.text.sentences import mid_sentence
from tbdash.web import sections
from tbdash.web.actions import questions
from tbdash.web.counterparts import how_to_get_services
from tbdash.web.current_project import free_slot, with_free_name
from tbdash.web.form import Form
from tbdash.web.server.upload import Question, Upload
from tbdash.web.widgets.components import button, card, chart, headline, hint, notice, table
from tbdash.web.widgets.nodes import Node, html

ROLES = choices.ROLES | {choices.REGION: N_("Region"), choices.IGNORE: N_("Not used")}
PLACES = {"district": N_("{count} districts"), "province": N_("{count} provinces")}
PARTS_OF_YEAR = {choices.QUARTER: N_("Quarters"), choices.MONTH: N_("Months")}
MOST_COLUMNS, MOST_HELD = 40, 4
MOST_REVISED = 0.25  # a table that contradicts the study in a larger share of its values may be another place's


def use_here(form: Form, way: str) -> Any:
    changed = with_tables(form.project, _tables(form), adding=way == "add")
    is_lost = removed(form.project, changed) or differing(form.project, changed)
    return _accept(form, changed, lost=_("The table has replaced some of the study's values.") if is_lost else "")


def divide(form: Form, _argument: str) -> Any:
    before, (project, notes) = form.project, imported(form.project, _tables(form))
    if project.data != before.data:  # a table of the whole country came with it
        project = form.in_background(calibrate, project)
    form.replace(project, _("The table has changed the study's regions.") if before.regional else "")
    form.upload, form.held = None, ()
    mapping = _("To see the regions on a map, choose the file of their boundaries: GeoJSON, or a zipped shapefile.")
    words = joined(regional_table.sentence(project), *notes, mapping * (not project.boundaries))
    return html.Div([html.P(words), questions(form.project)], className="introduction")


def start_study(form: Form, _argument: str) -> Any:
    fresh, before = _own_study(form), form.project
    same_efforts = before.epidemic.interventions == fresh.epidemic.interventions
    prices = {name: each for name, each in before.costs.unit.items() if name != MANAGEMENT}  # which is the place's own
    anew = {"confirmed": False, "starting": {}, "figures": fresh.costs.figures, "unit": prices}
    costs = before.costs.model_copy(update=anew) if same_efforts else fresh.costs
    remark = _("Your currency and unit costs were kept. Check them for this place.") if costs != fresh.costs else ""
    fresh = with_free_name(fresh.edit({"costs": costs}), [*form.stored.values(), str(form.study.title)])
    found = _accept(form, fresh, remark)
    form.slot = free_slot({*form.stored, form.slot})
    return found


def discard(form: Form, _argument: str) -> None:
    form.upload, form.held = None, ()


def hold(form: Form, _argument: str) -> Any:
    if form.upload:
        form.held = (*form.held, form.upload)[-MOST_HELD:]
        form.upload = None
    return notice(_("Now choose or paste the other table. Both will be used together."))


def preview(form: Form, upload: Upload) -> tuple[list[Any], list[Any]]:
    leave, model = button("discard", _("Discard")), form.project.epidemic.model
    if upload.question:
        return [
            headline(upload.question.words),
            hint(upload.name),
            html.Div([_answers(upload.question), leave], className="choices"),
        ], _choices_so_far(upload, model)
    if not upload.table:
        problem = f"{upload.problem} {_('Nothing was changed.')}"
        return [
            headline(_("{file} could not be read.", file=upload.name)),
            notice(problem, "error"),
            html.Div(leave, className="choices"),
        ], _choices_so_far(upload, model)

    series = upload.table.series
    names = dict.fromkeys(split(each.name)[0] for each in series)
    outputs = sorted(names, key=lambda name: name not in COMMON_OUTPUTS)
    first, last = min(series, key=lambda each: each.time[0]), max(series, key=lambda each: each.end)
    years = "–".join(
        dict.fromkeys(
            period_label(time, each.per_year) for each, time in ((first, first.time[0]), (last, last.time[-1]))
        )
    )
    words = _("{file} was read: {contents}.", file=upload.name, contents=", ".join([*_places(upload.table), years]))
    holds = _("It holds {series}.", series=listing(mid_sentence(_(known_series()[name].label)) for name in outputs))
    if divides(form.project, _tables(form)):
        pooled = _("At most the last three years are used.") * (last.end - first.time[0] > POOLED_YEARS)
        answer, cards = _dividing(form, joined(holds, pooled))
        return [headline(words), *answer], [*cards, _understood(upload.table, upload.columns, model)]
    changed, here = _attempt(lambda: with_tables(form.project, _tables(form)))
    fresh, new = _attempt(lambda: _own_study(form))
    dropped, can_add, disagrees = _replacing(form, changed) if changed else ("", False, False)
    is_other = bool(here) or (disagrees and not new)  # the main button must not overwrite another place's data
    using = [
        button("use:add", _("Add to this study's data"), primary=not is_other) if can_add else None,
        button("use", _("Replace them") if can_add else _("Use in this study"), primary=not (can_add or is_other)),
    ] * (not here)
    starting = [
        button("hold", _("Add another table to it"))
        if new
        else button("new", _("Calibrate a new study to it"), is_other)
    ]
    buttons = [*starting, *using, leave] if is_other else [*using, *starting, leave]
    obstacles = [
        _together(form),
        notice(_how_to_divide() if here and len(regions_in(_tables(form))) > 1 else ""),
        notice(dropped, "caution"),
        notice(_("Not for this study. {reason}", reason=here) if here and new else "", "caution"),
        notice(_("Not enough for a new study. {reason}", reason=new) if new else "", "caution" if here else "note"),
    ]
    charts = []
    # A browser needs minutes for hundreds of panels, and no study could use them.
    for name in outputs if len({split(each.name)[1] for each in series} - {""}) <= MOST_REGIONS else ():
        quantity, group = known_series()[name], [each for each in series if split(each.name)[0] == name]
        figure = figures.series_chart(Data(), quantity, group)
        charts.append(chart(f"data-{name}", _(quantity.label), "", figure, upload.name))
    if here and fresh:
        holds += f" {here} {_('So the table gets a study of its own, and the open one stays as it is.')}"
        holds = f"{holds} {_on_the_new_study(fresh)}".strip()
    return [headline(words), hint(holds), html.Div(buttons, className="choices"), *obstacles], [
        _understood(upload.table, upload.columns, model),
        *charts,
    ]


def _dividing(form: Form, holds: str) -> tuple[list[Any], list[Any]]:
    """Offer first to divide the open study. The papers' regional model, as a study of its own, comes second."""
    fresh, _reason = _attempt(lambda: _own_study(form))
    second = button("new", _("Calibrate a new study to it")) if fresh else None
    hold, leave = button("hold", _("Add another table to it")), button("discard", _("Discard"))
    other = _("A new study has the papers' model, which is fitted to each region but plans no services.") * bool(fresh)
    try:
        project, notes = imported(form.project, _tables(form))
    except InputError as error:
        advice = joined(_how_to_divide(), _("If the country is right, correct the table."))
        reason = joined(error.reason, advice) if isinstance(error, OtherPlace) else str(error)
        refusal = notice(_("This table cannot divide this study. {reason}", reason=reason), "caution")
        buttons = html.Div([second, hold, leave], className="choices")
        return [hint(joined(holds, other)), refusal, buttons, _together(form)], []
    words = _("Use it for this study's regions") if form.project.regional else _("Divide this study by region")
    buttons = html.Div([button("divide", words, primary=True), hold, second, leave], className="choices")
    cautions = notice(joined(*notes, regional_table.far_coverage(project)), "caution")
    answer = [hint(joined(holds, regional_table.sentence(project), other)), buttons, _together(form), cautions]
    return answer, sections.cards(form, project, [regional_table.rates])


def _together(form: Form) -> Node | None:
    return notice(_("Together with: {files}.", files=listing(each.name for each in form.held)) if form.held else "")


def _how_to_divide() -> str:
    return _("To plan services by region, open the table's country, press “Programme”, and add the table again.")


def _on_the_new_study(project: Project) -> str:
    if lent := borrowed(project):
        return f"{lent} {_('You can then type your own on this tab, such as the outcomes of treatment.')}"
    return how_to_get_services(project)


def _places(found: Table) -> list[str]:
    """Count the table's regions, under the word that its header uses for them."""
    regions = len({split(each.name)[1] for each in found.series} - {""})
    headers = " ".join(header for header, role in found.columns.items() if role == choices.REGION).lower()
    words = next((words for word, words in PLACES.items() if word in headers), N_("{count} regions"))
    return [_(words, count=regions)] if regions > 1 else []


def _replacing(form: Form, changed: Project) -> tuple[str, bool, bool]:
    """Say what the study would lose to the table; whether adding would keep some; and whether most values disagree."""
    project, tables = form.project, _tables(form)
    words, others = removed(project, changed), differing(project, changed)
    can_add = bool(words) and _attempt(lambda: with_tables(project, tables, adding=True))[0] is not None
    message = _("Values of this study that the table would overwrite with others: {count}.", count=count(others, 9))
    given = sum(len(each.time) for _name, found in tables for each in found.series)
    return joined(message * bool(others), words), can_add, others > given * MOST_REVISED


def _understood(found: Table, chosen: dict[str, str], model: str) -> Node:
    # A wrong choice can hide its own column from the reader.
    menus = _menus(
        found.columns | {header: role for header, role in chosen.items() if header not in found.columns}, model
    )
    values = _("Values read: {count}.", count=count(sum(len(each.time) for each in found.series), 9))
    notes = html.Ul([html.Li(note) for note in [values, *found.notes]])
    return card("understood", _("How it was read"), _("Correct what is wrong."), menus, notes)


def _choices_so_far(upload: Upload, model: str) -> list[Node]:
    """The question has the menu for its own column."""
    asked = upload.question.header if upload.question else None
    menus = _menus({header: role for header, role in upload.columns.items() if header != asked}, model)
    return [card("understood", _("How it was read"), _("Correct what is wrong."), menus)] if menus else []


def _menus(columns: dict[str, str], model: str) -> Node | None:
    # Those in use first: a file can have hundreds of others.
    shown = sorted(columns.items(), key=lambda item: item[1] == choices.IGNORE)[:MOST_COLUMNS]
    by_region = only_by_region() if MODELS[model].services and choices.REGION in columns.values() else {}
    with expecting([*series_in_tables(model), *by_region, *(split(role)[0] for _header, role in shown)]):
        roles = {name: _(words) for name, words in (choices.series_labels() | ROLES).items()}
    names = {choices.POPULATION_UNIT: _("Unit of the population"), choices.TABLE_YEAR: _("Year of the table")}
    rows = [
        [names.get(header, header), _menu("column", header, names.get(header, header), role, _options(roles, role))]
        for header, role in shown
    ]
    return table(_("How it was read"), [_("In the file"), _("Read as")], rows) if rows else None


def _options(roles: dict[str, str], role: str) -> dict[str, str]:
    """Some answers have no standing entry in the menu: a unit, a year, quarters or months, and one region's series."""
    name, region = split(role)
    if role in choices.UNITS:
        return {unit: _(words) for unit, words in choices.UNITS.items()}
    if role.isdecimal():
        return choices.recent_years() | {role: role}
    if role in PARTS_OF_YEAR:
        return {part: _(words) for part, words in PARTS_OF_YEAR.items()} | roles
    return {role: f"{roles.get(name, name)} · {region}"} | roles if region else roles


def _answers(question: Question) -> Node:
    return _menu(question.option, question.header, question.words, "", {"": _("Choose…")} | question.answers)


def _menu(option: str, header: str, label: str, value: str, options: dict[str, str]) -> Node:
    """Our script sends the file again with this choice."""
    entries = [html.Option(words, value=key) for key, words in options.items()]
    menu = html.Select(entries, id={"choice": option, "header": header}, value=value, disable_n_clicks=True)
    return html.Label([html.Span(label, className="unseen"), menu])


def _tables(form: Form) -> list[tuple[str, Table]]:
    if not (form.upload and form.upload.table):
        raise InputError(_("Choose a file first."))
    return [(each.name, each.table) for each in (*form.held, form.upload) if each.table]


def _own_study(form: Form) -> Project:
    """From a study whose model has inputs, a table of one place gets that model, and borrows what it lacks."""
    project, tables = form.project, _tables(form)
    regions = {split(each.name)[1] for _name, found in tables for each in found.series} - {""}
    lends = project.recipe and project.epidemic.declaration.inputs and len(regions) < 2
    return own_study(tables, project if lends else None)


def _attempt(make: Callable[[], Project]) -> tuple[Project | None, str]:
    """Return the project, or else what stands in its way."""
    try:
        return make(), ""
    except OtherPlace as error:
        return None, error.reason
    except InputError as error:
        return None, str(error)


def _accept(form: Form, project: Project, remark: str = "", lost: str = "") -> Node:
    form.replace(form.in_background(calibrate, project) if project.recipe else project, lost)
    form.upload, form.held = None, ()
    fitted = form.project.fitted
    words = (
        sentences.match(form.project, match(form.project)) if fitted and fitted.converged else _("The data are in use.")
    )
    return html.Div([html.P(f"{words} {remark}".strip()), questions(form.project)], className="introduction")
