"""Each way of installing and starting tbdash gives a server that answers."""

import json
import os
import re
import shutil
import site
import subprocess
import sys
import threading
import urllib.request
import venv
from contextlib import contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
STUDIES = sorted(path.stem for path in (ROOT / "data" / "studies").glob("*.toml"))
PATIENCE = 120
WITHOUT_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, env=environment(), capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    return done.stdout


def environment():
    """Without the variables that could point Python or git back to the checkout."""
    return {name: value for name, value in os.environ.items() if not name.startswith(("PYTHONPATH", "GIT_"))}


def get(address):
    with WITHOUT_PROXY.open(address, timeout=PATIENCE) as response:
        return response.read()


@contextmanager
def serving(*command, cwd):
    """The address that the command prints."""
    with subprocess.Popen(
        command, cwd=cwd, env=environment(), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as server:
        watchdog = threading.Timer(PATIENCE, server.terminate)
        watchdog.start()
        try:
            printed = ""
            while not (address := re.search(r"http://127\.0\.0\.1:\d+", printed)):
                line = server.stdout.readline()
                assert line, f"The server stopped before it gave an address:\n{printed}"
                printed += line
            yield address[0]
        finally:
            watchdog.cancel()
            server.terminate()
            server.communicate(timeout=PATIENCE)


def built_wheel(folder):
    # By way of the source archive, as for a release.
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT, cwd=folder)
    (wheel,) = folder.glob("*.whl")
    return wheel


def git_url(folder):
    """A repository of the files as they stand, so that uncommitted changes are tested too."""
    run("git", "init", cwd=folder)
    run("git", f"--work-tree={ROOT}", "add", "--all", cwd=folder)
    author = ("-c", "user.name=Test", "-c", "user.email=test@example.org")
    run("git", *author, "commit", "--no-gpg-sign", "--no-verify", "--message=Snapshot", cwd=folder)
    return f"git+{folder.as_uri()}"


@pytest.fixture(params=[built_wheel, git_url])
def installed(request, tmp_path):
    """A new environment with its own tbdash. It borrows the dependencies, so nothing is downloaded."""
    prefix, source = tmp_path / "environment", tmp_path / "source"
    source.mkdir()
    venv.create(prefix, symlinks=True)
    (packages,) = prefix.glob("lib/python*/site-packages")
    # Python does not follow .pth files in borrowed folders, so an editable tbdash there stays out of sight.
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    options = ("--python", prefix / "bin" / "python", "--no-deps", "--no-index", "--no-build-isolation", "--no-cache")
    run(sys.executable, "-m", "uv", "pip", "install", *options, request.param(source), cwd=tmp_path)
    shutil.rmtree(source)
    return prefix


def test_an_install_outside_the_checkout_serves_the_styled_page_and_opens_every_study(installed):
    python, tbdash = installed / "bin" / "python", installed / "bin" / "tbdash"
    package = run(python, "-c", "import tbdash; print(tbdash.__file__)", cwd=installed)
    assert Path(package.strip()).is_relative_to(installed)

    with serving(tbdash, "serve", "--port", "0", "--workers", "1", cwd=installed) as address:
        page = get(address).decode()
        assert re.search(r'<link rel="stylesheet" href="\./assets/tbdash\.css', page)
        for asset in (ROOT / "assets").glob("*.*"):
            assert get(f"{address}/assets/{asset.name}") == asset.read_bytes()
        assert STUDIES
        for study in STUDIES:
            drawn = open_page(address, study)
            assert drawn["memory"]["data"]["project"]["study"] == study
            assert '"Graph"' in json.dumps(drawn["cards"])


def open_page(address, study):
    """What the browser asks first. In French, which needs the shipped catalogue too."""
    (draw,) = (each for each in json.loads(get(f"{address}/_dash-dependencies")) if not each["clientside_function"])
    outputs = [each.split(".") for each in draw["output"].strip(".").split("...")]
    opened = {"study": study, "tab": None, "lang": "fr", "visitor": "test", "saved": None}
    call = {
        "output": draw["output"],
        "outputs": [{"id": name, "property": part} for name, part in outputs],
        "inputs": [{**each, "value": opened} if each["id"] == "opened" else [] for each in draw["inputs"]],
        "state": draw["state"],
        "changedPropIds": ["opened.data"],
    }
    headers = {"Content-Type": "application/json"}
    request = urllib.request.Request(f"{address}/_dash-update-component", json.dumps(call).encode(), headers)
    return json.loads(get(request))["response"]


@pytest.mark.parametrize(
    "command", ["app.py --port 0", "-m gunicorn app:server --bind 127.0.0.1:0 --no-control-socket"]
)
def test_the_checkout_serves_through_app_py(command):
    with serving(sys.executable, *command.split(), cwd=ROOT) as address:
        assert get(f"{address}/healthz") == b"OK"
