"""Which unknowns the data determine: the subconditions of a Jacobian.

QR with column pivoting, J P = Q R, takes at each turn the column that adds most to those before it, and |r_jj| is the
length of what it adds. The subcondition of that column is sc_j = |r_11 / r_jj|. When J is known to a relative precision
ε, the column can be told from the earlier ones only if ε sc_j < 1.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr

from tbdash.numerics.arrays import Array

CAP = float(1 / np.finfo(float).eps)


@dataclass(frozen=True)
class Ranking:
    """Columns from the best determined to the worst, and their subconditions in that order, at most `CAP`."""

    order: tuple[int, ...]
    subcondition: Array

    def determined(self, precision: float) -> list[int]:
        passes = (precision * self.subcondition < 1) & (self.subcondition < CAP)
        return list(self.order[: np.count_nonzero(passes)])


def subconditions(jacobian: Array) -> Ranking:
    return factorise(jacobian)[2]


def factorise(jacobian: Array) -> tuple[Array, Array, Ranking]:
    """Q, R and the ranking that they give."""
    q, r, order = qr(jacobian, mode="economic", pivoting=True, check_finite=False)
    # Pivoting sorts the diagonal, but rounding can swap near ties.
    added = np.minimum.accumulate(np.abs(r.diagonal()))
    added = added[added > added[:1] / CAP]
    subcondition = np.full(len(order), CAP)
    subcondition[: len(added)] = added[:1] / added
    return q, r, Ranking(tuple(order.tolist()), subcondition)
