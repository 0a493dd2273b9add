"""A plan in services, in words and tables: the same on a tab, in a brief and in the terminal."""

import numpy as np

from tbdash.analysis.budget.costing import ServiceAppraisal
from tbdash.analysis.budget.service_plan import SAME_MONEY
from tbdash.analysis.budget.service_robustness import ServiceRobustness
from tbdash.analysis.plans.coverage import ServicePlan
from tbdash.analysis.plans.projection import AVERTED
from tbdash.analysis.plans.shocks import money_left
from tbdash.locale import _, count, listing, percent
from tbdash.models.declaration import Model
from tbdash.models.names import lever_label
from tbdash.project.project import Project
from tbdash.tables.funders import FUNDERS
from tbdash.text import sentences, uncertainty
from tbdash.text.budget.money import EFFECTS, money, money_range, ratio_range
from tbdash.text.budget.programme_cost import financing_note
from tbdash.text.key_figures import averted_figure
from tbdash.text.tables import KeyFigure, Rows

LATEST_START = 15  # years after the data


def sentence(project: Project, plan: ServicePlan, found: ServiceAppraisal) -> str:
    if not plan.effort:
        return sentences.scenario(project, plan)
    if abs(found.added_cost) < SAME_MONEY * found.baseline_cost.mean():
        message = _("This scenario {effect} {years}. It costs about the same as today's coverage.")
    elif found.added_cost >= 0:
        message = _("This scenario {effect} {years}. It costs {amount} more a year.")
    else:
        message = _("This scenario {effect} {years}. It costs {amount} less a year.")
    amount = money(project, abs(found.added_cost), 2)
    return message.format(effect=sentences.effect(plan), years=sentences.years(plan), amount=amount)


def health_figures(plan: ServicePlan, found: ServiceAppraisal, ranges: ServiceRobustness | None) -> list[KeyFigure]:
    """Return the cases, deaths and DALYs that the plan averts or adds."""

    def ends(name: str, averted: float) -> str:
        return uncertainty.likely(uncertainty.effect(ranges.averted[name], averted)) if ranges else ""

    last = plan.years[0] + len(found.account.cost) - 1
    words = _("DALYs averted by {year}", year=last) if found.dalys >= 0 else _("DALYs added by {year}", year=last)
    dalys = count(abs(found.dalys)), words, ends("dalys", found.dalys)
    return [
        *((*averted_figure(plan, name, None)[:2], ends(name, round(plan.averted[name]))) for name in AVERTED),
        dalys,
    ]


def value_figure(project: Project, found: ServiceAppraisal, ranges: ServiceRobustness | None) -> KeyFigure:
    """Return the cost for each DALY averted; else what the plan saves; else the change in its yearly cost."""
    if (each := found.cost_for_each(found.dalys)) is not None and each >= 0:
        ends = ranges and ranges.cost_per_daly
        likely = uncertainty.likely(ratio_range(project, ends)) if ends else _("It may avert none.") * bool(ranges)
        return money(project, each, 2), _("cost per DALY averted"), likely
    if each is not None:
        last = found.account.cost.size - found.years
        return money(project, -found.net_cost, 2), _("saved in all, with the {years} years after", years=last), ""
    saves, ends = found.added_cost < 0, ranges and ranges.added_cost
    likely = uncertainty.likely(money_range(project, ends.negated if saves else ends)) if ends else ""
    return money(project, abs(found.added_cost), 2), _("less a year") if saves else _("more a year"), likely


def coverage_in(model: Model, plan: ServicePlan, name: str, year: int) -> str:
    """Write a service's coverage in the plan's year number `year`; −1 is the last."""
    needs = model.services[name].needs
    return (
        (_("not applicable") if year < 0 else _("n/a"))
        if needs and not plan.coverage[needs][year]
        else percent(plan.coverage[name][year])
    )


def in_use(model: Model, plan: ServicePlan) -> list[str]:
    """Return the services that cost money, today or in the plan."""
    return [name for name in model.bought if plan.today[name] or plan.coverage[name].any()]


def service_rows(project: Project, plan: ServicePlan, found: ServiceAppraisal) -> Rows:
    """Return what each service covers, reaches and costs, in the mean year."""
    model, rows = project.epidemic.declaration, []
    for name in in_use(model, plan):
        service, people = model.services[name], found.reached[name].mean()
        amounts = (each[name].mean() for each in (found.baseline_spending, found.spending))
        rows.append(
            [
                lever_label(model, name),
                f"{count(people)} {_(service.people)}" if round(people) else _("nobody"),
                percent(plan.today[name]),
                coverage_in(model, plan, name, -1),
                *(money(project, each) if service.buys else _("within care") for each in amounts),
            ]
        )
    rows.append(
        [_("Total"), "", "", "", *(money(project, each.mean()) for each in (found.baseline_cost, found.yearly_cost))]
    )
    header = [
        _("Service"),
        _("People reached a year"),
        _("Coverage today"),
        _("Coverage in {year}", year=plan.years[-1]),
    ]
    return [*header, _("Cost a year at today's coverage"), _("Cost a year in this plan")], rows


def group_rows(project: Project, found: ServiceAppraisal, ranges: ServiceRobustness | None) -> Rows:
    rows = []
    for name, people in project.epidemic.declaration.affected.items():
        cells = [
            count(found.by_group[name][effect])
            + (f" ({uncertainty.people(ranges.by_group[name][effect])})" if ranges else "")
            for effect in ("cases", "deaths", "dalys")
        ]
        rows.append([_(people.label), *cells])
    return [_("People"), *(_(EFFECTS[name]) for name in ("cases", "deaths", "dalys"))], rows


