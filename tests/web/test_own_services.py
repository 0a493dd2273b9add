"""Own services on the Data tab, built-in ones that are switched off, and targets for notifications."""

import pytest

from tbdash import Project, open_study
from tbdash.models.own_services import MOST_OWN, OwnService
from tbdash.project import files
from tbdash.project.service_changes import with_services
from tests.web.visit import Visit

OWN, ROWS = "epidemic.own_services.own1.", "lines:view.own.rows"
ODD_NAMES = ("<b>x</b> & {a} [b|c] $1$ %{y}", "=1+1", "Rapid tests 2", "Everyone", "Abcdefghij" * 6, "🚑")


def service(name, **fields):
    return OwnService(**{"name": name, "step": "finding", "effect": 1.5, "people": "patients", "price": 100} | fields)


@pytest.fixture(scope="module")
def plain():
    years = {"scenario.start": 2027, "scenario.by": 2031, "control.start": 2027, "control.until": 2031}
    return open_study("cameroon-programme").edit(years | {"uncertainty.draws": 20})


@pytest.fixture(scope="module")
def project(plain):
    return with_services(plain, [service("Vans", effect_low=1.2, effect_high=2)])


def visit_to(tab, project, *folds, lang="en"):
    visit = Visit("cameroon-programme", tab, lang, unfolded=False, link=files.to_link(project))
    visit.address["link"] = None
    return visit.send({f"fold:view.fold.{tab}.{each}": "open" for each in folds})


def editing(project):
    return visit_to("data", project).send(press="own-open:own1")


def project_of(visit):
    return Project.checked(visit.memory["project"])


def first(visit):
    return project_of(visit).epidemic.own_services["own1"]


def paths(visit):
    return {key.partition(":")[2] for key in visit.memory["shown"]}


def said(visit):
    return " ".join(visit.texts("notices"))


def test_a_template_shows_its_source_before_and_after_and_its_worth_at_once(plain):
    visit = visit_to("data", plain, "own")
    assert len(visit.texts("fold")) <= 6
    assert "weak evidence" in visit.card("own-add")
    visit.send(press="own-template").send({f"name:{OWN}name": "Our volunteers"})
    assert "weak evidence" in visit.card("own")
    assert "under the threshold" in visit.texts("worth")[0]
    assert "over the threshold" in visit.send({f"money:{OWN}price": "33 000"}).texts("worth")[0]
    names = project_of(visit.send(press="own-template").send(press="own-template")).epidemic.own_services.values()
    assert [each.name for each in names][1:] == ["Community health workers", "Community health workers 2"]


def test_a_price_is_in_the_projects_currency_and_people_are_a_kind_or_a_number(project):
    visit = editing(project.edit({"costs.currency": "FCFA", "costs.exchange_rate": 600}))
    assert first(visit.send({f"money:{OWN}price": "1200"})).price == 2
    assert 20_000 < first(visit.send({f"choice:{OWN}people": "number"})).people < 35_000
    assert first(visit.send({f"people:{OWN}people": "5,000"})).people == 5000
    assert "cannot be empty" in visit.send({f"people:{OWN}people": ""}).texts("problem")[0]
    assert "in a population of" in visit.send({f"people:{OWN}people": "900 million"}).texts("problem")[0]


@pytest.mark.parametrize(
    ("field", "text", "words"),
    [
        ("money:{}price", "-3", "cannot be negative"),
        ("name:{}name", "rapid tests", "already called"),
        ("number:{}effect", "3", "outside its range"),
        ("percent:{}today", "120", "must lie between"),
    ],
)
def test_a_bad_value_is_refused_at_its_field_and_holds_back_no_other(project, field, text, words):
    visit = editing(project).send({field.format(OWN): text, f"choice:{OWN}group": "adult"})
    (problem,) = visit.texts("problem")
    assert words in problem
    assert first(visit) == project.epidemic.own_services["own1"].model_copy(update={"group": "adult"})


def test_a_refused_effect_is_taken_once_its_range_has_moved(project):
    typed = {f"number:{OWN}effect": "3"}
    visit = editing(project).send(typed).send(typed | {f"optional:{OWN}effect_high": "4"})
    assert (first(visit).effect, visit.texts("problem")) == (3, [])


def test_no_edit_is_refused_for_a_setting_out_of_sight(plain):
    busy = {"scenario.cover.own1": 0.9, "scenario.notify_with": "own1", "control.ceiling.own1": 0.8}
    visit = editing(with_services(plain, [service("Prisons", step="screening", effect=17, people=5000)]).edit(busy))
    assert "were lowered" in said(visit.send({f"percent:{OWN}most": "50"}))
    assert project_of(visit).scenario.cover == {"own1": {0: 0.5}}
    assert "no longer meets" in said(visit.send({f"choice:{OWN}step": "none"}))
    assert not {f"{OWN}effect", f"{OWN}group"} & paths(visit)
    assert "it is now 1" in said(visit.send({f"choice:{OWN}step": "loss"}))


def test_pasted_rows_stay_in_their_box_until_all_are_right(plain):
    rows = "name\tstep\teffect\tpeople\tprice\nVans\tfinding\t1,2\tpatients\t10\nStaff\t{}\t\t4\t9000\n"
    visit = visit_to("data", plain, "own").send({ROWS: rows.format("wages")}, "own-rows")
    assert "row 3 (“Staff”)" in visit.texts("problem")[0]
    assert (visit.memory["shown"][ROWS], project_of(visit)) == (rows.format("wages"), plain)
    visit.send({ROWS: rows.format("none")}, "own-rows")
    assert (visit.memory["shown"][ROWS], said(visit)) == ("", "You have added “Vans” and “Staff”. Undo")


