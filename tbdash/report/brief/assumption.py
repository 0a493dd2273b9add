"""The assumption that a brief's answer depends on most."""

import contextlib

import numpy as np

from tbdash.analysis.budget.plan import BudgetPlan
from tbdash.analysis.budget.priorities import priorities
from tbdash.analysis.budget.robustness import switching_cost
from tbdash.analysis.budget.service_plan import BestServicePlan, cut_services
from tbdash.analysis.plans.control import Control
from tbdash.analysis.uncertainty.drivers import FUTURE, STEP, drivers
from tbdash.locale import _, percent
from tbdash.models.batch import Batch
from tbdash.models.names import declared, lever_label, region_label, split
from tbdash.project.project import Project
from tbdash.report.blocks import shortened
from tbdash.report.lead import Lead, ServiceLead
from tbdash.runtime.errors import TbdashError
from tbdash.text import sentences, uncertainty
from tbdash.text.budget import added_budget, money
from tbdash.text.budget.priorities import close_choice


def main_assumptions(project: Project, lead: Lead) -> list[str]:
    """The first of these that can be computed. A weighted plan also rests on its weights."""
    if isinstance(lead, ServiceLead) and lead.missing:
        return [_("What a budget can pay for depends on the unit costs, which an annex lists with their basis.")]
    found = []
    if isinstance(lead.plan, Control):
        found.append(_("The weights that balance effort against illness and death. They are choices, not costs."))
    for compute in (_close_choice, _price, _largest_driver, _strongest_value):
        with contextlib.suppress(TbdashError):
            if words := compute(project, lead):
                return [*found, words]
    return found or [_("No single value of the model moves this result.")]


def _close_choice(project: Project, lead: Lead) -> str:
    """The priorities rank by DALYs, so they say nothing of a plan with another aim."""
    if not isinstance(lead.plan, BestServicePlan) or project.control.minimise != "dalys":
        return ""
    return close_choice(project, priorities(project), cut_services(project, lead.plan.table))


def _price(project: Project, lead: Lead) -> str:
    """The unit cost at which a budget would go elsewhere."""
    if not isinstance(lead.plan, BudgetPlan):
        return ""
    model, found = project.epidemic.declaration, switching_cost(project)
    if found.cost is None or found.successor is None:
        return ""
    price = _(
        "The unit cost of {lever}, set at {cost} a person.",
        lever=sentences.mid_sentence(lever_label(model, found.lever)),
        cost=money.money(project, project.costs.of(model, found.lever), 4),
    )
    return f"{price} {added_budget.turning_price(project, found)}"


def _largest_driver(project: Project, lead: Lead) -> str:
    """Across the plausible fits, as under Sensitivity."""
    if not lead.bands_or_reason[0]:
        return ""
    found = drivers(lead.project, "deaths averted" if lead.plan.effort else "deaths")
    name, share = next(iter(found.share.items()), ("", 0))
    if share < uncertainty.NEGLIGIBLE:
        return ""
    if name.startswith(FUTURE):
        message = _("The future trend in {value} explains {share} of the uncertainty in {result}.")
    else:
        message = _("The model's value for “{value}” explains {share} of the uncertainty in {result}.")
    words = message.format(value=_label(project, name), share=percent(share), result=_result(lead))
    if _adds_deaths(lead):
        way = {1: _("If it is higher, the harm is smaller."), -1: _("If it is higher, the harm is larger.")}
    elif lead.plan.effort:
        way = {1: _("If it is higher, the plan averts more."), -1: _("If it is higher, the plan averts fewer.")}
    else:
        way = {1: _("If it is higher, more people die."), -1: _("If it is higher, fewer people die.")}
    return f"{words} {way.get(found.direction[name], '')}".strip()


def _strongest_value(project: Project, lead: Lead) -> str:
    """Where there are no plausible fits, each parameter is lowered in turn. The last run lowers none."""
    epidemic, time = project.epidemic, lead.plan.time
    names = list(epidemic.parameters)
    lowered = 1 - STEP * np.eye(len(names), len(names) + 1)
    values = {name: epidemic.values[name] * factors for name, factors in zip(names, lowered, strict=True)}
    batch = Batch.of(epidemic, values, {}).at(int(time[0]))
    deaths = batch.run(time).totals("deaths")
    if lead.plan.effort:
        deaths = deaths - batch.run(time, lead.plan.steering(epidemic.equations.efforts, time)).totals("deaths")
    if not abs(deaths[-1]) >= 0.5:
        return ""
    changes = np.nan_to_num(deaths[:-1] / deaths[-1] - 1)
    strongest = int(np.abs(changes).argmax())
    return _(
        "If the model's value for “{value}” were {step} lower, {result} would change by {change}. No other "
        "parameter has as much effect.",
        value=_label(project, names[strongest]),
        step=percent(STEP),
        result=_result(lead),
        change=uncertainty.signed(float(changes[strongest])),
    )


def _label(project: Project, name: str) -> str:
    """In words alone, without the symbol."""
    model, (value, region) = project.epidemic.declaration, split(name.removeprefix(FUTURE))
    label = _(model.trends[value].label if name.startswith(FUTURE) else declared(model, value).label)
    return " · ".join(filter(None, [sentences.mid_sentence(label), shortened(region_label(region))]))


def _adds_deaths(lead: Lead) -> bool:
    return round(lead.plan.averted["deaths"]) < 0


def _result(lead: Lead) -> str:
    if _adds_deaths(lead):
        return _("the number of deaths added")
    return _("the number of deaths averted") if lead.plan.effort else _("the number of deaths")
