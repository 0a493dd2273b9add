"""A real Redis of the test's own, on a free loopback port."""

import shutil
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

import pytest
import redis

TIMEOUT = 120


def until(condition):
    deadline = time.monotonic() + TIMEOUT
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


class Redis:
    def __init__(self, folder, *options, password=None):
        self.options = (*options, "--requirepass", password) if password else options
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.folder, self.url = folder, f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url, retry=None, password=password)

    def start(self):
        options = ("--bind", "127.0.0.1", "--port", str(self.port), "--save", "", *self.options)
        self.process = subprocess.Popen(["redis-server", *options], cwd=self.folder, stdout=subprocess.DEVNULL)
        until(self._answers)

    def stop(self):
        self.client.connection_pool.disconnect()
        self.process.kill()
        self.process.wait()

    def _answers(self):
        assert self.process.poll() is None
        with suppress(redis.ConnectionError):
            return self.client.ping()


@contextmanager
def own_redis(folder, *options, password=None):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed: `make redis` installs it")
    server = Redis(folder, *options, password=password)
    server.start()
    try:
        yield server
    finally:
        server.stop()
