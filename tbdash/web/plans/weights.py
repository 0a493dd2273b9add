"""The Optimal control tab, when the burden is weighed against effort."""

from typing import Any

from tbdash.figures import theme
from tbdash.locale import _
from tbdash.models.names import in_region
from tbdash.project.settings import CONTROL_METHODS
from tbdash.runtime.errors import InputError
from tbdash.web import sections
from tbdash.web.cards import controls as common_controls
from tbdash.web.cards import costs
from tbdash.web.form import Form
from tbdash.web.plans import best_plan
from tbdash.web.widgets.components import button, group, headline, hint
from tbdash.web.widgets.nodes import Node, html


def controls(form: Form) -> list[Any]:
    region, regions = common_controls.region_of_levers(form)
    weights = [_weight(form, lever, region) for lever in form.project.epidemic.declaration.levers]
    reading = _(
        "How much burden (chosen above) a year of full effort is worth. These are assumptions. Leave a box empty to "
        "leave its lever out."
    )
    return [
        best_plan.form_of_problem(form, "weights"),
        best_plan.burden(form),
        regions,
        group(_("Weight of each lever"), hint(reading), *weights),
        common_controls.years(form, "control"),
        button("keep-best", _("Make this plan a scenario")),
        common_controls.presets(form, "control"),
        form.fold("advanced", _("Advanced"), lambda: _advanced(form)),
        button("reset:control", _("Reset this tab")),
    ]


def _weight(form: Form, lever: str, region: str) -> Node:
    epidemic, weights, name = form.project.epidemic, form.project.control.weights, in_region(lever, region)
    unset = _("same") if region and lever in weights else _("off")
    box = form.text(f"control.weights.{name}", epidemic.label(lever), weights.get(name), "optional", placeholder=unset)
    colour = {"--lever": theme.intervention_colour(epidemic, lever)}
    return html.Div(box, className="lever", title=_(epidemic.declaration.levers[lever].meaning), style=colour)


def _advanced(form: Form) -> list[Node]:
    settings, methods = form.project.control, {name: _(words) for name, words in CONTROL_METHODS.items()}
    return [
        form.text("control.burden_weight", _("Weight of the burden (w)"), settings.burden_weight),
        form.choice("control.method", _("Method"), settings.method, methods),
        common_controls.ceilings(form, settings.start, settings.until),
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    try:
        form.project.epidemic.require_offered("control")
    except InputError as error:
        return [headline(str(error))], []
    return sections.results(form, best_plan.outcome(form), {}, costed=False)


def panels(form: Form) -> list[Any]:
    return [
        costs.prices(form),
        form.method(
            _(
                "The objective is J = ∫ (w × burden + Σ B u²) dt, where u is a lever's effort from 0 to 1 and B its "
                "weight. Because of the square, each added step of effort counts for more than the one before. The "
                "weights are assumptions, not costs."
            ),
            _(
                "It is minimised in two independent ways: by sweeping Pontryagin's conditions forwards and backwards, "
                "and by giving the whole discretised problem to the optimiser IPOPT. Both find a local optimum."
            ),
        ),
    ]
