"""The even plan of `WholeBudget.even` in every draw at once, each with a budget of its own."""

import numpy as np
from scipy.optimize.elementwise import find_root

from tbdash.analysis.services.problem import SAME, WholeBudget
from tbdash.numerics.arrays import Array, Places
from tbdash.numerics.control.successive_lp import SPARE
from tbdash.runtime import progress


def even_tables(whole: WholeBudget, budgets: Array) -> Array:
    """The accounts and the budgets have a row for each draw. The result has the shape (draws, years, services)."""
    tables, p = [np.tile(whole.accounts.today, (len(budgets), 1))], whole.accounts.p
    for year in progress.counting(range(whole.accounts.years)):
        tables.append(_one_year(whole, year, p, tables[-1], budgets[:, year]))
        p = whole.accounts.some_years(year, p, tables[-1][:, None])[1]
    return np.stack(tables[1:], axis=1)


def _one_year(whole: WholeBudget, year: int, p: Array, last: Array, money: Array) -> Array:
    today = whole.accounts.today

    def excess(tried: Array, rows: Places) -> Array:
        """The draws that are not asked for stand at today's coverage."""
        every = np.zeros(len(p))
        every[rows] = tried
        coverage = whole.evenly_moved(year, today, last, every[:, None])
        cost = whole.accounts.some_years(year, p, coverage[:, None])[0].cost[:, 0]
        return ((cost - (1 - SPARE) * money) / np.maximum(money, 1))[rows]

    at_today = excess(np.zeros(len(p)), np.arange(len(p)))
    shares = np.where(np.abs(at_today - SPARE) <= SAME, 0, -np.sign(np.nan_to_num(at_today)))
    if len(rows := np.flatnonzero(shares)):
        ends = np.minimum(shares[rows], 0), np.maximum(shares[rows], 0)
        found = find_root(excess, ends, args=(rows,), tolerances={"xatol": 1e-9, "fatol": SPARE / 10})
        shares[rows] = np.where(found.success, found.x, shares[rows])  # without a root, all the way is not enough
    return whole.evenly_moved(year, today, last, shares[:, None])
