"""A funding request: its plans against SciPy and against the best plan, and its tables against each other."""

import numpy as np
import pytest

import tbdash
from benchmarks.request import share_of_promise, with_money
from tbdash.analysis.request.inputs import ABOVE, UnpricedTargets, filled_in
from tbdash.analysis.services.shocks import shocked
from tbdash.analysis.services.templates import with_template
from tbdash.project import files
from tbdash.project.service_changes import with_services
from tests.analysis.services.by_scipy import solved

START, END, GRANT = 2027, 2032, slice(0, 3)


@pytest.fixture(scope="module")
def cameroon():
    years = {"scenario.start": START, "scenario.by": END, "control.start": START, "control.until": END}
    return tbdash.open_study("cameroon-programme").edit(years)


@pytest.fixture(scope="module")
def with_overheads(cameroon):
    return cameroon.edit({"costs.figures.spending": 20e6})


@pytest.fixture(scope="module", params=[(False, 0.75), (False, 1.2), (True, 0.8)], ids=str)
def made(request, cameroon, with_overheads):
    has_overheads, share = request.param
    project = with_money(with_template(with_overheads if has_overheads else cameroon, "community"), share)
    return project, tbdash.funding_request(project)


def table_of(project, found, plan):
    return np.column_stack([found.accounts[plan].names[name][: END - START] for name in project.services])


def funders(project, **amounts):
    given = {key: {"money": each if isinstance(each, dict) else {0: each}} for key, each in amounts.items()}
    return project.edit({"request.funders": given})


def test_it_opens_with_the_reported_funders_and_an_example(cameroon):
    found, settings = tbdash.funding_request(cameroon), filled_in(cameroon)
    assert (settings.strategic, settings.ask, found.grant) == ("example", "global_fund", [2027, 2028, 2029])
    assert found.asked == 3 * cameroon.costs.figures["spending_from_global_fund"]
    assert found.money.available == pytest.approx([sum(cameroon.costs.funders.values())] * 5)


def test_the_scenario_in_use_is_the_strategic_plan_unless_it_is_a_shock(cameroon):
    assert filled_in(cameroon.edit({"scenario.cover.tests": 0.9})).strategic == "in_use"
    assert {filled_in(shocked(cameroon, name)).strategic for name in ("disruption", "usaid")} == {"example"}


def test_the_funded_plan_spends_the_money_and_keeps_under_the_strategic_plan(made):
    project, found = made
    assert (table_of(project, found, "funded") <= table_of(project, found, "strategic")).all()
    assert (found.money.funded <= found.money.available).all()
    assert found.money.funded == pytest.approx(found.money.available, rel=1e-3)


def test_the_money_adds_up_by_line_and_by_funder(made):
    money = made[1].money
    assert sum(each.strategic for each in money.lines.values()) == pytest.approx(money.strategic)
    for key, given in money.funders.items():
        assert sum(each.paid[key] for each in money.lines.values()) == pytest.approx(given, rel=2e-3)
        assert min(each.paid[key].min() for each in money.lines.values()) >= 0
    assert sum(paid for each in money.lines.values() for paid in each.paid.values()) == pytest.approx(money.funded)
    assert money.gap == pytest.approx(money.strategic - money.available)


def test_the_steps_above_the_allocation_close_the_gap(made):
    found = made[1]
    spending = np.sum([each.spending for each in found.above_allocation], axis=0)
    assert spending == pytest.approx((found.money.strategic - found.money.funded)[GRANT], rel=1e-3)
    ratios = [each.cost_per_daly for each in found.above_allocation if each.dalys]
    assert ratios == sorted(ratios)


@pytest.mark.parametrize("steps", [1, 3])
def test_the_money_of_the_first_steps_averts_what_the_list_promised(made, steps):
    assert share_of_promise(*made, steps) >= 0.95


def test_the_list_depends_on_the_money_and_restores_what_was_cut(with_overheads):
    less, same = (tbdash.funding_request(with_money(with_overheads, each)).above_allocation for each in (0.75, 1.01))
    assert sum(each.cost for each in less) > 1.3 * sum(each.cost for each in same)
    assert (less[-1].name, less[-1].cost_per_daly) == ("management", None)
    assert "management" not in [each.name for each in same]


