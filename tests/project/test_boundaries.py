"""Reading boundaries, and matching their names."""

import csv
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.path import Path

import tbdash
from tbdash.numerics.outlines import area
from tbdash.project import files
from tbdash.project.boundaries import Boundaries, rings_of
from tbdash.project.boundary_files import read_boundaries
from tbdash.project.near_misses import near_misses, suggestions
from tbdash.runtime.errors import InputError
from tbdash.tables.shapes.reading import looks_like_boundaries
from tests.maps import feature, geojson, in_a_row, shapefile_parts, square, zipped

REGIONS = ["Extrême-Nord", "Pará", "Città"]
SQUARES = {name: [square(at, 0)] for at, name in enumerate(REGIONS)}
PARTS = shapefile_parts(SQUARES)


def read(content, regions=REGIONS, name="map"):
    return read_boundaries(content, name, regions)[0]


def notes(content):
    return " ".join(read_boundaries(content, "map", REGIONS)[1])


def size(boundaries, name):
    return np.ptp(np.concatenate(rings_of(boundaries.shapes[name])), axis=0)


def areas(boundaries, name):
    return [area(ring) for ring in rings_of(boundaries.shapes[name])]


def test_names_match_without_case_accents_or_punctuation():
    found = read(in_a_row(["EXTREME NORD", "para", "Elsewhere"])).regions_of(REGIONS)
    assert found == {"EXTREME NORD": "Extrême-Nord", "para": "Pará"}


def test_regions_that_differ_only_in_an_accent_need_their_exact_names():
    regions = ["Pará", "Para"]
    assert read(in_a_row(["Pará", "PARA"]), regions).regions_of(regions) == {"Pará": "Pará"}


def test_a_near_miss_is_suggested_and_not_matched():
    regions = ["Tharaka", "Keiyo-Marakwet", "Nord", "Meru"]
    boundaries = read(in_a_row(["THARAKA - NITHI", "ELEGEYO-MARAKWET", "Nord", "Nord-Ouest", "Lamu"]), regions)
    assert boundaries.regions_of(regions) == {"Nord": "Nord"}
    assert suggestions(boundaries, regions) == {"THARAKA - NITHI": "Tharaka", "ELEGEYO-MARAKWET": "Keiyo-Marakwet"}


def test_a_region_that_lists_two_shapes_is_offered_both():
    assert near_misses(["Daman", "Diu"], ["Daman and Diu"]) == dict.fromkeys(["Daman", "Diu"], "Daman and Diu")


def test_choices_outlast_a_change_of_the_regions():
    boundaries = read(in_a_row(REGIONS)).model_copy(update={"matches": {"Pará": "Città", "Extrême-Nord": ""}})
    assert boundaries.regions_of(REGIONS) == {"Pará": "Città", "Città": "Città"}
    assert boundaries.regions_of(["PARA", "New"]) == {"Pará": "PARA"}


@pytest.mark.parametrize("ending", ["", " County"])
def test_an_export_of_dhis2_gives_the_regions_level(ending):
    point = {"type": "Feature", "properties": {"name": "Pará"}, "geometry": {"type": "Point", "coordinates": [0, 0]}}
    features = [feature(square(0, 0, 3), name="Country", level=1), point, point | {"geometry": None}]
    for at, name in enumerate(REGIONS):
        features.append(feature(square(at, 0), name=name + ending, code=f"R{at}", level="2", parentName="Country"))
        features += [feature(square(at, y, 0.5), name=f"{at} {y}", level=3, parentName=name + ending) for y in (0, 0.5)]
    boundaries = read(geojson(features))
    assert set(boundaries.shapes) == {name + ending for name in REGIONS}
    assert size(boundaries, "Pará" + ending) == pytest.approx([667, 667], abs=1)


def test_shapes_with_one_name_are_joined_without_their_inner_border():
    content = in_a_row(["Pará", "Pará", "Città"])
    assert areas(read(content), "Pará") == pytest.approx([2 * areas(read(content), "Città")[0]], rel=0.01)
    assert "such as “Pará”, were joined" in notes(content)


