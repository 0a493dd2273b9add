import numpy as np
import pytest

from tbdash import open_study, study_names
from tbdash.numerics.control import allocation
from tbdash.project.studies import study

KEYS = "converged objective objective_no_effort time effort baseline scenario averted spending"
PLAN = "control cameroon --budget 2000000"
WITH_LEVERS = [name for name in study_names() if study(name).project.epidemic.declaration.levers]


@pytest.mark.parametrize("study", WITH_LEVERS)
def test_a_plan_for_every_study(run_json, study):
    found = run_json(f"control {study} --budget 100000 --minimise dalys")
    assert found.keys() >= set(KEYS.split())
    assert found["converged"]
    assert found["objective"] < found["objective_no_effort"]
    assert found["averted"].keys() == {"cases", "deaths", "dalys"}
    assert found["spending"].keys() == found["effort"].keys()
    spent = np.sum(list(found["spending"].values()), axis=0)
    assert len(spent) == len(found["time"]) > 12 * (found["time"][-1] - found["time"][0])
    assert spent.min() >= 0
    assert 0 < spent.max() <= 100_000


@pytest.mark.parametrize("study", WITH_LEVERS)
def test_a_frontier_for_every_study(run_json, study):
    points = run_json(f"frontier {study} --until {open_study(study).control.start + 3}")["points"]
    assert len(points) == 10
    assert all(each.keys() >= {"budget", "cost", "averted"} for each in points)
    assert all(each["cost"] <= 3 * each["budget"] for each in points)
    assert np.diff([each["objective"] for each in points]).max() <= 0
    assert points[-1]["averted"]["deaths"] > points[1]["averted"]["deaths"] > 0


def test_it_is_an_illustration_until_every_cost_is_replaced(run, run_json):
    costs = [f" --set cost.{each}" for each in ("theta=900", "delta=60", "p=400", "r1=20", "treatment=200")]
    for line, expected in ((PLAN, True), (PLAN + costs[0], True), (PLAN + "".join(costs), False)):
        words = run(line).stdout
        assert run_json(line)["illustration"] is expected
        assert ("illustration" in words, "The best plan" in words) == (expected, not expected)
    assert run_json("frontier cameroon")["illustration"]
    assert "illustration" in run("frontier cameroon").stdout


def test_no_budget_and_too_much(run, run_json):
    idle = run_json("control cameroon --budget 0")
    assert idle["scenario"]["deaths"] == pytest.approx(idle["baseline"]["deaths"])
    assert "is left unspent in an average year" in run("control cameroon --budget 1e10").stdout
    assert "is left" not in run(PLAN).stdout


def test_weights_choose_the_levers(run_json):
    assert run_json(f"{PLAN} --weight delta=1 --weight p=1")["spending"].keys() == {"delta", "p"}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("control cameroon --budget -5", "budget cannot be negative"),
        ("control cameroon --budget lots", "--budget"),
        ("control cameroon --budget nan", "--budget"),
        (f"{PLAN} --set cost.theta=-1", "cost.theta"),
        (f"{PLAN} --set cost.magic=1", "magic"),
        ("frontier cameroon --minimise joy", "joy"),
    ],
)
def test_bad_input(run, line, words):
    result = run(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_a_target_out_of_reach_gives_the_most(run_json):
    need = run_json("frontier cameroon --reduce 0.99", status=3)["least_budget"]
    assert not need["reached"]
    assert 0 < need["point"]["cut"] < 0.99


def test_a_failed_solve_is_no_plan(run, run_json, monkeypatch):
    monkeypatch.setattr(allocation, "MOST_ITERATIONS", 1)
    apart = "--set cost.delta=51"  # so that no other test finds the failure in the cache
    assert not run_json(f"{PLAN} {apart}", status=3)["converged"]
    for line in (PLAN, "frontier cameroon"):
        result = run(f"{line} {apart}")
        assert (result.exit_code, result.stdout.strip()) == (3, "")
        assert "there is no plan" in result.stderr


def test_a_saved_project_keeps_the_problem_that_it_posed(run_json, tmp_path):
    file = tmp_path / "work.json"
    assert run_json(f"{PLAN} --save {file}") == run_json(f"control {file}")
    assert "spending" not in run_json(f"control {file} --method sweep")
    run_json(f"simulate cameroon --save {file}")
    assert run_json(f"control {file}") == run_json("control cameroon")


def test_typed_dollars_are_read_and_read_back(run_json):
    result = run_json("control cameroon-2015 --budget 250.000 --set cost.theta=1,117")
    assert max(map(sum, zip(*result["spending"].values(), strict=True))) == pytest.approx(250_000, rel=1e-3)
    assert result["notes"] == ["“250.000” was read as US$\xa0250,000.", "“1,117” was read as US$\xa01,117."]
