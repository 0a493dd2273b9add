"""A user's walk through the built image. `run` starts it there, and its name keeps it out of `make test`."""

import io
import json
import os
import re
import subprocess
import urllib.request
from base64 import b64decode
from pathlib import Path
from xml.etree import ElementTree

import docx
import numpy as np
import openpyxl
import pytest
from PIL import Image

from tbdash.analysis.fitting.observation import Observation
from tbdash.numerics.control.gradients import adjoint_system
from tbdash.project.studies import study
from tests.deployment.serving import CALLBACK, call
from tests.image import made_up
from tests.maps import shapefile_parts, shapes_in_charts, square, zipped
from tests.who_mock import as_csv

CONFIG = json.loads(os.environ["IMAGE_CONFIG"])
ADDRESS = "http://127.0.0.1:8050/"
PATIENCE = 300
WITHOUT_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))
MONTHS = "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro"
WORDS = {"en": "deaths", "fr": "décès"}


def tbdash(*arguments, **settings):
    """Runs a command through the image's entry point, and returns its JSON."""
    command = [*CONFIG["Entrypoint"], *arguments, "--json"]
    done = subprocess.run(
        command, cwd=Path.home(), env=os.environ | settings, capture_output=True, text=True, timeout=PATIENCE
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def fetch(path, body=None, kind="application/json"):
    request = urllib.request.Request(ADDRESS + path.lstrip("./"), body, {"Content-Type": kind})
    with WITHOUT_PROXY.open(request, timeout=PATIENCE) as reply:
        return reply.read()


def upload(name, content):
    """Sends a file as the page does, and returns the one series that was read."""
    form = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="file"\r\n\r\n%b\r\n--edge--\r\n' % content
    reply = json.loads(fetch(f"upload?name={name}", form, "multipart/form-data; boundary=edge"))
    assert reply.get("upload", {}).get("table"), reply
    (series,) = reply["upload"]["table"]["series"]
    assert series["name"] == "notifications"
    return series


@pytest.fixture(scope="module")
def server():
    command = [*CONFIG["Entrypoint"], *CONFIG["Cmd"]]
    with subprocess.Popen(command, cwd=Path.home(), stdout=subprocess.PIPE, text=True) as process:
        try:
            assert ADDRESS in process.stdout.readline()
            yield
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def updated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("downloads")
    made_up.write_downloads(folder)
    return tbdash("update", "--from", folder)


@pytest.fixture(scope="module")
def planned(updated, tmp_path_factory):
    """The best plan for a cut budget, and the project file that holds it."""
    file = tmp_path_factory.mktemp("work") / "plan.json"
    return tbdash("control", "programme:KEN", "--funding", "0.8", "--save", file), file


def test_the_user_is_not_root():
    assert (os.getuid(), os.getgid()) == (10001, 10001)


def test_the_health_check_passes(server):
    _kind, *command = CONFIG["Healthcheck"]["Test"]
    subprocess.run(command, check=True, timeout=PATIENCE)


def test_the_page_has_its_scripts_and_styles(server):
    paths = re.findall(r'(?:src|href|data-plotly)="([^"]+)"', fetch("").decode())
    # Dash loads this one later, for the first chart.
    paths.append("_dash-component-suites/dash/dcc/async-graph.js")
    assert {Path(path.partition("?")[0]).suffix for path in paths} >= {".js", ".css"}
    for path in paths:
        assert fetch(path), path


@pytest.mark.parametrize("lang", WORDS)
def test_the_page_draws_a_chart(server, lang):
    opened = {"study": "cameroon-seir", "tab": "data", "lang": lang, "visitor": "walk", "saved": None}
    body = call(json.loads(fetch("_dash-dependencies")), opened)
    drawn = json.loads(fetch(CALLBACK, json.dumps(body).encode()))["response"]
    assert '"Graph"' in json.dumps(drawn["cards"])


@pytest.mark.parametrize(("suffix", "write"), [("csv", as_csv), ("xlsx", made_up.as_xlsx), ("ods", made_up.as_ods)])
def test_an_uploaded_table_is_read(server, suffix, write):
    series = upload(f"cases.{suffix}", write([["year", "cases"], [2021, 5120], [2022, 5340], [2023, 5275]]))
    assert (series["time"], series["value"]) == ([2021, 2022, 2023], [5120, 5340, 5275])


def test_an_old_excel_table_is_read(server):
    series = upload("cases.xls", (Path(__file__).parents[1] / "samples/field/far-corner-xls.xls").read_bytes())
    assert series["value"] == [7146, 6994, 7432, 6925, 7331]


def test_portuguese_months_are_read(server):
    rows = [[f"{month} de 2023", 400 + index] for index, month in enumerate(MONTHS.split())]
    series = upload("casos.xlsx", made_up.as_xlsx([["period", "cases"], *rows]))
    assert series["time"] == pytest.approx([2023 + index / 12 for index in range(12)])
    assert series["value"] == list(range(400, 412))


def test_an_update_reads_a_folder(updated):
    assert (updated["countries"], updated["latest_year"]) == (len(made_up.COUNTRIES), made_up.YEARS[-1])


@pytest.mark.parametrize("name", ["who:NAM", "programme:NAM"])
def test_a_country_is_calibrated(updated, name):
    fitted = tbdash("fit", name)["series"]["notifications"]["fitted"]
    notified = made_up.yearly(*made_up.WHO["notifications"]["c_newinc"])
    assert fitted[-5:] == pytest.approx(notified[-5:], rel=0.2)


def test_a_best_plan_is_found(planned):
    plan, _file = planned
    assert plan["converged"]
    assert plan["objective"] < plan["even_plan"]["objective"]


def test_a_request_with_an_own_service_is_made_and_written(tmp_path):
    (tmp_path / "own.csv").write_text("name,step,effect,people,price\nWorkers,finding,1.25,patients,20\n")
    file, word = tmp_path / "request.json", tmp_path / "request.docx"
    options = "--services", tmp_path / "own.csv", "--cover", "Workers=0.8", "--cover", "tests=0.9", "--save", file
    found = tbdash("request", "cameroon-programme", *options)
    assert found["coverage"]["strategic"]["Workers"][-1] == 0.8
    assert found["impact"]["without"]["deaths"] > found["impact"]["funded"]["deaths"]
    tbdash("report", file, "--lead", "request", "--output", word)
    assert "Workers" in [cell.text for table in docx.Document(word).tables for cell in table.column_cells(0)]


def test_the_example_of_regions_takes_a_shapefile_and_its_brief_has_the_map(tmp_path):
    regions, file, brief = study("example-regions").project.regions, tmp_path / "regions.json", tmp_path / "brief.html"
    shapes = {name.upper(): [square(at, 0)] for at, name in enumerate(regions[:-1])}
    (tmp_path / "map.zip").write_bytes(zipped(shapefile_parts(shapes)))
    tbdash("scenario", "example-regions", "--map", tmp_path / "map.zip", "--cover", "tests=0.9", "--save", file)
    tbdash("report", file, "--output", brief)
    page = brief.read_text(encoding="utf-8")
    assert len(shapes) in shapes_in_charts(page)
    assert f"Not on the map: {regions[-1]}." in page


@pytest.fixture(params=WORDS)
def report(request, planned, tmp_path):
    """Gives a function that writes the plan's report, and a word that a report in this language must hold."""

    def write(name):
        tbdash("report", planned[1], "--lang", request.param, "--output", tmp_path / name)
        return tmp_path / name

    return write, WORDS[request.param]


def test_the_brief_as_a_page_has_words_and_charts(report):
    write, word = report
    page = write("brief.html").read_text(encoding="utf-8")
    assert word in page
    charts = [ElementTree.fromstring(b64decode(each)) for each in re.findall(r'svg\+xml;base64,([^"]+)', page)]
    assert charts
    assert all(chart.findall(".//{*}path") for chart in charts)


def test_the_brief_for_word_has_words_and_charts(report):
    write, word = report
    document = docx.Document(write("brief.docx"))
    assert any(word in paragraph.text for paragraph in document.paragraphs)
    pictures = [Image.open(io.BytesIO(part.blob)) for part in document.part.package.image_parts]
    assert pictures
    assert all(picture.convert("L").entropy() > 0 for picture in pictures)


def test_the_workbook_has_words_and_numbers(report):
    write, word = report
    cells = [cell for sheet in openpyxl.load_workbook(write("plan.xlsx")) for row in sheet.values for cell in row]
    assert any(word in str(cell).lower() for cell in cells)
    assert sum(isinstance(cell, float) for cell in cells) > 100


def test_a_model_is_exported_as_sbml(tmp_path):
    tbdash("export", "cameroon-seir", "--output", tmp_path / "model.xml")
    assert ElementTree.parse(tmp_path / "model.xml").findall(".//{*}species")


@pytest.mark.parametrize("name", ["cameroon", "cameroon-programme"])
def test_the_models_run_compiled(name):
    controlled = study(name).project.epidemic.equations.controlled
    assert controlled.system.compile()
    assert controlled.at_rest.compile()
    assert not controlled.stepwise or adjoint_system(controlled).compile()


@pytest.mark.parametrize(("name", "parameter"), [("cameroon", "theta"), ("cameroon-programme", "beta")])
def test_the_uncompiled_solvers_agree_with_the_compiled_one(name, parameter, monkeypatch):
    """The small model runs under CVODES, and the large one's derivatives under SciPy."""
    project, found = study(name).project, {}
    for compiled in ("1", "0"):
        monkeypatch.setenv("TBDASH_COMPILE", compiled)
        observation = Observation(project.epidemic, project.targets, [parameter])
        found[compiled] = np.column_stack(observation.residuals(observation.start, derivatives=True))
    assert found["0"] == pytest.approx(found["1"], rel=1e-3, abs=1e-3)


def test_cvodes_solves_a_stiff_problem():
    """The ill are found within a day, so almost none of them wait in J."""
    states = tbdash("simulate", "cameroon-2015", "--set", "theta=500", TBDASH_COMPILE="0")["states"]
    assert 0 < states["J"][-1] < states["J"][0] / 100


def test_ipopt_agrees_with_the_sweep():
    direct, sweep = (tbdash("control", "cameroon-seir-control", "--method", each) for each in ("direct", "sweep"))
    assert direct["objective"] == pytest.approx(sweep["objective"], rel=1e-3)
