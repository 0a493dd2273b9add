"""Amounts of money and their ranges, in words."""

from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.locale import N_, _, amount, number, span
from tbdash.numerics.arrays import Array
from tbdash.project.costs import money as written_money
from tbdash.project.project import Project

EFFECTS = {"deaths": N_("Deaths averted"), "cases": N_("Cases averted"), "dalys": N_("DALYs averted")}
LEFT_OVER = 0.02  # the share of a budget from which what is unspent is worth saying


def money(project: Project, dollars: float, digits: int = 3) -> str:
    return written_money(project.costs, dollars, digits)


def for_each_person(project: Project, dollars: float) -> str:
    """A region's share of a change in spending is often less than a cent for each person."""
    return written_money(project.costs, dollars, 2, decimals=3)


def each_year(project: Project, dollars: Array, digits: int = 3) -> str:
    """Write yearly amounts as one, and say so if that is their average."""
    is_flat = money(project, dollars.min(), digits) == money(project, dollars.max(), digits)
    message = _("{amount} a year") if is_flat else _("{amount} a year on average")
    return message.format(amount=money(project, dollars.mean(), digits))


def exchange_rate(project: Project) -> str:
    costs = project.costs
    rate = _("{currency}\N{NO-BREAK SPACE}{amount}", currency=costs.currency, amount=number(costs.exchange_rate, 7))
    return _("One US dollar is counted as {rate}.", rate=rate) if costs.converts else ""


def net_cost(project: Project, start: int, end: int) -> str:
    return _("Net cost, {years}", years=costed_years(project, start, end))


def costed_years(project: Project, start: int, end: int) -> str:
    """Name the years of a plan's net cost. That of services includes the years that count after the plan."""
    last = end - 1 + project.costs.years_after * bool(project.services)
    return "–".join(map(str, dict.fromkeys([start, last])))


def illustration(project: Project) -> str:
    if project.costs.are_trusted(project.epidemic.declaration):
        return ""
    return _("This is an illustration, not a recommendation: the unit costs are starting values, not yet confirmed.")


def unconfirmed(project: Project) -> str:
    return _("Unit costs are unconfirmed, so this is not a recommendation.") if illustration(project) else ""


def ratio(project: Project, cost: float) -> str:
    """Write the cost for each death or DALY averted."""
    return _("saves money") if cost < 0 else money(project, cost, 2)


def ratio_range(project: Project, ends: Interval) -> str:
    if ends.high < 0:
        return _("saves money")
    if ends.low < 0:
        return _("may save money, or cost up to {most}", most=money(project, float(ends.high), 2))
    return money_range(project, ends)


def money_range(project: Project, ends: Interval) -> str:
    return money_span(project, float(ends.low), float(ends.high))


def money_span(project: Project, low: float, high: float) -> str:
    return span(low * project.costs.shown_rate, high * project.costs.shown_rate, amount)


def dearer_with_effort(project: Project) -> str:
    message = _("The last people are the hardest to reach: at full effort, each costs {factor} times the unit cost.")
    return message.format(factor=number(1 + project.costs.steepness)) if project.costs.steepness else ""
