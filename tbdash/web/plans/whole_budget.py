"""The Optimal control tab for a model with services."""

from functools import partial
from typing import Any

from tbdash.analysis.planning import planner_of
from tbdash.analysis.services.best_plan import Unaffordable, budget_of
from tbdash.analysis.services.problem import service_problem
from tbdash.analysis.services.shocks import funders_shares, squeezed
from tbdash.locale import _, editable, percent
from tbdash.project.settings import UNDATED
from tbdash.runtime.values import require_known
from tbdash.sections.blocks import joined
from tbdash.sections.services import changes, priorities
from tbdash.sections.services.coverage import counting, shock_label
from tbdash.sections.services.programme_cost import financing_note
from tbdash.sections.services.whole_budget import KEEPING
from tbdash.sections.tables import Table
from tbdash.text import sentences
from tbdash.web import sections
from tbdash.web.cards import comparison, costs
from tbdash.web.cards import controls as common_controls
from tbdash.web.form import VIEW, Form
from tbdash.web.plans import best_plan, limits
from tbdash.web.regional_edits import BY_REGION, DIVISION, RULES
from tbdash.web.widgets.components import button, group, headline, hint, link, notice
from tbdash.web.widgets.nodes import Node, html

SHARES = {"less": 0.8, "same": 1.0, "more": 1.5}
PROBABLY_A_SHARE = 0.02
NO_ROOM = ("coverage", "dalys")  # in the half of a page that the list of cuts has
BURDENS = ("dalys", "deaths", "incidence")


def fund(form: Form, choice: str) -> None:
    """Set the whole budget to one of the usual shares, or to what is left without a funder."""
    shares = SHARES | {name: round(1 - share, 4) for name, share in funders_shares(form.project).items()}
    require_known(choice, shares, _("The budget"))
    changes = {"control.funding": shares[choice], "control.total_budget": {}, "control.budget": None}
    form.replace(form.project.edit(changes))


def squeeze(form: Form, _argument: str) -> Any:
    changed = squeezed(form.project, service_problem(form.project), budget_of(form.project))
    comparison.keep_unnamed(form)
    form.replace(form.project.edit({"scenario": changed.scenario}))
    words = _(
        "What is left cannot pay for routine care, which falls in proportion. As more people fall ill, even that "
        "costs more than there is."
    )
    return notice([words, " ", link(_("See what it does"), "scenarios")])


def controls(form: Form) -> list[Any]:
    project, settings, model = form.project, form.project.control, form.project.epidemic.declaration
    usual = {
        "less": _("{share} less", share=percent(1 - SHARES["less"])),
        "same": _("The same"),
        "more": _("{share} more", share=percent(SHARES["more"] - 1)),
    }
    lost = [button(f"fund:{name}", shock_label(project, name)) for name in funders_shares(project)]
    burdens = {name: sentences.burden_label(model, name) for name in (*BURDENS, settings.minimise)}
    fields = limits.budget_fields(form, UNDATED, _("Share of today's cost"), _("Or an amount a year"))
    if added := settings.budget:
        currency = project.costs.shown_currency
        fields.append(form.text("control.budget", _("Added budget a year"), added, "optional money", currency))
    return [
        group(
            _("The whole budget"),
            html.Div([button(f"fund:{name}", label) for name, label in usual.items()], className="buttons"),
            html.Div(fields, className="budget group"),
            hint(_("It changes in later years.")) if settings.changes_by_year else None,
            html.A(_("Change it year by year"), href="#fold-limits"),
        ),
        _division(form),
        form.tick("control.standard", _("Keep the standard of care"), settings.standard),
        best_plan.burden(form, burdens),
        common_controls.years(form, "control"),
        button("keep-best", _("Make this plan a scenario"), primary=True),
        html.A(_("Floors and ceilings"), href="#fold-limits"),
        *costs.links(form),
        group(_("Lose a funder"), *lost) if lost else None,
        group(_("Reach a target"), *best_plan.target(form)),
        button("reset:control", _("Reset this tab")),
    ]


