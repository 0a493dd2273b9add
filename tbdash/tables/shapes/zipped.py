"""A zip file of shapefiles, each with its .dbf and perhaps its .cpg, or of GeoJSON files."""

import codecs
import io
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import shapefile

from tbdash.locale import _
from tbdash.numerics.arrays import Array
from tbdash.numerics.outlines import area
from tbdash.runtime.errors import InputError
from tbdash.tables.shapes.geojson import geojson_layers
from tbdash.tables.shapes.layer import Layer, ring_of

LARGEST_UNPACKED = 100_000_000
PARTS = (".shp", ".dbf", ".cpg", ".geojson")
POLYGONS = (shapefile.POLYGON, shapefile.POLYGONZ, shapefile.POLYGONM)
# Without a .cpg, one byte of the .dbf may name its encoding.
DRIVER_BYTE, DRIVERS = 29, {1: "cp437", 2: "cp850", 38: "cp866", 101: "cp866", 200: "cp1250", 201: "cp1251"}


def zipped_layers(content: bytes) -> list[Layer]:
    with _reading(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = _members(archive)
        if sum(each.file_size for each in members.values()) > LARGEST_UNPACKED:
            message = _("Unpacked, these boundaries are larger than {most} MB. Zip only the level of your regions.")
            raise InputError(message.format(most=LARGEST_UNPACKED // 10**6))
        # No more than the declared size is unpacked, even if that was false.
        files = {name: archive.open(each).read(each.file_size) for name, each in members.items()}
        stems = [name.removesuffix(".shp") for name in files if name.endswith(".shp")]
        if whole := [stem for stem in stems if f"{stem}.dbf" in files]:
            return [
                layer for stem in whole for layer in _shapefile(*(files.get(stem + each, b"") for each in PARTS[:3]))
            ]
    if others := [each for name, each in files.items() if name.endswith(".geojson")]:
        return [layer for each in others for layer in geojson_layers(each)]
    raise InputError(_("A shapefile needs its .shp file and its .dbf file, with the same name. Zip both together."))


def holds_boundaries(content: bytes) -> bool:
    """A workbook is a zip file too."""
    with suppress(InputError), _reading(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return bool(_members(archive))
    return False


def _members(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """macOS adds a hidden twin of each file."""
    named = {each.filename.lower(): each for each in archive.infolist()}
    return {name: each for name, each in named.items() if name.endswith(PARTS) and not re.search(r"(^|/)\._", name)}


@contextmanager
def _reading() -> Iterator[None]:
    damage = (ValueError, LookupError, TypeError, ArithmeticError, OSError, EOFError, RuntimeError, MemoryError)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (*damage, struct.error, zlib.error, zipfile.BadZipFile, shapefile.ShapefileException):
        message = _("This zip file is damaged or cut off, or has a password. Export the boundaries and zip them again.")
        raise InputError(message) from None


def _shapefile(shp: bytes, dbf: bytes, cpg: bytes) -> Iterator[Layer]:
    # Latin-1 keeps every byte, so that the text can be decoded here.
    reader = shapefile.Reader(shp=io.BytesIO(shp), dbf=io.BytesIO(dbf), encoding="latin-1")
    if reader.shapeType not in POLYGONS:
        return
    encoding = _encoding(cpg.decode("latin-1")) or DRIVERS.get(dbf[DRIVER_BYTE], "cp1252")
    records = {
        record.oid: {key: _decoded(value, encoding) for key, value in record.as_dict().items()}
        for record in reader.iterRecords()
    }

    def rings() -> list[list[Array]]:
        with _reading():
            found = [_rings(shape) for shape in reader.iterShapes()]
            return [found[number] for number in records]

    yield Layer(list(records.values()), rings)


def _rings(shape: Any) -> list[Array]:
    """In a shapefile the outer rings should run clockwise, but not every program follows that."""
    starts = list(getattr(shape, "parts", ()))
    parts = (shape.points[start:end] for start, end in zip(starts, [*starts[1:], None], strict=False))
    rings = [ring_of(part) for part in parts if len(part) >= 3]
    return [ring[::-1] for ring in rings] if sum(map(area, rings)) < 0 else rings


def _encoding(cpg: str) -> str:
    """Read a name such as `UTF-8`, `1252`, `ANSI 1251` or `88591`."""
    name = re.sub(r"^(ansi|oem) ?", "", cpg.strip().lower())
    name = re.sub(r"^(iso ?)?8859-?", "iso8859-", name)
    with suppress(LookupError, ValueError):
        b"a".decode(found := codecs.lookup(f"cp{name}" if name.isdigit() else name).name)
        return "" if found == "utf-8" else found
    return ""


def _decoded(value: Any, encoding: str) -> Any:
    """Text that is valid UTF-8 is hardly ever anything else, whatever the file declares."""
    if not isinstance(value, str):
        return value
    try:
        return value.encode("latin-1").decode()
    except UnicodeDecodeError:
        return value.encode("latin-1").decode(encoding, "replace")
