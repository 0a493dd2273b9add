"""Named scenarios: keeping, copying and deleting them, and the card that sets them side by side."""

from itertools import chain, count
from typing import Any

from tbdash.analysis.plans.comparison import CURRENT, chances, options, variants
from tbdash.analysis.plans.projection import Projection
from tbdash.analysis.plans.scenario import following, scenario
from tbdash.figures import budget as money_charts
from tbdash.figures import outlook
from tbdash.locale import _, language
from tbdash.project.settings import NamedScenario
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import require_known
from tbdash.text import comparison as comparison_text
from tbdash.text.budget import money
from tbdash.web.cards import notes
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, card, hint, notice, table
from tbdash.web.widgets.nodes import Node, html


def keep(form: Form, _argument: str) -> Any:
    settings = form.project.scenario
    if not settings.has_effort:
        raise InputError(_("Move a slider first: a scenario without a change is the baseline."))
    name = _("Scenario {number}", number=_free_key(form))
    _add(form, NamedScenario(name=name, **settings.efforts))
    return notice([_("Kept."), " ", html.A(_("Compare the scenarios"), href="#fold-options")])


def keep_unnamed(form: Form) -> None:
    """Before another scenario takes its place, or the sliders' work would be lost."""
    if form.project.scenario.has_effort and CURRENT in variants(form.project):
        keep(form, "")


def adopt(form: Form, plan: Projection, name: str) -> Any:
    """The plan becomes the scenario in use, with its years, and is kept under the name."""
    before = form.project
    keep_unnamed(form)
    _add(form, NamedScenario(name=name[:80], **following(before, plan).scenario.efforts))
    changed = following(form.project, plan)
    form.project = before
    form.replace(changed)
    return notice([_("Kept."), " ", html.A(_("Compare the scenarios"), href=f"?tab=scenarios&lang={language()}")])


def use(form: Form, key: str) -> None:
    form.replace(form.project.with_scenario(_named(form, key)))


def copy(form: Form, key: str) -> None:
    named = _named(form, key)
    _add(form, named.model_copy(update={"name": _("{name} (copy)", name=named.name[:70])}))


def delete(form: Form, key: str) -> None:
    _named(form, key)
    form.replace(form.project.edit({f"scenarios.{key}": None}))


def section(form: Form) -> Node | None:
    title = _("How do the kept scenarios compare?")
    return form.fold("options", title, lambda: _side_by_side(form), opened=True) if form.project.scenarios else None


def _side_by_side(form: Form) -> list[Node]:
    project, every, names = form.project, variants(form.project), comparison_text.option_names(form.project)
    found, odds = options(project), form.later(chances) if project.targets.series else None
    effects = {name: _(words) for name, words in money.EFFECTS.items()}
    effect = form.viewing("effect", effects)
    header, rows = comparison_text.side_by_side(project, found, names, odds, effect)
    filled = [column for column in range(1, len(header)) if any(row[column] not in ("", "–") for row in rows)]
    lines = []
    for key, row in zip(found, rows, strict=True):
        name = html.Div([_name_and_buttons(form, key, row[0]), hint(comparison_text.settings_of(every[key]))])
        # A range goes on a line of its own.
        lines.append([name, *(row[column].replace(" (", "\n(") for column in filled)])
    title, header = _("Scenarios side by side"), [header[column] for column in (0, *filled)]
    remarks = comparison_text.who_wins(found, names, odds) if odds else []
    if not project.scenario.schedule and (
        kept := comparison_text.efforts_kept(project)
    ):  # or the tab says so at its top
        remarks.append(kept)
    plans = {names[key]: scenario(each) for key, each in every.items()}
    plane, switch = (
        money_charts.options_chart(project, found, names, effect),
        form.switch("effect", _("Show as"), effects),
    )
    return [
        card("options", title, money.illustration(project), table(title, header, lines), *map(hint, remarks)),
        notes.model_chart(form, "curves", *outlook.outcome(project, project.scenario.target, plans, None)),
        notes.model_chart(form, "plane", _("Cost and effect"), comparison_text.plane_reading(), plane, switch),
    ]


def _name_and_buttons(form: Form, key: str, name: str) -> Node:
    if key == CURRENT:
        return html.Div([name, button("keep:this", _("Keep"))], className="named")
    words = {"load": _("Use"), "copy": _("Copy"), "delete": _("Delete")}
    field = form.text(f"scenarios.{key}.name", _("Name"), name, "name", quiet=True)
    return html.Div([field, *(button(f"{action}:{key}", words[action]) for action in words)], className="named wider")


def _named(form: Form, key: str) -> NamedScenario:
    require_known(key, form.project.scenarios, _("Scenario"))
    return form.project.scenarios[key]


def _free_key(form: Form) -> str:
    return next(key for key in map(str, count(1)) if key not in form.project.scenarios)


def _add(form: Form, named: NamedScenario) -> None:
    taken = {each.name for each in form.project.scenarios.values()}
    numbered = (f"{named.name[:75]} {n}" for n in count(2))
    name = next(name for name in chain([named.name], numbered) if name not in taken)
    form.project = form.project.edit({f"scenarios.{_free_key(form)}": named.model_copy(update={"name": name})})
