"""Reports on a plan in services."""

import numpy as np
import pytest

from tbdash import appraisal, budget_plan, open_study, priorities, scenario
from tbdash.analysis.planning import main_outcome
from tbdash.analysis.services.priorities import Priorities, Step
from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.locale import count
from tbdash.project.pasted_coverage import pasted_coverage
from tbdash.project.settings import NamedScenario
from tbdash.report.brief import brief
from tbdash.sections.blocks import Heading
from tbdash.sections.interventions import overview
from tbdash.sections.services import changes, whole_budget
from tbdash.sections.services.priorities import close_choice, cut_last
from tbdash.sections.tables import Table
from tbdash.text import money, uncertainty
from tests.report.pages import MOST_ANNEXES, annexes_of, averted_in, book_of, first_page, records, words_of

YEARS, RATE = [2027, 2028, 2029], 600
COVER = {"scenario.cover": {"tests": 0.9, "screening": 0.005}}


@pytest.fixture(scope="module")
def programme():
    years = {"scenario.start": 2027, "scenario.by": 2030, "control.start": 2027, "control.until": 2030}
    costs = {"costs.currency": "FCFA", "costs.exchange_rate": RATE}
    return open_study("cameroon-programme").edit(years | costs | {"uncertainty.draws": 10})


def yearly(book):
    targets, spending = records(book["Targets"]), records(book["Spending"])
    assert (targets[0]["Last reported year"], targets[0]["Last reported"]) == ("2024", 26_551)
    found = {}
    for row in [*targets, *spending]:
        found[label := row.get("Target") or row["Service"]] = np.array([row[year] for year in YEARS])
        assert row["Total"] == pytest.approx(found[label].sum())
    return found


def test_the_best_plan_leads_unless_a_coverage_is_set_or_the_scenario_is_asked_for(programme):
    cut = programme.edit({"control.funding": 0.8})
    leads = [(cut, None), (cut.edit(COVER), "control"), (cut.edit(COVER), None), (cut, "scenario")]
    assert [main_outcome(*each).is_best for each in leads] == [True, True, False, False]


def test_a_cut_is_answered_on_the_first_page_and_stays_within_its_budget(programme):
    project = programme.edit({"control.funding": 0.8})
    plan, blocks, book = budget_plan(project), brief(project), book_of(project)
    page = words_of(first_page(blocks))
    assert "We lose 20% of our money: what do we protect, and what does it cost in lives?" in page
    assert whole_budget.shifts(project, plan) in page
    assert f"{count(-plan.averted['deaths'])} deaths added" in page
    assert "As an illustration" in page
    assert f"Today's coverage costs {money.money(project, plan.appraisal.baseline_cost.mean())} a year on" in page
    assert "not by the cut" not in page
    assert "lever" not in words_of(blocks[:-2])  # before the glossary

    rows = yearly(book)
    assert rows["Money available"] == pytest.approx(RATE * plan.budget)
    assert rows["Total"] == pytest.approx(RATE * plan.appraisal.yearly_cost)
    assert (rows["Total"] <= rows["Money available"]).all()
    assert rows["Funding gap for today's coverage"] == pytest.approx(RATE * 0.2 * plan.appraisal.baseline_cost)
    assert averted_in(book) == pytest.approx(plan.averted)
    assert records(book["Groups"])[0]["Deaths averted"] == pytest.approx(plan.averted["deaths"], rel=1e-4)
    written = {row[1]: row[2] for row in book["Parameters"].values}
    assert {name: written[name] for name in project.epidemic.estimable} == pytest.approx(project.epidemic.estimable)
    assert not {"Effort", "Budgets"} & set(book.sheetnames)


