"""The Optimal control tab for a model with services: the best plan for the whole budget."""

from typing import Any

from tbdash.analysis.budget.plan import plan_to_show
from tbdash.analysis.budget.problem import budget_problem
from tbdash.analysis.budget.service_plan import (
    BestServicePlan,
    Search,
    budget_of,
    gain_without_standard,
    prices_of_keeping,
    search_of,
)
from tbdash.analysis.budget.service_robustness import ServiceRobustness, beats_even_plan
from tbdash.analysis.plans.scenario import following
from tbdash.analysis.plans.shocks import funders_shares, squeezed
from tbdash.figures import services as charts
from tbdash.locale import _, language, percent
from tbdash.models.names import lever_label
from tbdash.project.settings import UNDATED
from tbdash.runtime.values import require_known
from tbdash.text import sentences, services, standard_of_care
from tbdash.text.budget import funding, money
from tbdash.web.cards import budget, comparison, costs, notes
from tbdash.web.cards import controls as common_controls
from tbdash.web.cards import plan as plan_cards
from tbdash.web.cards.services import limits, priorities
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
from tbdash.web.widgets.components import button, card, group, headline, hint, key_figures, notice, table
from tbdash.web.widgets.nodes import Node, html

SHARES = {"less": 0.8, "same": 1.0, "more": 1.5}
PROBABLY_A_SHARE = 0.02
BURDENS = ("dalys", "deaths", "incidence")


def fund(form: Form, choice: str) -> None:
    """Set the whole budget to one of the usual shares, or to what is left without a funder."""
    shares = SHARES | {name: round(1 - share, 4) for name, share in funders_shares(form.project).items()}
    require_known(choice, shares, _("The budget"))
    form.replace(
        form.project.edit({"control.funding": shares[choice], "control.total_budget": {}, "control.budget": None})
    )


def keep_plan(form: Form, _argument: str) -> Any:
    plan = plan_to_show(form.project, _search(form))
    name = _("Best plan for {budget} a year", budget=money.money(form.project, plan.budget.mean(), 2))
    return comparison.adopt(form, plan, name)


def squeeze(form: Form, _argument: str) -> Any:
    changed = squeezed(form.project, budget_problem(form.project), budget_of(form.project))
    comparison.keep_unnamed(form)
    form.replace(form.project.edit({"scenario": changed.scenario}))
    link = html.A(_("See what it does"), href=f"?tab=scenarios&lang={language()}")
    return notice([services.care_falls(), " ", link])


