"""A strategic plan's targets for coverage and notifications, pasted from a spreadsheet or typed as text."""

import csv
import io
import re
from collections.abc import Collection, Iterable
from functools import partial

from tbdash.locale import _, language, percent, with_semicolons
from tbdash.models.epidemic import Epidemic
from tbdash.models.names import in_region, split
from tbdash.project.own_services import service_names
from tbdash.project.project import Project
from tbdash.project.regional_coverage import todays_coverage
from tbdash.project.settings import Points
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import read_amount, read_number
from tbdash.tables.funders import FUNDERS
from tbdash.tables.text.headers import same_name
from tbdash.tables.text.numbers import is_missing

LONGEST = 20_000  # letters
NOTIFIED = "notify"  # it stands in the place of a service, for the row of targets for notifications
NOTIFIED_LABELS = ("People notified", "Notified cases", "Notifications", "Personnes notifiées", "Cas notifiés")
ROUNDING = 0.51  # points by which today's coverage may be off, since tables give whole per cent
NO_TARGET = ("so", "sansobjet", "notapplicable", "%", "(%)")  # besides the usual marks of a missing value
# One value between spaces: a number, perhaps with ≥ and %, or “not applicable” in either language.
_TYPED = re.compile(r"(?<!\S)(?:[≥>] ?)?(?:(?!0\d)\d+(?:[.,]\d+)?(?: ?%)?|n/?[ad]|s\. ?o\.|s/o),?(?!\S)", re.IGNORECASE)
_COMMA_BETWEEN_CELLS = re.compile(r"(?<!\d),(?! )|,\d+,\d")  # which is neither a decimal mark nor part of a name
_LABELLED = re.compile(r"(?<![\d.,])(20\d\d)(?![\d.,])|\b(?:year|année|an) ?\d", re.IGNORECASE)

Rows = list[list[str]]
Cells = dict[tuple[str, int], str]


def is_pasted(text: str, of_people: bool = False) -> bool:
    """Whether this is more than one cell. In a number of people, spaces and commas only group the digits."""
    if len(text) > LONGEST or re.search(r"[\n\t;]", text.strip()):
        return True
    return not of_people and (bool(_delimiter(text)) or len([*filter(None, _typed(text))]) > 1)


def how_a_target_was_read(text: str, level: float) -> str:
    """In English, a comma between digits may have been meant to divide two years' targets."""
    if language() != "en" or not re.search(r"\d,\d", text):
        return ""
    message = _("“{text}” was read as one target of {level}. For several years, put spaces between the targets.")
    return message.format(text=text.strip()[:40], level=percent(level, 6))


def pasted_targets(
    project: Project, text: str, service: str, year: int, region: str = ""
) -> tuple[dict[str, Points], str]:
    """Return the targets that take the place of each pasted row's own, by path, and the sentences that say so."""
    label, before = partial(_label, project.epidemic), project.scenario
    earlier = [name for name, place in map(split, before.cover) if place == region]
    earlier += [NOTIFIED] * bool(before.notify and not region)
    targets: dict[str, Points] = {}
    lowered = {}
    for (name, when), level in pasted_coverage(project, text, service, year, region).items():
        if name == NOTIFIED and region:
            raise InputError(_("Targets for notifications are for the whole country. Leave that row out here."))
        if name != NOTIFIED and (most := project.services[name].most) < level <= 1:
            level, lowered[name] = most, f"{label(name)} ({percent(most)})"
        targets.setdefault(name, {})[when] = level
    spans = {name: "–".join(map(str, sorted({min(each), max(each)}))) for name, each in targets.items()}
    lists = {
        _("Targets were set for: {services}."): [f"{label(name)} ({years})" for name, years in spans.items()],
        _("All earlier targets were replaced for: {services}."): [label(name) for name in targets if name in earlier],
        _("Targets above the most that the model allows were lowered to that ceiling: {services}."): [
            *lowered.values()
        ],
        _("Earlier targets remain for: {services}."): [label(name) for name in earlier if name not in targets],
    }
    said = [message.format(services=with_semicolons(names)) for message, names in lists.items() if names]
    if before.lost_funder:
        said.append(_("The shock “{shock}” remains too.", shock=_(FUNDERS[before.lost_funder].without)))
    if before.overheads:
        said.append(_("The overheads stay cut."))
    paths = {name: f"scenario.cover.{in_region(name, region)}" for name in targets} | {NOTIFIED: "scenario.notify"}
    return {paths[name]: points for name, points in targets.items()}, " ".join(said)


