"""The study of today's Cameroon: its equations, its calibration, its verdict and its projections."""

from datetime import date

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import tbdash
from tbdash.analysis.fitting.calibration import calibrate
from tbdash.analysis.plans.milestones import milestones
from tbdash.project.settings import About, Text
from tbdash.project.studies import new_project
from tests import second_method


@pytest.fixture
def today():
    return tbdash.open_study("cameroon")


def changed(data, name, factor):
    """With one series multiplied by a function of the year."""

    def scaled(series):
        fields = {field: getattr(series, field) for field in ("value", "low", "high") if getattr(series, field)}
        factors = [factor(year) for year in series.time]
        return series.model_copy(update={key: tuple(np.multiply(old, factors).tolist()) for key, old in fields.items()})

    return data.model_copy(update={"series": tuple(scaled(s) if s.name == name else s for s in data.series)})


def afresh(data):
    return calibrate(new_project("own", About(title=Text(en="Here", fr="Ici"), source=Text()), data))


def by_hand(project):
    """The compartments and the outputs' running totals, each half year from 2010 to 2036."""
    values, time = project.epidemic.values, np.arange(2010, 2036.1, 0.5)
    people, drifting = second_method.cameroon_drift(project, time)

    def slope(t, y, growth):
        x, size = drifting(t), np.interp(t, time, people)
        x["beta3"] /= y[:6].sum()
        x["Lambda"] = max(growth + x["mu"] * size, 0) + x["d1"] * y[2] + x["d2"] * y[3] + x["d3"] * y[4]
        x["mu"] = max(x["mu"], -growth / size)
        return second_method.rates(y.tolist(), x)

    path = [[values[f"initial.{name}"] for name in "SEIJLR"] + [0] * 6]
    for t, growth in zip(time, 2 * np.diff(people), strict=False):
        path.append(solve_ivp(slope, (t, t + 0.5), path[-1], "DOP853", args=[growth], rtol=1e-10, atol=1e-6).y[:, -1])
    return dict(zip([*"SEIJLR", *second_method.OUTPUTS], np.transpose(path), strict=True))


@pytest.mark.parametrize("fall", [0, 0.06])
def test_the_model_follows_its_population_and_agrees_with_scipy(today, fall):
    """With the fall, 3% of people go each year: more than die."""
    project = afresh(changed(today.data, "population", lambda year: (1 - fall) ** max(year - 2015, 0)))
    expected, found, series = by_hand(project), tbdash.simulate(project, 2036), tbdash.match(project).series
    for name in "SEIJLR":
        assert found.states[name] == pytest.approx(expected[name][::2], rel=1e-6)
    for name in ("notifications", "incidence", "deaths"):
        assert series[name].fitted == pytest.approx(np.diff(expected[name][::2])[:15], rel=1e-6)
    people = series["population"]
    assert people.fitted == pytest.approx(people.observed, rel=1e-4)
    projected = found.outputs["population"]
    assert projected[-1] / projected[-2] == pytest.approx(people.observed[-1] / people.observed[-2], abs=0.002)


def test_cameroon_fits_and_is_plausible_where_the_2015_study_is_not(today):
    series, verdict = tbdash.match(today).series, tbdash.verdict(today)
    assert series["notifications"].rms < 0.025
    assert series["incidence"].inside >= 0.9
    assert [check.passes for check in verdict.checks.values()] == [True] * 5
    assert verdict.concerns == ["hiv"]
    old = tbdash.verdict(tbdash.open_study("cameroon-2015")).checks
    assert (old["infection"].passes, old["latent"].passes) == (False, False)


def test_the_checks_are_those_of_the_last_year(today):
    path, checks = by_hand(today), tbdash.verdict(today).checks
    in_2024 = {name: path[name][30] - path[name][28] for name in second_method.OUTPUTS}
    assert checks["latent"].value == pytest.approx(path["E"][29] / in_2024["population"], rel=1e-5)
    for name in ("prevalence", "notifications", "deaths"):
        assert checks[name].value == pytest.approx(in_2024[name] / in_2024["incidence"], rel=1e-5)


