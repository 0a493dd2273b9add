"""Totals that stand among their own parts: a year among its quarters, a country among its regions."""

from collections import defaultdict

from tbdash.locale import _, count
from tbdash.models.catalogue import known_series
from tbdash.runtime.errors import InputError
from tbdash.tables.text.headers import is_total, words_of
from tbdash.tables.text.periods import Period
from tbdash.tables.text.places import is_country

Values = dict[Period, float]
_GRAND = {"total", "grand", "general", "national", "ensemble", "country", "pays"}


def of_one_length(values: Values, name: str, series: str, notes: list[str]) -> Values:
    """Keeps the shortest periods if they cover the others, and otherwise adds them up."""
    lengths = sorted({period.per_year for period in values})
    if len(lengths) == 1:
        return values
    finest = {period: value for period, value in values.items() if period.per_year == lengths[-1]}
    covered = {_within(period, per_year) for period in finest for per_year in lengths}
    uncovered = [period.per_year for period in values if period not in covered]
    if not uncovered:
        notes.append(_("Totals of longer periods were skipped in {name}.", name=name))
        return finest
    if not known_series()[series].flow:
        raise InputError(_("{name} mixes years, quarters or months. Keep one kind of period.", name=name))
    per_year, merged = min(uncovered), Values()
    for length in reversed([each for each in lengths if each >= per_year]):
        parts = defaultdict(list)
        for period, value in values.items():
            if period.per_year == length:
                parts[_within(period, per_year)].append(value)
        merged |= {period: sum(each) for period, each in parts.items() if len(each) == length // per_year}
    notes.append(_("{name} mixes periods: the shorter ones were added up, where they are complete.", name=name))
    return merged


def _within(period: Period, per_year: int) -> Period:
    return Period(period.year, per_year, period.part * per_year // period.per_year)


def is_grand_total(name: str) -> bool:
    return is_country(name) or set(words_of(name).split()) <= _GRAND


def whole_of(regions: dict[str, Values], wholes: set[str]) -> str | None:
    """The total that stands for the country, in a series that has totals alone. One province's total does not."""
    if not regions or regions.keys() - wholes:
        return None
    largest = max(regions, key=lambda each: sum(regions[each].values()))
    provinces = [name for name in regions if "total" in words_of(name).split() and not is_grand_total(name)]
    return None if largest in provinces and len(provinces) > 1 else largest


def check_total(regions: dict[str, Values], wholes: set[str], file: str) -> None:
    """Regions that far exceed their stated total have subtotals among them, which would be counted twice."""
    for whole in wholes & regions.keys():
        if not is_grand_total(whole):
            continue
        given = {at: value for at, value in regions[whole].items() if value}
        stated = sum(given.values())
        parts = sum(values.get(at, 0) for name, values in regions.items() if name not in wholes for at in given)
        if parts > 1.4 * stated > 0:
            message = _(
                "{file}: the regions add up to {sum}, but “{name}” gives {total}. If some are subtotals of others, "
                "take those rows out, or add “total” to their names."
            )
            raise InputError(message.format(file=file, name=whole, sum=count(parts, 9), total=count(stated, 9)))


def whole_among(regions: dict[str, Values]) -> set[str]:
    """The regions that are totals, by their name or because they equal the sum of the others."""
    named = set(filter(is_total, regions))
    parts = {name: values for name, values in regions.items() if name and name not in named}
    if len(parts) < 3:
        return named
    sums: Values = defaultdict(float)
    for values in parts.values():
        for period, value in values.items():
            sums[period] += value
    for name, values in parts.items():
        country = is_country(name)
        close = [abs(sums[at] - 2 * value) <= (0.2 if country else 0.001) * value for at, value in values.items()]
        if sum(close) >= 0.7 * len(close) and sum(values.values()) > 100 and (country or len(close) > 2):
            return {*named, name}
    return named
