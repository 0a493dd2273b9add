"""A project from before the programme model's corrections keeps its results, until its owner calibrates it again."""

from pathlib import Path

import pytest

import tbdash
from tbdash.project import files
from tbdash.text.verdict import cautions
from tests.web.visit import Visit

SAVED = Path(__file__).with_name("saved") / "2-cut.tbdash.json"
# What version 2 gave for this file's best plan.
AVERTED = {"cases": -11913.56, "deaths": -2070.658, "dalys": -79680.18}
FIRST_BUDGET = 6_645_749.4


@pytest.fixture(scope="module")
def old():
    return tbdash.load_project(SAVED)


def test_its_best_plan_is_the_one_of_its_day(old):
    plan = tbdash.budget_plan(old)
    assert plan.averted | {"dalys": plan.appraisal.dalys} == pytest.approx(AVERTED, rel=1e-3)
    assert plan.budget[0] == pytest.approx(FIRST_BUDGET, rel=1e-6)
    assert "has been corrected" in cautions(old)


def test_it_stays_as_it_is_when_saved_again(old):
    assert files.from_file(files.to_file(old)) == old


def test_calibrating_again_gives_todays_study_and_keeps_the_owners_work(old):
    new = tbdash.calibrate(old.edit({"costs.unit.rapid": 12}))
    assert new.epidemic.values == pytest.approx(tbdash.open_study("cameroon-programme").epidemic.values, rel=0.01)
    assert (new.costs.unit, new.control.funding) == ({"rapid": 12}, old.control.funding)
    assert (new.control.standard, new.control.hold_overheads) == (True, False)
    assert "has been corrected" not in cautions(new)


def test_the_page_says_so_and_offers_to_calibrate_again(old):
    visit = Visit("cameroon-programme", "data", unfolded=False, link=files.to_link(old))
    assert "has been corrected" in " ".join(visit.texts("caution"))
    visit.send(press="fit:corrected")
    assert not tbdash.Project.checked(visit.memory["project"]).is_outdated


def test_a_request_says_so_before_any_other_caution(old):
    visit = Visit("cameroon-programme", "request", unfolded=False, link=files.to_link(old))
    assert visit.texts("caution")[0].startswith("The programme model has been corrected")
