"""A value for each region, as a map with ranked bars beside it.

The shapes are filled scatter traces, since Plotly's own maps would fetch a world map from another host.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from tbdash.figures import theme
from tbdash.figures.lines import HEIGHT
from tbdash.figures.theme import Figure
from tbdash.locale import _
from tbdash.project.boundaries import Boundaries, rings_of
from tbdash.text.sentences import shortened

# Lightness alone orders the first scale. The second runs from brown to teal, which colour-blind readers tell apart.
RISING = ("#c5e4df", "#5aa9ab", theme.ACCENT, "#06333d")
DIVERGING = ("#8a3f06", "#d99a55", "#e7e3d8", "#5aa9ab", "#08505a")
UNDER_RANGE = "#86c0bf"
KEY_STEPS, KEY_LETTERS = 24, 20
MAP_ENDS, BARS_BEGIN = 0.5, 0.54  # of the width
TOP, ROW, BAR, KEY_ROOM = 20, 24, 6, 38  # pixels
LETTERS_BESIDE, LETTERS_ALONE = 27, 54  # of a name and its value, which must fit on a phone
LABEL_ROOM = 0.36  # of the bars' width
UNNAMED_ROWS = 2.5  # the room that the bars without a name share


@dataclass(frozen=True)
class Bar:
    name: str
    value: float
    text: str
    ends: tuple[float, float] | None = None
    range_text: str = ""


class Row(NamedTuple):
    top: float
    height: float
    is_named: bool


def rows(count: int, room: float, chosen: int | None) -> list[Row]:
    """Share the room for so many named rows. If it is too little, the middle ranks become thin and lose their names."""
    named = set(range(count))
    if count > room:
        most = max(int(room - UNNAMED_ROWS), 3)
        from_the_ends = sorted(named, key=lambda rank: (rank != chosen, min(rank, count - 1 - rank)))
        named = set(from_the_ends[:most])
    thin = min(max(room - len(named), 1) / max(count - len(named), 1), 1)
    heights = [1 if rank in named else thin for rank in range(count)]
    tops = np.cumsum([0, *heights]).tolist()
    return [Row(tops[rank], heights[rank], rank in named) for rank in range(count)]


def map_and_bars(
    bars: Sequence[Bar], unit: str, boundaries: Boundaries | None, regions: dict[str, str], chosen: str, diverging: bool
) -> Figure:
    """`regions` has the region of each shape. The layout's `meta` holds what a report needs to lay it out anew."""
    bars = sorted(bars, key=lambda bar: -bar.value)
    low, high = (bars[-1], bars[0]) if bars else (Bar("", 0, ""),) * 2
    scale = _Scale(low.value, high.value, diverging, is_flat=low.text == high.text)
    rank = next((rank for rank, bar in enumerate(bars) if bar.name == chosen), None)
    height = HEIGHT + 2 * 8 if boundaries else min(HEIGHT + 2 * 8, TOP + 4 + ROW * max(len(bars), 2))
    layout = theme.layout(height, l=2, r=2, t=TOP, b=4)
    layout |= {"hovermode": "closest", "meta": {"regional": True, "unit": theme.text(unit), "chosen": rank}}
    layout["annotations"] = [_note(unit, 0, "left", y=1, yref="paper", yanchor="bottom", yshift=2)]
    data = _bars(layout, bars, scale, rank, BARS_BEGIN if boundaries else 0)
    data[0]["name"] = theme.text(unit) or _("Value")
    if boundaries:
        known = {bar.name: bar for bar in bars}
        data += _map(layout, boundaries, {shape: known.get(name) for shape, name in regions.items()}, scale, chosen)
        _key(layout, [scale.colour(each) for each in np.linspace(low.value, high.value, KEY_STEPS)], low, high)
    return {"data": data, "layout": layout}


def matched_shapes(boundaries: Boundaries, regions: dict[str, str]) -> Figure:
    """Draw the shapes that have a region in colour, and the others pale."""
    layout = theme.layout(HEIGHT + 2 * 8, l=2, r=2, t=4, b=4) | {"hovermode": "closest"} | _map_axes(1, 0)
    data = [
        _shape(boundaries, shape, RISING[1], regions[shape]) if shape in regions else _pale_shape(boundaries, shape)
        for shape in boundaries.shapes
    ]
    return {"data": data, "layout": layout}


