"""The Scenarios tab for a model with services."""

from typing import Any

from tbdash.analysis.budget.costing import appraise_services
from tbdash.analysis.plans.coverage import ServicePlan, covered
from tbdash.analysis.plans.shocks import shock_names, shocked
from tbdash.figures import theme
from tbdash.locale import _, editable, percent
from tbdash.models.names import lever_label
from tbdash.project.coverage import YEARS_TO_LEVEL, dated
from tbdash.text import sentences, services, standard_of_care
from tbdash.text.budget import money
from tbdash.text.verdict import baseline
from tbdash.web.cards import comparison, costs, notes
from tbdash.web.cards import controls as common_controls
from tbdash.web.cards import plan as plan_cards
from tbdash.web.cards.services.results import (
    bands_of,
    groups_card,
    ranges_of,
    services_card,
    spending_card,
    spending_chart,
    targets_card,
)
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, card, group, headline, hint, key_figures, table
from tbdash.web.widgets.nodes import Node, html


def use_shock(form: Form, name: str) -> None:
    form.replace(shocked(form.project, name))


def controls(form: Form) -> list[Any]:
    project, settings = form.project, form.project.scenario
    today = project.epidemic.coverage(settings.start)
    reading = _(
        "A slider's level is reached by {year}. The mark shows today's.", year=settings.start + YEARS_TO_LEVEL - 1
    )
    shocks = [button(f"shock:{name}", services.shock_label(project, name)) for name in shock_names(project)]
    return [
        # A shock adds hints to the sliders, which would push its own button away if that stood below them.
        form.fold("shocks", _("Try a shock"), lambda: [html.Div(shocks, className="group")]),
        group(
            _("Coverage of each service"), hint(reading), *(_slider(form, name, level) for name, level in today.items())
        ),
        html.A(_("Set the coverage year by year"), href="#fold-by-year"),
        common_controls.years(form, "scenario.start", settings.start, "scenario.by", settings.by),
        button("keep", _("Keep this scenario")),
        button("reset:scenario", _("Reset this tab")),
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    project = form.project
    plan = covered(project.epidemic, project.scenario)
    found, bands = appraise_services(project.epidemic, project.costs, plan), bands_of(form, project, plan)
    ranges = ranges_of(form, project) if plan.effort else None
    form.at_these_costs = services.sentence(project, plan, found)
    if plan.effort:
        figures = [*services.health_figures(plan, found, ranges), services.value_figure(project, found, ranges)]
        summary = key_figures(figures, _("This plan {effect}.", effect=sentences.effect(plan)))
    else:
        cost = money.money(project, found.yearly_cost.mean(), 2), _("a year, at today's coverage"), ""
        summary = plan_cards.plan_figures(form, plan, bands(), project.scenario.target, None, cost)
    warnings = (
        services.lost_funder(project, found),
        standard_of_care.departures(project, plan),
        services.cautions(project, plan),
        money.unconfirmed(project) if plan.effort else "",
    )
    cards = [
        plan_cards.outcome_chart(form, project.scenario.target, {_("This plan"): plan}, bands),
        spending_chart(form, _("Spending by service and year"), plan, found),
        services_card(form, plan, found, ranges),
        groups_card(form, found, ranges) if plan.effort else None,
        comparison.section(form),
        form.fold(
            "by-year",
            _("What is the plan in each year?"),
            lambda: [_editable(form, plan), targets_card(form, plan, found), spending_card(form, plan, found)],
        ),
        *plan_cards.details(form, plan, bands, ""),
    ]
    return [headline(form.at_these_costs), summary, notes.caution(form, *warnings)], cards


def panels(form: Form) -> list[Any]:
    return [
        *costs.sections(form),
        form.fold("baseline", _("What does the baseline assume?"), lambda: [html.P(baseline(form.project))]),
        form.method(
            _(
                "Coverage runs in a straight line from today's, in the year before the plan, to each level that you "
                "give. It stays level after the last one, and is constant within each year."
            ),
            services.counting(form.project),
            _(
                "The ranges vary the fit, the services' effects and the unit costs together. The plan and the baseline "
                "are compared within each draw."
            ),
        ),
    ]


def _slider(form: Form, name: str, today: float) -> Node:
    model, settings = form.project.epidemic.declaration, form.project.scenario
    service, label, path = model.services[name], lever_label(model, name), f"scenario.cover.{name}"
    points = list(dated(settings.cover.get(name, {}), settings.start).values())
    level = float(f"{points[-1]:.3g}") if points else None
    box = form.text(path, label, level, "any percent", "%", editable(float(f"{100 * today:.2g}")))
    slider = form.slider(path, label, today if level is None else level, "coverage", round(100 * service.most) + 1)
    varies = (
        hint(_("It varies by year, between {low} and {high}.", low=percent(min(points)), high=percent(max(points))))
        if len(set(points)) > 1
        else None
    )
    style = {"--lever": theme.lever_colour(model, name), "--today": f"{today / service.most:.4f}"}
    return html.Div([box, slider, varies], className="lever service", title=_(service.meaning), style=style)


def _editable(form: Form, plan: ServicePlan) -> Node:
    model, rows = form.project.epidemic.declaration, []
    for name, coverage in plan.coverage.items():
        label, points = lever_label(model, name), dated(form.project.scenario.cover.get(name, {}), plan.years[0])
        cells = [
            form.text(
                f"scenario.cover.{name}.{year}",
                f"{label}, {year}",
                float(f"{points[year]:.3g}") if year in points else None,
                "cell",
                placeholder=editable(float(f"{100 * level:.3g}")),
                quiet=True,
            )
            for year, level in zip(plan.years, coverage, strict=True)
        ]
        rows.append([label, percent(plan.today[name]), *cells])
    title = _("Coverage in each year, in %")
    reading = _(
        "Type a level for any year, and the grey years follow from it. You can also paste cells from a spreadsheet "
        "into any box, with or without their years and the names of these services."
    )
    return card("by-year", title, reading, table(title, [_("Service"), _("Today"), *map(str, plan.years)], rows))
