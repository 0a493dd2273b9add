"""A request's money: the strategic plan's cost, what each funder pays, and the gap."""

from itertools import product

import numpy as np

from tbdash.analysis.request.planner import RequestOutcome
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
ASKED = (theme.ACCENT, "#6fb3bb")
ROW_LETTERS, FEWEST_ROWS = 130, 2  # a row of the first page's table takes the room of so many letters
SMALLEST = 1e-4  # as a share of the strategic plan's cost: less unspent money is the solver's margin

Rows = dict[str, Array]
"""By label, the strategic plan's cost, each funder's money and the gap, with the shape (columns, years)."""


def chart(outcome: RequestOutcome) -> Blocks:
    request, project = outcome.plan.request, outcome.project
    others = [key for key in request.money.funders if key not in request.asked_of]
    colours = dict(zip(others, OTHER_FUNDERS, strict=False)) | dict(zip(request.asked_of, ASKED, strict=False))
    bars = [(request.names[key], request.money.funders[key], colour) for key, colour in colours.items()]
    figure = stacked(project, request.years, bars, {_("Strategic plan"): request.money.strategic})
    reading = _("The dashed line is the strategic plan's cost.")
    key = {label: colour for label, _money, colour in bars}
    yield Chart("funders", _("The money in each year"), reading, figure, model_source(project), key=key)


def over_the_grant(outcome: RequestOutcome) -> Blocks:
    """Give each service under its module."""
    grant, rows, strong = outcome.plan.request.in_grant, list[list[Cell]](), []
    for module, lines in _modules(outcome).items():
        strong.append(len(rows))
        rows.append([module, *_total(lines)[:, grant].sum(axis=1)])
        rows += [[label, *line[:, grant].sum(axis=1)] for label, line in lines.items()]
    rows += [[label, *line[:, grant].sum(axis=1)] for label, line in _closing(outcome).items()]
    reading = _(
        "The other funders pay first for what they would buy alone, each in proportion to its money. A negative gap "
        "means that the funded plan spends more on that line, such as care for more patients."
    )
    columns, title = [Column(_("Module and service")), *_columns(outcome)], _title(outcome, outcome.plan.request.grant)
    yield Table("money", title, columns, rows, reading, _("Money"), strong=[*strong, len(rows) - 1])


def by_year(outcome: RequestOutcome) -> Blocks:
    """Give each module, in a table for each of the grant's years."""
    request, columns = outcome.plan.request, [Column(_("Module")), *_columns(outcome)]
    if len(request.grant) == 1:
        return
    for year in request.grant:
        rows = [[label, *line[:, request.years.index(year)]] for label, line in _by_module(outcome).items()]
        title, sheet = _title(outcome, [year]), _("Money, {year}", year=year)
        yield Table(f"money-{year}", title, columns, rows, sheet=sheet, strong=[len(rows) - 1])
    yield note(_("What one year has to spare fills no gap of another."))


def line_by_line(outcome: RequestOutcome) -> Blocks:
    """Give each service in each of the plan's years, without subtotals, so that a spreadsheet can add them up."""
    rows: list[list[Cell]] = []
    every = _modules(outcome) | {"": {_("Money that is not spent"): _unspent(outcome)}}
    for (at, year), (module, lines) in product(enumerate(outcome.years), every.items()):
        rows += [[year, module, label, *line[:, at]] for label, line in lines.items()]
    columns = [Column(_("Year")), Column(_("Module")), Column(_("Service")), *_columns(outcome)]
    yield Table("money-lines", _("Money by service and year"), columns, rows)


def overview(outcome: RequestOutcome, room: int) -> Table:
    """Return the grant's modules, with the other funders together. The smallest share a row if `room` is short."""
    request, rows = outcome.plan.request, list[list[Cell]]()
    is_asked = np.array([key in request.asked_of for key in request.money.funders])
    modules = {module: _total(lines) for module, lines in _modules(outcome).items()}
    if len(modules) > (most := max(room // ROW_LETTERS - 1, FEWEST_ROWS)):
        smallest = sorted(modules, key=lambda name: -modules[name][0, request.in_grant].sum())[most - 1 :]
        modules[_("Others (see the annex)")] = _total({name: modules.pop(name) for name in smallest})
    for label, line in (modules | _closing(outcome)).items():
        cost, *paid, gap = line[:, request.in_grant].sum(axis=1)
        rows.append([label, cost, np.dot(paid, ~is_asked), np.dot(paid, is_asked), gap])
    titles = _("Strategic plan"), _("Other funders"), _("This request"), _("Gap")
    columns = [Column(_("Module")), *(Column(each, amounts(outcome)[0]) for each in titles)]
    return Table("overview", _title(outcome, request.grant), columns, rows, strong=[len(rows) - 1])


def placing(outcome: RequestOutcome) -> Blocks:
    """Say in which module each service stands, so that a tab can offer another."""
    project, labels = outcome.project, outcome.project.epidemic.declaration.request.modules
    placed = {name: line.module for name, line in outcome.plan.request.money.lines.items() if name != MANAGEMENT}
    rows = [[line_label(project, name), _(labels[module])] for name, module in placed.items()]
    columns = [Column(_("Service")), Column(_("Module"), name="module")]
    yield Table("modules", _("In which module does each service stand?"), columns, rows, keys=list(placed))


def _title(outcome: RequestOutcome, years: list[int]) -> str:
    return _("The money for {years} ({unit})", years=years_text(years), unit=amounts(outcome)[1])


def _columns(outcome: RequestOutcome) -> list[Column]:
    request = outcome.plan.request
    names = request.names | {request.ask: _("{funder} (this request)", funder=request.names[request.ask])}
    titles = [_("Strategic plan"), *(names[key] for key in request.money.funders), _("Gap")]
    return [Column(each, amounts(outcome)[0]) for each in titles]


def _modules(outcome: RequestOutcome) -> dict[str, Rows]:
    """Return the lines under each module's label, for the modules that have any."""
    labels = outcome.project.epidemic.declaration.request.modules
    found = {module: Rows() for module in labels}
    for name, line in outcome.plan.request.money.lines.items():
        gap = line.strategic - sum(line.paid.values())
        found[line.module][line_label(outcome.project, name)] = np.array([line.strategic, *line.paid.values(), gap])
    return {_(labels[module]): lines for module, lines in found.items() if lines}


def _by_module(outcome: RequestOutcome) -> Rows:
    return {module: _total(lines) for module, lines in _modules(outcome).items()} | _closing(outcome)


def _closing(outcome: RequestOutcome) -> Rows:
    request, unspent = outcome.plan.request, _unspent(outcome)
    matters = (np.abs(unspent) > SMALLEST * request.money.strategic)[:, request.in_grant].any()
    return ({_("Money that is not spent"): unspent} if matters else {}) | {_("Total"): _in_all(outcome)}


def _unspent(outcome: RequestOutcome) -> Array:
    return _in_all(outcome) - sum(_total(lines) for lines in _modules(outcome).values())


def _in_all(outcome: RequestOutcome) -> Array:
    money = outcome.plan.request.money
    return np.array([money.strategic, *money.funders.values(), money.gap])


def _total(lines: Rows) -> Array:
    return np.sum(list(lines.values()), axis=0)
