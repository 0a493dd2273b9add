"""Which sections each kind of plan has, and where they stand on the tab, and in each other output."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import Any

from tbdash.analysis.levers import planner as levers
from tbdash.analysis.plans.outcome import Outcome
from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.regions.planner import ONE_REGION, REGIONS
from tbdash.analysis.request.planner import REQUEST
from tbdash.analysis.services.planner import SERVICES
from tbdash.locale import N_, _
from tbdash.project.project import Project
from tbdash.runtime.errors import TbdashError
from tbdash.sections import comparison, course, frontier, inputs, interventions, model, prices, totals
from tbdash.sections.assumption import main_assumption
from tbdash.sections.blocks import Answer, Block, Blocks, Heading, Paragraph
from tbdash.sections.levers import added_budget, ramps, weights
from tbdash.sections.regions import burden, division
from tbdash.sections.regions import plan as regions
from tbdash.sections.regions import table as regional_table
from tbdash.sections.request import above_allocation, gaps, impact, indicators, money, regional_targets, summary
from tbdash.sections.services import (
    coverage,
    entry_prices,
    notifications,
    own,
    priorities,
    programme_cost,
    published,
    today,
    whole_budget,
)
from tbdash.sections.tables import Table

Section = Callable[[Any], Iterable[Block]]


class Output(Enum):
    TAB = auto()
    """Above the tab's folds."""
    FIRST_PAGE = auto()
    WORKBOOK = auto()
    TERMINAL = auto()


class Fold(Enum):
    """The folded parts of a tab, in their order. Each has the question that it answers."""

    OPTIONS = N_("How do the kept scenarios compare?")
    TERMS = N_("What does it ask of the programme?")
    REACH = N_("Whom does the plan reach in each year, and who gains?")
    BY_YEAR = N_("What is the plan in each year?")
    SURE = N_("How sure is this?")
    OPTIMUM = N_("Is this really the best plan?")
    RAMPS = N_("What does the effort change in the model?")
    FRONTIER = N_("What would a larger or smaller budget buy?")
    EFFORT = N_("How much effort does the money buy?")
    INDICATORS = N_("What are the indicators in each year?")
    GAPS = N_("Who is in need, and who is covered?")
    MONEY = N_("What is the money in each year, and in which modules?")
    IMPACT = N_("How many fall ill and die under each plan?")
    OUTCOMES = N_("What happens to the other outcomes?")


class Annex(Enum):
    """The annexes of all briefs, in their order. One brief uses at most eight, and leaves out any that is empty."""

    IMPACT = N_("Impact")
    INDICATORS = N_("Indicators")
    GAPS = N_("Gaps")
    MONEY = N_("Money")
    ABOVE = N_("Above the allocation")
    NUMBERS = N_("The plan in numbers")
    EFFORTS = N_("What the plan asks for")
    BUDGET = N_("How the budget is spent")
    OTHER_PLAN = N_("Another plan: the best use of an added budget")
    COVERAGE = N_("Coverage and spending")
    TARGETS = N_("Yearly targets, their cost and the funding gap")
    PRIORITIES = N_("Priorities and value for money")
    SCENARIOS = N_("Value for money")
    TODAY = N_("What does today's programme cost, and who pays?")
    FIT = N_("Can it be trusted?")
    ASSUMPTIONS = N_("Assumptions and limits")
    SOURCES = N_("Sources and words")


TAB, FIRST_PAGE, WORKBOOK, TERMINAL = Output
Location = Output | Fold | Annex
Locations = dict[Section, list[Location]]


@dataclass(frozen=True)
class Contents:
    answer: Callable[[Any], Answer]
    locations: Locations
    """Where each section stands. The sections of one location come in this order."""
    overview: Callable[[Any, int], Table] = interventions.overview
    """It gives the table of a report's first page, within the room of so many letters."""

    def at(self, location: Location) -> list[Section]:
        return [section for section, locations in self.locations.items() if location in locations]


def contents_of(outcome: Outcome) -> Contents:
    return (BEST_PLANS if outcome.is_best else SCENARIOS)[outcome.planner]


