"""A map on the command line and in Python."""

import pytest

import tbdash
from tests.maps import in_a_row


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "map.geojson").write_bytes(in_a_row(["NORTH", "Littoral Region", "Sud", "Est"]))
    (tmp_path / "close.geojson").write_bytes(in_a_row(["North Region"]))
    (tmp_path / "other.geojson").write_bytes(in_a_row(["Lamu"]))
    with open(tmp_path / "large.zip", "wb") as file:
        file.truncate(25_000_001)


def regions_of(project):
    return project.boundaries.regions_of(project.regions)


def test_a_near_miss_is_named_with_the_option_that_settles_it(run_json):
    notes = run_json("simulate four-patches --map map.geojson --save a.json")["notes"]
    assert any('--match "Littoral=Littoral Region"' in each for each in notes)
    assert regions_of(tbdash.load_project("a.json")) == {"NORTH": "North"}


def test_a_saved_map_can_be_matched_later_as_in_python(run_json):
    run_json("simulate four-patches --map map.geojson --save a.json")
    run_json("simulate a.json --match Centre-South-East=Sud --match centre-south-east=EST --save b.json")
    project = tbdash.with_boundaries(
        tbdash.open_study("four-patches"), "map.geojson", {"Centre-South-East": ["Sud", "Est"]}
    )
    assert tbdash.load_project("b.json").boundaries == project.boundaries
    assert regions_of(project) == {"NORTH": "North", "Sud": "Centre-South-East", "Est": "Centre-South-East"}


def test_a_match_is_enough_where_no_name_is_the_same(run_json):
    run_json("simulate four-patches --map other.geojson --match West=Lamu --save a.json")
    assert regions_of(tbdash.load_project("a.json")) == {"Lamu": "West"}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("four-patches --map other.geojson", "No shape has the name of a region"),
        ("four-patches --map close.geojson", '--match "North=North Region"'),
        ("four-patches --map large.zip", "at most 25 MB"),
        ("four-patches --map missing.zip", "cannot be read"),
        ("four-patches --map map.geojson --match North", "REGION=SHAPE"),
        ("four-patches --map map.geojson --match Nort=Sud", "Did you mean North?"),
        ("four-patches --map map.geojson --match North=Suds", "Did you mean Sud?"),
        ("four-patches --map map.geojson --save map.geojson", "Write to another file"),
        ("four-patches --match North=Sud", "has no boundaries"),
        ("cameroon --map map.geojson", "has no regions"),
        ("cameroon --set detection_power=0", "divided into regions"),
        ("example-regions --set detection_power=2", "between 0 and 1"),
    ],
)
def test_bad_input_names_its_cause(run, line, words):
    result = run(f"simulate {line}")
    assert result.exit_code == 2
    assert words in result.stderr


def test_the_part_of_detection_can_be_set(run_json):
    run_json("simulate example-regions --set detection_power=0 --save a.json")
    assert tbdash.load_project("a.json").regional.detection_power == 0
