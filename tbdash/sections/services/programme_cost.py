"""What today's programme costs, and who pays for it."""

from tbdash.analysis.services.accounts import modelled_year
from tbdash.analysis.services.financing import financing
from tbdash.analysis.services.today import OWN_LINE, Spending, spending
from tbdash.locale import _, number
from tbdash.project.costs import MANAGEMENT
from tbdash.project.project import Project
from tbdash.sections.blocks import Blocks, Paragraph, joined
from tbdash.sections.key_figures import in_money
from tbdash.sections.tables import SHARE, Cell, Column, Table
from tbdash.tables.funders import FUNDERS, LINES
from tbdash.text.money import money

LARGE_SHARE = 0.2  # of the programme's budget, from which overheads or what others pay need explaining


def cost_and_funders(project: Project) -> Blocks:
    """Set the modelled cost beside the reported spending: by service, line by line, and by funder."""
    epidemic, found = project.epidemic, spending(project)
    year = found.year if found else project.scenario.start
    account = modelled_year(epidemic, project.costs, year)
    whole, overheads = max(float(account.full_cost[0]), 1e-9), account.prices[MANAGEMENT]
    lines = {
        epidemic.label(name): sum(float(each[0]) for unit, each in units.items() if unit != MANAGEMENT)
        for name, units in account.by_unit.items()
    }
    lines[_("Overheads")] = overheads
    rows: list[list[Cell]] = [[label, each, each / whole] for label, each in lines.items() if each]
    rows.append([_("Total"), whole, ""])
    fields = {"year": year, "cost": money(project, whole - overheads)}
    if found:
        message = _("The modelled services cost {cost} in {year}, and the country reported spending {spent}.")
        words = [message.format(spent=money(project, found.reported), **fields), *_difference(project, found)]
    else:
        words = [_("The services cost {cost} in {year}. There is no reported spending to compare that with.", **fields)]
    title, columns = _("The programme's cost in {year}", year=year), _shares(project, _("Service"), _("Cost"))
    yield Table("today", title, columns, rows, sheet=_("Today's cost"))
    yield Paragraph(joined(*words, set_aside(project)))
    if found:
        yield _line_by_line(project, found)
    funders, reading = project.costs.funders, _("As the country reported it to WHO.")
    rows = [[_(FUNDERS[name].label), each, each / sum(funders.values())] for name, each in funders.items()]
    yield Table("funders", _("Who paid"), _shares(project, _("Funder"), _("Received")), rows, reading)


def _difference(project: Project, found: Spending) -> list[str]:
    overheads = 0 if MANAGEMENT in project.costs.unit else found.overheads
    in_clinics = found.paid_by_health_system
    amounts = {
        _("At the starting prices, the difference is {amount}, which counts as overheads."): overheads,
        _("The health system is taken to pay {amount} of the work in clinics, outside the budget."): in_clinics,
        _("Others are taken to pay a further {amount}, which stays the same each year."): found.paid_by_others,
    }
    words = [message.format(amount=money(project, each)) for message, each in amounts.items() if each]
    if not project.costs.matches_report and found.reported < found.services:
        message = _("The model gives {times} times as much. Reports often leave out clinics and staff.")
        words.append(message.format(times=number(found.services / found.reported, 2)))
    return words


def set_aside(project: Project) -> str:
    if not (report := financing(project.epidemic, project.costs).set_aside):
        return ""
    return _(
        "The reported spending of {amount} in {year} is set aside, because it is out of all proportion to the services "
        "that were given.",
        amount=money(project, report[1]),
        year=report[0],
    )


def _line_by_line(project: Project, found: Spending) -> Table:
    """Return each line of the country's report beside the model's, and then what only the model has."""
    labels = {name: _(each.label) for name, each in LINES.items()} | {OWN_LINE: _("Your own services")}
    lines = {labels[name]: pair for name, pair in found.lines.items() if any(pair)}
    own = {
        _("Work in clinics and homes"): found.services - sum(each or 0 for _reported, each in found.lines.values()),
        _("Overheads"): found.overheads,
        _("Paid by the health system"): -found.paid_by_health_system,
        _("Paid by others"): -found.paid_by_others,
    }
    lines |= {label: (None, each) for label, each in own.items() if each}
    lines[_("Total")] = found.reported, found.modelled
    columns = [Column(_("Line")), *(Column(title, in_money(project)) for title in (_("Reported"), _("Model")))]
    reading = _(
        "Where a line differs much, correct that service's coverage or price. Overheads stand for the lines that the "
        "model does not have."
    )
    rows: list[list[Cell]] = [[label, *pair] for label, pair in lines.items()]
    return Table("lines", _("The spending line by line"), columns, rows, reading, _("Reported spending"))


def financing_note(project: Project, shrinking: bool = False) -> str:
    """Explain what is in the budget besides the services, where that is large. Overheads may be `shrinking`."""
    paid = financing(project.epidemic, project.costs)
    budget = float(modelled_year(project.epidemic, project.costs, project.scenario.start).cost[0])
    words, amount = [set_aside(project) if not paid.reported else ""], money(project, paid.overheads)
    if paid.overheads > LARGE_SHARE * budget:
        own = _("Routine care includes your {amount} a year of overheads.")
        found = _("Today's routine care includes {amount} a year of overheads, which is spending beyond the services.")
        words.append((own if MANAGEMENT in project.costs.unit else found).format(amount=amount))
    if shrinking and paid.overheads:
        words.append(_("Overheads shrink with the budget, and the harm of that is not counted."))
    if paid.by_others > LARGE_SHARE * budget:
        message = _("The services cost more than was reported, so others are taken to go on paying {amount} a year.")
        words.append(message.format(amount=money(project, paid.by_others)))
    return joined(*words)


def _shares(project: Project, first: str, amount: str) -> list[Column]:
    return [Column(first), Column(amount, in_money(project)), Column(_("Share of all"), SHARE)]