def test_the_plans_and_their_gaps_hold_when_scipy_solves_them(cameroon):
    found = tbdash.funding_request(project := with_money(cameroon, 0.8))
    again = {plan: solved(project, START, table_of(project, found, plan), 0, later=0) for plan in found.accounts}
    for plan, figures in again.items():
        assert found.impact[plan]["deaths"] == pytest.approx(figures["all.deaths"].sum(), rel=1e-4)
        assert found.impact[plan]["grant_cases"] == pytest.approx(figures["all.cases"][GRANT].sum(), rel=1e-4)
    assert found.gaps["notifications"].need == pytest.approx(again["today"]["all.cases"][GRANT], rel=1e-4)
    assert found.gaps["second_line"].need == pytest.approx(again["today"]["rr.cases"][GRANT], rel=1e-4)
    for name, gap in found.gaps.items():
        assert gap.target == pytest.approx(found.indicators[name].strategic[GRANT])
        assert gap.others + gap.request == pytest.approx(found.indicators[name].funded[GRANT])
        assert gap.others + gap.request + gap.remaining == pytest.approx(gap.need)
        assert gap.gap == pytest.approx(gap.need - gap.others)


@pytest.mark.parametrize("share", [0.85, 1.3])
def test_the_funded_plan_is_the_best_plan_within_the_same_ceilings(cameroon, share):
    """The strategic plan rises as fast as a best plan can, so the two problems are the same."""
    today, services = cameroon.epidemic.coverage(START), cameroon.services
    rising = [name for name, each in services.items() if each.standard]
    cover = {
        name: {
            START + year: min(today[name] + (year + 1) * services[name].most / 3, services[name].most)
            for year in range(3)
        }
        for name in rising
    }
    found = tbdash.funding_request(project := with_money(cameroon, share).edit({"scenario.cover": cover}))
    limits = {"control.total_budget": found.money.available[0], "control.ceiling": {"food": 0, "screening": 0}}
    best = tbdash.budget_plan(project.edit(limits))
    averted = found.impact["today"]["deaths"] - found.impact["funded"]["deaths"]
    assert averted == pytest.approx(best.averted["deaths"], rel=0.05)


def test_care_falls_to_what_the_other_funders_can_pay_and_only_in_the_grants_years(cameroon):
    project = funders(cameroon, domestic=3e6, global_fund=9e6).edit({"request.first": 2028, "request.last": 2029})
    found = tbdash.funding_request(project)
    assert (found.without_full_care("without"), found.without_full_care("funded")) == ([2028, 2029], [])
    assert found.accounts["without"].cost[1:3] == pytest.approx([3e6, 3e6], rel=1e-4)
    assert found.asked == 18e6
    assert found.impact["lost"]["deaths"] > found.impact["lost"]["grant_deaths"] > 0


def test_without_any_other_money_nobody_is_notified(cameroon):
    found = tbdash.funding_request(funders(cameroon, global_fund=11e6))
    assert found.gaps["notifications"].others == pytest.approx([0, 0, 0], abs=0.01)


def test_cost_only_services_are_paid_after_the_floors_and_come_last_if_unpaid(cameroon):
    staff = tbdash.OwnService(name="Staff", step="none", people=100, price=20_000)
    project = with_services(cameroon, [staff]).edit({"scenario.cover": {"own1": {START: 1}, "tests": 0.9}})
    rich, poor = (tbdash.funding_request(with_money(project, share)) for share in (1.3, 1.1))
    assert rich.accounts["funded"].spending["own1"][GRANT] == pytest.approx([2e6] * 3)
    assert 0 < poor.accounts["funded"].spending["own1"][0] < 1.5e6
    assert poor.accounts["funded"].names["support"][0] >= cameroon.epidemic.coverage(START)["support"]
    assert (poor.above_allocation[-1].name, poor.above_allocation[-1].cost_per_daly) == ("own1", None)


