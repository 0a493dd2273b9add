"""Uploads with many choices through a real gunicorn, and WHO's download in a forked process as on macOS."""

import io
import json
import subprocess
import sys
from urllib.parse import urlencode
from urllib.request import Request, urlopen

import pytest
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from tbdash.runtime import settings
from tbdash.tables.formats.grid import LARGEST_FILE
from tests.deployment.serving import serving

# As urllib does on macOS: where the environment names no proxy, it asks the system, which kills a forked process.
MACOS = """
import os, sys, urllib.request
first = os.getpid()

def getproxies():
    if os.getpid() != first:
        os._exit(11)
    print("asked the system", flush=True)
    return {}

urllib.request.getproxies = getproxies
from tbdash.tables import who_store
if os.fork():
    status = os.waitstatus_to_exitcode(os.wait()[1])
    sys.exit(status or print(len(who_store.update().by_code)))
print(len(who_store.update().by_code), flush=True)
"""


def test_a_forked_process_fetches_without_asking_the_system_for_proxies(tmp_path, monkeypatch):
    monkeypatch.setenv("TBDASH_DATA_DIR", str(tmp_path))
    run = subprocess.run([sys.executable, "-c", MACOS], cwd=settings.PACKAGE.parent, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    forked, first_asks, *_others, first = run.stdout.splitlines()
    assert (forked, first_asks, first) == ("3", "asked the system", "3")


@pytest.fixture(scope="module")
def address():
    with serving() as address:
        yield address


def post(address, body, kind="application/octet-stream", **query):
    request = Request(f"{address}upload?{urlencode({'name': 'a.csv', **query})}", body, {"Content-Type": kind})
    with urlopen(request) as reply:
        return json.load(reply)


def post_form(address, content=None, choices="{}", **query):
    file = {} if content is None else {"file": FileStorage(io.BytesIO(content), "file")}
    boundary, body = encode_multipart({"choices": choices, **file})
    return post(address, body, f"multipart/form-data; boundary={boundary}", **query)


def table_and_choices(count):
    headers = [f"Colonne {number} {'très détaillée ' * 10}".strip() for number in range(count)]
    rows = [["year", *headers], *([year, *range(year, year + count)] for year in range(2010, 2020))]
    columns = dict.fromkeys(headers, "ignore") | {headers[-1]: "notifications"}
    return "\n".join(",".join(map(str, row)) for row in rows).encode(), json.dumps({"columns": columns})


def test_thirty_choices_with_long_headers_arrive_in_the_body(address):
    table = post_form(address, *table_and_choices(30))["upload"]["table"]
    assert "notifications" in json.dumps(table)
    assert "2048" in json.dumps(table)  # the last value of the last column


def test_choices_in_the_query_still_work(address):
    content, choices = table_and_choices(2)
    reply = post(address, content, choices=choices)
    assert reply["upload"]["table"]
    assert reply == post_form(address, content, choices) != post(address, content)


def test_a_form_has_the_same_limit_as_a_bare_file(address):
    assert "at most 25 MB" in post_form(address, bytes(LARGEST_FILE + 1))["error"]
    assert "at most 25 MB" in post_form(address, size=LARGEST_FILE + 1)["error"]


def test_a_damaged_form_reads_as_an_empty_file(address):
    assert post(address, b"damaged", "multipart/form-data; boundary=x") == post(address, b"")
