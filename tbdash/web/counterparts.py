"""The links between the studies of one place in each model."""

from collections.abc import Callable
from urllib.parse import urlencode

from tbdash.locale import _
from tbdash.models.declaration import Model
from tbdash.project.project import Project
from tbdash.project.studies import OWN, counterparts
from tbdash.web.form import Form
from tbdash.web.widgets.nodes import Node, html


def title(model: Model) -> str:
    return _(model.short_title or model.title)


def switch(form: Form, link: Callable[..., Node]) -> Node | None:
    links = [link(title(model), study=name) for name, model in counterparts(form.project.study).items()]
    described = {"aria-label": _("Model")}
    return html.Nav(links, className="models", **described) if links else None


def with_services(project: Project) -> str:
    """The study of the same place in which money is planned, if that is another one."""
    found = (name for name, model in counterparts(project.study).items() if model.services)
    return "" if project.services else next(found, "")


def left_behind(form: Form) -> str:
    """Each model has its own study, so a table or a setting that was given to the other one has no effect here."""
    message = _("Your work in the model “{model}” is kept there, and is not used here.")
    others = (model for name, model in counterparts(form.project.study).items() if name in {*form.stored} - {form.slot})
    return next((message.format(model=title(model)) for model in others), "")


def how_to_get_services(own: Project) -> str:
    """A study of the user's own table has no counterpart to link to."""
    if own.epidemic.regions or own.services:
        return ""
    return _("To plan money, use the programme model: open your country, press “Programme”, and add your table again.")


def where_to_plan(form: Form) -> Node | None:
    """Point from a model with levers to the same place's model with services."""
    if form.project.study == OWN and (message := how_to_get_services(form.project)):
        return html.P(message, className="notice")
    for name, model in counterparts(form.project.study).items():
        if name != form.project.study:
            address = "?" + urlencode({"study": name, "tab": form.tab})
            link = html.A(
                _("To plan money, use the model “{model}”.", model=title(model)), href=address, disable_n_clicks=True
            )
            return html.P([link, " ", _("It has real services and prices.")], className="notice")
    return None
