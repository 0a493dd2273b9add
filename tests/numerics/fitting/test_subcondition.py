import numpy as np
import pytest
from numpy.testing import assert_allclose

from tbdash.numerics.fitting.subcondition import CAP, subconditions


@pytest.mark.parametrize("seed", range(10))
def test_the_diagonal_of_a_shuffled_qr_product_is_recovered(seed):
    rng = np.random.default_rng(seed)
    known = np.array([1, 4, 30, 500, 1e4, 1e6])
    # Each row of R is led by its diagonal, with so much room that pivoting must take the columns in this order.
    r = (np.eye(6) + np.triu(rng.uniform(-0.5, 0.5, (6, 6)), 1)) / known[:, None]
    q = np.linalg.qr(rng.normal(size=(20, 6)))[0]
    shuffle = rng.permutation(6)
    ranking = subconditions(10 ** rng.uniform(-20, 20) * (q @ r)[:, shuffle])
    assert ranking.order == tuple(np.argsort(shuffle))
    assert_allclose(ranking.subcondition, known, rtol=1e-8)
    assert ranking.determined(0.01) == list(ranking.order[:3])


def test_a_long_column_ranks_last_if_it_adds_little():
    ranking = subconditions(np.array([[10, 9, 0], [0, 0.01, 0], [0, 0, 1]]))
    assert ranking.order == (0, 2, 1)
    assert_allclose(ranking.subcondition, [1, 10, 1000])


def test_the_threshold_itself_fails():
    ranking = subconditions(np.diag([1.0, 4.0]))
    assert ranking.determined(0.25) == [1]
    assert ranking.determined(0.24) == [1, 0]


@pytest.mark.parametrize(
    ("jacobian", "determined"),
    [([[0, 0], [0, 0]], []), ([[0, 1], [0, 2]], [1]), ([[1, 3, 2]], [1])],
    ids=["all-zero", "zero-column", "too-few-rows"],
)
def test_columns_that_add_nothing_pass_at_no_precision(jacobian, determined):
    ranking = subconditions(np.array(jacobian, dtype=float))
    assert ranking.determined(1e-300) == determined
    assert set(ranking.subcondition[len(determined) :]) == {CAP}
