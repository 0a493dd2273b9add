"""The controls for plans by region."""

import json

import pytest

from tbdash.project import files
from tbdash.project.project import Project
from tbdash.project.settings import UNDATED
from tbdash.web.form import Form
from tbdash.web.plans import whole_budget
from tests.project.divided import LOUIS, NAMES, NITHI, ODD, THIES, THIES_TESTS, divided
from tests.web.visit import Visit

REGION, BY_YEAR = "choice:view.region", {"fold:view.fold.scenarios.by-year": "open"}
EVERYWHERE = {f"tests[{name}]": {2027: 0.5, 2028: 0.7} for name in NAMES}


def visiting(cover=None, region="", tab="scenarios", project=None):
    project = (project or divided()).edit({"scenario.cover": cover or {}, "uncertainty.draws": 20})
    stored = json.loads(files.to_file(project))
    return Visit(project.study, tab, unfolded=False, saved=stored, view={"view.region": region})


def cover_of(visit):
    return Project.checked(visit.memory["project"]).scenario.cover


def said(visit):
    return " ".join(visit.texts("notice"))


def test_the_selector_changes_the_view_and_not_the_project():
    visit = visiting(region="Of another study")
    assert visit.memory["shown"][REGION] == ""
    for region, today in ((THIES, "30"), (ODD, "44")):  # the second after a reply that did not draw the header
        visit.send({REGION: region})
        assert visit.memory["shown"][f"coverage:scenario.cover.tests[{region}]"] == today
        assert not visit.memory["edited"]
    assert REGION not in visit.go(tab="model").memory["shown"]
    assert REGION not in Visit("cameroon-programme", "data", unfolded=False).memory["shown"]


def test_a_regions_slider_starts_at_the_countrys_level_and_can_go_back_to_it():
    visit, slider = visiting({"tests": 0.8}, THIES), f"coverage:scenario.cover.tests[{THIES}]"
    assert visit.memory["shown"][slider] == "80"
    visit.send({slider: "30"})
    assert cover_of(visit)[f"tests[{THIES}]"] == {UNDATED: THIES_TESTS}
    visit.send(press=f"follow:tests[{THIES}]")
    assert cover_of(visit) == {"tests": {UNDATED: 0.8}}
    assert "now holds in these regions: Thiès. Undo" in said(visit)


def test_the_countrys_slider_keeps_the_regions_that_have_their_own():
    visit = visiting({f"tests[{LOUIS}]": 0.9, f"tests[{ODD}]": 0.6}).send({"coverage:scenario.cover.tests": "70"})
    assert list(cover_of(visit)) == [f"tests[{LOUIS}]", f"tests[{ODD}]", "tests"]
    assert "2 regions have their own. Clear" in visit.texts("hint")


def test_the_countrys_slider_takes_over_where_every_region_had_its_own():
    visit = visiting(EVERYWHERE | {f"food[{THIES}]": 0.5})
    assert visit.memory["shown"]["coverage:scenario.cover.tests"] == "70"
    visit.send({"coverage:scenario.cover.tests": "80"})
    assert cover_of(visit) == {f"food[{THIES}]": {UNDATED: 0.5}, "tests": {UNDATED: 0.8}}
    assert "All regions now have the one that you have set. Undo" in said(visit)


def test_a_regions_table_starts_from_the_countrys_points_and_takes_pasted_cells():
    visit = visiting({"tests": 0.8}, ODD).send(BY_YEAR)
    visit.send({f"cell:scenario.cover.tests[{ODD}].2027": "60"})
    assert cover_of(visit)[f"tests[{ODD}]"] == {2027: 0.6, 2029: 0.8}
    visit.send({f"cell:scenario.cover.support[{ODD}].2028": "10\t20"})
    assert cover_of(visit)[f"support[{ODD}]"] == {2028: 0.1, 2029: 0.2}
    visit.send({f"cell:scenario.cover.food[{ODD}].2028": "\t2028\nPeople notified\t9000"})
    assert "for the whole country" in visit.texts("problem")[0]


def test_ticked_regions_get_one_coverage_which_the_list_can_clear():
    visit = visiting({"tests": 0.5}).send(BY_YEAR).send(press="cover-ticked")
    assert "Tick at least one region" in said(visit)
    visit.send({"ticks:view.regions.ticked": [NITHI, ODD], "text:view.regions.level": "75"}, "cover-ticked")
    assert cover_of(visit) == {"tests": {0: 0.5}, f"tests[{NITHI}]": {0: 0.75}, f"tests[{ODD}]": {0: 0.75}}
    assert f"Rapid tests{NITHI}; {ODD}" in visit.card("own-coverage")
    assert cover_of(visit.send(press="follow-listed:")) == {"tests": {0: 0.5}}


def test_a_refused_table_stays_in_its_box():
    visit, box, text = visiting().send(BY_YEAR), "lines:view.regions.rows", "Region\ttests\nThiès\t80\nTharaka\t70"
    visit.send({box: text}, "cover-table")
    assert "did you mean “Tharaka-Nithi”" in said(visit)
    assert (cover_of(visit), visit.memory["shown"][box]) == ({}, text)
    visit.send({box: text.replace("Tharaka", "THARAKA NITHI")}, "cover-table")
    assert (list(cover_of(visit)), visit.memory["shown"][box]) == ([f"tests[{THIES}]", f"tests[{NITHI}]"], "")


@pytest.mark.parametrize(
    ("chosen", "rules"),
    [("by_region", (False, False)), ("same_everywhere", (True, False)), ("no_region_loses", (False, True))],
)
def test_one_choice_sets_both_rules_for_dividing_the_money(chosen, rules):
    before = divided().edit({"control.no_region_loses" if rules[0] else "control.same_everywhere": True})
    form = Form(before, before.study, {}, "", "control")
    form.take({"choice:control.division": chosen})
    assert (form.project.control.same_everywhere, form.project.control.no_region_loses) == rules
    whole_budget.controls(form)
    assert form.shown["choice:control.division"] == chosen
