"""The Data tab's fold on the user's own services: adding, listing and deleting them, and switching others off."""

from typing import Any

from tbdash.analysis.services.templates import with_template
from tbdash.locale import _, with_semicolons
from tbdash.models.own_services import FINDING, MOST_OWN, OwnService
from tbdash.project.project import Project
from tbdash.project.service_changes import with_services, without_service
from tbdash.project.service_table import example_row, header_row, services_from_text
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import require_known
from tbdash.sections.blocks import joined
from tbdash.sections.services import own
from tbdash.sections.services.changes import labels
from tbdash.web.cards.service_editor import editor
from tbdash.web.current_project import free_name
from tbdash.web.form import VIEW, Form
from tbdash.web.service_edits import ON, settings_lost
from tbdash.web.widgets.components import button, card, hint
from tbdash.web.widgets.nodes import Node, html

OPEN, ROWS = f"{VIEW}own.open", f"{VIEW}own.rows"


def fold(form: Form) -> Node | None:
    epidemic = form.project.epidemic
    return form.fold(
        "own",
        _("How do I add a service of my own, or switch one off?"),
        lambda: [_listed(form), *_ways_to_add(form), _switches(form)],
        opened=bool(epidemic.own_services or epidemic.switched_off),
        when=epidemic.declaration.own.steps,
    )


def add_template(form: Form, _argument: str) -> None:
    form.project.epidemic.require_services()
    templates = _templates(form)
    name = form.viewing("own.template", templates)
    _add(form, with_template(form.project, name, _free_name(form, templates[name])))


def add_blank(form: Form, _argument: str) -> None:
    blank = OwnService(name=_free_name(form, _("New service")), step=FINDING, people="patients", price=0)
    _add(form, with_services(form.project, [blank]))


def add_rows(form: Form, _argument: str) -> None:
    text = form.view.get(ROWS, "")
    try:
        if not text.strip():
            raise InputError(_("Paste the rows into this box first, with their headers."))
        _add(form, services_from_text(form.project, text))
        form.view[ROWS] = ""
    except InputError as error:
        form.refused[f"lines:{ROWS}"] = (text, str(error))


def open_one(form: Form, key: str) -> None:
    """Without a key, it closes the one that is open."""
    form.view[OPEN] = key


def delete(form: Form, key: str) -> None:
    project = form.project
    require_known(key, project.epidemic.own_services, _("Service"))
    words = joined(_("“{name}” was deleted.", name=project.epidemic.label(key)), settings_lost(project, key))
    form.replace(without_service(project, key), words)
    form.view |= {OPEN: "", f"{VIEW}fold.data.own": "open"}


def _add(form: Form, project: Project) -> None:
    added = [key for key in project.epidemic.own_services if key not in form.project.services]
    form.replace(project, _("You have added {services}.", services=labels(project, added)))
    form.view[OPEN] = added[0]


def _free_name(form: Form, name: str) -> str:
    return free_name(name, [each.name for each in form.project.epidemic.own_services.values()])


def _templates(form: Form) -> dict[str, str]:
    return {name: _(each.label) for name, each in form.project.epidemic.declaration.own.templates.items()}


def _listed(form: Form) -> Node | None:
    """The editor takes a row of its own, so this is no plain table. A phone shows only the first and last columns."""
    if not form.project.epidemic.own_services:
        return None
    block, rows = own.overview(form.project).without_minor, []
    for key, (name, *cells) in zip(block.keys, block.texts, strict=True):
        is_open = form.view.get(OPEN) == key
        toggle = button("own-open:" + key * (not is_open), _("Close") if is_open else _("Edit"))
        toggle["props"] |= {"aria-label": f"{toggle.children}: {name}", "aria-expanded": str(is_open).lower()}
        row = [html.Th(name, scope="row"), *map(html.Td, cells), html.Td(toggle)]
        rows.append(html.Tr(row, className="open" * is_open, key=key))
        if is_open:
            rows.append(html.Tr(html.Td(editor(form, key), colSpan=len(row)), className="editing", key="editor"))
    titles = [*block.header, html.Span(_("Edit"), className="unseen")]
    head = html.Thead(html.Tr([html.Th(each, scope="col") for each in titles]))
    return card("own", block.title, block.reading, html.Table([head, html.Tbody(rows)], className="words-2"))


def _ways_to_add(form: Form) -> list[Any]:
    terms, templates = form.project.epidemic.declaration.own, _templates(form)
    if len(form.project.epidemic.own_services) >= MOST_OWN:
        return [html.P(_("A project can have {most} services of its own. Delete one first.", most=MOST_OWN))]
    chosen = form.viewing("own.template", templates)
    template = terms.templates[chosen]
    start = [
        form.select(f"{VIEW}own.template", _("Template"), chosen, templates, quiet=True),
        html.P(own.source(template), className="source"),
        html.Div(
            [button("own-template", _("Add this service"), True), button("own-blank", _("Start from a blank form"))],
            className="choices",
        ),
    ]
    words = _(
        "The step is one of these: {steps}. The people are a number a year, or one of these: {people}.",
        steps=with_semicolons(terms.steps),
        people=with_semicolons(terms.people),
    )
    example = f"{header_row()}\n{example_row()}"
    paste = [
        form.lines(ROWS, _("Rows of services"), form.view.get(ROWS, ""), example),
        hint(words),
        html.Div(button("own-rows", _("Add these rows")), className="choices"),
    ]
    headers = _("Copy them with these headers: {headers}.", headers=header_row().replace("\t", ", "))
    return [
        card("own-add", _("Add a service"), _("A template is a starting point. You can change every figure."), *start),
        card("own-rows", _("Or paste rows from Excel"), headers, *paste),
    ]


def _switches(form: Form) -> Node:
    epidemic = form.project.epidemic
    ticks = [
        form.tick(ON + name, epidemic.label(name), name not in epidemic.switched_off)
        for name, each in epidemic.bought.items()
        if not each.essential and name not in epidemic.own_services
    ]
    reading = _("Untick a service to switch it off. It then stays at today's coverage in every plan.")
    return card(
        "switches", _("Built-in services that plans may change"), reading, html.Div(ticks, className="settings")
    )
