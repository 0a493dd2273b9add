"""Whatever replaces work says so, with Undo beside it; and Cancel holds."""

import json
from pathlib import Path

import pytest

import tbdash
from tbdash.analysis.fitting.profile import profiles_of
from tbdash.analysis.request.inputs import strategic_plan
from tbdash.project import files
from tbdash.project.project import MOST_SCENARIOS, Project
from tbdash.project.settings import NamedScenario
from tbdash.runtime import store
from tbdash.runtime.cache import cached
from tbdash.web.actions import questions
from tbdash.web.page import respond
from tests.web.visit import Visit

YEARLY = {"scenario.cover.tests": {2027: 0.5, 2028: 0.7}}


@pytest.fixture(scope="module")
def programme():
    years = {"scenario.start": 2027, "scenario.by": 2030, "control.start": 2027, "control.until": 2029}
    return tbdash.open_study("cameroon-programme").edit(years | {"uncertainty.draws": 10})


def visit_to(project, tab):
    return Visit(project.study, tab, unfolded=False, saved=json.loads(files.to_file(project)))


def undoable(visit):
    return [text.removesuffix(" Undo") for text in visit.texts("notice") if text.endswith(" Undo")]


def test_the_question_about_the_epidemic_shows_the_baseline_and_keeps_the_scenario(programme):
    planned = programme.edit(YEARLY)
    visit, baseline = visit_to(planned, "scenarios"), visit_to(programme, "scenarios").texts("headline")
    assert visit.texts("headline") != baseline
    for _again in range(2):
        visit.go(tab="scenarios", ask="course")
        assert visit.texts("headline") == baseline
        assert undoable(visit) == ["This is the baseline. Your scenario is kept as “Scenario 1”."]
        after = Project.checked(visit.memory["project"])
        assert strategic_plan(after) == strategic_plan(planned) == planned.scenario
        assert Project.checked(visit.send(press="load:1").memory["project"]).scenario == planned.scenario
    assert len(after.scenarios) == 1


def test_a_scenario_that_cannot_be_kept_gives_way_to_the_baseline_with_undo():
    kept = {f"scenarios.{n}": NamedScenario(name=str(n), half_time={"theta": n}) for n in range(1, MOST_SCENARIOS + 1)}
    project = tbdash.open_study("cameroon-2015").edit(kept | {"scenario.half_time.theta": 50})
    visit = visit_to(project, "fit").go(tab="scenarios", ask="course")
    assert "With no added effort" in visit.texts("headline")[0]
    assert undoable(visit) == ["This has replaced your scenario, which you had not kept."]


@pytest.mark.parametrize(
    ("study", "leads_to"),
    [("cameroon", "study=cameroon-programme&"), ("who:KEN", "study=programme%3AKEN&"), ("cameroon-2015", "")],
)
def test_the_question_about_a_budget_leads_to_the_same_places_programme(study, leads_to):
    project = tbdash.open_study("cameroon-2015").model_copy(update={"study": study})
    assert questions(project).children[-1].href == f"?{leads_to}tab=control&ask=budget"


def test_a_reply_that_changes_nothing_is_not_stored(programme):
    visit = visit_to(programme.edit(YEARLY), "scenarios")
    assert not visit.memory["edited"]
    assert not visit.go(lang="fr").memory["edited"]


def test_an_opened_study_of_ones_own_replaces_none_of_the_same_name():
    content = json.loads((Path(__file__).parents[1] / "project/saved/3-regional.tbdash.json").read_bytes())
    title = content["project"]["about"]["title"]["en"]
    memory = Visit(None, "data", unfolded=False, replacement=content, stored={"own": title}).memory
    assert (memory["slot"], memory["project"]["about"]["title"]["en"]) == ("own-2", f"{title} 2")


def test_a_study_cannot_be_renamed_to_anothers_name():
    content = json.loads((Path(__file__).parents[1] / "project/saved/3-regional.tbdash.json").read_bytes())
    visit = Visit("own", "data", unfolded=False, saved=content, stored={"own": "West", "own-2": "East"})
    (problem,) = visit.send({"name:about.title.en": " East "}).texts("problem")
    assert ("already called “East”" in problem, visit.memory["edited"]) == (True, False)
    assert visit.send({"name:about.title.en": "West"}).memory["project"]["about"]["title"]["en"] == "West"


def test_a_slider_says_that_it_replaces_yearly_targets(programme):
    visit = visit_to(programme.edit(YEARLY), "scenarios")
    for stop in "71", "72":  # as in a drag
        words = undoable(visit.send({"coverage:scenario.cover.tests": stop}))
        assert words == ["This has replaced the yearly targets of “Rapid tests”."]
    assert undoable(visit.send({"coverage:scenario.cover.food": "10"})) == []


def test_a_paste_that_is_replayed_keeps_its_notice(programme):
    step = {"lang": "en", "fields": {"cell:scenario.cover.tests.2027": "60\t100"}, "clicks": {"keep": 1}}
    visit = visit_to(programme.edit(YEARLY), "scenarios")
    visit.address["unsent"] = [step]
    visit.memory, visit.regions = respond(visit.address, visit.memory, {}, [])
    (words,) = undoable(visit)
    assert words.endswith("were lowered to that ceiling: Rapid tests (95%).")
    assert visit.memory["project"]["scenarios"]["1"]["cover"] == {"tests": {"2027": 0.6, "2028": 0.95}}


@pytest.mark.parametrize("press", ["shock:disruption", "load:1"])
def test_a_scenario_that_was_not_kept_does_not_vanish_in_silence(programme, press):
    project = programme.edit(YEARLY | {"scenarios.1": {"name": "Food", "cover": {"food": {0: 0.5}}}})
    visit = visit_to(project, "scenarios")
    assert undoable(visit.send(press=press)) == ["This has replaced your scenario, which you had not kept."]
    assert undoable(visit_to(project, "scenarios").send(press="keep").send(press=press)) == []


def test_the_smallest_budget_says_that_it_replaces_the_years(programme):
    visit = visit_to(programme.edit({"control.funding": {2028: 1.1}, "control.reduce": 0.001}), "control")
    assert undoable(visit.send(press="budget")) == ["This has replaced the budget that you gave by year."]


def test_a_shorter_best_plan_says_that_it_shortens_the_kept_scenarios(programme):
    (words,) = undoable(visit_to(programme.edit(YEARLY), "control").send(press="keep-best"))
    assert words.startswith("All kept scenarios now run from 2027 to 2028")


def test_a_cancelled_job_says_so_and_waits_until_it_is_asked_for():
    def send(fields, *pressed):
        visit.memory, regions = respond(visit.address, visit.memory, fields, list(pressed))
        visit.regions |= regions

    project = tbdash.open_study("cameroon-2015").edit({"values.k": 0.00042, "fit.estimate": ["beta3"]})
    visit = visit_to(project, "sensitivity")
    job = cached(profiles_of).bind(project.evidence, 0).key
    with store.try_lock(f"job {job}"):  # as if another worker had it in hand
        send({"fold:view.fold.sensitivity.profiles": "open"})
        assert "Computing…" in visit.card("verdicts")
        send({}, "cancel")
        send({"fold:view.fold.sensitivity.over-time": "open"})
        assert (visit.memory["jobs"], "cancelled" in visit.card("verdicts")) == ([], True)
    assert "95% interval" in visit.send(press="retry").card("verdicts")
