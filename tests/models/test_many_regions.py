"""Equations too large to compile whole are solved by the same stepper."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from benchmarks.regions import project_with
from tbdash import match, sensitivity, simulate
from tests import second_method


@pytest.fixture(scope="module")
def ten():
    return project_with(10)


def test_ten_regions_agree_with_scipy_also_in_several_threads(ten):
    epidemic = ten.epidemic
    x = {name: [epidemic.value(f"{name}[{each}]") for each in epidemic.places] for name in epidemic.needed}
    x["eta"], first = epidemic.value("eta"), np.ravel([x[f"initial.{name}"] for name in "SEIJR"])
    rates = [0.001, 0.002, 0.003, 0.004]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda k: simulate(ten.edit({"values.k": k})), rates))
    for k, result in zip(rates, results, strict=True):
        expected = second_method.integrate(
            lambda t, y, k=k: second_method.patches_slope(y, x | {"k": k}, epidemic.regions.migration),
            first,
            result.time,
        )
        found = [result.states[f"{name}[{each}]"] for name in "SEIJR" for each in epidemic.places]
        np.testing.assert_allclose(found, expected, rtol=1e-6)


@pytest.mark.parametrize("name", ["k", "theta[R3]", "beta_J[R10]"])
def test_their_sensitivities_agree_with_differences(ten, name):
    up, down = (match(ten.edit({f"values.{name}": ten.epidemic.value(name) * np.exp(h)})) for h in (1e-3, -1e-3))
    for series, effects in sensitivity(ten).over_time.items():
        expected = np.log(up.series[series].fitted / down.series[series].fitted) / 2e-3
        np.testing.assert_allclose(effects.of[name], expected, atol=1e-4)
