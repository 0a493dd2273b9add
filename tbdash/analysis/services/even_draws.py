"""The even plan of `WholeBudget.even` in every draw at once, each with a budget of its own.

Each year's share is found by the secant method, from last year's share and slope. That takes a third of the solves of a
method that starts from a bracket. A step that leaves the bracket found so far is replaced by bisection.
"""

import numpy as np

from tbdash.analysis.services.problem import WholeBudget
from tbdash.numerics.arrays import Array
from tbdash.runtime import progress

TOLERANCE, MOST_STEPS = 2e-5, 40  # as a share of the year's money
LEAST_SLOPE = 1e-6


def even_tables(whole: WholeBudget, budgets: Array) -> Array:
    """The accounts and the budgets have a row for each draw. The result has the shape (draws, years, services)."""
    accounts, share, slope = whole.accounts, np.zeros(len(budgets)), np.ones(len(budgets))
    tables, p = [accounts.today], accounts.p
    for year, money in progress.counting(list(enumerate(budgets.T))):
        share, last = np.where(money > 0, share, -1), None
        low, high = np.full_like(share, -np.inf), np.full_like(share, np.inf)
        for _step in range(MOST_STEPS):
            coverage = whole.evenly_moved(year, accounts.today, tables[-1], share[:, None])
            account, after = accounts.some_years(year, p, coverage[:, None])
            excess = np.nan_to_num((account.cost[:, 0] - money) / np.maximum(money, 1))
            if last:
                moved = share != last[0]
                slope = np.divide(excess - last[1], share - last[0], out=slope, where=moved).clip(LEAST_SLOPE)
            is_open = (np.abs(excess) > TOLERANCE) & (share != -np.sign(excess))
            if not is_open.any():
                break
            low, high, last = np.where(excess < 0, share, low), np.where(excess > 0, share, high), (share, excess)
            share = np.where(is_open, _within(share - excess / slope, low, high), share)
        tables.append(coverage)
        p = after
    return np.stack(tables[1:], axis=1)


def _within(share: Array, low: Array, high: Array) -> Array:
    share = share.clip(-1, 1)
    return np.where((low < share) & (share < high), share, (low.clip(-1) + high.clip(max=1)) / 2)
