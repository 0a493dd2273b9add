import json
import os
import subprocess
import sys

import numpy as np
import pytest

from tests.second_method import OUTPUTS

# With nobody infected, no value of k changes anything.
HOPELESS_FIT = "fit cameroon-2015 --estimate k " + " ".join(f"--set initial.{name}=0" for name in "EIJLR")


def assert_lists_follow_time(result, *groups):
    for group in groups:
        assert {len(values) for values in result[group].values()} == {len(result["time"])}, group


def in_a_process(line, **environment):
    command = [sys.executable, "-m", "tbdash", *line.split()]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment, timeout=120)


def test_studies(run_json):
    studies = {each["name"]: each for each in run_json("studies")["studies"]}
    for name in ("cameroon-2015", "cameroon-2013"):
        assert studies[name]["model"] == "seijlr"
        assert name[-4:] in studies[name]["title"]


def test_simulate(run_json, reference):
    result = run_json("simulate cameroon-2013 --until 2035")
    expected = reference["cameroon-2013"]
    assert result["time"] == list(range(1994, 2036))
    assert set(result["outputs"]) == set(OUTPUTS)
    assert_lists_follow_time(result, "states", "outputs")
    assert result["states"]["J"][-1] == pytest.approx(expected["states"]["J"][-1], rel=1e-6)
    assert result["parameters"] == pytest.approx(expected["parameters"])
    assert result["r0"] == pytest.approx(expected["r0"])


def test_set_changes_parameters_and_initial_states(run_json):
    result = run_json("simulate cameroon-2015 --set p2=0.03 --set initial.J=900")
    assert (result["parameters"]["p2"], result["states"]["J"][0], result["time"][-1]) == (0.03, 900, 2025)


@pytest.mark.parametrize("method", ["gauss-newton", "staged"])
def test_fit(run_json, reference, method):
    result = run_json(f"fit cameroon-2015 --estimate p2,h,k --set k=0.0004 --method {method}")
    expected = reference["cameroon-2015"]["fits"][0]
    assert result["converged"] is True
    assert result["iterations"] > 0
    assert result["held"] == []
    assert result["estimates"] == pytest.approx(expected["estimates"], rel=1e-3)
    assert set(result["standard_errors"]) == {"p2", "h", "k"}
    assert result["series"]["notifications"]["time"] == list(range(1994, 2011))
    residuals = [np.divide(each["fitted"], each["observed"]) - 1 for each in result["series"].values()]
    assert [result["sum_of_squares"], np.sum(np.square(residuals))] == pytest.approx([expected["sum_of_squares"]] * 2)


def test_a_fit_that_fails_exits_3_with_its_result_and_advice(run, run_json):
    assert run_json(HOPELESS_FIT, status=3)["converged"] is False
    message = run(HOPELESS_FIT).stderr
    assert "did not converge" in message
    assert "Estimate fewer" in message


def test_sensitivity(run_json, reference):
    result, expected = run_json("sensitivity cameroon-2015 --precision 0.1"), reference["cameroon-2015"]
    assert result["column_norm"] == pytest.approx(expected["column_norm"], rel=1e-5)
    assert list(result["subcondition"]) == list(expected["subcondition"])
    assert result["identifiable"] == ["p2", "h", "k"]


def test_a_parameter_without_effect_leaves_the_json_valid(run_json):
    result = run_json("sensitivity cameroon-2015 --estimate k,r1")
    assert result["column_norm"]["r1"] == 0
    assert result["identifiable"] == ["k"]


def test_scenario(run_json):
    ramps = "--ramp theta=81.3256 --ramp delta=37.1301 --ramp p=85.6660"
    result = run_json(f"scenario cameroon-2015 --start 1994 --by 2025 {ramps}")
    assert (result["time"][0], result["time"][-1]) == (1994, 2025)
    assert set(result["baseline"]) == set(result["scenario"]) == set(OUTPUTS)
    assert_lists_follow_time(result, "baseline", "scenario")
    assert result["half_time"] == {"theta": 81.3256, "delta": 37.1301, "p": 85.666}
    assert result["reduction"] == pytest.approx(0.4845, abs=5e-5)


def test_scenario_reaches_a_cut(run_json):
    result = run_json("scenario cameroon-2015 --reduce 0.6")
    assert result["half_time"] == pytest.approx(dict.fromkeys(["theta", "delta", "p"], 33.2593), rel=1e-5)
    assert result["averted"] == pytest.approx({"cases": 76_958, "deaths": 25_157}, abs=1)


def test_scenario_reaches_a_cut_in_another_output(run_json):
    result = run_json("scenario cameroon-2015 --reduce 0.1 --target deaths --ramp theta=1")
    assert list(result["half_time"]) == ["theta"]
    assert result["scenario"]["deaths"][-1] / result["baseline"]["deaths"][-1] == pytest.approx(0.9)


def test_a_cut_out_of_reach_exits_3_with_the_most_there_is(run, run_json):
    line = "scenario cameroon-2015 --reduce 0.99"
    most = run_json(line, status=3)["reduction"]
    assert 0.9035 - 5e-5 <= most < 0.99
    assert f"{most:.2%}" in run(line).stderr


