"""The first page of a brief. Each part of it that could grow has a limit, so that it stays one page."""

import re
from collections.abc import Iterator

from tbdash.analysis.budget.costing import Appraisal, appraise, by_year
from tbdash.analysis.budget.plan import BudgetPlan
from tbdash.analysis.plans.control import Control
from tbdash.analysis.plans.scenario import scenario
from tbdash.figures import outlook
from tbdash.locale import _, count, percent
from tbdash.models.names import lever_label, region_label, split
from tbdash.project.project import Project
from tbdash.project.studies import study_of
from tbdash.report.blocks import Block, Caution, Chart, Heading, KeyFigures, Paragraph, Table, shortened
from tbdash.report.brief import service_story
from tbdash.report.brief.assumption import main_assumptions
from tbdash.report.brief.story import Story
from tbdash.report.lead import Lead, ServiceLead
from tbdash.text import sentences
from tbdash.text.budget import added_budget, money
from tbdash.text.data import model_source
from tbdash.text.key_figures import figures_for_a_report, key_figures
from tbdash.text.tables import KeyFigure
from tbdash.text.verdict import cautions

LONGEST_TITLE, LONGEST_SOURCE, LONGEST_CAUTION = 45, 90, 320  # characters
MOST_LEVERS = 4
CHART_HEIGHT, ROW_HEIGHT = 2.8, 0.33  # inches: the chart gives way to each row of the table


def first_page(project: Project, lead: Lead) -> tuple[list[Block], list[Block]]:
    """Return the first page, and what it has no room for."""
    title = _title(project, lead)
    if isinstance(lead, ServiceLead):
        told = service_story.story(project, lead, taken=len(title) + len(cautions(project)))
    else:
        told = _lever_story(project, lead)
    warning, all_warnings = _within_room(_cautions(project, lead, told.cautions))
    warning = " ".join(filter(None, [told.first_caution, warning, told.last_caution]))
    page: list[Block] = [
        Heading(title, 0),
        Paragraph(_("A brief for decision makers. {question}", question=told.question), "question"),
        Paragraph(told.answer, "lead"),
        *told.summary,
        *([Caution(warning)] if warning else []),
        *told.details,
        Chart(*told.chart, shortened(model_source(project), LONGEST_SOURCE), told.chart_height),
        Heading(_("What the answer depends on most"), 2),
        *map(Paragraph, main_assumptions(project, lead)),
    ]
    rest: list[Block] = [Heading(_("Cautions")), Caution(all_warnings)] if all_warnings else []
    rest.append(Heading(_("The plan in numbers") if lead.plan.effort else _("The baseline in numbers")))
    return page, rest + told.later


def _lever_story(project: Project, lead: Lead) -> Story:
    plan, (bands, no_bands) = lead.plan, lead.bands_or_reason
    ranged, remarks = figures_for_a_report(project, plan, lead.output)
    figures = [
        (value, meaning, re.sub(r"\(.*\)", lambda aside: aside[0].replace(" ", "\N{NO-BREAK SPACE}"), ends))
        for value, meaning, ends in ranged or key_figures(project, plan, None, lead.output, None)
    ]
    found = plan.appraisal if isinstance(plan, BudgetPlan) else appraise(project.epidemic, project.costs, plan)
    levers = len(_spending_by_lever(found))
    later: list[Block] = [KeyFigures(figures[2:])] if plan.effort else []
    if ranged and remarks:
        later.append(Paragraph(remarks, "note"))
    if levers > MOST_LEVERS:
        later.append(Table(_("In the programme's terms"), *money.terms(project, plan, found), words=2))
    return Story(
        question=_question(project, lead),
        answer=_answer(project, lead),
        summary=[KeyFigures([*figures[:2], _cost(project, lead, found)] if plan.effort else figures)],
        first_caution=lead.missing,
        cautions="" if ranged else remarks or no_bands,
        last_caution=money.unconfirmed(project) if plan.effort else "",
        details=list(_what_is_done(project, lead, found)) if plan.effort else [],
        # A band would hide what a plan changes, so it is left to the annex.
        chart=outlook.outcome(project, lead.output, {_("This plan"): plan}, None if plan.effort else bands),
        chart_height=CHART_HEIGHT - ROW_HEIGHT * min(levers, MOST_LEVERS),
        later=later,
    )


def _title(project: Project, lead: Lead) -> str:
    """The years of the data give way to those of the plan. The sources have the study's whole title."""
    place, model = re.sub(r", \d{4}–\d{4}", "", str(study_of(project).title)), project.epidemic.declaration
    if model.services and not project.about:  # a shipped study's title also names its model
        place = place.partition(", ")[0]
    message = _("{place}: a TB plan for {years}") if lead.plan.effort else _("{place}: the outlook for TB, {years}")
    return message.format(place=shortened(place, LONGEST_TITLE), years=_years(lead))


