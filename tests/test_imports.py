"""What is slow to import is loaded only by those who need it. Each case runs in a new process."""

import subprocess
import sys
from pathlib import Path

import pytest

from tbdash.analysis.uncertainty.backtest import USUAL_YEARS
from tbdash.cli.analyses import BACKTEST_YEARS

HEAVY = {"casadi", "celery", "dash", "flask", "matplotlib", "numpy", "pandas", "redis", "scipy"}


def loaded_by(program):
    command = [sys.executable, "-c", f"{program}\nimport sys; print(*sys.modules)"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[1])
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


def test_the_help_and_the_version_load_nothing_heavy():
    program = """
from typer.main import get_command
from tbdash.cli import app
for words in (["--help"], ["--version"], *([name, "--help"] for name in get_command(app).commands)):
    assert app(words, standalone_mode=False) == 0
"""
    assert not loaded_by(program) & HEAVY


def test_the_help_gives_the_default_of_the_backtest():
    assert BACKTEST_YEARS == USUAL_YEARS


def test_a_command_does_its_algebra_on_one_thread():
    program = """
import os
os.environ["OPENBLAS_NUM_THREADS"] = "2"
from threadpoolctl import threadpool_info
from tbdash.cli import app
app(["simulate", "cameroon-2015"], standalone_mode=False)
assert {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"} <= {1}
"""
    assert "scipy.linalg" in loaded_by(program)


def test_a_study_the_scenarios_tab_and_a_slider_do_not_load_pandas():
    program = """
from plotly.io.json import to_json_plotly
import tbdash
from tbdash.web.application import create_app
from tests.web.visit import Visit
tbdash.open_study("cameroon")
assert create_app().server.test_client().get("/_dash-layout").status_code == 200
visit = Visit("cameroon", "scenarios")
before = to_json_plotly(visit.figures())
assert to_json_plotly(visit.send({"optional:scenario.half_time.theta": "3"}).figures()) != before
"""
    assert "pandas" not in loaded_by(program)


@pytest.mark.parametrize(
    "program",
    [
        "from tbdash import *; fit, Project, InputError",
        "import tbdash; assert {'fit', 'with_data', 'analysis'} <= set(dir(tbdash))",
        "import tbdash; tbdash.report.render, tbdash.analysis.levers.ramps.Pace; assert not hasattr(tbdash, 'fits')",
    ],
)
def test_the_interface_loads_when_it_is_first_used(program):
    assert "tbdash.api" in loaded_by(program)
