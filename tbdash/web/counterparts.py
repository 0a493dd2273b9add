"""The links between the studies of one place in each model."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from tbdash.locale import _
from tbdash.models.declaration import Model
from tbdash.project.studies import counterparts
from tbdash.web.form import Form
from tbdash.web.widgets.nodes import Node, html


def title(model: Model) -> str:
    return _(model.short_title or model.title)


def switch(form: Form, link: Callable[..., Node]) -> Node | None:
    links = [link(title(model), study=name) for name, model in counterparts(form.project.study).items()]
    described = {"aria-label": _("Model")}
    return html.Nav(links, className="models", **described) if links else None


def where_to_plan(form: Form) -> list[Any]:
    """Return a link to the same tab in each model of this place that has levers."""
    return [
        html.A(
            _("Make plans for this place with the model “{model}”.", model=title(model)),
            href="?" + urlencode({"study": name, "tab": form.tab}),
            disable_n_clicks=True,
        )
        for name, model in counterparts(form.project.study).items()
        if model.levers
    ]