def test_the_verdict_names_what_is_wrong(today):
    def concerns(series):
        return tbdash.verdict(afresh(today.data.model_copy(update={"series": tuple(series)}))).concerns

    assert "poor" in concerns(changed(today.data, "notifications", lambda year: 1 - year % 2 / 2).series)
    assert "partial" in concerns(changed(today.data, "notifications", lambda year: 0.5 if year == 2024 else 1).series)
    assert "no estimates" in concerns(map(today.data.find, ["notifications", "population"]))
    assert "gaps" in concerns(each.only([not 2014 < year < 2019 for year in each.time]) for each in today.data.series)
    assert {"uncalibrated", "poor"} <= set(tbdash.verdict(today.edit({"values.beta3": 40})).concerns)


def test_a_year_left_out_has_no_say(today):
    halved = changed(today.data, "notifications", lambda year: 0.5 if year == 2020 else 1)
    left_out = [afresh(data.model_copy(update={"left_out": ("2020",)})) for data in (today.data, halved)]
    assert left_out[0].epidemic.values == left_out[1].epidemic.values != today.epidemic.values
    assert 2020 not in tbdash.match(left_out[0]).series["notifications"].time


def test_priors_weights_and_years_take_effect(today):
    firm = calibrate(today.edit({"fit.centres.p2": 0.02, "fit.spreads.p2": 0.002}))
    assert firm.epidemic.values["p2"] == pytest.approx(0.02, rel=0.01)
    close, loose = (calibrate(today.edit({"data.noise.notifications": noise})) for noise in (0.005, 0.3))
    errors = [tbdash.match(each).series["notifications"].rms for each in (close, today, loose)]
    assert errors[0] < errors[1] < errors[2]
    shorter = calibrate(today.edit({"data.first": 2012, "data.last": 2019}))
    assert list(tbdash.match(shorter).series["notifications"].time) == list(range(2012, 2020))


def test_outcomes_set_cure_and_loss_unless_the_user_does(today):
    cured, died, lost = 103_192, 6851, 5279  # the cohorts of 2019 to 2023
    rates = [today.epidemic.values[name] for name in ("r2", "alpha")]
    assert rates == pytest.approx(2 * np.array([cured, lost]) / (cured + died + lost), rel=1e-3)
    assert calibrate(today.edit({"values.r2": 1.2, "data.last": 2019})).epidemic.values["r2"] == 1.2


def test_an_initial_state_held_by_hand_stays_while_the_first_year_does(today):
    held = today.edit({"fit.estimate.initial.E": False}).edit({"values.initial.I": 9000})
    again = calibrate(calibrate(held).edit({"fit.spreads.p2": 0.3})).epidemic.values
    assert (again["initial.E"], again["initial.I"]) == (today.epidemic.values["initial.E"], 9000)
    later, plain = (calibrate(each.edit({"data.first": 2012})).epidemic.values for each in (held, today))
    assert later["initial.I"] == plain["initial.I"] != 9000


def test_only_a_value_that_exists_can_be_left_out(today):
    assert len(today.edit({"data.left_out": ["notifications 2020"]}).data.find("notifications").time) == 24
    for entry in "Notifications 2020", "notifications 2020-Q1":
        with pytest.raises(tbdash.InputError, match=f"no value “{entry}”"):
            today.edit({"data.left_out": [entry]})


@pytest.mark.parametrize("with_outcomes", [True, False])
def test_calibrating_again_changes_nothing(today, with_outcomes):
    once = afresh(today.data.model_copy(update={} if with_outcomes else {"outcomes": ()}))
    assert calibrate(once).epidemic.values == pytest.approx(once.epidemic.values, rel=1e-9)