@dataclass(frozen=True)
class _Scale:
    low: float
    high: float
    diverging: bool
    is_flat: bool
    """All values read the same, so their differences are too small to show."""

    def colour(self, value: float) -> str:
        if self.diverging:
            farthest = max(-self.low, self.high)
            place = 0.5 + value / farthest / 2 if farthest else 0.5
        else:
            place = 1 / 3 if self.is_flat or self.low == self.high else (value - self.low) / (self.high - self.low)
        stops = [bytes.fromhex(each[1:]) for each in (DIVERGING if self.diverging else RISING)]
        at = min(int(along := place * (len(stops) - 1)), len(stops) - 2)
        pairs = zip(stops[at], stops[at + 1], strict=True)
        return "#" + bytes(round(first + (along - at) * (second - first)) for first, second in pairs).hex()


def _bars(layout: dict[str, Any], bars: list[Bar], scale: _Scale, chosen: int | None, left: float) -> list[dict]:
    """A name stands above its bar, so that both have the whole width."""
    room = (layout["height"] - TOP - 4) / ROW
    placed, thickness = rows(len(bars), room, chosen), BAR / ROW
    middles = [row.top + (0.76 if row.is_named else row.height / 2) for row in placed]
    reach = [0, *(each for bar in bars for each in (bar.value, *(bar.ends or ())))]
    span = [min(reach), max(reach) if any(reach) else 1]
    layout["xaxis"] = theme.HIDDEN_AXIS | {"domain": [left, 1], "range": theme.rounded(span)}
    layout["yaxis"] = theme.HIDDEN_AXIS | {"range": [room, 0]}
    whiskers: dict[str, list[Any]] = {"x": [], "y": []}
    for rank, (bar, row, middle) in enumerate(zip(bars, placed, middles, strict=True)):
        if not row.is_named:
            continue
        name = shortened(bar.name, max((LETTERS_BESIDE if left else LETTERS_ALONE) - len(bar.text), 8))
        look = {"y": round(row.top + 0.34, 3), "font": {"size": 11, "color": theme.INK, "weight": 400}}
        if rank == chosen:
            look["font"] = {"size": 11, "color": theme.INK, "weight": 700}
        layout["annotations"] += [_note(name, left, "left", **look), _note(bar.text, 1, "right", **look)]
        if bar.ends:
            whiskers["x"] += [*theme.rounded(bar.ends), None]
            whiskers["y"] += [round(middle, 3)] * 2 + [None]
    if unnamed := _unnamed_label(placed, [bar.value for bar in bars], span):
        words, y, side = unnamed
        layout["annotations"].append(_note(words, 1 if side == "right" else left, side, y=y, font={"size": 11}))
    colours = [scale.colour(bar.value) for bar in bars]
    if whiskers["x"]:  # which a dark bar would hide
        colours = [DIVERGING[1] if scale.diverging and bar.value < 0 else UNDER_RANGE for bar in bars]
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": theme.rounded([bar.value for bar in bars]),
        "y": theme.rounded(middles),
        "width": theme.rounded([thickness if row.is_named else thin_bar(row.height, thickness) for row in placed]),
        "marker": {"color": colours, "line": {"width": 0}},
        # A download and a report read the region, its range and its written value here.
        "customdata": [
            [theme.text(bar.name), *(theme.rounded(bar.ends) if bar.ends else (None, None)), theme.text(bar.text)]
            for bar in bars
        ],
        "hovertext": [theme.text(_described(bar)) for bar in bars],
        "hoverinfo": "text",
    }
    line = {"color": theme.INK, "width": 1}
    return [trace, {"type": "scatter", "name": "", "mode": "lines", "line": line, "hoverinfo": "skip", **whiskers}]


def _unnamed_label(placed: list[Row], values: list[float], span: list[float]) -> tuple[str, float, str] | None:
    """Count the bars without a name. Return the words, their height and their side, if the bars leave room."""
    groups = groupby(zip(placed, values, strict=True), lambda each: each[0].is_named)
    runs = [list(run) for is_named, run in groups if not is_named]
    longest = max(runs, key=len, default=[])
    if sum(row.height for row, _value in longest) < 1:
        return None
    words, width = _("{number} others", number=sum(map(len, runs))), span[1] - span[0]
    top, bottom = longest[0][0].top, longest[-1][0].top + longest[-1][0].height
    if max(0, *(value for row, value in longest if row.top + row.height > bottom - 0.8)) < span[1] - LABEL_ROOM * width:
        return words, round(bottom - 0.4, 3), "right"
    if min(0, *(value for row, value in longest if row.top < top + 0.8)) > span[0] + LABEL_ROOM * width:
        return words, round(top + 0.4, 3), "left"
    return None


