"""The tabs of a country by region, for the whole country and for one region."""

import json
import re

import pytest

import tbdash
from tbdash.locale import count
from tbdash.project import files
from tests.project.divided import LOUIS, ODD, THIES, divided
from tests.web.test_page import assert_well_drawn
from tests.web.visit import Visit

REGION = "choice:view.region"


def visiting(project, tab):
    project = project.edit({"uncertainty.draws": 20})
    return Visit(None, tab, replacement=json.loads(files.to_file(project)))


@pytest.mark.parametrize("tab", ["fit", "scenarios", "control"])
def test_a_chosen_region_is_named_in_the_answer(tab):
    visit = visiting(divided().edit({"scenario.cover.tests": 0.9}), tab).send({REGION: ODD})
    assert_well_drawn(visit)
    assert ODD in " ".join(visit.texts("notice" if tab == "fit" else "headline"))


def test_a_region_has_its_own_part_of_the_answer():
    project = divided().edit({"scenario.cover": {f"tests[{THIES}]": {0: 0.9}}})
    visit, deaths = visiting(project, "scenarios"), count(tbdash.scenario(project).averted["deaths"])
    assert f"{deaths} deaths" in visit.send({REGION: THIES}).texts("headline")[0]
    assert "This plan changes nothing there." in visit.send({REGION: LOUIS}).texts("headline")[0]


def test_scenarios_that_differ_by_region_can_be_compared():
    visit = visiting(divided().edit({"scenario.cover.tests": 0.9}), "scenarios").send(press="keep")
    visit.memory["project"]["scenario"]["cover"] = {f"support[{THIES}]": {"0": 0.5}}
    assert_well_drawn(visit.send(press="keep"))
    assert len(visit.memory["project"]["scenarios"]) == 2
    assert len(re.findall(r"\d\s\(\D?[\d,]+ to ", visit.card("options"))) == 2  # each has the range of its deaths
