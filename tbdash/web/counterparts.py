"""The studies of one place in each model that can be calibrated to it, and the links between them."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from tbdash.locale import _
from tbdash.models.catalogue import MODELS
from tbdash.models.declaration import Model
from tbdash.project.recipes import RECIPES
from tbdash.project.studies import recipe_named
from tbdash.web.form import Form
from tbdash.web.widgets.nodes import Node, html


def counterparts(name: str) -> dict[str, Model]:
    """By their names, with this study among them. Most studies have none."""
    models = {RECIPES[each.recipe]: each for each in MODELS.values() if each.recipe in RECIPES}
    if own := recipe_named(name):
        return {each.prefix + name[len(own.prefix) :]: models[each] for each in RECIPES.values()}
    shipped = {each.study: models[each] for each in RECIPES.values()}
    return shipped if name in shipped else {}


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