def _cuts(form: Form, block: Table) -> Node:
    rows = sections.table_of(block, service=lambda name, _label: _keep(form, name))
    if form.project.regional:
        return rows
    ask = form.tick(VIEW + KEEPING, _("Show the price of keeping each service"), form.is_asked(KEEPING))
    return html.Div([rows, ask])


def results(form: Form) -> tuple[list[Any], list[Any]]:
    project = form.project
    controls: sections.Controls = {
        "cuts": partial(_cuts, form),
        "priorities": lambda _block: _threshold(form),
        "cut-last": lambda block: sections.table_of(block.where(lambda each, _cells: each.name not in NO_ROOM)),
    }
    try:
        return sections.results(form, best_plan.outcome(form), controls)
    except Unaffordable as error:
        why = notice(joined(str(error), financing_note(project)), "caution")
    if 0 < project.control.funding.get(UNDATED, 1) <= PROBABLY_A_SHARE:
        form.remark(_("The share of today's cost is in per cent. For a fifth less, type 80."))
    offer = html.Div(button("squeeze", _("Make a scenario in which care falls in proportion")), className="choices")
    ticks = [_keep(form, name) for name in project.control.keep]  # so that one can be taken back
    outcome = planner_of(project).play(project, form)
    cards = sections.cards(form, outcome, [priorities.chart, priorities.cut_last], controls)
    answer = [headline(_("There is no plan for this budget.")), why, offer]
    return answer, [html.Div(ticks, className="across ticks") if ticks else None, *cards]


def panels(form: Form) -> list[Any]:
    title = _("Which yearly budgets, floors and ceilings must the plan keep to?")
    return [
        form.fold("limits", title, lambda: [limits.budgets_card(form), limits.limits_card(form)]),
        form.method(*_method(form), *_regional_method(form), counting(form.project)),
    ]


def _division(form: Form) -> Node | None:
    options = {
        BY_REGION: _("Where it does most good"),
        "same_everywhere": _("The same coverage everywhere"),
        "no_region_loses": _("No region loses its share"),
    }
    chosen = next((rule for rule in RULES if getattr(form.project.control, rule)), BY_REGION)
    return form.choice(DIVISION, _("Divide the money among regions"), chosen, options) if form.regions else None


def _keep(form: Form, name: str) -> Node:
    label = _("Keep “{service}”", service=form.project.epidemic.label(name))
    return form.tick(f"control.keep.{name}", label, name in form.project.control.keep)


def _threshold(form: Form) -> Node:
    costs, label = form.project.costs, _("Threshold for each DALY averted")
    usual = editable(round(costs.worth_paying * costs.shown_rate))
    limit = form.text("costs.threshold", label, costs.threshold, "optional money", costs.shown_currency, usual)
    return html.Div([limit, hint(_("It starts at half of GDP a head."))], className="price")


def _method(form: Form) -> list[str]:
    kept = changes.labels(form.project, [name for name, each in form.project.services.items() if not each.shrinks])
    return [
        _(
            "The plan sets each service's coverage in each year, so that no year's spending exceeds its budget. It "
            "keeps routine care whole. Coverage rises by at most a third of its maximum in a year, and small changes "
            "from year to year are discouraged."
        ),
        _(
            "Where the even plan shrinks a standard service to a share of today's coverage, the standard of care lets "
            "the best plan go down to the square of that share. In such a year, no service goes above its coverage in "
            "the best plan for today's money. Your own floors and ceilings come first."
        ),
        _(
            "The search starts from the even plan and from a few others, and keeps the best result. With less money, "
            "the even plan shrinks every service by one factor, except {services}. With more, each "
            "service closes the same share of the gap to its maximum.",
            services=kept,
        ),
    ]


def _regional_method(form: Form) -> list[str]:
    words = _(
        "One budget pays for all regions, and the plan spends it in the regions where it does most good. You can "
        "instead give all regions the same coverage, or let each region keep today's share of the money."
    )
    return [words] if form.regions else []
