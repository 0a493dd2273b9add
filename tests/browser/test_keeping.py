"""Nothing is lost."""

import json
import random
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import tbdash
from tbdash.project import files
from tests.project.tables import table

STUDY, PACE = "cameroon-2015", "scenario.half_time.theta"
SAVED = Path(__file__).parents[1] / "project" / "saved"


def paces(dashboard):
    return dashboard.stored(STUDY)["project"]["scenario"]["half_time"]


def test_every_change_can_be_undone_and_made_again_and_a_drag_is_one_step(layout):
    layout.open(STUDY, "scenarios").fill(PACE, "8")
    layout.drag(PACE, 0.5)
    layout.pick("cameroon-2013")
    layout.use("undo")
    assert (layout.value(PACE), paces(layout)) == ("8", {"theta": 8})
    layout.use("undo")
    assert (layout.value(PACE), layout.stored(STUDY)) == ("", None)
    expect(layout.tool("undo")).to_be_hidden()
    layout.reload()
    for pace in "8", "20":
        layout.use("redo")
        assert layout.value(PACE) == pace


def test_a_colleagues_link_says_that_it_replaced_work_with_undo_beside_it(layout):
    link = files.to_link(tbdash.open_study(STUDY).edit({PACE: 3}))
    layout.open(STUDY, "scenarios").fill(PACE, "8")
    with layout.redrawing():
        layout.page.goto(f"{layout.address}?tab=scenarios#project={link}")
    assert (layout.value(PACE), "replaced your earlier work" in layout.status) == ("3", True)
    with layout.redrawing():
        layout.page.locator("#status").get_by_role("button", name="Undo").click()
    assert layout.value(PACE) == "8"


def test_a_second_tab_follows_the_first_and_writes_only_its_own_change(layout):
    layout.open(STUDY, "scenarios")
    with layout.second_tab() as other:
        other.open(STUDY, "scenarios")
        layout.fill(PACE, "8")
        expect(other.page.locator("#status")).to_contain_text("changed in another browser tab")
        other.speak("fr")
        assert (other.value(PACE), paces(other)) == ("8", {"theta": 8})
        other.fill("scenario.half_time.delta", "2")
        expect(layout.field("scenario.half_time.delta")).to_have_value("2")
    assert paces(layout) == {"theta": 8, "delta": 2}


def test_each_own_study_is_kept_under_its_name_and_can_be_renamed_and_deleted(layout):
    def listed():
        return layout.page.locator(".picker a[href*='study=own']").all_text_contents()

    layout.open(STUDY, "data").paste(table())
    layout.press("new")
    first = layout.stored("own")
    layout.paste(table().replace(",1", ",2"))
    expect(layout.page.locator("#answer button.primary")).to_have_text("Calibrate a new study to it")
    layout.press("new")
    assert (listed(), layout.stored("own")) == (["Pasted table", "Pasted table 2"], first)

    layout.fill("about.title.en", "East")
    layout.pick("own")
    layout.use("delete")
    assert (listed(), layout.stored("own")) == (["East"], None)
    layout.use("undo")
    assert (listed(), layout.stored("own")) == (["East", "Pasted table"], first)


@pytest.mark.parametrize("version", [1, 2])
def test_the_storage_of_a_release_opens_whole_with_its_steps_of_undo(layout, version):
    own = json.loads((SAVED / f"{version}-regional.tbdash.json").read_bytes())
    earlier = own | {"project": own["project"] | {"about": own["project"]["about"] | {"title": {"en": "Earlier"}}}}
    step = {"key": "project.own", "wrote": True, "overwritten": earlier, "before": earlier}
    layout.open(STUDY, "data").page.evaluate(
        "all => Object.entries(all).forEach(([key, value]) => (localStorage[`tbdash.${key}`] = JSON.stringify(value)))",
        {"project.own": own, "undo": [step], "study": "own"},
    )
    with layout.redrawing():
        layout.page.goto(f"{layout.address}?tab=data")
    assert tbdash.load_project(layout.download(layout.tool("save"))) == files.from_stored(own)
    layout.use("undo")
    assert layout.value("about.title.en") == "Earlier"


def test_on_a_phone_the_answer_to_a_button_is_in_view(layout):
    page = layout.page
    page.set_viewport_size({"width": 390, "height": 700})
    layout.open(STUDY, "scenarios").fill("scenario.reduce", "100")
    for action, words in {"reach": "out of reach", "keep": "Kept."}.items():
        layout.press(action)
        expect(page.locator("#status .notice", has_text=words)).to_be_in_viewport(ratio=1)
    layout.go_to("fit")
    page.get_by_role("link", name="Choose parameters").click()
    expect(page.locator("#card-parameters tbody tr").first).to_be_in_viewport()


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
    assert tbdash.load_project(dashboard.download(dashboard.page.locator("#status [data-tool=save]"))) == project
