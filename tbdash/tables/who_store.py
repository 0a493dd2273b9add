"""Fetching WHO's files, and keeping what was read from them."""

import http.client
import os
import tempfile
import urllib.error
import urllib.request
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from tbdash.locale import _
from tbdash.service import progress, settings
from tbdash.service.errors import InputError
from tbdash.tables import who
from tbdash.tables.who import Countries

if TYPE_CHECKING:
    from pandas import DataFrame

LARGEST_FILE = 100_000_000
USUAL_SIZE = 3_000_000  # for the progress bar, when the server does not say
TIMEOUT_SECONDS = 60
REQUIRED = ("estimates", "notifications")

_first_process = os.getpid()


def stored() -> Countries | None:
    try:
        status = _path().stat()
        return _load(_path(), status.st_mtime_ns, status.st_size)
    except (OSError, ValueError, InputError):
        return None


def update(folder: Path | None = None) -> Countries:
    """From WHO, or from the files in a folder. Nothing is stored unless all is well."""
    try:
        found = who.countries(_from_folder(folder) if folder else _from_who())
        _store(found)
    except InputError as error:
        raise InputError(f"{error} {_('The stored data are unchanged.')}") from None
    return found


def _from_who() -> "dict[str, DataFrame]":
    tables = {}
    for index, kind in enumerate(who.KINDS):
        with progress.stage(index / len(who.KINDS), (index + 1) / len(who.KINDS)):
            tables[kind] = who.read(_download(kind), kind, _("WHO's reply for {kind}", kind=kind))
    return tables


def _opener() -> urllib.request.OpenerDirector:
    """On macOS, asking the system for its proxies can crash a forked process, so that reads only the environment."""
    proxies = None if os.getpid() == _first_process else urllib.request.getproxies_environment()
    return urllib.request.build_opener(urllib.request.ProxyHandler(proxies))


def _download(kind: str) -> bytes:
    content = bytearray()
    try:
        with _opener().open(settings.who_url(kind), timeout=TIMEOUT_SECONDS) as reply:
            size = int(reply.headers.get("Content-Length") or 0)
            while len(content) <= LARGEST_FILE and (chunk := reply.read1(1 << 16)):
                content += chunk
                progress.report(min(len(content) / (size or USUAL_SIZE), 1))
    except http.client.IncompleteRead:
        size = len(content) + 1
    except (OSError, ValueError, http.client.HTTPException) as error:
        if isinstance(error, urllib.error.HTTPError):
            error.close()  # it holds the connection
        message = _(
            "WHO's file of {kind} could not be fetched ({reason}). Check the connection and try again, or download "
            "the files and run: tbdash update --from FOLDER."
        )
        raise InputError(message.format(kind=kind, reason=getattr(error, "reason", error))) from None
    if len(content) > LARGEST_FILE:
        raise InputError(
            _("{name} is larger than {most} MB, which WHO's files are not.", name=kind, most=LARGEST_FILE // 10**6)
        )
    if len(content) < size:
        raise InputError(_("WHO's file of {kind} is cut off: its last rows are missing. Fetch it again.", kind=kind))
    return bytes(content)


def _from_folder(folder: Path) -> "dict[str, DataFrame]":
    """Files are known by their columns. Of two of a kind, the one with the later year wins, and then the later name."""
    tables: dict[str, DataFrame] = {}
    try:
        for path in sorted(folder.iterdir()):
            if (
                path.is_file()
                and path.suffix.lower() in (".csv", ".txt", ".tsv", ".asp", "")
                and path.stat().st_size <= LARGEST_FILE
            ):
                content = path.read_bytes()
                if kind := who.kind_of(content):
                    table = who.read(content, kind, path.name)
                    tables[kind] = max(table, tables.get(kind, table), key=lambda each: each["year"].max())
    except OSError as error:
        raise InputError(
            _("The folder {folder} cannot be read: {reason}.", folder=folder, reason=error.strerror)
        ) from None
    for kind in REQUIRED:
        if kind not in tables:
            message = _("The folder {folder} holds no CSV file of WHO's {kind}, with the columns {columns}.")
            raise InputError(
                message.format(folder=folder, kind=kind, columns=", ".join(("iso3", "year", *who.KINDS[kind])))
            )
    return tables


def _store(found: Countries) -> None:
    try:
        _path().parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=_path().parent) as scratch:
            (partial := Path(scratch, "who.json")).write_text(found.model_dump_json(), encoding="utf-8")
            os.replace(partial, _path())
    except OSError as error:
        message = _("Nothing can be stored in {folder}: {reason}. Set TBDASH_DATA_DIR to another folder.")
        raise InputError(message.format(folder=_path().parent, reason=error.strerror)) from None


def _path() -> Path:
    return settings.data_dir() / "who.json"


@lru_cache(maxsize=1)
def _load(path: Path, _changed: int, _size: int) -> Countries:
    return Countries.model_validate_json(path.read_bytes())
