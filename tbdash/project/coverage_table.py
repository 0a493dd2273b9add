"""A table of coverage by region, pasted or in a file.

It has a row for each region and a column for each service, or a row for each region and service with the years across.
"""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path

from tbdash.locale import N_, _, in_each_language, percent, with_semicolons
from tbdash.models.names import in_region, region_label, split
from tbdash.project.coverage import YEARS_TO_LEVEL, require_regions, services_in
from tbdash.project.own_services import service_names
from tbdash.project.pasted_coverage import ROUNDING, Rows, is_empty, is_year, name_in, per_cent, require_plain_years
from tbdash.project.project import Project
from tbdash.project.regional_coverage import RegionNames, todays_coverage
from tbdash.project.settings import UNDATED, Points
from tbdash.runtime.errors import InputError
from tbdash.tables.formats.cells import shown
from tbdash.tables.formats.grid import Sheet, content_at, sheets_of
from tbdash.tables.text.headers import is_total, same_name

LONGEST = 500_000  # letters, which hold all services in 120 regions for twenty years
SHEET = N_("Coverage by region")
MOST_NAMED = 5
TODAY = -1  # it stands in the place of a year, for the coverage before the plan
_UNIT = re.compile(r"[ ,]*[(\[]?(in |en )?%[)\]]?$")

Cells = dict[str, dict[int, str]]
"""The texts by year, under names such as `tests[Nairobi]`."""
Entry = tuple[str, str, dict[int, str]]
"""A region and a service as they are written, and their texts by year."""
Lookup = Callable[[str], str]


def with_pasted_table(project: Project, text: str) -> tuple[Project, str]:
    """Return the project with the coverage of this table, and the sentences that say what was set."""
    if len(text) > LONGEST:
        raise InputError(_("This table is too large for a plan. Paste only the services and their years."))
    (sheet,) = sheets_of(text.encode(errors="replace"), _("The pasted table"))
    return _with_table(project, sheet, may_be_shares=False)


def with_table_at(project: Project, path: Path) -> tuple[Project, str]:
    """The same, for a CSV file or a workbook. A workbook stores 80% as 0.8, so a file may hold shares."""
    content = content_at(path)
    sheets = [each for each in sheets_of(content, path.name) if not each.hidden and any(map(any, each.rows))]
    if len(sheets) > 1:
        sheets = [each for each in sheets if same_name(each.name) in _in_any_language(SHEET)]
    if not sheets:
        message = _("{file} must hold one table, or have a sheet called “{sheet}”.")
        raise InputError(message.format(file=path.name, sheet=_(SHEET)))
    return _with_table(project, sheets[0], may_be_shares=True)


def _with_table(project: Project, sheet: Sheet, may_be_shares: bool) -> tuple[Project, str]:
    require_regions(project.regions if project.regional else ())
    cells, totals = _cells(project, sheet)
    numbers = {
        name: {year: per_cent(cell, _field(project, name, year)) for year, cell in row.items()}
        for name, row in cells.items()
    }
    today = {region: todays_coverage(project, region) for region in project.regions}
    now = {name: today[split(name)[1]][split(name)[0]] for name in cells}
    whole = _whole(project, cells, numbers, now, may_be_shares)
    cover, changed, lowered = dict(project.scenario.cover), [], []
    for name, row in numbers.items():
        service = split(name)[0]
        points = _points({year: value / whole for year, value in row.items()}, now[name])
        if any((most := project.services[service].most) < level <= 1 for level in points.values()):
            points = {year: min(level, most) if level <= 1 else level for year, level in points.items()}
            lowered.append(f"{project.epidemic.label(service)} ({percent(most)})")
        if {*points.values()} == {now[name]} and service not in cover:  # the region stays at today's anyway
            changed += [name] * bool(cover.pop(name, None))
        elif points:
            cover[name] = points
            changed.append(name)
    lists = {
        _("Targets above the most that the model allows were lowered to that ceiling: {services}."): lowered,
        _("These rows are not regions, and were left out: {services}."): totals,
    }
    said = [message.format(services=with_semicolons(dict.fromkeys(each))) for message, each in lists.items() if each]
    said += [_("The numbers were read as shares, so 0.8 means 80%.")] * (whole == 1)
    return project.edit({"scenario.cover": cover}), " ".join([*_summary(project, changed, numbers), *said])


