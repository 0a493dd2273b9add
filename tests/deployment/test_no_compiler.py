"""What was compiled at build time serves a machine that has no compiler."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tbdash.analysis.fitting.observation import Observation
from tbdash.analysis.uncertainty.backtest import origins
from tbdash.cli import precompile
from tbdash.numerics.ode import compiler, interpreted
from tbdash.numerics.ode.system import load_stepper
from tbdash.project.recipes import RECIPES
from tbdash.project.studies import study
from tests.numerics.systems import by_each, system_of

TIME = np.linspace(0, 5, 11)


def check_decays(count):
    system = system_of(lambda t, *each: [-y * k for y, k in zip(each[:count], each[count:], strict=True)], count, count)
    assert system.is_compiled
    first, rates = np.arange(1.0, count + 1), np.linspace(0.1, 0.9, count)
    found = system.solve(TIME, np.append(first, rates), directions=by_each(2 * count))
    left = np.exp(-np.outer(TIME, rates))
    assert_allclose(found.y, first * left, rtol=1e-6)
    by_first, by_rate = (each[:, :, None] * np.eye(count) for each in (left, -TIME[:, None] * first * left))
    assert_allclose(found.dy, np.concatenate([by_first, by_rate], axis=2), rtol=1e-6)


def test_one_library_solves_systems_of_any_size_at_the_same_time(tmp_path, monkeypatch):
    monkeypatch.setenv("TBDASH_COMPILE", "1")
    monkeypatch.setenv("TBDASH_CACHE_DIR", str(tmp_path))
    load_stepper(interpreted.SOURCE)
    monkeypatch.setenv("PATH", str(tmp_path))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(check_decays, [1, 2, 7, 30] * 3))
    assert len(list(tmp_path.rglob("*.so"))) == 1


def test_the_programme_model_gives_the_same_without_compiling(monkeypatch):
    project, found = study("cameroon-programme").project, {}
    first_years = project.edit({"data.last": 2012}).targets
    for compiled in ("1", "0"):
        monkeypatch.setenv("TBDASH_COMPILE", compiled)
        observation = Observation(project.epidemic, first_years, ["beta", "initial_ill"])
        found[compiled] = np.column_stack(observation.residuals(observation.start, derivatives=True))
    assert not project.epidemic.equations.controlled.at_rest.is_compiled
    assert_allclose(found["0"], found["1"], rtol=1e-3, atol=1e-3)


def test_the_equations_of_every_backtest_are_among_those_compiled():
    project = study("cameroon").project
    compiled = {system.f.serialize() for system in precompile.systems_of(project)}
    for origin in origins(project):
        earlier = RECIPES["seijlr"].set_up(project.epidemic, project.data.model_copy(update={"last": origin}), {})
        assert earlier.knots[-1] == origin + 1
        assert earlier.equations.controlled.system.f.serialize() in compiled


def test_a_build_fails_if_the_cache_cannot_keep_all_that_it_compiles(tmp_path, monkeypatch):
    monkeypatch.setenv("TBDASH_COMPILE", "1")
    monkeypatch.setenv("TBDASH_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(precompile, "study_names", list)
    precompile.main()
    monkeypatch.setattr(compiler, "MOST_KEPT", 1)
    with pytest.raises(SystemExit, match="is full"):
        precompile.main()
