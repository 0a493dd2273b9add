import pytest

import tbdash
from tbdash.locale import count

NAME = "Best plan for US$\N{NO-BREAK SPACE}3\N{NO-BREAK SPACE}million a year"


def test_from_a_budget_to_a_plan_to_a_comparison_to_the_brief(dashboard):
    project, page = tbdash.open_study("cameroon").edit({"control.budget": 3e6}), dashboard.page
    deaths = count(tbdash.budget_plan(project).averted["deaths"])

    dashboard.open("cameroon", "control")
    dashboard.fill("control.budget", "3 000 000")
    assert dashboard.headline.startswith("As an illustration")
    assert deaths in dashboard.headline
    by_year = [sum(year) for year in zip(*dashboard.chart("spending").values(), strict=True)]
    assert by_year == pytest.approx([3] * len(by_year), rel=0.01)  # in millions
    assert len(dashboard.chart("frontier")["Best plans"]) == 9

    dashboard.choose("costs.confirmed", "I confirm")
    assert dashboard.headline.startswith("The best plan for")
    dashboard.press("keep-best")
    dashboard.go_to("scenarios")
    dashboard.press("unschedule")
    dashboard.fill("scenario.half_time.delta", "5")
    dashboard.press("keep")
    compared = dashboard.chart("plane")
    assert list(compared) == [NAME, "Scenario 2"]
    assert count(compared[NAME][0]) == deaths
    assert dashboard.errors == []

    page.locator(".reports summary").click()
    page.set_content(dashboard.download(dashboard.button("report:.html")).read_text())
    assert deaths in page.get_by_role("row").filter(has_text=NAME).first.text_content()
    words = page.locator("body").text_content()
    assert all(each in words for each in ("Scenarios side by side", "Scenario 2", "What would a larger budget buy?"))
    assert "illustration" not in words
