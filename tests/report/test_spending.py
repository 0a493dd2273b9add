import io

import pytest
from openpyxl import load_workbook

from tbdash import budget_plan, open_study
from tbdash.analysis.plans.scenario import following
from tbdash.numerics.control import allocation
from tbdash.report import render
from tbdash.report.blocks import Caution, Chart, Heading
from tbdash.report.brief import brief


@pytest.fixture
def funded():
    plan = {"control.form": "budget", "control.budget": 1e6, "control.until": 2014, "uncertainty.draws": 10}
    return open_study("cameroon-2015").edit(plan)


def book_of(project):
    return {sheet.title: list(sheet.values) for sheet in load_workbook(io.BytesIO(render(project, ".xlsx")))}


def test_the_brief_recommends_nothing_until_the_costs_are_confirmed(funded):
    blocks = brief(funded)
    assert blocks[2].text.startswith("As an illustration")
    assert isinstance(blocks[3], Caution)
    assert "recommends nothing" in blocks[3].text
    assert {"Spending by lever and year", "What would more buy?"} <= {b.title for b in blocks if isinstance(b, Chart)}
    confirmed = brief(funded.edit({"costs.confirmed": True}))
    assert confirmed[2].text.startswith("The best plan for")
    assert "illustration" not in str(confirmed)


def test_the_first_page_names_the_levers_that_were_left_out(funded):
    blocks = brief(funded.edit({"control.left_aside": ["r1"], "costs.confirmed": True}))
    opening = blocks[: blocks.index(Heading("Where the epidemic is going"))]
    assert "not allowed to spend on preventive treatment" in str(opening)


def test_the_workbook_says_so_too_and_is_in_the_users_currency(funded):
    assert "recommends nothing" in str(book_of(funded)["Summary"])
    book = book_of(funded.edit({"costs.confirmed": True, "costs.currency": "FCFA", "costs.exchange_rate": 600}))
    assert "illustration" not in str(book)
    assert {row[-1] for row in book["Spending"][1:]} == {"FCFA"}
    spent = 4 * sum(budget_plan(funded).by_lever.values())
    assert sum(row[-2] for row in book["Spending"][1:]) == pytest.approx(600 * spent)


def test_the_workbook_has_the_plans_results(funded):
    book, averted = book_of(funded), budget_plan(funded).averted
    assert [row[2] for row in book["Best plan"][2:4]] == pytest.approx([averted["cases"], averted["deaths"]])
    assert sorted(row[-1] for row in book["Averted"][1:]) == pytest.approx(sorted(averted.values()), rel=1e-4)


def test_the_brief_leads_with_the_budget_in_the_field_and_not_with_a_plan_kept_earlier(funded):
    kept = following(funded, budget_plan(funded.edit({"control.budget": 2e5})))
    assert brief(kept)[2:5] == brief(funded)[2:5]


def test_a_failed_solve_is_no_plan(funded, monkeypatch):
    monkeypatch.setattr(allocation, "MOST_ITERATIONS", 1)
    project = funded.edit({"control.budget": 4_000_123})  # a budget that no other test finds in the cache
    blocks, book = brief(project), book_of(project)
    assert any(isinstance(each, Caution) and "there is no plan" in each.text for each in blocks)
    assert Heading("What the budget could do") not in blocks
    assert "4,000,12" not in str(blocks)
    assert "there is no plan" in str(book["Summary"])
    assert "Best plan" not in str(book.get("Spending"))