def test_control(run_json):
    result = run_json("control cameroon-2015")
    assert result["converged"] is True
    assert [result["objective"], result["objective_no_effort"]] == pytest.approx([94_857, 122_688], rel=1e-3)
    assert (result["time"][0], result["time"][-1]) == (2010, 2025)
    assert np.diff(result["time"]).max() < 1 / 12 + 1e-9
    assert_lists_follow_time(result, "effort", "baseline", "scenario")
    assert set(result["averted"]) == {"cases", "deaths"}


def test_control_uses_only_the_levers_named(run_json):
    result = run_json("control cameroon-2015 --minimise prevalence --burden-weight 2 --weight p=40000")
    assert list(result["effort"]) == ["p"]
    assert result["objective_no_effort"] == pytest.approx(2 * 656_145, abs=2)


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("studies", "cameroon-2013"),
        ("simulate cameroon-2015", "R0 is 7.52"),
        ("simulate cameroon-2015 --lang fr", "7,52"),
        ("fit cameroon-2015", "beta3"),
        ("sensitivity cameroon-2015", "268,000"),
        ("scenario cameroon-2015 --reduce 0.6", "33.26"),
        ("scenario cameroon-2015", "not for planning"),
        ("control cameroon-2015", "122,690"),
    ],
)
def test_without_json_a_person_gets_a_short_table(run, line, shown):
    result = run(line)
    assert (result.exit_code, result.stderr) == (0, "")
    assert shown in result.stdout
    assert len(result.stdout.splitlines()) < 30


def test_the_solvers_print_nothing_beside_the_json(tmp_path):
    """Only a real process shows what IPOPT and CVODES write from C."""
    line = "control cameroon-2015 --method direct --json"
    result = in_a_process(line, TBDASH_COMPILE="0", TBDASH_CACHE_DIR=str(tmp_path))
    assert (result.returncode, result.stderr) == (0, "")
    assert json.loads(result.stdout)["objective"] == pytest.approx(94_857, rel=1e-3)


@pytest.mark.parametrize(("line", "status"), [("simulate nowhere", 2), ("scenario cameroon-2015 --reduce 0.99", 3)])
def test_a_process_ends_with_its_status_and_one_message(line, status):
    result = in_a_process(line)
    assert result.returncode == status
    assert len(result.stderr.splitlines()) == 1


def test_equilibria(run_json, reference):
    result, expected = run_json("equilibria cameroon-seir --set beta=2 --vary beta"), reference["cameroon-seir"]
    assert result["r0"] == pytest.approx(expected["r0"] * 2 / 0.6)
    assert [each["stable"] for each in result["equilibria"]] == [True, False, True]
    infectious = [0, *(each["I"] for each in expected["endemic_at_beta_2"])]
    assert [each["states"]["I"] for each in result["equilibria"]] == pytest.approx(infectious)
    (fold,) = result["folds"]
    assert {"beta": fold["value"], "r0": fold["r0"]} == pytest.approx(expected["fold"])


def test_an_observer_that_diverges_exits_3_and_suggests_lower_gains(run, run_json):
    line = "fit centre-observer --method observer --set beta=2.04 --set alpha=0.0024 --gain alpha=1000"
    assert run_json(line, status=3)["converged"] is False
    assert "lower gains" in run(line).stderr


def test_a_control_that_does_not_converge_exits_3_with_its_best_result(run_json, monkeypatch):
    monkeypatch.setattr("tbdash.numerics.control.sweep.MOST_SWEEPS", 1)
    # No other test poses this problem, so none shares its cached result.
    result = run_json("control cameroon-2015 --weight theta=4321 --weight p=8765", status=3)
    assert result["converged"] is False
    assert result["objective"] < result["objective_no_effort"]


@pytest.mark.parametrize("command", ["simulate", "equilibria"])
@pytest.mark.parametrize("value", ["beta3=1e11", "mu=1e-18"])
def test_extreme_values_give_a_result_or_one_message(run, command, value):
    result = run(f"{command} cameroon-2015 --set {value}")
    assert (result.exit_code, len(result.stderr.splitlines())) in {(0, 0), (3, 1)}


def test_a_stiff_run_without_a_compiler_is_quiet(tmp_path):
    line = "simulate centre-observer --set beta=2.04 --set alpha=0.0024 --until 2008 --json"
    result = in_a_process(line, TBDASH_COMPILE="0", TBDASH_CACHE_DIR=str(tmp_path))
    assert (result.returncode, result.stderr) == (0, "")
    assert json.loads(result.stdout)["states"]["I"][-1] == pytest.approx(9823, abs=0.5)


def test_a_model_with_many_outputs_lists_them_downwards(run):
    rows = [line.split() for line in run("simulate cameroon-programme").stdout.splitlines()]
    (risks,) = (row[4:] for row in rows if row[:4] == ["Yearly", "risk", "of", "infection"])
    assert len(risks) > 3
    assert all(0 < float(each) < 0.07 for each in risks)