def pasted_coverage(
    project: Project, text: str, service: str, year: int, region: str = ""
) -> dict[tuple[str, int], float]:
    """Return the coverage by service and year, from cells in per cent that were pasted at that service and year.

    Years and services' names in the table say where its numbers go. They may run across or down. The year before
    the plan is no target: it must agree with today's coverage, and is then left out. The row `NOTIFIED` holds people.
    """
    start = project.scenario.start
    if len(text) > LONGEST:
        raise InputError(_("This table is too large for a plan. Paste only the services and their years."))
    rows = _rows(text, of_people=service == NOTIFIED)
    columns = [list(column) for column in zip(*rows, strict=True)]
    names = dict.fromkeys(map(same_name, NOTIFIED_LABELS), NOTIFIED) | service_names(project.epidemic)
    is_turned = _year_count(columns) > _year_count(rows) or any(
        name_in(cell) in names for row in rows[:1] for cell in row[1:]
    )
    if service == NOTIFIED and 1 in (len(rows), len(columns)):  # it has no header, though 2000 people look like a year
        line = [cell for row in rows for cell in row]
        is_named = names.get(same_name(line[0])) == NOTIFIED
        cells = {(NOTIFIED, when): cell for when, cell in enumerate(line[is_named:], year)}
    else:
        cells = _cells(project.epidemic, names, columns if is_turned else rows, service, year)
    cells = {place: cell for place, cell in cells.items() if not is_empty(cell)}
    if all(when == start - 1 for _name, when in cells):
        raise InputError(_("The pasted cells hold no coverage. Copy the numbers too."))
    people = {
        (name, when): read_amount(cell.lstrip("≥> "), f"{_label(project.epidemic, name)}, {when}")
        for (name, when), cell in cells.items()
        if name == NOTIFIED and when != start - 1
    }
    found = {
        (name, when): per_cent(cell, f"{project.epidemic.label(name)}, {when}")
        for (name, when), cell in cells.items()
        if name != NOTIFIED
    }
    for name, today in todays_coverage(project, region).items():
        if (given := found.pop((name, start - 1), None)) is not None and abs(given - 100 * today) > ROUNDING:
            message = _(
                "{service}: the table gives {value} for {year}, the year before the plan, but today's coverage is "
                "{today}. Leave that year out, or correct today's coverage on the Data tab."
            )
            levels = {"value": percent(given / 100, 4), "today": percent(today, 4)}
            raise InputError(message.format(service=project.epidemic.label(name), year=start - 1, **levels))
        bare = [value for place, value in found.items() if place[0] == name and not cells[place].endswith("%")]
        if 0 < max(bare, default=0) <= 1:
            message = _("{service}: these numbers could be shares or per cent. Write them with a % sign, such as 80%.")
            raise InputError(message.format(service=project.epidemic.label(name)))
    return {place: value / 100 for place, value in found.items()} | people


def per_cent(cell: str, field: str) -> float:
    """Before a % sign, a comma marks decimals in both languages."""
    return read_number((cell.replace(",", ".") if cell.endswith("%") else cell).lstrip("≥> ").rstrip("% "), field)


def require_plain_years(headers: Iterable[str], years: Collection[int]) -> None:
    """Of the other headers that hold a year, only an earlier one, such as “Baseline 2025”, is surely no target."""
    first = min(years, default=0)
    labelled = [dated for cell in headers if not is_year(cell) and (dated := _LABELLED.search(cell))]
    if any(int(each[1] or 9999) >= first for each in labelled):
        raise InputError(_("The pasted table's years must be calendar years, written alone, such as 2030."))
    if len(set(years)) < len(years):
        raise InputError(_("A year stands twice in the pasted table. Keep one of them."))


