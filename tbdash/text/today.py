"""Today's programme in words and tables: its coverage and prices, and the reported counts beside the model's."""

from itertools import islice

from tbdash.analysis.budget.today import Count, Today, figure_source, reported_counts, weights_of_assumptions
from tbdash.locale import _, count, percent, with_semicolons
from tbdash.models.declaration import Model
from tbdash.models.names import lever_label
from tbdash.numerics.arrays import Array
from tbdash.project.importing import LENT
from tbdash.project.project import Project
from tbdash.text.budget.money import cost_items, money
from tbdash.text.sentences import mid_sentence
from tbdash.text.tables import NOT_APPLICABLE, Rows
from tbdash.text.uncertainty import signed

MOST_ASSUMPTIONS = 3
CLOSE = 0.1  # a count that the model misses by more than this share is explained


def assumptions(project: Project) -> str:
    """Name the assumed figures that plans depend on most."""
    model, named = project.epidemic.declaration, []
    for (kind, name), share in islice(weights_of_assumptions(project).items(), MOST_ASSUMPTIONS):
        if kind == "coverage":
            message, label = _("the coverage of “{name}” ({share})"), lever_label(model, name)
        else:
            message, label = _("the price of “{name}” ({share})"), _(model.units[name].label)
        named.append(message.format(name=label, share=percent(share)))
    if not named:
        return _("None of today's cost rests on an assumed coverage or an unconfirmed price.")
    message = _("Check these assumed figures first, since so much of the services' cost rests on each: {figures}.")
    return message.format(figures=with_semicolons(named))


def figure_origin(project: Project, name: str) -> str:
    """Say where one of today's single figures comes from, and for which year."""
    data, service, source = project.data, project.epidemic.declaration.services.get(name), figure_source(project, name)
    if service and service.essential:
        return _("today's is 100% by definition")
    if source != "reported":
        words = _("your own") if source == "own" else _("assumed")
        return with_semicolons([words, _("additional to routine care")]) if service and service.additional else words
    words = _("computed from the country's report") if LENT in data.sources else _("computed from the report to WHO")
    return f"{words}, {data.figure_years[name]}" if name in data.figure_years else words


def service_rows(project: Project, found: Today) -> tuple[list[str], dict[str, list[str]]]:
    """Return the header, and for each service that exists, its coverage and its main price with their sources."""
    model, items, rows = project.epidemic.declaration, cost_items(project), {}
    for name, service in model.bought.items():
        if not service.hypothetical:
            unit = next(iter(service.buys), name)
            price = (
                [money(project, found.prices[unit].value), items[unit][1]] if unit in items else [NOT_APPLICABLE, ""]
            )
            rows[name] = [
                lever_label(model, name),
                percent(found.coverage[name].value),
                figure_origin(project, name),
                *price,
            ]
    return [
        _("Service"),
        _("Coverage"),
        _("Source of the coverage"),
        _("Price for each"),
        _("Source of the price"),
    ], rows


def count_label(model: Model, name: str) -> str:
    return _(model.targets[name]) if name in model.targets else _("New TB cases, as estimated")


def count_rows(project: Project, found: Today) -> Rows:
    rows = [
        [
            count_label(project.epidemic.declaration, name),
            str(each.year),
            count(each.reported, 9),
            count(each.modelled, 9),
        ]
        for name, each in found.counts.items()
    ]
    return [_("Who is counted"), _("Year"), _("Reported"), _("Model")], rows


def missed_counts(project: Project, found: Today) -> str:
    """Say why the model is far from a count that a service's coverage should give."""
    model, said = project.epidemic.declaration, []
    for name, each in found.counts.items():
        services = [key for key, service in model.bought.items() if name in service.counts]
        if services and abs(each.modelled - each.reported) > max(CLOSE * each.reported, 1):
            label = mid_sentence(count_label(model, name))
            gap = signed(each.modelled / each.reported - 1) if each.reported else f"+{count(each.modelled)}"
            words = _("For {count}, the model differs from the report by {gap}.", count=label, gap=gap)
            said.append(f"{words} {_reason(project, found, services, each)}")
    return " ".join(said)


def _reason(project: Project, found: Today, services: list[str], missed: Count) -> str:
    model = project.epidemic.declaration
    if any(found.coverage[name].source == "own" for name in services):
        return _("Your own coverage is used.")
    if missed.modelled < missed.reported:
        for name in services:
            if found.coverage[name].value >= (most := model.services[name].most):
                message = _("The coverage of “{service}” is at its ceiling of {most}.")
                return message.format(service=lever_label(model, name), most=percent(most))
    elif project.fitted and any(each.needs in services for each in model.services.values()):
        return _("The reported preventive courses need that many contacts.")
    return _("Fit again to bring them together.")


def target_rows(project: Project, years: list[int], totals: dict[str, Array]) -> Rows:
    """Return a plan's yearly targets. Each row starts with the last reported count, and its year in brackets."""
    reported, rows = reported_counts(project), []
    for name, label in project.epidemic.declaration.targets.items():
        last = f"{count(reported[name].reported, 9)} ({reported[name].year})" if name in reported else NOT_APPLICABLE
        rows.append([_(label), last, *map(count, totals[name][: len(years)])])
    return [_("Target"), _("Last reported"), *map(str, years)], rows
