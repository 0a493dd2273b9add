"""Model fit: does the model match?"""

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

from tbdash.analysis.fitting.calibration import calibrate
from tbdash.analysis.fitting.fit import failure_advice
from tbdash.analysis.fitting.match import Match, match
from tbdash.analysis.fitting.observer import observed_series
from tbdash.analysis.fitting.starts import several_starts
from tbdash.analysis.fitting.verdict import verdict
from tbdash.analysis.simulation import baseline, r0_if_offered
from tbdash.figures import fit as figures
from tbdash.figures.theme import Figure
from tbdash.figures.trends import trends
from tbdash.locale import _, count, number, percent
from tbdash.models.declaration import COMMON_OUTPUTS, Overview
from tbdash.models.names import quantity_label, split
from tbdash.project.project import Project
from tbdash.project.settings import FIT_METHODS, Fit
from tbdash.project.studies import counterparts
from tbdash.sections.regions.burden import in_one_region
from tbdash.tables.series import period_label
from tbdash.text import sentences
from tbdash.text import verdict as verdict_text
from tbdash.text.uncertainty import rival_optima, starts
from tbdash.web.cards import calibration, notes, observer, overview, parameters, regions, uncertainty
from tbdash.web.cards import controls as common_controls
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, card, headline, hint, key_figures, notice, table
from tbdash.web.widgets.nodes import Node, html

MOST_FIGURES = 4


def refit(form: Form, _argument: str) -> Any:
    form.replace(form.in_background(calibrate))
    fitted = form.project.fitted
    is_fitted = form.tab == "data" and fitted and fitted.converged
    following = f" {_('The regions follow the new fit.')}" if form.project.regional else ""
    return notice(sentences.match(form.project, match(form.project)) + following) if is_fitted else None


def controls(form: Form) -> list[Any]:
    project, settings = form.project, form.project.fit
    reset = button("reset:fit", _("Reset to the study's values"))
    presets = common_controls.presets(form, "fit")
    if not project.data.series:
        return [html.A(_("Change the parameters"), href="#fold-parameters"), presets, reset]
    choose = _("Choose parameters ({ticked} ticked)", ticked=len(project.epidemic.unknowns(settings.estimate)))
    reading = _(
        "Estimates the ticked parameters that the data can determine, and holds the others. All tabs then use the "
        "result."
    )
    return [
        button("fit", _("Fit again") if project.fitted else _("Fit to the data"), primary=not project.fitted),
        hint(_("Calibrates again, to the years below. All tabs then use the result.") if project.recipe else reading),
        calibration.years(form) if project.recipe else None,
        html.A(_("Parameters and priors") if project.has_priors else choose, href="#fold-parameters"),
        presets,
        observer.controls(form),
        form.fold("advanced", _("Advanced"), lambda: _advanced(form)),
        reset,
    ]


def _advanced(form: Form) -> list[Any]:
    project, seasons = form.project, form.project.epidemic.seasons
    methods = {name: _(words) for name, words in FIT_METHODS.items() if name != "observer" or observed_series(project)}
    settings = calibration.advanced(form) or [
        common_controls.precision(form),
        form.choice("fit.method", _("Method"), project.fit.method, methods),
    ]
    harmonics = seasons and form.text("epidemic.seasons.harmonics", _("Harmonics"), seasons.harmonics, "whole")
    return [*settings, harmonics]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    project, original = form.project, form.original
    if not project.targets.series:
        return _without_data(form)
    fitted, current = project.fitted, match(project)
    before = match(original) if project.epidemic != original.epidemic and not project.about else None
    end = max(int(max(each.time[-1] for each in project.targets.series) + 0.99), project.epidemic.start + 1)

    answer = [
        headline(sentences.match(project, current)),
        key_figures(_calibrated(project, current) if project.recipe else _errors(form, current, before)),
        notes.caution(form),
        notes.preset_notes(form, "fit"),
        notice(in_one_region(project, form, form.region)),
    ]
    if fitted and not fitted.converged:
        answer.append(notice(failure_advice(project), "error"))
    elif fitted and not project.recipe and fitted != original.fitted:
        answer.append(notice(sentences.fit_course(fitted)))

    charts = [each for name in current.rms_by_output for each in _series_charts(form, name, current, before)]
    charts.append(partial(_residuals, form, current))
    is_searched = fitted and fitted.converged and fitted.tracking_error is None
    strata, has_observer = project.epidemic.declaration.overview, observed_series(project)
    remarks = [
        overview.worst_series(form, current) if strata else None,
        _other_starts(form, fitted) if fitted and is_searched else None,
    ]
    tracking, shown = partial(observer.cards, form), 1 if project.regional else 2  # the map is the other main chart
    return answer, [
        *(draw() for draw in charts[:shown]),
        *regions.estimates(form),
        calibration.verdict_card(form, current, *remarks),
        calibration.backtest_card(form),
        form.fold("observer", _("What does the observer find?"), tracking, opened=True, when=has_observer),
        form.fold("series", _("Where does the model miss the data?"), partial(_misses, form, current, charts[shown:])),
        *(_folds_with_strata(form, strata, end) if strata else _folds(form, end)),
    ]


