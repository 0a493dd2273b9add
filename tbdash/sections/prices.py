"""The unit costs in use, and where each comes from."""

from tbdash.locale import _
from tbdash.project.costs import COST_RANGE, GOODS, INCOME, TREATMENT, TREATMENT_BASIS, priced
from tbdash.project.project import Project
from tbdash.sections.blocks import Blocks
from tbdash.sections.key_figures import in_money
from tbdash.sections.tables import NUMBER, Cell, Column, Table
from tbdash.text.money import money


def unit_costs(project: Project) -> Blocks:
    costs, model, items = project.costs, project.epidemic.declaration, cost_items(project)
    rows: list[list[Cell]] = [
        [label, f"cost.{name}", basis, costs.of(model, name), costs.cost_range.get(name, COST_RANGE)]
        for name, (label, basis) in items.items()
    ]
    columns = [Column(_("Item")), Column(_("Name"), minor=True), Column(_("Basis"))]
    columns.append(Column(_("Per person"), in_money(project, 4)))
    columns.append(Column(_("Cost may be off by a factor of"), NUMBER, minor=True))
    yield Table("costs", _("Unit costs"), columns, rows, income_basis(project))


def cost_items(project: Project) -> dict[str, tuple[str, str]]:
    """Return each unit cost's label and basis."""
    model = project.epidemic.declaration
    items = {name: (_(lever.label), _(lever.spending.basis)) for name, lever in model.levers.items()}
    items |= {name: (_(unit.label), _unit_basis(project, name)) for name, unit in model.units.items()}
    items[TREATMENT] = _("Treating a notified person"), _(TREATMENT_BASIS)
    bases = dict.fromkeys(project.costs.starting, _("The starting value when this project was made"))
    bases |= dict.fromkeys(project.costs.unit, _("Changed by you"))
    return {name: (label, bases.get(name, basis)) for name, (label, basis) in items.items() if name in priced(model)}


def _unit_basis(project: Project, name: str) -> str:
    goods = project.costs.figures.get(name + GOODS)
    if goods is None:
        return _("Assumed") if INCOME in project.costs.figures else _("Assumed, for an assumed GDP")
    price = ", ".join(filter(None, [money(project, goods), str(project.data.figure_years.get(name + GOODS, ""))]))
    return _("Drugs as reported ({price}); the rest is assumed", price=price)


def income_basis(project: Project) -> str:
    """Say for which income the starting prices of local work are, if there are any."""
    if not project.epidemic.declaration.units:
        return ""
    if INCOME not in project.costs.figures:
        message = _("No GDP was reported, so the starting prices assume {income} a head.")
    elif INCOME in project.data.figure_years:
        message = _("The starting prices allow for this country's GDP of {income} a head in {year}.")
    else:
        message = _("The starting prices allow for this country's GDP of {income} a head.")
    return message.format(income=money(project, project.costs.income), year=project.data.figure_years.get(INCOME))
