"""What the commands that look at a study print for a person."""

import numpy as np

from tbdash.analysis.equilibria import Equilibria
from tbdash.analysis.fitting.match import Match
from tbdash.analysis.fitting.profile import Profile
from tbdash.analysis.fitting.sensitivity import Sensitivity
from tbdash.analysis.fitting.starts import Starts
from tbdash.analysis.simulation import Simulation
from tbdash.analysis.uncertainty.backtest import Backtest, BacktestBand
from tbdash.analysis.uncertainty.baseline import Uncertainty
from tbdash.analysis.uncertainty.ensemble import failures
from tbdash.cli.terminal import print_table
from tbdash.locale import _, count, number, span
from tbdash.models.declaration import PEOPLE
from tbdash.models.names import TREND, quantity_label, region_label, value_label
from tbdash.numerics.arrays import Array
from tbdash.project.project import Project
from tbdash.project.settings import Fit
from tbdash.sections.blocks import joined
from tbdash.tables.series import period_label
from tbdash.text import sentences
from tbdash.text import uncertainty as intervals
from tbdash.text import verdict as verdict_text
from tbdash.text.equilibria import sentence as equilibria_sentence

MOST_ROWS, MOST_COLUMNS, MOST_YEARS_ACROSS = 8, 8, 4


def simulation(project: Project, result: Simulation) -> None:
    model = project.epidemic.declaration
    if result.r0 is not None:
        print(_("R0 is {r0}.", r0=number(result.r0)), end=" ")
    print(_("Numbers of people are those on 1 January. Cases and deaths are yearly rates."))
    downwards = len(model.outputs) > MOST_COLUMNS
    years = _years(result.time, MOST_YEARS_ACROSS if downwards else MOST_ROWS)
    table = [[_("Year"), *(year for _row, year in years)]]
    for name in model.outputs:
        written = count if model.quantity(name).unit == PEOPLE else number
        table.append([quantity_label(model, name), *(written(result.outputs[name][row]) for row, _year in years)])
    header, *rows = table if downwards else map(list, zip(*table, strict=True))
    print_table(header, rows)
    _caution(project)


def fit(project: Project, result: Fit, compared: Match, others: Starts | None) -> None:
    model = project.epidemic.declaration
    if result.converged:
        print(sentences.match(project.with_fit(result), compared))
    rows = []
    for name, start in result.start.items():
        rows.append([value_label(model, name), name, number(start, 4), *sentences.estimate(result, name)])
    print_table([_("Parameter"), _("Name"), _("Start"), _("Estimate"), _("95% interval")], rows, words=2)
    print(sentences.fit_course(result))
    if others:
        print(intervals.starts(others), intervals.rival_optima(model, others, result.estimates))
    _caution(project.with_fit(result))


def sensitivity(project: Project, result: Sensitivity) -> None:
    model = project.epidemic.declaration
    print(sentences.sensitivity(project, result))
    rows = []
    for name, subcondition in result.subcondition.items():
        passes = _("yes") if name in result.identifiable else _("no")
        rows.append([value_label(model, name), name, passes, number(result.column_norm[name]), number(subcondition)])
    print_table([_("Parameter"), _("Name"), _("Determined?"), _("Sensitivity"), _("Subcondition")], rows, words=3)
    _caution(project)


def equilibria(project: Project, result: Equilibria) -> None:
    model = project.epidemic.declaration
    print(equilibria_sentence(model, result))
    rows = []
    for each in result.equilibria:
        rows.append([_("yes") if each.stable else _("no"), *(count(each.states[x], 5) for x in model.compartments)])
    print_table([_("Stable?"), *(quantity_label(model, name) for name in model.compartments)], rows)
    for fold in result.folds:
        message = _("A tipping point (fold) lies at {name} = {value}, where R0 is {r0}.")
        print(message.format(name=result.vary, value=number(fold.value, 5), r0=number(fold.r0)))
    for region, r0 in result.r0_alone.items():
        print(_("{region} alone has R0 = {r0}.", region=region_label(region), r0=number(r0)))


def backtest(project: Project, result: Backtest, band: BacktestBand | None) -> None:
    print(verdict_text.backtest_sentence(result), verdict_text.hindsight(project))
    columns = zip(result.time, result.observed, result.forecast, result.naive, strict=True)
    rows = [[period_label(time, result.per_year), *(count(each, 5) for each in values)] for time, *values in columns]
    for place, row in enumerate(rows):
        row.append(span(band.low[place], band.high[place], count, 3) if band else "")
    header = [_("Period"), _("Notified cases"), _("Forecast"), _("Last value"), _("90% range")]
    print_table(header, rows)
    print(failures(band.failed, project.uncertainty.draws) if band else "")
    _caution(project)


def uncertainty(project: Project, result: Uncertainty) -> None:
    model = project.epidemic.declaration
    names = [name for name in model.series if name in model.outputs][:4]
    print(
        _(
            "90% ranges from {draws} plausible fits. Numbers of people are on 1 January; "
            "cases and deaths are per year.",
            draws=count(result.draws, 5),
        )
    )
    years = _years(result.time)
    rows = [[year, *(intervals.people(result.outputs[name].at(row)) for name in names)] for row, year in years]
    print_table([_("Year"), *(quantity_label(model, name) for name in names)], rows)
    ends = {name: map(float, vars(each).values()) for name, each in result.parameters.items()}
    rows = [[value_label(model, name), name, *map(number, ends[name])] for name in ends if not name.startswith(TREND)]
    print_table([_("Parameter"), _("Name"), _("Low"), _("Median"), _("High")], rows, words=2)
    print(failures(result.failed, result.draws))
    if not result.holds_values_in_use:
        print(_("These ranges are those of a new fit. The values in use fit the data much worse."))
    _caution(project)


def profile(project: Project, name: str, result: Profile) -> None:
    model = project.epidemic.declaration
    fields = {
        "parameter": value_label(model, name),
        "verdict": intervals.profile_verdict(model, result),
        "limits": intervals.profile_limits(result),
    }
    print(_("{parameter}: {verdict}. Its 95% interval: {limits}.", **fields))
    in_use = _("The value in use is {value}.", value=number(project.epidemic.value(name)))
    print(joined(in_use, intervals.outside_their_profiles(project.epidemic, {name: result})))
    print(
        _(
            "At each value, the other parameters are fitted again, within their priors. "
            "The interval ends where the misfit has risen by 1."
        )
    )
    rows = zip(result.value, result.sum_of_squares, result.rise, strict=True)
    print_table(
        [_("Value"), _("Sum of squares"), _("Rise in misfit, priors included")],
        [[number(value, 4), number(squares, 6), number(round(rise, 2))] for value, squares, rise in rows],
        words=0,
    )
    _caution(project)


def _years(time: Array, most: int = MOST_ROWS) -> list[tuple[int, str]]:
    """The place and name of a few whole years, with the first and the last."""
    whole = np.flatnonzero(time % 1 == 0)
    step = next((step for step in (1, 2, 5, 10, 25) if len(whole) <= step * most), 50)
    rows = {whole[0], whole[-1], *(row for row in whole if time[row] % step == 0)}
    return [(int(row), f"{time[row]:.0f}") for row in sorted(rows)]


def _caution(project: Project) -> None:
    if caution := verdict_text.cautions(project):
        print(caution)
