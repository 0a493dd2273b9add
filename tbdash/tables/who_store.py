"""Fetching WHO's and the World Bank's files, and keeping what was read from them."""

import http.client
import json
import os
import tempfile
import urllib.error
import urllib.request
from collections.abc import Collection, Iterable
from functools import lru_cache
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING

from tbdash.locale import _
from tbdash.service import progress, settings
from tbdash.service.errors import InputError
from tbdash.tables import who, who_files, who_further, worldbank
from tbdash.tables.who import Countries
from tbdash.tables.who_files import LARGEST_FILE

if TYPE_CHECKING:
    from pandas import DataFrame

USUAL_SIZE = 3_000_000  # for the progress bar, when the server does not say
TIMEOUT_SECONDS = 60
KINDS = (*who.OPTIONAL, *worldbank.INDICATORS)
FURTHER = "further.json"  # the programme model's tables, as they were read

_first_process = os.getpid()


def stored() -> Countries | None:
    try:
        status = _path().stat()
        return _load(_path(), status.st_mtime_ns, status.st_size)
    except (OSError, ValueError, InputError):
        return None


def read(paths: Iterable[Path]) -> Countries:
    """From these folders and files, zipped or not. Nothing is stored."""
    return who_further.countries(who_files.tables(paths))


def update(*paths: Path) -> Countries:
    """From the publishers, or from these folders and files. Nothing is stored unless all is well.

    If one of the programme model's files is not given, its table from the last update is used.
    """
    try:
        given = who_files.tables(paths) if paths else _from_publishers()
        kept = {kind: table for kind, table in _further_tables().items() if kind not in given}
        found = who_further.countries(tables := given | kept).model_copy(update={"kept": tuple(kept)})
        further = {kind: table.to_dict("list") for kind, table in tables.items() if kind not in who.KINDS}
        _store({FURTHER: json.dumps(further), _path().name: found.model_dump_json()})
    except InputError as error:
        raise InputError(f"{error} {_('The stored data are unchanged.')}") from None
    return found


def what_is_missing(kinds: Collection[str]) -> str:
    """For the user, after an update that read these kinds of file. It is empty if they are all."""
    if not (missing := ", ".join(kind for kind in KINDS if kind not in kinds)):
        return ""
    consequence = (
        _("Programme studies do without them, and show what they assume instead.")
        if worldbank.UNDER_15 in kinds
        else _("Programme studies need at least the World Bank's {code}, the share under 15.", code=worldbank.UNDER_15)
    )
    return f"{_('These files were missing: {names}.', names=missing)} {consequence}"


def what_is_kept(found: Countries) -> str:
    message = _("These files were not given, so those of an earlier update are still used: {names}.")
    return message.format(names=", ".join(found.kept)) if found.kept else ""


def _further_tables() -> "dict[str, DataFrame]":
    import pandas as pd

    try:
        tables = json.loads(_path().with_name(FURTHER).read_bytes()) if stored() else {}
        return {kind: pd.DataFrame(columns) for kind, columns in tables.items()}
    except (OSError, ValueError):
        return {}


def _from_publishers() -> "dict[str, DataFrame]":
    """A server may lack an optional file, unless the stored data would lose it."""
    tables, needed = {}, {*who.KINDS, *(before.kinds if (before := stored()) else ())}
    for index, kind in enumerate(KINDS):
        with progress.stage(index / len(KINDS), (index + 1) / len(KINDS)):
            if (content := _download(kind, kind in needed)) is None:
                continue
        if kind in worldbank.INDICATORS:
            name = _("The World Bank's reply for {code}", code=kind)
            files = [each for _name, each in who_files.unpacked(content, name) if worldbank.kind_of(each) == kind]
            tables[kind] = worldbank.read(files[0] if files else content, kind, name)
        else:
            tables[kind] = who.read(content, kind, _("WHO's reply for {kind}", kind=kind))
    return tables


def _opener() -> urllib.request.OpenerDirector:
    """On macOS, asking the system for its proxies can crash a forked process, so that reads only the environment."""
    proxies = None if os.getpid() == _first_process else urllib.request.getproxies_environment()
    return urllib.request.build_opener(urllib.request.ProxyHandler(proxies))


def _download(kind: str, needed: bool) -> bytes | None:
    content, of_bank = bytearray(), kind in worldbank.INDICATORS
    address = settings.worldbank_url(kind) if of_bank else settings.who_url(kind)
    try:
        with _opener().open(address, timeout=TIMEOUT_SECONDS) as reply:
            size = int(reply.headers.get("Content-Length") or 0)
            while len(content) <= LARGEST_FILE and (chunk := reply.read1(1 << 16)):
                content += chunk
                progress.report(min(len(content) / (size or USUAL_SIZE), 1))
    except http.client.IncompleteRead:
        size = len(content) + 1
    except (OSError, ValueError, http.client.HTTPException) as error:
        if isinstance(error, urllib.error.HTTPError):
            error.close()  # it holds the connection
            if error.code == HTTPStatus.NOT_FOUND and not needed:
                return None
        message = (
            _(
                "The World Bank's file of {kind} could not be fetched ({reason}). Check the connection and try again, "
                "or download the files and run: tbdash update --from FOLDER."
            )
            if of_bank
            else _(
                "WHO's file of {kind} could not be fetched ({reason}). Check the connection and try again, or download "
                "the files and run: tbdash update --from FOLDER."
            )
        )
        raise InputError(message.format(kind=kind, reason=getattr(error, "reason", error))) from None
    who_files.check_size(len(content), kind)
    if len(content) < size:
        raise who_further.cut_off(kind)
    return bytes(content)


def _store(files: dict[str, str]) -> None:
    try:
        _path().parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=_path().parent) as scratch:
            for name, text in files.items():
                Path(scratch, name).write_text(text, encoding="utf-8")
            for name in files:
                os.replace(Path(scratch, name), _path().with_name(name))
    except OSError as error:
        message = _("Nothing can be stored in {folder}: {reason}. Set TBDASH_DATA_DIR to another folder.")
        raise InputError(message.format(folder=_path().parent, reason=error.strerror)) from None


def _path() -> Path:
    return settings.data_dir() / "who.json"


@lru_cache(maxsize=1)
def _load(path: Path, _changed: int, _size: int) -> Countries:
    return Countries.model_validate_json(path.read_bytes())
