"""The services that a best plan leaves out, and the price at which it would take each."""

from tbdash.analysis.services.best_plan import budget_of
from tbdash.analysis.services.entry_prices import entry_prices, left_out, main_unit
from tbdash.analysis.services.planner import WholeBudgetOutcome
from tbdash.analysis.services.problem import service_problem
from tbdash.locale import _
from tbdash.sections.blocks import Blocks
from tbdash.sections.key_figures import in_money
from tbdash.sections.tables import PENDING, Cell, Column, Table

NEARLY = 0.95  # of its price; two digits would not show a smaller gap


def services_left_out(outcome: WholeBudgetOutcome) -> Blocks:
    project, problem, rows = outcome.project, service_problem(outcome.project), list[list[Cell]]()
    if not (names := left_out(problem, outcome.plan.table)):
        return
    found, prices = outcome.run.later(entry_prices, problem, budget_of(project)), project.costs.prices(project.epidemic)
    for name in names:
        price = prices[main_unit(project.epidemic, name)]
        rows.append([project.epidemic.label(name), price, PENDING if found is None else _entry(found[name], price)])
    columns = [Column(_("Service")), Column(_("Price for each"), in_money(project))]
    columns.append(Column(_("Taken at about"), in_money(project, 2)))
    reading = _(
        "Below the second price, the best plan for this budget begins to buy the service. It must then be better value "
        "than what the money buys now, and the people whom it finds must be treated too."
    )
    yield Table(
        "left-out", _("At what price would the plan take what it leaves out?"), columns, rows, reading, _("Left out")
    )


def _entry(entry: float | None, price: float) -> Cell:
    if not entry:
        return _("not even at a thousandth of it")
    return _("its present price") if entry >= NEARLY * price else entry
