"""The layouts of real tables, with made-up places and numbers.

Beside each table is what `tbdash read` prints (`.expected.csv`, given `.options`), or a mark that it is refused
(`.refused`), or the right behaviour in words (`.behaviour`).
"""

import shlex
from pathlib import Path

import pytest

from tests.tables.formats.test_files import read

FIELD = Path(__file__).parents[1] / "samples" / "field"
TABLES = sorted(path for path in FIELD.iterdir() if path.suffixes in ([".csv"], [".xlsx"], [".xls"], [".ods"]))


@pytest.mark.parametrize("path", TABLES, ids=lambda path: path.name)
def test_each_table_behaves_as_stated(path):
    options, expected = path.with_suffix(".options"), path.with_suffix(".expected.csv")
    result = read(path, *shlex.split(options.read_text() if options.exists() else ""))
    if expected.exists():
        assert (result.exit_code, result.stdout) == (0, expected.read_text())
    elif path.with_suffix(".refused").exists():
        assert (result.exit_code, result.stdout) == (2, "")
        assert "row 5: cell A5 holds the spreadsheet error “#" in result.stderr
    elif path.stem == "region-codes":
        assert (result.exit_code, '"state_code=region"' in result.stderr) == (2, True)
        assert "notifications,85,2022,143,," in read(path, "--column", "state_code=region").stdout
    elif path.stem.startswith("two-unnamed-tables"):  # tests/cli/test_own_data.py reads them together
        assert (result.exit_code, '"values=population"' in result.stderr) == (2, True)
    else:
        assert path.stem.startswith("error-value")
        cases = [line.split(",")[2] for line in result.stdout.splitlines() if line.startswith("notifications")]
        assert cases == ["2019", "2020", "2022"]
        assert any("#N/A" in note and "row 4" in note for note in result.stderr.splitlines())
