"""Every study can be reached. tests/web/test_page.py draws every tab of each, in both languages."""

from itertools import cycle

from playwright.sync_api import expect

from tbdash.project.studies import study, study_names
from tests.web.visit import COMMON_TABS

PACE = "scenario.half_time.theta"


def test_every_study_and_every_tab_can_be_reached(layout):
    page, first = layout.page, next(iter(COMMON_TABS))
    layout.open(study_names()[-1], first)
    for name, tab in zip(study_names(), cycle([*list(COMMON_TABS)[1:], first]), strict=False):
        layout.pick(name)
        before = layout.headline
        layout.go_to(tab)
        expect(page.locator(".picker:not(.reports) summary")).to_have_text(study(name).title.en)
        expect(page.locator("nav.tabs a.current")).to_have_text(COMMON_TABS[tab].title)
        assert layout.errors == [], (name, tab)
        assert layout.headline not in ("", before), (name, tab)
        assert page.locator(".card .main-svg").count(), (name, tab)


def test_the_picker_groups_the_studies_and_each_keeps_its_work(dashboard):
    picker, studies = dashboard.page.locator(".picker:not(.reports)"), [study(name) for name in study_names()]
    dashboard.open("cameroon-2015", "scenarios").fill(PACE, "8")
    worked = dashboard.headline
    assert picker.locator("h2").all_text_contents() == list(dict.fromkeys(each.group.en for each in studies))
    assert picker.locator("a span").all_text_contents() == [each.purpose.en for each in studies]

    dashboard.pick("cameroon-2013")
    expect(picker.locator("nav")).to_be_hidden()
    assert "study=cameroon-2013&tab=scenarios" in dashboard.page.url
    assert dashboard.value(PACE) == ""

    dashboard.pick("cameroon-2015")
    assert (dashboard.value(PACE), dashboard.headline) == ("8", worked)
