"""What the first page of a brief says of a plan in services."""

from collections.abc import Iterator

import numpy as np

from tbdash.analysis.budget.costing import ServiceAppraisal
from tbdash.analysis.plans.projection import Projection
from tbdash.analysis.uncertainty.ensemble import failures
from tbdash.figures.text import budget as money
from tbdash.figures.text import funding, services, uncertainty
from tbdash.figures.text.key_figures import key_figures
from tbdash.figures.text.services import KeyFigure
from tbdash.locale import _, percent
from tbdash.models.names import lever_label
from tbdash.project.project import Project
from tbdash.report.blocks import Block, KeyFigures, Paragraph, Table
from tbdash.report.brief.story import Story
from tbdash.report.lead import ServiceLead

MOST_SERVICES = 5
COLUMNS = (0, 1, 2, 3, 5)  # of the table of services; the annex also has the cost at today's coverage
CHART_HEIGHT = 1.6  # inches


def story(project: Project, lead: ServiceLead) -> Story:
    plan, found, best = lead.plan, lead.appraisal, lead.best
    plans: dict[str, Projection] = {_("Best plan"): best, _("Even plan"): best.even.plan} if best else {_("This plan"): plan}
    summary: list[Block]
    later: list[Block] = []
    if lead.missing:
        today = _("The rest of this brief shows what today's coverage would need. It is not a plan for this budget.")
        summary = [Paragraph(lead.missing), Paragraph(today)]
    elif plan.effort:
        cases, deaths, dalys = services.health_figures(plan, found, lead.ranges)
        gain = [funding.gain_figure(best, lead.wins)] if best else []
        summary = [Paragraph(plain_words(lead)), KeyFigures([deaths, cases, *gain, _cost(project, lead)])]
        later = [KeyFigures([dalys, services.value_figure(project, found, lead.ranges)])]
        later.append(Paragraph(_on_the_figures(project, lead), "note"))
    else:
        totals = key_figures(project, plan, lead.bands_or_reason[0], lead.output, None)[:2]
        summary = [KeyFigures([*totals, _cost(project, lead)])]
    return Story(
        question=question(lead),
        answer=answer(project, lead),
        summary=summary,
        cautions=cautions(project, lead),
        priced=True,
        details=[_reach(project, lead), Paragraph(" ".join(_on_the_money(project, lead)), "note")],
        plans=plans,
        chart_height=CHART_HEIGHT,
        later=later,
    )


def question(lead: ServiceLead) -> str:
    if lead.is_scenario and lead.plan.effort:
        return _("If coverage changes in this way, what does it cost, and what does it mean in lives?")
    if lead.is_scenario:
        return _("Where is the epidemic going, and what does today's coverage cost?")
    change = lead.available.sum() / max(lead.appraisal.baseline_cost.sum(), 1e-9) - 1
    if abs(change) < funding.SAME_MONEY:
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
    words = [funding.shifts(lead.project, plan)]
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
    if not round(gap := float(lead.gap.sum())):
        return _("The money available pays for it in every year.")
    return _("It needs {gap} more than the money available, over all its years.", gap=money.money(project, gap))


def _cost(project: Project, lead: ServiceLead) -> KeyFigure:
    ends = lead.ranges and money.money_range(project, float(lead.ranges.cost.low), float(lead.ranges.cost.high))
    amount = money.money(project, lead.appraisal.yearly_cost.mean(), 2)
    return amount, _("a year, for the whole programme"), uncertainty.likely(ends) if ends else ""


def _on_the_figures(project: Project, lead: ServiceLead) -> str:
    ranges, words = lead.ranges, [services.counting(project)]
    if ranges:
        words += [services.how_sure(ranges), failures(ranges.failed, project.uncertainty.draws)]
    return " ".join(filter(None, words))


def _reach(project: Project, lead: ServiceLead) -> Table:
    """The services on which the plan spends or moves the most money come first."""
    found, names = lead.appraisal, services.in_use(project.epidemic.declaration, lead.plan)
    header, (*lines, total) = services.service_rows(project, lead.plan, found)
    rows = {name: [line[at] for at in COLUMNS] for name, line in zip(names, lines, strict=True)}
    names.sort(key=lambda name: (name not in lead.plan.effort and lead.is_scenario, -_weight(found, name)))
    named = names if len(names) <= MOST_SERVICES else names[: MOST_SERVICES - 1]
    shown = [row for name, row in rows.items() if name in named]
    if others := [found.spending[name].mean() for name in names[len(named) :]]:
        shown.append([_("Other services (see the annex)"), "", "", "", money.money(project, sum(others))])
    header = [*header[:2], _("Coverage today"), header[3], _("Cost a year")]
    title = _("The plan, in an average year") if lead.plan.effort else _("Today's coverage, in an average year")
    return Table(title, header, [*shown, [total[at] for at in COLUMNS]], words=2)


def _weight(found: ServiceAppraisal, name: str) -> float:
    return float(max(found.spending[name].mean(), found.baseline_spending[name].mean()))


def _on_the_money(project: Project, lead: ServiceLead) -> Iterator[str]:
    found = lead.appraisal
    yield _("Over all these years it costs {total}.", total=money.money(project, found.yearly_cost.sum()))
    if not lead.best:
        yield gap_words(project, lead)
    elif lead.plan.effort:
        yield _("The even plan changes all services alike to fit the same budget.")
    shares = lead.available / np.maximum(found.baseline_cost, 1e-9)
    if not lead.is_scenario and np.ptp(shares) > funding.SAME_MONEY:
        yield _("The change in money is the average of these years.")
