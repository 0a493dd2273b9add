"""Every study can be reached, and answers on every tab."""

from playwright.sync_api import expect

from tbdash.project.studies import study, study_names
from tbdash.web.tabs import TABS

PACE = "scenario.half_time.theta"


def test_every_tab_of_every_study_answers(layout):
    dashboard, page, tabs, seen = layout, layout.page, list(TABS), []
    for name in study_names():
        if seen:
            dashboard.pick(name)
        else:
            dashboard.open(name, tabs[0])
        for tab in tabs:
            if tab != tabs[0]:
                dashboard.go_to(tab)
            expect(page.locator(".picker:not(.reports) summary")).to_have_text(study(name).title.en)
            expect(page.locator("nav.tabs a.current")).to_have_text(TABS[tab].title)
            assert dashboard.errors == [], (name, tab)
            assert dashboard.headline, (name, tab)
            nothing_to_draw = tab == "data" and not study(name).project.data.series and not study(name).synthetic
            nothing_to_draw |= tab == "control" and not study(name).project.epidemic.declaration.levers
            assert page.locator(".card .main-svg").count() or nothing_to_draw, (name, tab)
            assert tab == tabs[0] or dashboard.headline != seen[-1], f"{name}, {tab} still shows the tab before"
            seen.append(dashboard.headline)
        tabs.reverse()  # the picker stays on the tab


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
