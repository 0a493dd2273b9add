"""Which changes in coverage matter. The search, the sentences and the tables all go by this."""

from typing import Any

import numpy as np

from tbdash.analysis.services.accounts import Account
from tbdash.models.services import Service
from tbdash.numerics.arrays import Array

GIVEN, NOTICEABLE = 0.01, 0.02  # as shares of a service's most: a coverage that counts, and a change that does
LARGE_PART = 0.25  # of a small coverage
COSTLY = 0.01  # of a year's spending


def is_given(service: Service, level: Any) -> Any:
    return level > GIVEN * service.most


def is_lower(service: Service, level: Any, than: Any) -> Any:
    return is_given(service, than) & (than - level > np.minimum(NOTICEABLE * service.most, LARGE_PART * than))


def in_effect(service: Service, name: str, coverage: dict[str, Array]) -> Array:
    """Return a service's coverage. It is 0 in the years without the service that it needs."""
    return coverage[name] * (coverage[service.needs] > 0 if service.needs else 1)


def moves(account: Account, baseline: Account, years: int) -> dict[str, Array]:
    """For each service and year: 1 where it is well above today's coverage, −1 where it is well below, and else 0.

    A small rise matters too if it takes much money, as the screening of a few adults in a thousand does.
    """
    found = {}
    for name, service in account.services.items():
        today, level = (in_effect(service, name, each.names) for each in (baseline, account))
        is_costly = (level - today) * account.spending[name] > COSTLY * level * account.cost
        is_higher = (level - today > NOTICEABLE * service.most) | ((level > today) & is_costly)
        found[name] = (1 * is_higher - is_lower(service, level, today))[:years]
    return found
