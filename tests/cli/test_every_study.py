import pytest

from tbdash import open_study, study_names
from tbdash.project.studies import study

# Each command, with keys that its JSON must have.
COMMANDS = {
    "simulate": "time states outputs parameters r0",
    "fit": "converged iterations sum_of_squares estimates standard_errors held series",
    "sensitivity": "column_norm subcondition identifiable",
    "scenario --reduce 0.05": "time baseline scenario half_time reduction averted",
    "control": "converged objective objective_no_effort time effort baseline scenario averted",
    "equilibria": "r0 equilibria folds",
    "backtest": "time observed forecast mape naive_mape",
}
NEED_DATA, NEED_LEVERS = {"fit", "backtest"}, {"scenario --reduce 0.05", "equilibria"}
NATIONAL = {"backtest", "sensitivity"}  # these are slow, and regions do not change them


@pytest.mark.parametrize(
    ("command", "study"),
    [
        (command, name)
        for command in COMMANDS
        for name in study_names()
        if not (command in NATIONAL and study(name).project.regional)
    ],
)
def test_every_command_on_every_study(run, run_json, command, study):
    line, series = f"{command} {study}", open_study(study).data.series
    if command == "backtest":
        line += f" --origin {int(series[0].time[-1]) - 2 if series else 2010}"
    if command in NEED_DATA and not series:
        result = run(line)
        assert (result.exit_code, result.stdout) == (2, "")
        assert "no data" in result.stderr
        return
    if command in NEED_LEVERS and not open_study(study).epidemic.declaration.levers:
        result = run(line)
        assert (result.exit_code, result.stdout) == (2, "")
        assert "This study's model" in result.stderr
        return
    assert run_json(line).keys() >= set(COMMANDS[command].split())
    for language in ("en", "fr"):
        result = run(f"{line} --lang {language}")
        assert (result.exit_code, result.stderr) == (0, "")
        assert result.stdout
