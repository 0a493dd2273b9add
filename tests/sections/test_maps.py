"""A map and its bars, on the page and on paper."""

import io

import numpy as np
import plotly.graph_objects as go
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import tbdash
from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.project.boundary_files import read_boundaries
from tbdash.report import render
from tbdash.report.charts import draw
from tbdash.sections.maps import regional_chart
from tbdash.sections.tables import NUMBER, SHARE
from tests.maps import feature, geojson, in_a_row, square

NORTH, EAST, COAST, WEST = "North", "Centre-South-East", "Littoral", "West"
VALUES = {NORTH: 0.2, EAST: 0.8, COAST: 0.5, WEST: 0.4}


def with_map(content, project=None):
    project = project or tbdash.open_study("four-patches")
    return project.edit({"boundaries": read_boundaries(content, "map", project.regions)[0]})


def chart(project, values=VALUES, written=SHARE, **more):
    return regional_chart(project, "name", "Title", "", values, written, "unit", **more)


def fills(figure):
    return {each["meta"]["shape"]: each["fillcolor"] for each in figure["data"] if each.get("fill") == "toself"}


def labels(figure):
    return [each["text"] for each in figure["layout"]["annotations"]]


def test_without_boundaries_the_ranked_bars_stand_alone():
    found = chart(tbdash.open_study("four-patches"), ends={EAST: Interval(0.7, 0.8, 0.9)})
    assert found.figure["data"][0]["x"] == [80, 50, 40, 20]
    assert found.figure["data"][0]["customdata"][0] == [EAST, 70, 90, "80%"]
    assert not fills(found.figure)
    assert not found.note


def test_a_higher_value_is_darker_and_a_region_without_a_shape_is_listed():
    found = chart(with_map(in_a_row([NORTH, EAST, COAST, "Lake"])), chosen=COAST)
    go.Figure(found.figure)
    lightness = {shape: sum(to_rgb(colour)) for shape, colour in fills(found.figure).items()}
    assert sorted(lightness, key=lightness.get) == [EAST, COAST, NORTH, "Lake"]
    assert found.note.startswith("Not on the map: West. The boundaries on this map imply no opinion")
    assert {each["meta"]["shape"] for each in found.figure["data"] if each.get("fill") == "none"} == {COAST}


def test_losses_are_brown_and_gains_teal():
    figure = chart(with_map(in_a_row(VALUES)), {NORTH: -1, EAST: 3, WEST: 0}, diverging=True).figure
    redness = {shape: to_rgb(colour)[0] - to_rgb(colour)[2] for shape, colour in fills(figure).items()}
    assert redness[NORTH] > 0.2 > abs(redness[WEST])
    assert redness[EAST] < -0.2


@pytest.mark.parametrize("values", [{}, dict.fromkeys(VALUES, 0), {NORTH: float("nan"), WEST: 1}])
@pytest.mark.parametrize("diverging", [False, True])
def test_values_without_a_spread_can_be_drawn(values, diverging):
    found = chart(with_map(in_a_row(VALUES)), values, diverging=diverging)
    assert np.isfinite(found.figure["data"][0]["x"]).all()
    assert draw(found.figure, "png", found.lowest).startswith(b"\x89PNG")


def test_many_regions_all_have_a_bar_and_the_ends_and_the_chosen_one_have_names():
    values = {f"<b>{at}</b> $x$": at for at in range(120)}
    figure = chart(tbdash.open_study("four-patches"), values, NUMBER, chosen="<b>60</b> $x$").figure
    assert figure["data"][0]["x"] == list(range(119, -1, -1))
    named = [each for each in labels(figure) if "$x$" in each]
    assert named == [f"&lt;b&gt;{at}&lt;/b&gt; $x$" for at in (119, 118, 117, 60, 2, 1, 0)]
    assert "113 others" in labels(figure)
    assert b"<b>60</b> $x$" in draw(figure, "svg").replace(b"&lt;", b"<").replace(b"&gt;", b">")


def test_on_paper_a_hole_is_empty_and_a_square_is_square():
    found = chart(with_map(geojson([feature(square(0, -1.5, 3), square(1, -0.5), name=EAST)])))
    picture = imread(io.BytesIO(draw(found.figure, "png", found.height)))[:-50, :620, :3]
    is_filled = np.abs(picture - to_rgb(fills(found.figure)[EAST])).max(axis=2) < 0.005
    high, wide = ((is_filled.sum(axis=axis) > 50).sum() for axis in (1, 0))
    assert high == pytest.approx(wide, abs=2)
    assert is_filled.sum() == pytest.approx(8 / 9 * high * wide, rel=0.02)


def test_a_papers_regional_study_has_its_map_in_the_brief():
    project = tbdash.open_study("four-patches").edit({"uncertainty.draws": 20})
    assert b"imply no opinion" in render(with_map(in_a_row(VALUES), project), ".html")
