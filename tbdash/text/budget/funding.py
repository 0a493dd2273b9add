"""The best plan for a whole budget, in words and tables: the same on a tab, in a brief and in the terminal."""

from collections.abc import Mapping

import numpy as np

from tbdash.analysis.budget.service_plan import (
    NOTICEABLE,
    SAME_MONEY,
    BestServicePlan,
    cut_services,
    expanded_services,
    shortfall_advice,
    stopped_services,
)
from tbdash.analysis.budget.whole_budget import Shortfall
from tbdash.analysis.plans.coverage import ServicePlan
from tbdash.locale import _, count, percent
from tbdash.models.names import lever_label
from tbdash.project.project import Project
from tbdash.text import sentences, services
from tbdash.text.budget import programme_cost
from tbdash.text.budget.money import LEFT_OVER, each_year, illustration, money
from tbdash.text.tables import KeyFigure, Rows

RESTORED = 1e-4  # a coverage this near to today's is today's


def changes_by_year(project: Project) -> bool:
    control = project.control
    return any(control.start < year < control.until for year in [*control.funding, *control.total_budget])


def no_plan(project: Project, shortfall: Shortfall) -> str:
    return f"{shortfall_advice(project.costs, shortfall)} {programme_cost.financing_note(project)}".strip()


def budget_words(project: Project, plan: BestServicePlan) -> str:
    """Say how much money the plan has, to stand within a sentence."""
    change = plan.appraisal.change_in_money(plan.budget)
    if changes_by_year(project):
        message = _("a budget that changes by year ({amount} on average)")
    elif abs(change) < SAME_MONEY:
        message = _("today's money ({yearly})")
    elif change > 0:
        message = _("a budget raised by {share} (to {yearly})")
    else:
        message = _("a budget cut by {share} (to {yearly})")
    amounts = {"amount": money(project, plan.budget.mean()), "yearly": each_year(project, plan.budget, 3)}
    return message.format(share=percent(abs(change)), **amounts)


def sentence(project: Project, plan: BestServicePlan) -> str:
    """A cut's cost is against the best plan for today's money, so that better spending does not hide it."""
    parts = {"budget": budget_words(project, plan), "years": sentences.years(plan)}
    if plan.cost_of_cut and round(lost := plan.cost_of_cut["deaths"]) > 0:
        words = _("{budget} costs {deaths} lives by {year}.", deaths=count(lost), year=plan.years[-1], **parts)
        words = f"{words} {_won_back(lost, lost + plan.averted['deaths'])}".strip()
    elif not plan.effort:
        words = _("with {budget}, no plan within these limits does better than today's coverage.", **parts)
    else:
        words = _("with {budget}, the best plan {effect} {years}.", effect=sentences.effect(plan), **parts)
    return _("As an illustration: {words}", words=words) if illustration(project) else sentences.capitalised(words)


def _won_back(lost: float, saved: float) -> str:
    if round(saved) <= 0:
        return ""
    if saved <= lost:
        return _("Better spending wins back {deaths} of them.", deaths=count(saved))
    return _("Better spending saves {deaths}, which more than makes up for it.", deaths=count(saved))


def cut_reading(plan: BestServicePlan) -> str:
    if not plan.cost_of_cut:
        return ""
    return _(
        "The cut's cost is counted against the best plan for today's money. The other figures are against today's "
        "coverage, so they include what better spending wins back."
    )


def shifts(project: Project, plan: ServicePlan) -> str:
    """Say what the plan protects, expands, cuts and stops."""
    model, cut = project.epidemic.declaration, cut_services(project, plan.table)
    idle = [name for name, each in model.bought.items() if each.needs and not plan.coverage[each.needs].all()]
    cut += [name for name in idle if name not in cut and plan.today[name] and model.services[name].needs in cut]
    others = [name for name in model.bought if name not in [*cut, *idle]]
    raised = [name for name in expanded_services(model, plan) if name in others]
    given = [name for name in others if plan.today[name] > NOTICEABLE * model.services[name].most]
    kept = [name for name in given if name not in raised]
    last = {name: levels[-1] for name, levels in plan.coverage.items()}
    stopped = stopped_services(model, plan, -1)
    restored = [name for name in cut if name not in stopped and last[name] > plan.today[name] - RESTORED]
    parts = {
        _("It protects {services}."): kept,
        _("It expands {services}."): raised,
        _("It cuts {services}."): [name for name in cut if name not in [*stopped, *restored]],
        _("It stops {services}."): stopped,
        _("For a time only, it cuts {services}."): restored,
    }
    said = [words.format(services=services.labels(model, names)) for words, names in parts.items() if names]
    if isinstance(plan, BestServicePlan) and _is_cut(plan) and round(plan.averted["deaths"]) > 0:
        said.append(_("The deaths are averted by moving money between services, not by the cut."))
    return " ".join(said)


def _is_cut(plan: BestServicePlan) -> bool:
    return all(plan.budget < plan.appraisal.baseline_cost * (1 - SAME_MONEY))


def gain_figure(project: Project, plan: BestServicePlan, wins: float | None) -> KeyFigure:
    """Return its gain over the even plan. `wins` is the share of the draws in which it does at least as well."""
    gain = plan.averted["deaths"] - plan.even.plan.averted["deaths"]
    wins = wins if plan.objective < plan.even.objective else None
    words = _("fewer deaths than with the even plan") if round(gain) >= 0 else _("more deaths than with the even plan")
    burden = _("DALYs") if project.control.minimise == "dalys" else sentences.burden(project)
    chance = _("Chance of doing better on {burden}: {share}", burden=burden, share=percent(wins or 0))
    return count(abs(gain)), words, "" if wins is None else chance


