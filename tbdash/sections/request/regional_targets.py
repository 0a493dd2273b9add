"""A request's targets by region. They are printed as whole people, who add up to the country's."""

import numpy as np

from tbdash.analysis.regions.shares import column
from tbdash.analysis.request.by_region import whole_people
from tbdash.analysis.request.planner import RequestOutcome
from tbdash.locale import N_, _
from tbdash.models.names import region_label
from tbdash.numerics.arrays import Array
from tbdash.project.regional import RegionalTable
from tbdash.project.regions.counts import years_label
from tbdash.sections.blocks import Blocks, joined, note
from tbdash.sections.interventions import years_of
from tbdash.sections.request.common import PEOPLE, years_text
from tbdash.sections.request.indicators import FORMATS
from tbdash.sections.tables import COUNT, Cell, Column, Table, in_own_unit

TITLES = {
    "funded": N_("{region}: targets under the funded plan"),
    "strategic": N_("{region}: targets under the strategic plan"),
}
SHEETS = {"funded": N_("Targets by region, funded"), "strategic": N_("Targets by region, strategic")}


def what_is_national(outcome: RequestOutcome) -> str:
    words = _("The money, the gaps and the plans are the whole country's. Only the targets are given by region.")
    return words * bool(outcome.project.regional)


def of_the_chosen(outcome: RequestOutcome) -> Blocks:
    """Give the grant's targets in the region that is chosen beside the tabs."""
    request, table = outcome.plan.request, outcome.project.regional
    if not (table and (region := outcome.run.viewing("region", dict.fromkeys(["", *table.regions], "")))):
        return
    columns = [Column(_("Indicator")), *(Column(year, COUNT) for year in request.grant)]
    for plan, title in TITLES.items():
        rows: list[list[Cell]] = []
        for name, each in request.indicators.items():
            course = _shown(outcome, plan, name)[1 + list(table.regions).index(region), request.in_grant]
            rows.append([_label(outcome, name), *(in_own_unit(value, FORMATS[each.unit]) for value in course)])
        yield Table(f"region-{plan}", _(title, region=region_label(region)), columns, rows)
    yield note(_limits(table))


def over_the_grant(outcome: RequestOutcome) -> Blocks:
    """Give the indicators that have a table of gaps: the first in each year, and the others in all."""
    request, table = outcome.plan.request, outcome.project.regional
    if not table:
        return
    reported = whole_people(column(table, "cases"))
    title = _("Cases reported a year, {years}", years=years_label(table.first, table.last))
    columns, cells = [Column(_("Region")), Column(title, PEOPLE)], [np.append(reported.sum(), reported)]
    for number, name in enumerate(request.gaps):
        for years in [request.grant] if number else [[year] for year in request.grant]:
            columns.append(Column(f"{_label(outcome, name)}, {years_text(years)}", PEOPLE))
            cells.append(_shown(outcome, "funded", name)[:, np.isin(request.years, years)].sum(axis=1))
    rows = [[place, *row] for place, row in zip(_places(outcome), np.transpose(cells).tolist(), strict=True)]
    reading = _("The regions add up to the country. The workbook has every indicator and year, for both plans.")
    yield Table("targets-by-region", _("Targets by region: the funded plan"), columns, rows, reading, strong=[0])


def in_full(outcome: RequestOutcome) -> Blocks:
    """The unrounded columns add up to the cells of the national sheets."""
    request, places = outcome.plan.request, _places(outcome)
    if not request.by_region:
        return
    columns = [Column(_("Region")), Column(_("Indicator")), Column(_("Unit")), *years_of(outcome, COUNT)]
    columns += [Column(_("{year}, unrounded", year=year), COUNT) for year in outcome.years]
    for plan, title in SHEETS.items():
        rows: list[list[Cell]] = []
        for name, each in request.indicators.items():
            written, label = FORMATS[each.unit], _label(outcome, name)
            exact = np.vstack([getattr(each, plan), request.by_region.indicators[plan][name]])
            values = written.scale * np.hstack([_shown(outcome, plan, name), exact])
            rows += [[place, label, written.unit, *row] for place, row in zip(places, values.tolist(), strict=True)]
        yield Table(f"regions-{plan}", _(title), columns, rows, strong=range(0, len(rows), len(places)))


def scope(outcome: RequestOutcome) -> Blocks:
    """A tab and a terminal have these words with the answer."""
    yield note(what_is_national(outcome), topic=_("Regions"))


def basis(outcome: RequestOutcome) -> Blocks:
    if table := outcome.project.regional:
        how = _(
            "Each national target is divided in proportion to the people whom the plan reaches in each region. The "
            "regions' shares come from the cases that they reported for {years}.",
            years=years_label(table.first, table.last),
        )
        yield note(how, _limits(table), topic=_("Targets by region"))


def _limits(table: RegionalTable) -> str:
    """Say where a programme may know better."""
    detection = _("A region's treatment coverage, new cases and deaths rest on an assumption about its detection.")
    resistance = _("The model gives every region the same risk of drug resistance.")
    hiv = _("No HIV prevalence is given by region, so courses for people on ART are divided by population.")
    coverage = _("Each region starts from its own coverage of today, so their mean can differ from the country's.")
    lacks_hiv = all(each.hiv is None for each in table.regions.values())
    has_coverage = any(each.coverage for each in table.regions.values())
    return joined(detection, resistance, hiv * lacks_hiv, coverage * has_coverage)


def _shown(outcome: RequestOutcome, plan: str, name: str) -> Array:
    """Return an indicator's course in the country, and then in each region."""
    request = outcome.plan.request
    assert request.by_region
    national, regional = request.indicators[name], request.by_region.indicators[plan][name]
    if national.unit == "people":
        return np.vstack([getattr(national, plan).round(), whole_people(regional)])
    return np.vstack([getattr(national, plan), regional])


def _label(outcome: RequestOutcome, name: str) -> str:
    return _(outcome.project.epidemic.declaration.request.indicators[name].label)


def _places(outcome: RequestOutcome) -> list[str]:
    return [_("Whole country"), *map(region_label, outcome.project.regions)]