def thin_bar(height: float, most: float) -> float:
    """Return a bar's thickness in a row of this height. Very thin bars touch, since gaps would only flicker."""
    return min(height * (0.7 if height > 0.12 else 1), most)


def _map(
    layout: dict[str, Any], boundaries: Boundaries, bars: dict[str, Bar | None], scale: _Scale, chosen: str
) -> list[dict]:
    layout |= _map_axes(MAP_ENDS, KEY_ROOM / (layout["height"] - TOP - 4))
    filled, outlined = [], []
    for shape in boundaries.shapes:
        if not (bar := bars.get(shape)):
            filled.append(_pale_shape(boundaries, shape))
            continue
        filled.append(trace := _shape(boundaries, shape, scale.colour(bar.value), _described(bar)))
        if bar.name == chosen:  # white under black, so that it shows on every colour
            for colour, width in (("#fff", 3.5), (theme.INK, 1.5)):
                line = trace["line"] | {"color": colour, "width": width}
                outlined.append(trace | {"fill": "none", "hoverinfo": "skip", "line": line})
    return filled + outlined


def _map_axes(right: float, bottom: float) -> dict[str, Any]:
    return {
        "xaxis2": theme.HIDDEN_AXIS | {"domain": [0, right], "anchor": "y2"},
        "yaxis2": theme.HIDDEN_AXIS | {"domain": [round(bottom, 3), 1], "anchor": "x2", "scaleanchor": "x2"},
    }


def _shape(boundaries: Boundaries, shape: str, colour: str, words: str, edge: str = "#fff") -> dict[str, Any]:
    """If the page has kept the outline, it finds it by the `meta`. A download leaves out a trace without a name."""
    x, y = _points(boundaries.shapes[shape])
    return {
        "type": "scatter",
        "name": "",
        "meta": {"shape": shape},
        "x": list(x),
        "y": list(y),
        "xaxis": "x2",
        "yaxis": "y2",
        "mode": "lines",
        "fill": "toself",
        "fillcolor": colour,
        "line": {"color": edge, "width": 0.6, "simplify": False},
        "text": theme.text(words),
        "hoveron": "fills",
        "hoverinfo": "text",
    }


def _pale_shape(boundaries: Boundaries, shape: str) -> dict[str, Any]:
    return _shape(boundaries, shape, theme.HISTORY, shape, theme.PALE)


@lru_cache(maxsize=1024)
def _points(outline: str) -> tuple[tuple[int | None, ...], ...]:
    """Return the x and the y of the closed rings, with a gap after each."""
    points = [point for ring in rings_of(outline) for point in (*ring.tolist(), ring[0].tolist(), (None, None))]
    return tuple(zip(*points, strict=True)) or ((), ())


def _key(layout: dict[str, Any], colours: list[str], low: Bar, high: Bar) -> None:
    left, right = 0.04, MAP_ENDS - 0.04
    edges = theme.rounded(np.linspace(left, right, len(colours) + 1))
    place = {"xref": "paper", "yref": "paper", "ysizemode": "pixel", "yanchor": 0, "y0": 16, "y1": 22}
    # Each step reaches to the end, under the later ones, so that no seam shows between them.
    layout["shapes"] = [
        {"type": "rect", "x0": edge, "x1": right, "fillcolor": colour, "line": {"width": 0}, **place}
        for edge, colour in zip(edges, colours, strict=False)
    ]
    below = {"y": 0, "yref": "paper", "yanchor": "bottom", "font": {"size": 11}}
    is_crowded = len(low.text + high.text) > KEY_LETTERS  # the highest value then stands above the key
    above = below | {"yshift": 23 * is_crowded}
    layout["annotations"] += [_note(low.text, left, "left", **below), _note(high.text, right, "right", **above)]


def _note(words: str, x: float, side: str, **more: Any) -> dict[str, Any]:
    return theme.note(words, x=x, xref="paper", xanchor=side, borderpad=0, borderwidth=0) | more


def _described(bar: Bar) -> str:
    return _("{name}: {value}", name=bar.name, value=bar.text) + f" ({bar.range_text})" * bool(bar.range_text)
