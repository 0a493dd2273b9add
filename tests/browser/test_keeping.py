"""Nothing is lost."""

import random
from urllib.parse import urlsplit

import tbdash

STUDY, PACE = "cameroon-2015", "scenario.half_time.theta"


def test_changing_study_and_opening_a_file_can_be_undone(dashboard, tmp_path):
    tbdash.save_project(tbdash.open_study(STUDY).edit({PACE: 3}), tmp_path / "other.json")
    dashboard.open(STUDY, "scenarios").fill(PACE, "8")
    work = dashboard.headline, dashboard.stored(STUDY)

    dashboard.pick("cameroon-2013")
    assert dashboard.value(PACE) == ""
    dashboard.fill(PACE, "4")
    dashboard.undo()
    assert (dashboard.headline, dashboard.stored(STUDY)) == work
    assert dashboard.stored("cameroon-2013")["project"]["scenario"]["half_time"] == {"theta": 4}

    tbdash.save_project(tbdash.open_study("cameroon-seir"), tmp_path / "elsewhere.json")
    dashboard.upload(tmp_path / "elsewhere.json")
    dashboard.undo()
    assert dashboard.stored("cameroon-seir") is None

    dashboard.upload(tmp_path / "other.json")
    dashboard.reload()
    assert dashboard.value(PACE) == "3"
    dashboard.fill(PACE, "2")
    dashboard.page.locator("[data-tool=undo]").click()  # which asks first, and is refused
    assert dashboard.stored(STUDY)["project"]["scenario"]["half_time"] == {"theta": 2}
    dashboard.page.once("dialog", lambda dialog: dialog.accept())
    dashboard.undo()
    assert (dashboard.headline, dashboard.stored(STUDY)) == work


def test_work_survives_a_restart_of_the_server(visit, serving):
    with serving() as first:
        dashboard = visit(first.address).open(STUDY, "scenarios")
        dashboard.fill(PACE, "8")
        worked = dashboard.headline
        dashboard.page.goto("about:blank")
    with serving(urlsplit(first.address).port):
        dashboard.open(STUDY, "scenarios")
        assert (dashboard.value(PACE), dashboard.headline) == ("8", worked)


def test_a_project_too_large_for_a_link_is_offered_as_a_file(dashboard, tmp_path):
    chance = random.Random(0)
    schedule = {"start": 2010, "effort": {"theta": [chance.random() for _month in range(2000)]}}
    project = tbdash.open_study(STUDY).edit({"scenario.schedule": schedule})
    tbdash.save_project(project, tmp_path / "large.json")
    dashboard.open(STUDY, "data").upload(tmp_path / "large.json")
    dashboard.press("share")
    assert "too large for a link" in dashboard.status
    assert tbdash.load_project(dashboard.download(dashboard.button("save:instead"))) == project