def group_reading(ranges: ServiceRobustness | None) -> str:
    words = _("A negative number means that the plan adds them. One person can count in several rows.")
    return f"{words} {_('The 90% ranges are in brackets.')}" if ranges else words


def coverage_rows(project: Project, plan: ServicePlan) -> Rows:
    model = project.epidemic.declaration
    names = dict.fromkeys([*in_use(model, plan), *plan.effort])
    rows = [
        [
            lever_label(model, name),
            percent(plan.today[name]),
            *(coverage_in(model, plan, name, year) for year in range(len(plan.years))),
        ]
        for name in names
    ]
    return [_("Service"), _("Today"), *map(str, plan.years)], rows


def not_applicable(project: Project, plan: ServicePlan) -> str:
    model = project.epidemic.declaration
    needed = [each.needs for each in model.bought.values() if each.needs]
    idle = any(not plan.coverage[name].all() for name in needed)
    return _("“n/a” means not applicable: that service needs another, which the plan does not buy.") if idle else ""


def spending_rows(project: Project, plan: ServicePlan, found: ServiceAppraisal) -> tuple[str, Rows]:
    """Return the unit, and the spending by service and year."""
    model, rate = project.epidemic.declaration, project.costs.shown_rate
    lines = {
        lever_label(model, name): found.spending[name] for name in in_use(model, plan) if model.services[name].buys
    }
    rows = [
        [label, *(count(each * rate / 1000) for each in line)]
        for label, line in (lines | {_("Total"): found.yearly_cost}).items()
    ]
    return _("{currency}, thousands", currency=project.costs.shown_currency), (
        [_("Service"), *map(str, plan.years)],
        rows,
    )


def cautions(project: Project, plan: ServicePlan) -> str:
    """Say what a reader of this plan could easily miss."""
    model, shrinking = project.epidemic.declaration, bool((plan.overheads < 1).any())
    words = list(filter(None, [_odd_start(project, plan), financing_note(project, shrinking)]))
    for name in plan.effort:
        service = model.services[name]
        if service.essential:
            words.append(_("Cutting care saves little for long, since the people who are missed infect others."))
        if service.hypothetical:
            words.append(_("The vaccine is hypothetical: none is licensed for adults."))
        if service.needs and np.any(plan.effort[name] > 0) and not plan.coverage[service.needs].any():
            labels = {
                "service": lever_label(model, name),
                "needed": sentences.mid_sentence(lever_label(model, service.needs)),
            }
            words.append(_("“{service}” does nothing without {needed}.", **labels))
    return " ".join(words)


def _odd_start(project: Project, plan: ServicePlan) -> str:
    start, last = plan.years[0], max(project.epidemic.knots, default=plan.years[0]) - 1
    if start <= last:
        message = _("The plan starts in {start}, but the data run to {last}. It changes years that are already past.")
    elif start > last + LATEST_START:
        message = _("The plan starts in {start}, long after the data end in {last}. Its starting point is very unsure.")
    else:
        return ""
    return message.format(start=start, last=last)


def how_sure(ranges: ServiceRobustness) -> str:
    if ranges.with_fits:
        return _(
            "The 90% ranges keep this coverage, and vary the fit, the services' effects and the unit costs together."
        )
    return _("The 90% ranges keep this coverage, and vary only the services' effects and the unit costs.")


def cost_ranges(project: Project, found: ServiceAppraisal, ranges: ServiceRobustness) -> str:
    message = _("This coverage costs {cost} in an average year. Its 90% range is {range}.")
    return message.format(cost=money(project, found.yearly_cost.mean()), range=money_range(project, ranges.cost))


def counting(project: Project) -> str:
    message = _(
        "Cases and deaths count the plan's years. DALYs, and the cost for each of them, also count {years} years "
        "after it at today's coverage, and are discounted by {rate} a year."
    )
    return message.format(years=project.costs.years_after, rate=percent(project.costs.discount, 3))


def shock_label(project: Project, name: str) -> str:
    if shock := project.epidemic.declaration.shocks.get(name):
        return _(shock.label)
    return _(FUNDERS[name].without)


def lost_funder(project: Project, found: ServiceAppraisal) -> str:
    """Say how much the scenario's lost funder leaves, and whether that pays for the scenario."""
    if (left := money_left(project, found.baseline_cost)) is None:
        return ""
    words = _(
        "{without}, {lost} a year is lost, and {left} is left.",
        without=shock_label(project, project.scenario.lost_funder),
        lost=money(project, (found.baseline_cost - left).mean(), 2),
        left=money(project, left.mean(), 2),
    )
    if (gap := np.maximum(found.yearly_cost - left, 0).mean()) > SAME_MONEY * left.mean():
        message = _("This scenario costs {gap} a year more than that, so the real harm could be larger.")
        return f"{words} {message.format(gap=money(project, gap, 2))}"
    return words


def care_falls() -> str:
    return _(
        "What is left cannot pay for routine care, which falls in proportion. As more people fall ill, even that "
        "costs more than there is."
    )


def labels(model: Model, names: list[str]) -> str:
    """List services within a sentence. They are quoted, since their names can hold commas."""
    return listing(_("“{name}”", name=lever_label(model, name)) for name in names)
