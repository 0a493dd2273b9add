import os
import subprocess
import sys
from itertools import count

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import tbdash
from tbdash.analysis.fitting.observation import Observation
from tbdash.analysis.fitting.priors import USUAL_SPREAD
from tbdash.analysis.levers.planner import scenario_bands
from tbdash.analysis.planning import main_outcome
from tbdash.analysis.plans.bands import how_often_lower
from tbdash.analysis.uncertainty import ensemble as ensembles
from tbdash.analysis.uncertainty.backtest import backtest_band
from tbdash.analysis.uncertainty.baseline import interval
from tbdash.analysis.uncertainty.ensemble import ensemble
from tbdash.numerics.fitting import refits
from tbdash.runtime import progress, store

FOUR = ["p2", "h", "k", "beta3"]
PLAN = {"scenario.half_time.theta": 5}
unused_seeds = count(1000)


def afresh(project, draws=40):
    """With a seed of its own, so that no cache holds its ensemble."""
    return project.edit({"uncertainty.seed": next(unused_seeds), "uncertainty.draws": draws})


def width(draws):
    return np.ptp(np.quantile(np.log(draws), [0.05, 0.95]))


def with_noise(project, noise, random):
    """With data simulated from its own values."""
    observation = Observation(project.epidemic, project.targets, ["k"])
    exact = observation.predict(observation.start)[0]
    noisy = exact * (1 + noise * random.standard_normal(len(exact)))
    series = [dict(each) | {"value": noisy[observation.rows[each.name]].tolist()} for each in project.targets.series]
    return project.edit({"data.series": series})


@pytest.fixture
def four(project):
    return tbdash.calibrate(project.edit({"fit.estimate": FOUR}))


@pytest.fixture
def refitting(monkeypatch):
    """Spoils the first so many refits of each ensemble. Gives the sizes of the ensembles that were made."""

    def spoil(failures):
        made = []

        def spoilt(*arguments):
            found = refits.refits(*arguments)
            found[:failures] = np.nan
            made.append(len(found))
            return found

        monkeypatch.setattr(ensembles, "refits", spoilt)
        return made

    return spoil


def test_an_interval_is_numpys_quantiles():
    draws = np.random.default_rng(0).standard_normal((3, 37))
    assert_allclose(
        list(vars(interval(draws)).values()), np.quantile(draws, [0.05, 0.5, 0.95], axis=1, method="weibull")
    )


def test_a_nearly_linear_ensemble_has_the_width_of_students_interval(project):
    one = project.edit({"fit.estimate": ["k"], "uncertainty.draws": 2000})
    one = with_noise(one, 0.01, np.random.default_rng(0))  # since a fit divides by the data, more noise bends it
    fit, size = tbdash.fit(one), sum(len(each.value) for each in one.targets.series)
    expected = 2 * stats.t.ppf(0.95, size - 1) * fit.standard_errors["k"] / fit.estimates["k"]
    assert width(ensemble(one).values["k"]) == pytest.approx(expected, rel=0.07)


def test_intervals_hold_the_truth_in_nine_of_ten_simulated_data_sets():
    project = tbdash.calibrate(tbdash.open_study("cameroon-2015").edit({"fit.estimate": ["k", "beta3"]}))
    truth, random, held = np.array(list(project.fitted.estimates.values())), np.random.default_rng(0), []
    for seed in range(200):
        found = ensemble(with_noise(project, 0.03, random).edit({"uncertainty.seed": seed}))
        ends = interval(np.array([found.values[name] for name in project.fitted.estimates]))
        held.append((ends.low <= truth) & (truth <= ends.high))
    assert np.mean(held, axis=0) == pytest.approx([0.9, 0.9], abs=0.05)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="This system cannot confine a process to one core")
def test_one_core_gives_the_same_numbers_as_all(new_cache):
    def printed(confine):
        code = f"import os, runpy; {confine}; runpy.run_module('tbdash', run_name='__main__')"
        environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
        command = [sys.executable, "-c", code, "uncertainty", "cameroon", "--json"]
        return subprocess.check_output(command, env=environment | {"TBDASH_CACHE_DIR": str(new_cache())})

    on_one = printed("os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])")
    assert b"median" in on_one
    assert on_one == printed("pass")


def test_more_draws_extend_the_ensemble_and_another_seed_changes_it(four):
    few, more, other = (
        ensemble(four.edit({"uncertainty.draws": draws, "uncertainty.seed": seed})).values["k"]
        for draws, seed in ((20, 1), (30, 1), (20, 2))
    )
    assert_array_equal(more[:20], few)
    assert not np.isin(other, more).any()


def test_held_parameters_vary_over_their_range(project):
    held, found = tbdash.fit(project).held, ensemble(project)
    assert len(held) == 6
    for name in held:
        assert width(found.values[name]) == pytest.approx(2 * 1.645 * USUAL_SPREAD, rel=0.25), name


