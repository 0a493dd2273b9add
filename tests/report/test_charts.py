import io
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread

from tbdash.figures import theme
from tbdash.figures.lines import Band, Line, Panel, line_chart, small_multiples
from tbdash.locale import speaking
from tbdash.report.charts import draw

YEARS, ONES = np.arange(2010.0, 2021), np.ones(11)
RED, BLUE = "#ff0000", "#0000ff"


def words(figure):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        return [each.text for each in ElementTree.fromstring(draw(figure, "svg")).findall(".//{*}text")]


def pixels(figure, colour):
    """Their rows and columns."""
    picture = imread(io.BytesIO(draw(figure, "png")))[..., :3]
    return np.nonzero(np.abs(picture - colour).max(axis=2) < 0.01)


def test_axes_are_in_the_readers_format():
    with speaking("fr"):
        found = words(line_chart([Line("a", YEARS, 4100 * ONES)], "unit"))
    assert {"2010", "2020", "4\N{NARROW NO-BREAK SPACE}000", "unit", "a"} <= set(found)


def test_names_stay_text(awkward):
    lines = [Line(name, YEARS, ONES * place) for place, name in enumerate(awkward)]
    assert {*awkward.values(), "$y$ &amp;"} <= set(words(line_chart(lines, "$y$ &amp;")))


def test_a_band_and_error_bars_span_their_interval():
    band = Band(YEARS, 2 * ONES, 8 * ONES)
    lines = [Line("", YEARS, 5 * ONES, BLUE, band=band), Line("", YEARS, 4 * ONES, RED, "points", band)]
    figure = line_chart(lines, "")
    figure["data"][-1]["error_y"]["color"] = "#00ff00"
    area, bars = pixels(figure, (0.84, 0.84, 1))[0], pixels(figure, (0, 1, 0))[0]
    assert np.percentile(area, [0.1, 99.9]) == pytest.approx([bars.min(), bars.max()], abs=3)
    assert pixels(figure, (1, 0, 0))[0].mean() == pytest.approx(bars.max() - np.ptp(bars) / 3, abs=3)


def test_bars_are_stacked():
    data = [{"type": "bar", "x": [2027], "y": [y], "marker": {"color": colour}} for y, colour in ((1, RED), (3, BLUE))]
    layout = theme.layout(280) | {"xaxis": theme.axis(), "yaxis": theme.axis(), "barmode": "stack"}
    red, blue = (pixels({"data": data, "layout": layout}, colour) for colour in ((1, 0, 0), (0, 0, 1)))
    assert np.ptp(blue[0]) / np.ptp(red[0]) == pytest.approx(3, rel=0.03)
    assert blue[0].max() == pytest.approx(red[0].min(), abs=3)
    assert blue[1].min() < red[1].max()


def test_a_log_axis_gives_each_decade_the_same_room():
    data = [
        {"type": "scatter", "mode": "markers", "x": [x], "y": [1], "marker": {"color": colour}}
        for x, colour in ((1, RED), (10, "#00ff00"), (100, BLUE))
    ]
    across = theme.axis(type="log", tickvals=[1, 10, 100, 1000], ticktext=["one", "ten", "hundred", "beyond"])
    figure = {"data": data, "layout": theme.layout(280) | {"xaxis": across, "yaxis": theme.axis()}}
    left, middle, right = (pixels(figure, colour)[1].mean() for colour in np.eye(3))
    assert middle - left == pytest.approx(right - middle, abs=2)
    assert [each for each in words(figure) if each.isalpha()] == ["one", "ten", "hundred"]


def test_years_under_bars_are_plain_and_a_long_legend_fits():
    bars = {"type": "bar", "name": "Preventive treatment for everyone", "x": [2027, 2028], "y": [1, 2]}
    layout = theme.layout(280) | {"xaxis": theme.axis(tickformat="d"), "yaxis": theme.axis(), "showlegend": True}
    figure = {"data": [bars], "layout": layout}
    assert [each for each in words(figure) if "02" in each] == ["2027", "2028"]
    assert imread(io.BytesIO(draw(figure, "png")))[:, -10:].min() == 1  # nothing touches the edge


def test_threads_do_not_mix_their_charts():
    figures = [line_chart([Line(str(n), YEARS, YEARS * n)], "unit") for n in range(1, 5)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(draw, figures, ["png"] * 4)) == [draw(each, "png") for each in figures]


def test_several_panels_are_refused():
    with pytest.raises(ValueError, match="one panel"):
        draw(small_multiples([Panel("", "", [Line("", YEARS, ONES)])] * 2), "svg")


def test_an_axis_that_asks_for_zero_starts_there():
    line = {"type": "scatter", "x": [1, 2], "y": [900, 1000]}
    assert "0" in words({"data": [line], "layout": {"xaxis": {}, "yaxis": {"rangemode": "tozero"}}})
