"""A map is drawn from outlines that stay in the browser, and nothing loses them."""

import csv
import json

import numpy as np
import pytest

import tbdash
from tbdash.project.boundaries import rings_of
from tests.maps import feature, geojson, shapefile_parts, shapes_in_charts, square, zipped

STUDY, SLIDER = "four-patches", "scenario.half_time.theta"
SHAPES = {
    "NORTH": [square(0, 0, 3), square(1, 1)[::-1]],
    "Littoral Region": [square(3, 0)],
    "West": [square(3, 2)],
}
DRAWN = (
    "plot => Object.fromEntries(plot.data.filter(({ meta }) => meta?.shape).map((each) => [each.meta.shape, each.x]))"
)


@pytest.fixture
def mapped(dashboard, tmp_path):
    (file := tmp_path / "regions.zip").write_bytes(zipped(shapefile_parts(SHAPES)))
    dashboard.open(STUDY, "fit").upload(file)
    assert dashboard.headline == "The map has a shape for 2 of the 4 regions."
    dashboard.select("boundaries.matches.Littoral Region", "Littoral")
    assert dashboard.headline == "The map has a shape for 3 of the 4 regions."
    dashboard.go_to("scenarios")
    return dashboard


def drawn(dashboard):
    return dashboard.page.locator("#card-map .js-plotly-plot").evaluate(DRAWN)


def outlines(dashboard):
    return dashboard.stored(STUDY)["project"]["boundaries"]["shapes"]


def test_a_slider_sends_no_outlines_and_the_map_survives_everything(mapped):
    shapes, first, sent = outlines(mapped), drawn(mapped), []
    assert [x for x in first["West"] if x is not None][:-1] == rings_of(shapes["West"])[0][:, 0].tolist()
    mapped.page.on("request", lambda request: sent.append(request.post_data or ""))
    mapped.drag(SLIDER, 0.6)
    assert any('"NORTH":""' in each for each in sent)
    assert not any(outline in each for each in sent for outline in shapes.values())
    assert (outlines(mapped), drawn(mapped)) == (shapes, first)

    assert tbdash.load_project(mapped.download(mapped.tool("save"))).boundaries.shapes == shapes
    with mapped.cut_off():
        mapped.slider(SLIDER).press("ArrowRight")
        mapped.page.wait_for_selector("body.offline")
    with mapped.second_tab() as other:
        other.open(STUDY, "scenarios").drag(SLIDER, 0.3)
        assert drawn(other) == first
    mapped.use("undo")
    mapped.reload()
    assert (outlines(mapped), drawn(mapped)) == (shapes, first)

    mapped.press("share")
    link = mapped.page.locator("#shared").get_attribute("href").partition("#project=")[2]
    assert tbdash.project.files.from_link(link).boundaries.shapes == shapes


def test_a_brief_has_the_map_and_a_download_has_the_regions(mapped):
    with open(mapped.download(mapped.page.locator("#card-map [data-tool=csv]")), encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert sorted(row["x"] for row in rows) == sorted(tbdash.open_study(STUDY).regions)
    assert "imply no opinion" in mapped.download(mapped.page.locator("#card-map [data-tool=svg]")).read_text()
    mapped.page.locator(".reports summary").click()
    assert "Not on the map: Centre-South-East." in mapped.download(mapped.button("report:.html")).read_text()


def test_removing_the_map_can_be_undone(mapped):
    first = drawn(mapped)
    mapped.go_to("data")
    mapped.press("drop-map")
    mapped.use("undo")
    mapped.go_to("scenarios")
    assert drawn(mapped) == first


def test_a_project_too_large_for_a_link_offers_its_file(dashboard, tmp_path):
    random, turn = np.random.default_rng(0), np.linspace(0, 2 * np.pi, 6000)
    ring = random.uniform(1, 2, (6000, 1)) * np.column_stack([np.cos(turn), np.sin(turn)])
    (file := tmp_path / "regions.json").write_bytes(geojson([feature(ring.tolist(), name="North")]))
    dashboard.open(STUDY, "data").upload(file)
    dashboard.press("share")
    assert "too large for a link" in dashboard.status
    saved = dashboard.download(dashboard.page.locator("#status [data-tool=save]"))
    assert json.loads(saved.read_text())["project"]["boundaries"]["shapes"] == outlines(dashboard)
    assert saved.stat().st_size < 100_000


def test_kenyas_table_and_boundaries_lead_to_a_brief_with_a_map(kenya, public_data):
    kenya.speak("en")
    kenya.upload(public_data / "regions/kenya.csv")
    kenya.press("divide")
    kenya.upload(public_data / "regions/kenya.geojson")
    assert kenya.headline == "The map has a shape for 45 of the 47 regions."
    kenya.select("boundaries.matches.THARAKA - NITHI", "Tharaka")
    kenya.press("accept-names")
    assert kenya.headline == "All 47 regions are on the map."
    assert kenya.download(kenya.tool("save")).stat().st_size < 200_000

    kenya.go_to("scenarios")
    kenya.drag("scenario.cover.tests", 0.9)
    kenya.page.locator(".reports summary").click()
    brief = kenya.download(kenya.button("report:.html")).read_text(encoding="utf-8")
    assert "imply no opinion" in brief
    assert "Not on the map" not in brief
    assert 47 in shapes_in_charts(brief)
