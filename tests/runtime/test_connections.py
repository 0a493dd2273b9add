"""The ways to Redis: addresses, TLS, connections that go silent, and workers that are spawned as on macOS."""

import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

import pytest
import redis
from typer.testing import CliRunner

from tbdash.cli.commands import app
from tbdash.runtime import redis_link, settings, store
from tbdash.runtime.background import workers
from tests.runtime.background.task import Answer, Task, work
from tests.runtime.redis_server import own_redis, until

PASSWORD = "top;se/cr?et#@:[%41]+& é"
ENCODED = quote(PASSWORD, safe="")
WORKER = """
import billiard
from tbdash.runtime.background import workers
billiard.set_start_method({start!r}, force=True)
workers.serve(("tests.runtime",), 1, lambda: None)
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """It also listens on a Unix socket, and with TLS under a certificate for 127.0.0.1 that it signed itself."""
    folder, tls_port = tmp_path_factory.mktemp("redis"), free_port()
    key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem"
    request = f"openssl req -x509 {key} -out ca.pem -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(request.split(), cwd=folder, check=True, capture_output=True)
    tls = f"--tls-port {tls_port} --tls-cert-file ca.pem --tls-key-file key.pem --tls-auth-clients no"
    with own_redis(folder, *tls.split(), "--unixsocket", "redis.sock", password=PASSWORD) as server:
        server.client.execute_command("ACL", "SETUSER", "ann", "on", ">a;b@c:[d]%", "~*", "&*", "+@all")
        server.places = {"port": server.port, "tls_port": tls_port, "folder": folder, "login": f":{ENCODED}@"}
        yield server


@pytest.fixture
def use(server, monkeypatch):
    def use(url, **places):
        server.client.flushall()
        monkeypatch.setenv("TBDASH_REDIS_URL", url.format(**server.places | places))

    return use


@contextmanager
def worker(folder, start="fork"):
    """Gives a function that waits for a condition, and fails if the worker ends. Its log is in the folder."""
    command = [sys.executable, "-c", WORKER.format(start=start)]
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(command, cwd=settings.PACKAGE.parent, stderr=log, start_new_session=True) as process,
    ):

        def wait_for(condition):
            until(lambda: process.poll() is not None or condition())
            assert process.poll() is None, (folder / "log").read_text()

        try:
            yield wait_for
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def is_announced():
    with suppress(redis_link.Away):
        return redis_link.ask(lambda client: client.exists(workers.ALIVE))


def by_a_worker(folder):
    folder = Path(tempfile.mkdtemp(dir=folder))
    Task(folder).end()
    text = workers.delegate(work.bind(str(folder)))
    return text is not None and work.decode(text) != Answer(os.getpid())


def test_a_spawned_worker_computes(use, tmp_path):
    use("redis://{login}127.0.0.1:{port}/0")
    with worker(tmp_path, start="spawn") as wait_for:
        wait_for(is_announced)
        wait_for(lambda: by_a_worker(tmp_path) or "ERROR" in (tmp_path / "log").read_text())
    assert "ERROR" not in (tmp_path / "log").read_text()


@pytest.mark.parametrize(
    "url",
    [
        "redis://ann:a;b@c:[d]%@127.0.0.1:{port}/3?socket_timeout=5&health_check_interval=9&client_name=a@b",
        "rediss://{login}127.0.0.1:{tls_port}?ssl_ca_certs={folder}/ca.pem&socket_connect_timeout=5",
        "unix://{login}{folder}/redis.sock?db=2&socket_keepalive=true",
    ],
    ids=["raw password and options", "private CA", "socket"],
)
def test_a_worker_computes_through(use, tmp_path, url):
    use(url)
    with worker(tmp_path) as wait_for:
        wait_for(is_announced)
        assert by_a_worker(tmp_path)


# Each has its own database, or kombu would share one connection between them.
@pytest.mark.parametrize(
    ("host", "db", "query", "is_trusted"),
    [
        ("127.0.0.1", 4, "", False),
        ("127.0.0.1", 5, "?ssl_cert_reqs=", False),
        ("127.0.0.1", 6, "?ssl_ca_certs={folder}/ca.pem", True),
        ("localhost", 7, "?ssl_ca_certs={folder}/ca.pem", False),
        ("localhost", 8, "?ssl_ca_certs={folder}/ca.pem&ssl_check_hostname=no", True),
        ("localhost", 9, "?ssl_cert_reqs=none", True),
        ("localhost", 10, "?ssl_cert_reqs=CERT_NONE", True),
    ],
)
def test_the_cache_and_the_queue_verify_the_certificate_unless_told_not_to(
    server, use, monkeypatch, host, db, query, is_trusted
):
    use("rediss://{login}{host}:{tls_port}/{db}" + query, host=host, db=db)
    with redis.Redis("127.0.0.1", server.port, db, PASSWORD) as client:
        store.write("key", "text")
        assert bool(client.dbsize()) == is_trusted
        # The cache's own connection is left out, so that it cannot stop the task before the queue's is tried.
        monkeypatch.setattr(workers, "ask", lambda question: question(client))
        monkeypatch.setattr(workers.progress, "report", lambda fraction: client.delete(workers.ALIVE))
        client.set(workers.ALIVE, 1)
        workers.delegate(work.bind("folder"))
        assert bool(client.llen(workers.QUEUE)) == is_trusted


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("rediss://{login}127.0.0.1:{tls_port}/0", "certificate is not trusted"),
        ("redis://:topsecret@127.0.0.1:{port}/0", "refuses the user name or password"),
    ],
)
def test_a_worker_says_why_it_cannot_connect_and_quotes_no_address(server, use, tmp_path, url, cause):
    use(url)
    with worker(tmp_path) as wait_for:
        wait_for(lambda: "Trying again" in (tmp_path / "log").read_text() or server.client.dbsize())
    log = (tmp_path / "log").read_text()
    assert not server.client.dbsize()
    assert cause in log
    assert not [part for part in ("top", "127.0.0.1", "Traceback") if part in log]


BAD = {
    "redis://:top/secret@127.0.0.1:1/0": "%2F",
    "redis://top:1/secret@127.0.0.1:1/0": "%2F",
    "redis://top:1?secret@127.0.0.1:1/0": "%3F",
    "redis://top:1#secret@127.0.0.1:1/0": "%23",
    "redis://:top%ffsecret@127.0.0.1:1/0": "%25",
    "redis://:top\udcffsecret@127.0.0.1:1/0": "encoded",
    "unix://:top/secret@/absent.sock": "%2F",
    "unix://topsecret": "path of the socket",
    "redis://top:secret": "host or port",
    "redis://:topsecret@127.0.0.1:99999": "host or port",
    "redis://:topsecret@[127.0.0.1]:1": "host or port",
    "redis://:topsecret@127.0.0.1:1;redis://127.0.0.1:2": "host or port",
    "redis://127.0.0.1:1/topsecret": "number of a database",
    "redis://127.0.0.1:1/0?password=top&secret": "unknown option",
    "redis://127.0.0.1:1/0?socket_timeout=topsecret": "not allowed",
    "redis://127.0.0.1:1/0?socket_timeout=0": "not allowed",
    "rediss://127.0.0.1:1/0?ssl_cert_reqs=topsecret": "not allowed",
    "rediss://127.0.0.1:1/0?ssl_ca_certs=topsecret": "PEM files",
    "rediss://127.0.0.1:1/0?ssl_keyfile=topsecret": "PEM files",
    "redis://127.0.0.1:1/0?ssl_cert_reqs=required": "rediss://",
    "topsecret@127.0.0.1:1": "Set TBDASH_REDIS_URL",
}


@pytest.mark.parametrize("command", ["worker", "serve"])
def test_a_bad_address_stops_a_command_with_one_message_that_quotes_none_of_it(monkeypatch, command):
    for starts in ("tbdash.runtime.background.workers.serve", "tbdash.cli.server.run_server"):
        monkeypatch.setattr(starts, lambda *arguments: pytest.fail("It started"))
    for url, words in BAD.items():
        result = CliRunner().invoke(app, command.split(), env={"TBDASH_REDIS_URL": url})
        (message,) = result.output.splitlines()
        assert (result.exit_code, words in message) == (2, True), url
        assert not [part for part in ("top", "secret", "127.0") if part in message]


def test_outside_a_command_a_bad_address_is_logged_and_done_without(monkeypatch, caplog):
    monkeypatch.setenv("TBDASH_REDIS_URL", "redis://:topsecret@127.0.0.1:1/0?unknown=1")
    assert store.write("key", "text")
    assert "unknown option" in caplog.text
    assert "topsecret" not in caplog.text


@contextmanager
def firewall(port):
    """Gives the port of a relay, and a function after which its open connections stay open but carry nothing."""
    peers, opened, is_over = {}, [], threading.Event()

    def relay():
        while not is_over.is_set():
            for ready in select.select([listener, *peers.copy()], [], [], 0.05)[0]:
                if ready is listener:
                    near, far = listener.accept()[0], socket.create_connection(("127.0.0.1", port))
                    opened.extend((near, far))
                    peers.update({near: far, far: near})
                    continue
                with suppress(OSError, KeyError):
                    if data := ready.recv(1 << 16):
                        peers[ready].sendall(data)
                        continue
                    peers[ready].shutdown(socket.SHUT_WR)
                peers.pop(ready, None)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=relay)
        thread.start()
        try:
            yield listener.getsockname()[1], peers.clear
        finally:
            is_over.set()
            thread.join()
            for each in opened:
                each.close()


def test_a_worker_comes_back_after_its_connections_are_dropped_silently(server, use, tmp_path):
    def waiting():
        return {client["id"] for client in server.client.client_list() if client["cmd"] == "brpop"}

    with firewall(server.port) as (port, drop_all):
        use("redis://{login}127.0.0.1:{port}/0", port=port)
        with worker(tmp_path) as wait_for:
            wait_for(lambda: waiting() and server.client.exists(workers.ALIVE))
            dropped = waiting()
            drop_all()
            wait_for(lambda: waiting() - dropped)
            wait_for(lambda: by_a_worker(tmp_path))


def test_a_worker_gives_up_waiting_for_a_reply(tmp_path, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("TBDASH_REDIS_URL", f"redis://127.0.0.1:{silent.getsockname()[1]}/0")
        with worker(tmp_path) as wait_for:
            wait_for(lambda: "(TimeoutError). Trying again" in (tmp_path / "log").read_text())
