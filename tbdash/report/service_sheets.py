"""The sheets of a workbook on a plan in services. All are of the plan that leads."""

from typing import Any

from tbdash.analysis.budget.priorities import priorities
from tbdash.analysis.budget.service_plan import prices_of_keeping
from tbdash.analysis.budget.today import today
from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.locale import _
from tbdash.models.names import lever_label
from tbdash.project.project import Project
from tbdash.report.blocks import Sheet
from tbdash.report.brief import service_story
from tbdash.report.brief.service_annexes import standard_words
from tbdash.report.lead import ServiceLead
from tbdash.report.money_sheets import ends
from tbdash.text import services, standard_of_care
from tbdash.text.budget import funding, money, programme_cost
from tbdash.text.budget import priorities as ranked


def findings(project: Project, lead: ServiceLead) -> list[tuple[str, str]]:
    """For the summary."""
    answer = [service_story.answer(project, lead), funding.cut_reading(lead.best) if lead.best else "", lead.missing]
    answer += [standard_of_care.departures(project, lead.plan), service_story.cautions(project, lead)]
    order = ranked.reading(), service_story.ranked_years(project), ranked.threshold(project, priorities(project))
    today = _("The other sheets show today's coverage.")
    return [
        (_("Question"), service_story.question(lead)),
        (_("Scenario") if lead.is_scenario else _("Best plan"), " ".join(filter(None, answer))),
        (_("Coverage"), service_story.plain_words(lead) if lead.plan.effort else today),
        (_("Standard of care"), standard_words(project, lead.best) if lead.best else ""),
        (_("Funding gap"), service_story.gap_words(project, lead)),
        (_("Priorities"), " ".join(order)),
        (_("Today's cost"), programme_cost.todays_cost(project)[1]),
        (_("Method"), f"{services.counting(project)} {services.how_sure(lead.ranges) if lead.ranges else ''}".strip()),
    ]


def targets(project: Project, lead: ServiceLead) -> Sheet:
    model, found, costs = project.epidemic.declaration, lead.appraisal, project.costs
    amounts = {
        _("Cost: {service}", service=lever_label(model, name)): found.spending[name]
        for name in services.in_use(model, lead.plan)
        if model.services[name].buys
    }
    amounts |= {_("Total cost"): found.yearly_cost, _("Money available"): lead.available, _("Funding gap"): lead.gap}
    now, rate = today(project), costs.shown_rate
    reported = {
        _(model.targets[name]): [each.year, each.reported] for name, each in now.counts.items() if name in model.targets
    }
    reported |= {_("Total cost"): [now.spending.year, rate * now.spending.reported]} if now.spending else {}
    lines = [(_(label), _("people"), found.account.names[name][: found.years]) for name, label in model.targets.items()]
    lines += [(label, costs.shown_currency, rate * each) for label, each in amounts.items()]
    rows: list[list[Any]] = [
        [label, unit, *reported.get(label, [None, None]), *each.tolist(), float(each.sum())]
        for label, unit, each in lines
    ]
    header = [_("Item"), _("Unit"), _("Last reported year"), _("Last reported")]
    return Sheet(_("Targets and funding"), [*header, *lead.plan.years, _("Total")], rows)


def coverage(project: Project, lead: ServiceLead) -> Sheet:
    """Laid out like the table on the Scenarios tab, into which it can be pasted."""
    model, plan = project.epidemic.declaration, lead.plan
    rows: list[list[Any]] = [
        [lever_label(model, name), 100.0 * plan.today[name], *(100 * levels).tolist()]
        for name, levels in plan.coverage.items()
    ]
    return Sheet(_("Coverage"), [_("Service"), _("Today"), *plan.years], rows, per_cent=True)


