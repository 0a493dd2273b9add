"""The Scenarios tab for a model with services."""

from functools import partial
from typing import Any

from tbdash.analysis.planning import planner_of
from tbdash.analysis.services.coverage import ServicePlan
from tbdash.analysis.services.shocks import shock_names, shocked
from tbdash.figures import theme
from tbdash.locale import _, editable, percent
from tbdash.project.coverage import YEARS_TO_LEVEL, dated
from tbdash.sections.services.changes import labels
from tbdash.sections.services.coverage import counting, shock_label
from tbdash.sections.tables import Table
from tbdash.web import sections
from tbdash.web.cards import comparison, costs, notes
from tbdash.web.cards import controls as common_controls
from tbdash.web.form import Form
from tbdash.web.plans import targets
from tbdash.web.widgets.components import button, group, hint, link, table
from tbdash.web.widgets.nodes import Node, html

MAIN_CHARTS = 2


def use_shock(form: Form, name: str) -> None:
    form.replace(shocked(form.project, name))


def controls(form: Form) -> list[Any]:
    project, settings = form.project, form.project.scenario
    off = project.epidemic.switched_off
    today = {name: level for name, level in project.epidemic.coverage(settings.start).items() if name not in off}
    reading = _(
        "A slider's level is reached by {year}. The mark shows today's.", year=settings.start + YEARS_TO_LEVEL - 1
    )
    shocks = [button(f"shock:{name}", shock_label(project, name)) for name in shock_names(project)]
    return [
        # A shock adds hints to the sliders, which would push its own button away if that stood below them.
        form.fold("shocks", _("Try a shock"), lambda: [html.Div(shocks, className="group")]),
        group(
            _("Coverage of each service"), hint(reading), *(_slider(form, name, level) for name, level in today.items())
        ),
        html.A(_("Set the coverage year by year"), href="#fold-by-year"),
        html.A(_("Set targets for notifications"), href="#fold-notify"),
        link(_("Add a service of your own"), "data", "own"),
        common_controls.years(form, "scenario"),
        button("keep", _("Keep this scenario")),
        *costs.links(form),
        button("reset:scenario", _("Reset this tab")),
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    outcome = planner_of(form.project).play(form.project, form)
    controls = {"options": partial(comparison.with_buttons, form), "coverage": partial(_editable, form, outcome.plan)}
    answer, cards = sections.results(form, outcome, controls)
    cards.insert(MAIN_CHARTS, targets.fold(form, outcome))  # just above the table of what they need
    return answer, cards


def panels(form: Form) -> list[Any]:
    return [
        notes.baseline_and_method(
            form,
            _(
                "Coverage runs in a straight line from today's, in the year before the plan, to each level that you "
                "give. It stays level after the last one, and is constant within each year."
            ),
            counting(form.project),
            _(
                "The ranges vary the fit, the services' effects and the unit costs together. The plan and the baseline "
                "are compared within each draw."
            ),
        ),
    ]


def _slider(form: Form, name: str, today: float) -> Node:
    settings = form.project.scenario
    service, label, path = form.project.services[name], form.project.epidemic.label(name), f"scenario.cover.{name}"
    style = {
        "--lever": theme.intervention_colour(form.project.epidemic, name),
        "--today": f"{today / service.most:.4f}",
    }
    if name == targets.led_service(form.project):
        why = html.P(html.A(_("It follows the targets for notifications."), href="#fold-notify"), className="hint")
        return html.Div([html.Span(label, className="name"), why], className="lever led", style=style)
    points = list(dated(settings.cover.get(name, {}), settings.start).values())
    level = float(f"{points[-1]:.3g}") if points else None
    box = form.text(path, label, level, "any percent", "%", editable(round(float(f"{100 * today:.2g}"), 2)))
    stops = int(round(100 * service.most, 6)) + 1  # of whole per cent, so a most under 1% leaves only the box
    slider = form.slider(path, label, today if level is None else level, "coverage", stops) if stops > 1 else None
    varies = None
    if len(set(points)) > 1:
        ends = {"low": percent(min(points)), "high": percent(max(points))}
        varies = hint(_("It varies by year, between {low} and {high}.", **ends))
    return html.Div([box, slider, varies], className="lever service", title=_(service.meaning), style=style)


def _editable(form: Form, plan: ServicePlan, block: Table) -> Node:
    rows, led = [], targets.led_service(form.project)
    for name, coverage in plan.coverage.items():
        if name in form.project.epidemic.switched_off:
            continue
        label, cells = form.project.epidemic.label(name), []
        points = dated(form.project.scenario.cover.get(name, {}), plan.years[0])
        for year, level in zip(plan.years, coverage, strict=True):
            own = float(f"{points[year]:.3g}") if year in points else None
            path, grey = f"scenario.cover.{name}.{year}", editable(float(f"{100 * level:.3g}"))
            box = partial(form.text, path, f"{label}, {year}", own, "cell", placeholder=grey, quiet=True)
            cells.append(percent(level) if name == led else box())
        rows.append([label, percent(plan.today[name]), *cells])
    reading = _(
        "Type a level in % for any year, and the grey years follow from it. You can also paste cells from a "
        "spreadsheet into any box, with or without their years and the names of these services, or type a row "
        "such as 60 70 80. A row replaces all the targets of its service."
    )
    notified = _("A pasted row named “People notified” sets the targets for notifications.")
    if led:
        notified += " " + _("The coverage of {service} follows from them.", service=labels(form.project, [led]))
    return html.Div([hint(f"{reading} {notified}"), table(block.title, block.header, rows)], className="editable")
