"""A section is written once, and the tab, the brief, the workbook and the terminal all show it."""

import ast
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import tbdash
from tbdash.analysis.services.planner import SERVICES
from tbdash.cli import app
from tbdash.locale import count
from tbdash.project import files
from tbdash.report import render
from tbdash.sections import contents, interventions
from tbdash.sections.blocks import Bullets, KeyFigure, KeyFigures, Paragraph
from tbdash.sections.contents import TAB, TERMINAL, WORKBOOK, Annex
from tbdash.sections.tables import COUNT, Column, Table
from tbdash.text.money import money
from tests.report.pages import book_of, records
from tests.web.visit import Visit

EVERYWHERE = [TAB, Annex.NUMBERS, WORKBOOK, TERMINAL]
PACKAGE = Path(tbdash.__file__).parent


def texts_shown(project, folder):
    """Of the tab, the brief and the terminal."""
    tbdash.save_project(project, folder / "work.json")
    visit = Visit(None, "scenarios", unfolded=False, replacement=json.loads(files.to_file(project)))
    printed = CliRunner().invoke(app, ["scenario", str(folder / "work.json")], catch_exceptions=False).stdout
    return " ".join(visit.texts("card")), render(project, ".html", "scenario").decode(), printed


def test_a_section_that_is_listed_once_is_in_all_four_outputs(monkeypatch, tmp_path):
    def lives_a_year(outcome):
        rows = [["Lives saved a year", outcome.averted["deaths"] / len(outcome.years)]]
        yield Table("lives", "A new question", [Column("Measure"), Column("People", COUNT)], rows)
        yield Paragraph("A new sentence.")
        yield Bullets(["A new point."])
        yield KeyFigures([KeyFigure(42, COUNT, "new clinics")], "Clinics")

    monkeypatch.setitem(contents.RAMPS, lives_a_year, EVERYWHERE)
    project = tbdash.open_study("cameroon-seir").edit({"scenario.half_time": {"r1": 2}, "control.form": "weights"})
    lives = tbdash.scenario(project).averted["deaths"] / (project.scenario.by - project.scenario.start)
    for text in texts_shown(project, tmp_path):
        assert re.search(rf"A new question.*Lives saved a year\D*{count(lives)}.*A new sentence\.", text, re.S)
        assert re.search("A new point.*new clinics", text, re.S)
    book = book_of(project)
    assert ("A new point." in dict(book["Summary"].values).values(), book["Clinics"]["C2"].value) == (True, 42)
    assert records(book["A new question"]) == [{"Measure": "Lives saved a year", "People": pytest.approx(lives)}]
    assert dict(book["Summary"].values)["A new question"] == "A new sentence."


def test_an_outcome_with_two_places_is_rendered(monkeypatch, tmp_path):
    """A quarter of the people and the money are in the north, and the south has half of the north's coverage."""
    play, shares, levels = SERVICES.play, np.array([0.25, 0.75])[:, None, None], np.array([1, 0.5])[:, None, None]

    def in_two_places(project, run):
        one = play(project, run)
        amounts = {name: shares * getattr(one, name) for name in ("reached", "spending", "baseline_spending")}
        return replace(
            one, places=("North", "South"), level=levels * one.level, today=levels[:, 0] * one.today, **amounts
        )

    settings = {"scenario.start": 2027, "scenario.by": 2029, "scenario.cover.tests": {2027: 0.8}}
    project = tbdash.open_study("cameroon-programme").edit(settings | {"uncertainty.draws": 10})
    cost = tbdash.appraisal(project, tbdash.scenario(project)).yearly_cost
    monkeypatch.setattr(SERVICES, "play", in_two_places)
    monkeypatch.setitem(contents.COVERAGE, interventions.by_place, EVERYWHERE)
    north, south, whole = (re.escape(money(project, share * cost.mean())) for share in (0.25, 0.75, 1))
    for text in texts_shown(project, tmp_path):
        assert re.search(rf"Spending by region.*North.*{north}.*South.*{south}", text, re.S)
        assert re.search(rf"Total.*{whole}", text, re.S)
    book = book_of(project)
    coverage, spending = (
        {row["Service"]: row[2027] for row in records(book[name])} for name in ("Coverage", "Spending")
    )
    assert [coverage["Rapid tests · North"], coverage["Rapid tests · South"]] == pytest.approx([80, 40])
    assert spending["Rapid tests · South"] == pytest.approx(3 * spending["Rapid tests · North"])
    assert spending["Total"] == pytest.approx(cost[0])
    assert sum(each for label, each in spending.items() if " · " in label) == pytest.approx(cost[0])


def test_no_renderer_or_report_asks_which_kind_of_plan_it_has():
    renderers = [PACKAGE / "web/sections.py", PACKAGE / "cli/sections.py", *(PACKAGE / "report").glob("*.py")]
    for path in renderers:
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        attributes = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        assert [name for name in modules if re.search(r"\.(levers|services)\b", name)] == [], path
        assert not attributes & {"services", "levers", "planner"}, path
