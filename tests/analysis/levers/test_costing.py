"""A case worked out on paper.

Nobody is infected. 1,000 people are ill and unknown; each year they are found at the rate θ = 0.5, die of TB at 0.2 and
of other causes at 0.05, so J = 1000 exp(−0.75 t). Full effort makes θ = 1, and J = 1000 exp(−1.25 t). Those found leave
treatment at the rate 1, and none dies of TB: I = 2000 (exp(−0.75 t) − exp(−t)), or 4000 (exp(−t) − exp(−1.25 t)).
"""

from math import exp

import pytest

from tbdash import scenario
from tbdash.analysis.levers.costing import appraise, by_year, months_undiagnosed

NONE = "beta1 beta2 beta3 k gamma rho alpha d1 d3 initial.E initial.I initial.L initial.R"
VALUES = dict.fromkeys(NONE.split(), 0) | {"initial.J": 1000, "theta": 0.5, "d2": 0.2, "mu": 0.05, "r2": 0.95}


@pytest.fixture
def cohort(project):
    plan = {"scenario.start": 1994, "scenario.by": 2004, "scenario.half_time": {"theta": 0}}
    costs = {"costs.unit": {"theta": 100, "treatment": 200}}
    return project.edit({f"values.{name}": value for name, value in VALUES.items()} | plan | costs)


def appraised(project):
    return appraise(project.epidemic, project.costs, scenario(project))


@pytest.mark.parametrize(
    ("changes", "discount", "steepness", "years_lost", "disability"),
    [
        ({}, 0.03, 1, 30, 0.33),
        ({"discount": 0.1, "steepness": 3, "years_lost": 12, "disability": 0.9}, 0.1, 3, 12, 0.9),
    ],
)
def test_costs_discounting_and_dalys(cohort, changes, discount, steepness, years_lost, disability):
    def area(rate):
        """Under 1000 exp(−rate t), discounted, over ten years."""
        return 1000 * (1 - exp(-10 * (rate + discount))) / (rate + discount)

    before, after = area(0.75), area(1.25)
    in_treatment_before, in_treatment_after = 2 * (before - area(1)), 4 * (area(1) - after)
    programme, treatment = 100 * (1 + steepness) * 0.5 * after, 200 * (after - 0.5 * before)
    years_ill = before + in_treatment_before - after - in_treatment_after
    deaths = 200 * ((1 - exp(-7.5)) / 0.75 - (1 - exp(-12.5)) / 1.25)  # about 106.5, and not discounted

    found = appraised(cohort.edit({f"costs.{name}": value for name, value in changes.items()}))
    assert (found.programme_cost, found.treatment_cost) == pytest.approx((programme, treatment), rel=1e-5)
    assert found.dalys == pytest.approx(years_lost * 0.2 * (before - after) + disability * years_ill, rel=1e-5)
    assert found.deaths == pytest.approx(deaths, rel=1e-5)
    assert found.cost_for_each(found.deaths) == pytest.approx((programme + treatment) / deaths, rel=1e-5)
    assert found.cost_range == pytest.approx(((programme + treatment) / 2, (programme + treatment) * 2), rel=1e-5)


def test_people_are_counted_along_the_plans_own_path(cohort):
    """From the second year on the plan notifies fewer than the baseline, and still pays for those whom it finds."""
    plan, found = scenario(cohort), appraised(cohort)
    people = [400 * (exp(-1.25 * year) - exp(-1.25 * (year + 1))) for year in range(10)]
    assert by_year(found.reached["theta"]) == pytest.approx(people, rel=1e-4)
    assert by_year(found.spending["theta"]) == pytest.approx([200 * each for each in people], rel=1e-4)
    assert by_year(plan.scenario["notifications"])[2] < by_year(plan.baseline["notifications"])[2]


def test_months_undiagnosed(cohort):
    plan = scenario(cohort)
    assert months_undiagnosed(cohort.epidemic, plan, False) == pytest.approx(12 / 0.75)
    assert months_undiagnosed(cohort.epidemic, plan) == pytest.approx(12 / 1.25)


def test_preventive_treatment_allows_for_efficacy_and_duration(cohort):
    """To protect half of 6,000 people, with 60% efficacy for ten years, takes 500 courses a year."""
    latent = cohort.edit({"values.initial.E": 6000, "values.r1": 0, "scenario.half_time": {"r1": 0}})
    found = appraised(latent)
    assert (found.reached["r1"][0], found.spending["r1"][0]) == pytest.approx((500, 26 * 500 * 2))
    assert appraised(latent.edit({"costs.efficacy": 0.3, "costs.protection": 5})).reached["r1"][0] == pytest.approx(
        2000
    )
    assert found.programme_cost > 0
    assert found.cost_for_each(found.deaths) is None  # nobody here would have fallen ill