def _years(lead: Lead) -> str:
    return "–".join(dict.fromkeys(f"{year:.0f}" for year in (lead.plan.time[0], lead.plan.time[-1] - 1)))


def _question(project: Project, lead: Lead) -> str:
    burden = sentences.burden(project)
    if isinstance(lead.plan, BudgetPlan):
        return _("What is the best use of an added budget, to reduce {burden}?", burden=burden)
    if isinstance(lead.plan, Control):
        return _("How much effort is worth making, and when, to reduce {burden}?", burden=burden)
    return _("What would more effort change?") if lead.plan.effort else _("Where is the epidemic going?")


def _answer(project: Project, lead: Lead) -> str:
    if isinstance(lead.plan, BudgetPlan):
        return added_budget.sentence(project, lead.plan)
    if isinstance(lead.plan, Control):
        return _(
            "The best plan {effect} {years}.", effect=sentences.effect(lead.plan), years=sentences.years(lead.plan)
        )
    return sentences.scenario(project, scenario(project))


def _cautions(project: Project, lead: Lead, on_the_plan: str) -> list[str]:
    """The gravest come first."""
    found = []
    if not (project.targets.series or str(study_of(project).caution)):
        found.append(_("This study has no data, so its numbers illustrate the model and are not a forecast."))
    found += [cautions(project), on_the_plan, sentences.spent_levers(lead.project)]
    if isinstance(lead.plan, Control):
        found.append(sentences.rewards_deaths(project.epidemic.declaration, lead.output))
    return [each for each in found if each]


def _within_room(warnings: list[str]) -> tuple[str, str]:
    """Return the sentences that fit the first page; and, if those are not all, the whole text for the next."""
    text = " ".join(warnings)
    if len(text) <= LONGEST_CAUTION:
        return text, ""
    pointer, kept = _("The next page has all the cautions."), ""
    for sentence in re.split(r"(?<=\.) ", text):
        regions, _dot, words = sentence.rpartition(" · ")
        shorter = f"{shortened(regions)} · {words}" if regions else words
        if len(kept + shorter + pointer) >= LONGEST_CAUTION:
            break
        kept += f"{shorter} "
    return kept + pointer, text


def _cost(project: Project, lead: Lead, found: Appraisal) -> KeyFigure:
    amount, _label, ends = money.cost_figure(project, found)
    return amount, _("net added cost, {years}", years=_years(lead)), ends


def _what_is_done(project: Project, lead: Lead, found: Appraisal) -> Iterator[Block]:
    model, spent, rows = project.epidemic.declaration, _spending_by_lever(found), []
    named = list(spent) if len(spent) <= MOST_LEVERS else list(spent)[: MOST_LEVERS - 1]
    for name in named:
        lever, people = model.levers[name], float(found.yearly(found.reached)[name].mean())
        action = _("{lever}: {action}", lever=lever_label(model, name), action=sentences.mid_sentence(_(lever.meaning)))
        rows.append([action, f"{count(people)} {_(lever.spending.people)}", money.money(project, spent[name])])
    if others := [amount for name, amount in spent.items() if name not in named]:
        rows.append([_("Other efforts, listed in the annex"), "", money.money(project, sum(others))])
    if rows:
        header = [_("What is done"), _("People reached"), _("Added cost")]
        yield Table(_("The plan, in an average year"), header, rows, words=2)
    yield Paragraph(" ".join(filter(None, _on_the_money(project, lead, found))), "note")


def _on_the_money(project: Project, lead: Lead, found: Appraisal) -> Iterator[str]:
    yield _("All amounts come on top of today's spending. The net cost includes the change in what treatment costs.")
    if project.costs.discount:
        yield _("Later years are discounted by {rate} a year.", rate=percent(project.costs.discount, 3))
    regions = dict.fromkeys(project.epidemic.places, 0.0)
    for name, rate in found.spending.items():
        regions[split(name)[1]] += float(by_year(rate).sum())
    if len(regions) > 1 and (total := sum(regions.values())):
        first = max(regions, key=lambda region: regions[region])
        share = percent(regions[first] / total)
        yield _(
            "The region that gets the most is {region}: {share}.", region=shortened(region_label(first)), share=share
        )
    if isinstance(lead.plan, BudgetPlan):
        yield added_budget.restrictions(project, lead.plan)


def _spending_by_lever(found: Appraisal) -> dict[str, float]:
    """In the average year, largest first, for the levers that reach anyone."""
    reached = found.yearly(found.reached)
    spent = {
        lever: float(each.mean())
        for lever, each in found.yearly(found.spending).items()
        if round(reached[lever].mean())
    }
    return dict(sorted(spent.items(), key=lambda item: -item[1]))
