"""The curves of a model's inputs that follow from a project's data, and so need not be stored with it."""

from typing import Any

from tbdash.models.catalogue import MODELS
from tbdash.models.declaration import Model
from tbdash.models.epidemic import Epidemic
from tbdash.models.forcing.trends import Curve
from tbdash.models.names import split
from tbdash.project.data import Data
from tbdash.project.recipes import RECIPES
from tbdash.runtime.errors import InputError
from tbdash.runtime.memo import memoised

DERIVED = "derived"  # it stands for such a curve in a stored project


def derivable(epidemic: Epidemic, data: Data) -> list[str]:
    """Return the inputs whose curves the data give exactly. The others were set by hand, or by an earlier release."""
    curves = _derived(epidemic.declaration, data) if epidemic.inputs else {}
    return [name for name, curve in epidemic.inputs.items() if curves.get(name) == curve]


def filled_in(fields: Any, data: Data) -> Any:
    """Return the fields of a stored epidemic with a curve for each mark. Its own checks name any damage."""
    match fields:
        case {"model": str(model), "inputs": dict(inputs)} if model in MODELS and DERIVED in inputs.values():
            curves = _derived(MODELS[model], data)
            inputs = {name: curves.get(name, each) if each == DERIVED else each for name, each in inputs.items()}
            return fields | {"inputs": inputs}
    return fields


def following(epidemic: Epidemic, data: Data) -> Epidemic:
    """Return the epidemic with the curve of each input that is a series of the data."""
    inputs = epidemic.inputs | _of_series(epidemic.declaration, data)
    return epidemic if inputs == epidemic.inputs else Epidemic.checked(dict(epidemic) | {"inputs": inputs})


def _of_series(model: Model, data: Data) -> dict[str, Curve]:
    found = (data.find(each.name) for each in data.series if split(each.name)[0] in model.inputs)
    return {each.name: Curve(time=each.middles, value=each.value) for each in found if each}


@memoised(32)
def _derived(model: Model, data: Data) -> dict[str, Curve]:
    try:
        by_recipe = RECIPES[model.recipe].inputs(data) if model.recipe in RECIPES else {}
    except InputError:  # the data have been edited down to too few
        by_recipe = {}
    return by_recipe | _of_series(model, data)
