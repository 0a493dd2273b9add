"""Services of the user's own: what they do and cost against SciPy, their ranges, and the best plans that have them."""

from dataclasses import replace

import numpy as np
import pytest

import tbdash
from benchmarks.plans import averted, by_slsqp, funded
from tbdash.analysis.services.accounts import Accounts, modelled_year
from tbdash.analysis.services.best_plan import budget_of, search
from tbdash.analysis.services.entry_prices import entry_prices
from tbdash.analysis.services.gradients import gradients
from tbdash.analysis.services.problem import WholeBudget, service_problem
from tbdash.analysis.services.robustness import service_robustness
from tbdash.analysis.services.templates import with_template
from tbdash.analysis.uncertainty import ensemble
from tbdash.models.catalogue.programme.own_services import GROUPS, PEOPLE, STEPS, TEMPLATES
from tbdash.models.own_services import LEAST_FACTOR, MOST_OWN, OwnService
from tbdash.numerics.control.gradients import adjoint_system
from tbdash.numerics.ode import compiler
from tbdash.project import files
from tbdash.project.service_changes import switched, with_services, without_service
from tests.analysis.services.by_scipy import MEMBERS, solved

START, YEARS = 2027, 3
EFFECTS = {
    "finding": 1.4,
    "reporting": 2,
    "recognition": 1.5,
    "loss": 0.6,
    "death": 0.5,
    "progression": 0.9,
    "screening": 5,
}
RANGED = {"effect": 1.3, "effect_low": 1.05, "effect_high": 2}


@pytest.fixture(scope="module")
def cameroon():
    years = {"scenario.start": START, "scenario.by": START + YEARS, "control.start": START, "control.until": START + 5}
    return tbdash.open_study("cameroon-programme").edit(years | {"uncertainty.draws": 40})


@pytest.fixture(scope="module")
def baseline(cameroon):
    return solved(cameroon, START, accounts_of(cameroon).unchanged, 0, later=0)


@pytest.fixture(scope="module")
def with_every_step(cameroon):
    return having(
        cameroon,
        service("finding", "adult", price=100, today=0.1),
        service("reporting", price=5),
        service("recognition", "rr", people="tested", price=1),
        service("loss", price=30, today=0.3),
        service("death", "hiv", price=60),
        service("progression", "child", people="children", price=0.2),
        service("screening", people=50_000, price=5, today=0.2),
        service("none", people=10, price=1000, today=0.5),
    )


def service(step, group="all", **fields):
    usual = {"name": f"For {step}", "effect": EFFECTS.get(step, 1), "people": "patients", "price": 10}
    return OwnService(step=step, group=group, **usual | fields)


def having(project, *services, **cover):
    return with_services(project, services).edit({"scenario.cover": cover})


def accounts_of(project):
    return Accounts.of(project.epidemic, project.costs, START, START + YEARS)


def table_of(accounts, **levels):
    table = accounts.unchanged
    for name, level in levels.items():
        table[:, list(accounts.epidemic.services).index(name)] = level
    return table


def assert_as_scipy(project, baseline, **levels):
    """Hold the changes against SciPy's, since the totals would hide an error in a small group."""
    accounts = accounts_of(project)
    account = accounts.under(table := table_of(accounts, **levels))
    theirs = solved(project, START, table, 0, later=0, baseline=baseline)
    outputs = {name: name for name in ("notifications", "tested", "second_line")}
    for group, people in project.epidemic.declaration.affected.items():
        outputs |= {people.cases: f"{group}.cases", people.deaths: f"{group}.deaths"}
    ours = np.array([(account.names[name] - accounts.baseline.names[name])[:YEARS] for name in outputs])
    expected = np.array([theirs[name] - baseline[name] for name in outputs.values()])
    assert ours == pytest.approx(expected, rel=1e-3, abs=0.02)
    for key in project.epidemic.own_services:
        assert account.spending[key][:YEARS] == pytest.approx(theirs[key], rel=1e-5)
    return np.abs(ours).max()


def ends(interval):
    return np.ravel([interval.low, interval.median, interval.high])


def health_ranges(project):
    """Return the ends of every range of cases and deaths: those of the plan's totals, and its bands."""
    robust, bands = service_robustness(project), tbdash.bands(project, tbdash.scenario(project))
    ranges = [*robust.averted.values(), *bands.averted.values(), *(bands.path[n] for n in ("incidence", "deaths"))]
    return np.concatenate([ends(each) for each in ranges])


