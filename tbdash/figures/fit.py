"""The charts of the model against the data."""

from tbdash.analysis.match import Match
from tbdash.analysis.simulation import Simulation
from tbdash.figures import theme
from tbdash.figures.lines import Line, Panel, line_chart, small_multiples
from tbdash.figures.theme import Figure
from tbdash.locale import _
from tbdash.models.declaration import FLOWS, Model
from tbdash.models.names import quantity_label, split
from tbdash.tables.series import Series


def series_unit(series: Series) -> str:
    if split(series.name)[0] not in FLOWS:
        return _("people")
    return {1: _("people per year"), 4: _("people per quarter"), 12: _("people per month")}[series.per_year]


def against_data(series: Series, current: Match, original: Match | None) -> Figure:
    """`original` is the match of the study's own values, once they have been changed."""
    now = current.series[series.name]
    lines = [Line(_("Model"), now.time, now.fitted), Line(_("Data"), now.time, now.observed, theme.INK, "points")]
    if original:
        lines.insert(
            0, Line(_("Study's values"), now.time, original.series[series.name].fitted, theme.BASELINE, "dash")
        )
    return line_chart(lines, series_unit(series), series.per_year)


def residuals(model: Model, result: Match, per_year: int) -> Figure:
    colours = (theme.ACCENT, theme.SECOND, theme.BASELINE, theme.INK)
    lines = [
        Line(quantity_label(model, name), each.time, each.errors, colours[index % len(colours)], "joined")
        for index, (name, each) in enumerate(result.series.items())
    ]
    return line_chart(lines, _("% above the data"), per_year)


def compartments(model: Model, result: Simulation, as_shares: bool) -> Figure:
    whole = result.outputs["population"] if as_shares else 1
    return small_multiples(
        [
            Panel(
                f"{quantity_label(model, name)} ({name})",
                _("% of the population") if as_shares else _("people"),
                [Line(_("Model"), result.time, result.states[name] / whole, theme.compartment_colour(model, name))],
            )
            for name in model.compartments
        ],
        per_year=12,
    )
