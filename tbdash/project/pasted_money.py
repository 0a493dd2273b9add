"""Funders' money by year, as it is typed into a box or pasted from a spreadsheet."""

import csv
import io
import re
from itertools import count

from tbdash.locale import _, in_each_language
from tbdash.project.project import Project
from tbdash.project.request import Funder, funder_name
from tbdash.project.settings import UNDATED, Points
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import read_amount
from tbdash.tables.text.headers import same_name

LONGEST = 5_000  # letters
NOTHING = ("-", "–", "—")  # as accounts write 0
SHORTEST_MATCH = 5  # letters at the end of a known funder's name, so that an article may be left out

Funders = dict[str, Funder]


def is_block(text: str) -> bool:
    return "\t" in text.strip(" ") or "\n" in text.strip()


def with_amount(project: Project, funder: Funder, year: int, dollars: float | None) -> Funder:
    """An amount without a year holds from the plan's first, so it takes the place of what that year had."""
    gone = range(project.scenario.start + 1) if year in (UNDATED, project.scenario.start) else [year]
    money = {each: amount for each, amount in funder.money.items() if each not in gone}
    return Funder.checked({"name": funder.name, "money": money | ({} if dollars is None else {year: dollars})})


def with_block(project: Project, funders: Funders, key: str, year: int, text: str) -> Funders:
    """Read a row for each funder and a column for each year, pasted at this funder and year.

    A row replaces all its funder's amounts. Rows that begin with names replace all the funders.
    """
    if len(text) > LONGEST:
        raise InputError(_("This table is too large. Paste only the funders and their years."))
    cells = csv.reader(io.StringIO(text, newline=""), delimiter="\t")
    rows = [row for line in cells if any(row := [" ".join(cell.split()) for cell in line])]
    years = {at: int(cell) for at, cell in enumerate(rows[0] if rows else ()) if re.fullmatch(r"20\d\d", cell)}
    rows = [row for row in rows[bool(years) :] if not same_name(row[0]).startswith("tota")]
    if not rows:
        raise InputError(_("The pasted cells hold no money. Copy the amounts too."))
    is_named = any(re.search(r"[^\W\d_]{2}", row[0]) and not re.search(r"\d{3}|^\d", row[0]) for row in rows)
    first, plan = year or project.scenario.start, range(project.scenario.start, project.scenario.by)
    years = years or {at: first + at - is_named for at in range(is_named, max(map(len, rows)))}
    if len({*years.values()} & {*plan}) < len(years):
        message = _("Paste one column for each year, from {first} to {last} at most, and a row for each funder.")
        raise InputError(message.format(first=plan[0], last=plan[-1]))
    if is_named:
        return _named(project, funders, rows, years)
    below = list(funders)[list(funders).index(key) :]
    if len(rows) > len(below):
        raise InputError(_("The pasted cells run past the last funder. Add funders first, or paste their names too."))
    return funders | {
        each: Funder(name=funders[each].name, money=_amounts(project, funder_name(each, funders[each]), row, years))
        for each, row in zip(below, rows, strict=False)
    }


def free_key(taken: Funders) -> str:
    return next(key for number in count(1) if (key := f"funder{number}") not in taken)


def _named(project: Project, funders: Funders, rows: list[list[str]], years: dict[int, int]) -> Funders:
    """A funder that was there keeps its key, and so stays the one who is asked."""
    names = in_each_language(lambda key: funder_name(key, funders[key]), funders)
    known, found = {same_name(name): key for name, key in names}, Funders()
    for row in rows:
        if not (name := row[0]):
            raise InputError(_("A pasted row has no funder's name. Give each row one."))
        keys = [key for each, key in known.items() if _is_alike(same_name(name), each) and key not in found]
        key = keys[0] if keys else free_key(funders | found)
        found[key] = Funder(name=name, money=_amounts(project, name, row, years))
    return found


def _is_alike(pasted: str, known: str) -> bool:
    return pasted == known or (len(pasted) >= SHORTEST_MATCH and known.endswith(pasted))


def _amounts(project: Project, name: str, row: list[str], years: dict[int, int]) -> Points:
    """An empty cell in a table is no money, unlike an empty box."""
    costs, found = project.costs, Points()
    for at, year in years.items():
        cell = row[at] if at < len(row) and row[at] not in NOTHING else ""
        found[year] = read_amount(cell or "0", f"{name}, {year}", costs.shown_currency) / costs.shown_rate
    return found
