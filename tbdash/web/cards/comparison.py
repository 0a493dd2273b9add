"""Named scenarios: keeping, copying and deleting them, and the card that sets them side by side."""

from itertools import chain, count
from typing import Any

from tbdash.analysis.plans.comparison import CURRENT, chances, options, variants
from tbdash.analysis.plans.projection import Projection
from tbdash.analysis.plans.scenario import following
from tbdash.figures.charts import budget as money_charts
from tbdash.figures.text import budget as money
from tbdash.locale import _, language
from tbdash.project.settings import NamedScenario
from tbdash.service.errors import InputError
from tbdash.service.values import require_known
from tbdash.web.cards import notes
from tbdash.web.form import Form
from tbdash.web.widgets.components import button, hint, notice, table
from tbdash.web.widgets.nodes import Node, html


def keep(form: Form, _argument: str) -> Any:
    settings = form.project.scenario
    if not settings.has_effort:
        raise InputError(_("Move a lever first: a scenario without effort is the baseline."))
    name = _("Scenario {number}", number=_free_key(form))
    _add(form, NamedScenario(name=name, half_time=settings.half_time, schedule=settings.schedule))
    return notice([_("Kept."), " ", html.A(_("Compare the scenarios"), href="#card-options")])


def adopt(form: Form, plan: Projection, name: str) -> Any:
    """The plan becomes the scenario in use, with its years, and is kept under the name."""
    before = form.project
    if before.scenario.has_effort and CURRENT in variants(before):
        keep(form, "")  # or the sliders' work would be lost
    _add(form, NamedScenario(name=name[:80], schedule=following(before, plan).scenario.schedule))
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


def options_card(form: Form) -> Node | None:
    project = form.project
    if not project.scenarios:
        return None
    found, odds = options(project), form.later(chances) if project.targets.series else None
    effects = {name: _(words) for name, words in money.EFFECTS.items()}
    effect = form.viewing("effect", effects)
    header, rows = money.side_by_side(project, found, odds, effect)
    lines: list[list[Any]] = []
    for key, (name, *cells) in zip(found, rows, strict=True):
        if key == CURRENT:
            lines.append([html.Div([name, button("keep:this", _("Keep"))], className="named"), *cells])
            continue
        buttons = [
            button(f"{action}:{key}", words)
            for action, words in (("load", _("Use")), ("copy", _("Copy")), ("delete", _("Delete")))
        ]
        field = form.text(f"scenarios.{key}.name", _("Name"), name, "name", quiet=True)
        lines.append([html.Div([field, *buttons], className="named wider"), *cells])
    title = _("Scenarios side by side")
    reading = f"{money.plane_reading()} {money.illustration(project)}"
    below = [table(title, header, lines), *map(hint, money.who_wins(project, found, odds) if odds else [])]
    if not project.scenario.schedule and (kept := money.efforts_kept(project)):  # or the tab says so at its top
        below.append(hint(kept))
    return notes.model_chart(
        form,
        "options",
        title,
        reading,
        money_charts.options_chart(project, found, effect),
        form.switch("effect", _("Show as"), effects),
        html.Div(below),
    )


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