def test_the_trends_may_change_so_the_band_widens():
    project = tbdash.open_study("cameroon")
    found = tbdash.uncertainty(project)
    spread = dict(
        zip(found.time, found.outputs["notifications"].high / found.outputs["notifications"].low, strict=True)
    )
    assert spread[2024] < spread[2027] < spread[2031] < spread[2036]
    assert all(column.std() > 0 for column in ensemble(project).surprises.values())


def test_a_value_that_runs_away_does_not_go_back_to_the_best_fit():
    found = ensemble(tbdash.open_study("centre-observer"))
    factors = found.values["beta"] / found.best["beta"]
    assert (found.failed, factors.max()) == (0, pytest.approx(100))
    assert not np.isclose(factors, 1, rtol=1e-9).any()


def totals_and_remarks(project):
    outcome = main_outcome(project, "scenario")
    return outcome.totals, " ".join(outcome.run.remarks)


def test_a_few_failed_draws_are_counted_and_reported(four, refitting):
    refitting(4)
    project = afresh(four)
    assert (ensemble(project).size, tbdash.uncertainty(project).failed) == (36, 4)
    found, words = totals_and_remarks(project)
    assert found.failed == 4
    assert words.startswith("4 of 40 draws failed")


def test_too_many_failed_draws_give_a_message_and_no_band(four, refitting):
    refitting(5)
    project = afresh(four)
    for analysis in tbdash.uncertainty, scenario_bands, lambda project: backtest_band(project, 2006):
        with pytest.raises(tbdash.SolverError, match="5 of 40 draws failed"):
            analysis(project)
    found, words = totals_and_remarks(project)
    assert found is None
    assert words.startswith("No ranges can be given")


def test_an_ensemble_too_large_for_the_cache_is_made_once(four, refitting, monkeypatch):
    made = refitting(0)
    monkeypatch.setattr(store, "MAX_ENTRY_BYTES", 0)
    tbdash.uncertainty(afresh(four))
    assert made == [40]


def test_values_far_from_the_fit_get_no_band(four):
    project = four.edit({"values.k": 3 * four.epidemic.value("k")})
    found, words = totals_and_remarks(project)
    assert found is None
    assert "Fit again" in words


@pytest.mark.parametrize("last", [1994, 1995, 1996, 1997])
def test_too_few_data_give_wide_intervals(four, last):
    few, every = ensemble(four.edit({"data.last": last})), ensemble(four)
    for name in FOUR:
        assert width(few.values[name]) > min(width(every.values[name]), 1), name


def test_over_ten_thousand_draws_are_refused(project):
    assert project.edit({"uncertainty.draws": 10_000}).uncertainty.draws == 10_000
    with pytest.raises(tbdash.InputError, match="10,000"):
        project.edit({"uncertainty.draws": 10_001})


def test_cancelling_stops_the_work_and_keeps_no_part_of_it(four, refitting):
    project, made = afresh(four, 400), refitting(0)

    def cancel_halfway(fraction):
        if (fraction or 0) >= 0.5:
            raise progress.Cancelled

    with progress.listening(cancel_halfway), pytest.raises(progress.Cancelled):
        ensemble(project)
    assert made == []
    assert ensemble(project).size + ensemble(project).failed == 400


def test_what_is_averted_is_paired_draw_by_draw(four):
    project = four.edit(PLAN | {"uncertainty.draws": 12})
    values = ensemble(project).values
    each = [
        tbdash.scenario(project.edit({f"values.{name}": float(column[draw]) for name, column in values.items()}))
        for draw in range(12)
    ]
    found = scenario_bands(project)
    assert_allclose(found.draws["deaths"], [plan.scenario_total["deaths"] for plan in each], rtol=1e-4)
    for name, band in found.averted.items():
        expected = np.quantile([plan.averted[name] for plan in each], [0.05, 0.5, 0.95], method="weibull")
        assert_allclose([band.low, band.median, band.high], expected, rtol=1e-4)


def test_a_quicker_plan_wins_in_every_draw_though_the_ranges_overlap(four):
    quick, slow = (scenario_bands(four.edit({"scenario.half_time.theta": years})) for years in (5, 5.5))
    assert slow.total["deaths"].low < quick.total["deaths"].high
    assert (how_often_lower(quick, slow, "deaths"), how_often_lower(slow, quick, "deaths")) == (1, 0)


def test_a_backtests_band_knows_nothing_of_later_data():
    project = tbdash.open_study("cameroon").edit({"uncertainty.draws": 40})
    band, forecast = backtest_band(project, 2018), tbdash.backtest(project, 2018).forecast
    assert ((band.low < forecast) & (forecast < band.high)).all()
    changed = backtest_band(project.edit({"datum.notifications 2020": 90_000}), 2018)
    assert_array_equal([changed.low, changed.high], [band.low, band.high])