@pytest.mark.parametrize("turn", [1, -1])
def test_a_hole_runs_against_its_outer_ring_and_an_enclave_is_drawn_later(turn):
    outer, hole = square(0, 0, 4)[::turn], square(1, 1)
    as_geojson = geojson([feature(hole, name="Città"), feature(outer, hole, name="Pará")])
    as_shapefile = zipped(shapefile_parts({"Città": [hole], "Pará": [outer, hole[::-turn]]}))
    for boundaries in map(read, (as_geojson, as_shapefile)):
        assert list(boundaries.shapes) == ["Pará", "Città"]
        assert areas(boundaries, "Pará") == pytest.approx([2000**2, -(500**2)], rel=0.01)


def test_a_degree_of_longitude_is_half_as_long_at_sixty_degrees():
    assert size(read(geojson([feature(square(10, 59.5), name="Pará")])), "Pará").tolist() == [1000, 2000]


def test_a_country_on_the_180th_meridian_stays_whole():
    halves = feature(name="Pará")
    halves["geometry"] = {"type": "MultiPolygon", "coordinates": [[square(179, 0)], [square(-180, 0)]]}
    boundaries = read(geojson([halves, feature(square(177, 0), name="Città")]))
    assert size(boundaries, "Pará").tolist() == [1000, 500]
    assert len(areas(boundaries, "Pará")) == 1


def test_projected_coordinates_are_drawn_as_they_are():
    content = geojson(feature(square(5e5 + 1e5 * at, 9e6, 1e5), name=name) for at, name in enumerate(REGIONS[:2]))
    assert size(read(content), "Pará").tolist() == [1000, 1000]
    assert "own projection" in notes(content)


def test_a_city_too_small_to_see_still_has_a_shape():
    boundaries = read(geojson([feature(square(0, 0, 20), name="Pará"), feature(square(5, 5, 0.001), name="Città")]))
    assert size(boundaries, "Città").min() > 20


@pytest.mark.parametrize(
    ("encoding", "cpg", "names"),
    [
        ("utf-8", None, REGIONS),
        ("utf-8", "1252", REGIONS),
        ("cp1252", None, REGIONS),
        ("cp1252", "UTF-8", REGIONS),
        ("cp1252", "nonsense", REGIONS),
        ("latin-1", "88591", REGIONS),
        ("cp850", "OEM 850", REGIONS),
        ("cp1251", "ANSI 1251\r\n", ["Киев", "Сумах"]),
    ],
)
def test_a_shapefile_in_any_encoding_gives_what_geojson_gives(encoding, cpg, names):
    parts = shapefile_parts({name: [square(at, 0)] for at, name in enumerate(names)}, encoding, "folder/Regions")
    parts |= {"__MACOSX/folder/._Regions.shp": b"x", "__MACOSX/folder/._Regions.dbf": b"x"}
    parts |= {"folder/REGIONS.CPG": cpg} if cpg else {}
    assert read(zipped(parts), names).shapes == read(in_a_row(names), names).shapes


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_as_windows_saves_it(encoding):
    content = in_a_row(REGIONS).decode().encode(encoding)
    assert looks_like_boundaries(content, "map.json")
    assert set(read(content).shapes) == set(REGIONS)


def test_a_zip_of_several_shapefiles_gives_the_regions():
    content = zipped(shapefile_parts({"Country": [square(0, 0, 3)]}, stem="adm0") | PARTS)
    assert set(read(content).shapes) == set(read(zipped({"a.geojson": in_a_row(REGIONS)})).shapes) == set(REGIONS)


def test_projects_and_workbooks_are_no_boundaries():
    assert not looks_like_boundaries(files.to_file(tbdash.open_study("four-patches")), "a.json")
    assert not looks_like_boundaries(zipped({"xl/workbook.xml": ""}), "a.xlsx")
    assert looks_like_boundaries(zipped(PARTS), "download")


