"""The services in the order of their value for money."""

from collections.abc import Container
from itertools import permutations

import numpy as np

from tbdash.analysis.plans.outcome import Outcome
from tbdash.analysis.services.moves import is_given, is_lower
from tbdash.analysis.services.priorities import Priorities, Step, priorities_of, ranking_problem
from tbdash.analysis.services.robustness import rank_uncertainty
from tbdash.figures.service_bars import value_for_money
from tbdash.locale import _, listing
from tbdash.project.project import Project
from tbdash.sections.blocks import Blocks, Heading, Paragraph, note, pending
from tbdash.sections.course import model_chart
from tbdash.sections.key_figures import as_ratio, in_money
from tbdash.sections.services.changes import labels
from tbdash.sections.tables import COUNT, SHARE, Cell, Column, Number, Table
from tbdash.text.money import EFFECTS, money, ratio_range

NEXT = 1e6  # dollars a year
CLOSE = 2  # a factor by which a price can easily be wrong


def chart(outcome: Outcome) -> Blocks:
    project, title = outcome.project, _("What should more money buy?")
    if not (found := _ranked(outcome)):
        yield from pending("priorities", title, outcome.run)
    elif found.services:
        yield model_chart(project, "priorities", title, step_rule(), value_for_money(project, found.services))
    else:
        yield from (Heading(title, name="priorities"), note(_("Every service is at its ceiling.")))


def steps(outcome: Outcome) -> Blocks:
    if not (found := _ranked(outcome)):
        return
    project, limit = outcome.project, outcome.project.costs.worth_paying
    columns = columns_of(project, _("Up to"), _("Added cost a year"))
    columns.append(Column(_("The same, for the step's first tenth"), as_ratio(project)))
    rows = [[*cells_of(project, each), each.cost_per_daly, each.first_cost_per_daly] for each in found.services]
    yield Table("steps", _("The priorities, step by step"), columns, rows, step_rule(), _("Priorities"))
    under = sum(each.cost_per_daly is not None and each.cost_per_daly <= limit for each in found.services)
    message = _("Steps under the threshold of {limit} for each DALY: {under} of {all}.")
    years = {"first": project.control.start, "last": project.control.until - 1}
    yield note(
        message.format(limit=money(project, limit), under=under, all=len(found.services)),
        _("This order is for the years {first} to {last}.", **years),
    )


def would_the_order_hold(outcome: Outcome) -> Blocks:
    project, run, rows = outcome.project, outcome.run, list[list[Cell]]()
    found = run.or_remark(lambda: run.optional(rank_uncertainty, project.for_ranges, ranking_problem(project)))
    for name, each in (found or {}).items():
        ends = each.cost_per_daly
        ratio = Number(float(ends.median), ratio_range(project, ends), ends) if ends else _("no benefit in some draws")
        rows.append([project.epidemic.label(name), ratio, each.kept, each.chance_under(project.costs.worth_paying)])
    ratios = Column(_("{currency} per DALY, 90% range", currency=project.costs.shown_currency), as_ratio(project))
    chances = (_("Chance that it keeps its place"), _("Chance that it is under the threshold"))
    columns = [Column(_("Service")), ratios, *(Column(title, SHARE) for title in chances)]
    yield Table("places", _("Would the order hold?"), columns, rows)


def cut_last(outcome: Outcome) -> Blocks:
    """Rank today's services, and then say what the next million should buy and what to cut last."""
    if not (found := _ranked(outcome)):
        return
    project, rows = outcome.project, []
    for step in found.today:
        ratio = step.cost_per_daly  # in a list of cuts, "saves money" would read as advice to cut
        pays = Number(ratio, _("pays for itself in the long run")) if (ratio or 0) < 0 else ratio
        rows.append([*cells_of(project, step), pays])
    reading = _(
        "Cut from the bottom of the list upwards. Each row is what the programme would save and lose by cutting that "
        "service over three years, after those below it. The saving counts the effects on other services, so it "
        "differs from the service's own cost."
    )
    columns = columns_of(project, _("Coverage today"), _("Net cost a year"))
    yield Table("cut-last", _("What should be cut last?"), columns, rows, reading, _("Today's coverage"))
    yield Paragraph(_advice(project, found), topic=_("Priorities"))
    yield note(beside_the_plan(outcome, found) if outcome.is_best else "", topic=_("Priorities"))


