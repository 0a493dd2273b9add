"""The tabs, and what their buttons do."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from tbdash.analysis.levers.planner import BASELINE, LEVERS, WEIGHTS
from tbdash.analysis.planning import planner_of
from tbdash.analysis.plans.outcome import Planner
from tbdash.analysis.regions.planner import REGIONS
from tbdash.analysis.services.planner import SERVICES
from tbdash.locale import N_
from tbdash.project.project import Project
from tbdash.web import actions, picker, sharing
from tbdash.web.cards import boundaries, comparison, funders, importing, own_services, regions, survey
from tbdash.web.form import Form
from tbdash.web.plans import (
    added_budget,
    baseline,
    best_plan,
    coverage,
    ramps,
    regional_coverage,
    targets,
    weights,
    whole_budget,
)
from tbdash.web.tabs import data, fit, model, request, sensitivity


@dataclass(frozen=True)
class Tab:
    title: str
    controls: Callable[[Form], list[Any]]
    results: Callable[[Form], tuple[list[Any], list[Any]]]
    """The answer and the cards. Only this may compute; if it fails or is slow, the last ones stay."""
    panels: Callable[[Form], list[Any]]
    is_offered: Callable[[Project], bool] = lambda _project: True


def _tab(title: str, parts: Any) -> Tab:
    return Tab(title, parts.controls, parts.results, parts.panels)


def _by_planner(title: str, parts: dict[Planner, Any]) -> Tab:
    def part(name: str) -> Callable[[Form], Any]:
        return lambda form: getattr(parts[planner_of(form.project)], name)(form)

    return Tab(title, part("controls"), part("results"), part("panels"))


_NO_BEST_PLAN = Tab("", lambda _form: [], baseline.no_best_plan, lambda _form: [])
FIRST_TAB = "fit"
TABS = {
    "data": _tab(N_("Data"), data),
    "fit": _tab(N_("Model fit"), fit),
    "sensitivity": _tab(N_("Sensitivity"), sensitivity),
    "scenarios": _by_planner(
        N_("Scenarios"), {BASELINE: baseline, LEVERS: ramps, WEIGHTS: ramps, SERVICES: coverage, REGIONS: coverage}
    ),
    "control": _by_planner(
        N_("Optimal control"),
        {
            BASELINE: _NO_BEST_PLAN,
            LEVERS: added_budget,
            WEIGHTS: weights,
            SERVICES: whole_budget,
            REGIONS: whole_budget,
        },
    ),
    "request": replace(_tab(N_("Funding request"), request), is_offered=lambda project: bool(project.services)),
    "model": _tab(N_("Model"), model),
}


def tabs_of(project: Project) -> dict[str, Tab]:
    return {name: each for name, each in TABS.items() if each.is_offered(project)}


# Each takes the form and what follows the colon in the button's name, changes the form, and gives any notice.
ACTIONS: dict[str, Callable[[Form, str], Any]] = {
    "ask": actions.ask,
    "fit": fit.refit,
    "reach": ramps.reach_target,
    "level": ramps.set_level,
    "unschedule": ramps.drop_schedule,
    "keep": comparison.keep,
    "load": comparison.use,
    "copy": comparison.copy,
    "delete": comparison.delete,
    "budget": best_plan.find_budget,
    "keep-best": best_plan.keep_plan,
    "fund": whole_budget.fund,
    "squeeze": whole_budget.squeeze,
    "shock": coverage.use_shock,
    "cover-ticked": regional_coverage.set_ticked,
    "untick": regional_coverage.untick,
    "cover-table": regional_coverage.use_table,
    "follow": regional_coverage.follow_country,
    "follow-listed": regional_coverage.follow_country,  # two buttons on one page cannot share a name
    "add-funder": funders.add,
    "drop-funder": funders.drop,
    "grant": request.grant_steps,
    "preset": actions.use_preset,
    "use": importing.use_here,
    "divide": importing.divide,
    "drop-regions": regions.remove,
    "regions-workbook": sharing.workbook_of_regions,
    "new": importing.start_study,
    "survey": survey.add,
    "drop-survey": survey.remove,
    "own-template": own_services.add_template,
    "own-blank": own_services.add_blank,
    "own-rows": own_services.add_rows,
    "own-open": own_services.open_one,
    "own-delete": own_services.delete,
    "clear-targets": targets.clear,
    "accept-names": boundaries.accept,
    "finish-map": boundaries.finish,
    "drop-map": boundaries.remove,
    "hold": importing.hold,
    "discard": importing.discard,
    "share": sharing.share,
    "report": sharing.write_report,
    "template": sharing.template,
    "update": picker.update,
    "split": actions.split_by_region,
    "dismiss": actions.dismiss_introduction,
    "reset": actions.reset,
}
