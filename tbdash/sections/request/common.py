"""What a request's tables share. A reviewer adds their figures up, so they keep their digits."""

from dataclasses import replace

from tbdash.analysis.request.inputs import strategic_plan
from tbdash.analysis.request.planner import RequestOutcome
from tbdash.locale import _, count, listing
from tbdash.project.costs import MANAGEMENT
from tbdash.project.project import Project
from tbdash.sections.key_figures import in_money
from tbdash.sections.services.notifications import missed_targets
from tbdash.sections.tables import Format

ALL_DIGITS = 15
PEOPLE = Format(lambda people: count(people, ALL_DIGITS))
LARGEST_IN_THOUSANDS = 1e10
APART = 0.1  # a model's value that differs from the reported one by more than this share is named


def amounts(outcome: RequestOutcome) -> tuple[Format, str]:
    """Return the format of the request's money, and its unit in words."""
    costs, request = outcome.project.costs, outcome.plan.request
    largest = max(request.money.strategic[request.in_grant].sum(), request.money.available[request.in_grant].sum())
    is_large = largest * costs.shown_rate >= LARGEST_IN_THOUSANDS
    unit, scale = (_("{currency}, millions"), 1e6) if is_large else (_("{currency}, thousands"), 1e3)
    written = replace(in_money(outcome.project), write=lambda dollars: PEOPLE.write(dollars * costs.shown_rate / scale))
    return written, unit.format(currency=costs.shown_currency)


def years_text(years: list[int]) -> str:
    """Write a run of years as a span, and any others as a list."""
    is_run = len(years) > 1 and years[-1] - years[0] == len(years) - 1
    return f"{years[0]}–{years[-1]}" if is_run else listing(map(str, years))


def line_label(project: Project, name: str) -> str:
    """Name a line of the budget: a service that buys something, a unit that stands apart, or the overheads."""
    if name == MANAGEMENT:
        return _("Overheads")
    is_service = name in project.services and project.services[name].buys
    return project.epidemic.label(name) if is_service else _(project.epidemic.declaration.units[name].label)


def without_care(outcome: RequestOutcome, among: list[int]) -> str:
    """Say in which of these years the other funders alone cannot pay for routine care."""
    years = [year for year in outcome.plan.request.without_full_care("without") if year in among]
    message = _(
        "In {years}, the money without this request cannot pay for routine care. Care then falls in proportion to "
        "the money, and all other services stop."
    )
    return message.format(years=years_text(years)) if years else ""


def targets_out_of_reach(outcome: RequestOutcome) -> str:
    people = outcome.plan.request.accounts["strategic"].names["notifications"]
    words = missed_targets(strategic_plan(outcome.project), people)
    lowered = _("The strategic plan misses its own targets for notifications, so the tables show what it can reach.")
    return f"{lowered} {words}" if words else ""
