"""Real servers on loopback, and the requests that a page sends them."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

GUIDE = Path(__file__).resolve().parents[2] / "docs" / "deployment.md"
CALLBACK = "/_dash-update-component"


@contextmanager
def serving(hidden=(), **settings):
    """The address of `tbdash serve`, on a machine without the `hidden` modules."""
    program = f"import sys; sys.modules.update(dict.fromkeys({hidden!r})); from tbdash.cli import main; main()"
    command = [sys.executable, "-c", program, "serve", "--port", "0", "--workers", "1"]
    with subprocess.Popen(command, env=os.environ | settings, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = re.search(r"http://\S+", process.stdout.readline())
            assert address, "The server did not start"
            yield address[0]
        finally:
            process.terminate()


@contextmanager
def behind_nginx(address, folder):
    """The address under /tb/, with the very lines that the guide gives."""
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    assert nginx, "Install nginx"
    location = re.search(r"```nginx\n(.*?)```", GUIDE.read_text(), re.DOTALL)[1]
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    folders = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    site = f"listen 127.0.0.1:{port}; {location.replace('http://127.0.0.1:8050/', address)}"
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {folders} server {{ {site} }} }}"
    )
    with subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            while not (folder / "pid").exists():  # written once it listens
                assert process.poll() is None, "nginx did not start"
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}/tb/"
        finally:
            process.terminate()


def call(dependencies, opened, memory=None, fields=(), pressed=()):
    """The body of a callback. `fields` holds a kind, a path and a value for each."""
    (draw,) = (each for each in dependencies if not each["clientside_function"])
    outputs = [each.split(".") for each in draw["output"].strip(".").split("...")]
    typed = [{"id": {"field": path, "kind": kind}, "property": "value", "value": value} for kind, path, value in fields]
    clicks = [{"id": {"action": action}, "property": "n_clicks", "value": 1} for action in pressed]
    return {
        "output": draw["output"],
        "outputs": [{"id": name, "property": part} for name, part in outputs],
        "inputs": [{"id": "opened", "property": "data", "value": opened}, typed, clicks, []],
        "state": [{"id": "memory", "property": "data", "value": memory}],
        "changedPropIds": ["opened.data"],
    }
