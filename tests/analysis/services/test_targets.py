"""Targets for notifications, replayed with SciPy."""

import numpy as np
import pytest

import tbdash
from tbdash.analysis.comparison import variants
from tbdash.analysis.services.accounts import Accounts
from tbdash.analysis.services.robustness import service_robustness
from tbdash.analysis.services.targets import MOST_FINDING, missed
from tbdash.models.own_services import OwnService
from tbdash.project import files
from tbdash.project.service_changes import with_services
from tests.analysis.services.by_scipy import solved

START, END = 2027, 2032
WORKERS = OwnService(name="Workers", step="finding", effect=2, effect_low=1.2, people="patients", price=50, today=0.1)
VANS = OwnService(name="Vans", step="screening", effect=3, people=2e6, price=5)


@pytest.fixture(scope="module")
def cameroon():
    project = with_services(tbdash.open_study("cameroon-programme"), [WORKERS, VANS])
    return project.edit({"scenario.start": START, "scenario.by": END, "uncertainty.draws": 40})


@pytest.fixture(scope="module")
def accounts(cameroon):
    return Accounts.of(cameroon.epidemic, cameroon.costs, START, END)


@pytest.fixture(scope="module")
def baseline(cameroon, accounts):
    return solved(cameroon, START, accounts.unchanged, 0, later=0)


@pytest.fixture(scope="module")
def aiming(cameroon, baseline):
    """Take each year's target as a multiple of the baseline's notifications."""

    def aim(multiples, service=""):
        targets = {year: each * baseline["notifications"][year - START] for year, each in multiples.items()}
        return cameroon.edit({"scenario.notify": targets, "scenario.notify_with": service})

    return aim


@pytest.fixture(scope="module")
def replayed(cameroon, baseline):
    return lambda plan: solved(cameroon, START, plan.table, 0, finding=plan.finding, later=0, baseline=baseline)


@pytest.mark.parametrize("service", ["", "own1", "own2", "screening"])
def test_scipy_meets_the_targets_with_the_plan(aiming, replayed, baseline, service):
    project = aiming({2028: 1.06, 2030: 1.08}, service).edit({"scenario.cover.tests": 0.8})
    theirs = replayed(plan := tbdash.scenario(project))
    assert theirs["notifications"][[1, 3]] == pytest.approx(list(project.scenario.notify.values()), rel=1e-4)
    assert plan.averted["deaths"] == pytest.approx((baseline["all.deaths"] - theirs["all.deaths"]).sum(), rel=1e-3)
    assert not missed(project.scenario, theirs["notifications"])
    assert (plan.finding == 1).all() == bool(service)
    effort = np.append(plan.today[service], plan.coverage[service]) if service else np.append(1, plan.finding)
    assert effort[[1, 3, 5]] == pytest.approx([effort[[0, 2]].mean(), effort[[2, 4]].mean(), effort[4]])


def test_the_rise_has_no_price_but_its_tests_and_treatment_do(aiming, replayed, baseline):
    found = tbdash.appraisal(project := aiming({2029: 1.1}), plan := tbdash.scenario(project))
    assert found.spending["own1"] == pytest.approx(replayed(plan)["own1"], rel=1e-4)
    assert found.spending["tests"] == pytest.approx(replayed(plan)["tests"], rel=1e-4)
    assert found.spending["tests"][2] == pytest.approx(1.1 * baseline["tests"][2], rel=0.01)


def test_a_target_below_the_baseline_cuts_nothing(aiming):
    assert set(tbdash.scenario(aiming({2029: 0.8})).averted.values()) == {0}


@pytest.mark.parametrize("service", ["", "own1", "screening"])
@pytest.mark.parametrize("year", [2027, 2029, 2031])
def test_a_target_out_of_reach_gives_the_most(cameroon, accounts, aiming, service, year):
    project, place = aiming({year: 5}, service), year - START
    plan = tbdash.scenario(project)
    notified = accounts.under(plan.table, finding=plan.finding).names["notifications"]
    assert missed(project.scenario, notified) == {year: notified[place]}

    def with_effort(share):
        table, way = accounts.unchanged, share * np.minimum(np.arange(1, END - START + 1) / (place + 1), 1)
        if not service:
            return accounts.under(table, finding=1 + (MOST_FINDING - 1) * way)
        column = list(cameroon.services).index(service)
        table[:, column] += (cameroon.services[service].most - table[:, column]) * way
        return accounts.under(table)

    most = max(with_effort(share).names["notifications"][place] for share in np.linspace(0, 1, 101) ** 2)
    assert notified[place] == pytest.approx(most, rel=1e-4)


@pytest.mark.parametrize("service", ["", "screening"])
def test_a_target_just_under_the_most_is_met(accounts, aiming, service):
    """So much effort leaves fewer people to find that the most lies short of the greatest effort."""

    def notified(project):
        plan = tbdash.scenario(project)
        return accounts.under(plan.table, finding=plan.finding).names["notifications"][4]

    target = 0.9995 * notified(project := aiming({2031: 5}, service))
    assert notified(project.edit({"scenario.notify": {2031: target}})) == pytest.approx(target, rel=1e-5)


@pytest.mark.parametrize("service", ["", "own1"])
def test_the_ranges_hold_the_plan(aiming, service):
    plan = tbdash.scenario(project := aiming({2029: 1.1}, service))
    robust, band = (each.averted["deaths"] for each in (service_robustness(project), tbdash.bands(project, plan)))
    assert 0 < robust.low < plan.averted["deaths"] < robust.high
    assert np.array([band.low, band.high]) == pytest.approx(np.array([robust.low, robust.high]), rel=1e-2)


def test_a_kept_scenario_keeps_its_targets(aiming):
    project = aiming({2028: 1.05, 2030: 1.1}, "own1")
    kept = project.edit({"scenarios.a": {"name": "Strategic plan", **project.scenario.efforts}})
    kept = files.from_file(files.to_file(kept.edit({"scenario.notify": {}, "scenario.notify_with": ""})))
    assert not kept.scenario.has_effort
    assert variants(kept)["a"].scenario == project.scenario
