"""A page that waits for the server shows its place, and goes on by itself."""

import pytest

import tbdash
from tbdash.analysis.services import best_plan
from tbdash.runtime.background import jobs, turns
from tbdash.tables import who_store
from tbdash.web import first_answers
from tbdash.web.page import respond
from tests.runtime.background.task import Task, is_idle, until
from tests.web.visit import Visit, _text


@pytest.fixture
def crowd(tmp_path, monkeypatch, new_cache, who_server):
    """Other visitors' jobs fill the server, and two more wait. Call it to end them."""
    monkeypatch.setenv("TBDASH_CACHE_DIR", str(new_cache()))
    monkeypatch.setenv("TBDASH_DATA_DIR", str(tmp_path / "data"))
    who_store.update()
    tasks = [Task(tmp_path / str(each)) for each in range(turns.MAX_RUNNING + 2)]

    def end():
        for task in tasks:
            task.end()

    for at, task in enumerate(tasks):
        task.folder.mkdir()
        (task.start if at < turns.MAX_RUNNING else task.poll)(f"visitor {at}")
    yield end
    end()
    until(is_idle)


def ask_for(visit, study):
    visit.address |= {"serial": visit.address["serial"] + 1, "study": study}
    visit.memory, regions = respond(visit.address, visit.memory, {}, [])
    return regions


@pytest.mark.parametrize("is_first_page", [True, False])
def test_a_country_is_calibrated_in_its_turn(crowd, is_first_page):
    visit = Visit("cameroon-2015", "data", unfolded=False)
    visit.memory = None if is_first_page else visit.memory
    assert "number 3 in the queue" in _text(ask_for(visit, "who:KEN")["activity"])
    assert "number 3 in the queue" in _text(respond(visit.address, visit.memory, {}, [])[1]["activity"])
    crowd()
    assert visit.send().memory["slot"] == "who:KEN"
    assert visit.memory["project"]["epidemic"]["values"] == tbdash.open_study("who:KEN").epidemic.values


def test_cancelling_a_country_leaves_the_last_study_with_its_work(crowd):
    visit = Visit("cameroon-2015", "data", unfolded=False)
    visit.memory["project"]["epidemic"]["values"]["theta"] = 0.5
    ask_for(visit, "who:DEU")
    (job,) = visit.memory["jobs"]
    visit.send(press="cancel")
    assert (visit.memory["slot"], visit.memory["project"]["epidemic"]["values"]["theta"]) == ("cameroon-2015", 0.5)
    assert "that country was not opened" in visit.texts("error")[0]
    until(lambda: job not in jobs._pool().jobs)


def test_prepared_answers_need_no_further_job(monkeypatch):
    monkeypatch.setattr(first_answers, "POLL_SECONDS", 0.05)
    first_answers.prepare()
    monkeypatch.setattr(jobs, "_wait_for", lambda call, *_more: pytest.fail(f"{call.function} was not prepared"))
    visit = Visit("cameroon-programme", "control", unfolded=False).send(press="fund:less")
    assert "cut by 20%" in visit.texts("headline")[0]
    assert visit.texts("error") == []


def test_a_plan_does_not_depend_on_earlier_visitors(monkeypatch, new_cache):
    def plan_after(*earlier):
        monkeypatch.setenv("TBDASH_CACHE_DIR", str(new_cache()))
        return [best_plan.search(project.edit({"control.funding": each})).best for each in (*earlier, 0.85)][-1]

    project = tbdash.open_study("cameroon-programme")
    assert (plan_after() == plan_after(0.8, 1.2, 0.86)).all()
