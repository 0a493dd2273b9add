"""Each file in this folder declares one model, as `MODEL`. A program can add others to `MODELS`."""

import importlib
import pkgutil

from tbdash.models.declaration import COMMON_OUTPUTS, Input, Model, Output

_declared = (importlib.import_module(f"{__name__}.{file.name}").MODEL for file in pkgutil.iter_modules(__path__))
MODELS: dict[str, Model] = {model.name: model for model in _declared}


def known_series() -> dict[str, Output | Input]:
    """Return every series that some model can use. A table is read before its model is known."""
    return COMMON_OUTPUTS | {name: each for model in MODELS.values() for name, each in model.series.items()}
