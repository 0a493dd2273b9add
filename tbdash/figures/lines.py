"""Charts over time: one with its lines labelled directly, or several small ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tbdash.figures import theme
from tbdash.figures.theme import Figure
from tbdash.locale import _
from tbdash.numerics.arrays import Array

HEIGHT, PANEL_HEIGHT, PANEL_GAP, PANEL_INDENT = 256, 72, 32, 50
TITLE_LETTERS, LABEL_LETTERS, LETTER_WIDTH, LINE_HEIGHT = 27, 13, 6.9, 15
KEY_ROW = 21
PERCENT = "%"
UNSEEN = {"line": {"width": 0}, "hoverinfo": "skip", "hovertemplate": None}  # for the edge of an area


class Band(NamedTuple):
    time: Array
    low: Array
    high: Array


@dataclass(frozen=True)
class Line:
    label: str
    time: Array
    values: Array
    colour: str = theme.ACCENT
    style: str = "solid"
    """`points`, `joined` points, `goals`, or one of Plotly's dashes."""
    band: Band | None = None
    """Drawn as bars for points, and as an area for a line."""
    against: Array | None = None
    """Other values at the same times. The gap to them is shaded."""

    @property
    def extremes(self) -> Array:
        return np.concatenate([self.values, *(self.band[1:] if self.band else ())])


@dataclass(frozen=True)
class Panel:
    title: str
    unit: str
    lines: Sequence[Line]


