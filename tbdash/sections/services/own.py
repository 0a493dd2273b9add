"""The user's own services: what each assumes, and whether it is worth its price."""

from tbdash.analysis.services.priorities import alone, ranking_problem
from tbdash.locale import _, count, in_each_language, number, span
from tbdash.models.own_services import OwnService, Template
from tbdash.project.project import Project
from tbdash.sections.blocks import Blocks, note
from tbdash.sections.key_figures import as_ratio, in_money
from tbdash.sections.services.changes import labels
from tbdash.sections.tables import COUNT, NUMBER, SHARE, Cell, Column, Number, Table
from tbdash.text.money import money
from tbdash.text.sentences import mid_sentence

EVIDENCE = ("step", "effect", "effect_low", "effect_high")  # the fields that a template's source speaks for


def own_services(project: Project) -> Blocks:
    yield overview(project)
    for key, service in project.epidemic.own_services.items():
        if (template := template_of(project, key)) and not project.services[key].cost_only:
            yield note(_("“{name}” comes from a template.", name=service.name), source(template))
    if off := list(project.epidemic.switched_off):
        yield note(
            _("These are switched off, and stay at today's coverage: {services}.", services=labels(project, off))
        )


def template_of(project: Project, key: str) -> Template | None:
    """Return the template whose effect a service has, or else the one whose name it has."""
    service, templates = project.epidemic.own_services[key], project.epidemic.declaration.own.templates.values()
    for each in templates:
        if all(getattr(service, field) == each.fields.get(field) for field in EVIDENCE):
            return each
    named = in_each_language(lambda each: _(each.label), templates)
    return next((each for label, each in named if label == service.name), None)


def source(template: Template) -> str:
    if "effect" not in template.fields:
        return _(template.basis)
    return _("The template's source, read in abstracts only: {basis}", basis=_(template.basis))


def overview(project: Project) -> Table:
    epidemic, terms, rows = project.epidemic, project.epidemic.declaration.own, dict[str, list[Cell]]()
    for key, own in epidemic.own_services.items():
        step, has_effect = _(terms.steps[own.step].label), not epidemic.services[key].cost_only
        what = f"{step} ({mid_sentence(_(terms.groups[own.group].label))})" if has_effect else step
        people = _(terms.people[own.people].label) if isinstance(own.people, str) else own.people
        value = alone(ranking_problem(project), key).cost_per_daly if has_effect else None
        rows[key] = [
            own.name,
            what,
            _effect(own) if has_effect else None,
            people,
            own.price,
            own.today,
            own.most,
            value,
        ]
    columns = [Column(_("Service"), name="service"), Column(_("What it does")), Column(_("Effect"), NUMBER)]
    columns += [Column(_("People reached"), COUNT), Column(_("Price for each"), in_money(project))]
    columns += [Column(_("Coverage today"), SHARE, minor=True), Column(_("Most coverage"), SHARE, minor=True)]
    columns.append(Column(_("Cost per DALY averted"), as_ratio(project)))
    reading = _(
        "The effect and the people are those at full coverage. The cost per DALY is for that service alone, at its "
        "most. All of this rests on your own figures."
    )
    return Table("own", _("Your own services"), columns, list(rows.values()), reading, keys=list(rows))


def worth(project: Project, key: str) -> str:
    """Say what an own service costs and averts at its most, and whether that is under the threshold."""
    if project.services[key].cost_only:
        return _("It is a cost only. A best plan keeps it at today's coverage, or at the floor that you give it.")
    step = alone(ranking_problem(project), key)
    if step.cost_per_daly is None:
        return _("At its most coverage, it averts no DALY.")
    fields = {
        "cost": money(project, step.yearly_cost, 2),
        "deaths": count(step.deaths),
        "year": project.control.until - 1,
    }
    words = _("At its most coverage, it adds {cost} a year and averts {deaths} [death|deaths] by {year}.", **fields)
    if step.cost_per_daly < 0:
        return f"{words} {_('In the long run, it saves money.')}"
    under = _("That is {ratio} for each DALY averted, which is under the threshold of {limit}.")
    over = _("That is {ratio} for each DALY averted, which is over the threshold of {limit}.")
    limit = project.costs.worth_paying
    verdict = under if step.cost_per_daly <= limit else over
    return f"{words} {verdict.format(ratio=money(project, step.cost_per_daly, 2), limit=money(project, limit))}"


def _effect(own: OwnService) -> Number:
    low, high = own.range
    ends = f" ({span(low, high, number, 3)})" if low < high else ""
    return Number(own.effect, number(own.effect) + ends)