@pytest.mark.parametrize("lead", ["scenario", "control"])
def test_the_fullest_brief_has_at_most_eight_annexes(programme, lead):
    kept = NamedScenario(name="A", cover={"contacts": {0: 0.9}})
    blocks = brief(programme.edit({"control.funding": 0.8, "scenario.cover.tests": 0.2, "scenarios.1": kept}), lead)
    assert len(annexes_of(blocks)) <= MOST_ANNEXES
    merged = ["What does the plan cut?", "Where the epidemic is going", "Scenarios side by side", "Words used here"]
    merged += ["The model beside published evidence", "What the model leaves out"]
    assert [title for title in merged if title not in words_of(blocks)] == []


def test_the_first_pages_table_has_the_largest_changes_whatever_they_cost(programme):
    cover = {"short_rr": 0.9, "screening": 0.005, "tpt_under5": 0.9}  # no cost, little coverage, and little of either
    table = overview(main_outcome(programme.edit({"scenario.cover": cover})), room=0)
    *named, others, total = table.rows
    assert {row[0] for row in named} == {"Short regimen, resistant TB", "Screening of adults"}
    assert sum(row[-1] for row in [*named, others] if row[-1] != "within care") == pytest.approx(total[-1])


def test_a_flat_budget_is_not_called_an_average(programme):
    project = programme.edit({"control.total_budget": 7e6})
    assert f"(to {money.money(project, 7e6)} a year)" in whole_budget.headline(project, budget_plan(project))


def test_deaths_averted_with_less_money_are_not_credited_to_the_cut(programme):
    project = programme.edit({"control.funding": 0.998})
    plan = budget_plan(project)
    assert plan.averted["deaths"] > 1
    assert whole_budget.shifts(project, plan).endswith("by moving money between services, not by the cut.")


def test_a_service_that_saves_money_does_not_read_as_one_to_cut(programme):
    project = programme.edit({"costs.unit.first_line": 5000})  # at this price, prevention saves money
    found = priorities(project)
    assert found.today[0].cost_per_daly < 0
    assert next(cut_last(main_outcome(project, "scenario"))).texts[0][-1] == "pays for itself in the long run"


@pytest.mark.parametrize(
    ("cut", "words"),
    [
        (["tests", "tpt_hiv"], "“Rapid tests” and “Contact investigation”. They cost FCFA 48,000 and FCFA 42,000"),
        (["tpt_hiv"], ""),  # over twice the cost of any that is kept
        ([], ""),
    ],
)
def test_a_close_choice_is_between_a_service_that_is_cut_and_one_that_is_not(programme, cut, words):
    values = {"short_rr": -5, "contacts": 70, "tests": 80, "tpt_hiv": 170}
    found = Priorities([], [Step(name, 0, 0, 0, 0, 0, 0, value) for name, value in values.items()])
    expected = words and f"Other prices could reverse the choice between {words} for each DALY averted."
    assert close_choice(programme, found, cut).replace("\xa0", " ") == expected


def test_a_close_choice_gives_one_amount_where_both_read_the_same(programme):
    found = Priorities(
        [], [Step(name, 0, 0, 0, 0, 0, 0, value) for name, value in {"contacts": 70, "tests": 70.1}.items()]
    )
    assert "Both cost about FCFA\xa042,000 for each" in close_choice(programme, found, ["tests"])


def test_a_rise_too_small_to_see_is_not_called_an_expansion(programme):
    today = programme.epidemic.coverage(2027)
    project = programme.edit({"scenario.cover": {"tests": today["tests"] + 1e-4, "contacts": 0.9}})
    plan = scenario(project)
    assert changes.shifts(project, plan, appraisal(project, plan)).endswith("It expands “Contact investigation”.")


def test_a_cut_that_comes_at_once_does_not_read_as_a_slow_fall(programme):
    project = programme.edit({"scenario.cover": {"tests": {2027: 0.2, 2029: 0.1}}})
    assert "already down to 20% in 2027" in changes.fate(project, scenario(project), "tests")