def _label(epidemic: Epidemic, name: str) -> str:
    return _("People notified") if name == NOTIFIED else epidemic.label(name)


def name_in(cell: str) -> str:
    """A plain number names nothing, or 11 would stand for a service called “1+1”."""
    return "" if re.fullmatch(r"[\d.,% ]*", cell) else same_name(cell)


def _rows(text: str, of_people: bool) -> Rows:
    """Return the cells, in rows of one length. Where only spaces divide them, a missing one would shift the rest."""
    if delimiter := "\t" if of_people and ";" not in text else _delimiter(text):
        lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        rows = [[" ".join(cell.split()) for cell in line] for line in lines]
        return [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]
    rows = [_typed("" if is_empty(line) else line) for line in text.splitlines() or [""]]
    if len({len(row) for row in rows if any(row)}) > 1:
        raise InputError(
            _("Give each line the same number of values, with n/a for a gap. Or divide the cells with semicolons.")
        )
    width, is_named = max(map(len, rows)), any(row[0] for row in rows)
    return [(row if any(row) else [""] * width)[not is_named :] for row in rows]


def _delimiter(text: str) -> str:
    return next((each for each in "\t;" if each in text), "," if _COMMA_BETWEEN_CELLS.search(text.strip(",")) else "")


def _typed(line: str) -> list[str]:
    """Return the words with which a line begins, and then each of the values with which it ends."""
    words, values = " ".join(line.split()), list[str]()
    for found in reversed([*_TYPED.finditer(words)]):
        if found.end() == len(words):
            words, values = words[: found.start()].rstrip(), [found[0].rstrip(","), *values]
    return [words, *values]


def is_empty(cell: str) -> bool:
    return is_missing(cell) or same_name(cell) in NO_TARGET


def _cells(epidemic: Epidemic, names: dict[str, str], rows: Rows, service: str, year: int) -> Cells:
    """Above a row of years there are only titles, and a column without a year holds no coverage of the plan."""
    top = max(range(len(rows)), key=lambda index: _year_count([rows[index]]), default=0)
    header, rows = (rows[top], rows[top + 1 :]) if _year_count(rows) else ([], rows)
    years = {column: int(cell) for column, cell in enumerate(header) if is_year(cell)}
    require_plain_years((cell for row in [header, *rows[:1]] for cell in row[1:]), years.values())
    label = next((column for row in rows for column, cell in enumerate(row) if name_in(cell) in names), 0)
    if years:
        rows, years = [[row[label], *row] for row in rows], {column + 1: when for column, when in years.items()}
    else:  # what stands before the names, such as their numbers, is no coverage
        rows = [row[label:] for row in rows]
    firsts = [row[0] for row in rows]  # the name of an own service need not hold a letter
    is_named = any(name_in(each) in names or (re.search(r"[^\W\d_]", each) and not is_empty(each)) for each in firsts)
    years = years or {column: year + column - is_named for column in range(is_named, len(rows[0]) if rows else 0)}
    services = [name for name in epidemic.services if name not in epidemic.switched_off or name == service]
    below = [service] if service == NOTIFIED else services[services.index(service) :]
    found: Cells = {}
    for index, row in enumerate(rows):
        if all(is_empty(row[column]) for column in years):
            continue
        if is_named and same_name(row[0]) not in names:
            message = _("“{name}” is no service here. Rename that row to one of these, or leave it out: {names}.")
            known = with_semicolons(_label(epidemic, each) for each in [*services, NOTIFIED])
            raise InputError(message.format(name=row[0][:60], names=known))
        if not is_named and index >= len(below):
            raise InputError(
                _("The pasted cells run past the last service. Paste them higher up, or with their names.")
            )
        name = names[same_name(row[0])] if is_named else below[index]
        if any(place[0] == name for place in found):
            raise InputError(_("{service} stands twice in the pasted table. Keep one of them.", service=row[0]))
        found |= {(name, when): row[column] for column, when in years.items()}
    return found


def is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(19|20|21)\d\d", cell))


def _year_count(rows: Rows) -> int:
    return max((sum(map(is_year, row)) for row in rows), default=0)
