"""The charts of the data alone."""

import numpy as np

from tbdash.figures import theme
from tbdash.figures.fit import series_unit
from tbdash.figures.lines import Band, Line, Panel, line_chart, small_multiples
from tbdash.figures.theme import Figure
from tbdash.locale import _
from tbdash.models.declaration import Input, Output
from tbdash.models.names import region_label, split
from tbdash.project.data import Data
from tbdash.tables.flags import jumps
from tbdash.tables.series import Series


def series_chart(data: Data, quantity: Output | Input, group: list[Series]) -> Figure:
    """Of one output: for the whole place, or for each region."""
    if len(group) == 1:
        return line_chart(_lines(data, group[0]), series_unit(quantity, group[0].per_year), group[0].per_year)
    panels = []
    for each in group:
        title = region_label(split(each.name)[1]) or _("All regions")
        panels.append(Panel(title, series_unit(quantity, each.per_year), _lines(data, each)))
    return small_multiples(panels, max(each.per_year for each in group))


def _lines(data: Data, series: Series) -> list[Line]:
    time, values = np.array(series.time), np.array(series.value)
    used, sudden = np.array([data.uses(series, each) for each in time]), np.isin(time, list(jumps(series)))
    kinds = [
        (_("Data"), used & ~sudden, theme.INK),
        (_("Sudden jump"), used & sudden, theme.SECOND),
        (_("Left out"), ~used, theme.BASELINE),
    ]
    ends = series.interval()
    lines = []
    for label, rows, colour in kinds:
        band = Band(time[rows], ends[0][rows], ends[1][rows]) if ends else None
        lines += [Line(label, time[rows], values[rows], colour, "points", band)] if rows.any() else []
    return lines
