"""The ranges and the tables that any plan in services has."""

from collections.abc import Callable
from functools import cache
from typing import Any

from tbdash.analysis.budget.costing import ServiceAppraisal
from tbdash.analysis.budget.service_robustness import ServiceRobustness, robustness_arguments, service_robustness_of
from tbdash.analysis.plans.coverage import ServicePlan
from tbdash.analysis.uncertainty.bands import Bands, scenario_bands
from tbdash.analysis.uncertainty.ensemble import failures
from tbdash.figures import services as charts
from tbdash.figures import theme
from tbdash.locale import _
from tbdash.models.names import lever_label
from tbdash.project.project import Project
from tbdash.runtime.errors import TbdashError
from tbdash.text import services
from tbdash.text.today import target_rows
from tbdash.web.cards import notes, uncertainty
from tbdash.web.form import Form
from tbdash.web.widgets.components import card, hint, table
from tbdash.web.widgets.nodes import Node, html


def ranges_of(form: Form, project: Project) -> ServiceRobustness | None:
    """Return the ranges of that project's scenario, once they are ready."""
    try:
        found = form.at_rest(service_robustness_of, *robustness_arguments(project))
    except TbdashError as error:
        form.remark(str(error))
        return None
    if found:
        form.remark(failures(found.failed, project.uncertainty.draws))
        form.remark("" if found.with_fits else services.how_sure(found))
    return found


def bands_of(form: Form, project: Project, plan: ServicePlan) -> Callable[[], Bands | None]:
    """Return a function that gives the bands of that project's scenario. Only some charts need them."""
    return cache(lambda: uncertainty.bands_of(form, plan, scenario_bands, project)[1]())


def spending_chart(form: Form, title: str, plan: ServicePlan, found: ServiceAppraisal, switch: Any = None) -> Node:
    """Plotly's own legend would take most of the chart's room, so it shows only in a saved picture."""
    figure, model = charts.spending_by_year(form.project, plan, found), form.project.epidemic.declaration
    figure["layout"] |= {"showlegend": False, "legend": {"traceorder": "reversed"}, "meta": {"legend": True}}
    key = [
        html.Span([html.Span("■ ", style={"color": theme.lever_colour(model, name)}), lever_label(model, name)])
        for name, each in found.spending.items()
        if each.any()
    ]
    reading = _("The dashed line is the whole cost at today's coverage.")
    return notes.model_chart(form, "spending", title, reading, figure, switch, html.Div(key, className="key"))


def services_card(form: Form, plan: ServicePlan, found: ServiceAppraisal, ranges: ServiceRobustness | None) -> Node:
    title, rows = _("Whom does it reach, and at what cost?"), services.service_rows(form.project, plan, found)
    ends = hint(services.cost_ranges(form.project, found, ranges)) if ranges else None
    return card("services", title, _("In an average year of the plan."), table(title, *rows, words=2), ends)


def groups_card(form: Form, found: ServiceAppraisal, ranges: ServiceRobustness | None) -> Node:
    title = _("Who gains or loses?")
    return card(
        "affected",
        title,
        services.group_reading(ranges),
        table(title, *services.group_rows(form.project, found, ranges)),
    )


def targets_card(form: Form, plan: ServicePlan, found: ServiceAppraisal) -> Node:
    title = _("People in each year")
    return card("targets", title, "", table(title, *target_rows(form.project, plan.years, found.account.names)))


def spending_card(form: Form, plan: ServicePlan, found: ServiceAppraisal) -> Node:
    title, (unit, rows) = _("Cost by service and year"), services.spending_rows(form.project, plan, found)
    return card("cost-by-year", title, unit, table(title, *rows))