def test_a_cut_does_not_hide_the_rise_before_it(programme):
    project = programme.edit({"scenario.cover": {"tpt_hiv": {2027: 0.15, 2028: 0.05}}})
    fate = changes.fate(project, scenario(project), "tpt_hiv")
    assert fate.startswith("It falls from 6.9% to 5% in 2028. Before that, it rises to 15%.")


def test_the_first_page_tells_a_cut_from_a_stop_and_a_pause(programme):
    pause = {2027: 0.1, 2029: programme.epidemic.coverage(2027)["contacts"]}
    cover = {"tests": 0.2, "tpt_hiv": {2027: 0}, "contacts": pause}
    page = words_of(first_page(brief(programme.edit({"scenario.cover": cover}))))
    assert "It cuts “Rapid tests”. It stops “Preventive treatment, HIV”." in page
    assert "For a time only, it cuts “Contact investigation”." in page
    assert "6.9% → 0%" in page
    assert "Compared with the cost of today's coverage" in page


@pytest.mark.parametrize(
    ("ends", "best", "words"),
    [
        ((-5300, 280), -2070, "280 averted to 5,300 added"),
        ((-280, 5300), 2070, "280 added to 5,300 averted"),
        ((-5300, -280), -2070, "280 to 5,300"),
    ],
)
def test_a_range_across_zero_names_both_ends(ends, best, words):
    assert uncertainty.effect(Interval(ends[0], best, ends[1]), best) == words


def test_a_scenarios_targets_cost_and_gap_add_up(programme):
    project = programme.edit(COVER | {"control.total_budget": {2028: 5e6, 2029: 5e7}})
    plan, book = scenario(project), book_of(project)
    rows, found = yearly(book), appraisal(project, plan)
    for output, label in project.epidemic.declaration.targets.items():
        assert rows[label].sum() == pytest.approx(plan.scenario_total[output], rel=1e-5)
    cost = sum(rows.get(project.epidemic.label(name), 0) for name in project.services)
    assert rows["Total"] == pytest.approx(cost)
    assert cost == pytest.approx(RATE * found.yearly_cost)
    assert rows["Money available"] == pytest.approx(RATE * np.array([found.baseline_cost[0], 5e6, 5e7]))
    assert rows["Funding gap"] == pytest.approx([*(cost - rows["Money available"])[:2], 0])
    page = words_of(first_page(brief(project)))
    assert money.money(project, rows["Funding gap"].sum() / RATE) in page
    assert money.unconfirmed(project) in page
    average = money.money(project, rows["Money available"].mean() / RATE)
    assert f"the budget that was given ({average} a year on average)" in page
    assert {row[-1] for row in book["90% ranges"].values} == {"Plan", "This plan"}
    units = {row[0]: row[2] for row in book["Settings"].values}
    assert [units["scenario.cover.tests"], units["control.total_budget.2028"]] == ["share, 0 to 1", "US$ a year"]

    # A spreadsheet copies its cells as it shows them.
    header, *lines = book["Coverage"].values
    assert book["Coverage"]["C2"].number_format == '0.00"%"'
    shown = [map(str, header), *([line[0], *(f"{each:.2f}%" for each in line[1:])] for line in lines)]
    pasted = pasted_coverage(project, "\n".join(map("\t".join, shown)), "care", YEARS[0])
    for name, levels in plan.coverage.items():
        assert [pasted.get((name, year), plan.today[name]) for year in YEARS] == pytest.approx(levels, abs=1e-4)


def test_a_budget_that_cannot_pay_for_care_gives_the_shortfall_and_no_plan(programme):
    blocks = brief(programme.edit(COVER | {"control.funding": 0.3}), "control")
    assert blocks[2].text == "There is no plan for this budget."
    assert "in 2027 they cost" in blocks[3].text
    assert "is missing" in blocks[3].text
    assert "averted" not in words_of(first_page(blocks))
    assert "Annex 1. The baseline in numbers" in [each.text for each in blocks if isinstance(each, Heading)]
    assert not any("This plan" in each.header for each in blocks if isinstance(each, Table))
