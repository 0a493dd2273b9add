"""The tabs, and what their buttons do."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tbdash.locale import N_
from tbdash.web import actions, picker, sharing
from tbdash.web.cards import budget, comparison, importing, survey
from tbdash.web.cards.services import best_plan
from tbdash.web.cards.services import scenario as services
from tbdash.web.form import Form
from tbdash.web.tabs import control, data, fit, model, scenarios, sensitivity


@dataclass(frozen=True)
class Tab:
    title: str
    controls: Callable[[Form], list[Any]]
    results: Callable[[Form], tuple[list[Any], list[Any]]]
    """The answer and the cards. Only this may compute; if it fails or is slow, the last ones stay."""
    panels: Callable[[Form], list[Any]]


FIRST_TAB = "fit"
TABS = {
    name: Tab(title, module.controls, module.results, module.panels)
    for name, title, module in [
        ("data", N_("Data"), data),
        ("fit", N_("Model fit"), fit),
        ("sensitivity", N_("Sensitivity"), sensitivity),
        ("scenarios", N_("Scenarios"), scenarios),
        ("control", N_("Optimal control"), control),
        ("model", N_("Model"), model),
    ]
}

# Each takes the form and what follows the colon in the button's name, changes the form, and gives any notice.
ACTIONS: dict[str, Callable[[Form, str], Any]] = {
    "ask": actions.ask,
    "fit": fit.refit,
    "reach": scenarios.reach_target,
    "level": scenarios.set_level,
    "unschedule": scenarios.drop_schedule,
    "keep": comparison.keep,
    "load": comparison.use,
    "copy": comparison.copy,
    "delete": comparison.delete,
    "budget": budget.find_budget,
    "keep-budget": budget.keep_plan,
    "keep-control": control.keep_plan,
    "keep-whole": best_plan.keep_plan,
    "fund": best_plan.fund,
    "squeeze": best_plan.squeeze,
    "shock": services.use_shock,
    "preset": actions.use_preset,
    "use": importing.use_here,
    "new": importing.start_study,
    "survey": survey.add,
    "hold": importing.hold,
    "discard": importing.discard,
    "save": sharing.save,
    "share": sharing.share,
    "report": sharing.write_report,
    "template": sharing.template,
    "update": picker.update,
    "split": actions.split_by_region,
    "dismiss": actions.dismiss_introduction,
    "reset": actions.reset,
}
