"""What today's programme costs and who pays for it, in words and tables."""

from tbdash.analysis.budget.accounts import management, modelled_year, reported_year
from tbdash.figures.text.budget.money import money
from tbdash.figures.text.tables import Rows
from tbdash.locale import _, number, percent
from tbdash.models.names import lever_label
from tbdash.project.costs import INCOME, MANAGEMENT
from tbdash.project.project import Project
from tbdash.tables.funders import FUNDERS

LARGE_SHARE = 0.2  # of the programme's cost, from which management needs explaining


def todays_cost(project: Project) -> tuple[int, str, Rows]:
    """Return a year, a sentence that sets its modelled cost beside the reported one, and that cost by service."""
    epidemic, costs, model = project.epidemic, project.costs, project.epidemic.declaration
    reported = reported_year(epidemic, costs)
    year = reported[0] if reported else project.scenario.start
    account, extra = modelled_year(epidemic, costs, year), management(epidemic, costs)
    cost = float(account.cost[0])
    lines = {lever_label(model, name): float(each[0]) for name, each in account.spending.items() if each[0]}
    lines |= {_("Management"): extra} if extra else {}
    rows = [[label, money(project, each), percent(each / max(cost + extra, 1e-9))] for label, each in lines.items()]
    rows.append([_("Total"), money(project, cost + extra), ""])
    fields = {"year": year, "cost": money(project, cost), "spent": money(project, reported[1] if reported else 0)}
    if not reported:
        words = _("The services cost {cost} in {year}. No spending was reported to compare that with.", **fields)
    else:
        words = _("The modelled services cost {cost} in {year}, and the country reported spending {spent}.", **fields)
        if reported[1] < cost and not extra:
            message = _("The model gives {times} times as much. Reports often leave out clinics and staff.")
            words += " " + message.format(times=number(cost / reported[1], 2))
        elif extra and MANAGEMENT not in costs.unit:
            message = _("At the starting prices, the difference is {amount}. It counts as management in every year.")
            words += " " + message.format(amount=money(project, extra))
    return year, words, ([_("Service"), _("Cost"), _("Share of all")], rows)


def management_note(project: Project) -> str:
    """Explain the cost of management, if it is a large share of the programme's."""
    epidemic, costs = project.epidemic, project.costs
    amount = management(epidemic, costs)
    if amount <= LARGE_SHARE * (amount + float(modelled_year(epidemic, costs, project.scenario.start).cost[0])):
        return ""
    if MANAGEMENT in costs.unit:
        return _("Routine care includes your {amount} a year for management.", amount=money(project, amount))
    message = _(
        "Routine care includes {amount} a year for management: reported spending that the modelled services do not "
        "explain. You can replace it with your own cost of management [cost.management]."
    )
    return message.format(amount=money(project, amount))


def funder_rows(project: Project) -> Rows:
    funders = project.costs.funders
    rows = [
        [_(FUNDERS[name].label), money(project, each), percent(each / sum(funders.values()))]
        for name, each in funders.items()
    ]
    return [_("Funder"), _("Received"), _("Share of all")], rows


def prices_basis(project: Project) -> str:
    if INCOME in project.costs.figures:
        message = _("The starting prices allow for this country's GDP of {income} a head.")
    else:
        message = _("No GDP was reported, so the starting prices assume {income} a head.")
    return message.format(income=money(project, project.costs.income))