def beside_the_plan(outcome: Outcome, found: Priorities) -> str:
    """Say where the best plan passes over a service that comes earlier in the order."""
    project, plan, moves, words = outcome.project, outcome.plan, outcome.appraisal.moves, []
    to_buy = {
        each.name: is_lower(project.services[each.name], plan.today[each.name], each.coverage)
        for each in found.services
    }
    to_cut = {each.name: is_given(project.services[each.name], each.coverage) for each in found.today[::-1]}
    for way, order, message in (
        (1, to_buy, _("The best plan expands {services}, but not {others}.")),
        (-1, to_cut, _("The best plan cuts {services}, but not {others}.")),
    ):
        names = [name for name, has_room in order.items() if has_room or way in moves[name]]
        done = [name for name in names if way in moves[name]]
        if passed := [name for name in names[: names.index(done[-1]) if done else 0] if name not in done]:
            ahead = [name for name in names[names.index(passed[0]) :] if name in done]
            words.append(message.format(services=labels(project, ahead), others=labels(project, passed)))
    why = _(
        "It can differ from this order, which counts whole steps and later savings. The plan may take only a part of "
        "a step, and must keep to its own aim, its limits and each year's budget."
    )
    return " ".join([*words, why]) if words else ""


def _ranked(outcome: Outcome) -> Priorities | None:
    return outcome.run.later(priorities_of, ranking_problem(outcome.project))


def columns_of(project: Project, level: str, cost: str) -> list[Column]:
    return [
        Column(_("Service")),
        Column(level, SHARE, "coverage"),
        Column(cost, in_money(project, 2)),
        *(Column(_(EFFECTS[name]), COUNT, name, minor=name == "cases") for name in ("cases", "deaths", "dalys")),
        Column(_("Cost per DALY averted"), as_ratio(project)),
    ]


def cells_of(project: Project, step: Step) -> list[Cell]:
    return [project.epidemic.label(step.name), step.coverage, step.yearly_cost, step.cases, step.deaths, step.dalys]


def step_rule() -> str:
    return _("Each step takes one service to its ceiling in three years, on top of the steps before it.")


def _advice(project: Project, found: Priorities) -> str:
    words = []
    if saving := [each.name for each in found.services if (each.cost_per_daly or 0) < 0]:
        message = _("In the long run, expanding {services} saves both money and lives.")
        words.append(message.format(services=labels(project, saving)))
    words += [_next_million(project, found)] if found.services else []
    if len(kept := [each.name for each in found.today if each.cost_per_daly is not None]) > 1:
        ends = {"first": labels(project, kept[-1:]), "last": labels(project, kept[:1])}
        words.append(_("Of today's services, cut {first} first, and {last} last.", **ends))
    return " ".join(words) or _("No service can be changed within these floors and ceilings.")


def _next_million(project: Project, found: Priorities) -> str:
    """It goes only to steps that are under the threshold."""
    limit = project.costs.worth_paying
    paid = [each for each in found.services if each.yearly_cost > 0]
    steps = [each for each in paid if each.cost_per_daly is not None and each.cost_per_daly <= limit]
    if not steps:
        return _("No step that needs more money is under the threshold.")
    spent = np.cumsum([0, *(each.yearly_cost for each in steps)])
    names = labels(project, [each.name for each, before in zip(steps, spent, strict=False) if before < NEXT])
    if spent[-1] < NEXT:
        message = _(
            "More money should go to {services}. They take {amount} a year, and no other step is under the threshold."
        )
        return message.format(services=names, amount=money(project, spent[-1], 2))
    return _("The next {amount} a year should go to {services}.", amount=money(project, NEXT), services=names)


def close_choice(project: Project, found: Priorities, cut: Container[str]) -> str:
    """Name the service that is cut and the one that is not, which are nearest in their cost for each DALY."""
    value = {each.name: each.cost_per_daly for each in found.today if each.cost_per_daly and each.cost_per_daly > 0}
    factors = {
        (lost, kept): max(value[lost] / value[kept], value[kept] / value[lost])
        for lost, kept in permutations(value, 2)
        if lost in cut and kept not in cut
    }
    if min(factors.values(), default=CLOSE) >= CLOSE:
        return ""
    pair = min(factors, key=lambda pair: factors[pair])
    amounts = list(dict.fromkeys(money(project, value[name], 2) for name in pair))
    message = _("Other prices could reverse the choice between {services}. They cost {amounts} for each DALY averted.")
    if len(amounts) == 1:
        message = _(
            "Other prices could reverse the choice between {services}. Both cost about {amounts} for each DALY averted."
        )
    return message.format(services=labels(project, list(pair)), amounts=listing(amounts))