@pytest.mark.parametrize("group", MEMBERS)
@pytest.mark.parametrize("step", EFFECTS)
def test_each_step_acts_on_each_group_as_scipy_finds(cameroon, baseline, step, group):
    project = having(cameroon, service(step, group, people="tested", today=0.2))
    assert assert_as_scipy(project, baseline, own1=[0.5, 1, 0.1]) > 1


@pytest.mark.parametrize("people", [*PEOPLE, 30_000])
def test_each_kind_of_people_is_screened_and_paid_for(cameroon, baseline, people):
    assert assert_as_scipy(having(cameroon, service("screening", people=people)), baseline, own1=0.5) > 1


@pytest.mark.parametrize(("step", "effect"), [("recognition", 10), ("loss", 10), ("death", 10), ("reporting", 0.01)])
def test_a_share_stops_at_its_limit(cameroon, baseline, step, effect):
    assert assert_as_scipy(having(cameroon, service(step, effect=effect)), baseline, own1=1) > 1


@pytest.mark.parametrize("people", [2e4, 1e6, 1e7])
def test_a_cut_in_screening_takes_from_routine_diagnosis_until_none_is_left(cameroon, baseline, people):
    project = having(cameroon, service("screening", people=people, today=1))
    assert assert_as_scipy(project, baseline, own1=0) > 1


def test_every_step_acts_together_with_built_in_services(with_every_step, baseline):
    levels = dict.fromkeys(with_every_step.epidemic.own_services, 0.8)
    assert_as_scipy(with_every_step, baseline, tests=0.9, support=0.7, contacts=0.6, screening=0.02, **levels)


def test_less_finding_is_the_same_as_less_care(cameroon):
    accounts = accounts_of(having(cameroon, service("finding", effect=0.7)))
    own, care = (accounts.under(table_of(accounts, **each)).names for each in ({"own1": 1}, {"care": 0.7}))
    for name in "incidence", "deaths", "notifications":
        assert own[name] == pytest.approx(care[name], rel=1e-6)
    assert own["deaths"][0] > 1.05 * accounts.baseline.names["deaths"][0]


def test_factors_on_one_step_multiply(cameroon):
    services = (service("death", name=str(effect), effect=effect) for effect in (0.5, 0.8, 0.4))
    accounts = accounts_of(having(cameroon, *services))
    both, one = (accounts.under(table_of(accounts, **each)) for each in ({"own1": 1, "own2": 1}, {"own3": 1}))
    assert both.names["deaths"] == pytest.approx(one.names["deaths"], rel=1e-9)


@pytest.mark.parametrize("cover", [{}, {"tests": 0.9}])
def test_an_idle_service_changes_no_case_no_death_and_no_range(cameroon, cover):
    at_today = [service(step, today=0.3, **RANGED) for step in EFFECTS]
    without_effect = [service("finding", name="Idle", effect=1), service("none")]
    plain = having(cameroon, **cover)
    idle = having(cameroon, *without_effect, *at_today, own1=1, own2=1, own3=0.3, **cover)
    assert tbdash.scenario(idle).averted == tbdash.scenario(plain).averted
    assert health_ranges(idle) == pytest.approx(health_ranges(plain), rel=1e-12, abs=1e-9)


@pytest.mark.parametrize("step", ["finding", "screening"])
def test_a_range_of_the_effect_widens_the_ranges(cameroon, step):
    def widths(**fields):
        project = having(cameroon, service(step, people=1e5, **fields), own1=1)
        found = service_robustness(project), tbdash.bands(project, tbdash.scenario(project))
        return np.array([np.ptp(ends(each.averted["deaths"])) for each in found])

    assert (widths(effect=1.3, effect_low=0.5, effect_high=4) > 1.5 * widths(effect=1.3)).all()


