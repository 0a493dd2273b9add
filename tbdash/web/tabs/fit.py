"""Model fit: does the model match?"""

from typing import Any

from dash import html
from dash.development.base_component import Component

from tbdash.analysis.fit import failure_advice, fit
from tbdash.analysis.match import Match, match
from tbdash.analysis.simulation import simulate
from tbdash.figures import fit as figures
from tbdash.figures import sentences
from tbdash.locale import N_, _, count, number, percent
from tbdash.models.names import declared, quantity_label, split, value_label
from tbdash.project.parts import FIT_METHODS, Fit
from tbdash.project.project import Project
from tbdash.tables.series import Series, period_name
from tbdash.web.components import button, card, chart, fold, headline, hint, key_figures, method, notice, table
from tbdash.web.form import Form
from tbdash.web.tabs import shared

STEP_METHODS = {"gauss-newton": N_("Gauss-Newton"), "trust-region": N_("Trust region")}
MOST_LOGGED = 60


def refit(form: Form, _argument: str) -> tuple[Project, str]:
    return form.project.with_fit(form.in_background(fit)), ""


def controls(form: Form) -> list[Any]:
    settings = form.project.fit
    methods = {name: _(words) for name, words in FIT_METHODS.items()}
    return [
        button("fit", _("Fit to the data"), primary=True),
        hint(
            _(
                "Estimates the ticked parameters that the data can determine, and holds the "
                "others. All tabs then use the result."
            )
        ),
        html.A(_("Choose parameters ({ticked} ticked)", ticked=len(settings.estimate)), href="#card-parameters"),
        shared.presets(form, "fit"),
        fold(
            "advanced",
            _("Advanced"),
            shared.precision(form),
            form.choice("fit.method", _("Method"), settings.method, methods),
        ),
        button("reset:fit", _("Reset to the study's values")),
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    project, original = form.project, form.study.project
    model, data, fitted = project.epidemic.declaration, project.data.series, project.fitted
    current = match(project)
    before = match(original) if project.epidemic.estimable != original.epidemic.estimable else None
    simulation = simulate(
        project, max(int(max(each.time[-1] for each in data)), project.epidemic.start + 1), per_year=4
    )

    errors = [
        (percent(each.rms, 3), _("typical error, {series}", series=sentences.mid_sentence(quantity_label(model, name))))
        for name, each in current.series.items()
    ]
    squares = _("sum of squares")
    if before:
        squares = _("sum of squares; {before} with the study's values", before=number(before.sum_of_squares, 4))
    answer = [
        headline(sentences.match(project, current)),
        key_figures(
            [
                *errors,
                (number(current.sum_of_squares, 4), squares),
                (number(simulation.r0), _("R₀: cases from one case, if nobody else were infected")),
            ]
        ),
        _verdict(fitted) if fitted else None,
    ]

    views = {"counts": _("Counts"), "shares": _("Shares")}
    source, finest = shared.data_source(form), max(each.per_year for each in data)
    cards = [
        *(
            chart(
                f"series-{index}",
                quantity_label(model, each.name),
                _reading(project, each),
                figures.against_data(each, current, before),
                source,
            )
            for index, each in enumerate(data)
        ),
        chart(
            "residuals",
            _("Residuals"),
            _(
                "How far the model lies above or below each value. Long runs on one side point to "
                "something that the model lacks."
            ),
            figures.residuals(model, current, finest),
            source,
        ),
        chart(
            "compartments",
            _("Compartments"),
            _("Where the model puts everyone. Each has its own scale."),
            figures.compartments(model, simulation, form.viewing("compartments", views) == "shares"),
            shared.model_source(form),
            form.switch("compartments", _("Show as"), views),
        ),
        _targets(project, current),
    ]
    return answer, cards


def panels(form: Form) -> list[Any]:
    project, fitted = form.project, form.project.fitted
    usual = form.study.project.fit.estimate
    others = [name for name in project.epidemic.estimable if name not in usual]
    return [
        card(
            "parameters",
            _("Parameters"),
            _("Tick those to estimate. A fit starts from the values in use, which you can change."),
            _parameters(form, _("Parameters"), list(usual)),
            hint(_("The intervals take every other value as exact, so the real doubt is larger.")) if fitted else None,
            fold(
                "others",
                _("Other parameters and initial states"),
                _parameters(form, _("Other parameters and initial states"), others),
            ),
        ),
        _log(fitted) if fitted else None,
        method(
            _(
                "Each residual is the model's value less the datum, as a share of the datum. The fit makes the sum of "
                "their squares as small as it can. The typical error is their root mean square."
            ),
            _(
                "The method is the error-oriented damped Gauss-Newton method, on the logarithms of the parameters, "
                "with exact derivatives. A parameter is estimated only if ε times its subcondition is under 1: see "
                "Sensitivity."
            ),
        ),
    ]


def _verdict(fitted: Fit) -> Component | None:
    return notice(sentences.fit_course(fitted)) if fitted.converged else notice(failure_advice(), "error")


def _reading(project: Project, series: Series) -> str:
    quantity = project.data.read_at_start.get(split(series.name)[0])
    if quantity in project.epidemic.declaration.compartments:
        label = quantity_label(project.epidemic.declaration, str(quantity))
        return _("As in the papers, the line is the compartment “{label}” ({name}).", label=label, name=quantity)
    return _("Points are data; the line is the model.")


def _targets(project: Project, current: Match) -> Component:
    tables = []
    for series in project.data.series:
        each, label = current.series[series.name], quantity_label(project.epidemic.declaration, series.name)
        rows = [
            [period_name(time, series.per_year), count(observed, 10), count(fitted, 4), percent(error)]
            for time, observed, fitted, error in zip(each.time, each.observed, each.fitted, each.errors, strict=True)
        ]
        tables.append(
            html.Div([html.H3(label), table(label, [_("Period"), _("Data"), _("Model"), _("Difference")], rows)])
        )
    return fold("targets", _("Each datum beside the model's value"), html.Div(tables, className="side-by-side"))


def _parameters(form: Form, title: str, names: list[str]) -> Component:
    project, fitted = form.project, form.project.fitted
    model, original = project.epidemic.declaration, form.study.project.epidemic.values
    header = [_("Estimate?"), _("Unit"), _("Study's value"), _("In use")]
    if fitted:
        header += [_("Start"), _("Estimate"), _("95% interval")]
    rows = []
    for name in names:
        label = value_label(model, name)
        row = [
            form.tick(f"fit.estimate.{name}", label, name in project.fit.estimate),
            _(declared(model, name).unit),
            number(original[name], 4),
            form.text(f"values.{name}", label, project.epidemic.values[name], quiet=True),
        ]
        if fitted:
            row += (
                [number(fitted.start[name], 4), *sentences.estimate(fitted, name)] if name in fitted.start else [""] * 3
            )
        rows.append(row)
    return table(title, header, rows, words=2)


def _log(fitted: Fit) -> Component:
    header = [_("Iteration"), _("Method"), _("Stage"), _("Sum of squares"), _("Step"), _("Damping"), _("Rank")]
    rows = [
        [
            str(index),
            _(STEP_METHODS[step.method]),
            str(step.stage),
            number(step.sum_of_squares, 7),
            number(step.step_norm),
            "" if step.damping is None else number(step.damping),
            str(step.rank),
        ]
        for index, step in enumerate(fitted.log, 1)
    ]
    if len(rows) > MOST_LOGGED:
        rows[MOST_LOGGED // 2 : -MOST_LOGGED // 2] = [["…"] * len(header)]
    return fold("log", _("Iteration log"), table(_("Iteration log"), header, rows, words=2))
