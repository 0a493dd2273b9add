"""The workbook in which a user gives a country's regions. It is read like any other table."""

import io
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment

from tbdash.locale import N_, _
from tbdash.models.catalogue import PRICE_FACTOR, YEARS_AVERAGED, known_series
from tbdash.models.declaration import SHARE
from tbdash.models.names import REST_OF_COUNTRY
from tbdash.project.project import Project
from tbdash.project.proportion import SURVEY
from tbdash.project.regions.columns import CASES, POPULATION
from tbdash.project.regions.optional import DEATHS, HIV, UNDER_15, coverage_columns
from tbdash.project.regions.rows import figures_of, survey_interval
from tbdash.report.excel import HEADER_FILL, HEADER_FONT, STRONG, WRAPPED, put

REGION, YEAR, LOW, HIGH = "region", "year", "low", "high"
NAME_WIDTH, WIDTH, TEXT_WIDTH, HEADER_HEIGHT = 28, 16, 110, 64
INSTRUCTIONS = (
    N_("Give one row to each region, with its year, its notified cases and its population. Leave out totals."),
    N_("One year is enough. For more years, add a row for each region and year. The last three are pooled."),
    N_("The other columns are optional. Where a cell is empty, the country's figure is used."),
    N_("Type shares with their sign, such as 45%."),
    N_("Then choose this file on the Data tab, or give it to --data."),
)
MEANINGS = {
    CASES: N_("All new and relapse cases. Give those of no known region in a row named “Unknown region”."),
    POPULATION: N_("The number of people. It may be of another year, in a row of its own."),
    YEARS_AVERAGED: N_("For how many years, up to that one, the row gives the mean. Empty it if you give one year."),
    HIV: N_("Among all adults, not among TB patients."),
    UNDER_15: N_("Their share of the population."),
    DEATHS: N_("As registered. The register may be incomplete, if it is equally so in all regions."),
    PRICE_FACTOR: N_("Give 1 for the usual prices, and 1.2 for prices that are 20% higher."),
    SURVEY: N_("A number of people, not a rate. The next two columns take its 95% interval."),
}


def regions_workbook(project: Project) -> bytes:
    """It holds the project's regions, if there are any."""
    book, file = Workbook(), io.BytesIO()
    book.properties.creator = "tbdash"
    titles, rows = _titles(project), _rows(project)
    _fill_table(book.active, titles, rows)
    _fill_instructions(book.create_sheet(_("Instructions")), project, titles)
    book.save(file)
    return file.getvalue()


def _titles(project: Project) -> dict[str, str]:
    averaged = project.regional and project.regional.first < project.regional.last
    names = [CASES, POPULATION, *[YEARS_AVERAGED] * bool(averaged), HIV, UNDER_15, DEATHS, PRICE_FACTOR]
    titles = {name: _(known_series()[name].label) for name in [*names, *coverage_columns(project), SURVEY]}
    ends = {LOW: _("{series} (low)", series=titles[SURVEY]), HIGH: _("{series} (high)", series=titles[SURVEY])}
    return {REGION: _("Region"), YEAR: _("Year"), **titles, **ends}


def _rows(project: Project) -> list[dict[str, Any]]:
    if not (table := project.regional):
        return []
    rows: list[dict[str, Any]] = []
    for name, each in table.given.items():
        ends = dict(zip((LOW, HIGH), survey_interval(each), strict=False))
        rows.append({REGION: _(name) if name == REST_OF_COUNTRY else name, **figures_of(each), **ends})
    rows += [{REGION: _("Unknown region"), CASES: table.unplaced}] * bool(table.unplaced)
    return [row | {YEAR: table.last} for row in rows]


def _fill_table(page: Any, titles: dict[str, str], rows: list[dict[str, Any]]) -> None:
    page.title, page.freeze_panes = _("Regions"), "B2"
    page.row_dimensions[1].height = HEADER_HEIGHT
    for at, (name, title) in enumerate(titles.items(), 1):
        head = put(page.cell(1, at), title)
        head.font, head.fill = HEADER_FONT, HEADER_FILL
        head.alignment = Alignment("left" if name == REGION else "right", wrap_text=True)
        column = page.column_dimensions[head.column_letter]
        column.width, column.number_format = NAME_WIDTH if name == REGION else WIDTH, _format(name)
        for number, row in enumerate(rows, 2):
            put(page.cell(number, at), row.get(name)).number_format = _format(name)


def _format(name: str) -> str:
    """A name such as “01” stays text, and 45 becomes 45% in a column of shares."""
    if name in known_series() and known_series()[name].unit == SHARE:
        return "0.0%"
    return {REGION: "@", YEAR: "0", PRICE_FACTOR: "0.00"}.get(name, "#,##0")


def _fill_instructions(page: Any, project: Project, titles: dict[str, str]) -> None:
    meanings = MEANINGS | coverage_columns(project)
    lines = [*map(_, INSTRUCTIONS), ""]
    lines += [
        _("{column}: {meaning}", column=title, meaning=_(meanings[name]))
        for name, title in titles.items()
        if name in meanings
    ]
    put(page.cell(1, 1), _("Plan by region")).font = STRONG
    for number, line in enumerate(lines, 2):
        put(page.cell(number, 1), line).alignment = WRAPPED
    page.column_dimensions["A"].width = TEXT_WIDTH
