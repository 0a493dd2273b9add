"""The key figures and charts of a plan against the baseline, for scenarios and for optimal control."""

from collections.abc import Callable

from tbdash.analysis.budget.costing import Appraisal
from tbdash.analysis.budget.robustness import Robustness
from tbdash.analysis.plans.milestones import applies
from tbdash.analysis.plans.projection import Projection
from tbdash.analysis.uncertainty.bands import Bands
from tbdash.figures import outlook
from tbdash.figures import projection as figures
from tbdash.locale import _
from tbdash.models.declaration import SHARE
from tbdash.models.names import in_region, lever_label, quantity_label, region_label, split, symbol
from tbdash.text import key_figures as plan_text
from tbdash.text import sentences
from tbdash.text.budget import money
from tbdash.web.cards.controls import moving_ceilings
from tbdash.web.cards.notes import model_chart
from tbdash.web.form import Form
from tbdash.web.widgets.components import card, hint, key_figures, table
from tbdash.web.widgets.nodes import Node


def plan_figures(
    form: Form,
    plan: Projection,
    bands: Bands | None,
    output: str,
    ranges: Bands | Robustness | None,
    *more: tuple[str, ...],
) -> Node:
    figures = plan_text.key_figures(form.project, plan, bands, output, ranges)
    return key_figures(
        [*figures, *more], _("This plan {effect}.", effect=sentences.effect(plan)) if plan.effort else ""
    )


def terms_card(form: Form, plan: Projection, found: Appraisal) -> Node:
    title, (header, rows) = _("In the programme's terms"), money.detection(form.project, plan)
    levers = table(title, *money.terms(form.project, plan, found), words=2)
    dearer, detection = hint(money.dearer_with_effort(form.project)), table(header[0], header, rows) if rows else None
    found_anyway = hint(money.found_and_notified(form.project, plan, found))
    return card("terms", title, money.illustration(form.project), levers, found_anyway, dearer, detection)


def outcome_chart(form: Form, output: str, plans: dict[str, Projection], bands: Callable[[], Bands | None]) -> Node:
    """Beside a plan, a band would hide the gap to the baseline, so it is a view of its own."""
    has_effort = any(plan.effort for plan in plans.values())
    views = {"count": _("People"), "rate": _("Per 100,000")}
    views |= {"range": _("90% range")} if has_effort and form.project.targets.series else {}
    view = form.viewing("outcome", views)
    shown = outlook.outcome(
        form.project, output, plans, bands() if view == "range" or not has_effort else None, view == "rate"
    )
    return model_chart(form, "outcome", *shown, form.switch("outcome", _("Show as"), views))


def effort_chart(form: Form, plan: Projection, reading: str) -> Node:
    return model_chart(form, "effort", _("Effort over time"), reading, figures.efforts(form.project.epidemic, plan))


def ramps_chart(form: Form, plan: Projection, region: str = "") -> Node:
    epidemic = form.project.epidemic
    reading = _("Grey is the baseline, and the dotted line is full effort.")
    if len(epidemic.places) > 1:
        reading += " " + (f"{region_label(region)}." if region else _("These are averages of the regions."))
    reading = f"{reading} {sentences.transfers(epidemic.declaration, in_words=False)}".strip()
    return model_chart(form, "ramps", _("What each lever changes"), reading, figures.ramps(epidemic, plan, region))


def levers_card(form: Form) -> Node:
    epidemic, title = form.project.epidemic, _("What the levers do")
    model, rows = epidemic.declaration, []
    ceilings = sentences.ceilings(epidemic, form.project.scenario.start, form.project.scenario.by)
    for name, lever in model.levers.items():
        moved = model.moved_by(name)
        now = [epidemic.value(in_region(moved, region)) for region in epidemic.places]
        way = f"{symbol(moved)}: {sentences.least_to_most(now)} → {ceilings[name]}"
        unit = _(model.parameters[moved].unit) if model.parameters[moved].unit != SHARE else ""
        rows.append([lever_label(model, name), _(lever.meaning), f"{way} {unit}"])
    header = [_("Lever"), _("What it does"), _("From today to its ceiling")]
    reading = f"{sentences.transfers(model)} {moving_ceilings(ceilings)}".strip()
    return card("levers", title, reading, table(title, header, rows, words=2))


def regions_chart(form: Form, plan: Projection, bands: Callable[[], Bands | None], output: str) -> Node:
    epidemic, output = form.project.epidemic, split(output)[0]
    title = _("{output} by region", output=quantity_label(epidemic.declaration, output))
    figure = figures.by_region(epidemic, plan, None if plan.effort else bands(), output)
    return model_chart(form, "regions", title, _reading(form, plan), figure)


def details(form: Form, plan: Projection, bands: Callable[[], Bands | None], main_output: str) -> list[Node | None]:
    """Return the folded sections that every plan has."""
    model = form.project.epidemic.declaration

    def end_tb() -> list[Node]:
        found = outlook.end_tb(form.project, plan, bands())
        return [model_chart(form, f"end-tb-{name}", *shown) for name, shown in found.items()]

    def others() -> list[Node]:
        found = bands()
        charts = [("outputs", _("Other outcomes"), figures.outputs(model, plan, found, main_output))]
        if not model.overview:  # which has too many
            charts.append(("compartments", _("Compartments"), figures.compartments(model, plan, found)))
        return [model_chart(form, name, title, _reading(form, plan), figure) for name, title, figure in charts]

    return [
        form.fold("end-tb", _("Are the End TB milestones met?"), end_tb) if applies(form.project, plan) else None,
        form.fold("outcomes", _("What happens to the other outcomes?"), others),
    ]


def _reading(form: Form, plan: Projection) -> str:
    if not plan.effort:
        return sentences.baseline_caption(form.project.epidemic.declaration)
    return _("This plan is in colour, and the baseline in grey.")
