"""The commands that plan in services."""

import numpy as np
import pytest

from tbdash import load_project
from tbdash.analysis.planning import main_outcome
from tbdash.sections.services.changes import shifts
from tbdash.sections.services.coverage import available

STUDY, YEARS = "cameroon-programme", "--start 2027 --until 2032"
SCENARIO, CONTROL = f"scenario {STUDY} --start 2027 --by 2032", f"control {STUDY} {YEARS}"
REFUSED = [
    (SCENARIO, "--cover tests=0.96", "[tests]: the coverage must lie between 0% and 95%, not 96%"),
    (SCENARIO, "--cover tests=80", "between 0% and 95%, not 8,000%"),
    (SCENARIO, "--cover tests=-0.1", "between 0% and 95%"),
    (SCENARIO, "--cover xray=0.5", "“xray” is unknown"),
    (SCENARIO, "--cover tests=0.5@2032", "2032 lies outside the plan. Give a year from 2027 to 2031"),
    (SCENARIO, "--cover tests=0.5@2026", "2026 lies outside the plan"),
    (SCENARIO, "--cover tests=0.5@soon", "whole year"),
    (SCENARIO, "--cover tests=0.5 --cover tests=0.6", "twice"),
    (SCENARIO, "--cover tests", "NAME=NUMBER"),
    (SCENARIO, "--shock flood", "disruption, art, vaccine"),
    (SCENARIO, "--ramp theta=5", "--cover"),
    (SCENARIO, "--reduce 0.2", "--cover"),
    (SCENARIO, "--set cost.rapid=-1", "[cost.rapid] cannot be negative"),
    (SCENARIO, "--set cost.treatment=5", "first_line"),
    (SCENARIO, "--set cost.steepness=2", "has no effect"),
    (SCENARIO, "--set today.tests=1.2", "between 0% and 95%"),
    (CONTROL, "--limit tests=0.8:0.2", "the floor of 80% is above the ceiling of 20%"),
    (CONTROL, "--limit tests=0:0.2 --keep tests", "above the ceiling of 20%"),
    (CONTROL, "--limit screening=0:0.9", "between 0% and 50%"),
    (CONTROL, "--limit care=0:0.5", "never cut"),
    (CONTROL, "--limit tests=0.5", "as in tests=0.1:0.2"),
    (CONTROL, "--keep xray", "“xray” is unknown"),
    (CONTROL, "--funding -1", "between 0% and"),
    (CONTROL, "--funding 80", "Write a share such as 80%"),
    (CONTROL, "--funding 0.8@2040", "2040 lies outside the plan"),
    (CONTROL, "--funding 0.8 --total-budget 5000000", "both as a share and as an amount"),
    (CONTROL, "--weight theta=1", "--funding"),
    (CONTROL, "--method sweep", "--funding"),
    (CONTROL, "--until 2070", "at most 30 years"),
    ("scenario cameroon-2015", "--cover tests=0.5", "cameroon-programme"),
    ("control cameroon-2015", "--funding 0.8", "cameroon-programme"),
    ("control cameroon-2015", "--no-standard", "cameroon-programme"),
    ("today cameroon-2015", "", "cameroon-programme"),
    ("priorities cameroon-2015", "", "cameroon-programme"),
]


def total(spending):
    return np.sum(list(spending.values()), axis=0)


