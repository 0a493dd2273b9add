import json

import pytest
from typer.testing import CliRunner

from tbdash.cli.commands import app


@pytest.fixture
def run():
    """An exception that would reach the user as a traceback fails the test."""
    return lambda line: CliRunner().invoke(app, line.split(), catch_exceptions=False)


@pytest.fixture
def run_json(run):
    def parsed(line, status=0):
        result = run(f"{line} --json")
        assert result.exit_code == status, result.stderr
        assert bool(result.stderr) == bool(status)
        return json.loads(result.stdout, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))

    return parsed