@pytest.mark.parametrize("year", [None, 2024, 2031])
def test_plans_start_next_year_and_run_through_2035(monkeypatch, year):
    monkeypatch.setenv("TBDASH_YEAR", str(year or ""))
    project, start = tbdash.open_study("cameroon"), (year or date.today().year) + 1
    years = (start, max(2036, start + 10))
    assert (project.scenario.start, project.scenario.by) == (project.control.start, project.control.until) == years


def test_a_setting_that_is_no_year_is_refused(monkeypatch):
    monkeypatch.setenv("TBDASH_YEAR", "next")
    with pytest.raises(tbdash.InputError, match="TBDASH_YEAR must be a year"):
        tbdash.open_study("cameroon")


def test_the_end_tb_figures_are_cuts_from_2015(today):
    project = today.edit({"scenario.start": 2027, "scenario.by": 2036, "scenario.half_time.theta": 3})
    plan, path = tbdash.scenario(project), by_hand(today)
    found, yearly = milestones(project, plan), {name: np.diff(path[name][::2])[5:] for name in second_method.OUTPUTS}
    incidence, deaths = found["incidence"], found["deaths"]
    assert incidence.baseline == pytest.approx(1e5 * yearly["incidence"] / yearly["population"], rel=1e-3)
    assert deaths.baseline == pytest.approx(yearly["deaths"], rel=1e-3)
    assert deaths.cut(deaths.baseline, 2030) == pytest.approx(1 - yearly["deaths"][15] / yearly["deaths"][0], rel=1e-3)
    assert sum(deaths.baseline - deaths.scenario) == pytest.approx(plan.averted["deaths"], rel=1e-3)
    assert incidence.cuts == {2020: 0.2, 2025: 0.5, 2030: 0.8, 2035: 0.9}
    assert deaths.cuts == {2020: 0.35, 2025: 0.75, 2030: 0.9, 2035: 0.95}
    assert not deaths.met[2035]


@pytest.mark.parametrize("origin", [2012, 2018])
@pytest.mark.parametrize("name", ["notifications", "incidence", "deaths", "population", "outcomes"])
def test_no_later_datum_reaches_a_backtest(today, name, origin):
    """Both studies are calibrated to all their data first, so that a leak through their values would show."""
    data = changed(today.data, name, lambda year: 1.05 ** max(year - origin, 0))
    if name == "outcomes":
        worse = (each.model_copy(update={"lost": 9000}) if each.year >= origin else each for each in data.outcomes)
        data = data.model_copy(update={"outcomes": tuple(worse)})
    ticked = {"fit.estimate.rho": True}  # it has no centre but its own value
    one, other = (calibrate(each.edit(ticked)) for each in (today, afresh(data)))
    assert other.epidemic.values != one.epidemic.values
    assert tbdash.backtest(other, origin).forecast == pytest.approx(tbdash.backtest(one, origin).forecast, rel=1e-9)


def test_the_forecast_is_the_baseline_of_the_scenarios(today):
    result = tbdash.backtest(today, 2018)
    then = calibrate(today.edit({"data.last": 2018}))
    for index, year in enumerate(range(2019, 2024)):
        plan = tbdash.scenario(then.edit({"scenario.start": year, "scenario.by": year + 1}))
        assert result.forecast[index] == pytest.approx(plan.baseline_total["notifications"], rel=1e-6)
    last, *later = today.data.find("notifications").value[18:24]
    assert list(result.observed) == later
    assert result.mape == pytest.approx(np.mean(np.abs(result.forecast / later - 1)))
    assert result.naive_mape == pytest.approx(np.mean(np.abs(last / np.array(later) - 1)))


@pytest.mark.parametrize(("origin", "years"), [(2024, 5), (2000, 5), (2018, 0)])
def test_a_backtest_needs_years_on_both_sides(today, origin, years):
    with pytest.raises(tbdash.InputError, match=r"forecast from must lie|years ahead"):
        tbdash.backtest(today, origin, years)
