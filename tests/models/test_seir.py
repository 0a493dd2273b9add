import numpy as np
import pytest

from tbdash import InputError, fit, match, open_study, simulate
from tbdash.project.studies import study
from tests import second_method

MEAN_CASES = 3120.75
COSINES = [-232.102, 44.9921, 37.0004, -32.8381, 179, -19.7421, -68.5405]
SINES = [-313.023, -63.8465, -54.4061, -47.7114, 14.7, -29.9372, 12.4314]
# Our β and k are means. The slides' β0 and k0 multiply f/1200 and 9.3125e-5 f/3120.75.
PER_BETA0, PER_K0 = MEAN_CASES / 1200, 9.3125e-5


@pytest.fixture
def seasonal():
    return open_study("cameroon-seasonal")


def test_the_slides_values_r0_and_run(reference):
    slides, result = reference["cameroon-seir"], simulate(open_study("cameroon-seir"))
    assert result.parameters == slides["parameters"]
    assert result.r0 == pytest.approx(slides["r0"], rel=1e-8)
    expected = second_method.integrate(
        lambda t, y: second_method.seir_slope(y, slides["parameters"]), [6.6e6, 9.6e6, 4600, 13000], result.time
    )
    second_method.assert_close(result.states, dict(zip("SEIR", expected, strict=True)))


def test_the_fourier_series_is_the_slides(seasonal):
    seasons = seasonal.epidemic.seasons
    np.testing.assert_allclose(seasons.coefficients, [MEAN_CASES, *COSINES, *SINES], rtol=5e-6)
    assert seasons.error == pytest.approx(0.0086, abs=5e-5)
    assert seasons.swing == pytest.approx(0.058, abs=5e-4)


def test_the_refit(seasonal):
    values = seasonal.epidemic.values
    assert values["beta"] / PER_BETA0 == pytest.approx(0.077819, rel=1e-4)
    assert values["k"] / PER_K0 == pytest.approx(11.6156, rel=1e-4)
    assert match(seasonal).series["notifications"].rms == pytest.approx(0.0125, abs=5e-5)


def test_the_printed_values_give_36_cases_a_quarter_and_refit_to_ours(seasonal):
    printed = seasonal.edit(study("cameroon-seasonal").presets[0].changes)
    assert [printed.epidemic.values[name] for name in ("beta", "k")] == pytest.approx(
        [0.01 * PER_BETA0, 0.133 * PER_K0]
    )
    assert match(printed).series["notifications"].fitted.mean() == pytest.approx(36, abs=1)
    assert fit(printed).estimates == pytest.approx(seasonal.fitted.estimates, rel=1e-3)


def test_after_the_data_only_the_yearly_harmonic_repeats(seasonal):
    def slope(t, y):
        angles = 2 * np.pi / 5 * np.arange(1, 8) * (t - 2003.125)
        waves = COSINES * np.cos(angles) + SINES * np.sin(angles)
        season = 1 + (waves.sum() if t < 2008 else waves[4]) / MEAN_CASES
        return second_method.seir_slope(y, x | {"beta": season * x["beta"], "k": season * x["k"]})

    x, result = seasonal.epidemic.parameters, simulate(seasonal, 2012, per_year=4)
    expected = second_method.integrate(slope, [4_705_500, 10_973_681, 3650, 2669], result.time)
    second_method.assert_close(result.states, dict(zip("SEIR", expected, strict=True)))


def test_r0_averages_the_seasons_out(seasonal):
    assert simulate(seasonal).r0 == pytest.approx(simulate(seasonal.edit({"epidemic.seasons": None})).r0)


def test_twenty_points_carry_nine_harmonics_and_no_more(seasonal):
    assert seasonal.edit({"epidemic.seasons.harmonics": 9}).epidemic.seasons.error < seasonal.epidemic.seasons.error
    with pytest.raises(InputError, match=r"at least 21 points .* have 20. Use at most 9"):
        seasonal.edit({"epidemic.seasons.harmonics": 10})
