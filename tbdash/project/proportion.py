"""A check that a user's values are in proportion to the notified cases."""

from collections.abc import Collection

import numpy as np

from tbdash.locale import N_, _, count
from tbdash.models.declaration import Model
from tbdash.models.names import quantity_label
from tbdash.project.data import Data
from tbdash.runtime.errors import InputError
from tbdash.tables.series import Series, period_label

MOST_FOR_A_CASE, MOST_UNEXPLAINED = 20, 2  # people for each notified case; the second with no estimate of incidence
SURVEY, FEWEST_SURVEYED = "survey_prevalence", 0.25  # adults with TB, for each notified case
SPIKE, FEW_CASES = 20, 100  # times the median, which counts as at least so many cases
TOO_MANY = N_("{series}: {value} in {period} is too many beside {cases} notified cases a year. Correct it.")


def require_in_proportion(model: Model, data: Data, names: Collection[str]) -> None:
    """Refuse values of a model's own outputs that no epidemic with these notified cases has. A fit would run wild."""
    if not (cases := data.find("notifications")):
        return
    if model.refuses_spikes and cases.name in names:
        _require_no_spike(model, cases)
    for each in (each for each in data.series if each.name in names and each.name in model.own_outputs):
        notified = np.interp(each.middles, cases.middles, cases.value) * cases.per_year + 1
        people = np.array(each.value) * (each.per_year if model.quantity(each.name).flow else 1)
        too_few = (people < FEWEST_SURVEYED * notified) & (each.name == SURVEY)
        most = MOST_FOR_A_CASE if each.name == SURVEY or data.find("incidence") else MOST_UNEXPLAINED
        usual = np.maximum(notified, np.median(cases.value) * cases.per_year)  # a year's reports can be incomplete
        for row in np.flatnonzero(too_few | (people > most * usual))[:1]:
            few = _(
                "{series}: {value} in {period} is too few beside {cases} notified cases a year. Give a number of "
                "people, not a rate per 100,000."
            )
            fields = {"value": count(each.value[row], 9), "period": period_label(each.time[row], each.per_year)}
            label, notified_then = quantity_label(model, each.name), count(notified[row] - 1)
            raise InputError((few if too_few[row] else _(TOO_MANY)).format(series=label, cases=notified_then, **fields))


def _require_no_spike(model: Model, cases: Series) -> None:
    usual, row = float(np.median(cases.value)), int(np.argmax(cases.value))
    if cases.value[row] > SPIKE * max(usual, FEW_CASES):
        fields = {"value": count(cases.value[row], 9), "period": period_label(cases.time[row], cases.per_year)}
        label = quantity_label(model, cases.name)
        raise InputError(_(TOO_MANY).format(series=label, cases=count(usual * cases.per_year), **fields))
