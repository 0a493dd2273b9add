"""Boundaries on the Data tab."""

import pytest

import tbdash
from tbdash.project.boundary_files import read_boundaries
from tests.maps import in_a_row
from tests.web.visit import Visit

STUDY, SHAPES = "four-patches", ["NORTH", "Littoral Region", "Wst", "St. Mary"]


def add(visit, shapes=SHAPES):
    boundaries, notes = read_boundaries(in_a_row(shapes), "map.geojson", tbdash.open_study(STUDY).regions)
    return visit.go(map={"boundaries": boundaries.model_dump(), "notes": notes})


def stored(visit):
    return visit.memory["project"]["boundaries"]


@pytest.fixture
def visit():
    return add(Visit(STUDY, "data", unfolded=False))


def test_close_names_are_asked_about_until_they_are_settled(visit):
    assert visit.texts("headline") == ["The map has a shape for 1 of the 4 regions."]
    assert "Confirm or correct them" in " ".join(visit.texts("hint"))
    assert "Is it Littoral?" in visit.card("map-names")
    visit.send({"choice:boundaries.matches.St. Mary": "Centre-South-East", "choice:boundaries.matches.Wst": ""})
    visit.send(press="accept-names")
    assert stored(visit)["matches"] == {"St. Mary": "Centre-South-East", "Wst": "", "Littoral Region": "Littoral"}
    assert "Is it" not in visit.card("map-names")


def test_names_can_be_matched_again_and_the_map_removed_later(visit):
    visit.send(press="finish-map").send({"fold:view.fold.data.regions": "open"})
    visit.send({"choice:view.map-names": "all"}).send({"choice:boundaries.matches.NORTH": "West"})
    assert stored(visit)["matches"] == {"NORTH": "West"}
    visit.send(press="drop-map")
    assert stored(visit) is None
    assert "The map was removed. Undo" in visit.texts("notice")


def test_other_boundaries_keep_the_names_that_were_settled(visit):
    add(visit.send(press="accept-names"), ["Wst", "North"])
    assert stored(visit)["matches"] == {"Wst": "West"}
    assert "The new boundaries have replaced the study's map. Undo" in visit.texts("notice")


def test_a_study_without_regions_takes_no_map():
    visit = add(Visit("cameroon", "data", unfolded=False))
    assert stored(visit) is None
    assert "has no regions to draw" in visit.texts("error")[0]


def test_outlines_that_stay_in_the_browser_do_not_change_a_study_and_never_make_a_link():
    visit = Visit("example-regions", "data", unfolded=False)
    stored(visit)["shapes"] = dict.fromkeys(stored(visit)["shapes"], "")
    assert not visit.send(press="share").memory["changed"]
    assert "outlines are missing" in visit.texts("error")[0]
