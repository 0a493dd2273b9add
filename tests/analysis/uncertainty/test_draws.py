"""Each uncertain value has a seed of its own."""

from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import numpy as np

import tbdash
from tbdash.analysis.uncertainty.draws import effects, price_factors
from tbdash.project.studies import study

SIZE = 2000


def test_a_new_effect_moves_no_other_draws():
    epidemic = study("cameroon-programme").project.epidemic
    model, before = epidemic.declaration, effects(epidemic, SIZE, 0)
    first = next(iter(before))
    wider = SimpleNamespace(
        declaration=replace(model, parameters={"new": model.parameters[first], **model.parameters}),
        value=lambda name: epidemic.value(first if name == "new" else name),
        largest=lambda name: epidemic.largest(first if name == "new" else name),
    )
    after = effects(wider, SIZE, 0)
    assert not np.array_equal(after.pop("new"), before[first])
    np.testing.assert_equal(after, before)


def test_prices_and_effects_are_drawn_independently_and_anew_for_each_seed():
    project = tbdash.open_study("cameroon-programme")
    prices = [price_factors(project.costs, name, SIZE, seed) for name in ("rapid", "first_line") for seed in (0, 1)]
    for one, other in combinations([*prices, *effects(project.epidemic, SIZE, 0).values()], 2):
        assert abs(np.corrcoef(one, other)[0, 1]) < 4 / np.sqrt(SIZE)
