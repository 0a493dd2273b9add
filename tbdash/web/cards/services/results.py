"""The ranges and the tables that any plan in services has."""

from collections.abc import Callable
from functools import cache

from tbdash.analysis.budget.costing import ServiceAppraisal
from tbdash.analysis.budget.service_robustness import ServiceRobustness, robustness_arguments, service_robustness_of
from tbdash.analysis.plans.coverage import ServicePlan
from tbdash.analysis.uncertainty.bands import Bands, scenario_bands
from tbdash.analysis.uncertainty.ensemble import failures
from tbdash.figures.text import services
from tbdash.locale import _
from tbdash.project.project import Project
from tbdash.service.errors import TbdashError
from tbdash.web.cards import uncertainty
from tbdash.web.form import Form
from tbdash.web.widgets.components import card, hint, table
from tbdash.web.widgets.nodes import Node


def ranges_of(form: Form, project: Project) -> ServiceRobustness | None:
    """Return the ranges of that project's scenario, once they are ready."""
    try:
        found = form.later(service_robustness_of, *robustness_arguments(project))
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


def spending_card(form: Form, plan: ServicePlan, found: ServiceAppraisal) -> Node:
    title, (unit, rows) = _("Cost by service and year"), services.spending_rows(form.project, plan, found)
    return card("cost-by-year", title, unit, table(title, *rows))
