"""Many solves at once. Threads run in a process of their own, so that a crash fails one test and not the run."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tbdash
from tests.numerics.systems import system_of

TIME = np.linspace(0, 10, 11)


def fed_chain():
    return system_of(lambda t, a, b, slow, fast, feed: [feed - slow * a, slow * a - fast * b], 2, 2, 1)


@pytest.mark.usefixtures("engine")
def test_a_batch_equals_single_solves():
    system, random = fed_chain(), np.random.default_rng(0)
    p, w = random.uniform(0.1, 2, (7, 4)), random.uniform(0, 1, (7, len(TIME) - 1, 1))
    p[3, 3] = 1e6  # stiff
    batch = system.solve_many(TIME, p, w)
    for row in range(len(p)):
        single = system.solve(TIME, p[row], w[row])
        assert_array_equal(batch.y[..., row], single.y)
        assert_array_equal(batch.slope[..., row], single.slope)


@pytest.mark.usefixtures("engine")
def test_a_failure_in_a_batch_spoils_only_its_own_row():
    explosive, first = system_of(lambda t, y: [y**2], 1, 0), np.array([[0.05], [1], [np.nan], [-1]])
    y = explosive.solve_many(TIME, first, np.zeros((4, len(TIME) - 1, 0))).y[:, 0]
    assert np.isnan(y[:, 1:3]).all()
    assert_allclose(y[:, [0, 3]], 1 / (1 / first[[0, 3], 0] - TIME[:, None]), rtol=1e-6)


def solve_and_steer_in_threads():
    system, project = fed_chain(), tbdash.open_study("cameroon-seir-control")

    def stiff(index):
        end = system.solve(TIME, np.array([index + 1, 0, 0.1, 1e6])).y[-1, 0]
        assert_allclose(end, (index + 1) * np.exp(-1), rtol=1e-6)

    def steer(index):
        changes = {"control.method": "direct", "control.burden_weight": project.control.burden_weight * (1 + index)}
        assert tbdash.control(project.edit(changes)).converged

    with ThreadPoolExecutor(6) as pool:
        work = [pool.submit(task, index) for task, times in ((steer, 2), (stiff, 100)) for index in range(times)]
    for each in work:
        each.result()


def test_stiff_solves_and_direct_control_may_run_at_once():
    command = [sys.executable, "-c", "from tests.numerics.ode.test_threads import *; solve_and_steer_in_threads()"]
    done = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