def line_chart(
    lines: Sequence[Line],
    unit: str,
    per_year: int = 1,
    projected_from: float | None = None,
    top: float = 0,
    elapsed: bool = False,
) -> Figure:
    """`per_year` is how finely times are named. The axis reaches zero, and at least `top`.

    Times that are `elapsed` count years from zero.
    """
    scale, y_axis = _value_axis(lines, unit, top)
    widest = max(len(part) for line in lines for part in theme.text(line.label, LABEL_LETTERS).split("<br>"))
    layout = theme.layout(HEIGHT, r=round(widest * LETTER_WIDTH) + 12)
    layout |= {"xaxis": _time_axis(lines, per_year, 5), "yaxis": y_axis, "hovermode": "x unified"}
    layout["annotations"] = _labels(lines, scale, y_axis["range"])
    first = min(line.time[0] for line in lines)
    if projected_from is not None and projected_from > first:
        span = {"x0": _date(first), "x1": _date(projected_from), "y0": 0, "y1": 1, "yref": "paper"}
        layout["shapes"] = [
            {"type": "rect", **span, "fillcolor": theme.HISTORY, "line": {"width": 0}, "layer": "below"}
        ]
        where: dict[str, Any] = {"x": span["x1"], "y": 0, "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        layout["annotations"].append(theme.note(_("Projection →"), **where))
    if elapsed:
        layout["xaxis"] = theme.axis(_("years"), showgrid=False, zeroline=False)
    return {"data": _traces(lines, scale, unit, not elapsed), "layout": layout}


def small_multiples(
    panels: Sequence[Panel],
    per_year: int = 1,
    same_scale: bool = False,
    key: bool = False,
    axis: dict[str, Any] | None = None,
) -> Figure:
    """Two to a row, which fits a phone too. With a `key` to the lines below them.

    An `axis` takes the place of time's, for lines whose times are other numbers.
    """
    everything = [line for panel in panels for line in panel.lines]
    titles = [theme.text(panel.title, TITLE_LETTERS) for panel in panels]
    tallest = [max(title.count("<br>") for title in titles[row : row + 2]) for row in range(0, len(titles), 2)]
    height = PANEL_HEIGHT if len(tallest) > 1 else HEIGHT - 4 * LINE_HEIGHT
    plot_ends = np.cumsum([(breaks + 2) * LINE_HEIGHT + height + PANEL_GAP for breaks in tallest]) - PANEL_GAP + 6
    room = int(plot_ends[-1])
    layout, data = theme.layout(room + 26, t=0, b=26, l=PANEL_INDENT, r=14), []
    layout["hovermode"] = "x unified"
    for index, (panel, title) in enumerate(zip(panels, titles, strict=True)):
        x, y = (f"{letter}{index + 1 if index else ''}" for letter in "xy")
        left, bottom = 0.6 * (index % 2), float(1 - plot_ends[index // 2] / room)
        scale, y_axis = _value_axis(everything if same_scale else panel.lines, panel.unit)
        unit, small = y_axis.pop("title")["text"], {"tickfont": {"size": 11}, "automargin": False}
        y_axis |= {"domain": [bottom, bottom + height / room], "nticks": 4, "anchor": x}
        x_axis = (axis or _time_axis(everything, per_year, 3.5)) | {"domain": [left, left + 0.4], "anchor": y}
        layout |= {f"xaxis{x[1:]}": x_axis | small, f"yaxis{y[1:]}": y_axis | small}
        corner: dict[str, Any] = {"xref": f"{x} domain", "yref": f"{y} domain", "x": 0, "y": 1}
        heading = theme.note("", theme.INK, xanchor="left", yanchor="bottom", xshift=-PANEL_INDENT, yshift=3, **corner)
        heading["text"] = f"{title}<br><span style='color:{theme.MUTED};font-size:11px'>{unit}</span>"
        layout["annotations"].append(heading)
        for trace in _traces(panel.lines, scale, panel.unit, not axis):
            data.append(trace | {"xaxis": x, "yaxis": y, "meta": trace["meta"] | {"panel": panel.title}})
    if key:
        first = {trace["name"]: trace for trace in reversed(data)}
        data = [trace | {"showlegend": first[trace["name"]] is trace} for trace in data]
        layout |= {"showlegend": True, "legend": theme.KEY_BELOW}
        layout["height"] += KEY_ROW * len(first)  # on a phone, each takes a row
        layout["margin"]["b"] += KEY_ROW * len(first)
    return {"data": data, "layout": layout}


def _trace(line: Line, scale: float, unit: str, dated: bool = True) -> dict[str, Any]:
    mode = {"points": "markers", "goals": "markers", "joined": "lines+markers"}.get(line.style, "lines")
    largest = np.abs(line.values).max() * scale
    decimals = min(max(2 - math.floor(math.log10(largest)), 0), 6) if largest else 0
    sign = _("{number}%", number="") if unit.startswith(PERCENT) else ""
    trace = {
        "type": "scatter",
        "mode": mode,
        "name": theme.text(line.label),
        "x": [_date(time) for time in line.time.tolist()] if dated else theme.rounded(line.time),
        "y": theme.rounded(line.values * scale),
        "line": {
            "color": line.colour,
            "width": 2.2 if mode == "lines" else 1,
            "dash": line.style if mode == "lines" else "solid",
            "simplify": False,
        },
        "marker": {"color": line.colour, "size": 6}
        | ({"symbol": "diamond-open", "size": 9} if line.style == "goals" else {}),
        "cliponaxis": False,
        "hovertemplate": f"%{{y:,.{decimals}f}}{sign}",
        "meta": {"unit": _scaled_unit(unit, scale)},
    }
    if line.band and line.style == "points":
        below, above = (theme.rounded(np.abs(end - line.values) * scale) for end in line.band[1:])
        trace["error_y"] = {"array": above, "arrayminus": below, "color": theme.PALE, "thickness": 1.2, "width": 0}
    return trace


def _traces(lines: Sequence[Line], scale: float, unit: str, dated: bool) -> list[dict[str, Any]]:
    """Return the shaded areas, and then the lines that are drawn over them."""
    traces = []
    for line in lines:
        if line.against is not None:
            edges = (_trace(Line("", line.time, each), scale, unit) | UNSEEN for each in (line.against, line.values))
            traces += [next(edges), next(edges) | {"fill": "tonexty", "fillcolor": theme.pale(line.colour, 0.25)}]
        if line.band and line.style != "points":
            names = _("{line}, low", line=line.label), _("{line}, high", line=line.label)
            low, high = (
                _trace(Line(name, line.band.time, end), scale, unit) | UNSEEN
                for name, end in zip(names, line.band[1:], strict=True)
            )
            traces += [low, high | {"fill": "tonexty", "fillcolor": theme.pale(line.colour)}]
    return traces + [_trace(line, scale, unit, dated) for line in lines]


def _value_axis(lines: Sequence[Line], unit: str, top: float = 0) -> tuple[float, dict[str, Any]]:
    """The factor by which values are drawn, and their axis. A unit that starts with % takes shares."""
    low, high = min(0, *(line.extremes.min() for line in lines)), max(top, *(line.extremes.max() for line in lines))
    scale = 100 if unit.startswith(PERCENT) else 1e-6 if high >= 1e6 else 1
    margin = 0.05 * (high - low) or 1 / scale
    extent = [float((low - margin if low else 0) * scale), float((high + margin) * scale)]
    return scale, theme.axis(_scaled_unit(unit, scale), range=extent, tickformat=",~r", nticks=6)


def _scaled_unit(unit: str, scale: float) -> str:
    return _("{unit}, millions", unit=unit) if scale < 1 else unit


def _time_axis(lines: Sequence[Line], per_year: int, ticks: float) -> dict[str, Any]:
    first, last = min(line.time[0] for line in lines), max(line.time[-1] for line in lines)
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100, 200, 500) if last - first <= step * ticks)
    margin = (0.015 if ticks > 4 else 0.04) * (last - first) or 0.5  # a small chart needs more, to clear its labels
    return theme.axis(
        type="date",
        range=[_date(first - margin), _date(last + margin)],
        tick0="2000-01-01",
        dtick=f"M{12 * step}",
        tickformat="%Y",
        tickangle=0,
        hoverformat={1: "%Y", 4: _("Q%q %Y")}.get(per_year, "%m/%Y"),
        showgrid=False,
        ticks="outside",
        ticklen=3,
        tickcolor=theme.PALE,
        spikecolor=theme.PALE,
        spikethickness=1,
        spikedash="solid",
    )


@lru_cache(maxsize=4096)
def _date(time: float) -> str:
    """Times are drawn as dates, so that no axis or label can say 2010.5."""
    year, month = divmod(time * 12 + 1e-6, 12)
    day = int(month % 1 * 28)
    return f"{year:04.0f}-{int(month) + 1:02}" + (f"-{day + 1:02}" if day else "")


def _labels(lines: Sequence[Line], scale: float, extent: list[float]) -> list[dict[str, Any]]:
    """At the end of each line, moved apart where they would overlap."""
    room = HEIGHT - 36
    # Lines that all end in one point are told apart by where they mostly run.
    ends = [line.values[-1] for line in lines if line.style != "points"]
    meet = len(ends) > 1 and np.ptp(ends) * scale < 0.01 * (extent[1] - extent[0])
    level = {line.label: np.median(line.values) if meet else line.values[-1] for line in lines}
    named = sorted({line.label: line for line in lines}.values(), key=lambda line: level[line.label])
    heights = [LINE_HEIGHT * (theme.text(line.label, LABEL_LETTERS).count("<br>") + 1) + 5 for line in named]
    centres = [room * (level[line.label] * scale - extent[0]) / (extent[1] - extent[0]) for line in named]
    floor, ceiling = 0.0, float(room)
    for index, height in enumerate(heights):
        centres[index] = max(centres[index], floor + height / 2)
        floor = centres[index] + height / 2
    for index, height in reversed(list(enumerate(heights))):
        centres[index] = min(centres[index], ceiling - height / 2)
        ceiling = centres[index] - height / 2
    where = {"xref": "paper", "yref": "paper", "x": 1, "xshift": 3, "xanchor": "left", "yanchor": "middle"}
    return [
        theme.note(line.label, line.colour, LABEL_LETTERS, y=float(centre / room), **where)
        for line, centre in zip(named, centres, strict=True)
    ]
