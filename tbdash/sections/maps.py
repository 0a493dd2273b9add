"""The one chart for anything that each region has a value of."""

import math

from tbdash.analysis.uncertainty.baseline import Interval
from tbdash.figures.maps import Bar, map_and_bars
from tbdash.locale import _
from tbdash.models.names import region_label
from tbdash.project.project import Project
from tbdash.sections.blocks import Chart, joined
from tbdash.sections.tables import Format
from tbdash.text.boundaries import no_opinion, without_shape
from tbdash.text.data import model_source

HEIGHT, ROW_HEIGHT = 2.9, 0.2  # inches, on paper


def regional_chart(
    project: Project,
    name: str,
    title: str,
    reading: str,
    values: dict[str, float],
    written: Format,
    unit: str,
    *,
    ends: dict[str, Interval] | None = None,
    chosen: str = "",
    diverging: bool = False,
) -> Chart:
    """Return a map with ranked bars, or the bars alone if no region has a shape.

    `ends` are 90% ranges, the `chosen` region stands out, and a `diverging` scale shows gains and losses around 0.
    """
    bars = [_bar(key, value, written, (ends or {}).get(key)) for key, value in values.items() if math.isfinite(value)]
    found = project.boundaries.regions_of(project.regions) if project.boundaries else {}
    regions = {shape: region_label(region) for shape, region in found.items()}
    boundaries = project.boundaries if regions and bars else None
    figure = map_and_bars(bars, unit, boundaries, regions, region_label(chosen), diverging)
    if not boundaries:
        height = min(HEIGHT, ROW_HEIGHT * (len(bars) + 2))
        return Chart(name, title, reading, figure, model_source(project), height=height)
    lacking = [bar.name for bar in bars if bar.name not in regions.values()]
    note = joined(without_shape(lacking), no_opinion())
    return Chart(name, title, reading, figure, model_source(project), height=HEIGHT, note=note)


def _bar(region: str, value: float, written: Format, ends: Interval | None) -> Bar:
    name = region_label(region)
    if ends is None or not math.isfinite(ends.low + ends.high):
        return Bar(name, written.scale * value, written.write(value))
    low, high = float(ends.low), float(ends.high)
    words = _("{low} to {high}", low=written.write(low), high=written.write(high))
    return Bar(name, written.scale * value, written.write(value), (written.scale * low, written.scale * high), words)
