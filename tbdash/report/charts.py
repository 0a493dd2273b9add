"""Drawing the dashboard's figures without a browser. Only those of one panel, with any bars stacked."""

import html
import io
import re
import threading
from functools import cache
from typing import Any, Literal

import numpy as np
from matplotlib import figure as drawing
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from tbdash.figures import theme
from tbdash.figures.theme import Figure
from tbdash.locale import number
from tbdash.report.maps import draw_regions, is_regional
from tbdash.report.paper import printable
from tbdash.sections.blocks import Chart

WIDTH = 6.7  # inches
LEFT, RIGHT, BOTTOM, TOP = 0.65, 1.05, 0.25, 0.27  # the same margins for all, so that charts line up on a page
HEADROOM = 1.05
POINTS_A_PIXEL, TEXT_SIZE, DOTS_AN_INCH = 0.72, 8.5, 220
DASHES = {"solid": "-", "dash": "--", "dot": ":", "dashdot": "-.", "longdash": "--"}

_drawing = threading.Lock()  # Matplotlib's figures share their caches of fonts and text


def has_panels(figure: Figure) -> bool:
    """A map and its bars count as one, since they are drawn together."""
    return ("xaxis2" in figure["layout"] or "yaxis2" in figure["layout"]) and not is_regional(figure)


def draw(figure: Figure, kind: Literal["svg", "png"], height: float = Chart.height) -> bytes:
    file = io.BytesIO()
    if has_panels(figure):
        raise ValueError("Only figures of one panel can be drawn.")
    with _drawing:
        canvas = drawing.Figure((WIDTH, height))
        if is_regional(figure):
            draw_regions(canvas, figure)
        else:
            _plot(canvas, figure, height)
        for text in canvas.findobj(Text):
            text.set(parse_math=False, fontfamily=_fonts(), fontsize=TEXT_SIZE)
        if legend := canvas.axes and canvas.axes[0].get_legend():  # the plot gives way, so that no name is cut off
            needed = legend.get_window_extent().width / canvas.dpi + 0.15
            canvas.subplots_adjust(right=1 - np.clip(needed, RIGHT, WIDTH / 2) / WIDTH)
        canvas.savefig(file, format=kind, dpi=DOTS_AN_INCH, metadata={"Date": None} if kind == "svg" else None)
    return file.getvalue()


def _plot(canvas: drawing.Figure, figure: Figure, height: float) -> None:
    layout, axes = figure["layout"], canvas.add_subplot()
    bottom = BOTTOM + 0.2 * bool(_title(layout["xaxis"]))
    canvas.subplots_adjust(LEFT / WIDTH, bottom / height, 1 - RIGHT / WIDTH, 1 - TOP / height)
    place = _Places(figure)
    _traces(axes, figure, place)
    _frame(axes, layout, place)
    for shape in layout.get("shapes", ()):
        if shape["type"] == "rect":  # over the whole height
            colour = _colour(shape["fillcolor"])
            axes.axvspan(place(shape["x0"]), place(shape["x1"]), color=colour, linewidth=0, zorder=0)
    for note in layout.get("annotations", ()):
        _note(axes, note, place)
    if layout.get("showlegend"):
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, labelcolor=theme.INK, handlelength=1)


class _Places:
    """Where values lie along the horizontal axis: dates as years, or logarithms."""

    def __init__(self, figure: Figure) -> None:
        self.dates = figure["layout"]["xaxis"].get("type") == "date"
        self.logarithms = figure["layout"]["xaxis"].get("type") == "log"

    def __call__(self, x: Any) -> float:
        if self.dates:
            year, month, day, *_ = map(int, [*str(x).split("-"), "1", "1"])
            return year + (month - 1 + (day - 1) / 28) / 12
        return x

    def of_data(self, values: list[Any]) -> Any:
        """On a log axis, Plotly takes data and ticks as they are, but notes and ranges as logarithms."""
        places = np.array([self(each) for each in values], dtype=float)
        return np.log10(places) if self.logarithms else places


def _traces(axes: Axes, figure: Figure, place: _Places) -> None:
    bars = [trace for trace in figure["data"] if trace["type"] == "bar"]
    spots = np.unique(place.of_data([x for trace in bars for x in trace["x"]]))
    width = 0.75 * min(np.diff(spots), default=1)
    tops: dict[tuple[float, bool], float] = {}
    before = np.zeros(0)
    for trace in figure["data"]:
        x, y = place.of_data(trace["x"]), np.array(trace["y"], dtype=float)
        label = _plain(trace.get("name", "")) if trace.get("showlegend", True) else None
        if trace["type"] == "bar":
            piles = list(zip(x, y < 0, strict=True))
            base = np.array([tops.get(pile, 0) for pile in piles])
            tops |= zip(piles, base + np.nan_to_num(y), strict=True)
            axes.bar(x, y, width, base, color=_colour(trace.get("marker", {}).get("color")), label=label, zorder=2)
        else:
            if trace.get("fill") == "tonexty":
                axes.fill_between(x, before, y, color=_colour(trace.get("fillcolor")), linewidth=0, zorder=2)
            _scatter(axes, trace, x, y, label)
            before = y
        if error := trace.get("error_y"):
            low, high = y - np.array(error.get("arrayminus", error["array"])), y + np.array(error["array"])
            axes.vlines(x, low, high, color=_colour(error.get("color")), linewidth=0.9, zorder=2)