def test_the_order_of_services_moves_no_range(cameroon):
    first, second = service("finding", **RANGED), service("screening", people=1e5, **RANGED)
    one, other = having(cameroon, first, second, own1=1, own2=0.5), having(cameroon, second, first, own1=0.5, own2=1)
    assert health_ranges(one) == pytest.approx(health_ranges(other), rel=1e-9)
    assert ends(service_robustness(one).cost) == pytest.approx(ends(service_robustness(other).cost), rel=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_extreme_services_lose_nobody_and_make_nothing_negative(cameroon, seed):
    random, services = np.random.default_rng(seed), []
    for place in range(random.choice([3, 8, MOST_OWN])):
        step, group, people = (str(random.choice(list(each))) for each in (EFFECTS, GROUPS, PEOPLE))
        effect, today = random.choice([LEAST_FACTOR, STEPS[step].most]), random.choice([0.0, 1.0])
        services.append(service(step, group, name=str(place), effect=effect, people=people, today=today))
    accounts = accounts_of(project := having(cameroon, *services))
    table = table_of(accounts, **{key: random.choice([0, 1], YEARS) for key in project.epidemic.own_services})
    equations, model, w = accounts.equations, project.epidemic.declaration, accounts.inputs(table)
    y = equations.controlled.system.solve(accounts.time[: len(w) + 1], accounts.p, w).y
    assert min(y.min(), np.diff(y[:, equations.controlled.core :], axis=0).min()) > -1e-3

    # Births and other deaths do not depend on the services, so at any state only TB deaths change the population.
    people, (deaths,) = [equations.states[name][0] for name in model.people], equations.states["deaths"]
    for time, state, efforts in zip(accounts.time, y, accounts.efforts.of(table).repeat(2, axis=0), strict=False):
        slopes = (equations.controlled.f(time, state, accounts.p, u, accounts.v[0]).full() for u in (efforts, 0))
        change = np.subtract(*slopes).ravel()
        assert change[people].sum() == pytest.approx(-change[deaths], abs=1e-12 * np.abs(change).max() + 1e-6)


@pytest.mark.parametrize(("spending", "has_overheads"), [(10e6, True), (4e6, False)])
@pytest.mark.parametrize("cost", [2e5, 8e6])
def test_todays_cost_comes_out_of_the_overheads_and_the_reported_total_holds(cameroon, spending, has_overheads, cost):
    plain = cameroon.edit({"costs.figures": cameroon.costs.figures | {"spending": spending}})
    project = having(plain, service("none", people=1000, price=cost / 500, today=0.5))
    before, after = (accounts_of(each).financing.overheads for each in (plain, project))
    assert (before > 2e5) == has_overheads
    assert after == pytest.approx(max(before - cost, 0))
    year, spent = project.costs.reported
    assert modelled_year(project.epidemic, project.costs, year).cost.item() == pytest.approx(spent) == spending


@pytest.mark.parametrize("share", [0.9, 1.5])
def test_plans_hold_costs_without_an_effect_and_services_that_are_off(cameroon, share):
    costs = (service("none", name=name, people=10, price=1000, today=0.3) for name in ("Staff", "Survey"))
    project = switched(having(cameroon, *costs), "contacts", on=False).edit({"control.floor.own2": 0.6})
    plan, today = tbdash.budget_plan(funded(project, share)), project.epidemic.coverage(START)
    for each in plan, plan.even.plan:
        for name, level in {"own1": 0.3, "own2": 0.6, "contacts": today["contacts"]}.items():
            assert each.coverage[name] == pytest.approx(level)
    assert np.ptp(tbdash.budget_plan(funded(cameroon, share)).coverage["contacts"] - today["contacts"]) > 0.01


def test_a_new_service_compiles_nothing_and_keeps_the_ensemble(cameroon, with_every_step, monkeypatch):
    service_robustness(cameroon)
    controlled = cameroon.epidemic.equations.controlled
    for system in controlled.system, adjoint_system(controlled):
        system.compile()
    monkeypatch.setattr(compiler, "load", lambda *_: pytest.fail("compiled"))
    monkeypatch.setattr(ensemble, "_surprises", lambda *_: pytest.fail("drawn again"))
    project = switched(with_every_step, "food", on=False).edit({"scenario.cover.own1": 0.77})
    assert project.epidemic.equations.controlled is controlled
    assert ensemble.ensemble(project) is ensemble.ensemble(cameroon)
    assert service_robustness(project).averted["deaths"].low > 0
    assert search(project).converged


def test_services_survive_files_links_new_data_and_a_calibration(cameroon, tmp_path):
    odd = service("finding", name="Agents “A” <b>&=1", today=0.1, most=0.8, **RANGED)
    project = switched(having(cameroon, odd, service("screening", people=1e4), own1=0.5), "food", on=False)
    assert files.from_file(files.to_file(project)) == files.from_link(files.to_link(project)) == project
    (table := tmp_path / "new.csv").write_text("year,notifications\n2023,25000\n2024,26500\n")
    with_new = tbdash.with_data(project, table, add=True)
    assert with_new.data != project.data
    for later in with_new, tbdash.calibrate(with_new):
        assert later.epidemic.own_services == project.epidemic.own_services
        assert (later.epidemic.switched_off, later.scenario.cover) == (("food",), project.scenario.cover)


def test_a_deleted_service_leaves_nothing_behind(cameroon):
    plain = cameroon.edit({"scenario.cover.tests": 0.9, "scenario.notify": {2028: 30_000}})
    plain = plain.edit({"scenarios.a": {"name": "Kept", **plain.scenario.efforts}})
    project = with_services(plain, [service("finding", today=0.1)]).edit(
        {"scenario.cover.own1": 0.5, "scenario.notify_with": "own1", "request.modules.own1": "providers"}
        | {"control.keep.own1": True, "control.floor.own1": 0.2, "control.ceiling.own1": 0.7}
    )
    project = project.edit({"scenarios.a": {"name": "Kept", **project.scenario.efforts}})
    assert without_service(project, "own1") == plain


@pytest.mark.parametrize("name", TEMPLATES)
def test_each_template_gives_a_service_that_works(cameroon, name):
    project = with_template(cameroon, name).edit({"scenario.cover.own1": 1})
    assert files.from_file(files.to_file(project)) == project
    found = tbdash.appraisal(project, tbdash.scenario(project))
    assert found.reached["own1"].min() > 0
    assert (found.deaths > 0) == (found.spending["own1"].min() > 0) == (name != "staff")


def test_each_further_child_costs_about_3000_dollars(cameroon):
    project = with_template(cameroon.edit({"control.until": START + 10}), "children")
    project = project.edit({"scenario.cover.own1": 1, "scenario.by": START + 10})
    accounts = Accounts.of(project.epidemic, project.costs, START, START + 10)
    account = accounts.under(tbdash.scenario(project).table)
    more = -accounts.averted("notifications_child", account, accounts.baseline)
    assert account.spending["own1"].sum() / more == pytest.approx(3000, rel=0.06)


@pytest.mark.parametrize(("burden", "spending"), [("dalys", 10e6), ("deaths", 2e6)])
def test_the_adjoints_agree_with_central_differences(with_every_step, burden, spending):
    """With the smaller spending, others pay a part, and the cost is no longer linear in the totals."""
    project = with_every_step.edit({"costs.figures": with_every_step.costs.figures | {"spending": spending}})
    accounts, most = accounts_of(project), np.array([each.most for each in project.services.values()])
    table = most * np.random.default_rng(0).uniform(0.1, 0.9, accounts.unchanged.shape)
    is_bought = np.isin(list(project.services), list(project.epidemic.bought))
    table = np.where(is_bought, table, accounts.today)  # as in every search; the passes blur a leap in ART
    steps = 1e-3 * np.eye(table.size).reshape(-1, *table.shape)
    up, down = (replace(accounts, rtol=1e-10).under(table + each) for each in (steps, -steps))
    objective = (accounts.objective(up, burden) - accounts.objective(down, burden)).reshape(table.shape) / 2e-3
    costs = (up.cost - down.cost).T[:YEARS].reshape(YEARS, *table.shape) / 2e-3
    for ours, theirs in zip(gradients(accounts, table, burden), (objective, costs), strict=True):
        largest = np.abs(theirs).reshape(-1, len(most)).max(axis=0)  # of each service
        assert (np.abs(ours - theirs) <= 0.01 * largest + 1e-6).all()


def test_slsqp_finds_no_better_plan(with_every_step):
    project = funded(with_every_step, 1.3).edit({"control.standard": False, "control.until": START + 4})
    whole, found = WholeBudget(service_problem(project)), search(project)
    theirs = by_slsqp(whole.for_budget(found.budget), found.budget, found.even)
    ours, other, even = (averted(whole.accounts, each) for each in (found.best, theirs, found.even))
    assert found.converged
    assert ours - even > 0.97 * (other - even) > 0


@pytest.mark.parametrize(("share", "names"), [(1, ["own1", "own2", "own4"]), (1.2, ["own1"])])
def test_a_search_buys_a_service_under_its_entry_price_and_not_above(cameroon, share, names):
    """With today's money, the prisons take what the first years have, so case finding can only begin later."""
    project = funded(cameroon, share).edit({"control.until": START + 10})
    for name in "community", "clinics", "prisons", "slums":
        project = with_template(project, name)
    found = entry_prices(service_problem(project), budget_of(project))
    assert "own3" not in found
    for name in names:
        plans = (search(project.edit({f"epidemic.own_services.{name}.price": f * found[name]})) for f in (0.8, 1.25))
        assert [each.best[:, list(project.services).index(name)].any() for each in plans] == [True, False]
