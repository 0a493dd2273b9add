"""Model: what is assumed?"""

from typing import Any

from tbdash.analysis.equilibria import Equilibria, equilibria
from tbdash.analysis.simulation import r0_if_offered
from tbdash.figures import equilibria as equilibrium_charts
from tbdash.figures import theme
from tbdash.figures.diagram import drawn_part, flow_diagram
from tbdash.locale import _, count, listing, number
from tbdash.models.declaration import Model
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import declared, quantity_label, region_label, split, symbol, value_label
from tbdash.models.regions import MIGRATION, Regions
from tbdash.models.stability.r0 import r0
from tbdash.text import data as data_text
from tbdash.text import equilibria as equilibrium_text
from tbdash.text import formulas
from tbdash.web.cards import controls as common_controls
from tbdash.web.cards import flows, notes, overview, uncertainty
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, card, headline, hint, key_figures, table, table_card
from tbdash.web.widgets.glossary import glossary
from tbdash.web.widgets.nodes import Node, html

MOST_EDITED_REGIONS = 8


def controls(form: Form) -> list[Any]:
    epidemic, options = form.project.epidemic, _varied(form)
    vary, is_varied = form.viewing("vary", options), "equilibria" in epidemic.declaration.analyses
    fields = [
        form.text(f"values.{name}", region_label(split(name)[1]) or _("In use"), epidemic.value(name))
        for name in epidemic.unknowns([vary])
    ]
    return [
        form.select("view.vary", _("Parameter to vary") if is_varied else _("Parameter"), vary, options),
        html.Div(fields, className="group wide"),
        hint(_("A value changed here applies on every tab.")),
        common_controls.presets(form, "model"),
        button("reset:fit", _("Reset to the study's values")),
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    epidemic = form.project.epidemic
    if strata := epidemic.declaration.overview:
        return overview.model_results(form, strata)
    model, part = epidemic.declaration, drawn_part(epidemic.declaration)
    reading = _(
        "Arrows show yearly rates. Everyone also leaves at the rate {rate}.", rate=formulas.written(model.other_deaths)
    )
    if groups := dict.fromkeys(_(each.strata[-1]) for each in model.compartments.values() if each.strata):
        reading += " " + _("The same flows hold in each of these groups: {groups}.", groups=listing(groups))
    key = [
        html.Span(
            [html.B(name, style={"color": theme.compartment_colour(part, name)}), f" {quantity_label(part, name)}"]
        )
        for name in part.compartments
    ]
    diagram = notes.model_chart(
        form, "diagram", _("How people move"), reading, flow_diagram(part), below=html.P(key, className="key")
    )
    if "equilibria" not in model.analyses:
        words = _("The model follows people through {count} compartments.", count=len(model.people))
        return [headline(words), notes.caution(form)], [diagram]
    if not (found := form.later(equilibria, form.project.evidence, form.viewing("vary", _varied(form)))):
        return [headline(_("R₀ is {r0}.", r0=number(r0(epidemic))))], [diagram]

    numbers = [uncertainty.r0_figure(form, found.r0)]
    if found.threshold:
        numbers.append((number(found.threshold), _("{symbol} at which R₀ is 1", symbol=symbol(found.vary))))
    for turn in found.folds[:2]:
        meaning = _("{symbol} at the fold, where R₀ is {r0}", symbol=symbol(found.vary), r0=number(turn.r0))
        numbers.append((number(turn.value), meaning))
    answer = [
        headline(equilibrium_text.sentence(model, found)),
        key_figures(numbers),
        notes.caution(form),
        notes.preset_notes(form, "model"),
    ]
    fates = None
    if found.paths:
        reading = _("The same values, from a start just below and just above the unstable state.")
        fates = notes.model_chart(
            form, "fates", _("Two possible futures"), reading, equilibrium_charts.two_fates(found)
        )
    return answer, [diagram, _bifurcation(form, found), _equilibria(model, found), fates, _regions(found)]


def panels(form: Form) -> list[Any]:
    epidemic = form.project.epidemic

    def limits() -> list[Any]:
        reproduction = number(r0_if_offered(form.original.epidemic) or 0)
        differences = [html.Li(str(each).format(r0=reproduction)) for each in form.study.differences]
        omissions = [html.Li(_(each)) for each in epidemic.declaration.leaves_out]
        return [
            card("left-out", "", "", html.Ul(omissions)),
            card("differences", _("Differences from the papers"), "", html.Ul(differences)) if differences else None,
        ]

    regions = epidemic.regions if len(epidemic.places) > 1 else None
    return [
        form.fold("limits", _("What does the model leave out?"), limits, opened=True),
        form.fold("equations", _("What are its equations?"), lambda: _equations(epidemic)),
        form.fold("migration", _("How do people move between regions?"), lambda: [_migration(form, regions)])
        if regions
        else None,
        form.fold("assumed", _("Where do its values come from?"), lambda: [_values(form)]),
        form.fold("glossary", _("What do the technical words mean?"), lambda: [glossary()]),
        form.method(
            _(
                "The diagram, the equations and R₀ all follow from one list of flows. R₀ is the spectral radius of the "
                "next-generation matrix, with the seasons averaged out, and the trends and population as in the last "
                "fitted year."
            ),
            _(
                "Equilibria are followed numerically as the parameter changes, up to a thousand times its value. One "
                "is stable if all eigenvalues of its Jacobian have negative real parts. A parameter that differs by "
                "region is varied in proportion, and its mean is shown."
            ),
        )
        if "equilibria" in epidemic.declaration.analyses
        else None,
    ]


def _equations(epidemic: Epidemic) -> list[Any]:
    model, words = epidemic.declaration, []
    if epidemic.seasons:
        words.append(_("The seasons multiply {names}.", names=", ".join(map(symbol, epidemic.seasons.parameters))))
    if epidemic.drift:
        trends = [f"{_(each.label)} ({', '.join(map(symbol, each.parameters))})" for each in model.trends.values()]
        if model.follows_population:
            message = _(
                "P is the population in the data, and G its yearly growth. These change over the years: {trends}."
            )
        else:
            message = _("These change over the years: {trends}.")
        words.append(message.format(trends=listing(trends)))
    if model.is_large and model.unstratified:
        return flows.cards(model, " ".join(words))
    linked = bool(epidemic.regions and epidemic.regions.linked)
    sides = [html.Div([html.Dt(left), html.Dd(right)]) for left, right in formulas.equations(model, linked)]
    return [hint(" ".join([_("A prime (′) is the change per year."), *words])), html.Dl(sides, className="equations")]


def _varied(form: Form) -> dict[str, str]:
    model = form.project.epidemic.declaration
    return {name: value_label(model, name) for name in dict.fromkeys([*model.spread, *model.parameters])}


def _bifurcation(form: Form, found: Equilibria) -> Node:
    views = {"r0": "R₀", "value": symbol(found.vary)} if equilibrium_charts.moves_r0(found) else {"value": ""}
    figure = equilibrium_charts.bifurcation(
        form.project.epidemic.declaration, found, form.viewing("against", views) == "r0"
    )
    reading = _("The equilibria as the parameter changes. Solid: stable. Dashed: unstable.")
    switch = form.switch("against", _("Horizontal axis"), views)
    return notes.model_chart(form, "bifurcation", _("Where the epidemic can settle"), reading, figure, switch)


def _equilibria(model: Model, found: Equilibria) -> Node:
    header = [_("Compartment"), _("Free of TB"), *[_("With TB")] * (len(found.equilibria) - 1)]
    rows = [
        [f"{quantity_label(model, name)} ({name})", *(count(each.states[name]) for each in found.equilibria)]
        for name in model.compartments
    ]
    rows.append([_("Stable?"), *(_("yes") if each.stable else _("no") for each in found.equilibria)])
    reading = _("The states in which the epidemic can settle, at the values in use. Reaching one can take centuries.")
    return table_card("equilibria", _("Equilibria"), reading, header, rows)


def _regions(found: Equilibria) -> Node | None:
    if len(found.r0_alone) < 2:
        return None
    rows = [[region_label(name), number(value)] for name, value in found.r0_alone.items()]
    rows.append([_("All together"), number(found.r0)])
    reading = _(
        "Each region alone, as if nobody migrated. Migration changes each region's size, and so the overall R₀."
    )
    return table_card("r0", _("R₀ by region"), reading, [_("Region"), "R₀"], rows)


def _migration(form: Form, regions: Regions) -> Node:
    origins = {name: region_label(name) for name in regions.names}
    many = len(origins) > MOST_EDITED_REGIONS
    sources = [form.viewing("source", origins)] if many else list(origins)

    def cell(target: str, source: str) -> Any:
        label = _("Migration from {source} to {target}", source=origins[source], target=origins[target])
        rate = regions.rate(regions.names.index(target), regions.names.index(source))
        return "" if source == target else form.text(f"values.{MIGRATION}[{source}>{target}]", label, rate, quiet=True)

    header = [_("To"), *(_("From {source}", source=origins[source]) for source in sources)]
    rows = [[label, *(cell(target, source) for source in sources)] for target, label in origins.items()]
    reading = _("The share of a region's people who move each year (m).")
    switch = form.switch("source", _("Region"), origins) if many else None
    return card("migration", _("Migration"), reading, table(_("Migration"), header, rows), switch=switch)


def _values(form: Form) -> Node:
    epidemic = form.project.epidemic
    model, origins, rows = epidemic.declaration, data_text.origins(form.project), []
    for name, value in epidemic.estimable.items():
        rows.append([value_label(model, name), origins[name], _(declared(model, name).unit), number(value, 4)])
    header = [_("Parameter"), _("Source"), _("Unit"), _("In use")]
    return table_card("assumed", _("Parameters"), "", header, rows, words=2)
