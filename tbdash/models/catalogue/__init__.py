"""Each file in this folder declares one model, as `MODEL`."""

import importlib
import pkgutil

from tbdash.models.declaration import Model

_declared = (importlib.import_module(f"{__name__}.{file.name}").MODEL for file in pkgutil.iter_modules(__path__))
MODELS: dict[str, Model] = {model.name: model for model in _declared}
