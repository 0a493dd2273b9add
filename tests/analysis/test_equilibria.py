from pathlib import Path

import numpy as np
import pytest

from tbdash import equilibria, load_project, open_study
from tbdash.project.studies import study
from tests import second_method


@pytest.fixture
def seir():
    return open_study("cameroon-seir")


def stability(result):
    return [each.stable for each in result.equilibria]


def test_at_the_slides_values_tb_dies_out_and_the_fold_lies_ahead(seir, reference):
    result, expected = equilibria(seir), reference["cameroon-seir"]["fold"]
    assert stability(result) == [True]
    assert result.equilibria[0].states == pytest.approx({"S": 397_800 / 0.019896, "E": 0, "I": 0, "R": 0})
    (fold,) = result.folds
    assert (fold.value, fold.r0) == pytest.approx((expected["beta"], expected["r0"]), rel=1e-7)
    assert result.elimination == fold.value
    assert result.threshold == pytest.approx(0.6 / reference["cameroon-seir"]["r0"])


def test_at_beta_2_two_stable_states_coexist_with_a_path_to_each(seir, reference):
    result = equilibria(seir.edit(study("cameroon-seir").presets[0].changes))
    assert stability(result) == [True, False, True]
    for found, expected in zip(result.equilibria[1:], reference["cameroon-seir"]["endemic_at_beta_2"], strict=True):
        assert found.states == pytest.approx(expected, rel=1e-7)
    assert [path[-1] for path in result.paths] == pytest.approx([0, 1_605_456.7], abs=5000, rel=0.02)


@pytest.mark.parametrize("beta", [1.174, 1.1741, 1.2, 10, 16.7, 16.9, 100])
def test_on_either_side_of_the_fold_and_the_threshold_no_state_is_missed(seir, beta):
    project = seir.edit({"values.beta": beta})
    found = [list(each.states.values()) for each in equilibria(project).equilibria[1:]]
    np.testing.assert_allclose(found, second_method.seir_endemic(project.epidemic.parameters), rtol=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_random_seir_values_agree_with_a_scan(seir, seed):
    random, x = np.random.default_rng(seed), seir.epidemic.parameters | {"beta": 3}
    x = {name: value * np.exp(random.uniform(-1.5, 1.5)) for name, value in x.items()}
    result = equilibria(seir.edit({f"values.{name}": value for name, value in x.items()}))
    found = [list(each.states.values()) for each in result.equilibria[1:]]
    np.testing.assert_allclose(found, second_method.seir_endemic(x), rtol=1e-6)


def test_without_reinfection_there_is_no_fold(seir):
    result = equilibria(seir.edit({"values.sigma": 0}))
    assert not result.folds
    assert result.elimination == result.threshold


def test_a_parameter_at_zero_can_be_varied(seir):
    project = seir.edit({"values.beta": 2, "values.sigma": 0})
    (fold,) = equilibria(project, "sigma").folds
    around = [project.epidemic.parameters | {"sigma": fold.value * share} for share in (0.999, 1.001)]
    assert [len(second_method.seir_endemic(x)) for x in around] == [0, 2]


def test_without_spread_only_the_disease_free_state_remains(seir, reference):
    result = equilibria(seir.edit({"values.beta": 0}))
    assert (result.r0, stability(result)) == (0, [True])
    assert [fold.value for fold in result.folds] == pytest.approx([reference["cameroon-seir"]["fold"]["beta"]])


def test_sei_has_its_closed_form():
    project = open_study("centre-observer")
    births, beta, alpha, gamma, d, mu = map(project.epidemic.value, ("Lambda", "beta", "alpha", "gamma", "d", "mu"))
    latent_per_case = (mu + d + gamma) / alpha
    s = ((mu + alpha) * latent_per_case - gamma) / beta
    i = (births / s - mu) / beta
    result = equilibria(project)
    assert result.r0 > 1
    assert stability(result) == [False, True]
    assert result.equilibria[1].states == pytest.approx({"S": s, "E": latent_per_case * i, "I": i}, rel=1e-7)
    assert result.threshold == pytest.approx(beta * s * mu / births)


def test_six_compartments_rest_where_a_long_run_ends(project, paper):
    levels = second_method.solve(paper["parameters"], paper["initial"], [0, 5000])[0]
    result = equilibria(project)
    assert stability(result) == [False, True]
    assert result.equilibria[1].states == pytest.approx({name: levels[name][-1] for name in "SEIJLR"}, rel=1e-6)


@pytest.mark.parametrize(("moving", "eta"), [(1, 0.5), (1, 0), (0, 0.5)])
def test_regions_rest_where_a_long_run_ends(reference, moving, eta):
    four = reference["four-patches"]
    x, migration = four["parameters"] | {"eta": eta}, moving * np.array(four["migration_to_row_from_column"])
    project = open_study("four-patches").edit({"epidemic.regions.migration": migration.tolist()})
    result = equilibria(project.edit({"values.eta": eta}))

    def by_region(equilibrium, names):
        return [equilibrium.states[f"{name}[{region}]"] for name in names for region in four["names"]]

    free = np.linalg.solve(np.diag(x["mu"] + migration.sum(axis=0)) - migration, x["psi"])
    np.testing.assert_allclose(by_region(result.equilibria[0], "S"), free)
    first = np.ravel([four["initial"][name] for name in "SEIJR"])
    end = second_method.integrate(lambda t, y: second_method.patches_slope(y, x, migration), first, [0, 20_000])[:, -1]
    (stable,) = (each for each in result.equilibria if each.stable)
    np.testing.assert_allclose(by_region(stable, "SEIJR"), end, rtol=1e-6, atol=1e-3)


def test_without_migration_a_region_below_the_threshold_stays_free():
    project = open_study("four-patches").edit({"epidemic.regions.migration": ()}).edit({"values.beta_J[West]": 1e-8})
    result = equilibria(project)
    assert result.r0_alone["West"] < 1 < result.r0_alone["North"]
    (stable,) = (each for each in result.equilibria if each.stable)
    assert stable.states["I[West]"] < 1e-3 < 1 < stable.states["I[North]"]


@pytest.mark.parametrize("name", ["d", "mu"])
def test_a_fold_below_the_present_value_is_found(name):
    project = open_study("cameroon-seir-control")
    (fold,) = equilibria(project, name).folds
    around = [project.epidemic.parameters | {name: fold.value * share} for share in (0.999, 1.001)]
    assert [len(second_method.seir_endemic(x)) for x in around] == [2, 0]


@pytest.mark.parametrize("name", ["beta3", "theta"])
def test_regions_without_migration_are_clear_when_the_last_one_is(name):
    project = load_project(Path(__file__).parents[1] / "project/saved/1-regional.tbdash.json")
    north = project.epidemic.places[0]
    project = project.edit({f"values.beta3[{north}]": 0.7 * project.epidemic.value(f"beta3[{north}]")})
    found = equilibria(project, name)
    alone = [
        equilibria(project.model_copy(update={"epidemic": project.epidemic.alone(each)}), name)
        for each in found.r0_alone
    ]
    assert found.elimination == pytest.approx(found.threshold, rel=1e-4)
    assert found.equilibria[-1].stable
    assert found.equilibria[-1].prevalence == pytest.approx(sum(each.equilibria[-1].prevalence for each in alone))
    branch = found.branches[1]
    assert np.interp(found.value, branch.value, branch.prevalence) == pytest.approx(
        found.equilibria[-1].prevalence, rel=0.03
    )
