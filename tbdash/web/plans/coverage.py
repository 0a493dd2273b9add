"""The Scenarios tab for a model with services."""

from functools import partial
from typing import Any

from tbdash.analysis.planning import planner_of
from tbdash.analysis.regions.planner import RegionalOutcome
from tbdash.analysis.services.planner import CoverageOutcome
from tbdash.analysis.services.shocks import shock_names, shocked
from tbdash.figures import theme
from tbdash.locale import _, editable, percent
from tbdash.models.names import in_region, split, with_region
from tbdash.project.coverage import COVER, YEARS_TO_LEVEL, dated
from tbdash.project.regional_coverage import is_set_by_region, regions_with_own, todays_coverage
from tbdash.project.settings import Points
from tbdash.sections.blocks import joined
from tbdash.sections.services.changes import labels
from tbdash.sections.services.coverage import counting, shock_label
from tbdash.sections.tables import Table
from tbdash.web import sections
from tbdash.web.cards import comparison, costs, notes
from tbdash.web.cards import controls as common_controls
from tbdash.web.form import Form
from tbdash.web.plans import regional_coverage, targets
from tbdash.web.widgets.components import button, group, hint, link, table
from tbdash.web.widgets.nodes import Node, html

MAIN_CHARTS = 2


def use_shock(form: Form, name: str) -> None:
    form.replace(shocked(form.project, name))


def controls(form: Form) -> list[Any]:
    project, settings = form.project, form.project.scenario
    off, region = project.epidemic.switched_off, form.region
    today = {name: level for name, level in todays_coverage(project, region).items() if name not in off}
    reading = _(
        "A slider's level is reached by {year}. The mark shows today's.", year=settings.start + YEARS_TO_LEVEL - 1
    )
    shocks = [button(f"shock:{name}", shock_label(project, name)) for name in shock_names(project)]
    title = _("Coverage in {region}", region=form.regions[region]) if region else _("Coverage of each service")
    has_own = region and any(split(name)[1] == region for name in settings.cover)
    return [
        # A shock adds hints to the sliders, which would push its own button away if that stood below them.
        form.fold("shocks", _("Try a shock"), lambda: [html.Div(shocks, className="group")]),
        group(title, hint(reading), *(_slider(form, name, level) for name, level in today.items())),
        button(f"follow:[{region}]", _("Use the country's coverage for all services")) if has_own else None,
        html.A(
            _("Set the coverage by year and region") if form.regions else _("Set the coverage year by year"),
            href="#fold-by-year",
        ),
        html.A(_("Set targets for notifications"), href="#fold-notify"),
        link(_("Add a service of your own"), "data", "own"),
        common_controls.years(form, "scenario"),
        button("keep", _("Keep this scenario")),
        *costs.links(form),
        button("reset:scenario", _("Reset this tab")),
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    outcome = planner_of(form.project).play(form.project, form)
    controls = {"options": partial(comparison.with_buttons, form), "coverage": partial(_editable, form, outcome)}
    form.mean_coverage = {name: float(levels[-1]) for name, levels in outcome.plan.coverage.items()}
    answer, cards = sections.results(form, outcome, controls)
    charts = MAIN_CHARTS + bool(form.project.regional)  # the map is one more
    cards.insert(charts, targets.fold(form, outcome))  # just above the table of what they need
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


def _own_points(form: Form, name: str) -> Points:
    """Return the points of the chosen region, or those of the country if any region follows them."""
    settings = form.project.scenario
    if not form.region and is_set_by_region(form.project, name):
        return {}
    return dated(settings.cover.get(in_region(name, form.region), {}), settings.start)


def _slider(form: Form, name: str, today: float) -> Node:
    project, region = form.project, form.region
    service, label, path = project.services[name], project.epidemic.label(name), COVER + in_region(name, region)
    style = {"--lever": theme.intervention_colour(project.epidemic, name), "--today": f"{today / service.most:.4f}"}
    if name == targets.led_service(project):
        why = html.P(html.A(_("It follows the targets for notifications."), href="#fold-notify"), className="hint")
        return html.Div([html.Span(label, className="name"), why], className="lever led", style=style)
    points = list(_own_points(form, name).values())
    level, usual = float(f"{points[-1]:.3g}") if points else None, today
    if region and (country := dated(project.scenario.cover.get(name, {}), project.scenario.start)):
        usual = country[max(country)]
    elif not region and is_set_by_region(project, name):
        usual = form.mean_coverage.get(name, today)
    box = form.text(path, label, level, "any percent", "%", editable(round(float(f"{100 * usual:.2g}"), 2)))
    stops = int(round(100 * service.most, 6)) + 1  # of whole per cent, so a most under 1% leaves only the box
    slider = form.slider(path, label, usual if level is None else level, "coverage", stops) if stops > 1 else None
    varies = None
    if len(set(points)) > 1:
        ends = {"low": percent(min(points)), "high": percent(max(points))}
        varies = hint(_("It varies by year, between {low} and {high}.", **ends))
    parts = [box, slider, varies, _regions_own(form, name)]
    return html.Div(parts, className="lever service", title=_(service.meaning), style=style)


def _regions_own(form: Form, name: str) -> Node | None:
    """Say where a service does not follow the country's slider, and offer the way back."""
    own = regions_with_own(form.project, name)
    if not own or (form.region and form.region not in own):
        return None
    if form.region:
        return html.P(
            button(f"follow:{in_region(name, form.region)}", _("Use the country's coverage")), className="hint"
        )
    if is_set_by_region(form.project, name):
        return hint(_("Each region has its own. This is their mean."))
    words = _("{count} [region has its|regions have their] own.", count=len(own))
    return html.P([words, " ", button(f"follow:{name}", _("Clear"))], className="hint")


def _editable(form: Form, outcome: CoverageOutcome, block: Table) -> Node:
    project, region, years = form.project, form.region, outcome.years
    rows, led, today = [], targets.led_service(project), todays_coverage(project, region)
    levels = outcome.plan.coverage
    if region and isinstance(outcome, RegionalOutcome):
        levels = {name: outcome.plan.regional_coverage[in_region(name, region)] for name in levels}
    for name, coverage in levels.items():
        if name in project.epidemic.switched_off:
            continue
        label, points, cells = project.epidemic.label(name), _own_points(form, name), []
        for year, level in zip(years, coverage, strict=True):
            own = float(f"{points[year]:.3g}") if year in points else None
            path, grey = f"{COVER}{in_region(name, region)}.{year}", editable(float(f"{100 * level:.3g}"))
            box = partial(form.text, path, f"{label}, {year}", own, "cell", placeholder=grey, quiet=True)
            cells.append(percent(level) if name == led else box())
        rows.append([label, percent(today[name]), *cells])
    reading = _(
        "Type a level in % for any year, and the grey years follow from it. You can also paste cells from a "
        "spreadsheet into any box, with or without their years and the names of these services, or type a row "
        "such as 60 70 80. A row replaces all the targets of its service."
    )
    notified = _("A pasted row named “People notified” sets the targets for notifications.") * (not region)
    follows = _("The coverage of {service} follows from them.", service=labels(project, [led])) if led else ""
    is_mixed = not region and any(split(name)[1] for name in project.scenario.cover)
    mean = _("Where regions differ, a grey number is their mean.") * is_mixed
    header = [with_region(_("Service"), region), _("Today"), *map(str, years)]
    parts = [hint(joined(reading, notified, follows * (not region), mean)), table(block.title, header, rows)]
    return html.Div([*parts, regional_coverage.cards(form) if form.regions else None], className="editable")
