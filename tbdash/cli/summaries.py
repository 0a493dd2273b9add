"""What each command prints for a person."""

import numpy as np

from tbdash.analysis.backtest import Backtest
from tbdash.analysis.control import Control
from tbdash.analysis.equilibria import Equilibria
from tbdash.analysis.match import Match
from tbdash.analysis.scenario import Scenario
from tbdash.analysis.sensitivity import Sensitivity
from tbdash.analysis.simulation import Simulation
from tbdash.cli.terminal import print_table
from tbdash.figures import sentences
from tbdash.figures import verdict as verdicts
from tbdash.figures.equilibria import sentence as equilibria_sentence
from tbdash.locale import _, count, number, percent
from tbdash.models.names import lever_label, quantity_label, region_label, value_label
from tbdash.numerics.arrays import Array
from tbdash.project.parts import Fit
from tbdash.project.project import Project
from tbdash.tables.series import period_name

MOST_ROWS = 8


def simulation(project: Project, result: Simulation) -> None:
    model = project.epidemic.declaration
    print(_("R0 is {r0}. Stocks are on 1 January; flows are per year.", r0=number(result.r0)))
    print_table(
        [_("Year"), *(quantity_label(model, name) for name in model.outputs)],
        [[year, *(count(result.outputs[name][row]) for name in model.outputs)] for row, year in _years(result.time)],
    )
    _caution(project)


def fit(project: Project, result: Fit, compared: Match) -> None:
    model = project.epidemic.declaration
    if result.converged:
        print(sentences.match(project.with_fit(result), compared))
    print_table(
        [_("Parameter"), _("Name"), _("Start"), _("Estimate"), _("95% interval")],
        [
            [value_label(model, name), name, number(start, 4), *sentences.estimate(result, name)]
            for name, start in result.start.items()
        ],
        words=2,
    )
    print(sentences.fit_course(result))
    _caution(project.with_fit(result))


def sensitivity(project: Project, result: Sensitivity) -> None:
    model = project.epidemic.declaration
    print(sentences.sensitivity(project, result))
    print_table(
        [_("Parameter"), _("Name"), _("Determined"), _("Sensitivity"), _("Subcondition")],
        [
            [
                value_label(model, name),
                name,
                _("yes") if name in result.identifiable else _("no"),
                number(result.column_norm[name]),
                number(subcondition),
            ]
            for name, subcondition in result.subcondition.items()
        ],
        words=3,
    )


def scenario(project: Project, result: Scenario) -> None:
    model = project.epidemic.declaration
    print(sentences.scenario(project, result), sentences.spent_levers(project))
    if result.half_time:
        print_table(
            [_("Lever"), _("Name"), _("Half-time, years"), _("Effort at the end")],
            [
                [lever_label(model, lever), lever, number(years, 4), percent(result.effort[lever][-1])]
                for lever, years in result.half_time.items()
            ],
            words=2,
        )
    else:
        print(_("Add effort with --ramp LEVER=HALF_TIME, or aim at a cut with --reduce FRACTION."))
    _caution(project)


def control(project: Project, result: Control) -> None:
    model = project.epidemic.declaration
    if result.converged:
        print(sentences.control(result))
    print_table(
        [_("Effort in"), *(lever_label(model, lever) for lever in result.effort)],
        [[year, *(percent(u[row]) for u in result.effort.values())] for row, year in _years(result.time)],
    )
    scores = {"best": number(result.objective, 5), "idle": number(result.objective_no_effort, 5)}
    print(_("The objective is {best}, against {idle} with no effort.", **scores))
    _caution(project)


def equilibria(project: Project, result: Equilibria) -> None:
    model = project.epidemic.declaration
    print(equilibria_sentence(model, result))
    print_table(
        [_("Stable?"), *(quantity_label(model, name) for name in model.compartments)],
        [
            [_("yes") if each.stable else _("no"), *(count(each.states[name], 5) for name in model.compartments)]
            for each in result.equilibria
        ],
    )
    for fold in result.folds:
        print(
            _(
                "A fold lies at {name} = {value}, where R0 is {r0}.",
                name=result.vary,
                value=number(fold.value, 5),
                r0=number(fold.r0),
            )
        )
    for region, r0 in result.r0_alone.items():
        print(_("{region} alone has R0 = {r0}.", region=region_label(region), r0=number(r0)))


def backtest(project: Project, result: Backtest) -> None:
    print(verdicts.backtest_sentence(result), verdicts.hindsight(project))
    columns = zip(result.time, result.observed, result.forecast, result.naive, strict=True)
    print_table(
        [_("Period"), _("Notified cases"), _("Forecast"), _("Last value")],
        [[period_name(time, result.per_year), *(count(each, 5) for each in values)] for time, *values in columns],
    )


def _years(time: Array) -> list[tuple[int, str]]:
    """The place and name of a few whole years, with the first and the last."""
    whole = np.flatnonzero(time % 1 == 0)
    step = next(step for step in (1, 2, 5, 10, 25, 50) if len(whole) <= step * MOST_ROWS)
    rows = {whole[0], whole[-1], *(row for row in whole if time[row] % step == 0)}
    return [(int(row), f"{time[row]:.0f}") for row in sorted(rows)]


def _caution(project: Project) -> None:
    if caution := verdicts.cautions(project):
        print(caution)
