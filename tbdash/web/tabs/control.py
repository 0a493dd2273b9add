"""Optimal control: what is best?"""

from typing import Any

from tbdash.analysis.plans.control import Control, CrossCheck, cross_check, failure_advice, objective_of
from tbdash.analysis.plans.projection import Projection
from tbdash.analysis.plans.scenario import scenario
from tbdash.analysis.uncertainty.bands import control_bands, how_often_lower, scenario_bands
from tbdash.figures import projection as figures
from tbdash.figures import theme
from tbdash.locale import _, count, number, percent
from tbdash.models.names import in_region, lever_label, quantity_label, split
from tbdash.project.project import Project
from tbdash.project.settings import CONTROL_METHODS
from tbdash.runtime.errors import InputError, SolverError
from tbdash.text import sentences
from tbdash.web.cards import budget, comparison, costs, notes, plan, uncertainty
from tbdash.web.cards import controls as common_controls
from tbdash.web.cards.services import best_plan
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, card, group, headline, hint, notice, table
from tbdash.web.widgets.nodes import Node, html


def keep_plan(form: Form, _argument: str) -> Any:
    best = form.in_background(cross_check).by_method[form.project.control.method]
    if not best.converged:
        raise SolverError(failure_advice())
    return comparison.adopt(form, best, _("Best plan"))


def controls(form: Form) -> list[Any]:
    if form.project.epidemic.declaration.services:
        return best_plan.controls(form)
    if not form.project.epidemic.declaration.levers:
        return []
    settings, offered = form.project.control, form.project.epidemic.declaration.analyses
    by_budget = form.project.plans_by_budget
    forms = {"budget": _("Within a budget"), "weights": _("With weights, as in the papers")}
    burdens = common_controls.burdens(form.project.epidemic.declaration, settings.minimise, "dalys")
    burden = form.select("control.minimise", _("Keep as low as possible"), settings.minimise, burdens)
    return [
        form.choice("control.form", _("Find the best plan"), "budget" if by_budget else "weights", forms)
        if "budget" in offered and "control" in offered
        else None,
        *(budget.controls if by_budget else _weighted_controls)(form, burden),
        button("reset:control", _("Reset this tab")),
    ]


def _weighted_controls(form: Form, burden: Node) -> list[Any]:
    settings, model = form.project.control, form.project.epidemic.declaration
    methods = {name: _(words) for name, words in CONTROL_METHODS.items()}
    region, regions = common_controls.region_of_levers(form)
    weights = [
        html.Div(
            form.text(
                f"control.weights.{in_region(lever, region)}",
                lever_label(model, lever),
                settings.weights.get(in_region(lever, region)),
                "optional",
                placeholder=_("same") if region and lever in settings.weights else _("off"),
            ),
            className="lever",
            title=_(model.levers[lever].meaning),
            style={"--lever": theme.lever_colour(model, lever)},
        )
        for lever in model.levers
    ]
    return [
        burden,
        regions,
        group(
            _("Weight of each lever"),
            hint(
                _(
                    "How much burden (chosen above) a year of full effort is worth. These are assumptions. Leave a box "
                    "empty to leave its lever out."
                )
            ),
            *weights,
        ),
        common_controls.years(form, "control.start", settings.start, "control.until", settings.until),
        button("keep-control", _("Make this plan a scenario")),
        common_controls.presets(form, "control"),
        form.fold(
            "advanced",
            _("Advanced"),
            lambda: [
                form.text("control.burden_weight", _("Weight of the burden (w)"), settings.burden_weight),
                form.choice("control.method", _("Method"), settings.method, methods),
                common_controls.ceilings(form, settings.start, settings.until),
            ],
        ),
    ]


