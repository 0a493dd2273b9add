"""The standard of care, the overheads in a cut, and what a cut costs."""

import numpy as np
import pytest

import tbdash
from tbdash.analysis.services.best_plan import gain_without_standard
from tbdash.sections.services.changes import cautions, departures

STANDARD = ["tests", "support", "contacts", "tpt_under5", "tpt_contacts", "tpt_hiv", "short_rr"]


@pytest.fixture(scope="module")
def cameroon():
    years = {"control.start": 2027, "control.until": 2032, "scenario.start": 2027, "scenario.by": 2032}
    return tbdash.open_study("cameroon-programme").edit(years)


def plan_for(project, share, **settings):
    changes = {f"control.{name}": value for name, value in settings.items()}
    return tbdash.budget_plan(project.edit({"control.funding": share} | changes))


@pytest.mark.parametrize("share", [1, 1.5, {2027: 1, 2029: 2}])
def test_with_todays_money_or_more_no_standard_service_falls(cameroon, share):
    plan = plan_for(cameroon, share)
    assert plan.converged
    assert [name for name in STANDARD if plan.coverage[name].min() < plan.today[name]] == []
    assert plan.cost_of_cut is None


def test_in_a_cut_a_floor_is_todays_coverage_times_the_square_of_the_even_plans_factor(cameroon):
    plan = plan_for(cameroon, 0.8)
    factor = plan.even.plan.coverage["tests"] / plan.today["tests"]
    assert 0 < factor.min() <= factor.max() < 1
    for name in STANDARD[:-1]:
        assert plan.floors[name] == pytest.approx(plan.today[name] * factor**2)
        assert (plan.coverage[name] >= plan.floors[name] - 1e-12).all()
    assert not departures(cameroon, plan)


def test_a_cut_is_priced_against_the_best_plan_for_todays_money(cameroon):
    same, small, large = (plan_for(cameroon, share) for share in (1, 0.95, 0.8))
    assert 0 < small.cost_of_cut["deaths"] < large.cost_of_cut["deaths"]
    assert large.cost_of_cut["deaths"] == pytest.approx(same.averted["deaths"] - large.averted["deaths"], rel=1e-3)


def test_lifting_the_standard_gains_little_and_the_plan_says_that_it_departs(cameroon):
    kept, lifted = (plan_for(cameroon, 0.8, standard=each) for each in (True, False))
    gain = gain_without_standard(cameroon.edit({"control.funding": 0.8}))
    assert 0 < gain["dalys"] == pytest.approx(kept.objective - lifted.objective, rel=1e-6)
    assert "departs from WHO's recommendations" in departures(cameroon, lifted)


def test_the_users_own_limits_come_before_the_standard(cameroon):
    plan = plan_for(cameroon, 1, ceiling={"tpt_hiv": 0})
    assert plan.converged
    assert not plan.coverage["tpt_hiv"].any()
    assert "it stops “Preventive treatment, HIV”" in departures(cameroon, plan)


def test_overheads_shrink_with_a_cut_unless_they_are_held_and_never_grow(cameroon):
    cameroon = cameroon.edit({"costs.figures": cameroon.costs.figures | {"spending": 12e6}})
    own = cameroon.edit({"costs.unit.management": 1e6})
    plans = [plan_for(cameroon, 0.9), plan_for(cameroon, 1.5), plan_for(cameroon, 0.9, hold_overheads=True)]
    kept = np.array([each.overheads for each in [*plans, plan_for(own, 0.9)]])
    assert kept == pytest.approx(np.repeat([[0.9], [1], [1], [1]], 5, axis=1))
    assert sum(plans[0].appraisal.spending.values()) == pytest.approx(plans[0].budget, rel=1e-3)


def test_screening_people_of_whom_few_have_tb_gets_whos_warning(cameroon):
    plan = tbdash.scenario(cameroon.edit({"scenario.cover.screening": 0.5}))
    assert "only where 0.5% or more have TB" in departures(cameroon, plan)
    assert not departures(cameroon, tbdash.scenario(cameroon))


@pytest.mark.parametrize(("start", "words"), [(2023, "already past"), (2040, "long after the data end in 2024")])
def test_a_plan_that_starts_too_early_or_too_late_gets_a_caution(cameroon, start, words):
    project = cameroon.edit({"scenario.start": start, "scenario.by": start + 5})
    assert words in cautions(project, tbdash.scenario(project))
    assert words not in cautions(cameroon, tbdash.scenario(cameroon))


def test_no_second_search_is_made_where_the_standard_holds_nothing_up(cameroon):
    assert gain_without_standard(cameroon.edit({"control.funding": 1}))["dalys"] > 1000
    ample = cameroon.edit({"control.funding": 2})
    assert gain_without_standard(ample) is None
    kept, lifted = (tbdash.budget_plan(ample.edit({"control.standard": each})) for each in (True, False))
    assert lifted.objective > kept.objective * (1 - 1e-5)