def _points(levels: Points, today: float) -> Points:
    """A level that repeats the table's figure for today is today's coverage, which the table has only rounded."""
    given = levels.get(TODAY, today)
    same = given if abs(given - today) <= ROUNDING / 100 else today
    return {year: today if level == same else level for year, level in levels.items() if year != TODAY}


def _summary(project: Project, changed: list[str], numbers: Mapping[str, Points]) -> list[str]:
    if not changed:
        return [_("The table gives today's coverage everywhere, so nothing was changed.")]
    counts = Counter(split(name)[0] for name in changed)
    services = [
        _("{service} in {count} [region|regions]", service=project.epidemic.label(name), count=count)
        for name, count in counts.items()
    ]
    said = [_("Targets were set for: {services}.", services=with_semicolons(services))]
    if any(UNDATED in row for row in numbers.values()):
        said.append(_("They are reached by {year}.", year=project.scenario.start + YEARS_TO_LEVEL - 1))
    if earlier := services_in({name: points for name, points in project.scenario.cover.items() if name in changed}):
        message = _("In these regions, earlier targets were replaced for: {services}.")
        said.append(message.format(services=with_semicolons(map(project.epidemic.label, earlier))))
    return said


def _whole(
    project: Project, cells: Cells, numbers: Mapping[str, Points], today: Mapping[str, float], may_be_shares: bool
) -> int:
    """Return the number that stands for full coverage. A number that could be a share or per cent is refused."""
    bare = {
        name: {year: value for year, value in row.items() if not cells[name][year].endswith("%")}
        for name, row in numbers.items()
    }
    highest = max((value for row in bare.values() for value in row.values()), default=0)
    if may_be_shares and bare == numbers and 0 < highest <= 1:
        return 1
    for name, row in bare.items():
        targets = {year: value for year, value in row.items() if year != TODAY}
        most = max(targets.values(), default=0)
        # Today's coverage in the same row can show that the small numbers are per cent.
        is_shown = highest > 1 and today[name] < 0.01 and abs(row.get(TODAY, -1) - 100 * today[name]) < 0.01
        if not is_shown and (
            doubts := [year for year, value in targets.items() if 0 < value < 1 or value == most == 1]
        ):
            message = _("{service}: these numbers could be shares or per cent. Write them with a % sign, such as 80%.")
            raise InputError(message.format(service=_field(project, name, doubts[0])))
    return 100


def _field(project: Project, name: str, year: int) -> str:
    return project.epidemic.label(name) + f", {year}" * (year not in (UNDATED, TODAY))


def _cells(project: Project, sheet: Sheet) -> tuple[Cells, list[str]]:
    """Return the cells that hold a coverage, and the names of the totals that were left out."""
    regions, services = RegionNames(project), partial(_service, service_names(project.epidemic))
    cells, totals, unknown_regions, unknown_services = Cells(), list[str](), list[str](), list[str]()
    for region, service, texts in _entries(project, sheet, regions.get, services):
        texts = {year: text for year, text in texts.items() if not is_empty(text)}
        if texts.keys() <= {TODAY}:
            continue
        if not regions.get(region):
            (totals if is_total(region) else unknown_regions).append(region)
        elif not services(service):
            unknown_services.append(service)
        elif (name := in_region(services(service), regions.get(region))) in cells:
            message = _("{service} stands twice in the pasted table. Keep one of them.")
            raise InputError(message.format(service=project.epidemic.label(name)))
        else:
            cells[name] = texts
    message = _("These names are not regions of this study: {names}. Correct them, or leave them out.")
    _refuse_names(message, unknown_regions, map(region_label, project.regions))
    message = _("These names are not services of this study: {names}. Correct them, or leave them out.")
    _refuse_names(message, unknown_services, map(project.epidemic.label, project.services))
    if not cells:
        raise InputError(_("The pasted cells hold no coverage. Copy the numbers too."))
    return cells, totals


