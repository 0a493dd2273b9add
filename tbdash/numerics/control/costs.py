"""What effort costs, and what a later cost or gain is worth today. These work on arrays and on CasADi's symbols."""

from typing import Any

import casadi as ca
import numpy as np


def spending(price: Any, people: Any, effort: Any, steepness: Any) -> Any:
    """The last people are dearer to reach than the first, by the factor 1 + steepness · effort."""
    return price * people * (1 + steepness * effort)


def effort_bought(afforded: ca.SX, steepness: ca.SX) -> ca.SX:
    """Invert `spending`, up to full effort. `afforded` is the effort that the money would buy with no steepness."""
    return ca.fmin(2 * afforded / (1 + ca.sqrt(1 + 4 * steepness * ca.fmax(afforded, 0))), 1)


def discount_factor(rate: Any, years: Any) -> Any:
    return (ca.exp if isinstance(years, ca.SX) else np.exp)(-rate * years)
