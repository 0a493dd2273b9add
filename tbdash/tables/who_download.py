"""Fetching the tables from WHO and the World Bank."""

import http.client
import os
import urllib.error
import urllib.request
from http import HTTPStatus

from tbdash.locale import _
from tbdash.runtime import progress, settings
from tbdash.runtime.errors import InputError
from tbdash.tables import who, who_columns, who_countries, who_files, worldbank
from tbdash.tables.frames import Frame
from tbdash.tables.who_files import LARGEST_FILE

USUAL_SIZE = 3_000_000  # for the progress bar, when the server does not say
TIMEOUT_SECONDS = 60
KINDS = (*who_columns.MEASURES, *worldbank.INDICATORS)

_first_process = os.getpid()


def fetch() -> tuple[dict[str, Frame], dict[str, str]]:
    """Return the tables that came whole, and why each other one did not. Without a main table, it is an error."""
    tables: dict[str, Frame] = {}
    failed = {}
    for index, kind in enumerate(KINDS):
        try:
            with progress.stage(index / len(KINDS), (index + 1) / len(KINDS)):
                table = _table(kind, _download(kind))
            if kind not in who.KINDS:
                who_countries.require_whole(kind, table, tables)
            tables[kind] = table
        except InputError as error:
            if kind in who.KINDS:
                raise InputError(f"{error} {what_to_try()}") from None
            failed[kind] = str(error)
    for kind in who.KINDS:
        who_countries.require_whole(kind, tables[kind], tables)
    return tables, failed


def what_to_try() -> str:
    return _("Try again later, or download the files and run: tbdash update --from FOLDER.")


def _table(kind: str, content: bytes) -> Frame:
    if kind not in worldbank.INDICATORS:
        return who.read(content, kind, _("WHO's reply for {kind}", kind=kind))
    name = _("The World Bank's reply for {code}", code=kind)
    files = [each for _name, each in who_files.unpacked(content, name) if worldbank.kind_of(each) == kind]
    if worldbank.is_blank(table := worldbank.read(files[0] if files else content, kind, name)):
        raise InputError(_("{name} has recent values for nearly no country.", name=name))
    return table


def _opener() -> urllib.request.OpenerDirector:
    """On macOS, asking the system for its proxies can crash a forked process, so that reads only the environment."""
    proxies = None if os.getpid() == _first_process else urllib.request.getproxies_environment()
    return urllib.request.build_opener(urllib.request.ProxyHandler(proxies))


def _download(kind: str) -> bytes:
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
        reason = getattr(error, "reason", error)
        if isinstance(error, urllib.error.HTTPError):
            error.close()  # it holds the connection
            reason = _("the server does not have it") if error.code == HTTPStatus.NOT_FOUND else reason
        message = (
            _("The World Bank's file of {kind} could not be fetched ({reason}).")
            if of_bank
            else _("WHO's file of {kind} could not be fetched ({reason}).")
        )
        raise InputError(message.format(kind=kind, reason=reason)) from None
    who_files.check_size(len(content), kind)
    if len(content) < size:
        raise who_countries.cut_off(kind)
    return bytes(content)