def aim(project: Project) -> str:
    if project.control.minimise == "dalys":
        return _("The best plan is the one with the fewest DALYs, which are years of healthy life lost.")
    return _("The best plan is the one that does most to reduce {burden}.", burden=sentences.burden(project))


def even_rule() -> str:
    return _("The even plan keeps routine care, and changes the other services alike to fit the budget.")


def even_plan(plan: BestServicePlan) -> str:
    if not plan.even.plan.effort:
        return _("With this budget, the even plan is simply today's coverage.")
    over = np.flatnonzero(plan.even.appraisal.yearly_cost > plan.budget * (1 + 1e-5))
    late = _("In {year} it can no longer pay for care and the floors.", year=plan.years[over[0]]) if over.size else ""
    return f"{even_rule()} {_('It {effect}.', effect=sentences.effect(plan.even.plan))} {late}".strip()


def chance_of_winning(project: Project, wins: float) -> str:
    message = _("For the same spending, this plan leaves no more {burden} than the even plan in {share} of the draws.")
    return message.format(burden=sentences.burden(project), share=percent(wins))


def plan_rows(project: Project, plan: BestServicePlan) -> Rows:
    rows = [
        [
            label,
            *(
                count(found.by_group[project.epidemic.declaration.everyone][name])
                for name in ("cases", "deaths", "dalys")
            ),
            money(project, found.yearly_cost.mean()),
        ]
        for label, found in {_("Best plan"): plan.appraisal, _("Even plan"): plan.even.appraisal}.items()
    ]
    return [_("Plan"), _("Cases averted"), _("Deaths averted"), _("DALYs averted"), _("Cost a year")], rows


def unspent(project: Project, plan: BestServicePlan) -> str:
    left = plan.budget - plan.appraisal.yearly_cost
    if not (years := np.flatnonzero(left > LEFT_OVER * plan.budget)).size:
        return ""
    message = _("The services cannot use all of this budget: {amount} is left in all, the first of it in {year}.")
    return message.format(amount=money(project, left.sum()), year=plan.years[years[0]])


def cut_rows(project: Project, plan: ServicePlan, prices: Mapping[str, float | None] | None) -> dict[str, list[str]]:
    """For each service that is cut or kept: its label, what happens to it, and the price of keeping it, once known."""
    model, rows = project.epidemic.declaration, {}
    for name in dict.fromkeys([*cut_services(project, plan.table), *project.control.keep]):
        if name in project.control.keep:
            fate = _("It is kept at {today} or more.", today=percent(plan.today[name]))
        else:
            lowest = int(plan.coverage[name].argmin())
            levels = {"today": percent(plan.today[name]), "lowest": percent(plan.coverage[name][lowest])}
            fate = _("It falls from {today} to {lowest} in {year}.", year=plan.years[lowest], **levels)
            if lowest and plan.coverage[name][0] < (plan.today[name] + plan.coverage[name][lowest]) / 2:
                first = {"level": percent(plan.coverage[name][0]), "year": plan.years[0]}
                fate += " " + _("It is already down to {level} in {year}.", **first)
            if (peak := plan.coverage[name][: lowest + 1].max()) > plan.today[name] + NOTICEABLE:
                fate += " " + _("Before that, it rises to {peak}.", peak=percent(peak))
            if (back := np.flatnonzero(plan.coverage[name][lowest:] >= plan.today[name])).size:
                fate += " " + _("It has recovered by {year}.", year=plan.years[lowest + back[0]])
            fate += f" {_(follows)}" if (follows := model.services[name].if_cut) else ""
        if project.control.standard and round((prices or {}).get(name) or 0) < 0:
            fate += " " + _("If it is kept in a cut, the standard of care lets the other services fall lower.")
        rows[name] = [lever_label(model, name), fate, "…" if prices is None else _price(prices, name)]
    return rows


def cut_header() -> list[str]:
    return [_("Service"), _("What follows"), _("The price of keeping it")]


def _price(prices: Mapping[str, float | None], name: str) -> str:
    if name not in prices:
        return _("Unknown: the search did not converge.")
    if (deaths := prices[name]) is None:
        return _("The budget cannot keep it.")
    if not round(deaths):
        return _("no more deaths")
    return (_("{count} more deaths") if deaths > 0 else _("{count} fewer deaths")).format(count=count(abs(deaths)))


def price_reading(project: Project) -> str:
    words = _(
        "Keeping a service takes its money from the others. The price is against the best plan without that rule."
    )
    if project.control.minimise == "deaths":
        return words
    return f"{words} {_('It can be fewer deaths in these years, since the plan also counts illness and later years.')}"


def method() -> list[str]:
    return [
        _(
            "The plan sets each service's coverage in each year, so that no year's spending exceeds its budget. It "
            "keeps routine care whole. Coverage rises by at most a third of its maximum in a year, and small changes "
            "from year to year are discouraged."
        ),
        _(
            "Where the even plan shrinks a standard service to a share of today's coverage, the standard of care lets "
            "the best plan go down to the square of that share. In such a year, no service goes above its coverage in "
            "the best plan for today's money. Your own floors and ceilings come first."
        ),
        _(
            "The search starts from the even plan and from a few others, and keeps the best result. With less money, "
            "the even plan shrinks every service by one factor, except care and the short regimen. With more, each "
            "service closes the same share of the gap to its maximum."
        ),
    ]
