"""The charts of the fitted trends, and of the backtest."""

import numpy as np

from tbdash.analysis.uncertainty.backtest import Backtest, BacktestBand
from tbdash.figures import theme
from tbdash.figures.fit import series_unit
from tbdash.figures.lines import Band, Line, Panel, line_chart, small_multiples
from tbdash.figures.theme import Figure
from tbdash.locale import _
from tbdash.models.declaration import COMMON_OUTPUTS
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import TREND, split, value_label


def trends(epidemic: Epidemic, until: int) -> Figure:
    assert epidemic.drift
    drift, panels = epidemic.drift, []
    knots = np.array(drift.knots, dtype=float)
    ahead = np.arange(knots[-1], max(until, knots[-1] + 1) + 1)
    for name, rate in epidemic.trend_rates().items():
        fitted = Line(_("Fitted"), knots, np.array([*epidemic.trend_factors(*split(name)), 1]))
        onward = Line(_("Baseline"), ahead, drift.onward(ahead, rate), theme.BASELINE, "dash")
        title = value_label(epidemic.declaration, TREND + name)
        panels.append(Panel(title, _("relative to today (= 1)"), [fitted, onward]))
    return small_multiples(panels)


def backtest(result: Backtest, ends: BacktestBand | None) -> Figure:
    band = None
    if ends:
        low, high = (np.append(result.past_fitted[-1], each) for each in (ends.low, ends.high))
        band = Band(np.append(result.past_time[-1], result.time), low, high)
    time, observed = np.append(result.past_time, result.time), np.append(result.past_observed, result.observed)
    lines = [
        Line(_("Last value"), result.time, result.naive, theme.BASELINE, "dash"),
        Line(_("Forecast"), time, np.append(result.past_fitted, result.forecast), band=band),
        Line(_("Data"), time, observed, theme.INK, "points"),
    ]
    unit = series_unit(COMMON_OUTPUTS["notifications"], result.per_year)
    return line_chart(lines, unit, result.per_year, result.past_time[-1])
