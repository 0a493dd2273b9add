import io

import pandas as pd
import pytest

from tbdash.analysis.loading import open_study
from tbdash.locale import LANGUAGES, _, speaking
from tbdash.models.own_services import OwnService
from tbdash.project.service_table import example_row, header_row, services_from_file, services_from_text
from tbdash.runtime.errors import InputError

ROW = {"name": "Workers", "step": "finding", "effect": "1.25", "people": "12000", "price": "1330.5", "most": "0.8"}
WORKERS = OwnService(name="Workers", step="finding", effect=1.25, people=12000, price=1330.5, most=0.8)
HEAD = "name;step;effect;people;price;most\n"


@pytest.fixture(scope="module")
def project():
    return open_study("cameroon-programme")


def read(project, text):
    return list(services_from_text(project, text).epidemic.own_services.values())


def table(**cells):
    row = ROW | cells
    return "\t".join(row) + "\n" + "\t".join(row.values())


@pytest.mark.parametrize(
    "text",
    [
        table(),
        table(**{"N°": "1", "Remarques": "À revoir", "Source": "Our plan"}),
        f"```\n{table()}\nTotal\t\t\t12000\n```",
        'name,step,effect,people,price,most\r\nWorkers,finding,1.25,"12,000","US$ 1,330.50",80%\r\n',
        "\ufeffPlan\n\nPrix;NOM;Étape;Effet;Personnes;Maximum\n\n1 330,5 $;Workers;finding;1,250;12.000;80 %\n;;\n",
        "Service\tWhat it does\tEffect\tPeople reached\tPrice for each (US$)\tMost coverage (%)\tCoverage today\n"
        "Workers\tFinds people with symptoms sooner\t1.25\t12 000\t1330.5\t80\t–\nSource: our plan",
        table(step="FINDING", group="Everyone", today="", effect_low="n/a"),
    ],
)
def test_each_way_of_writing_a_row_gives_the_same_service(project, text):
    assert read(project, text) == [WORKERS]


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_example_and_the_labels_are_read_in_the_other_language(project, language):
    terms = project.epidemic.declaration.own
    labels = {"step": terms.steps["loss"], "group": terms.groups["hiv"], "people": terms.people["on_art"]}
    with speaking(language):
        example, labelled = f"{header_row()}\n{example_row()}", table(**{k: _(v.label) for k, v in labels.items()})
    (own,), (other,) = read(project, example), read(project, labelled)
    assert (own.effect, own.range, own.people, own.price, own.most) == (1.25, (1.16, 1.76), "patients", 330, 0.8)
    assert (other.step, other.group, other.people) == ("loss", "hiv", "on_art")


def test_an_effect_may_hold_its_range_and_a_cost_needs_none(project):
    first, second = read(project, f"{HEAD}A;finding;1,25 (1,16–1,76);10;5\nB;none;;10;5")
    assert (first.range, second.effect, second.group, second.today, second.most) == ((1.16, 1.76), 1, "all", 0, 1)


def test_a_price_is_in_the_projects_currency(project):
    local = project.edit({"costs.currency": "FCFA", "costs.exchange_rate": 600})
    assert [read(local, table(price=each))[0].price for each in ("3000", "3 000 F CFA")] == [5, 5]
    for text in (table(price="$5"), table().replace("price", "price (USD)"), table().replace("price", "price $")):
        with pytest.raises(InputError, match="FCFA"):
            read(local, text)


def test_a_workbook_is_read_from_its_one_sheet_of_services(project):
    def workbook(*sheets):
        with pd.ExcelWriter(content := io.BytesIO()) as book:
            pd.DataFrame({"Read me": ["Our plan"]}).to_excel(book, sheet_name="Notes")
            for name in sheets:
                frame = pd.DataFrame([WORKERS.model_dump() | {"price": 1.125}])
                frame.to_excel(book, sheet_name=name, index=False, startrow=2, startcol=1)
        return services_from_file(project, "plan.xlsx", content.getvalue()).epidemic.own_services

    assert workbook("A") == {"own1": WORKERS.model_copy(update={"price": 1.125})}
    with pytest.raises(InputError, match="sheets “A” and “B”"):
        workbook("A", "B")


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"step": "findng"}, "column “step”.*Did you mean finding"),
        ({"group": "miners"}, "column “group”.*Choose from: all"),
        ({"people": "miners"}, "column “people”.*Choose from: population"),
        ({"effect_low": "1.3", "effect_high": "2"}, "effect of 1.25 lies outside its range"),
        ({"effect": "1.25 (1-2)", "effect_low": "1.1"}, "two different ranges"),
        ({"effect": "25"}, "must lie between"),
        ({"effect": ""}, "effect is missing"),
        ({"step": "none"}, "cost only"),
        *(({"effect": each}, "column “effect”.*no plain factor") for each in ("25%", "+0.25", "1-2", "<2 (1-3)")),
        *(({"price": each}, "column “price”.*negative") for each in ("-5", "$-5", "−$5", "(5)")),
        *(({"price": each}, r"column “price”.*clear amount in US\$") for each in ("5 €", "KES 5", "5 (3-8)", "5%")),
        ({"price": ""}, "column “price”.*needs a value"),
        ({"price": "1.250"}, "column “price”.*1250 or 1.25"),
        ({"price": "1,250", "effect": "2", "most": "1"}, "column “price”.*1250 or 1.25"),
        ({"people": "1,255", "effect": "1,25"}, "column “people”.*1255 or 1.2550"),
        ({"people": "90 million"}, "in a population of"),
        ({"most": "80"}, "column “most”.*80% or 0.8"),
        ({"today": "#N/A"}, "column “today”.*formula"),
        ({"today (%)": "0.5"}, "share or per cent"),
        ({"today": "90%"}, "Today's coverage must lie between"),
        ({"": "7"}, "column G, which has no header"),
    ],
)
def test_a_bad_cell_is_refused_at_its_row(project, cells, words):
    with pytest.raises(InputError, match=rf"row 3 \(“Workers”\).*{words}"):
        read(project, "Our plan\n" + table(**cells))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no row of headers"),
        ("Workers;finding;1.25;10;5", "no row of headers"),
        (HEAD, "has no service"),
        (table(duration="x"), "row 1.*“duration” is unknown"),
        (table(prix="5"), "row 1.*“price” and “prix” mean the same"),
        (table().replace("people", "people (thousands)"), "row 1.*is unknown"),
        (table().replace("effect", "effect %"), "row 1.*is unknown"),
        ("name;step;people\nA;none;1", "“price” is missing"),
        (f"A;none;;1;1\n{HEAD}B;none;;1;1", r"row 1 \(“A”\).*above the headers"),
        ("name,step,people,price,today\nA,none,10,1,000,", "row 2.*a comma has split"),
        (f"{HEAD}A;none;;1;1\na;none;;1;1", r"row 3 \(“a”\).*already called"),
        (HEAD + "".join(f"S{each};none;;1;1\n" for each in range(1, 5000)), r"row 22 \(“S21”\).*can have 20"),
        (HEAD * 100_000, "too large"),
    ],
    ids=lambda each: each[:30],
)
def test_a_bad_table_is_refused(project, text, words):
    with pytest.raises(InputError, match=words):
        read(project, text)
