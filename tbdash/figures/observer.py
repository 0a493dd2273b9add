"""The charts of the adaptive observer."""

import numpy as np

from tbdash.analysis.fitting.match import Compared
from tbdash.analysis.fitting.observer import Tracking
from tbdash.figures import theme
from tbdash.figures.fit import panel
from tbdash.figures.lines import Line, Panel, line_chart, small_multiples
from tbdash.figures.theme import Figure
from tbdash.locale import _
from tbdash.models.declaration import Model
from tbdash.models.names import value_label
from tbdash.tables.series import Series


def tracking(series: Series, result: Tracking) -> Figure:
    lines = [
        Line(_("Spline"), result.time, result.spline, theme.BASELINE, "dot"),
        Line(_("Observer"), result.time, result.tracked, theme.SECOND),
        Line(_("Data"), np.array(series.time), np.array(series.value), theme.INK, "points"),
    ]
    return line_chart(lines, _("people"), 12)


def free_runs(freely: Compared, least_squares: Compared | None, per_year: int) -> Figure:
    lines = [
        Line(_("Observer's values"), freely.time, freely.fitted, theme.SECOND),
        Line(_("Data"), freely.time, freely.observed, theme.INK, "points"),
    ]
    if least_squares:
        lines.insert(1, Line(_("Least squares"), least_squares.time, least_squares.fitted))
    return line_chart(lines, _("people"), per_year)


def states(model: Model, result: Tracking) -> Figure:
    error = Line(_("Observer"), result.time, result.tracked / np.maximum(result.spline, 1) - 1, theme.SECOND)
    panels = [Panel(_("Tracking error"), _("% above the spline"), [error])]
    for name, path in result.hidden.items():
        line = Line(_("Observer"), result.time, path, theme.compartment_colour(model, name))
        panels.append(panel(model, name, [line], _("people")))
    return small_multiples(panels, 12)


def parameters(model: Model, result: Tracking) -> Figure:
    panels = []
    for name, path in result.parameters.items():
        line = Line(_("Observer"), result.time, path / (path[0] or 1) - bool(path[0]), theme.SECOND)
        panels.append(Panel(value_label(model, name), _("% above its start"), [line]))
    return small_multiples(panels, 12)