def _entries(project: Project, sheet: Sheet, region_of: Lookup, service_of: Lookup) -> Iterator[Entry]:
    """Find the table below any titles, and yield what it gives for each region and service."""
    width = max(map(len, sheet.rows), default=0)
    rows = [[*map(shown, row), *[""] * (width - len(row))] for row in sheet.rows if any(map(shown, row))]
    if _fullest(rows, region_of)[1] > max(_fullest(_turned(rows), region_of)[1], 1):  # the regions run across
        rows = _turned(rows)
    place, matches = _fullest(_turned(rows), region_of)
    if not matches:
        message = _("The table names no region of this study. Give them a column, with names such as “{name}”.")
        raise InputError(message.format(name=region_label(project.regions[0])))
    first = next(at for at, row in enumerate(rows) if region_of(row[place]))
    top, headings = _fullest(rows[:first], lambda cell: service_of(cell) or is_year(_UNIT.sub("", cell)))
    header, rows = rows[top], [row for row in rows[top + 1 :] if row != rows[top]]
    column, named = _fullest(_turned(rows), service_of)
    if headings and named and (years := _years(header, project.scenario.start)):
        region = service = ""
        for row in rows:  # a merged cell has its name only in its first row
            region, service = row[place] or region, row[column] or service
            yield region, service, {year: row[at] for at, year in years.items()}
    elif headings and any(map(service_of, header)):
        # A column of numbers may be a service with a misspelt name, unless it stands before the regions.
        columns = [at for at, cell in enumerate(header) if service_of(cell) or (at > place and _has_numbers(rows, at))]
        yield from ((row[place], header[at], {UNDATED: row[at]}) for row in rows for at in columns)
    else:
        message = _(
            "The table needs a row of headers with the services, such as “{name}”. Or give the services a column, "
            "and write calendar years as headers."
        )
        raise InputError(message.format(name=project.epidemic.label(next(iter(project.services)))))


def _service(known: Mapping[str, str], cell: str) -> str:
    return known.get(name_in(cell)) or known.get(name_in(_UNIT.sub("", cell)), "")


def _years(header: list[str], start: int) -> dict[int, int]:
    """Return the year of each column that has one. The year before the plan is today."""
    header = [_UNIT.sub("", cell) for cell in header]
    years = {at: int(cell) for at, cell in enumerate(header) if is_year(cell)}
    require_plain_years(header, years.values())
    names = _in_any_language(N_("Today"))
    today = {at: TODAY for at, cell in enumerate(header) if same_name(cell) in names or years.get(at) == start - 1}
    return years and years | today


def _refuse_names(message: str, unknown: list[str], known: Iterable[str]) -> None:
    """A near miss is named, and never taken for a match."""
    choices, names = {same_name(each): each for each in known}, []
    for name in (unknown := list(dict.fromkeys(unknown)))[:MOST_NAMED]:
        close = difflib.get_close_matches(same_name(name[:60]), choices, n=1)
        words = _("“{name}” (did you mean “{other}”?)") if close else _("“{name}”")
        names.append(words.format(name=name[:60], other=close and choices[close[0]]) if name else _("an empty cell"))
    if more := len(unknown) - len(names):
        names.append(_("{count} [other|others]", count=more))
    if names:
        raise InputError(message.format(names=with_semicolons(names)))


def _fullest(lines: Rows, is_wanted: Callable[[str], object]) -> tuple[int, int]:
    """Return the place of the first line with the most cells of a kind, and their number."""
    counts = [sum(1 for cell in line if cell and is_wanted(cell)) for line in lines] or [0]
    return counts.index(max(counts)), max(counts)


def _has_numbers(rows: Rows, column: int) -> bool:
    return any(re.fullmatch(r"[≥> ]*\d[\d., ]*%?", row[column]) for row in rows)


def _turned(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows, strict=True)]


def _in_any_language(words: str) -> set[str]:
    return {same_name(written) for written, _words in in_each_language(_, [words])}
