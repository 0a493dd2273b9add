"""What the first page of a brief says of a plan in services."""

from collections.abc import Iterator

import numpy as np

from tbdash.analysis.budget.service_plan import SAME_MONEY
from tbdash.analysis.plans.coverage import ServicePlan
from tbdash.analysis.uncertainty.ensemble import failures
from tbdash.figures import outlook
from tbdash.figures.services import running_deaths
from tbdash.locale import _, percent
from tbdash.models.names import lever_label
from tbdash.project.project import Project
from tbdash.report.blocks import Block, KeyFigures, Paragraph, Table
from tbdash.report.brief.story import Story
from tbdash.report.lead import ServiceLead
from tbdash.text import services, standard_of_care, uncertainty
from tbdash.text.budget import funding, money
from tbdash.text.key_figures import key_figures
from tbdash.text.tables import KeyFigure

# The table's rows and the chart's height in inches. Both give way if the page has more letters than usual.
ROOMY, CROWDED, USUAL_LETTERS = (5, 1.7), (3, 1.5), 450
DIP = 0.01  # a smaller fall in coverage on the way is not worth a number


def story(project: Project, lead: ServiceLead, taken: int) -> Story:
    """The page's title and its cautions on the model have `taken` so many letters already."""
    plan, found, best = lead.plan, lead.appraisal, lead.best
    summary: list[Block]
    later: list[Block] = []
    if lead.missing:
        today = _("The rest of this brief shows what today's coverage would need. It is not a plan for this budget.")
        summary = [Paragraph(lead.missing), Paragraph(today)]
    elif plan.effort:
        cases, deaths, dalys = services.health_figures(plan, found, lead.ranges)
        third = funding.gain_figure(project, best, lead.wins) if best else _cost(project, lead)
        summary = [Paragraph(plain_words(lead)), KeyFigures([deaths, cases, third])]
        figures = [dalys, _cost(project, lead)] if best else [dalys]
        figures.append(services.value_figure(project, found, lead.ranges))
        later = [KeyFigures(figures), Paragraph(_on_the_figures(project, lead), "note")]
    else:
        totals = key_figures(project, plan, lead.bands_or_reason[0], lead.output, None)[:2]
        summary = [KeyFigures([*totals, _cost(project, lead)])]
    departures = standard_of_care.departures(project, plan)
    letters = taken + len(plain_words(lead)) + len(cautions(project, lead)) + len(departures)
    most_rows, chart_height = CROWDED if letters > USUAL_LETTERS else ROOMY
    return Story(
        question=question(lead),
        answer=answer(project, lead),
        summary=summary,
        first_caution=departures,
        cautions=cautions(project, lead),
        # A best plan's answer says that it is an illustration.
        last_caution=money.unconfirmed(project) if best else money.illustration(project),
        details=[_reach(project, lead, most_rows), Paragraph(" ".join(_on_the_money(project, lead)), "note")],
        chart=_chart(project, lead),
        chart_height=chart_height,
        later=later,
    )


def question(lead: ServiceLead) -> str:
    if funder := lead.project.scenario.lost_funder:
        return _("{without}: what does that cost in lives?", without=services.shock_label(lead.project, funder))
    if lead.is_scenario and lead.plan.effort:
        return _("If coverage changes in this way, what does it cost, and what does it mean in lives?")
    if lead.is_scenario:
        return _("Where is the epidemic going, and what does today's coverage cost?")
    if funding.changes_by_year(lead.project):
        return _("Our budget changes over the years: what do we protect, and what does it mean in lives?")
    change = lead.appraisal.change_in_money(lead.available)
    if abs(change) < SAME_MONEY:
        return _("We keep the same money: can it save more lives if we spend it differently?")
    if change < 0:
        message = _("We lose {share} of our money: what do we protect, and what does it cost in lives?")
    else:
        message = _("We get {share} more money: what should it buy, and how many lives does that save?")
    return message.format(share=percent(abs(change)))


def answer(project: Project, lead: ServiceLead) -> str:
    if lead.missing:
        return _("There is no plan for this budget.")
    return funding.sentence(project, lead.best) if lead.best else services.sentence(project, lead.plan, lead.appraisal)


def plain_words(lead: ServiceLead) -> str:
    """Say what the plan protects, expands and cuts, and which circumstances it changes."""
    plan, model = lead.plan, lead.project.epidemic.declaration
    words = [*filter(None, [services.lost_funder(lead.project, lead.appraisal)]), funding.shifts(lead.project, plan)]
    for name in (name for name in plan.effort if name not in model.bought):
        farthest = int(np.abs(plan.coverage[name] - plan.today[name]).argmax())
        levels = {"today": percent(plan.today[name]), "level": percent(plan.coverage[name][farthest])}
        message = _("It assumes that “{name}” goes from {today} to {level} in {year}.")
        words.append(message.format(name=lever_label(model, name), year=plan.years[farthest], **levels))
    return " ".join(words)