def blocks_of(subject: Outcome | Project, *sections: Section) -> list[Block]:
    """Return the blocks that have something to say. A section that cannot be computed says why."""
    blocks: list[Block] = []
    for section in sections:
        try:
            blocks.extend(section(subject))
        except TbdashError as error:
            blocks.append(Paragraph(str(error), "caution"))
    return said(*blocks)


def said(*blocks: Block) -> list[Block]:
    """Return the blocks that are not empty. A section may yield an empty sentence or table, which no output shows."""
    return [block for block in blocks if all(getattr(block, part, True) for part in ("text", "rows", "items"))]


def _of_project(section: Callable[[Project], Blocks]) -> Section:
    return lambda outcome: section(outcome.project)


def _of_regions(section: Callable[[Project, Runner], Blocks]) -> Section:
    return lambda outcome: section(outcome.project, outcome.run)


def _under(title: str, section: Section) -> Section:
    """Put a sub-heading above a section, if it has something to say."""

    def headed(outcome: Outcome) -> list[Block]:
        blocks = blocks_of(outcome, section)
        return [Heading(_(title)), *blocks] if blocks else []

    return headed


CUTS = N_("What does the plan cut?")
OF_EVERY_PLAN: Locations = {
    course.end_tb: [Fold.OUTCOMES],
    course.other_outputs: [Fold.OUTCOMES],
    _under(N_("Where the epidemic is going"), course.outlook): [Annex.NUMBERS],
    totals.by_year: [WORKBOOK],
    totals.ranges: [WORKBOOK],
    _of_project(model.about): [WORKBOOK],
    _of_project(model.baseline): [WORKBOOK, TERMINAL],
    _of_project(model.fit_to_data): [Annex.FIT],
    model.assumptions: [Annex.ASSUMPTIONS],
    _under(N_("What the model leaves out"), _of_project(model.limits)): [Annex.ASSUMPTIONS],
    _of_project(model.sources): [Annex.SOURCES],
    _of_project(inputs.data): [WORKBOOK],
    _of_project(inputs.values): [WORKBOOK],
    _of_project(inputs.settings): [WORKBOOK],
    _of_project(inputs.fit_against_data): [WORKBOOK],
}
OF_LEVERS: Locations = {
    totals.in_all: [Annex.NUMBERS, WORKBOOK],
    interventions.people_by_year: [WORKBOOK],
    interventions.cost_by_year: [WORKBOOK],
    model.assumptions: [Annex.ASSUMPTIONS],
    _of_project(prices.unit_costs): [Annex.ASSUMPTIONS, WORKBOOK],
    ramps.cost_assumptions: [Annex.ASSUMPTIONS, WORKBOOK],
    **OF_EVERY_PLAN,
}
BASELINE: Locations = {
    course.main_chart: [TAB, FIRST_PAGE],
    main_assumption: [FIRST_PAGE],
    totals.in_all: [Annex.NUMBERS, WORKBOOK],
    **OF_EVERY_PLAN,
}
BUDGET = interventions.reach, interventions.by_place, added_budget.against_simple_plans, added_budget.main_price
BUDGET_IN_BRIEF = [*BUDGET, added_budget.spending_chart, frontier.frontier_chart]
BUDGET_IN_WORKBOOK = [*BUDGET, interventions.cost_by_year, frontier.frontier_table]
RAMPS: Locations = {
    course.by_region: [TAB],
    course.on_the_map: [TAB, Annex.NUMBERS],
    ramps.where_it_pays: [TAB],
    course.main_chart: [TAB, FIRST_PAGE],
    main_assumption: [FIRST_PAGE],
    ramps.parameter_chart: [TAB],
    ramps.found_and_notified: [TAB],
    ramps.pace: [Annex.EFFORTS, TERMINAL],
    ramps.terms: [Fold.TERMS],
    interventions.reach: [Annex.EFFORTS, WORKBOOK, TERMINAL],
    ramps.effort_chart: [Fold.TERMS, Annex.EFFORTS],
    ramps.what_levers_do: [Fold.TERMS],
    interventions.levels: [WORKBOOK],
    comparison.side_by_side: [Fold.OPTIONS, Annex.SCENARIOS, WORKBOOK],
    comparison.curves: [Fold.OPTIONS],
    **OF_LEVERS,
    partial(added_budget.beside_a_scenario, BUDGET_IN_BRIEF): [Annex.OTHER_PLAN],
    partial(added_budget.beside_a_scenario, BUDGET_IN_WORKBOOK): [WORKBOOK],
}
ADDED_BUDGET: Locations = {
    interventions.reach: [Annex.BUDGET, WORKBOOK],
    ramps.found_and_notified: [Annex.BUDGET],
    interventions.by_place: [TAB, Annex.BUDGET, WORKBOOK, TERMINAL],
    course.by_region: [TAB],
    course.on_the_map: [TAB, Annex.NUMBERS],
    added_budget.spending_chart: [TAB, Annex.BUDGET],
    course.main_chart: [TAB, FIRST_PAGE],
    added_budget.assumption: [FIRST_PAGE],
    ramps.terms: [TAB, TERMINAL],
    added_budget.against_simple_plans: [TAB, Annex.BUDGET, WORKBOOK, TERMINAL],
    added_budget.main_price: [WORKBOOK, TERMINAL],
    frontier.frontier_chart: [Fold.FRONTIER, Annex.BUDGET],
    frontier.frontier_table: [WORKBOOK],
    ramps.effort_chart: [Fold.EFFORT],
    ramps.parameter_chart: [Fold.EFFORT],
    interventions.levels: [WORKBOOK],
    comparison.side_by_side: [Annex.SCENARIOS, WORKBOOK],
    **OF_LEVERS,
}
WEIGHTS: Locations = {
    weights.weights: [Annex.EFFORTS, WORKBOOK],
    interventions.reach: [Annex.EFFORTS, WORKBOOK],
    interventions.levels: [WORKBOOK, TERMINAL],
    weights.effort_chart: [TAB, Annex.EFFORTS],
    course.by_region: [TAB],
    course.on_the_map: [TAB, Annex.NUMBERS],
    weights.main_chart: [TAB, FIRST_PAGE],
    weights.assumption: [FIRST_PAGE],
    weights.against_other_plans: [Fold.OPTIMUM, WORKBOOK, TERMINAL],
    weights.scaled_efforts: [Fold.OPTIMUM],
    weights.two_methods: [Fold.OPTIMUM],
    ramps.parameter_chart: [Fold.RAMPS],
    comparison.side_by_side: [Annex.SCENARIOS, WORKBOOK],
    **OF_LEVERS,
}
OF_SERVICES: Locations = {
    interventions.people_by_year: [WORKBOOK],
    _of_project(today.what_to_check): [Annex.TODAY, WORKBOOK],
    _of_project(today.counts): [Annex.TODAY, WORKBOOK],
    _of_project(own.own_services): [Annex.TODAY, WORKBOOK],
    _of_project(programme_cost.cost_and_funders): [Annex.TODAY, WORKBOOK],
    _of_project(prices.unit_costs): [Annex.TODAY, WORKBOOK],
    **OF_EVERY_PLAN,
    _of_project(published.costs): [Annex.FIT],
}
COVERAGE: Locations = {
    course.main_chart: [TAB],
    coverage.running_deaths: [FIRST_PAGE],
    coverage.assumption: [FIRST_PAGE],
    totals.in_all: [Annex.NUMBERS, WORKBOOK],
    interventions.spending_chart: [TAB, Annex.COVERAGE],
    notifications.by_year: [TAB, Annex.TARGETS, WORKBOOK, TERMINAL],
    coverage.reach: [TAB, Annex.COVERAGE, WORKBOOK, TERMINAL],
    coverage.groups: [TAB, Annex.NUMBERS, WORKBOOK, TERMINAL],
    interventions.levels: [Fold.BY_YEAR, Annex.COVERAGE, WORKBOOK],
    coverage.cuts: [WORKBOOK],
    _under(CUTS, coverage.cuts): [Annex.COVERAGE],
    coverage.targets: [Fold.BY_YEAR, Annex.TARGETS, WORKBOOK, TERMINAL],
    interventions.cost_by_year: [Fold.BY_YEAR],
    coverage.funding_gap: [Annex.TARGETS, WORKBOOK],
    priorities.steps: [Annex.PRIORITIES, WORKBOOK],
    priorities.would_the_order_hold: [Annex.PRIORITIES, WORKBOOK],
    priorities.cut_last: [Annex.PRIORITIES, WORKBOOK],
    comparison.side_by_side: [Fold.OPTIONS, Annex.PRIORITIES, WORKBOOK],
    comparison.curves: [Fold.OPTIONS],
    **OF_SERVICES,
}
WHOLE_BUDGET: Locations = {
    whole_budget.spending_chart: [TAB],
    whole_budget.running_deaths: [TAB, FIRST_PAGE],
    whole_budget.assumption: [FIRST_PAGE],
    totals.in_all: [Annex.NUMBERS, WORKBOOK],
    whole_budget.protected_and_cut: [TAB],
    whole_budget.cuts: [WORKBOOK, TERMINAL],
    coverage.reach: [Fold.REACH, Annex.COVERAGE, WORKBOOK, TERMINAL],
    coverage.groups: [Fold.REACH, Annex.NUMBERS, WORKBOOK, TERMINAL],
    whole_budget.against_the_even_plan: [Fold.SURE, Annex.NUMBERS, WORKBOOK, TERMINAL],
    whole_budget.what_varies: [Fold.SURE],
    whole_budget.standard_of_care: [Annex.NUMBERS, WORKBOOK, TERMINAL],
    interventions.levels: [Fold.REACH, Annex.COVERAGE, WORKBOOK, TERMINAL],
    interventions.spending_chart: [Annex.COVERAGE],
    _under(CUTS, whole_budget.cuts): [Annex.COVERAGE],
    coverage.targets: [Fold.REACH, Annex.TARGETS, WORKBOOK, TERMINAL],
    interventions.cost_by_year: [Fold.REACH],
    coverage.funding_gap: [Annex.TARGETS, WORKBOOK],
    priorities.chart: [TAB],
    priorities.steps: [Fold.SURE, Annex.PRIORITIES, WORKBOOK],
    priorities.would_the_order_hold: [Fold.SURE, Annex.PRIORITIES, WORKBOOK],
    priorities.cut_last: [TAB, Annex.PRIORITIES, WORKBOOK],
    entry_prices.services_left_out: [TAB, Annex.PRIORITIES, WORKBOOK, TERMINAL],
    frontier.frontier_chart: [Fold.FRONTIER],
    comparison.side_by_side: [Annex.PRIORITIES, WORKBOOK],
    **OF_SERVICES,
}
OF_REGIONS: Locations = {
    regions.coverage_sheet: [WORKBOOK],
    regions.targets: [WORKBOOK],
    regions.steps: [WORKBOOK],
    _of_regions(burden.on_the_map): [Annex.FIT],
    _of_regions(burden.what_holds): [Annex.FIT, WORKBOOK],
    _of_regions(burden.table): [Annex.FIT, WORKBOOK],
    _of_project(regional_table.summary): [Annex.ASSUMPTIONS, WORKBOOK],
    _of_project(regional_table.given): [WORKBOOK],
    totals.by_year: [],
}
COVERAGE_BY_REGION: Locations = {
    course.main_chart: [TAB],
    regions.on_the_map: [TAB],
    regions.both_maps: [Annex.NUMBERS],
    **COVERAGE,
    regions.by_region: [Fold.BY_YEAR, Annex.NUMBERS, WORKBOOK, TERMINAL],
    **OF_REGIONS,
}
BUDGET_BY_REGION: Locations = {
    whole_budget.spending_chart: [TAB],
    regions.on_the_map: [TAB],
    regions.both_maps: [Annex.NUMBERS],
    division.what_it_gains: [TAB, Annex.NUMBERS, WORKBOOK, TERMINAL],
    division.running_deaths: [TAB],
    regions.by_region: [Fold.REACH, Annex.NUMBERS, WORKBOOK, TERMINAL],
    division.against_other_plans: WHOLE_BUDGET[whole_budget.against_the_even_plan],
    **WHOLE_BUDGET,
    **OF_REGIONS,
    whole_budget.running_deaths: [FIRST_PAGE],
    whole_budget.against_the_even_plan: [],
    entry_prices.services_left_out: [],
}
IN_ONE_REGION: Locations = {
    course.main_chart: [TAB],
    regions.on_the_map: [TAB],
    interventions.spending_chart: [TAB],
    coverage.reach: [TAB],
    coverage.groups: [TAB],
    interventions.levels: [Fold.BY_YEAR],
    regions.targets: [Fold.BY_YEAR],
    interventions.cost_by_year: [Fold.BY_YEAR],
}
FUNDING_REQUEST: Locations = {
    regional_targets.of_the_chosen: [TAB],
    money.chart: [TAB, Annex.MONEY],
    impact.chart: [TAB, FIRST_PAGE],
    impact.table: [Fold.IMPACT, Annex.IMPACT, WORKBOOK, TERMINAL],
    summary.funded_plan: [Fold.IMPACT, Annex.IMPACT, WORKBOOK],
    indicators.indicators: [Fold.INDICATORS, Annex.INDICATORS, WORKBOOK, TERMINAL],
    indicators.coverage: [Fold.INDICATORS, Annex.INDICATORS, WORKBOOK],
    regional_targets.over_the_grant: [Fold.INDICATORS, Annex.INDICATORS, TERMINAL],
    regional_targets.in_full: [WORKBOOK],
    regional_targets.scope: [Annex.INDICATORS, WORKBOOK],
    regional_targets.basis: [Fold.INDICATORS, Annex.INDICATORS, WORKBOOK, TERMINAL],
    gaps.gaps: [Fold.GAPS, Annex.GAPS, WORKBOOK, TERMINAL],
    money.over_the_grant: [TAB, Annex.MONEY, WORKBOOK, TERMINAL],
    money.by_year: [Fold.MONEY, Annex.MONEY, WORKBOOK, TERMINAL],
    money.line_by_line: [WORKBOOK],
    money.placing: [Fold.MONEY],
    above_allocation.steps: [TAB, Annex.ABOVE, WORKBOOK, TERMINAL],
    summary.method: [Annex.ASSUMPTIONS, WORKBOOK],
    _of_project(regional_table.summary): [Annex.ASSUMPTIONS, WORKBOOK],
    _of_project(regional_table.given): [WORKBOOK],
    _of_project(own.own_services): [Annex.ASSUMPTIONS, WORKBOOK],
    _of_project(prices.unit_costs): [Annex.ASSUMPTIONS, WORKBOOK],
    _of_project(today.what_to_check): [Annex.ASSUMPTIONS, WORKBOOK],
    _under(N_("What the model leaves out"), _of_project(model.limits)): [Annex.ASSUMPTIONS],
    _of_project(model.fit_to_data): [Annex.FIT],
    _of_project(today.counts): [Annex.FIT, WORKBOOK],
    _of_project(programme_cost.cost_and_funders): [Annex.FIT, WORKBOOK],
    _of_project(model.sources): [Annex.SOURCES],
    _of_project(model.about): [WORKBOOK],
    _of_project(inputs.settings): [WORKBOOK],
}

SCENARIOS = {
    levers.BASELINE: Contents(ramps.baseline_answer, BASELINE),
    levers.LEVERS: Contents(ramps.answer, RAMPS),
    levers.WEIGHTS: Contents(ramps.answer, RAMPS),
    SERVICES: Contents(coverage.answer, COVERAGE),
    REGIONS: Contents(regions.answer, COVERAGE_BY_REGION),
    ONE_REGION: Contents(regions.answer_in_region, IN_ONE_REGION),
}
BEST_PLANS = {
    levers.LEVERS: Contents(added_budget.answer, ADDED_BUDGET),
    levers.WEIGHTS: Contents(weights.answer, WEIGHTS),
    SERVICES: Contents(whole_budget.answer, WHOLE_BUDGET),
    REGIONS: Contents(division.answer, BUDGET_BY_REGION),
    ONE_REGION: Contents(regions.answer_in_region, IN_ONE_REGION | {regions.steps: [TAB]}),
    REQUEST: Contents(summary.answer, FUNDING_REQUEST, money.overview),
}