def test_money_for_the_whole_strategic_plan_leaves_nothing_to_ask_for(cameroon):
    found = tbdash.funding_request(project := with_money(cameroon, 3))
    assert (table_of(project, found, "funded") == table_of(project, found, "strategic")).all()
    assert found.above_allocation == []
    assert not found.money.gap.any()


def test_the_indicators_start_from_what_was_reported(cameroon):
    found, data = tbdash.funding_request(cameroon).indicators, cameroon.data
    last = {each.name: each.value[-1] for each in data.series}
    assert (found["notifications"].base_year, found["notifications"].reported) == (2024, last["notifications"])
    assert found["treatment_coverage"].reported == pytest.approx(last["notifications"] / last["incidence"])
    assert found["deaths"].reported == pytest.approx(
        1e5 * (last["deaths_hiv"] + last["deaths_no_hiv"]) / last["population"]
    )
    assert found["second_line_success"].reported == pytest.approx(1 - data.figures["died2"] - data.figures["lost2"])
    assert found["tests"].reported == data.figures["tests"]


def test_an_own_service_that_halves_the_losses_raises_treatment_success(cameroon):
    service = tbdash.OwnService(name="Peers", step="loss", effect=0.5, people="patients", price=1)
    project = with_services(cameroon, [service]).edit({"scenario.cover.own1": {START: 1}})
    found = tbdash.funding_request(project).indicators["treatment_success"]
    assert found.strategic[0] - found.reported == pytest.approx(cameroon.data.figures["lost1"] / 2, abs=0.003)


def test_targets_for_notifications_need_a_service(cameroon):
    project = with_template(cameroon, "community").edit({"scenario.notify": {2028: 27_500}})
    with pytest.raises(UnpricedTargets, match="Choose a service"):
        tbdash.funding_request(project)
    found = tbdash.funding_request(project.edit({"scenario.notify_with": "own1"}))
    assert found.gaps["notifications"].target[1] == pytest.approx(27_500, rel=1e-4)


@pytest.mark.parametrize(
    ("first", "last", "words"),
    [(2026, 2028, "outside the plan's years, 2027 to 2031"), (2030, 2032, "outside"), (2029, 2028, "before it begins")],
)
def test_a_grant_outside_the_plan_is_refused(cameroon, first, last, words):
    with pytest.raises(tbdash.InputError, match=words):
        tbdash.funding_request(cameroon.edit({"request.first": first, "request.last": last}))


def test_a_request_survives_a_file(made, tmp_path):
    project = made[0].edit({"request.modules.own1": "providers", "request.above": {2028: 1e5}, "request.last": 2028})
    files.save_project(project, tmp_path / "request.json")
    assert files.load_project(tmp_path / "request.json") == project


def test_money_above_an_allocation_of_nothing_brings_care_back(cameroon):
    project = funders(cameroon, domestic={2030: 3e6}, global_fund={2030: 9e6})
    found = tbdash.funding_request(project.edit({"request.above": dict.fromkeys(range(START, 2030), 10e6)}))
    assert found.without_full_care("without")[:3] == [2027, 2028, 2029]
    assert found.gaps["notifications"].request.min() > 20_000
    assert found.without_full_care("funded") == []


def test_money_above_the_allocation_is_shown_on_the_lines_that_it_adds_to(made):
    project, before = made
    step = max(before.above_allocation[:2], key=lambda each: each.cost)
    above = dict(zip(before.grant, np.maximum(step.spending, 0), strict=True))
    lines = tbdash.funding_request(project.edit({"request.above": above})).money.lines
    for name, line in before.money.lines.items():
        assert lines[name].paid["global_fund"][GRANT] == pytest.approx(line.paid["global_fund"][GRANT], abs=1)
    assert sum(line.paid[ABOVE].sum() for line in lines.values()) == pytest.approx(step.cost, rel=0.01)


def test_a_year_whose_money_pays_for_the_strategic_plan_gets_all_of_it(cameroon):
    found = tbdash.funding_request(funders(cameroon, domestic=3e6, global_fund={0: 20e6, 2030: 7e6}))
    assert found.above_allocation == []
