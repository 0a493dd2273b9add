"""Which regions are left out as subtotals, and about which the user is asked."""

from itertools import groupby

import numpy as np

from tbdash.locale import _, listing
from tbdash.tables.choices import IGNORE, REGION, Ambiguity
from tbdash.tables.structure.subtotals import Rows, Subtotal, adds_up, covers, loose_regions, subtotals_in
from tbdash.tables.structure.totals import Values, is_grand_total
from tbdash.tables.text.headers import same_name

_COMPARED = 48  # periods, which settle the matter as well as thousands would
_SURE, _SURE_IF_COVERED = 5, 3.5


def without_subtotals(
    tables: list[dict[str, Values]], headers: dict[str, str], wholes: set[str], chosen: dict[str, str], file: str
) -> tuple[list[str], list[str]]:
    """The regions to leave out, and those that are kept although no subtotal holds them.

    `tables` has each series by region. `headers` has the regions in the table's order, each with the name under which
    the user speaks of it.
    """
    every = _rows(tables, [*headers, *sorted(wholes)])
    answers = {name: chosen.get(same_name(header)) for name, header in headers.items()}
    ignored = [name for name in headers if answers[name] == IGNORE]
    rows = {name: every[name] for name in headers if np.nansum(every[name]) > 0}
    stated = [every[name] for name in wholes if is_grand_total(name)]
    if len(rows) < 3:
        return ignored, []
    found = sorted(subtotals_in(rows), key=lambda each: list(rows).index(each.name))
    sure, loose = _are_sure(found, list(rows)), loose_regions(found, list(rows))
    # A total of every row speaks against subtotals, but may be a careless sum.
    if not sure and any(adds_up(total, list(rows.values())) for total in stated):
        return ignored, []
    found = [_swapped(each) if answers[each.name] == REGION else each for each in found]
    found = [each for each in found if answers[each.name] != REGION]
    districts = [numbers for name, numbers in rows.items() if all(name != each.name for each in found)]
    proven = any(adds_up(total, districts) for total in stated)
    confirmed = any(each.name in ignored for each in found)
    for each in found:
        # One answer serves for all, where the subtotals leave no region out.
        settled = (sure or confirmed) if each.exact else (confirmed and not loose and len(each.parts) > 1)
        if not (settled or proven or each.name in ignored):
            raise _doubt(file, each.name, each.parts, headers[each.name])
    loose = loose if found and not proven else []
    for name, parts in _unequal_subtotals(rows, loose):
        if not answers[name]:
            raise _doubt(file, name, parts, headers[name])
    left_out = {*ignored, *(each.name for each in found)}
    return [name for name in headers if name in left_out], [name for name in loose if not answers[name]]


def _swapped(subtotal: Subtotal) -> Subtotal:
    """If one of two equal regions is a district, the other may be its province."""
    if len(subtotal.parts) > 1:
        return subtotal
    return subtotal._replace(name=subtotal.parts[0], parts=[subtotal.name], exact=False)


def _rows(tables: list[dict[str, Values]], names: list[str]) -> Rows:
    keys = [(table, at) for table in tables for at in sorted(set().union(*table.values()))]
    keys = keys[:: len(keys) // _COMPARED + 1]
    return {name: np.array([table.get(name, {}).get(at, np.nan) for table, at in keys]) for name in names}


def _are_sure(found: list[Subtotal], names: list[str]) -> bool:
    evidence = sum(each.evidence for each in found)
    if covers(found, names):
        return evidence >= _SURE_IF_COVERED
    # One sum among many regions that stand alone is a strange layout, however well it matches.
    return evidence >= _SURE and (len(found) > 1 or 2 * len(loose_regions(found, names)) < len(names))


def _unequal_subtotals(rows: Rows, loose: list[str]) -> list[tuple[str, list[str]]]:
    """Beside true subtotals, a region that outweighs its neighbours may be one that lacks a district."""
    suspects = []
    for is_loose, group in groupby(rows, key=loose.__contains__):
        run = list(group)
        for name, *others in (run, run[::-1]) if is_loose and len(run) > 2 else ():
            if np.nansum(rows[name]) > np.nansum([rows[each] for each in others[:2]]):
                suspects.append((name, others))
    return suspects


def _doubt(file: str, name: str, parts: list[str], header: str) -> Ambiguity:
    question = _(
        "{file}: “{name}” may be the sum of {parts}, which would count them twice. Is it a subtotal, to be left out, "
        "or a region of its own?",
        file=file,
        name=name,
        parts=listing(sorted(parts)),
    )
    return Ambiguity(
        "column", question, {IGNORE: _("A subtotal: leave it out"), REGION: _("A region of its own")}, header
    )
