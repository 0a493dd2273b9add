"""Dividing a study by region on the Data tab."""

import base64
import io

import openpyxl

from tbdash.tables.choices import Choices
from tbdash.tables.reading import read_table
from tbdash.web.server.upload import Upload
from tests.web.visit import Visit

TABLE = "Region,Year,Cases,Population,tests\nKessa,2023,9000,10000000,0.4\nMavi,2023,16000,18300000,0.5\n"


def uploaded(study, content=TABLE, model="programme"):
    table = read_table(content.encode(), "regions.csv", Choices(model=model))
    upload = Upload(name="regions.csv", table=table).model_dump(mode="json")
    return Visit(study, "data", unfolded=False).go(upload=upload)


def test_the_preview_leads_with_dividing_and_a_reset_takes_the_regions_away():
    visit = uploaded("cameroon-programme")
    fitted = visit.memory["project"]["fitted"]
    assert "Divide this study by region" in visit.texts("choices")[0].split("Add another")[0]
    visit.send(press="divide")
    assert list(visit.memory["project"]["regional"]["regions"]) == ["Kessa", "Mavi"]
    assert visit.memory["project"]["fitted"] == fitted
    assert "choose the file of their boundaries" in visit.texts("introduction")[0]
    assert "Notification rate by region" in visit.card("regional-rates")
    visit.send(press="reset:data")
    assert visit.memory["project"]["regional"] is None
    assert "Your regions were removed. Undo" in " ".join(visit.texts("notice"))


def test_the_preview_says_why_the_first_years_are_not_used():
    rows = TABLE.partition("\n")[2]
    three = TABLE + rows.replace("2023", "2022") + rows.replace("2023", "2021")
    for content, is_said in ((three, False), (three + rows.replace("2023", "2020"), True)):
        assert ("last three years" in " ".join(uploaded("cameroon-programme", content).texts("hint"))) == is_said


def test_a_refused_table_names_its_cause_and_can_be_completed():
    visit = uploaded("cameroon-programme", TABLE.replace("18300000", ""))
    assert "No population is given for “Mavi”" in " ".join(visit.texts("notice"))
    assert visit.texts("choices")[0] == "Add another table to itDiscard"


def test_a_table_that_does_not_suit_the_open_study_says_where_to_go():
    other = TABLE.replace("16000", "160000")
    for visit in (uploaded("cameroon", model=None), uploaded("cameroon-programme", other)):
        assert "open the table's country, press “Programme”" in " ".join(visit.texts("notice"))
        assert "Divide" not in visit.texts("choices")[0]


def test_the_regions_are_changed_removed_and_brought_back_in_their_fold():
    visit = Visit("example-regions", "data")
    before = visit.memory["project"]
    assert "Zandora7,9004,700,000168" in visit.card("regions")
    assert len(visit.texts("fold")) <= 6
    visit.send(press="regions-workbook")
    book = openpyxl.load_workbook(io.BytesIO(base64.b64decode(visit.regions["download"]["content"])))
    assert book.active["A2"].value == "Belomi"
    visit.send({"number:regional.detection_power": "0,2"})
    assert visit.memory["project"]["regional"]["detection_power"] == 0.2
    visit.send({"number:regional.detection_power": "2"})
    assert "between 0 and 1" in visit.texts("problem")[0]
    visit.send(press="drop-regions")
    assert (visit.memory["project"]["regional"], visit.memory["project"]["boundaries"]) == (None, None)
    assert "The regions were removed" in " ".join(visit.texts("notice"))
    visit.send(press="reset:data")
    assert visit.memory["project"] == before
