"""What a larger or a smaller budget would buy."""

from tbdash.analysis.plans.frontier import LeastBudget, Point
from tbdash.analysis.plans.outcome import Outcome
from tbdash.figures import budget as figures
from tbdash.locale import _, percent
from tbdash.project.project import Project
from tbdash.sections.blocks import Blocks, pending
from tbdash.sections.course import model_chart
from tbdash.sections.key_figures import in_money
from tbdash.sections.tables import COUNT, Column, Table
from tbdash.text import sentences
from tbdash.text.money import EFFECTS, money


def frontier_chart(outcome: Outcome) -> Blocks:
    project, title = outcome.project, _("What would a larger budget buy?")
    if not (points := outcome.planner.frontier(project, outcome.run)):
        yield from pending("frontier", title, outcome.run)
        return
    reading = _("What the best plan for each budget averts {years}.", years=sentences.years(outcome.plan))
    budget = 0 if outcome.budget is None else float(outcome.budget.mean())
    yield model_chart(project, "frontier", title, reading, figures.frontier(project, points, budget, outcome.averted))


def frontier_table(outcome: Outcome) -> Blocks:
    yield table_of(outcome.project, outcome.planner.frontier(outcome.project, outcome.run) or [])


def table_of(project: Project, points: list[Point]) -> Table:
    columns = [Column(_("Budget a year"), in_money(project)), Column(_("Total spent"), in_money(project))]
    columns += [Column(_(label), COUNT) for label in EFFECTS.values()]
    rows = [[each.budget, each.cost, *(each.averted[name] for name in EFFECTS)] for each in points]
    return Table("budgets", _("Budgets"), columns, rows)


def least_budget(project: Project, found: LeastBudget) -> str:
    fields = {"target": percent(project.control.reduce, 4), "budget": money(project, found.point.budget)}
    if found.reached:
        message = _("The smallest budget that can cut {burden} by {target} over these years is {budget} a year.")
        return message.format(burden=sentences.burden(project), **fields)
    message = _("A cut of {target} is out of reach: no budget achieves more than {most}, which takes {budget} a year.")
    return message.format(most=percent(found.point.cut, 3), **fields)
