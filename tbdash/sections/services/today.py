"""Today's programme: its coverage and prices, and the reported counts beside the model's."""

from itertools import islice

from tbdash.analysis.services.today import Count, Today, figure_source, today, weights_of_assumptions
from tbdash.locale import _, count, percent, with_semicolons
from tbdash.models.declaration import Model
from tbdash.project.importing import LENT
from tbdash.project.project import Project
from tbdash.sections.blocks import Blocks, Paragraph, note
from tbdash.sections.key_figures import in_money
from tbdash.sections.prices import cost_items
from tbdash.sections.tables import NUMBER, SHARE, Cell, Column, Format, Table
from tbdash.text.sentences import mid_sentence
from tbdash.text.uncertainty import signed

MOST_ASSUMPTIONS = 3
CLOSE = 0.1  # a count that the model misses by more than this share is explained


def services(project: Project) -> Blocks:
    """Give the coverage and the main price of each service that exists, with their sources."""
    found, items, rows = today(project), cost_items(project), dict[str, list[Cell]]()
    for name, service in project.epidemic.bought.items():
        if not service.hypothetical and name not in project.epidemic.own_services:
            unit = next(iter(service.buys), name)
            price = (found.prices[unit].value, items[unit][1]) if unit in items else (None, "")
            coverage = found.coverage[name].value, figure_origin(project, name)
            rows[name] = [project.epidemic.label(name), *coverage, *price]
    columns = [Column(_("Service")), Column(_("Coverage"), SHARE, "coverage"), Column(_("Source of the coverage"))]
    columns += [Column(_("Price for each"), in_money(project)), Column(_("Source of the price"))]
    title = _("Today's programme")
    yield Table("programme", title, columns, list(rows.values()), assumptions(project), keys=list(rows))


def counts(project: Project) -> Blocks:
    found, model, exact = today(project), project.epidemic.declaration, Format(lambda people: count(people, 9))
    rows: list[list[Cell]] = [
        [count_label(model, name), str(each.year), each.reported, each.modelled] for name, each in found.counts.items()
    ]
    columns = [Column(_("Who is counted")), Column(_("Year"), NUMBER)]
    columns += [Column(_("Reported"), exact), Column(_("Model"), exact)]
    title = _("Does the model start from the reported counts?")
    yield Table("counts", title, columns, rows, sheet=_("Reported counts"))
    yield note(missed_counts(project, found))


def what_to_check(project: Project) -> Blocks:
    yield Paragraph(assumptions(project), topic=_("Assumptions"))


def assumptions(project: Project) -> str:
    """Name the assumed figures that plans depend on most."""
    model, named = project.epidemic.declaration, []
    for (kind, name), share in islice(weights_of_assumptions(project).items(), MOST_ASSUMPTIONS):
        if kind == "coverage":
            message, label = _("the coverage of “{name}” ({share})"), project.epidemic.label(name)
        else:
            message, label = _("the price of “{name}” ({share})"), _(model.units[name].label)
        named.append(message.format(name=label, share=percent(share)))
    if not named:
        return _("None of today's cost rests on an assumed coverage or an unconfirmed price.")
    message = _("Check these assumed figures first, since so much of the services' cost rests on each: {figures}.")
    return message.format(figures=with_semicolons(named))


def figure_origin(project: Project, name: str) -> str:
    """Say where one of today's single figures comes from, and for which year."""
    data, service, source = project.data, project.services.get(name), figure_source(project, name)
    if service and service.essential:
        return _("today's is 100% by definition")
    if source != "reported":
        words = _("your own") if source == "own" else _("assumed")
        return with_semicolons([words, _("additional to routine care")]) if service and service.additional else words
    words = _("computed from the country's report") if LENT in data.sources else _("computed from the report to WHO")
    return f"{words}, {data.figure_years[name]}" if name in data.figure_years else words


def count_label(model: Model, name: str) -> str:
    return _(model.targets[name]) if name in model.targets else _("New TB cases, as estimated")


def missed_counts(project: Project, found: Today) -> str:
    """Say why the model is far from a count that a service's coverage should give."""
    model, said = project.epidemic.declaration, []
    for name, each in found.counts.items():
        services = [key for key, service in project.epidemic.bought.items() if name in service.counts]
        if services and abs(each.modelled - each.reported) > max(CLOSE * each.reported, 1):
            label = mid_sentence(count_label(model, name))
            gap = signed(each.modelled / each.reported - 1) if each.reported else f"+{count(each.modelled)}"
            words = _("For {count}, the model differs from the report by {gap}.", count=label, gap=gap)
            said.append(f"{words} {_reason(project, found, services, each)}")
    return " ".join(said)


def _reason(project: Project, found: Today, services: list[str], missed: Count) -> str:
    if any(found.coverage[name].source == "own" for name in services):
        return _("Your own coverage is used.")
    if missed.modelled < missed.reported:
        for name in services:
            if found.coverage[name].value >= (most := project.services[name].most):
                message = _("The coverage of “{service}” is at its ceiling of {most}.")
                return message.format(service=project.epidemic.label(name), most=percent(most))
    elif project.fitted and (others := [name for name, each in project.services.items() if each.needs in services]):
        return _("The reported count of “{service}” needs that many.", service=project.epidemic.label(others[0]))
    return _("Fit again to bring them together.")