def _folds(form: Form, end: int) -> list[Node]:
    title = _("How many people are in each compartment?")
    if form.project.epidemic.drift or form.project.epidemic.seasons:
        title = _("Which trends, seasons and compartments lie behind the fit?")
    return [form.fold("compartments", title, lambda: [*_trends(form), _compartments(form, end)])]


def _folds_with_strata(form: Form, strata: Overview, end: int) -> list[Node]:
    others = [name for name in counterparts(form.project.study) if name != form.project.study]
    who, title = _("Who falls ill, who dies, and who is cured?"), _("Which trends and seasons lie behind the fit?")
    if others:
        title = _("Do the two models agree, and which trends lie behind this one?")
    if form.project.regional:
        who = _("Who falls ill, dies or is cured, and what does each region have?")

    def people() -> list[Any]:
        return [*regions.table_of_estimates(form), *overview.people(form, strata), _compartments(form, end)]

    return [
        form.fold("who", who, people),
        form.fold("models", title, lambda: [*(overview.baselines(form, others[0]) if others else []), *_trends(form)]),
    ]


def _residuals(form: Form, current: Match) -> Node:
    reading = _(
        "How far the model lies above or below each value. Many points in a row on one side mean that the model is "
        "missing something."
    )
    figure = figures.residuals(form.project.epidemic.declaration, current)
    return notes.data_chart(form, "residuals", _("Residuals"), reading, figure)


def _typical_error(project: Project, output: str, rms: float) -> tuple[str, str]:
    words = _("typical error in {series}, per region") if project.data.regions else _("typical error in {series}")
    label = sentences.mid_sentence(quantity_label(project.epidemic.declaration, output))
    return percent(rms, 3), words.format(series=label)


def _errors(form: Form, current: Match, before: Match | None) -> list[tuple[str, ...]]:
    errors = [_typical_error(form.project, name, rms) for name, rms in current.rms_by_output.items()]
    squares = _("sum of squares")
    if before:
        squares = _("sum of squares; {before} with the study's values", before=number(before.sum_of_squares, 4))
    return [*errors, (number(current.sum_of_squares, 4), squares), *_r0(form)]


def _calibrated(project: Project, current: Match) -> list[tuple[str, str]]:
    model, figures, checks = project.epidemic.declaration, [], verdict(project).checks.values()
    main = [*COMMON_OUTPUTS, *chain(*model.overview.sums.values())] if model.overview else model.outputs
    for name, rms in (each for each in current.rms_by_output.items() if each[0] in main):
        label = sentences.mid_sentence(quantity_label(model, name))
        inside = current.with_totals[name].inside if name in current.with_totals else None
        if inside is not None:
            figures.append((percent(inside), _("of years in the data's interval for {series}", series=label)))
        elif name != "population":
            figures.append(_typical_error(project, name, rms))
    passed = _("{passed} of {all}", passed=sum(check.passes for check in checks), all=len(checks))
    return [*(figures[: MOST_FIGURES - 1] if model.is_large else figures), (passed, _("plausibility checks passed"))]


def panels(form: Form) -> list[Any]:
    return [
        parameters.section(form),
        form.method(
            _(
                "Each residual is the model's value minus the observed value, divided by the error allowed for that "
                "value. The notified cases of the last years count for more. Priors keep each parameter near a "
                "plausible value, and each trend smooth. The fit makes the sum of all these squares as small as it "
                "can."
            ),
            _(
                "With this many parameters a close fit is easy, and proves little. Forecasting past years (the "
                "backtest) is the harder test."
            ),
        )
        if form.project.has_priors
        else form.method(
            _(
                "Each residual is the model's value minus the observed value, as a share of the observed value. The "
                "fit makes the sum of their squares as small as it can. The typical error is their root mean square."
            ),
            _(
                "The method is the error-oriented damped Gauss-Newton method, on the logarithms of the parameters, "
                "with exact derivatives. A parameter is estimated only if ε times its subcondition is under 1: see "
                "Sensitivity."
            ),
        ),
    ]


