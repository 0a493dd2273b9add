"""A study starts from the counts and the spending that its place reported."""

import numpy as np
import pytest

import tbdash
from benchmarks import present
from tbdash.analysis.services.accounts import Accounts
from tbdash.analysis.services.financing import financing
from tbdash.sections.services.programme_cost import set_aside
from tbdash.sections.services.today import missed_counts
from tbdash.tables import who_store
from tbdash.text.verdict import cautions

# As Cameroon reported them to WHO.
REPORTED = {"visited": 40_232, "courses_contacts": 11_008, "courses_under5": 10_989, "courses_hiv": 33_769}
SPENT = 8_849_148


@pytest.fixture(scope="module")
def cameroon():
    return tbdash.open_study("cameroon-programme")


@pytest.fixture(scope="module")
def stored(public_data, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TBDASH_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        yield who_store.update(*(public_data / name for name in ("who", "who-programme", "indicators")))


def spending_of(project, amount):
    return project.edit({"costs.figures": project.costs.figures | {"spending": amount}})


def assert_starts_from_the_present(project):
    found = present.present(project)
    assert found.errors.keys() == present.MOST_ERROR.keys()
    assert [name for name, most in present.MOST_ERROR.items() if found.errors[name] > most] == []
    assert found.drift < present.MOST_DRIFT
    assert found.cost_error < 1e-9
    assert (found.harmful, found.unexplained) == ([], False)


def test_cameroons_counts_and_spending_are_the_reported_ones(cameroon):
    assert_starts_from_the_present(cameroon)
    found = tbdash.today(cameroon)
    assert {name: found.counts[name].modelled for name in REPORTED} == pytest.approx(REPORTED, rel=0.02)
    assert (found.spending.year, found.spending.modelled) == (2023, pytest.approx(SPENT))


@pytest.mark.usefixtures("stored")
@pytest.mark.parametrize("code", ["KEN", "IND"])
def test_so_are_those_of_a_country_with_a_high_treatment_coverage(code):
    assert_starts_from_the_present(tbdash.open_study(f"programme:{code}"))


@pytest.mark.usefixtures("stored")
def test_a_search_that_stalls_on_old_jacobians_converges_with_fresh_ones():
    assert tbdash.open_study("programme:VUT").fitted.converged


def test_the_baseline_goes_on_finding_the_same_share_of_cases(cameroon):
    names = Accounts.of(cameroon.epidemic, cameroon.costs, 2024, 2035).baseline.names
    share = names["notifications"] / names["incidence"]
    assert share[:11] == pytest.approx(share[0], rel=0.04)


def test_a_province_is_held_to_its_own_last_year(tmp_path):
    rows = [f"{year},{2000 + 40 * (year - 2015) + 150 * (year == 2024)},2500000" for year in range(2015, 2025)]
    (path := tmp_path / "own.csv").write_text("\n".join(["Year,Notified cases,Population", *rows]))
    found = tbdash.today(province := tbdash.new_study(path, like="CMR"))
    assert found.counts["notifications"].modelled == pytest.approx(2510, rel=0.01)
    assert found.spending is None
    assert not found.counts.keys() & REPORTED.keys()

    path.write_text("Year,second_line\n2024,2400")
    odd = tbdash.calibrate(tbdash.with_data(province, path, add=True))
    assert "2,400 in 2024 is over half of the notified cases" in cautions(odd)
    assert tbdash.today(odd).counts["second_line"].modelled < 2400 / 5


def test_a_users_own_count_is_held(cameroon):
    own = tbdash.calibrate(cameroon.edit({"datum.second_line 2024": 120}))
    assert tbdash.today(own).counts["second_line"].modelled == pytest.approx(120, rel=0.05)


def test_an_impossible_count_is_named_and_does_not_wreck_the_fit(cameroon):
    odd = tbdash.calibrate(cameroon.edit({"datum.second_line 2024": 9000}))
    assert "9,000 in 2024 is more than the highest estimate" in cautions(odd)
    before, after = (tbdash.today(each).counts for each in (cameroon, odd))
    for name in "notifications", "notifications_child", "incidence":
        assert after[name].modelled == pytest.approx(before[name].modelled, rel=0.02)


@pytest.mark.parametrize(
    ("times", "payers"),
    [(2, {"overheads"}), (0.85, {"paid_by_health_system"}), (0.3, {"paid_by_health_system", "paid_by_others"})],
)
def test_the_budget_is_the_reported_one_whoever_pays_the_rest(cameroon, times, payers):
    services = tbdash.today(cameroon).spending.services
    project = spending_of(cameroon, times * services)
    found = tbdash.today(project).spending
    assert {name for name in ("overheads", "paid_by_health_system", "paid_by_others") if getattr(found, name)} == payers
    assert found.modelled == pytest.approx(found.reported)
    assert services + found.overheads - found.paid_by_health_system - found.paid_by_others == pytest.approx(
        found.reported
    )
    account = Accounts.of(project.epidemic, project.costs, 2023, 2024).baseline
    assert sum(each[0] for each in account.spending.values()) == pytest.approx(found.reported, rel=1e-3)
    assert account.full_cost[0] == pytest.approx(services + found.overheads, rel=1e-3)


@pytest.mark.parametrize("amount", [900, 1000 * SPENT])
def test_absurd_spending_is_set_aside_with_a_note(cameroon, amount):
    project = spending_of(cameroon, amount)
    paid = financing(project.epidemic, project.costs)
    assert (paid.set_aside, paid.overheads, paid.by_others) == ((2023, amount), 0, 0)
    assert tbdash.today(project).spending is None
    assert "2023" in set_aside(project)
    assert not set_aside(cameroon)


def test_a_report_of_no_spending_is_set_aside_with_a_note(cameroon):
    project = cameroon.edit({"costs.figures": {"gdp": 1830, "spending_zero_year": 2024}})
    assert tbdash.today(project).spending is None
    assert "2024" in set_aside(project)


def test_a_price_is_reported_only_if_the_income_is_too(cameroon):
    figures = cameroon.costs.figures | {"first_line_goods": 60}
    without = {name: each for name, each in figures.items() if name != "gdp"}
    sources = [tbdash.today(cameroon.edit({"costs.figures": each})).prices["first_line"] for each in (figures, without)]
    assert [each.source for each in sources] == ["reported", "assumed"]
    assert tbdash.today(cameroon.edit({"costs.unit.rapid": 9})).prices["rapid"].source == "own"


def test_a_count_that_a_ceiling_denies_is_explained(cameroon):
    project = tbdash.calibrate(cameroon.edit({"data.figures": cameroon.data.figures | {"visited": 400_000}}))
    assert "“Contact investigation” is at its ceiling of 90%" in missed_counts(project, tbdash.today(project))
    assert not missed_counts(cameroon, tbdash.today(cameroon))


def test_a_course_under_five_prevents_the_cases_that_the_studies_give(cameroon):
    """Of those who get none, 6.7% fall ill, and a course prevents half of that."""
    accounts = Accounts.of(cameroon.epidemic, cameroon.costs, 2027, 2028)
    none = np.where(np.array(list(cameroon.epidemic.coverage(2027))) == "tpt_under5", 0, accounts.unchanged)
    more_ill = (accounts.under(none).names["incidence_child"] - accounts.baseline.names["incidence_child"]).sum()
    assert more_ill == pytest.approx(0.5 * 0.067 * accounts.baseline.names["courses_under5"][0], rel=0.15)
