import numpy as np
import pytest

from tbdash import InputError, fit, match, observe, open_study, sensitivity, simulate
from tbdash.project.studies import study
from tests import second_method

TRUTH = {"beta": 2e-4, "Lambda": 400, "alpha": 0.05, "d": 0.1, "gamma": 0.6, "mu": 0.02}
GAINS = dict.fromkeys(TRUTH, 100) | {"Lambda": 1000}
QUARTERS = 2003 + np.arange(241) / 4


@pytest.fixture
def centre():
    return open_study("centre-observer")


@pytest.fixture
def published(centre):
    return centre.edit(study("centre-observer").presets[0].changes)


@pytest.fixture(scope="module")
def true_states():
    def slope(t, y):
        s, e, i = y
        beta, births, alpha, d, gamma, mu = TRUTH.values()
        infected = beta * s * i
        return [births - infected - mu * s, infected + gamma * i - (mu + alpha) * e, alpha * e - (mu + d + gamma) * i]

    return dict(zip("SEI", second_method.integrate(slope, [15000, 500, 30], QUARTERS), strict=True))


@pytest.fixture
def simulated(centre, true_states):
    values = TRUTH | {f"initial.{name}": path[0] for name, path in true_states.items()}
    series = {"name": "notifications", "per_year": 4, "time": QUARTERS.tolist(), "value": true_states["I"].tolist()}
    return centre.edit({f"values.{name}": value for name, value in values.items()} | {"data.series": [series]})


def with_gains(project, gain):
    return project.edit({"fit.gains": dict.fromkeys(TRUTH, gain), "fit.method": "observer"})


def test_the_papers_values_track_the_data_but_run_far_from_them(published):
    tracking = observe(published)
    assert not tracking.diverged
    assert tracking.error == pytest.approx(0.0183, abs=5e-5)
    assert simulate(published, 2008).states["I"][-1] == pytest.approx(9823, abs=0.5)


@pytest.mark.parametrize("gain", [0.05, 0.1, 1e9])
def test_high_gains_diverge_and_their_values_are_not_used(published, gain):
    project = with_gains(published, gain)
    result = fit(project)
    assert not result.converged
    assert project.with_fit(result).epidemic == published.epidemic


def test_added_noise_is_seeded_and_spoils_the_tracking(published):
    noisy = published.edit({"fit.added_noise": 30})
    assert observe(noisy).error > 1.5 * observe(published).error
    np.testing.assert_array_equal(observe(noisy).spline, observe(with_gains(noisy, 0.001)).spline)


def test_least_squares_reaches_the_best_fit(centre):
    assert centre.fitted.estimates == pytest.approx({"beta": 3.562e-3, "alpha": 1.7016e-4}, rel=2e-4)
    assert match(centre).series["notifications"].rms == pytest.approx(0.06889, abs=5e-6)


def test_least_squares_from_a_small_beta_stops_at_a_local_minimum(centre):
    # At the default precision so small a β is held.
    start = centre.edit({"values.beta": 1e-5, "fit.precision": 1e-7})
    assert match(start.with_fit(fit(start))).series["notifications"].rms == pytest.approx(0.07655, abs=5e-6)


@pytest.mark.parametrize("factor", [0.7, 1.3])
@pytest.mark.parametrize("name", TRUTH)
def test_any_one_parameter_is_recovered(simulated, name, factor):
    start = simulated.edit({f"values.{name}": factor * TRUTH[name], "fit.gains": {name: GAINS[name] / factor}})
    tracking = observe(start)
    assert not tracking.diverged
    assert tracking.estimates == pytest.approx({name: TRUTH[name]}, rel=1e-3)


def test_all_six_at_once_are_not_recovered(simulated):
    start = simulated.edit({f"values.{name}": 1.3 * value for name, value in TRUTH.items()} | {"fit.gains": GAINS})
    assert observe(start).estimates != pytest.approx(TRUTH, rel=0.1)


def test_the_hidden_states_are_reconstructed(simulated, true_states):
    tracking = observe(simulated.edit({"fit.gains": {"beta": 0.01}}))
    for name in "SE":
        found = np.interp(QUARTERS, tracking.time, tracking.hidden[name])
        np.testing.assert_allclose(found[40:], true_states[name][40:], rtol=0.01)


def test_one_of_eight_unknowns_cannot_be_identified_from_i(simulated):
    found = sensitivity(simulated.edit({"fit.estimate": [*TRUTH, "initial.S", "initial.E"]})).subcondition
    assert [value > 1e10 for value in found.values()] == [False] * 7 + [True]


def test_no_gain_or_too_few_points_are_refused(centre):
    with pytest.raises(InputError, match="a gain above 0"):
        observe(with_gains(centre, 0))
    few = {"name": "notifications", "per_year": 4, "time": QUARTERS[:3].tolist(), "value": [500, 600, 700]}
    with pytest.raises(InputError, match="at least 4 values"):
        observe(centre.edit({"data.series": [few]}))