POINT = {"type": "Feature", "properties": {"name": "Pará"}, "geometry": {"type": "Point", "coordinates": [1, 2]}}
REFUSED = {
    "points": (lambda: geojson([POINT]), "as polygons"),
    "no area": (lambda: geojson([feature([[1, 1]] * 4, name="Pará")]), "as polygons"),
    "no names": (lambda: geojson([feature(square(0, 0))]), "have no names"),
    "other names": (lambda: in_a_row(["Lamu", "Kwale"]), "such as “Lamu” and “Kwale”, and the regions"),
    "cut off": (lambda: in_a_row(REGIONS)[:-30], "cut off"),
    "not a number": (lambda: geojson([feature(square(float("nan"), 0), name="Pará")]), "damaged"),
    "topojson": (lambda: json.dumps({"type": "Topology", "objects": {}}).encode(), "TopoJSON"),
    "swapped": (lambda: geojson([feature(square(-6, 106), name="Pará")]), "longitude first"),
    "mixed": (lambda: geojson([feature(square(0, 0), name="Pará"), feature(square(5e5, 9e6), name="b")]), "WGS 84"),
    "too many": (lambda: geojson(feature(square(0, 0), name=f"Pará {at}") for at in range(501)), "501 shapes"),
    "bare shp": (lambda: PARTS["regions.shp"], "Zip both together"),
    "no dbf": (lambda: zipped({"regions.shp": PARTS["regions.shp"]}), "Zip both together"),
    "cut zip": (lambda: zipped(PARTS)[:-30], "damaged or cut off"),
    "cut shp": (lambda: zipped(PARTS | {"regions.shp": PARTS["regions.shp"][:200]}), "damaged or cut off"),
    "large": (lambda: b" " * 25_000_001, "at most 25 MB"),
    "unpacks large": (lambda: zipped(PARTS | {"regions.shp": bytes(100_000_001)}), "larger than 100 MB"),
}


@pytest.mark.parametrize(("make", "words"), REFUSED.values(), ids=REFUSED)
def test_a_bad_file_is_refused_with_its_cause(make, words):
    with pytest.raises(InputError, match=words):
        read(make())


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.sampled_from(["regions.shp", "regions.dbf", "geojson"]), st.integers(0, 10**6), st.binary(max_size=4))
def test_a_damaged_file_gives_a_map_or_a_message(part, place, damage):
    whole = PARTS.get(part) or in_a_row(REGIONS)
    place %= len(whole)
    content = whole[:place] + damage + whole[place + max(len(damage), 1) :]
    try:
        boundaries = read(zipped(PARTS | {part: content}) if part in PARTS else content)
    except InputError:
        return
    assert boundaries.has_outlines


@pytest.mark.parametrize("outline", ["1 2 3", "1 2 3 4", "1 2 3 4 5 x", "1 2 3 4 5 6,"])
def test_a_damaged_outline_in_a_project_is_refused(outline):
    with pytest.raises(InputError):
        Boundaries.checked({"shapes": {"a": outline}})


def test_detailed_borders_become_small_and_open_no_gaps():
    random, steps = np.random.default_rng(0), np.linspace(0, 1, 1500)

    def border(x, y, upright):
        walk = random.normal(0, 0.003, len(steps)).cumsum()
        walk = (walk - steps * walk[-1]) * np.sin(np.pi * steps) ** 2
        return np.column_stack([x + walk, y + steps] if upright else [x + steps, y + walk])

    cells = [(x, y) for x in range(8) for y in range(8)]
    up, across = ({cell: border(*cell, upright) for cell in cells} for upright in (True, False))
    rings = {
        f"R{x}{y}": np.vstack([across[x, y], up[x + 1, y], across[x, y + 1][::-1], up[x, y][::-1]]).round(6).tolist()
        for x, y in cells
        if max(x, y) < 7
    }
    content = geojson(feature(ring, name=name) for name, ring in rings.items())
    boundaries = read(content, list(rings))
    assert len(content) > 5_000_000
    assert len(boundaries.model_dump_json()) < 40_000
    inside = random.uniform(200, 1800, (20_000, 2))
    owners = sum(Path(rings_of(each)[0]).contains_points(inside).astype(int) for each in boundaries.shapes.values())
    assert (owners == 1).all()


@pytest.mark.parametrize(
    ("country", "asked", "pale"),
    [("kenya", {"Tharaka", "Keiyo-Marakwet"}, 2), ("brazil", set(), 0), ("india", set(), 3)],
)
def test_real_boundaries(public_data, country, asked, pale):
    with open(public_data / "regions" / f"{country}.csv", encoding="utf-8") as table:
        regions = sorted({row["region"] for row in csv.DictReader(table)})
    boundaries = read((public_data / "regions" / f"{country}.geojson").read_bytes(), regions)
    found = boundaries.regions_of(regions)
    assert set(regions) - set(found.values()) == set(suggestions(boundaries, regions).values()) == asked
    assert len(boundaries.shapes) - len(found) == pale
