"""The questions about a table, answered on the page."""

from playwright.sync_api import expect


def test_codes_are_called_regions_and_a_doubtful_subtotal_is_left_out(dashboard):
    dashboard.open("cameroon", "data").paste(
        "kode\ttahun\tkasus\n70\t2020\t698\n71\t2020\t263\n72\t2020\t435\n70\t2021\t675\n71\t2021\t273\n72\t2021\t402\n"
    )
    dashboard.answer("column", "notifications", "kasus")
    dashboard.answer("column", "region", "kode")
    assert "“70” may be the sum of 71 and 72" in dashboard.headline
    dashboard.answer("column", "ignore", "70")
    expect(dashboard.page.locator("#card-understood")).to_contain_text("which were left out: “70”")
    expect(dashboard.page.locator("#card-understood")).to_contain_text("Values read: 4.")


def test_columns_are_called_regions(dashboard):
    dashboard.open("cameroon", "data").paste("TB cases\nYear\tNorth\tSouth\n2020\t5\t7\n2021\t6\t8\n")
    dashboard.answer("column", "regions", "North")
    chosen = dashboard.page.locator("#card-understood option:checked")
    expect(chosen).to_have_text(["Period", "Notified cases · North", "Notified cases · South"])


def test_the_menus_stay_after_a_wrong_choice(dashboard):
    dashboard.open("cameroon", "data").paste("Year\tRegion\tCases\n2020\tNorth\t5\n2020\tSouth\t7\n2021\tNorth\t6\n")
    chosen = dashboard.page.locator("#card-understood option:checked")
    for header, wrong, right in (("Region", "ignore", "region"), ("Year", "deaths", "period")):
        dashboard.answer("column", wrong, header)
        assert "could not be read" in dashboard.headline
        expect(chosen).to_have_count(3)
        dashboard.answer("column", right, header)
        expect(chosen).to_have_text(["Period", "Region", "Notified cases"])
        expect(dashboard.page.locator("#card-understood")).to_contain_text("Values read: 3.")


def test_the_unit_of_a_population_is_asked_and_can_be_corrected(dashboard):
    dashboard.open("cameroon", "data").paste("Year\tWatu\n2020\t26491.1\n2021\t27198.6\n")
    dashboard.answer("column", "population", "Watu")
    assert "What is its unit?" in dashboard.headline
    dashboard.answer("column", "people", "population unit")
    dashboard.answer("column", "thousands", "population unit")
    expect(dashboard.page.locator("#card-understood")).to_contain_text("“Watu” was multiplied by 1,000.")


def test_250_regions_are_read_but_make_no_study(dashboard):
    dashboard.open("cameroon", "data").paste(
        "Region\tYear\tCases" + "".join(f"\nR{at}\t2020\t900" for at in range(250))
    )
    assert "250 regions" in dashboard.headline
    expect(dashboard.page.get_by_text("at most 50 regions, and these data have 250")).to_be_visible()


def test_the_year_of_a_plain_table_of_regions_is_asked_and_can_be_corrected(dashboard):
    cells = "Region\tCases\tPopulation\nKessa\t9000\t10000000\nMavi\t16000\t18300000\n"
    dashboard.open("cameroon-programme", "data").paste(cells)
    assert "Which year do its figures describe?" in dashboard.headline
    dashboard.answer("column", "2021", "table year")
    dashboard.answer("column", "2023", "table year")
    dashboard.press("divide")
    assert "The table of 2 regions is for 2023" in dashboard.status
