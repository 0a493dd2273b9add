import re
from collections import Counter

import pytest

from tbdash import budget_plan, control, open_study, scenario
from tbdash.analysis.levers.robustness import switching_cost
from tbdash.analysis.planning import following
from tbdash.numerics.control import allocation
from tbdash.project.settings import NamedScenario
from tbdash.report.brief import brief
from tbdash.sections.blocks import Bullets, Chart, Paragraph
from tbdash.text import money
from tests.report.pages import MOST_ANNEXES, annexes_of, averted_in, book_of, first_page, words_of


@pytest.fixture
def funded():
    plan = {"control.form": "budget", "control.budget": 1e6, "control.until": 2014, "uncertainty.draws": 10}
    return open_study("cameroon-2015").edit(plan)


def rows_of(project, lead=None):
    return {sheet.title: list(sheet.values) for sheet in book_of(project, lead)}


def test_the_brief_recommends_nothing_until_the_costs_are_confirmed(funded):
    blocks = brief(funded)
    assert blocks[2].text.startswith("As an illustration")
    assert money.unconfirmed(funded) in words_of(first_page(blocks))
    assert words_of(blocks).count(money.unconfirmed(funded)) == 1
    assert {"Spending in each year", "What would a larger budget buy?"} <= {
        b.title for b in blocks if isinstance(b, Chart)
    }
    confirmed = brief(funded.edit({"costs.confirmed": True}))
    assert confirmed[2].text.startswith("The best plan for")
    assert "illustration" not in str(confirmed)
    assert money.unconfirmed(funded) not in str(confirmed)


@pytest.mark.parametrize(("form", "lead"), [("budget", "scenario"), ("budget", "control"), ("weights", "control")])
def test_the_fullest_brief_of_each_kind_has_at_most_eight_annexes(funded, form, lead):
    changes = {"control.form": form, "scenario.half_time.theta": 5, "scenario.by": 2014}
    annexes = annexes_of(
        brief(funded.edit(changes | {"scenarios.1": NamedScenario(name="A", half_time={"p": 5})}), lead)
    )
    assert any(each.endswith("Value for money") for each in annexes)
    assert len(annexes) <= MOST_ANNEXES


def test_the_first_page_names_the_levers_that_were_left_out(funded):
    blocks = brief(funded.edit({"control.left_aside": ["r1"], "costs.confirmed": True}))
    assert "not allowed to spend on preventive treatment" in words_of(first_page(blocks))


def test_the_workbook_says_so_too_and_is_in_the_users_currency(funded):
    assert "not a recommendation" in str(rows_of(funded)["Summary"])
    book = rows_of(funded.edit({"costs.confirmed": True, "costs.currency": "FCFA", "costs.exchange_rate": 600}))
    assert "illustration" not in str(book)
    assert {row[-1] for row in book["Spending"][1:]} == {"FCFA"}
    spent = 4 * sum(budget_plan(funded).by_lever.values())
    assert sum(row[-2] for row in book["Spending"][1:-1]) == pytest.approx(book["Spending"][-1][-2])
    assert book["Spending"][-1][-2] == pytest.approx(600 * spent)


def test_the_workbook_has_the_plans_results(funded):
    book, averted = rows_of(funded), budget_plan(funded).averted
    assert [row[2] for row in book["Results"][1:3]] == pytest.approx([averted["cases"], averted["deaths"]])
    assert averted_in(book_of(funded)) == pytest.approx(averted, rel=1e-4)


def test_the_brief_leads_with_the_budget_in_the_field_and_not_with_a_plan_kept_earlier(funded):
    kept = following(funded, budget_plan(funded.edit({"control.budget": 2e5})))
    assert brief(kept)[2:5] == brief(funded)[2:5]


def test_the_plan_that_was_asked_for_leads_the_brief_and_the_workbook(funded):
    both = funded.edit({"scenario.half_time": {"theta": 5}})
    weighted, idle = both.edit({"control.form": "weights"}), funded.edit({"scenario.by": 2016})
    for project, lead, plan, years in [
        (both, None, scenario(both), "a TB plan for 2010–2024"),
        (both, "scenario", scenario(both), "a TB plan for 2010–2024"),
        (both, "control", budget_plan(both), "a TB plan for 2010–2013"),
        (weighted, "control", control(weighted), "a TB plan for 2010–2013"),
    ]:
        title, _question, _answer, figures, *_rest = brief(project, lead)
        assert title.text == f"Cameroon (2015 paper): {years}"
        assert [each.value for each in figures.items[:2]] == [plan.averted[name] for name in ("cases", "deaths")]
        assert averted_in(book_of(project, lead)) == pytest.approx(plan.averted, rel=1e-3)
    assert brief(idle, "scenario")[0].text == "Cameroon (2015 paper): the outlook for TB, 2010–2015"


def test_beside_a_best_plan_the_scenario_in_use_is_never_called_this_plan(funded):
    project = funded.edit({"scenario.half_time": {"theta": 5}, "scenarios.1": {"name": "Slow", "half_time": {"p": 9}}})
    blocks = brief(project, "control")
    (plane,) = (each for each in blocks if isinstance(each, Chart) and each.title == "Cost and effect")
    assert {trace["name"] for trace in plane.figure["data"]} == {"Slow", "Your scenario"}
    assert "“Your scenario”" in words_of([each for each in blocks if isinstance(each, Paragraph)])
    assert [row[0] for row in rows_of(project, "control")["Scenarios"][1:]] == ["Slow", "Your scenario"]


def test_without_a_budget_the_brief_says_why_no_best_plan_leads(funded):
    assert "No budget was given" in words_of(first_page(brief(funded.edit({"control.budget": None}), "control")))


def test_the_first_page_names_the_price_that_turns_the_plan(funded):
    limit = money.money(funded, switching_cost(funded).cost, 2)
    assert limit in first_page(brief(funded))[-1].text


def test_no_sentence_is_said_twice(funded):
    for lead in ("scenario", "control"):
        blocks = brief(funded.edit({"scenario.half_time": {"theta": 5}}), lead)
        prose = words_of([each for each in blocks if isinstance(each, Paragraph | Bullets)])
        said = Counter(re.split(r"(?<=\.)\s", prose))
        assert [sentence for sentence, times in said.items() if times > 1] == []
        assert prose.lower().count("at full effort") == 1


def test_a_failed_solve_is_no_plan(funded, monkeypatch):
    monkeypatch.setattr(allocation, "MOST_ITERATIONS", 1)
    project = funded.edit({"control.budget": 4_000_123})  # a budget that no other test finds in the cache
    blocks, book = brief(project), rows_of(project)
    assert any(getattr(each, "style", "") == "caution" and "there is no plan" in each.text for each in blocks)
    assert "Spending in each year" not in str(blocks)
    assert money.money(project, project.control.budget, 6) not in words_of(blocks)
    assert "there is no plan" in str(book["Summary"])
    assert "Spending" not in book