@pytest.mark.parametrize(("command", "options", "words"), REFUSED, ids=[each[1] or each[0] for each in REFUSED])
def test_bad_input_is_refused_with_its_cause(run, command, options, words):
    result = run(f"{command} {options}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_todays_programme_has_its_sources_and_its_spending_adds_up(run, run_json):
    found = run_json(f"today {STUDY} --set today.food=0.1 --set cost.rapid=9")
    assert found["counts"]["notifications"] == {
        "year": 2024,
        "reported": 26_551,
        "modelled": pytest.approx(26_551, 0.01),
    }
    assert [found["coverage"][name]["source"] for name in ("tests", "screening", "food")] == [
        "reported",
        "assumed",
        "own",
    ]
    assert found["prices"]["rapid"] == {"value": 9, "source": "own"}
    spent = found["spending"]
    own_part = spent["services"] - spent["paid_by_health_system"] + spent["overheads"] - spent["paid_by_others"]
    assert (spent["reported"], spent["modelled"]) == (8_849_148, pytest.approx(own_part))
    assert run(f"today {STUDY}").stdout.startswith("Today's programme\nCheck these assumed figures first")


def test_a_cut_keeps_the_standard_of_care_unless_it_is_lifted(run_json):
    kept, lifted = (run_json(f"{CONTROL} --funding 0.8 {more}") for more in ("", "--no-standard"))
    assert min(kept["coverage"]["tests"]) >= min(kept["floors"]["tests"]) > 0 == max(lifted["floors"]["tests"])
    assert ["departs from WHO" in each["caution"] for each in (kept, lifted)] == [False, True]
    assert kept["cost_of_cut"]["deaths"] > -kept["averted"]["deaths"]


def test_a_scenario_follows_its_points(run_json):
    found = run_json(f"{SCENARIO} --cover care=0.7@2027 --cover care=1@2029 --cover art_share=50%")
    assert found["years"] == list(range(2027, 2032))
    assert found["coverage"]["care"] == pytest.approx([0.7, 0.85, 1, 1, 1])
    assert found["coverage"]["art_share"][2:] == [0.5] * 3
    assert found["spending"].keys() == found["baseline_spending"].keys() == found["coverage"].keys() - {"art_share"}
    assert max(found["averted"].values()) < 0
    assert found["cost_per_daly"] is None


def test_prices_and_todays_coverage_can_be_set(run_json):
    usual, dear = (run_json(f"{SCENARIO} --cover food=0.5 {more}") for more in ("", "--set cost.food=300"))
    assert dear["spending"]["food"] == pytest.approx(300 * np.array(usual["reached"]["food"]))
    assert dear["cost_per_daly"] == pytest.approx(dear["net_cost"] / usual["averted"]["dalys"])
    cheap = run_json(f"{SCENARIO} --set cost.rapid=5")
    assert cheap["spending"]["care"] == usual["baseline_spending"]["care"]  # the saving does not return as management
    corrected = run_json(f"{SCENARIO} --set today.tests=0.6 --cover tests=0.6")
    assert corrected["coverage"]["tests"] == [0.6] * 5
    assert corrected["averted"] == {"cases": 0, "deaths": 0, "dalys": 0}


def test_the_three_ways_to_give_a_budget(run_json):
    shares = run_json(f"{CONTROL} --funding 0.9@2029")
    today = total(shares["baseline_spending"])
    assert shares["budget"] == pytest.approx(today * [1, 1, 0.9, 0.9, 0.9])
    assert shares["objective"] < shares["even_plan"]["objective"]
    assert run_json(f"{CONTROL} --budget 500000")["budget"] == pytest.approx(today + 5e5)
    assert run_json(f"{CONTROL} --total-budget 9million --total-budget 8e6@2031")["budget"] == [9e6] * 4 + [8e6]


def test_a_saved_plan_is_found_again_and_gives_way_to_another_budget(run_json, tmp_path):
    saved = run_json(f"{CONTROL} --funding 0.9@2029 --save {tmp_path}/plan.json")
    assert run_json(f"control {tmp_path}/plan.json")["coverage"] == saved["coverage"]
    added = run_json(f"control {tmp_path}/plan.json --budget 500000")
    assert added["budget"] == pytest.approx(total(saved["baseline_spending"]) + 5e5)


def test_a_budget_that_cannot_pay_for_care_gives_the_shortfall_and_no_plan(run, run_json):
    found = run_json(f"{CONTROL} --total-budget 1000000@2030", status=3)
    assert (found["converged"], found["shortfall"]["year"], "coverage" in found) == (False, 2030, False)
    assert found["shortfall"]["missing"] == pytest.approx(found["shortfall"]["cost"] - 1e6)
    assert "in 2030 they cost" in run(f"{CONTROL} --total-budget 1000000@2030").stderr


def test_a_budget_too_large_to_spend_says_what_is_left(run):
    assert "is left in all, the first of it in 2027" in run(f"{CONTROL} --total-budget 900million").stdout


def test_losing_a_funder_takes_its_share_and_then_cuts_care(run, run_json, tmp_path):
    small, large = (run_json(f"{SCENARIO} --shock {name}") for name in ("usaid", "global_fund"))
    assert total(small["spending"]) / total(small["baseline_spending"]) == pytest.approx(
        1 - 908_000 / 8_849_148, rel=0.01
    )
    assert small["coverage"]["care"] == [1] * 5
    assert max(large["coverage"]["care"]) < 1
    assert large["coverage"]["tests"] == [0] * 5
    assert "a year more than that" in run(f"{SCENARIO} --shock global_fund --save {tmp_path}/lost.json").stdout
    lead = main_outcome(load_project(tmp_path / "lost.json"))
    assert available(lead) == pytest.approx(total(large["baseline_spending"]) * (1 - 5_533_741 / 8_849_148))
    assert (lead.appraisal.yearly_cost > available(lead)).all()
    stopped = shifts(lead.project, lead.plan, lead.appraisal).partition("It stops")[2]
    assert "“Preventive treatment, under five”" in stopped


def test_the_next_million_goes_only_to_steps_under_the_threshold(run):
    assert "No step that needs more money is under" in run(f"priorities {STUDY} {YEARS} --set cost.threshold=1").stdout


def test_a_budget_that_changes_is_not_called_by_its_average(run):
    assert "with a budget that changes by year" in run(f"{CONTROL} --funding 1.5 --funding 0.9@2030").stdout


def test_a_shortfall_names_a_large_cost_of_overheads(run):
    assert "a year of overheads" in run(f"{CONTROL} --funding 0.8 --set cost.management=50million").stderr


@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_priorities_say_which_service_saves_money(run, run_json, language):
    steps = run_json(f"priorities {STUDY} {YEARS}")["services"]
    assert steps[0].keys() >= {"name", "coverage", "cost", "deaths", "dalys", "cost_per_daly"}
    assert (steps[0]["name"], steps[0]["cost"] < 0) == ("short_rr", True)
    words = {"en": "saves both money and lives", "fr": "économise de l’argent"}[language]
    assert words in run(f"priorities {STUDY} {YEARS} --lang {language}").stdout
