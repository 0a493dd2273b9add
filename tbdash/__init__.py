"""Fit tuberculosis models to a country's data, and plan with them.

The public interface is listed in `tbdash.api`. It is loaded when first used, so that `tbdash --help` does not wait.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tbdash.api import *  # noqa: F403
else:

    def _load() -> None:
        api = import_module("tbdash.api")
        for name in ("__all__", *api.__all__):
            globals().setdefault(name, getattr(api, name))

    def __getattr__(name: str) -> object:
        if name == "__all__" or (name.isidentifier() and not name.startswith("_")):
            _load()
            if name in globals():
                return globals()[name]
            if find_spec(f"tbdash.{name}"):
                return import_module(f"tbdash.{name}")
        raise AttributeError(f"module 'tbdash' has no attribute {name!r}")

    def __dir__() -> list[str]:
        _load()
        return list(globals())
