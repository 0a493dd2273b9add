"""A project as it is stored: in a file, in a link, and in the browser. All three hold the same JSON."""

import base64
import json
import os
import re
import tempfile
import zlib
from importlib import metadata
from pathlib import Path
from typing import Any

from tbdash.locale import N_, _
from tbdash.project.migrations import MIGRATIONS, add_new_services, unknown_services
from tbdash.project.project import Project
from tbdash.project.studies import study_of
from tbdash.runtime.errors import InputError

FORMAT = "tbdash project"
VERSION = len(MIGRATIONS) + 1
LARGEST_PROJECT = 10_000_000  # bytes
LONGEST_LINK = 16_000  # letters; mail and chat programs cut longer ones
NOT_A_PROJECT = N_("This is not a tbdash project file, or it is damaged or cut off. Open another copy.")


def to_file(project: Project) -> bytes:
    text = json.dumps(_wrapped(project), indent=2, ensure_ascii=False)
    # Lists of numbers on one line. No string can hold a bare line break, so this touches none.
    text = re.sub(r"\[\n[-+\d.enul,\s]*\]", lambda found: f"[{' '.join(found[0][1:-1].split())}]", text)
    return f"{text}\n".encode()


def from_file(content: bytes) -> Project:
    if len(content) > LARGEST_PROJECT:
        raise InputError(_("A project file can be at most {most} MB.", most=LARGEST_PROJECT // 10**6))
    try:
        return from_stored(json.loads(content))
    except (ValueError, RecursionError):
        raise InputError(_(NOT_A_PROJECT)) from None


def looks_like_project(content: bytes) -> bool:
    return content[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def to_link(project: Project) -> str | None:
    """The text for a link's fragment, or None if it would be too long."""
    packed = zlib.compress(json.dumps(_wrapped(project), separators=(",", ":")).encode(), 9)
    text = base64.urlsafe_b64encode(packed).decode().rstrip("=")
    return text if len(text) <= LONGEST_LINK else None


def from_link(text: str) -> Project:
    try:
        unpacker = zlib.decompressobj()
        content = unpacker.decompress(base64.urlsafe_b64decode(text + "=="), LARGEST_PROJECT)
        if unpacker.eof:
            return from_stored(json.loads(content))
    except (ValueError, RecursionError, zlib.error):
        pass
    raise InputError(_("This link is damaged or cut off. Ask for it again, or for the project file."))


def from_stored(stored: Any) -> Project:
    fields, version = (stored.get(key) if isinstance(stored, dict) else None for key in ("project", "version"))
    if not (isinstance(version, int) and version >= 1 and stored.get("format") == FORMAT):
        raise InputError(_(NOT_A_PROJECT))
    if version > VERSION:
        message = _(
            "This project comes from a newer tbdash (format {version}; this one reads up to {known}). Update tbdash."
        )
        raise InputError(message.format(version=version, known=VERSION))
    if names := unknown_services(fields):
        message = _(
            "This project uses a service that this tbdash lacks: {names}. Open it where it was made, or correct that "
            "name."
        )
        raise InputError(message.format(names=", ".join(names)[:100]))
    try:
        for migration in MIGRATIONS[version - 1 :]:
            fields = migration(fields)
        study_of(project := Project.checked(add_new_services(fields)))
    except InputError as error:
        raise InputError(_("This project is damaged. {reason}", reason=error)) from None
    return project


def _wrapped(project: Project) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "written_by": metadata.version("tbdash"),
        "project": project.as_stored(),
    }


def load_project(path: str | Path) -> Project:
    try:
        with open(path, "rb") as file:
            return from_file(file.read(LARGEST_PROJECT + 1))
    except OSError as error:
        raise InputError(_("{file} cannot be read: {reason}.", file=path, reason=error.strerror)) from None


def save_project(project: Project, path: str | Path) -> None:
    write(Path(path), to_file(project))


def write(path: Path, content: bytes) -> None:
    """A failure leaves what was there."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            (partial := Path(scratch, "partial")).write_bytes(content)
            if path.exists() and not path.is_file():
                path.write_bytes(content)  # a device or a pipe is not to be replaced
            else:
                os.replace(partial, path.resolve())
    except OSError as error:
        raise InputError(_("{file} cannot be written: {reason}.", file=path, reason=error.strerror)) from None
