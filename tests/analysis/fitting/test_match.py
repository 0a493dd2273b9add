import numpy as np
import pytest

from tbdash import match, open_study
from tests import second_method


@pytest.mark.parametrize("name", ["cameroon-2015", "cameroon-2013"])
def test_published_sum_of_squares(reference, name):
    assert match(open_study(name)).sum_of_squares == pytest.approx(reference[name]["sum_of_squares"], rel=1e-6)


def test_the_data_stand_against_the_stocks_on_1_january(project, paper):
    years = np.arange(1994, 2011)
    levels = second_method.solve(paper["parameters"], paper["initial"], years)[0]
    series = match(project).series
    assert set(series) == {"notifications", "population"}
    for name, stock in [("notifications", "I"), ("population", "population")]:
        np.testing.assert_array_equal(series[name].time, years)
        np.testing.assert_allclose(series[name].fitted, levels[stock], rtol=1e-6)


def test_the_2013_death_rates_as_printed_miss_the_data():
    corrected = open_study("cameroon-2013")
    printed = corrected.edit({"values.d2": 0.413, "values.d3": 0.2})
    assert match(corrected).series["notifications"].rms == pytest.approx(0.125, abs=0.0005)
    assert match(printed).series["notifications"].rms == pytest.approx(0.30, abs=0.005)
