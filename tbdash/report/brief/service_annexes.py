"""The annexes on a plan in services."""

import math
from collections.abc import Iterator, Sequence

from tbdash.analysis.budget.evidence import beside_published
from tbdash.analysis.budget.priorities import priorities as ranked
from tbdash.analysis.budget.service_plan import BestServicePlan, gain_without_standard, prices_of_keeping
from tbdash.analysis.budget.today import today
from tbdash.figures.services import spending_by_year
from tbdash.locale import _, count
from tbdash.project.project import Project
from tbdash.report.blocks import Block, Chart, Heading, Paragraph, Table
from tbdash.report.brief.service_story import gap_words, ranked_years
from tbdash.report.brief.spending import unit_costs
from tbdash.report.lead import ServiceLead
from tbdash.text import services, standard_of_care
from tbdash.text import today as today_text
from tbdash.text.budget import funding, priorities, programme_cost
from tbdash.text.data import model_source
from tbdash.text.tables import Rows, only_columns

LETTERS_ACROSS = 70  # that fit on a page beside the rows' names, with one for each gap
# The columns of the priorities and of the published evidence that a page has room for.
STEPS, PUBLISHED = (0, 1, 2, 3, 4, 5), (0, 1, 2, 3)


def groups(project: Project, lead: ServiceLead) -> Iterator[Block]:
    """It goes on from the plan in numbers."""
    if lead.plan.effort:
        yield Table(_("Who gains or loses?"), *services.group_rows(project, lead.appraisal, lead.ranges))
        yield Paragraph(services.group_reading(lead.ranges), "note")
    if lead.best and lead.plan.effort:
        chance = "" if lead.wins is None else funding.chance_of_winning(project, lead.wins)
        yield Table(_("The best plan beside the even plan"), *funding.plan_rows(project, lead.best))
        yield Paragraph(f"{funding.even_plan(lead.best)} {chance}".strip(), "note")
    if lead.best:
        yield Paragraph(standard_words(project, lead.best), "note")


def standard_words(project: Project, best: BestServicePlan) -> str:
    gain = gain_without_standard(project.for_best_plan) if standard_of_care.matters(project, best) else None
    return f"{standard_of_care.meaning(project)} {standard_of_care.price(gain)}".strip()


def by_year(project: Project, lead: ServiceLead) -> Iterator[Block]:
    plan, found = lead.plan, lead.appraisal
    columns = (0, 1, 4, 5) if plan.effort else (0, 1, 2, 4)  # a plan's coverage has a table of its own
    yield Heading(_("Coverage and spending"))
    yield _part(
        _("Whom does it reach, and at what cost?"), services.service_rows(project, plan, found), columns, words=2
    )
    if lead.ranges:
        yield Paragraph(services.cost_ranges(project, found, lead.ranges), "note")
    if plan.effort:
        yield from _across_years(_("Coverage in each year"), services.coverage_rows(project, plan))
        if words := services.not_applicable(project, plan):
            yield Paragraph(words, "note")
        title, figure = _("Spending by service and year"), spending_by_year(project, plan, found)
        yield Chart(title, _("This is the whole programme."), figure, model_source(project))


def cuts(project: Project, lead: ServiceLead) -> Iterator[Block]:
    """Only a best plan is told to keep a service, and has a price for that."""
    if lead.best:
        rows, columns = funding.cut_rows(project, lead.best, prices_of_keeping(project.for_best_plan)), 3
    else:
        rows, columns = funding.cut_rows(project.edit({"control.keep": ()}), lead.plan, None), 2
    if rows:
        yield Heading(_("What does the plan cut?"))
        yield _part("", (funding.cut_header(), list(rows.values())), range(columns), words=columns)
        if lead.best:
            yield Paragraph(funding.price_reading(project), "note")


def targets(project: Project, lead: ServiceLead) -> Iterator[Block]:
    unit, (header, spent) = services.spending_rows(project, lead.plan, lead.appraisal)
    people = today_text.target_rows(project, lead.plan.years, lead.appraisal.account.names)
    for label, yearly in {_("Money available"): lead.available, _("Funding gap"): lead.gap}.items():
        spent.append([label, *map(count, yearly * project.costs.shown_rate / 1000)])
    yield Heading(_("Yearly targets, their cost and the funding gap"))
    yield Paragraph(gap_words(project, lead))
    yield from _across_years(_("People in each year"), people)
    yield from _across_years(_("Cost in each year ({unit})", unit=unit), (header, spent))


def ranking(project: Project, lead: ServiceLead) -> Iterator[Block]:
    found = ranked(project)
    yield Heading(_("Priorities"))
    yield Paragraph(f"{priorities.sentence(project, found)} {ranked_years(project)}")
    if found.services:
        yield _part(_("What should more money buy?"), priorities.step_rows(project, found), STEPS)
        yield Paragraph(f"{priorities.reading()} {priorities.threshold(project, found)}", "note")
        if lead.places:
            yield Table(_("Would the order hold?"), *priorities.place_rows(project, lead.places))
    if found.today:
        yield Table(_("What should be cut last?"), *priorities.today_rows(project, found))
        yield Paragraph(priorities.today_reading(), "note")


def prices(project: Project, _lead: ServiceLead) -> Iterator[Block]:
    (year, words, rows), funders = programme_cost.todays_cost(project), programme_cost.funder_rows(project)
    yield Heading(_("What does today's programme cost, and who pays?"))
    yield Paragraph(today_text.assumptions(project))
    yield Table(
        _("Does the model start from the reported counts?"), *today_text.count_rows(project, found := today(project))
    )
    if missed := today_text.missed_counts(project, found):
        yield Paragraph(missed, "note")
    yield Paragraph(words)
    yield Table(_("The programme's cost in {year}", year=year), *rows)
    if found.spending:
        yield Table(_("The spending line by line"), *programme_cost.line_rows(project, found.spending))
    if funders[1]:
        yield Table(_("Who paid"), *funders)
        yield Paragraph(_("As the country reported it to WHO."), "note")
    yield unit_costs(project)
    yield Paragraph(programme_cost.prices_basis(project), "note")


def published(project: Project, _lead: ServiceLead) -> Iterator[Block]:
    if found := beside_published(project):
        yield Heading(_("Beside published evidence"))
        yield _part("", priorities.evidence_rows(project, found), PUBLISHED, words=2)
        yield Paragraph(priorities.evidence_reading(), "note")


def _part(title: str, table: Rows, columns: Sequence[int], words: int = 1) -> Table:
    return Table(title, *only_columns(table, columns), words)


def _across_years(title: str, table: Rows) -> Iterator[Table]:
    """Divide the years evenly among as many tables as the page's width asks for."""
    header, rows = table
    years, widest = len(header) - 1, max(len(word) for row in rows for cell in row[1:] for word in cell.split(" "))
    each = math.ceil(years / math.ceil(years / max(LETTERS_ACROSS // (max(widest, 4) + 1), 1)))
    for first in range(1, len(header), each):
        named = title if first == 1 else _("{title}, continued", title=title)
        yield _part(named, table, [0, *range(first, min(first + each, len(header)))])
