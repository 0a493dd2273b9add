"""The Funding request tab, and the same figures in Word, in Excel and in the shell."""

import io
import json
import re

import docx
import pytest
from typer.testing import CliRunner

import tbdash
from tbdash.cli.commands import app
from tbdash.project.project import Project
from tbdash.report import render
from tbdash.report.brief import brief
from tests.report.pages import MOST_ANNEXES, annexes_of, book_of, first_page, records, words_of
from tests.web.visit import Visit

STUDY, FUNDS = "cameroon-programme", "money cell:request.funders."
ODD = "=1+1 <b>&{x}[a|b]"
GIVEN = ["--funder", "State=4000000", "--funder", f"{ODD}=5000000", "--funder", f"{ODD}=4000000@2029", "--ask", ODD]


def project_of(visit):
    return Project.checked(visit.memory["project"])


def money_of(visit):
    return {each.name or key: each.money for key, each in project_of(visit).request.funders.items()}


def shell(*words, status=0):
    result = CliRunner().invoke(app, list(words), catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return result.stdout or result.stderr


def whole(text):
    return int(text.replace(",", "").replace("−", "-"))


@pytest.fixture
def visit():
    return Visit(STUDY, "request", unfolded=False)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """The command's JSON, and the file that it saves."""
    file = str(tmp_path_factory.mktemp("request") / "request.json")
    options = "--cover", "tests=0.9", "--cover", "tpt_hiv=0.2", "--grant", "2027:2029", "--module", "tests=resistance"
    return json.loads(shell("request", STUDY, *GIVEN, *options, "--save", file, "--json")), file


def test_the_command_has_the_promised_keys(saved):
    found = saved[0]
    assert {"base_year", "reported", "funded", "strategic"} <= found["indicators"]["notifications"].keys()
    assert {name: [*each] for name, each in found["gaps"].items()} == {
        name: ["need", "target", "others", "gap", "request", "remaining"]
        for name in ("notifications", "second_line", "courses_contacts")
    }
    assert found["money"]["available"] == [9e6, 9e6] + [8e6] * (len(found["years"]) - 2)
    assert {"name", "cost", "deaths", "dalys", "cost_per_daly"} <= found["above_allocation"][0].keys()
    assert (found["ask"], found["asked"], found["money"]["lines"]["tests"]["module"]) == (ODD, 14e6, "resistance")


def test_each_figure_is_the_same_on_the_tab_in_word_in_excel_and_in_the_shell(saved):
    found, file = saved
    project = tbdash.load_project(file)
    visit = Visit(STUDY, "request", saved=json.loads(tbdash.project.files.to_file(project)))
    document = docx.Document(io.BytesIO(render(project, ".docx", "request")))
    in_word = "".join(cell.text for table in document.tables for row in table.rows for cell in row.cells)
    printed, book = re.sub(r"\s", "", shell("request", file)), book_of(project, "request")

    remaining, steps, money = found["gaps"]["notifications"]["remaining"], found["above_allocation"], found["money"]
    total = [sum(money["strategic"][:3]), 12e6, 14e6, sum(money["gap"][:3])]
    rows = {
        "money": "Total" + "".join(f"{each / 1000:,.0f}" for each in total),
        "above": f"{sum(each['cost'] for each in steps) / 1000:,.0f}",
    }
    visit.unfolded = True
    visit.send()
    rows["gap-notifications"] = f"{remaining[0]:,.0f}"
    rows["indicators-funded"] = "".join(f"{each:,.0f}" for each in found["indicators"]["second_line"]["funded"][:3])
    for card, row in rows.items():
        assert row in visit.card(card)
        assert row in in_word
        assert row in printed
    assert list(records(book["Money"])[-1].values())[1:5] == pytest.approx(total)
    assert [records(book["Gap, notification"])[-1][year] for year in found["grant"]] == pytest.approx(remaining)
    assert [each["Cost"] for each in records(book["Above the allocation"])] == pytest.approx(
        [each["cost"] for each in steps]
    )
    assert records(book["Impact"])[-1]["Deaths, 2027–2029"] == pytest.approx(found["impact"]["lost"]["grant_deaths"])
    assert book["Money"]["D1"].value == f"{ODD} (this request)"
    assert book["Money"]["D1"].data_type == "s"


@pytest.mark.parametrize("funding", [1, 4])
def test_the_tables_add_up_as_they_are_printed(saved, funding):
    project = tbdash.load_project(saved[1]).edit({"request.funders.funder1.money": {0: funding * 4e6}})
    blocks = brief(project, "request")
    tables = [each for each in blocks if getattr(each, "name", "").startswith(("money", "overview"))]
    assert len(tables) == 5
    for table in tables:
        *rows, total = [[whole(cell) for cell in row[1:]] for row in table.texts]
        modules = [row for at, row in enumerate(rows) if at in table.strong or table.name != "money"]
        modules += [rows[-1]] * (table.name == "money" and table.texts[-2][0] == "Money that is not spent")
        assert [sum(each) for each in zip(*modules, strict=True)] == pytest.approx(total, abs=4)
        for cost, *paid, gap in rows[: -1 if funding > 1 else None]:
            assert cost == pytest.approx(sum(paid) + gap, abs=2)
    page = words_of(first_page(blocks))
    assert "This request is for US$\N{NO-BREAK SPACE}14\N{NO-BREAK SPACE}million" in page
    assert ("already pays for the whole strategic plan" in page) == (funding > 1)
    assert len(annexes_of(blocks)) <= MOST_ANNEXES


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--funder", "A=1", "--funder", "B=2"], "Say which funder is asked"),
        (["--funder", "A=1", "--ask", "B"], "“B” is unknown"),
        (["--funder", "A=-1"], "cannot be negative"),
        (["--grant", "2027"], "as in 2027:2029"),
        (["--grant", "2020:2022"], "lies outside the plan's years"),
        (["--above", "5000"], "one of the grant's years"),
        (["--module", "tests=labs"], "“labs” is unknown"),
        (["--notify", "29000@2029"], "Choose a service"),
    ],
)
def test_the_command_refuses_bad_input(words, message):
    assert message in shell("request", STUDY, *words, status=2)


