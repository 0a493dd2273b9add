"""Each uncertain value has a seed of its own."""

from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import numpy as np

from tbdash.analysis.uncertainty.draws import effects, price_factors
from tbdash.project.studies import study

SIZE = 2000


def test_a_new_effect_moves_no_other_draws():
    project = study("cameroon-programme").project
    epidemic, model, before = project.epidemic, project.epidemic.declaration, effects(project, SIZE)
    first = next(iter(before))
    wider = SimpleNamespace(
        declaration=replace(model, parameters={"new": model.parameters[first], **model.parameters}),
        value=lambda name: epidemic.value(first if name == "new" else name),
        largest=lambda name: epidemic.largest(first if name == "new" else name),
    )
    after = effects(SimpleNamespace(epidemic=wider, uncertainty=project.uncertainty), SIZE)
    assert not np.array_equal(after.pop("new"), before[first])
    np.testing.assert_equal(after, before)


def test_prices_and_effects_are_drawn_independently_and_anew_for_each_seed():
    project = study("cameroon-programme").project
    prices = [price_factors(project.costs, name, SIZE, seed) for name in ("rapid", "first_line") for seed in (0, 1)]
    for one, other in combinations([*prices, *effects(project, SIZE).values()], 2):
        assert abs(np.corrcoef(one, other)[0, 1]) < 4 / np.sqrt(SIZE)