def cautions(project: Project, lead: ServiceLead) -> str:
    unspent = funding.unspent(project, lead.best) if lead.best else ""
    return " ".join(filter(None, [unspent, services.cautions(project, lead.plan), lead.ranges_or_reason[1]]))


def gap_words(project: Project, lead: ServiceLead) -> str:
    """Name the money that the plan is held against, since a scenario's own tab does not show it."""
    if lead.project.scenario.lost_funder:
        source = _("the money that is left")
    elif np.allclose(lead.available, lead.appraisal.baseline_cost):
        source = _("the cost of today's coverage")
    else:
        source = _("the budget that was given")
    if round(gap := float(lead.gap.sum())):
        message = _("Compared with {source} ({yearly}), the funding gap is {gap} in all.")
    else:
        message = _("Compared with {source} ({yearly}), there is no funding gap.")
    return message.format(source=source, yearly=money.each_year(project, lead.available), gap=money.money(project, gap))


def ranked_years(project: Project) -> str:
    """The priorities are for the years of optimal control, which need not be a scenario's."""
    return _(
        "This order is for the years {first} to {last}.", first=project.control.start, last=project.control.until - 1
    )


def _cost(project: Project, lead: ServiceLead) -> KeyFigure:
    ends = lead.ranges and money.money_range(project, lead.ranges.cost)
    amount = money.money(project, lead.appraisal.yearly_cost.mean(), 2)
    return amount, _("a year, for the whole programme"), uncertainty.likely(ends) if ends else ""


def _on_the_figures(project: Project, lead: ServiceLead) -> str:
    ranges, words = lead.ranges, [funding.cut_reading(lead.best) if lead.best else "", services.counting(project)]
    if ranges:
        words += [services.how_sure(ranges), failures(ranges.failed, project.uncertainty.draws)]
    return " ".join(filter(None, words))


def _chart(project: Project, lead: ServiceLead) -> outlook.Shown:
    if not lead.plan.effort:
        return outlook.outcome(project, lead.output, {_("This plan"): lead.plan}, lead.bands_or_reason[0])
    return running_deaths(lead.plan, lead.appraisal)


def _reach(project: Project, lead: ServiceLead, most_rows: int) -> Table:
    """The services that cost most, today or in the plan, have a row each. A scenario's changes come before them."""
    plan, found = lead.plan, lead.appraisal
    header, (*lines, total) = services.service_rows(project, plan, found)
    rows = {
        name: [label, people, _course(plan, name, today, last), cost]
        for name, (label, people, today, last, _before, cost) in zip(
            services.in_use(project.epidemic.declaration, plan), lines, strict=True
        )
    }
    cost = {name: max(found.spending[name].mean(), found.baseline_spending[name].mean()) for name in rows}
    names = sorted(rows, key=lambda name: (lead.is_scenario and name not in plan.effort, -cost[name]))
    others = names[most_rows - 1 :] if len(names) > most_rows else []
    shown = [row for name, row in rows.items() if name not in others]
    if others:
        spent = money.money(project, sum(found.spending[name].mean() for name in others))
        shown.append([_("Other services (see the annex)"), "", "", spent])
    title = _("The plan, in an average year") if plan.effort else _("Today's coverage, in an average year")
    return Table(
        title, [*header[:2], _("Coverage"), _("Cost a year")], [*shown, [total[0], "", "", total[-1]]], words=2
    )


def _course(plan: ServicePlan, name: str, today: str, last: str) -> str:
    """From today's coverage to the last year's. Without the lowest in between, a cut that ends would not show."""
    levels = plan.coverage[name]
    dips = levels.min() < min(plan.today[name], levels[-1]) - DIP
    steps = [today, percent(levels.min()), last] if dips else dict.fromkeys([today, last])
    return " → ".join(steps)


def _on_the_money(project: Project, lead: ServiceLead) -> Iterator[str]:
    found = lead.appraisal
    if lead.plan.effort:
        yield _("The arrows lead from today's coverage to that of {year}.", year=lead.plan.years[-1])
    yield _("The cost of all the years together is {total}.", total=money.money(project, found.yearly_cost.sum()))
    if lead.best:
        yield _("Today's coverage costs {yearly}.", yearly=money.each_year(project, found.baseline_cost))
    yield funding.aim(project) if lead.best else gap_words(project, lead)