def test_twenty_services_have_one_form_and_no_way_to_add_more(plain):
    visit = editing(with_services(plain, [service(f"Van {each}") for each in range(MOST_OWN)]))
    assert {path.split(".")[2] for path in paths(visit) if path.startswith("epidemic.own_services")} == {"own1"}
    assert "Delete one first" in visit.texts("contents")[0]
    assert "Delete one first" in said(visit.send(press="own-blank"))


def test_deleting_a_service_names_the_scenarios_that_used_it(project):
    kept = {"scenarios.1": {"name": "Our plan", "notify_with": "own1"}, "scenarios.2": {"name": "Other"}}
    visit = editing(project.edit(kept | {"scenario.cover.own1": 0.5})).send(press="own-delete:own1")
    assert said(visit).endswith("with its targets: the scenario in use and “Our plan”. Undo")
    assert not project_of(visit).epidemic.own_services


def test_a_service_that_is_off_loses_its_targets_and_its_controls(project):
    visit = visit_to("data", project.edit({"scenario.cover.tests": 0.9, "control.floor.tests": 0.5}))
    assert "the scenario in use. Its limits" in said(visit.send({"tick:epidemic.switched_on.tests": []}))
    visit.go(tab="scenarios", ask="effort").send({"fold:view.fold.scenarios.by-year": "open"})
    assert project_of(visit).scenario.cover.keys() == {"support"}
    assert {"scenario.cover.own1", "scenario.cover.own1.2028"} <= paths(visit)
    assert not any(".tests" in path for path in paths(visit))
    visit.go(tab="control", ask=None).send({"fold:view.fold.control.limits": "open"})
    assert "control.floor.own1" in paths(visit)
    assert not any(".tests" in path for path in paths(visit))
    assert not project_of(visit.go(tab="data").send({"tick:epidemic.switched_on.tests": ["on"]})).epidemic.switched_off


@pytest.mark.parametrize("section", ["data", "fit", "sensitivity", "scenario", "control", "costs"])
def test_no_reset_loses_a_service(project, section):
    before = project.edit({"epidemic.switched_off.food": True, "scenario.cover.own1": 0.5})
    visit = visit_to("data", before).send(press=f"reset:{section}")
    after = project_of(visit).epidemic
    assert (after.own_services, after.switched_off) == (before.epidemic.own_services, ("food",))
    assert not visit.texts("error")


@pytest.mark.parametrize(
    "cells",
    [
        "28 000\t\t30,000\r\n",
        "28000\n\n30000",
        "28 000; n/a; 30 000",
        "People notified\t28,000\t\t30,000",
        "2026\t2028\t2030\n25 000\t28 000\t30 000",
    ],
)
def test_a_row_of_people_is_pasted_into_a_box(project, cells):
    visit = visit_to("scenarios", project, "notify").send({"people cell:scenario.notify.2028": cells})
    assert project_of(visit).scenario.notify == {2028: 28_000, 2030: 30_000}


def test_a_pasted_plan_sets_own_services_and_notifications_and_says_what_it_replaces(plain):
    project = with_services(plain, map(service, ODD_NAMES)).edit({"scenario.notify.2030": 27_000})
    rows = ["\t2028\t2029", *(f"{name}\t11\t20%" for name in ODD_NAMES), "Personnes notifiées\t2050\t31,000"]
    visit = visit_to("scenarios", project, "by-year").send({"cell:scenario.cover.food.2027": "\n".join(rows)})
    assert project_of(visit).scenario.cover == {key: {2028: 0.11, 2029: 0.2} for key in project.epidemic.own_services}
    assert project_of(visit).scenario.notify == {2028: 2050, 2029: 31_000}
    assert "All earlier targets were replaced for: People notified. Undo" in said(visit)


def test_the_service_that_meets_the_targets_has_no_slider(project):
    visit = visit_to("scenarios", project, "notify", "by-year").send({"people cell:scenario.notify.2029": "110,000"})
    assert "Out of reach" in visit.texts("caution")[0]
    assert "has no price" in visit.texts("caution")[0]
    assert "Its cost is not known" in visit.texts("headline")[0]
    assert "The cost of “Scenario 1” is too low" in visit.send(press="keep").card("options")
    visit.send({"choice:scenario.notify_with": "own1"})
    assert not any(path.startswith("scenario.cover.own1") for path in paths(visit))
    assert said(visit.send(press="clear-targets")) == "The targets for notifications were removed. Undo"
    assert "scenario.cover.own1" in paths(visit)


@pytest.mark.parametrize("lang", ["en", "fr"])
def test_a_name_is_never_translated_nor_changed(plain, lang):
    project = with_services(plain, map(service, ODD_NAMES))
    cover = {key: {0: 0.1} for key in project.epidemic.own_services}
    project = project.edit({"scenario.cover": cover, "scenarios.1": {"name": "Plan", "cover": cover}})
    visit = visit_to("scenarios", project, lang=lang)
    for words in (visit.card("options"), visit.card("reach"), visit.texts("key")[0], visit.go(tab="data").card("own")):
        assert all(name in words for name in ODD_NAMES)
