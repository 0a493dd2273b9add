"""Finding WHO's and the World Bank's tables in folders, files and zips. They are known by their columns."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from tbdash.locale import _
from tbdash.runtime import progress
from tbdash.runtime.errors import InputError
from tbdash.tables import who, who_countries, worldbank
from tbdash.tables.frames import Frame

LARGEST_FILE = 100_000_000
TEXT = (".csv", ".txt", ".tsv", ".asp", "")


def tables(paths: Iterable[Path]) -> dict[str, Frame]:
    """Of two files of a kind, the one with the later year wins, and then the later path or name."""
    found: dict[str, Frame] = {}
    for path in progress.counting(paths := list(paths)):
        try:
            for kind, table in _in_folder(path) if path.is_dir() else _in_named_file(path):
                found[kind] = max(table, found.get(kind, table), key=lambda each: each["year"].max())
        except OSError as error:
            raise InputError(_("{path} cannot be read: {reason}.", path=path, reason=error.strerror)) from None
    for kind in who.KINDS:
        if kind not in found:
            message = _("There is no CSV file of WHO's {kind}, with the columns {columns}, in {paths}.")
            message += " " + _("Subfolders are not searched: give --from once for each.")
            columns = ", ".join(("iso3", "year", *who.KINDS[kind]))
            raise InputError(message.format(kind=kind, columns=columns, paths=", ".join(map(str, paths))))
    for kind, table in found.items():
        who_countries.require_whole(kind, table, found)
    return found


def unpacked(content: bytes, name: str) -> list[tuple[str, bytes]]:
    """The names and contents of the text files in a zip, or else the file itself."""
    if not content.startswith(b"PK\x03\x04"):
        return [(name, content)]
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [each for each in archive.infolist() if Path(each.filename).suffix.lower() in TEXT]
            check_size(sum(each.file_size for each in members), name)
            return [(each.filename, archive.read(each)) for each in sorted(members, key=lambda each: each.filename)]
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError):
        raise InputError(_("{name} is a zip that is cut off, damaged or locked. Fetch it again.", name=name)) from None


def check_size(size: int, name: str) -> None:
    if size > LARGEST_FILE:
        raise InputError(
            _("{name} is larger than {most} MB, which WHO's files are not.", name=name, most=LARGEST_FILE // 10**6)
        )


def _in_folder(folder: Path) -> Iterator[tuple[str, Frame]]:
    """Other files are passed over. The World Bank's zips unpack into folders whose names begin with API_."""
    for path in sorted([*folder.iterdir(), *folder.glob("API_*/*")]):
        if path.is_file() and path.suffix.lower() in (*TEXT, ".zip") and path.stat().st_size <= LARGEST_FILE:
            content = path.read_bytes()
            try:
                files = unpacked(content, path.name)
            except InputError:
                if b".csv" in content[:300]:  # where a zip names its first file
                    raise
                continue
            yield from _known(files)


def _in_named_file(path: Path) -> list[tuple[str, Frame]]:
    check_size(path.stat().st_size, path.name)
    if not (found := list(_known(unpacked(path.read_bytes(), path.name)))):
        raise InputError(_("{name} is none of WHO's or the World Bank's files that are needed.", name=path.name))
    return found


def _known(files: list[tuple[str, bytes]]) -> Iterator[tuple[str, Frame]]:
    for name, content in files:
        if kind := who.kind_of(content):
            yield kind, who.read(content, kind, name)
        elif kind := worldbank.kind_of(content):
            yield kind, worldbank.read(content, kind, name)
