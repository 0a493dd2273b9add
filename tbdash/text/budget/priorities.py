"""The services' value for money, by the model and as published, in words and tables."""

from collections.abc import Container, Mapping
from itertools import permutations

import numpy as np

from tbdash.analysis.budget.evidence import Compared
from tbdash.analysis.budget.priorities import Priorities, Step
from tbdash.analysis.budget.service_robustness import Place
from tbdash.locale import _, count, listing, percent, with_semicolons
from tbdash.models.names import lever_label
from tbdash.project.project import Project
from tbdash.text import services, uncertainty
from tbdash.text.budget.money import money, ratio, ratio_range
from tbdash.text.tables import NOT_APPLICABLE, Rows

NEXT = 1e6  # dollars a year
CLOSE = 2  # a factor by which a price can easily be wrong


def sentence(project: Project, found: Priorities) -> str:
    """Say what the next million should buy, and what to cut last."""
    model, words = project.epidemic.declaration, []
    if saving := [each.name for each in found.services if (each.cost_per_daly or 0) < 0]:
        message = _("In the long run, expanding {services} saves both money and lives.")
        words.append(message.format(services=services.labels(model, saving)))
    words += [_next_million(project, found)] if found.services else []
    if len(kept := [each.name for each in found.today if each.cost_per_daly is not None]) > 1:
        ends = {"first": services.labels(model, kept[-1:]), "last": services.labels(model, kept[:1])}
        words.append(_("Of today's services, cut {first} first, and {last} last.", **ends))
    return " ".join(words) or _("No service can be changed within these floors and ceilings.")


def _next_million(project: Project, found: Priorities) -> str:
    """It goes only to steps that are under the threshold."""
    limit, model = project.costs.worth_paying, project.epidemic.declaration
    steps = [
        each
        for each in found.services
        if each.cost_per_daly is not None and each.cost_per_daly <= limit and each.yearly_cost > 0
    ]
    if not steps:
        return _("No step that needs more money is under the threshold.")
    spent = np.cumsum([0, *(each.yearly_cost for each in steps)])
    names = services.labels(model, [each.name for each, before in zip(steps, spent, strict=False) if before < NEXT])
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
    return _(
        "Other prices could reverse the choice between {services}. They cost {amounts} for each DALY averted.",
        services=services.labels(project.epidemic.declaration, list(pair)),
        amounts=listing(money(project, value[name], 2) for name in pair),
    )


def threshold(project: Project, found: Priorities) -> str:
    limit = project.costs.worth_paying
    under = [each for each in found.services if each.cost_per_daly is not None and each.cost_per_daly <= limit]
    message = _("Steps under the threshold of {limit} for each DALY: {under} of {all}.")
    return message.format(limit=money(project, limit), under=len(under), all=len(found.services))


def reading() -> str:
    return _("Each step takes one service to its ceiling in three years, on top of the steps before it.")


def step_rows(project: Project, found: Priorities) -> Rows:
    header, rows = _rows(project, found.services, _("Up to"), _("Added cost a year"))
    firsts = [ratio(project, step.first_cost_per_daly) for step in found.services]
    return [*header, _("The same, for the step's first tenth")], [
        [*row, each] for row, each in zip(rows, firsts, strict=True)
    ]


def place_rows(project: Project, places: Mapping[str, Place]) -> Rows:
    rows = [
        [
            lever_label(project.epidemic.declaration, name),
            ratio_range(project, each.cost_per_daly) if each.cost_per_daly else _("no benefit in some draws"),
            percent(each.kept),
            percent(each.chance_under(project.costs.worth_paying)),
        ]
        for name, each in places.items()
    ]
    ends = _("{currency} per DALY, 90% range", currency=project.costs.shown_currency)
    return [_("Service"), ends, _("Chance that it keeps its place"), _("Chance that it is under the threshold")], rows


def today_rows(project: Project, found: Priorities) -> Rows:
    # In a list of cuts, "saves money" would read as advice to cut.
    header, rows = _rows(project, found.today, _("Coverage today"), _("Net cost a year"))
    for row, step in zip(rows, found.today, strict=True):
        if (step.cost_per_daly or 0) < 0:
            row[-1] = _("pays for itself in the long run")
    return header, rows


def today_reading() -> str:
    return _(
        "Cut from the bottom of the list upwards. Each row is what the programme would save and lose by cutting that "
        "service over three years, after those below it. The saving counts the effects on other services, so it "
        "differs from the service's own cost."
    )


def _rows(project: Project, steps: list[Step], level: str, cost: str) -> Rows:
    rows = [
        [
            lever_label(project.epidemic.declaration, each.name),
            percent(each.coverage),
            money(project, each.yearly_cost, 2),
            count(each.deaths),
            count(each.dalys),
            ratio(project, each.cost_per_daly),
        ]
        for each in steps
    ]
    return [_("Service"), level, cost, _("Deaths averted"), _("DALYs averted"), _("Cost per DALY averted")], rows


def evidence_rows(project: Project, found: list[Compared]) -> Rows:
    """The costs are in US dollars here, as they were published."""
    dollars, year, rows = project.edit({"costs.exchange_rate": 1}), project.scenario.by - 1, []
    for each in found:
        published = [
            f"{count(low)}{f'–{count(high)}' * (high > low)} ({_(source)})"
            for low, high, source in each.published.costs
        ]
        changes = [uncertainty.signed(share) for share in each.change.values()]
        value = [ratio(dollars, each.cost_per_daly), _agreement(each)]
        cells = [*value, *changes, money(dollars, each.yearly_cost, 2)]
        rows.append([_(each.published.label), with_semicolons(published) or _("none found"), *cells])
    header = [_("Intervention"), _("Published US$ per DALY"), _("The model's cost per DALY"), _("That is")]
    return [*header, _("Cases in {year}", year=year), _("Deaths in {year}", year=year), _("Added cost a year")], rows


def _agreement(found: Compared) -> str:
    if found.cost_per_daly is None or not (costs := found.published.costs):
        return NOT_APPLICABLE
    if found.cost_per_daly > max(high for _low, high, _source in costs):
        return _("higher")
    return _("lower") if found.cost_per_daly < min(low for low, _high, _source in costs) else _("within these")


def evidence_reading() -> str:
    return _(
        "The published costs are from other countries and years, and were read in abstracts only. Because of what it "
        "leaves out, the model understates food and preventive treatment, and flatters screening."
    )