def _scatter(axes: Axes, trace: dict[str, Any], x: Any, y: Any, label: str | None) -> None:
    mode, line, marker = trace.get("mode", "lines"), trace.get("line", {}), trace.get("marker", {})
    width, dash = line.get("width", 2), line.get("dash", "solid")
    if "lines" in mode and width:
        style = DASHES.get(dash) or (0, [float(each.removesuffix("px")) / width for each in dash.split(",")])
        colour = _colour(line.get("color"))
        axes.plot(x, y, color=colour, linewidth=width * POINTS_A_PIXEL, linestyle=style, label=label, zorder=3)
        label = None
    if "markers" in mode:
        size, colour = marker.get("size", 6) * POINTS_A_PIXEL, _colour(marker.get("color"))
        axes.plot(x, y, "o", color=colour, markersize=size, markeredgewidth=0, label=label, zorder=4, clip_on=False)


def _frame(axes: Axes, layout: dict[str, Any], place: _Places) -> None:
    across, up = layout["xaxis"], layout["yaxis"]
    left, right = map(place, across["range"]) if "range" in across else axes.get_xlim()
    low, high = up.get("range") or axes.get_ylim()
    if up.get("rangemode") == "tozero" and not up.get("range"):
        least, most = min(axes.dataLim.ymin, 0), max(axes.dataLim.ymax, 0)
        low, high = least * HEADROOM, most * HEADROOM or high
    if place.dates:
        step = int(across.get("dtick", "M0")[1:]) // 12 or int((right - left) / 8) + 1
        years = range(int(np.ceil(left / step)) * step, int(right) + 1, step)
        axes.set_xticks(years, list(map(str, years)))
    elif "tickvals" in across:
        axes.set_xticks(place.of_data(across["tickvals"]), [_plain(each) for each in across["ticktext"]])
    elif across.get("tickformat") == "d":  # years
        axes.xaxis.set(major_locator=MaxNLocator(8, integer=True, min_n_ticks=1), major_formatter="{x:.0f}")
    else:
        _number_ticks(axes.xaxis, left, right)
    _number_ticks(axes.yaxis, low, high)
    axes.set(xlim=(left, right), ylim=(low, high), axisbelow=True)
    axes.spines[:].set_visible(False)
    axes.grid(axis="y", color=theme.GRID, linewidth=0.7)
    axes.axhline(0, color=theme.PALE, linewidth=0.8, zorder=1, clip_on=not low <= 0 <= high)
    axes.tick_params(color=theme.PALE, labelcolor=theme.MUTED, length=2.5, left=False)
    axes.set_xlabel(_title(across), color=theme.MUTED)
    axes.figure.text(0, 1 - 0.03 / axes.figure.bbox.height * axes.figure.dpi, _title(up), color=theme.MUTED, va="top")


def _number_ticks(axis: Axis, low: float, high: float) -> None:
    ticks = [float(each) for each in MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high) if low <= each <= high]
    axis.set_ticks(ticks, [number(tick, 6) for tick in ticks])


def _note(axes: Axes, note: dict[str, Any], place: _Places) -> None:
    x_system, y_system = ("axes fraction" if note.get(ref) == "paper" else "data" for ref in ("xref", "yref"))
    axes.annotate(
        _plain(note["text"]),
        (place(note["x"]) if x_system == "data" else note["x"], note["y"]),
        ((note.get("xshift", 0) + 2) * POINTS_A_PIXEL, (note.get("yshift", 0) + 1) * POINTS_A_PIXEL),
        xycoords=(x_system, y_system),
        textcoords="offset points",
        ha=note.get("xanchor", "center"),
        va=note.get("yanchor", "middle").replace("middle", "center"),
        color=_colour(note["font"]["color"]),
        annotation_clip=False,
    )


def _title(axis: dict[str, Any]) -> str:
    return _plain(axis.get("title", {}).get("text", ""))


def _plain(text: str) -> str:
    """Undoes `theme.text`."""
    return "\n".join(printable(html.unescape(line)) for line in text.split("<br>"))


def _colour(css: str | None) -> Any:
    if css and css.startswith("rgba"):
        red, green, blue, opacity = map(float, re.findall(r"[\d.]+", css))
        return red / 255, green / 255, blue / 255, opacity
    return css or theme.ACCENT


@cache
def _fonts() -> list[str]:
    """The pages' typeface where it is installed, and Matplotlib's own for what that lacks."""
    installed = font_manager.get_font_names()
    return [name for name in ("Arial", "Liberation Sans", "DejaVu Sans") if name in installed]
