"""Numbers that can be read, but are unlikely to mean what their header says."""

from statistics import median

from tbdash.locale import _
from tbdash.models.names import in_region, split
from tbdash.tables.choices import POPULATION_UNIT, column_question, unit_question
from tbdash.tables.formats.cells import shown
from tbdash.tables.series import Series, period_name
from tbdash.tables.text.headers import meaning_of, same_name


def check_sizes(series: tuple[Series, ...], file: str, labels: dict[str, str], chosen: dict[str, str]) -> None:
    """A header may not say that its numbers are rates or thousands, but their size does."""
    levels = {each.name: (median(each.value), each.per_year) for each in series}
    for name, (level, per_year) in levels.items():
        base, region = split(name)
        cases, cases_per_year = levels.get(in_region("notifications", region), (0, 1))
        people = levels.get(in_region("population", region), (0, 1))[0]
        too_few = base == "population" and level < 10 * cases * cases_per_year
        too_few = too_few and same_name(POPULATION_UNIT) not in chosen
        if same_name(labels[base]) in chosen:
            if too_few and not meaning_of(labels[base]).sure:  # the user has named the series, but not its unit
                raise unit_question(file, labels[base])
            continue
        if too_few:
            question = _(
                "{file}: “{label}” is too small for the cases. If it is in thousands, add “(thousands)” to its header. "
                "What does it hold?"
            )
        elif base in ("incidence", "prevalence") and (
            5 * level * per_year < cases * cases_per_year or (not cases and 0 < level * per_year < 2e-5 * people)
        ):
            question = _("{file}: “{label}” is so small that it may be a rate per 100,000. What does it hold?")
        else:
            continue
        raise column_question(question.format(file=file, label=labels[base]), labels[base], base)


def oddity(series: Series) -> str:
    usual = median(series.value)
    for time, value in zip(series.time, series.value, strict=True):
        if usual >= 100 and not usual / 8 < value < usual * 8:
            message = _("Check {name} for {period}: {value} is far from its other values.")
            return message.format(name=series.name, period=period_name(time, series.per_year), value=shown(value))
    if split(series.name)[0] == "notifications" and not all(value.is_integer() for value in series.value):
        return _("{name} has fractions. Check that these are counts, not rates or thousands.", name=series.name)
    return ""
