"""A check that a user's values are in proportion to each other, and to the notified cases."""

from collections.abc import Collection

import numpy as np

from tbdash.locale import N_, _, count
from tbdash.models.declaration import Model
from tbdash.models.names import in_region, quantity_label, split
from tbdash.project.data import Data
from tbdash.runtime.errors import InputError
from tbdash.tables.series import Series, period_label, period_name

MOST_FOR_A_CASE, MOST_UNEXPLAINED = 20, 2  # people for each notified case; the second with no estimate of incidence
SURVEY, FEWEST_SURVEYED = "survey_prevalence", 0.25  # adults with TB, for each notified case
SPIKE, FEW_CASES = 20, 100  # times the median, which counts as at least so many cases
TOO_MANY = N_("{series}: {value} in {period} is too many beside {cases} notified [case|cases] a year. Correct it.")
TOO_FEW = N_(
    "{series}: {value} in {period} is too few beside {cases} notified [case|cases] a year. Give a number of "
    "people, not a rate per 100,000."
)


def require_in_proportion(model: Model, data: Data, names: Collection[str]) -> None:
    """Refuse a part that exceeds its whole, and values of a model's own outputs that no epidemic with these notified
    cases has. A fit would run wild.
    """
    _require_parts_within(model, data)
    if not (cases := data.find("notifications")):
        return
    median, peak = float(np.median(cases.value)), int(np.argmax(cases.value))
    if model.refuses_spikes and cases.name in names and cases.value[peak] > SPIKE * max(median, FEW_CASES):
        raise _refusal(TOO_MANY, model, cases, peak, median * cases.per_year)
    for each in (each for each in data.series if each.name in names and each.name in model.own_outputs):
        notified = np.interp(each.middles, cases.middles, cases.value) * cases.per_year + 1
        people = np.array(each.value) * (each.per_year if model.quantity(each.name).flow else 1)
        too_few = (people < FEWEST_SURVEYED * notified) & (each.name == SURVEY)
        most = MOST_FOR_A_CASE if each.name == SURVEY or data.find("incidence") else MOST_UNEXPLAINED
        usual = np.maximum(notified, median * cases.per_year)  # a year's reports can be incomplete
        for row in np.flatnonzero(too_few | (people > most * usual)).tolist():
            raise _refusal(TOO_FEW if too_few[row] else TOO_MANY, model, each, row, notified[row] - 1)


def _refusal(message: str, model: Model, series: Series, row: int, cases: float) -> InputError:
    label, period = quantity_label(model, series.name), period_label(series.time[row], series.per_year)
    return InputError(_(message, series=label, value=count(series.value[row], 9), period=period, cases=count(cases)))


def _require_parts_within(model: Model, data: Data) -> None:
    """A series such as `incidence_hiv` is a part of the one that its name begins with."""
    for part in data.series:
        output, region = split(part.name)
        whole = data.find(in_region(output.partition("_")[0], region)) if "_" in output else None
        if not whole or whole.per_year != part.per_year:
            continue
        for time, value in zip(part.time, part.value, strict=True):
            if (row := whole.row_of(time)) is not None and value > whole.value[row]:
                message = _("“{part}” cannot be more than “{whole}”, as it is in {period}. Correct one of them.")
                labels = {"part": quantity_label(model, part.name), "whole": quantity_label(model, whole.name)}
                raise InputError(message.format(period=period_name(time, part.per_year), **labels))
