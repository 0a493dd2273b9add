"""The adaptive observer's part of the Model fit tab."""

from typing import Any

from tbdash.analysis.fitting.fit import fit
from tbdash.analysis.fitting.match import Compared, match
from tbdash.analysis.fitting.observer import divergence_advice, observe, observed_series
from tbdash.figures import observer as figures
from tbdash.locale import _, percent
from tbdash.models.names import value_label
from tbdash.web.cards import notes
from tbdash.web.form import Form
from tbdash.web.widgets.components import card, group, hint, notice
from tbdash.web.widgets.nodes import Node


def controls(form: Form) -> Node | None:
    if not observed_series(form.project):
        return None
    model, settings = form.project.epidemic.declaration, form.project.fit
    gains = [
        form.text(f"fit.gains.{name}", value_label(model, name), settings.gains.get(name), "optional", "", _("fixed"))
        for name in model.parameters
    ]
    return group(
        _("Observer's gains"),
        hint(_("How fast the observer may change each parameter, as a multiple of its value.")),
        *gains,
        form.text("fit.added_noise", _("Added noise, in people"), settings.added_noise),
    )


def cards(form: Form) -> list[Any]:
    project, series = form.project, observed_series(form.project)
    if not (series and any(project.fit.gains.values())):
        return []
    if project.fitted and project.fitted.tracking_error is not None:  # a run from its results would be another run
        project = project.edit({f"values.{name}": value for name, value in project.fitted.start.items()})
    result, model = observe(project), project.epidemic.declaration
    if result.diverged:
        return [card("tracking", _("The observer"), "", notice(divergence_advice(), "caution"))]

    def run_freely(estimates: dict[str, float]) -> Compared:
        return match(project.edit({f"values.{name}": value for name, value in estimates.items()})).series[series.name]

    usual = form.original
    plain = fit(
        project.edit({"fit": usual.fit} | {f"values.{name}": usual.epidemic.value(name) for name in usual.fit.estimate})
    )
    freely, fitted = run_freely(result.estimates), run_freely(plain.estimates) if plain.converged else None
    errors = _(
        "Run alone with the observer's final values, the model is typically {error} off.", error=percent(freely.rms, 3)
    )
    if fitted:
        errors += " " + _("A least-squares fit is {error} off.", error=percent(fitted.rms, 3))
    tracks = _(
        "It is typically {error} off. That proves nothing: the data steer it, whatever the values.",
        error=percent(result.error, 3),
    )
    tracking, alone = figures.tracking(series, result), figures.free_runs(freely, fitted, series.per_year)
    levelling = _("They would level off if it had found the true values.")
    parameters = _("The observer's parameters"), levelling, figures.parameters(model, result)
    rough = _("These come from derivatives of the data, so they are rough, and can fall below zero.")
    states = _("Its error, and the states that it reconstructs"), rough, figures.states(model, result)
    return [
        notes.data_chart(form, "tracking", _("The observer tracks the data"), tracks, tracking),
        notes.data_chart(form, "free-run", _("The real test: the model alone"), errors, alone),
        notes.model_chart(form, "observer-parameters", *parameters),
        notes.model_chart(form, "observer-states", *states),
    ]