def results(project: Project, lead: ServiceLead) -> Sheet:
    model, found, ranges = project.epidemic.declaration, lead.appraisal, lead.ranges
    currency, rate = project.costs.shown_currency, project.costs.shown_rate
    rows: list[list[Any]] = []

    def add(label: str, unit: str, value: float | None, band: Interval | None = None, factor: float = 1) -> None:
        if value is not None:
            rows.append([label, unit, factor * float(value), *ends(band, factor)])

    for group, people in model.affected.items() if lead.plan.effort else ():
        for name, label in money.EFFECTS.items():
            unit, band = (
                _("years") if name == "dalys" else _("people"),
                ranges.by_group[group][name] if ranges else None,
            )
            add(f"{_(label)} · {_(people.label)}", unit, found.by_group[group][name], band)
    add(_("Cost a year"), currency, found.yearly_cost.mean(), ranges.cost if ranges else None, rate)
    if lead.plan.effort:
        add(_("Added cost a year"), currency, found.added_cost, ranges.added_cost if ranges else None, rate)
        each_daly = found.cost_for_each(found.dalys)
        add(_("Cost per DALY averted"), currency, each_daly, ranges.cost_per_daly if ranges else None, rate)
    if best := lead.best:
        labels = {
            "deaths": _("Deaths that the cut adds"),
            "cases": _("Cases that the cut adds"),
            "dalys": _("DALYs that the cut adds"),
        }
        for name, added in (best.cost_of_cut or {}).items():
            add(labels[name], _("years") if name == "dalys" else _("people"), added)
        for name, label in money.EFFECTS.items():
            unit = _("years") if name == "dalys" else _("people")
            add(f"{_(label)} · {_('Even plan')}", unit, best.even.appraisal.by_group[model.everyone][name])
        add(f"{_('Chance that this plan does at least as well')} · {_('Even plan')}", "%", lead.wins, factor=100)
        for name, deaths in prices_of_keeping(project.for_best_plan).items():
            label = _("Deaths added by keeping “{service}”", service=lever_label(model, name))
            rows.append([label, _("people"), _("The budget cannot keep it.") if deaths is None else deaths, None, None])
    header = [_("Outcome"), _("Unit"), _("Best estimate"), _("90% range, low"), _("90% range, high")]
    return Sheet(_("Results"), header, rows)


def reached(project: Project, lead: ServiceLead) -> Sheet:
    model = project.epidemic.declaration
    rows = [
        [lever_label(model, name), _(model.services[name].people), *lead.appraisal.reached[name].tolist()]
        for name in services.in_use(model, lead.plan)
    ]
    return Sheet(_("People reached"), [_("Service"), _("Unit"), *lead.plan.years], rows)


def ranking(project: Project, lead: ServiceLead) -> Sheet:
    """The steps up from today's coverage in the order to buy them, and then today's from the last to cut."""
    found, costs, rate = priorities(project), project.costs, project.costs.shown_rate
    rows: list[list[Any]] = []
    for kind, steps in {_("More coverage"): found.services, _("Today's coverage"): found.today}.items():
        for rank, step in enumerate(steps, 1):
            sure: list[float | None] = [None] * 4
            if steps is found.services and (place := lead.places.get(step.name)):
                under = place.chance_under(costs.worth_paying)
                sure = [*ends(place.cost_per_daly, rate), 100 * place.kept, 100 * under]
            effects = [rate * step.yearly_cost, step.cases, step.deaths, step.dalys]
            label, ratio = lever_label(project.epidemic.declaration, step.name), step.cost_per_daly
            each_daly = _("saves money") if ratio and ratio < 0 else ratio and rate * ratio
            rows.append([kind, rank, label, 100.0 * step.coverage, *effects, each_daly, *sure])
    priced = [_("Cost a year"), _("Cost per DALY averted"), _("90% range, low"), _("90% range, high")]
    cost, *ratios = (f"{label} ({costs.shown_currency})" for label in priced)
    chances = (
        f"{label} (%)" for label in (_("Chance that it keeps its place"), _("Chance that it is under the threshold"))
    )
    averted = (_(money.EFFECTS[name]) for name in ("cases", "deaths", "dalys"))
    header = [_("List"), _("Rank"), _("Service"), f"{_('Coverage')} (%)", cost, *averted, *ratios, *chances]
    return Sheet(_("Priorities"), header, rows)
