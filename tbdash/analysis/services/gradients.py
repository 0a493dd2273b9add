"""How a plan's burden and each year's cost change with each service's coverage in each year."""

from dataclasses import replace

import numpy as np

from tbdash.analysis.services.accounts import Account, Accounts
from tbdash.models.forcing.trends import PIECES_A_YEAR
from tbdash.numerics.arrays import Array
from tbdash.numerics.control.gradients import Gradients

RTOL = 1e-6
STEP = 1e-6  # of the differences in the closed formulas for the efforts and the costs


def gradients(accounts: Accounts, table: Array, burden: str) -> tuple[Array, Array]:
    """Return the objective's, with the shape (years, services), and the costs', with one such table for each year."""
    model, years, (count, services) = accounts.epidemic.declaration, len(accounts.worth), table.shape
    w, controlled = accounts.inputs(whole := accounts.with_later_years(table)), accounts.equations.controlled
    path = controlled.system.solve(accounts.time, accounts.p, w, rtol=RTOL)
    backward = Gradients(controlled, accounts.time, accounts.p, w, path)
    moved = STEP * np.eye(services)[:, None]
    efforts = (accounts.efforts.of(table + moved) - accounts.efforts.of(table - moved)) / (2 * STEP)

    def through_the_epidemic(weights: Array) -> Array:
        """Take each output's weight in each year, up to the last one that counts."""
        by_piece = backward.of(np.repeat(weights, PIECES_A_YEAR, axis=0))
        by_year = by_piece.reshape(len(weights), PIECES_A_YEAR, -1).sum(axis=1)[:count]
        found = np.einsum("ye,sye->ys", by_year, efforts[:, : len(by_year)])
        return np.pad(found, ((0, count - len(found)), (0, 0)))

    weights = accounts.costs.burden(burden, model)
    objective = through_the_epidemic(np.outer(accounts.worth, [weights.get(name, 0) for name in model.outputs]))
    partials, costs = _cost_partials(accounts.account(whole, path.y)), np.zeros((count, count, services))
    for year, only in enumerate(np.eye(count, years)):
        costs[year] = through_the_epidemic((only * partials[services:]).T[: year + 1])
        costs[year, year] += partials[:services, year]
    return objective, costs


def _cost_partials(account: Account) -> Array:
    """Return the derivatives of a year's cost by its own coverages and totals, with the shape (names, years)."""
    values = np.array(list(account.names.values()))
    steps = STEP * np.maximum(np.abs(values), 1)
    tried = values[:, None] + np.eye(len(values), len(values) + 1)[..., None] * steps[:, None]  # the last moves nothing
    cost = replace(account, names=dict(zip(account.names, tried, strict=True))).cost
    return (cost[:-1] - cost[-1]) / steps
