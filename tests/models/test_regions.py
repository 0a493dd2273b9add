import numpy as np
import pytest

from tbdash import InputError, fit, match, open_study, scenario, simulate
from tests import second_method


@pytest.fixture
def four():
    return open_study("four-patches")


def random_migration(seed):
    return (np.random.default_rng(seed).uniform(0, 0.5, (4, 4)) * (1 - np.eye(4))).tolist()


def alone(project, region):
    return project.edit({"epidemic": project.epidemic.alone(region), "data.series": ()})


def test_four_patches_follows_the_reference(four, reference):
    expected, result = reference["four-patches"], simulate(four, 2025)
    assert result.r0 == pytest.approx(expected["r0"], rel=1e-8)
    rows = np.searchsorted(result.time, expected["time"])
    for name, paths in expected["states_by_patch_then_time"].items():
        found = [result.states[f"{name}[{region}]"][rows] for region in expected["names"]]
        np.testing.assert_allclose(found, paths, rtol=1e-6)
        np.testing.assert_allclose(result.states[name][rows], np.sum(paths, axis=0), rtol=1e-6)


def test_without_migration_each_region_runs_as_if_alone(four):
    together = simulate(four.edit({"epidemic.regions.migration": [[0] * 4] * 4}))
    singles = {region: simulate(alone(four, region)) for region in four.epidemic.places}
    for region, single in singles.items():
        levels = together.states | together.outputs
        expected = single.states | single.outputs
        second_method.assert_close({name: levels[f"{name}[{region}]"] for name in expected}, expected)
    assert together.r0 == pytest.approx(max(single.r0 for single in singles.values()))


@pytest.mark.parametrize("seed", range(3))
def test_migration_conserves_people(four, reference, seed):
    """With no deaths from TB, N′ = Σψ − μN however people move."""
    x = reference["four-patches"]["parameters"]
    moving = four.edit({"epidemic.regions.migration": random_migration(seed)})
    result = simulate(moving.edit({"values.d_I": 0, "values.d_J": 0}))
    population, limit = result.outputs["population"], sum(x["psi"]) / x["mu"]
    expected = limit + (population[0] - limit) * np.exp(-x["mu"] * (result.time - 2010))
    np.testing.assert_allclose(population, expected, rtol=1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_identical_regions_have_the_r0_of_one(four, seed):
    rates = np.array(random_migration(seed))
    alike = {f"values.{name}": four.epidemic.value(f"{name}[West]") for name in ("psi", "beta_J", "theta")}
    project = four.edit({"epidemic.regions.migration": (rates + rates.T).tolist()}).edit(alike)
    assert simulate(project).r0 == pytest.approx(simulate(alone(four, "West")).r0, rel=1e-9)


def test_a_ramp_in_one_region_reaches_the_others_only_by_migration(four):
    ramped = four.edit({"scenario.half_time": {"theta[North]": 2}})
    linked, apart = scenario(ramped), scenario(ramped.edit({"epidemic.regions.migration": ()}))
    assert apart.scenario["untreated[North]"][-1] < 0.7 * apart.baseline["untreated[North]"][-1]
    np.testing.assert_allclose(apart.scenario["untreated[West]"], apart.baseline["untreated[West]"], rtol=1e-6)
    assert linked.scenario["untreated[West]"][-1] < (1 - 1e-5) * linked.baseline["untreated[West]"][-1]


def test_the_synthetic_data_have_the_stated_noise(four):
    found = match(four)
    assert {tuple(each.time) for each in found.series.values()} == {tuple(range(2010, 2025))}
    assert len(found.series) == 8
    assert found.rms_by_output == pytest.approx({"notifications": 0.04, "population": 0.005}, rel=0.3)


@pytest.mark.parametrize("seed", range(5))
def test_a_fit_from_a_perturbed_start_recovers_the_truth(four, seed):
    truth = {name: four.epidemic.value(name) for name in four.epidemic.unknowns(["beta_J", "theta", "k"])}
    random = np.random.default_rng(seed)
    result = fit(four.edit({f"values.{name}": value * random.uniform(0.7, 1.4) for name, value in truth.items()}))
    assert result.converged
    assert result.estimates.keys() == truth.keys()
    for name, estimate in result.estimates.items():
        assert abs(estimate - truth[name]) < 3 * result.standard_errors[name], name


def test_centre_and_rest():
    project = open_study("centre-and-rest")
    values, series = project.epidemic.values, match(project).series
    assert [values["k[Centre]"], values["k[Rest]"]] == pytest.approx([0.002919, 0.002374], abs=1e-6)
    assert [values["initial.J[Centre]"], values["initial.J[Rest]"]] == pytest.approx([832, 5520], rel=2e-3)
    errors = {name: each.rms for name, each in series.items()}
    assert errors == pytest.approx({"notifications[Centre]": 0.0772, "notifications[Rest]": 0.0824}, abs=5e-5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"epidemic.regions.migration": [[0, 1], [1, 0]]}, "4 rows of 4 rates"),
        ({"epidemic.regions.migration": [[0] * 4] * 3 + [[0] * 3]}, "4 rows of 4 rates"),
        ({"epidemic.regions.migration": [[0, 0, 0, -1]] + [[0] * 4] * 3}, "from West to North must be 0 or more"),
        ({"epidemic.regions.migration": np.eye(4).tolist()}, "North to itself must be 0"),
        ({"epidemic.regions.names": ["A", "B", "C", "A"]}, "a name of its own"),
        ({"epidemic.regions.names": [f"R{index}" for index in range(51)]}, "1 to 50 regions, not 51"),
    ],
)
def test_bad_regions_are_refused(four, changes, message):
    with pytest.raises(InputError, match=message):
        four.edit(changes)
