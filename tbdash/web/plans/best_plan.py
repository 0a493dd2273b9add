"""What the Optimal control tab has for every kind of plan."""

from typing import Any

from tbdash.analysis.planning import planner_of
from tbdash.analysis.plans.outcome import Outcome
from tbdash.locale import _
from tbdash.sections.frontier import least_budget
from tbdash.text import sentences
from tbdash.text.money import money
from tbdash.web.cards import comparison
from tbdash.web.cards import controls as common_controls
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, hint, notice
from tbdash.web.widgets.nodes import Node


def keep_plan(form: Form, _argument: str) -> Any:
    best, name = planner_of(form.project).best(form.project, form), _("Best plan")
    if best.budget is not None:
        name = _("Best plan for {budget} a year", budget=money(form.project, best.budget.mean()))
    return comparison.adopt(form, best.plan, name)


def find_budget(form: Form, _argument: str) -> Any:
    project, planner = form.project, planner_of(form.project)
    if (found := planner.least_budget(project, form)).reached:
        form.project = planner.with_budget(project, found.point.budget)
    return notice(least_budget(project, found), "note" if found.reached else "caution")


def outcome(form: Form) -> Outcome:
    """Find the best plan, and note its cut in the burden for the field of the target."""
    project, best = form.project, planner_of(form.project).best(form.project, form)
    burden = project.costs.burden(project.control.minimise, project.epidemic.declaration)
    form.meanings["control.reduce"] = sentences.burden_cut(project, best.plan.share_averted(burden))
    return best


def target(form: Form) -> list[Node]:
    return [
        form.text("control.reduce", _("Cut to reach over these years"), form.project.control.reduce, "percent", "%"),
        button("budget", _("Find the smallest budget")),
        hint(form.meanings.get("control.reduce", "")),
    ]


def form_of_problem(form: Form, chosen: str) -> Node | None:
    """Offer the choice between a budget and weights, if the model has both."""
    forms = {"budget": _("Within a budget"), "weights": _("With weights, as in the papers")}
    has_both = {"budget", "control"} <= {*form.project.epidemic.declaration.analyses}
    return form.choice("control.form", _("Find the best plan"), chosen, forms) if has_both else None


def burden(form: Form, options: dict[str, str] | None = None) -> Node:
    chosen = form.project.control.minimise
    options = options or common_controls.burdens(form.project.epidemic.declaration, chosen, "dalys")
    return form.select("control.minimise", _("Keep as low as possible"), chosen, options)
