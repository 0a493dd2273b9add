"""A request's money: the strategic plan's cost, what each funder pays, and the gap."""

from collections.abc import Iterator

import numpy as np

from tbdash.analysis.request.planner import RequestOutcome
from tbdash.analysis.request.spending import modules
from tbdash.figures import theme
from tbdash.figures.budget import stacked
from tbdash.locale import _
from tbdash.numerics.arrays import Array
from tbdash.project.costs import MANAGEMENT
from tbdash.sections.blocks import Blocks, Chart, note
from tbdash.sections.request.common import amounts, line_label, years_text
from tbdash.sections.tables import Cell, Column, Table
from tbdash.text.data import model_source

OTHER_FUNDERS = ("#737b84", "#b9c0c7", "#9a6a00", "#d9b66f", "#7a4b2a", "#a8487f", "#d7a6c2", "#4d6a1f")
SMALLEST = 1e-4  # as a share of the strategic plan's cost: less unspent money is the solver's margin

Rows = dict[str, Array]
"""By label, the strategic plan's cost, each funder's money and the gap, with the shape (columns, years)."""


def chart(outcome: RequestOutcome) -> Blocks:
    request, project = outcome.plan.request, outcome.project
    others = [key for key in request.money.funders if key not in request.asked_of]
    colours = dict(zip(others, OTHER_FUNDERS, strict=False)) | dict(
        zip(request.asked_of, (theme.ACCENT, "#6fb3bb"), strict=False)
    )
    bars = [(request.names[key], request.money.funders[key], colour) for key, colour in colours.items()]
    figure = stacked(project, request.years, bars, {_("Strategic plan"): request.money.strategic})
    reading = _("The dashed line is the strategic plan's cost.")
    key = {label: colour for label, _money, colour in bars}
    yield Chart("funders", _("The money in each year"), reading, figure, model_source(project), key=key)


def over_the_grant(outcome: RequestOutcome) -> Blocks:
    """Give each service under its module."""
    request, (written, unit), rows, strong = outcome.plan.request, amounts(outcome), list[list[Cell]](), []
    for module, lines in _modules(outcome):
        strong.append(len(rows))
        for label, line in [(module, sum(each for _label, each in lines)), *lines]:
            rows.append([label, *np.sum(np.array(line)[:, request.in_grant], axis=1)])
    rows += [[label, *line[:, request.in_grant].sum(axis=1)] for label, line in _closing(outcome).items()]
    title = _("The money for {years} ({unit})", years=years_text(request.grant), unit=unit)
    reading = _(
        "The other funders pay first for what they would buy alone, each in proportion to its money. A negative gap "
        "means that the funded plan spends more on that line, such as care for more patients."
    )
    columns = [Column(_("Module and service")), *(Column(each, written) for each in _titles(outcome))]
    yield Table("money", title, columns, rows, reading, _("Money"), strong=[*strong, len(rows) - 1])


def by_year(outcome: RequestOutcome) -> Blocks:
    """Give each module, in a table for each of the grant's years."""
    request, (written, unit) = outcome.plan.request, amounts(outcome)
    columns = [Column(_("Module")), *(Column(each, written) for each in _titles(outcome))]
    for year in request.grant if len(request.grant) > 1 else ():
        rows = [[label, *line[:, request.years.index(year)]] for label, line in _by_module(outcome).items()]
        title = _("The money for {years} ({unit})", years=year, unit=unit)
        yield Table(f"money-{year}", title, columns, rows, sheet=_("Money, {year}", year=year), strong=[len(rows) - 1])
    yield note(_("What one year has to spare fills no gap of another.") * (len(request.grant) > 1))


def line_by_line(outcome: RequestOutcome) -> Blocks:
    """Give each service in each of the plan's years, without subtotals, so that a spreadsheet can add them up."""
    every = [(module, *line) for module, lines in _modules(outcome) for line in lines]
    every += [("", label, line) for label, line in list(_closing(outcome, always=True).items())[:-1]]
    rows: list[list[Cell]] = [
        [year, module, label, *line[:, at]] for at, year in enumerate(outcome.years) for module, label, line in every
    ]
    columns = [Column(_("Year")), Column(_("Module")), Column(_("Service"))]
    columns += [Column(each, amounts(outcome)[0]) for each in _titles(outcome)]
    yield Table("money-lines", _("Money by service and year"), columns, rows)


def overview(outcome: RequestOutcome, _room: int) -> Table:
    """Return the grant's modules, with the other funders together."""
    request, (written, unit), rows = outcome.plan.request, amounts(outcome), list[list[Cell]]()
    is_asked = np.array([key in request.asked_of for key in request.money.funders])
    for label, line in _by_module(outcome).items():
        cost, *paid, gap = line[:, request.in_grant].sum(axis=1)
        rows.append([label, cost, np.array(paid) @ ~is_asked, np.array(paid) @ is_asked, gap])
    titles = _("Strategic plan"), _("Other funders"), _("This request"), _("Gap")
    title = _("The money for {years} ({unit})", years=years_text(request.grant), unit=unit)
    return Table(
        "overview",
        title,
        [Column(_("Module")), *(Column(each, written) for each in titles)],
        rows,
        strong=[len(rows) - 1],
    )


def placing(outcome: RequestOutcome) -> Blocks:
    """Say in which module each service stands, so that a tab can offer another."""
    project, labels = outcome.project, outcome.project.epidemic.declaration.request.modules
    placed = {
        name: each
        for name, each in modules(project).items()
        if name in outcome.plan.request.money.lines and name != MANAGEMENT
    }
    rows = [[line_label(project, name), _(labels[module])] for name, module in placed.items()]
    columns = [Column(_("Service")), Column(_("Module"), name="module")]
    yield Table("modules", _("In which module does each service stand?"), columns, rows, keys=list(placed))


def _titles(outcome: RequestOutcome) -> list[str]:
    request = outcome.plan.request
    names = request.names | {request.ask: _("{funder} (this request)", funder=request.names[request.ask])}
    return [_("Strategic plan"), *(names[key] for key in request.money.funders), _("Gap")]


def _modules(outcome: RequestOutcome) -> Iterator[tuple[str, list[tuple[str, Array]]]]:
    for module, label in outcome.project.epidemic.declaration.request.modules.items():
        lines = [
            (
                line_label(outcome.project, name),
                np.array([each.strategic, *each.paid.values(), each.strategic - sum(each.paid.values())]),
            )
            for name, each in outcome.plan.request.money.lines.items()
            if each.module == module
        ]
        if lines:
            yield _(label), lines


def _by_module(outcome: RequestOutcome) -> Rows:
    return {module: np.sum([each for _label, each in lines], axis=0) for module, lines in _modules(outcome)} | _closing(
        outcome
    )


def _closing(outcome: RequestOutcome, always: bool = False) -> Rows:
    """Return the total, after whatever it has beyond the lines."""
    request = outcome.plan.request
    total = np.array([request.money.strategic, *request.money.funders.values(), request.money.gap])
    rest = total - np.sum([each for _module, lines in _modules(outcome) for _label, each in lines], axis=0)
    matters = always or (np.abs(rest) > SMALLEST * request.money.strategic)[:, request.in_grant].any()
    return ({_("Money that is not spent"): rest} if matters else {}) | {_("Total"): total}
