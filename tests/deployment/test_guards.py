import json

import pytest

from tbdash.tables import who_store
from tbdash.tables.formats.grid import LARGEST_FILE
from tbdash.web import application, page
from tbdash.web.server import scripts
from tbdash.web.server.access import LARGEST_REQUEST, LOOPBACK_PORT
from tests.deployment.serving import CALLBACK, call

OPENED = {"study": "cameroon-seir", "tab": "data", "lang": "en", "visitor": "test"}
OWN = "http://127.0.0.1:8050"


@pytest.fixture
def client():
    return application.create_app().server.test_client()


def body(client, opened=OPENED, **parts):
    return call(client.get("/_dash-dependencies").json, opened, **parts)


def memory_of(reply):
    return reply.json["response"]["memory"]["data"]


def test_plotly_is_served_without_what_we_do_not_draw(client):
    """After an upgrade of Plotly, adapt `STAND_INS` and `TRIMMED_VERSION`."""
    assert len(client.get(f"/{scripts.PLOTLY_JS}", headers={"Accept-Encoding": "gzip"}).data) < 1_200_000


def test_the_password_protects_every_route_but_the_health_check(client, monkeypatch):
    monkeypatch.setenv("TBDASH_PASSWORD", "clé:secrète")
    rules = [(rule.rule, method) for rule in client.application.url_map.iter_rules() for method in rule.methods]
    for auth in (None, ("me", ""), ("me", "clé"), ("clé:secrète", "x")):
        assert {path for path, method in rules if client.open(path, method=method, auth=auth).status_code != 401} == {
            "/healthz"
        }
    assert client.get("/", headers={"Authorization": "Bearer x"}).www_authenticate.type == "basic"
    assert client.get("/healthz").status_code == 200
    assert [client.get("/", auth=(name, "clé:secrète")).status_code for name in ("", "anyone")] == [200, 200]


@pytest.mark.parametrize("path", ["/", "/healthz", "/nothing/here"])
def test_every_reply_forbids_inline_and_foreign_scripts(client, path):
    reply = client.get(path)
    own, *others = reply.content_security_policy.script_src.split()
    assert own == "'self'"
    assert all(each.startswith("'sha256-") for each in others)
    assert reply.headers["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize("path", [CALLBACK, "/upload"])
@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:81"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Origin": "http://localhost"}, 200),
        ({"Origin": "http://tb.example", "X-Forwarded-Host": "tb.example"}, 200),
        ({"Origin": "https://tb.example", "Sec-Fetch-Site": "same-origin"}, 200),
    ],
)
def test_only_the_page_itself_may_post(client, path, headers, status):
    assert client.post(path, json=body(client), headers=headers).status_code == status


def test_requests_are_bounded(client):
    text = json.dumps(body(client))
    for size, status in ((LARGEST_REQUEST, 200), (LARGEST_REQUEST + 1, 413)):
        assert client.post(CALLBACK, data=text.ljust(size), content_type="application/json").status_code == status
    assert "at most 25 MB" in client.post("/upload", data=bytes(LARGEST_FILE + 1)).json["error"]


@pytest.mark.parametrize("part", ["output", "outputs", "inputs", "state", "changedPropIds", None])
@pytest.mark.parametrize("wrong", [None, 3, "old", [3], [[], [{}], [], []], {"a": 1}])
def test_a_malformed_callback_is_no_server_error(client, part, wrong):
    sent = body(client) | {part: wrong} if part else wrong
    reply = client.post(CALLBACK, data=json.dumps(sent), content_type="application/json")
    assert reply.status_code in (200, 400)
    assert "Traceback" not in reply.text


def test_a_script_of_another_version_is_not_found(client):
    assert client.get("/_dash-component-suites/dash/gone.js").status_code == 404


@pytest.mark.parametrize(("module", "name"), [(application, "respond"), (page._Request, "_act")])
def test_the_log_has_the_type_and_place_of_an_error_but_not_its_words(
    client, monkeypatch, caplog, capsys, module, name
):
    def fail(*arguments):
        raise ZeroDivisionError("District of Abong")

    monkeypatch.setattr(module, name, fail)
    assert "Abong" not in client.post(CALLBACK, json=body(client)).text
    assert "ZeroDivisionError at deployment/test_guards.py:" in caplog.text
    assert "Abong" not in caplog.text + "".join(capsys.readouterr())


@pytest.mark.parametrize(
    ("port", "headers", "allowed"),
    [
        (8050, {"Origin": OWN}, True),
        (None, {"Origin": OWN}, False),
        (8050, {"Origin": OWN, "X-Forwarded-For": "192.0.2.7"}, False),
        (8050, {"Origin": OWN, "Forwarded": "for=192.0.2.7"}, False),
        (8050, {"Origin": "https://tb.example", "Sec-Fetch-Site": "same-origin"}, False),
        (8050, {}, False),
    ],
)
def test_only_the_operator_updates_the_data_of_who(client, monkeypatch, tmp_path, port, headers, allowed):
    monkeypatch.setenv("TBDASH_DATA_DIR", str(tmp_path))
    client.application.config[LOOPBACK_PORT] = port

    def post(**parts):
        return client.post(CALLBACK, OWN, json=body(client, **parts), headers=headers)

    reply = post()
    assert ('"update:' in reply.text, "tbdash update" in reply.text) == (allowed, not allowed)
    reply = post(memory=memory_of(reply), pressed=[f"update:{tmp_path.name}"])
    while memory_of(reply)["running"]:
        reply = post(memory=memory_of(reply))
    assert bool(who_store.stored()) == allowed
