"""The form in which one of the user's own services is edited."""

from collections.abc import Mapping
from typing import Any

from tbdash.locale import _, count
from tbdash.models.own_services import Group, People, Step
from tbdash.sections.services import own
from tbdash.web.form import Form
from tbdash.web.service_edits import A_NUMBER, OWN, people_reached
from tbdash.web.widgets.components import button, hint, link
from tbdash.web.widgets.nodes import Node, html


def editor(form: Form, key: str) -> Node:
    project, path = form.project, f"{OWN}{key}."
    service, terms = project.epidemic.own_services[key], project.epidemic.declaration.own
    step = terms.steps[service.step]
    what = [
        html.Div(form.text(path + "name", _("Name"), service.name, "name"), className="whole"),
        form.select(path + "step", _("What it does"), service.step, _options(terms.steps)),
        hint(_(step.effect)),
    ]
    coverage = [
        form.text(path + "today", _("Coverage today") + " (%)", service.today, "percent"),
        form.text(path + "most", _("Most coverage") + " (%)", service.most, "percent"),
    ]
    parts = [what, _effect(form, key) if step.definition else [], [*_cost(form, key), *coverage]]
    template = own.template_of(project, key)
    onward = link(_("Try it in a scenario"), "scenarios")
    return html.Div(
        [
            html.P(own.worth(project, key), className="worth", role="status"),
            html.Div([html.Div(each, className="group") for each in parts if each], className="parts"),
            html.P(own.source(template), className="source") if template and step.definition else None,
            html.Div([onward, button(f"own-delete:{key}", _("Delete this service"))], className="choices"),
        ],
        id="own-editor",
    )


def _effect(form: Form, key: str) -> list[Any]:
    service, path = form.project.epidemic.own_services[key], f"{OWN}{key}."
    groups = _options(form.project.epidemic.declaration.own.groups)
    fields = [
        form.select(path + "group", _("On whom it acts"), service.group, groups),
        form.text(path + "effect", _("Effect at full coverage"), service.effect),
        form.text(path + "effect_low", _("Lower end of its 95% range"), service.effect_low, "optional"),
        form.text(path + "effect_high", _("Upper end of its 95% range"), service.effect_high, "optional"),
    ]
    if any(f":{path}effect" in each for each in form.refused):  # a refused text is tried again with the next change
        return [*fields, hint(_("What you typed is kept. It takes effect once the effect and its range agree."))]
    return [*fields, hint(_("Without a range, the effect is taken as certain."))]


def _cost(form: Form, key: str) -> list[Any]:
    project, path = form.project, f"{OWN}{key}."
    service, currency = project.epidemic.own_services[key], project.costs.shown_currency
    kinds = _options(project.epidemic.declaration.own.people) | {A_NUMBER: _("A number that I give")}
    if isinstance(service.people, str):
        people, year = count(people_reached(project, key)), project.scenario.start
        kind, size = service.people, hint(_("That is about {people} in {year}.", people=people, year=year))
    else:
        label = _("People or units a year") if project.services[key].cost_only else _("People a year")
        kind, size = A_NUMBER, form.text(path + "people", label, service.people, "people")
    return [
        form.select(path + "people", _("Whom it reaches at full coverage"), kind, kinds),
        size,
        form.text(path + "price", _("Price for each ({currency})", currency=currency), service.price, "money"),
    ]


def _options(known: Mapping[str, Step | Group | People]) -> dict[str, str]:
    return {name: _(each.label) for name, each in known.items()}
