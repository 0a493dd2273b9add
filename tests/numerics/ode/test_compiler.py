"""Compilers and caches that give a library which cannot be used. Scripts around this machine's compiler play them."""

import hashlib
import shutil
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tbdash.numerics.ode import compiler
from tbdash.numerics.ode import system as ode
from tbdash.runtime import progress
from tests.numerics.systems import system_of

TIME = np.linspace(0, 5, 6)
CC = shutil.which("cc") or shutil.which("gcc")
# MinGW exports every function, unless one is marked with dllexport: then it exports only those that are marked.
MINGW = """
source=$(sed 's/defined(_WIN32)/1/')
for flag in "$@"; do case $flag in -D*) defined="$defined $flag";; esac; done
if printf '%s\\n' "$source" | $CC $defined -E -x c - | grep -q dllexport; then hide=-fvisibility=hidden; fi
printf '%s\\n' "$source" | $CC "$@" -O0 $hide '-D__declspec(x)=__attribute__((visibility("default")))'
"""
BROKEN = {
    "no symbols": '$CC "$@" -O0 -fvisibility=hidden',
    "no library": 'while [ "$1" != -o ]; do shift; done; echo text > "$2"',
    "no file": "true",
    "an error that is not UTF-8": "printf '\\351chec' >&2; exit 1",
}


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ziglang", None)
    compiler._warn_once.cache_clear()
    monkeypatch.setenv("TBDASH_COMPILE", "1")
    monkeypatch.setenv("TBDASH_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def use_compiler(tmp_path, monkeypatch):
    def use(script):
        (tmp_path / "cc").write_text(f"#!/bin/sh\nCC={CC}\n{script}\n")
        (tmp_path / "cc").chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path), prepend=":")

    return use


def solved_system():
    system = system_of(lambda t, y, rate: [-rate * y], 1, 1)
    assert_allclose(system.solve(TIME, np.array([2, 0.3])).y[:, 0], 2 * np.exp(-0.3 * TIME), rtol=1e-6)
    return system


def test_mingw_exports_the_stepper(cache, use_compiler, caplog):
    use_compiler(MINGW)
    assert solved_system().is_compiled
    assert not caplog.records


@pytest.mark.parametrize("fault", BROKEN)
def test_a_compiler_that_makes_nothing_usable_is_done_without(cache, use_compiler, caplog, fault):
    use_compiler(BROKEN[fault])
    assert not solved_system().is_compiled
    assert caplog.text.count("run interpreted") == 1
    assert not list(cache.rglob("*.so"))


def test_the_general_stepper_needs_its_callbacks_too(cache, use_compiler, monkeypatch):
    monkeypatch.setattr(ode, "LARGEST_COMPILED", 0)
    use_compiler('$CC "$@" -O0 -Duse_callbacks=another_name')
    assert not solved_system().is_compiled


@pytest.mark.parametrize("has_compiler", [True, False])
@pytest.mark.parametrize("fault", ["no symbols", "no library"])
def test_an_unusable_library_in_the_cache_is_passed_over(
    cache, tmp_path, use_compiler, monkeypatch, fault, has_compiler
):
    use_compiler('$CC "$@" -O0')
    solved_system()
    (library,) = cache.rglob("*.so")
    library.unlink()
    bad = tmp_path / "bad.so"
    bad.write_text("text")
    if fault == "no symbols":
        subprocess.run([CC, "-shared", "-x", "c", "-", "-o", bad], input=b"int other;", check=True)
    checksum = hashlib.sha256(bad.read_bytes()).hexdigest()[:24]
    bad.rename(library.with_name(f"{library.name.partition('-')[0]}-{checksum}.so"))
    if not has_compiler:
        monkeypatch.setenv("PATH", str(cache))
    assert solved_system().is_compiled == has_compiler


def test_waiting_for_the_compiler_can_be_cancelled(cache, tmp_path, use_compiler):
    def cancel(fraction):
        raise progress.Cancelled

    use_compiler(f'[ -e {tmp_path}/quick ] || sleep 2; $CC "$@" -O0')
    system = system_of(lambda t, y: [-y], 1, 0)
    with progress.listening(cancel), pytest.raises(progress.Cancelled):
        system.solve(TIME, np.ones(1))
    (tmp_path / "quick").touch()
    assert system.is_compiled
