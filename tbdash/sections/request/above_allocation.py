"""What a request asks for above its allocation."""

from itertools import accumulate

from tbdash.analysis.request.planner import RequestOutcome
from tbdash.locale import _, percent
from tbdash.project.costs import MANAGEMENT
from tbdash.sections.blocks import Blocks, Heading, joined, note
from tbdash.sections.key_figures import as_ratio
from tbdash.sections.request.common import amounts, years_text
from tbdash.sections.tables import COUNT, Cell, Column, Table
from tbdash.text.money import EFFECTS


def steps(outcome: RequestOutcome) -> Blocks:
    request, (written, unit) = outcome.plan.request, amounts(outcome)
    title = _("What to ask for above the allocation ({unit})", unit=unit)
    if not (found := request.above_allocation):
        yield Heading(_("Above the allocation"), name="above")
        yield note(_("There is nothing to ask for: the money pays for the whole strategic plan in the grant's years."))
        return
    rows: list[list[Cell]] = []
    for step, total in zip(found, accumulate(each.cost for each in found), strict=True):
        averted = (step.deaths, step.dalys) if step.cost_per_daly is not None else (None, None)
        label = _label(outcome, step.name)
        rows.append([label, *step.spending, step.cost, total, step.reached, *averted, step.cost_per_daly])
    columns = [
        Column(_("Step to the strategic plan"), name="step"),
        *(Column(year, written, minor=True) for year in request.grant),
        Column(_("Cost"), written),
        Column(_("Running total"), written),
        Column(_("More people reached"), COUNT),
        *(Column(_(EFFECTS[name]), COUNT) for name in ("deaths", "dalys")),
        Column(_("Cost per DALY averted"), as_ratio(outcome.project)),
    ]
    reading = joined(
        _(
            "The best value comes first. Each step raises one service in {years}, on top of the steps before it. Its "
            "cost includes what it changes in other services, and its deaths are counted to {last}.",
            years=years_text(request.grant),
            last=request.years[-1],
        ),
        _("Savings after the grant are not counted."),
        _("This holds if the money goes to these steps. A larger allocation first restores the standard of care."),
    )
    yield Table("above", title, columns, rows, reading, _("Above the allocation"), keys=[each.name for each in found])


def _label(outcome: RequestOutcome, name: str) -> str:
    """Give the coverage in the year in which the funded plan lies farthest under the strategic plan."""
    if name == MANAGEMENT:
        return _("Overheads that were cut")
    request = outcome.plan.request
    funded, strategic = (request.accounts[plan].names[name][request.in_grant] for plan in ("funded", "strategic"))
    at = int((strategic - funded).argmax())
    digits = 2 if percent(funded[at]) != percent(strategic[at]) else 4
    levels = {"low": percent(funded[at], digits), "high": percent(strategic[at], digits), "year": request.grant[at]}
    return _("{service}: from {low} to {high} in {year}", service=outcome.project.epidemic.label(name), **levels)