def _without_data(form: Form) -> tuple[list[Any], list[Any]]:
    simulation, model = baseline(form.project.epidemic, form.project.scenario.by, 4), form.project.epidemic.declaration
    last = _("end of {year:.0f}", year=simulation.time[-1] - 1)
    ends = [
        (count(simulation.outputs[name][-1]), f"{sentences.mid_sentence(quantity_label(model, name))}, {last}")
        for name in ("prevalence", "population")
    ]
    answer = [
        headline(sentences.simulation(simulation)),
        key_figures([*ends, *_r0(form)]),
        notice(sentences.nothing_to_match() if form.project.data.series else notes.no_data()),
        notes.preset_notes(form, "fit"),
    ]
    return answer, [notes.outputs_chart(form, simulation), _compartments(form, form.project.scenario.by)]


def _r0(form: Form) -> list[tuple[str, ...]]:
    r0 = r0_if_offered(form.project.epidemic)
    return [] if r0 is None else [uncertainty.r0_figure(form, r0)]


def _other_starts(form: Form, fitted: Fit) -> Node | None:
    if not (found := form.later(several_starts, form.project.evidence)):
        return None
    form.remark(rival_optima(form.project.epidemic.declaration, found, fitted.estimates))
    return hint(starts(found))


def _series_charts(form: Form, output: str, current: Match, before: Match | None) -> list[Callable[[], Node]]:
    """Return the functions that draw the whole and the regions, for those charts that come into view."""
    model = form.project.epidemic.declaration
    label, reading = quantity_label(model, output), _("Points are data; the line is the model.")
    charts: list[Callable[[], Node]] = []
    if (quantity := form.project.data.read_at_start.get(output)) in model.compartments:
        message = _("As in the papers, the line is the compartment “{label}” ({name}).")
        reading = message.format(label=quantity_label(model, str(quantity)), name=quantity)
    elif output == "population" and model.follows_population:
        reading = _("The model is made to follow these data, so they do not test it.")
    elif any(each.low.size for name, each in current.series.items() if split(name)[0] == output):
        reading = _("Points are estimates, with their 95% intervals; the line is the model.")

    def draw(name: str, title: str, figure: Callable[..., Figure], series: str | list[str]) -> Node:
        return notes.data_chart(form, name, title, reading, figure(model, series, current, before), output)

    if output in current.with_totals:
        charts.append(partial(draw, f"series-{output}", label, figures.against_data, output))
    if regional := [name for name in current.series if split(name)[0] == output and split(name)[1]]:
        title = _("{output} by region", output=label)
        charts.append(partial(draw, f"regions-{output}", title, figures.by_region, regional))
    return charts


def _trends(form: Form) -> list[Node]:
    project, charts = form.project, []
    if project.epidemic.drift:
        figure, reading = trends(project.epidemic, project.scenario.by), verdict_text.baseline(project)
        charts.append(notes.model_chart(form, "trends", _("The trends behind the fit"), reading, figure))
    if not (seasons := project.epidemic.seasons):
        return charts
    swing = _(
        "The yearly pattern alone: up to {swing} above or below the mean. Projections repeat it.",
        swing=percent(seasons.swing),
    )
    charts.append(
        notes.data_chart(form, "season", _("The season, apart from the trend"), swing, figures.season(seasons))
    )
    if seasons.period > 1:
        reading = _(
            "This curve is typically {error} off the data. It is why the model follows them closely.",
            error=percent(seasons.error),
        )
        charts.append(notes.data_chart(form, "fourier", _("The Fourier series"), reading, figures.fourier(seasons)))
    return charts


def _compartments(form: Form, end: int) -> Node:
    views = {"counts": _("Counts"), "shares": _("Shares")}
    as_shares, model = form.viewing("compartments", views) == "shares", form.project.epidemic.declaration
    reading = _("The people in each compartment of the model. Each chart has its own scale.")
    if model.is_large:
        reading += " " + _("All groups and strains are added up.")
    epidemic, switch = form.project.epidemic, form.switch("compartments", _("Show as"), views)
    figure = figures.compartments(model, baseline(epidemic, end, 4), as_shares, epidemic.first_fitted)
    return notes.model_chart(form, "compartments", _("Compartments"), reading, figure, switch)


def _misses(form: Form, current: Match, charts: list[Callable[[], Node]]) -> list[Node]:
    labels = {name: quantity_label(form.project.epidemic.declaration, name) for name in current.series}
    each = current.series[name := form.viewing("compared", labels)]
    rows = [
        [period_label(time, each.per_year), count(observed, 10), count(fitted, 4), percent(error)]
        for time, observed, fitted, error in zip(each.time, each.observed, each.fitted, each.errors, strict=True)
    ]
    values = table(labels[name], [_("Period"), _("Data"), _("Model"), _("Difference")], rows)
    title, switch = _("Each value beside the model's"), form.switch("compared", _("Series"), labels)
    return [
        *(draw() for draw in charts),
        card("compared", title, "" if switch else labels[name], values, switch=switch),
    ]
