"""Run as a script, in a copy of the package: the commands given as arguments, then every tab of the study."""

import json
import sys
from pathlib import Path

from typer.testing import CliRunner

import tbdash
from tbdash.cli.commands import app
from tbdash.locale import LANGUAGES
from tbdash.web.tabs import TABS
from tests.web.test_page import assert_well_drawn
from tests.web.visit import Visit


def run(line):
    result = CliRunner().invoke(app, [*line.split(), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, (line, result.stderr)
    return json.loads(result.stdout)


if __name__ == "__main__":
    study, *lines = sys.argv[1:]
    results = {line: run(line) for line in lines}
    for tab in TABS:
        for lang in LANGUAGES:
            assert_well_drawn(Visit(study, tab, lang))
    Path("results.json").write_text(json.dumps({"package": tbdash.__file__, **results}))
