"""Each row's region, where a blank, a wider region or another column has a say in it."""

from collections import Counter

from tbdash.locale import _
from tbdash.models.regions import LONGEST_NAME
from tbdash.runtime.errors import InputError
from tbdash.tables.text.headers import is_total
from tbdash.tables.text.places import is_unknown_place

MOST_READ = 250  # a study takes fewer


def check_regions(count: int, name: str, where: str) -> None:
    if count > MOST_READ:
        message = _("{where}: there are more than {most} regions. Add them up into larger ones.")
        raise InputError(message.format(where=where, most=MOST_READ))
    if len(name) > LONGEST_NAME:
        message = _("{where}: the region “{name}…” has more than {most} letters. Shorten it.")
        raise InputError(message.format(where=where, name=name[:40], most=LONGEST_NAME))


def named_beside(names: list[str], own: list[str], beside: list[str], of_subgroups: bool) -> list[str]:
    """A row with `Total` or `Unknown` in another column, such as that of codes, is not the region above it.

    `own` has the regions' cells as they are, and `names` has their blanks filled.
    """
    words = {text for text in set(beside) if is_total(text) or is_unknown_place(text)}
    marked = [index for index, text in enumerate(beside) if text in words]
    regions = {names[index] for index in marked}
    # The total of the sexes comes again in each region, where a merged cell leaves its region blank.
    if not marked or any(own[index] for index in marked) or (of_subgroups and not len(regions) == 1 < len(set(names))):
        return names
    names, above = names.copy(), Counter(text for text, _name in {(beside[index], names[index]) for index in marked})
    for index in marked:
        is_subtotal = above[beside[index]] > 1 and is_total(beside[index])
        names[index] = f"{names[index]} total" if is_subtotal else beside[index]
    return names


def totals_by_code(names: list[str], codes: list[str]) -> list[str]:
    """A name whose only code is `Total`, among names that have true codes, is a total."""
    words = set(filter(is_total, set(codes)))
    coded = {name for name, code in zip(names, codes, strict=True) if code not in words}
    return [name if not coded or name in coded or is_total(name) else f"{name} total" for name in names]


def with_subtotals(names: list[str], own: list[str], provinces: list[str], keys: list[tuple[str, ...]]) -> list[str]:
    """A row with a province, and a blank or `Total` for its district, does not belong to the district above.

    `keys` has each row's period and label.
    """
    totals = set(filter(is_total, {*own, *provinces}))
    if all(own) and not totals:
        return names
    seen = {(text, key) for text, key in zip(own, keys, strict=True) if text}
    divided = {province for province, text in zip(provinces, own, strict=True) if text and text not in totals}
    names = names.copy()
    for index, (text, province) in enumerate(zip(own, provinces, strict=True)):
        above = names[index - 1] if index and provinces[index - 1] == province else ""
        if not province or (text and text not in totals):
            continue
        if province in totals:
            names[index] = province
        elif not text and above and (above, keys[index]) not in seen:
            names[index] = above
        elif province in divided:
            # A second total under one province is that of the whole table.
            if text and (f"{province} total", keys[index]) in seen:
                continue
            names[index] = f"{province} total"
        else:
            names[index] = province
        seen.add((names[index], keys[index]))
    return names


def in_order(regions: list[str]) -> list[str]:
    """A region that is absent at first takes its place after the one that it follows."""
    order, known, last = [""], {""}, ""
    for name in regions:
        if name not in known:
            order.insert(order.index(last) + 1, name)
            known.add(name)
        last = name
    return order[1:]