def results(form: Form) -> tuple[list[Any], list[Any]]:
    if form.project.epidemic.declaration.services:
        return best_plan.results(form)
    if not form.project.epidemic.declaration.levers:
        return [headline(_("This model has no plans yet, so there is no best plan to find."))], []
    try:
        form.project.epidemic.require_offered("budget" if form.project.plans_by_budget else "control")
    except InputError as error:
        return [headline(str(error))], []
    if form.project.plans_by_budget:
        return budget.results(form)
    project, check = form.project, form.in_background(cross_check)
    settings = project.control
    best = check.by_method[settings.method]
    if not best.converged:
        raise SolverError(failure_advice())
    same_years = project.edit({"scenario.start": settings.start, "scenario.by": settings.until})
    own, shown = scenario(same_years), settings.shown_output
    totals, bands = uncertainty.bands_of(form, best, control_bands)
    own_totals = uncertainty.bands_of(form, own, scenario_bands, same_years)[0] if own.effort else None
    output, beats = split(shown)[0], ""
    if totals and own_totals:
        message = _("It leaves fewer {output} than your scenario in {share} of the plausible fits.")
        beats = message.format(
            output=sentences.mid_sentence(quantity_label(project.epidemic.declaration, output)),
            share=percent(how_often_lower(totals, own_totals, output)),
        )
    gain = 1 - best.objective / best.objective_no_effort if best.objective_no_effort else 0
    score = percent(gain, 3), _("fall in burden plus effort (objective)"), ""
    rewards_deaths = sentences.rewards_deaths(project.epidemic.declaration, shown)
    answer = [
        headline(sentences.control(best)),
        plan.plan_figures(form, best, totals, shown, totals, score),
        notes.caution(form, "" if check.agree else _agreement(check), rewards_deaths),
        notice(beats),
        notes.preset_notes(form, "control"),
    ]

    def evidence() -> list[Node]:
        reading = _("The objective if the same efforts are scaled down or up. Lower is better.")
        around = notes.model_chart(form, "neighbourhood", _("Is it the optimum?"), reading, figures.neighbourhood(best))
        return [_comparison(project, best, own, check), around]

    cards = [
        plan.effort_chart(form, best, _("Effort fades at the end only because later gains are not counted.")),
        plan.regions_chart(form, best, bands, shown) if len(project.epidemic.places) > 1 else None,
        plan.outcome_chart(form, shown, {_("Best plan"): best, _("Your scenario"): own}, bands),
        form.fold("optimum", _("Is this really the best plan?"), evidence),
        form.fold("ramps", _("What does the effort change in the model?"), lambda: [plan.ramps_chart(form, best)]),
        *plan.details(form, best, bands, shown),
    ]
    return answer, cards


def panels(form: Form) -> list[Any]:
    if form.project.epidemic.declaration.services:
        return best_plan.panels(form)
    if not form.project.epidemic.declaration.levers:
        return []
    if form.project.plans_by_budget:
        return [*costs.sections(form), budget.explanation(form)]
    return [
        form.method(
            _(
                "The objective is J = ∫ (w × burden + Σ B u²) dt, where u is a lever's effort from 0 to 1 and B its "
                "weight. Because of the square, each added step of effort counts for more than the one before. The "
                "weights are assumptions, not costs."
            ),
            _(
                "It is minimised in two independent ways: by sweeping Pontryagin's conditions forwards and backwards, "
                "and by giving the whole discretised problem to the optimiser IPOPT. Both find a local optimum."
            ),
        )
    ]


def _comparison(project: Project, best: Control, own: Projection, check: CrossCheck) -> Node:
    def row(name: str, totals: dict[str, float], objective: float | None) -> list[str]:
        return [
            name,
            count(totals["incidence"]),
            count(totals["deaths"]),
            "–" if objective is None else number(objective, 5),
        ]

    plans = [
        row(_("No effort"), best.baseline_total, best.objective_no_effort),
        row(_("Best plan"), best.scenario_total, best.objective),
    ]
    if own.effort:
        plans.insert(1, row(_("Your scenario"), own.scenario_total, objective_of(own, project)))
    methods = [
        [
            _(CONTROL_METHODS[name]),
            str(each.iterations),
            number(each.objective, 7) if each.converged else _("not converged"),
        ]
        for name, each in check.by_method.items()
    ]
    return card(
        "comparison",
        _("Plans compared"),
        _(
            "All plans cover the same years. One with more effort can avert more and still score worse, because the "
            "objective counts effort too."
        ),
        table(_("Plans compared"), [_("Plan"), _("Cases"), _("Deaths"), _("Objective")], plans),
        html.H3(_("Two independent methods")),
        hint(_agreement(check)),
        table(_("Two independent methods"), [_("Method"), _("Iterations"), _("Objective")], methods),
    )


def _agreement(check: CrossCheck) -> str:
    if len(check.by_method) < 2:
        return _("With this many regions only one method can run, so no second one confirms this plan.")
    if not all(each.converged for each in check.by_method.values()):
        return _("The second method did not converge, so it cannot confirm this plan.")
    if check.agree:
        return _("Both reach the same objective, to within 0.1%.")
    message = _("The two methods' objectives differ by {gap}, so a better plan may exist. Compare them under Advanced.")
    return message.format(gap=percent(check.difference))
