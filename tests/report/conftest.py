import pytest

from tbdash import open_study, study_names
from tbdash.analysis.loading import original_of
from tbdash.project.data import Data
from tbdash.project.settings import About, Text
from tbdash.project.studies import new_project, study

NO_BUDGET = {"control.form": "weights"}  # its sections are slow, and have tests of their own


@pytest.fixture(params=study_names())
def any_study(request):
    return open_study(request.param)


@pytest.fixture(params=[name for name in study_names() if not study(name).project.epidemic.declaration.services])
def any_lever_study(request):
    """test_services.py has the reports on services."""
    return open_study(request.param)


@pytest.fixture
def plan():
    return open_study("cameroon").edit({"scenario.half_time": {"theta": 8, "delta": 0.05, "p": 0}} | NO_BUDGET)


@pytest.fixture(scope="session")
def awkward():
    """Each name as it is typed, and as a report shows it."""
    return {"=1+1": "=1+1", "<b>": "<b>", "$x$ $\\": "$x$ $\\", "a\x07b": "a b", "#N/A": "#N/A"}


@pytest.fixture(scope="session")
def awkward_study(awkward):
    """Calibrated to today, with those names for its regions, and all of them for its title."""
    cameroon = open_study("cameroon").data
    series = [
        whole.model_copy(
            update={"name": f"{whole.name}[{region}]", "value": tuple(value / share for value in whole.value)}
        )
        for share, region in enumerate(awkward, 2)
        for whole in (cameroon.find(name).within(2017, 2025) for name in ("notifications", "population"))
    ]
    words = Text(en=" ".join(awkward))
    project = original_of(new_project("own", About(title=words, source=words), Data(series=series)))
    return project.edit({"scenario.half_time": {"theta[<b>]": 3}, "values.migration[=1+1>#N/A]": 0.02} | NO_BUDGET)