def test_only_the_programme_model_has_a_request():
    assert "programme model" in shell("request", "cameroon-seir", status=2)
    visit = Visit("cameroon-seir", "request")
    assert visit.memory["tab"] == "fit"
    assert "Funding request" not in visit.texts("tabs")[0]


def test_the_tab_opens_filled_in_and_marks_its_examples(visit):
    assert visit.texts("headline")[0].startswith("This request is for")
    assert "The strategic plan is only an example" in " ".join(visit.texts("caution"))
    assert not visit.memory["changed"]


def test_one_typed_amount_keeps_the_other_reported_funders(visit):
    reported = project_of(visit).costs.funders
    visit.send({f"{FUNDS}global_fund.money.0": "4,5 million"})
    assert money_of(visit) == {name: {0: each} for name, each in (reported | {"global_fund": 4.5e6}).items()}
    assert "The amounts are those reported" not in " ".join(visit.texts("caution"))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (
            "\t2027\t2028\tTotal\r\nState\t1 000 000\t1,500,000\t9\r\nGlobal Fund\t5000000\t-\t9\r\nTotal\t6\t6\t6\r\n",
            {"State": {2027: 1e6, 2028: 1.5e6}, "Global Fund": {2027: 5e6, 2028: 0}},
        ),
        ("State\t1000000\nFonds mondial\t5000000", {"State": {2027: 1e6}, "Fonds mondial": {2027: 5e6}}),
    ],
)
def test_a_pasted_table_with_names_replaces_the_funders(cells, expected):
    visit = Visit(STUDY, "request").send({f"{FUNDS}domestic.money.2027": cells})
    assert money_of(visit) == expected
    assert project_of(visit).request.funders["global_fund"].money[2027] == 5e6
    assert "were removed: Domestic funds and USAID" in visit.texts("notices")[0]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("1\tmuch", "needs a clear amount"),
        ("2025\t2026\n1\t2", "one column for each year"),
        ("1\n" * 9, "past the last funder"),
    ],
)
def test_a_bad_paste_is_refused_at_its_box(cells, message):
    visit = Visit(STUDY, "request").send({f"{FUNDS}domestic.money.2027": cells})
    assert message in visit.texts("problem")[0]
    assert not project_of(visit).request.funders


def test_funders_are_added_and_deleted_but_not_the_one_who_is_asked(visit):
    visit.send(press="add-funder").send(press="drop-funder:usaid")
    assert "“USAID” was deleted. Undo" in visit.texts("notices")[0]
    visit.send(press="drop-funder:global_fund")
    assert "the funder who is asked" in visit.texts("error")[0]
    assert {"global_fund", "New funder"} <= money_of(visit).keys() - {"usaid"}


def test_a_step_above_the_allocation_can_be_added_to_the_request(visit):
    before = tbdash.funding_request(project_of(visit))
    visit.send(press=f"grant:{before.above_allocation[1].name}")
    added = sum(each.cost for each in before.above_allocation[:2])
    assert tbdash.funding_request(project_of(visit)).asked == pytest.approx(before.asked + added, rel=1e-3)
    assert "Above the allocation" in visit.card("money")


def test_a_cut_budgets_brief_gives_the_gap_to_todays_coverage():
    project = tbdash.open_study(STUDY).edit({"control.funding": 0.8})
    words = words_of(brief(project, "control"))
    assert "there is no funding gap" not in words
    assert "For today's coverage, the funding gap is" in words


def test_a_strategic_plan_that_misses_its_targets_says_so(tmp_path):
    file, words = str(tmp_path / "request.json"), "misses its own targets for notifications"
    assert words in shell(
        "request", STUDY, "--notify", "90000@2029", "--notify-with", "tests", "--save", file, status=3
    )
    assert words in words_of(first_page(brief(tbdash.load_project(file), "request")))


def test_a_floor_that_was_set_for_the_best_plan_is_named(visit):
    assert "floors" not in " ".join(visit.texts("caution"))
    visit.memory["project"] = project_of(visit).edit({"control.keep.tests": True}).as_stored()
    assert "the floors that you set for the best plan: “Rapid tests”." in " ".join(visit.go().texts("caution"))