def controls(form: Form) -> list[Any]:
    project, settings, model = form.project, form.project.control, form.project.epidemic.declaration
    usual = {
        "less": _("{share} less", share=percent(1 - SHARES["less"])),
        "same": _("The same"),
        "more": _("{share} more", share=percent(SHARES["more"] - 1)),
    }
    lost = [button(f"fund:{name}", services.shock_label(project, name)) for name in funders_shares(project)]
    burdens = {name: sentences.burden_label(model, name) for name in (*BURDENS, settings.minimise)}
    added = (
        form.text(
            "control.budget", _("Added budget a year"), settings.budget, "optional money", project.costs.shown_currency
        )
        if settings.budget
        else None
    )
    return [
        group(
            _("The whole budget"),
            html.Div([button(f"fund:{name}", label) for name, label in usual.items()], className="buttons"),
            html.Div(
                [*limits.budget_fields(form, UNDATED, _("Share of today's cost"), _("Or an amount a year")), added],
                className="budget group",
            ),
            hint(_("It changes in later years.")) if funding.changes_by_year(project) else None,
            html.A(_("Change it year by year"), href="#fold-budgets"),
        ),
        form.fold("funders", _("Lose a funder"), lambda: [html.Div(lost, className="group")]) if lost else None,
        form.tick("control.standard", _("Keep the standard of care"), settings.standard),
        form.select("control.minimise", _("Keep as low as possible"), settings.minimise, burdens),
        common_controls.years(form, "control.start", settings.start, "control.until", settings.until),
        button("keep-whole", _("Make this plan a scenario"), primary=True),
        html.A(_("Floors and ceilings"), href="#fold-limits"),
        html.A(_("Unit costs"), href="#fold-costs"),
        form.fold("target", _("Reach a target"), lambda: [budget.target(form, "")]),
        button("reset:control", _("Reset this tab")),
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    project, found = form.project, _search(form)
    if found.shortfall:
        if 0 < project.control.funding.get(UNDATED, 1) <= PROBABLY_A_SHARE:
            form.remark(_("The share of today's cost is in per cent. For a fifth less, type 80."))
        offer = button("squeeze", _("Make a scenario in which care falls in proportion"))
        answer = [
            headline(_("There is no plan for this budget.")),
            notice(funding.no_plan(project, found.shortfall), "caution"),
        ]
        return [*answer, html.Div(offer, className="choices")], [
            _cuts_card(form, None) if project.control.keep else None,
            *priorities.cards(form),
        ]
    best = plan_to_show(project, found)
    as_scenario = following(project, best)
    ranges, bands = ranges_of(form, as_scenario), bands_of(form, as_scenario, best)
    wins = (
        form.later(beats_even_plan, project.evidence, budget_problem(project), budget_of(project)) if ranges else None
    )
    form.at_these_costs = funding.sentence(project, best)
    form.meanings["control.reduce"] = sentences.burden_cut(project, best.share_averted(budget_problem(project).burden))
    figures = [*services.health_figures(best, best.appraisal, ranges), funding.gain_figure(project, best, wins)]
    answer = [
        headline(form.at_these_costs),
        key_figures(figures, _("This plan {effect}.", effect=sentences.effect(best))),
        notes.caution(
            form,
            standard_of_care.departures(project, best),
            funding.unspent(project, best),
            services.cautions(project, best),
            money.unconfirmed(project),
        ),
    ]

    def by_year() -> list[Node]:
        title, reading = _("Coverage in each year"), services.not_applicable(project, best)
        coverage = card("coverage", title, reading, table(title, *services.coverage_rows(project, best)))
        return [coverage, targets_card(form, best, best.appraisal), spending_card(form, best, best.appraisal)]

    cards = [
        _spending(form, best),
        notes.model_chart(form, "outcome", *charts.running_deaths(best, best.appraisal)),
        _cuts_card(form, best),
        *priorities.cards(form),
        form.fold(
            "reach",
            _("Whom does the plan reach, and who gains?"),
            lambda: [
                services_card(form, best, best.appraisal, ranges),
                groups_card(form, best.appraisal, ranges),
            ],
        ),
        form.fold("by-year", _("What is the plan in each year?"), by_year),
        form.fold("sure", _("How sure is this?"), lambda: _how_sure(form, best, ranges, wins)),
        form.fold(
            "frontier", _("What would a larger or smaller budget buy?"), lambda: [budget.frontier_card(form, best)]
        ),
        *plan_cards.details(form, best, bands, ""),
    ]
    return answer, cards


def panels(form: Form) -> list[Any]:
    return [
        form.fold("budgets", _("Does the budget change over the years?"), lambda: [limits.budgets_card(form)]),
        form.fold("limits", _("Which floors and ceilings must the plan keep to?"), lambda: [limits.limits_card(form)]),
        *costs.sections(form),
        form.method(*funding.method(), services.counting(form.project)),
    ]


def _search(form: Form) -> Search:
    return form.in_background(search_of, budget_problem(form.project), budget_of(form.project))


def _spending(form: Form, best: BestServicePlan) -> Node:
    views = {"service": _("By service"), "year": _("By year")}
    title, switch = _("Where the money goes"), form.switch("spending", _("Show as"), views)
    if form.viewing("spending", views) == "year":
        return spending_chart(form, title, best, best.appraisal, switch)
    figure = charts.spending_by_service(form.project, best, best.appraisal)
    return notes.model_chart(form, "spending", title, _("In an average year of the plan."), figure, switch)


def _cuts_card(form: Form, best: BestServicePlan | None) -> Node:
    """Without a plan, it holds only the ticks, so that one can be taken back."""
    project, title = form.project, _("What does the plan protect, and what does it cut?")

    def tick(name: str) -> Node:
        label = _("Keep “{service}”", service=lever_label(project.epidemic.declaration, name))
        return form.tick(f"control.keep.{name}", label, name in project.control.keep)

    if not best:
        return html.Div(list(map(tick, project.control.keep)), className="across ticks")
    rows = funding.cut_rows(project, best, None)
    if rows:
        rows = funding.cut_rows(project, best, form.later(prices_of_keeping, project.for_best_plan))
    lines = [[tick(name), *row[1:]] for name, row in rows.items()]
    prices = [table(title, funding.cut_header(), lines, words=2), hint(funding.price_reading(project))] if rows else []
    words = html.P(funding.shifts(project, best))
    return html.Div(card("cuts", title, "", words, _standard(form, best), *prices), className="across cuts")


def _standard(form: Form, best: BestServicePlan) -> Node:
    words = standard_of_care.meaning(form.project)
    if standard_of_care.matters(form.project, best):
        either = form.project.for_best_plan.edit({"control.standard": True})
        words += f" {standard_of_care.price(form.later(gain_without_standard, either))}"
    return hint(f"{funding.cut_reading(best)} {words}".strip())


def _how_sure(form: Form, best: BestServicePlan, ranges: ServiceRobustness | None, wins: float | None) -> list[Node]:
    project, title = form.project, _("The best plan beside the even plan")
    sure = (
        [services.how_sure(ranges), services.cost_ranges(project, best.appraisal, ranges)]
        if ranges
        else [_("Computing…")]
    )
    chance = "" if wins is None else funding.chance_of_winning(project, wins)
    cards = [
        card(
            "even",
            title,
            funding.even_plan(best),
            table(title, *funding.plan_rows(project, best)),
            html.P(" ".join([chance, *sure])),
        )
    ]
    return cards + priorities.in_detail(form, bool(ranges))
