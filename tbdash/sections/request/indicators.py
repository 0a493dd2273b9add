"""A request's indicators, and the coverage behind them."""

from functools import partial

from tbdash.analysis.request.indicators import IndicatorCourse
from tbdash.analysis.request.planner import RequestOutcome
from tbdash.locale import N_, _, number, percent, with_semicolons
from tbdash.sections.blocks import Blocks, note
from tbdash.sections.interventions import years_of
from tbdash.sections.request.common import APART, PEOPLE
from tbdash.sections.tables import COUNT, SHARE, Cell, Column, Format, Number, Table, in_own_unit

FORMATS = {"people": PEOPLE, "share": Format(partial(percent, digits=3), "%", 100), "per 100,000": Format(number)}
PLANS = {
    "funded": (N_("Indicators: the funded plan"), N_("Indicators, funded")),
    "strategic": (N_("Indicators: the strategic plan"), N_("Indicators, strategic")),
}


def indicators(outcome: RequestOutcome) -> Blocks:
    declared, found = outcome.project.epidemic.declaration.request.indicators, outcome.plan.request.indicators
    columns = [Column(_("Indicator")), Column(_("Unit"), minor=True), Column(_("Last reported year"), minor=True)]
    columns += [Column(_("Last reported"), COUNT), *years_of(outcome, COUNT)]
    for plan, (title, sheet) in PLANS.items():
        rows: list[list[Cell]] = []
        for name, each in found.items():
            written, year = FORMATS[each.unit], str(each.base_year or "")
            course = [in_own_unit(value, written) for value in getattr(each, plan)]
            rows.append([_(declared[name].label), written.unit, year, _reported(each), *course])
        yield Table(f"indicators-{plan}", _(title), columns, rows, sheet=_(sheet))
    pooled = _("The reported treatment success is that of the last three cohorts together.")
    yield note(pooled, _apart(outcome), topic=_("Indicators"))


def _apart(outcome: RequestOutcome) -> str:
    """Name the indicators that the model misses in their base year."""
    declared, named = outcome.project.epidemic.declaration.request.indicators, []
    for name, each in outcome.plan.request.indicators.items():
        if each.reported and each.modelled is not None and abs(each.modelled / each.reported - 1) > APART:
            modelled = FORMATS[each.unit].write(each.modelled)
            named.append(_("“{name}” is {modelled} in the model", name=_(declared[name].label), modelled=modelled))
    message = _(
        "For its last reported year, {values}. Part of the change from the reported value is therefore no effect of "
        "the plan."
    )
    return message.format(values=with_semicolons(named)) if named else ""


def _reported(found: IndicatorCourse) -> Number | None:
    if found.reported is None:
        return None
    cell = in_own_unit(found.reported, FORMATS[found.unit])
    return Number(cell.value, f"{cell.text} ({found.base_year})" if found.base_year else cell.text)


def coverage(outcome: RequestOutcome) -> Blocks:
    """Set the funded plan's coverage beside the strategic plan's, in the grant's years."""
    request, rows = outcome.plan.request, list[list[Cell]]()
    plans = {"funded": _("Funded, {year}"), "strategic": _("Strategic, {year}")}
    for name in outcome.project.epidemic.bought:
        levels = [each for plan in plans for each in request.accounts[plan].names[name][request.in_grant]]
        if any(levels) or outcome.plan.today[name]:
            rows.append([outcome.project.epidemic.label(name), outcome.plan.today[name], *levels])
    columns = [Column(_("Service")), Column(_("Today"), SHARE)]
    columns += [Column(title.format(year=year), SHARE) for title in plans.values() for year in request.grant]
    yield Table("request-coverage", _("Coverage in the grant's years"), columns, rows, sheet=_("Coverage"))
