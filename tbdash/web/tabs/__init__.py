"""The tabs, and what their buttons do."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tbdash.locale import N_
from tbdash.project.project import Project
from tbdash.web import picker
from tbdash.web.form import Form
from tbdash.web.tabs import control, fit, model, scenarios, sensitivity, shared


@dataclass(frozen=True)
class Tab:
    title: str
    controls: Callable[[Form], list[Any]]
    results: Callable[[Form], tuple[list[Any], list[Any]]]
    """The answer and the cards. Only this may compute; if it fails or is slow, the last ones stay."""
    panels: Callable[[Form], list[Any]]


TABS = {
    name: Tab(title, module.controls, module.results, module.panels)
    for name, title, module in [
        ("fit", N_("Model fit"), fit),
        ("sensitivity", N_("Sensitivity"), sensitivity),
        ("scenarios", N_("Scenarios"), scenarios),
        ("control", N_("Optimal control"), control),
        ("model", N_("Model"), model),
    ]
}

# Each takes the form and what follows the colon in the button's name, and gives the new project and any warning.
ACTIONS: dict[str, Callable[[Form, str], tuple[Project, str]]] = {
    "fit": fit.refit,
    "reach": scenarios.reach_target,
    "preset": shared.use_preset,
    "update": picker.update,
    "split": shared.split_by_region,
    "reset": shared.reset,
}
