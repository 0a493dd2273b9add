"""A machine that has no compiler uses ziglang, or what was compiled at build time, or else says why it is slow."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tbdash.analysis.fitting.observation import Observation
from tbdash.analysis.loading import open_study
from tbdash.analysis.uncertainty.backtest import origins
from tbdash.cli import precompile
from tbdash.cli.session import Session
from tbdash.numerics.ode import compiler, interpreted
from tbdash.numerics.ode.system import lacks_compiler, load_stepper
from tbdash.project.recipes import RECIPES
from tbdash.project.studies import study
from tbdash.runtime.background import jobs
from tbdash.web.page import respond
from tbdash.web.widgets.nodes import within
from tests.numerics.systems import by_each, system_of

TIME = np.linspace(0, 5, 11)
PATH = os.environ["PATH"]


def check_decays(count):
    system = system_of(lambda t, *each: [-y * k for y, k in zip(each[:count], each[count:], strict=True)], count, count)
    assert system.is_compiled
    first, rates = np.arange(1.0, count + 1), np.linspace(0.1, 0.9, count)
    found = system.solve(TIME, np.append(first, rates), directions=by_each(2 * count))
    left = np.exp(-np.outer(TIME, rates))
    assert_allclose(found.y, first * left, rtol=1e-6)
    by_first, by_rate = (each[:, :, None] * np.eye(count) for each in (left, -TIME[:, None] * first * left))
    assert_allclose(found.dy, np.concatenate([by_first, by_rate], axis=2), rtol=1e-6)


@pytest.fixture
def bare_machine(tmp_path, monkeypatch):
    """An empty cache, and a PATH without a compiler. The systems that other tests share are compiled before that."""
    for name in "cameroon", "cameroon-programme":
        for system in precompile._for_plans(open_study(name).epidemic.equations):
            system.compile()
    monkeypatch.setenv("TBDASH_COMPILE", "1")
    monkeypatch.setenv("TBDASH_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("PATH", str(tmp_path))
    lacks_compiler.cache_clear()
    yield
    lacks_compiler.cache_clear()


def add_stub(folder):
    """As on macOS without the developer tools. It notes each call."""
    (folder / "cc").write_text(f"#!/bin/sh\necho called >> {folder}/calls; exit 1\n")
    (folder / "cc").chmod(0o755)


def test_ziglang_takes_the_place_of_a_missing_or_failing_compiler(bare_machine, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    assert not lacks_compiler()
    check_decays(1)
    add_stub(tmp_path)
    monkeypatch.setattr(compiler.platform, "system", lambda: "Windows")  # whose flags must suit zig too
    check_decays(2)
    assert len(list(tmp_path.glob("cache/compiled/*.so"))) == 2
    assert (tmp_path / "calls").read_text() == "called\n"
    assert not (tmp_path / "home").exists()
    assert not caplog.records


def test_ziglang_needs_no_folder_but_the_temporary_one(bare_machine, tmp_path, monkeypatch):
    (tmp_path / "cache").write_text("a file where the folder should be")
    monkeypatch.setenv("HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    check_decays(1)


def advice_on_a_waiting_page(name, monkeypatch):
    def wait(*_arguments, **_options):
        raise jobs.Pending("job", None, 0)

    monkeypatch.setattr(jobs, "attend", wait)
    _memory, regions = respond({"serial": 1, "study": name, "tab": "control", "visitor": "one"}, None, {}, [])
    assert regions["activity"]
    return sum("pip install ziglang" in str(getattr(each, "children", "")) for each in within(regions["status"]))


@pytest.mark.parametrize("has_stub", [False, True])
def test_the_page_and_the_shell_say_why_a_large_model_is_slow(bare_machine, tmp_path, monkeypatch, capsys, has_stub):
    monkeypatch.setitem(sys.modules, "ziglang", None)
    if has_stub:
        add_stub(tmp_path)
    for name, times in {"cameroon": 0, "cameroon-programme": 1}.items():
        Session(name).open()
        assert capsys.readouterr().err.count("pip install ziglang") == times
        assert advice_on_a_waiting_page(name, monkeypatch) == times


def test_nothing_is_said_where_the_models_were_compiled_ahead(bare_machine, monkeypatch):
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with monkeypatch.context() as building:
        building.setenv("PATH", PATH)
        load_stepper(interpreted.SOURCE)
    assert not advice_on_a_waiting_page("cameroon-programme", monkeypatch)


def test_one_library_solves_systems_of_any_size_at_the_same_time(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ziglang", None)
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
