"""How a plan in services stands beside WHO's recommendations, in words."""

import numpy as np

from tbdash.analysis.budget.service_plan import BestServicePlan, stopped_services
from tbdash.analysis.plans.coverage import ServicePlan
from tbdash.locale import _, count, percent
from tbdash.models.formula import evaluate
from tbdash.project.coverage import standard_services
from tbdash.project.project import Project
from tbdash.text.services import labels

FEW = 1e-4  # a smaller rise in coverage is none


def departures(project: Project, plan: ServicePlan) -> str:
    """Say where the plan stops a standard service, or gives one to people for whom WHO does not advise it."""
    model, standard = project.epidemic.declaration, standard_services(project.epidemic, plan.years[0])
    said = []
    if stopped := [name for name in stopped_services(model, plan) if name in standard]:
        message = _("This plan departs from WHO's recommendations: in at least one year, it stops {services}.")
        said.append(message.format(services=labels(model, stopped)))
    middles = np.array(plan.years) + 0.5
    names = {name: np.interp(middles, plan.time, each) for name, each in plan.scenario.items()}
    for name, service in model.services.items():
        if not (rule := service.threshold):
            continue
        values = evaluate(rule.formula, project.epidemic.local_values("") | names | plan.coverage)
        for row in np.flatnonzero((values < rule.least) & (plan.coverage[name] > plan.today[name] + FEW))[:1]:
            said.append(_(rule.warning, least=percent(rule.least), year=plan.years[row]))
    return " ".join(said)


def matters(project: Project, plan: BestServicePlan) -> bool:
    """Whether the standard of care makes a difference: it holds a service up, or one is lower without it."""
    for name in standard_services(project.epidemic, plan.years[0]):
        level = plan.coverage[name]
        held = level <= plan.floors[name] + 1e-9 if project.control.standard else level < plan.today[name] - 1e-9
        if name not in project.control.floor and held.any():
            return True
    return False


def meaning(project: Project) -> str:
    if project.control.standard:
        return _(
            "The plan keeps the standard of care. With today's money it lowers no service that WHO recommends, and "
            "with less it stops none while there is money for it."
        )
    return _("The standard of care is lifted, so the plan may lower or stop services that WHO recommends.")


def price(gain: dict[str, float] | None) -> str:
    """`gain` is what the best plan without the standard averts beyond the one with it."""
    if gain is None:
        return ""
    if round(gain["deaths"]) <= 0:
        return _("Lifting the standard averts no more deaths in these years.")
    message = _("Lifting the standard averts {deaths} more deaths in the model, and {dalys} more DALYs.")
    return message.format(deaths=count(gain["deaths"]), dalys=count(gain["dalys"]))
