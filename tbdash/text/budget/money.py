"""Amounts of money, unit costs, and what a plan costs and buys."""

from tbdash.analysis.budget.costing import Appraisal, months_undiagnosed, share_detected
from tbdash.analysis.budget.robustness import Robustness
from tbdash.analysis.plans.projection import Projection
from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.locale import N_, _, amount, count, listing, number, percent, span
from tbdash.models.names import lever_label
from tbdash.numerics.arrays import Array
from tbdash.project.costs import GOODS, INCOME, TREATMENT, TREATMENT_BASIS
from tbdash.project.costs import money as written_money
from tbdash.project.project import Project
from tbdash.text import sentences, uncertainty
from tbdash.text.tables import NOT_APPLICABLE, KeyFigure, Rows

EFFECTS = {"deaths": N_("Deaths averted"), "cases": N_("Cases averted"), "dalys": N_("DALYs averted")}
BARELY = 0.001  # the share of the notified cases below which a change in them is not worth a number
LEFT_OVER = 0.02  # the share of a budget from which what is unspent is worth saying


def money(project: Project, dollars: float, digits: int = 3) -> str:
    return written_money(project.costs, dollars, digits)


def each_year(project: Project, dollars: Array, digits: int = 3) -> str:
    """Write yearly amounts as one, and say so if that is their average."""
    is_flat = money(project, dollars.min(), digits) == money(project, dollars.max(), digits)
    message = _("{amount} a year") if is_flat else _("{amount} a year on average")
    return message.format(amount=money(project, dollars.mean(), digits))


def illustration(project: Project) -> str:
    if project.costs.are_trusted(project.epidemic.declaration):
        return ""
    return _("This is an illustration, not a recommendation: the unit costs are starting values, not yet confirmed.")


def unconfirmed(project: Project) -> str:
    return _("Unit costs are unconfirmed, so this is not a recommendation.") if illustration(project) else ""


def cost_items(project: Project) -> dict[str, tuple[str, str]]:
    """Each unit cost's label and basis."""
    model = project.epidemic.declaration
    items = {name: (lever_label(model, name), _(lever.spending.basis)) for name, lever in model.levers.items()}
    items |= {name: (_(unit.label), _unit_basis(project, name)) for name, unit in model.units.items()}
    if not model.services:
        items[TREATMENT] = _("Treating a notified person"), _(TREATMENT_BASIS)
    bases = dict.fromkeys(project.costs.starting, _("The starting value when this project was made"))
    bases |= dict.fromkeys(project.costs.unit, _("Changed by you"))
    return {name: (label, bases.get(name, basis)) for name, (label, basis) in items.items()}


def _unit_basis(project: Project, name: str) -> str:
    goods = project.costs.figures.get(name + GOODS)
    if goods is None:
        return _("Assumed") if INCOME in project.costs.figures else _("Assumed, for an assumed GDP")
    price = ", ".join(filter(None, [money(project, goods), str(project.data.figure_years.get(name + GOODS, ""))]))
    return _("Drugs as reported ({price}); the rest is assumed", price=price)


def cost_figure(project: Project, found: Appraisal) -> KeyFigure:
    ends = _("If unit costs vary: {range}", range=_money_span(project, *found.cost_range))
    return money(project, found.net_cost), _("net cost, discounted"), ends


def cost_for_each_death(project: Project, found: Appraisal, robust: Robustness | None) -> list[KeyFigure]:
    """A key figure, where there is such a cost."""
    if not (each := found.cost_for_each(found.deaths)) or each < 0:
        return []
    ends = robust and robust.cost_for_each_death
    likely = uncertainty.likely(ratio_range(project, ends)) if ends else ""
    return [(money(project, each, 2), _("net cost per death averted"), likely)]


def ratio(project: Project, cost: float | None) -> str:
    """Write the cost for each death or DALY averted. It is None where none is averted."""
    return NOT_APPLICABLE if cost is None else _("saves money") if cost < 0 else money(project, cost, 2)


def ratio_range(project: Project, ends: Interval) -> str:
    if ends.high < 0:
        return _("saves money")
    if ends.low < 0:
        return _("may save money, or cost up to {most}", most=money(project, float(ends.high), 2))
    return money_range(project, ends)


def money_range(project: Project, ends: Interval) -> str:
    return _money_span(project, float(ends.low), float(ends.high))


def _money_span(project: Project, low: float, high: float) -> str:
    return span(low * project.costs.shown_rate, high * project.costs.shown_rate, amount)


def terms(project: Project, plan: Projection, found: Appraisal) -> Rows:
    """What each lever asks for, in the average year."""
    model, rows = project.epidemic.declaration, []
    spending = found.yearly(found.spending)
    for lever, yearly in found.yearly(found.reached).items():
        people, spent = float(yearly.mean()), float(spending[lever].mean())
        reached = f"{count(people)} {_(model.levers[lever].spending.people)}" if round(people) else _("nobody")
        rows.append([lever_label(model, lever), reached, money(project, spent)])
    return [_("Lever"), _("In an average year"), _("Cost a year")], rows


def dearer_with_effort(project: Project) -> str:
    message = _("The last people are the hardest to reach: at full effort, each costs {factor} times the unit cost.")
    return message.format(factor=number(1 + project.costs.steepness)) if project.costs.steepness else ""


def found_and_notified(project: Project, plan: Projection, found: Appraisal) -> str:
    """Explain why notifications do not rise by the people whom the plan finds, if it finds any."""
    model = project.epidemic.declaration
    totals = {name: yearly.sum() for name, yearly in found.yearly(found.reached).items()}
    finding = [name for name, total in totals.items() if model.levers[name].spending.diagnoses and round(total)]
    if not finding or "notifications" not in plan.baseline:
        return ""
    change = plan.scenario_total["notifications"] - plan.baseline_total["notifications"]
    if abs(change) < BARELY * plan.baseline_total["notifications"]:
        message = _("Over all its years the plan finds {people} people by {levers}, yet notified cases barely change.")
    elif change > 0:
        message = _(
            "Over all its years the plan finds {people} people by {levers}, and notified cases rise by {change}."
        )
    else:
        message = _(
            "Over all its years the plan finds {people} people by {levers}, yet notified cases fall by {change}."
        )
    reason = _("Many of those found would have been diagnosed later anyway, and fewer people fall ill.")
    labels = listing(sentences.mid_sentence(lever_label(model, name)) for name in finding)
    people = count(sum(totals[name] for name in finding))
    return f"{message.format(people=people, levers=labels, change=count(abs(change)))} {reason}"


def detection(project: Project, plan: Projection) -> Rows:
    epidemic, year = project.epidemic, f"{plan.time[-1] - 1:.0f}"
    shares = [percent(share_detected(outputs)[-1]) for outputs in (plan.baseline, plan.scenario)]
    months = [number(months_undiagnosed(epidemic, plan, of_plan)[-1], 2) for of_plan in (False, True)]
    rows = [[_("Case detection rate"), *shares]]
    if months[0] != months[1]:  # they are those of the undiagnosed, which only finding them shortens
        rows.append([_("Months of illness before diagnosis"), *months])
    return [_("In {year}", year=year), _("Baseline"), _("This plan")], rows if epidemic.declaration.waiting else []


def spending_kept(found: Robustness) -> str:
    if found.with_fits:
        return _(
            "The ranges of cases and deaths averted are for this same spending, with other plausible fits, unit costs "
            "and ceilings."
        )
    return _(
        "The ranges of cases and deaths averted are for this same spending, and vary only the unit costs and ceilings."
    )
