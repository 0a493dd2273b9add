"""`@memoised`: keep a function's last few results in this process, as they are.

It is for a slider's path, where `@cached` would be too slow, and for results that JSON cannot hold.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

from pydantic import BaseModel

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class _Arguments:
    key: tuple[Hashable, ...]
    values: tuple[Any, ...] = field(compare=False)


def memoised(size: int) -> Callable[[F], F]:
    """Like `lru_cache`, for positional arguments. A model that holds a dict has no hash, so its JSON stands for it."""

    def decorate(function: F) -> F:
        kept = lru_cache(maxsize=size)(lambda arguments: function(*arguments.values))

        @wraps(function)
        def recall(*values: Any) -> Any:
            key = tuple(each.model_dump_json() if isinstance(each, BaseModel) else each for each in values)
            return kept(_Arguments(key, values))

        return cast(F, recall)

    return decorate
