"""A map and its ranked bars on paper, where there is room for each name beside its bar."""

import html
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib import figure as drawing
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from tbdash.figures import theme
from tbdash.figures.maps import rows, thin_bar
from tbdash.figures.theme import Figure
from tbdash.locale import _
from tbdash.report.paper import printable
from tbdash.text.sentences import shortened

MAP_WIDTH, TOP, KEY_ROOM, KEY_WIDTHS = 2.9, 0.22, 0.2, (0.4, 1.2)  # inches
ROW, TALLEST_ROW, LETTER, GAP = 0.14, 0.24, 0.066, 0.26  # inches
LETTERS_BESIDE, LETTERS_ALONE, THICKNESS = 34, 56, 0.62


def is_regional(figure: Figure) -> bool:
    return bool(figure["layout"].get("meta", {}).get("regional"))


def draw_regions(canvas: drawing.Figure, figure: Figure) -> None:
    (bars, _whiskers, *shapes), meta = figure["data"], figure["layout"]["meta"]
    width, height = canvas.get_size_inches()
    canvas.text(0, 1 - 0.03 / height, _plain(meta["unit"]), color=theme.MUTED, va="top")
    if shapes:
        _map(_axes(canvas, 0, KEY_ROOM, MAP_WIDTH, height - TOP - KEY_ROOM), shapes)
        colours = [each["fillcolor"] for each in figure["layout"]["shapes"]]
        ends = [_plain(bars["customdata"][rank][-1]) for rank in (-1, 0)]
        before, after = (LETTER * len(each) + 0.1 for each in ends)
        across = float(np.clip(MAP_WIDTH - before - after, *KEY_WIDTHS))
        _key(_axes(canvas, max((MAP_WIDTH - across - after + before) / 2, before), 0.04, across, 0.07), colours, *ends)
    if not bars["x"]:
        return
    room = max((height - TOP) / TALLEST_ROW, min(len(bars["x"]), (height - TOP) / ROW))
    placed = rows(len(bars["x"]), room, meta["chosen"])
    named = {
        rank: (
            shortened(_plain(name), max((LETTERS_BESIDE if shapes else LETTERS_ALONE) - len(text), 12)),
            _plain(text),
        )
        for rank, (name, *_ends, text) in enumerate(bars["customdata"])
        if placed[rank].is_named
    }
    names, texts = (LETTER * max(map(len, each)) + GAP for each in zip(*named.values(), strict=True))
    left = min(MAP_WIDTH * bool(shapes) + names + texts, width - 0.5)
    axes = _axes(canvas, left, 0, width - left - 0.02, height - TOP)
    axes.set(xlim=figure["layout"]["xaxis"]["range"], ylim=(room, 0))
    middles = [row.top + row.height / 2 for row in placed]
    thickness = [THICKNESS if row.is_named else thin_bar(row.height, THICKNESS) for row in placed]
    axes.barh(middles, bars["x"], thickness, color=bars["marker"]["color"], linewidth=0)
    for rank, (name, text) in named.items():
        look: dict[str, Any] = {"xycoords": ("axes fraction", "data"), "textcoords": "offset points", "ha": "right"}
        look |= {"va": "center_baseline", "color": theme.INK, "weight": "bold" if rank == meta["chosen"] else "normal"}
        axes.annotate(name, (0, middles[rank]), (-72 * texts, 0), **look)
        axes.annotate(text, (0, middles[rank]), (-5, 0), **look)
        if None not in (ends := bars["customdata"][rank][1:3]):
            axes.hlines(middles[rank], *ends, color=theme.INK, linewidth=0.7)
    if unnamed := [row for row in placed if not row.is_named]:
        runs = [list(run) for is_named, run in groupby(placed, lambda row: row.is_named) if not is_named]
        longest = max(runs, key=len)
        middle, words = (
            (longest[0].top + longest[-1].top + longest[-1].height) / 2,
            _("{number} others", number=len(unnamed)),
        )
        look |= {"color": theme.MUTED, "weight": "normal"}
        axes.annotate(words, (0, middle), (-72 * texts, 0), **look)


def _axes(canvas: drawing.Figure, left: float, bottom: float, across: float, up: float) -> Axes:
    width, height = canvas.get_size_inches()
    axes = canvas.add_axes((left / width, bottom / height, across / width, up / height))
    axes.set_axis_off()
    return axes


def _map(axes: Axes, shapes: list[dict[str, Any]]) -> None:
    for trace in shapes:
        points = np.array([trace["x"], trace["y"]], dtype=float).T
        rings = [ring[:-1] for ring in np.split(points, np.flatnonzero(np.isnan(points[:, 0])) + 1)[:-1]]
        path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
        fill, line = trace["fillcolor"] if trace["fill"] == "toself" else "none", trace["line"]
        look = {"facecolor": fill, "edgecolor": line["color"], "linewidth": 0.6 * line["width"], "joinstyle": "round"}
        axes.add_artist(PathPatch(path, clip_on=False, **look))
        axes.update_datalim(points)
    axes.set(aspect="equal", xmargin=0.01, ymargin=0.01)
    axes.autoscale_view()


def _key(axes: Axes, colours: list[str], low: str, high: str) -> None:
    steps = np.arange(len(colours))
    axes.bar(steps, 1, len(colours) - steps, align="edge", color=colours, linewidth=0)
    axes.set(xlim=(0, len(colours)), ylim=(0, 1))
    axes.text(-1, 0.5, low, color=theme.MUTED, ha="right", va="center_baseline")
    axes.text(len(colours) + 1, 0.5, high, color=theme.MUTED, va="center_baseline")


def _plain(text: str) -> str:
    return printable(html.unescape(text))
