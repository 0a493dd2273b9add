"""Which unknowns the data determine: the subconditions of a Jacobian.

QR with column pivoting, J P = Q R, takes at each turn the column that adds most to those before it, and |r_jj| is the
length of what it adds. The subcondition of that column is sc_j = |r_11 / r_jj|. When J is known to a relative precision
ε, the column can be told from the earlier ones only if ε sc_j < 1.
"""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from scipy.linalg.lapack import dgeqp3, dorgqr

from tbdash.numerics.arrays import Array, Places

CAP = float(1 / np.finfo(float).eps)


@dataclass(frozen=True)
class Ranking:
    """Columns from the best determined to the worst, and their subconditions in that order, at most `CAP`."""

    order: tuple[int, ...]
    subcondition: Array

    def determined(self, precision: float) -> list[int]:
        passing = sum(precision * each < 1 and each < CAP for each in self.subcondition.tolist())
        return list(self.order[:passing])


def subconditions(jacobian: Array) -> Ranking:
    return factorise(jacobian)[2]


def factorise(jacobian: Array) -> tuple[Array, Array, Ranking]:
    """Q, R and the ranking that they give."""
    q, r, order = _pivoted_qr(jacobian)
    # Pivoting sorts the diagonal, but rounding can swap near ties.
    added = list(accumulate(map(abs, r.diagonal().tolist()), min))
    seen = [added[0] / each for each in added if each > added[0] / CAP]
    return q, r, Ranking(tuple(order.tolist()), np.array(seen + [CAP] * (len(order) - len(seen))))


def _pivoted_qr(matrix: Array) -> tuple[Array, Array, Places]:
    """Straight from LAPACK: on small matrices, SciPy's `qr` spends most of its time around these two calls."""
    rows, columns = matrix.shape
    size = min(rows, columns)
    if not size:
        return np.empty((rows, 0)), np.empty((0, columns)), np.arange(columns)
    packed, order, reflectors, *_ = dgeqp3(matrix)
    q = dorgqr(packed[:, :size], reflectors)[0]
    for column in range(size - 1):
        packed[column + 1 : size, column] = 0
    return q, packed[:size], order - 1
