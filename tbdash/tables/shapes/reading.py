"""Telling a file of boundaries from a table or a project, and reading it whatever its format."""

import re

from tbdash.locale import _
from tbdash.runtime.errors import InputError
from tbdash.tables.formats.grid import LARGEST_FILE
from tbdash.tables.shapes.geojson import geojson_layers
from tbdash.tables.shapes.layer import Layer
from tbdash.tables.shapes.zipped import holds_boundaries, zipped_layers

PARTS_OF_SHAPEFILE = (".shp", ".shx", ".prj", ".cpg")
OTHER_FORMATS = (".kml", ".kmz", ".gpkg", ".gml")
SUFFIXES = (".geojson", ".topojson", ".zip", *PARTS_OF_SHAPEFILE, *OTHER_FORMATS)
_ZIP, _SHP = b"PK", b"\0\0\x27\x0a"
_GEOJSON = re.compile(rb'"(type"\s*:\s*"(FeatureCollection|Feature|Topology)"|features"\s*:\s*\[)')


def looks_like_boundaries(content: bytes, name: str) -> bool:
    if name.lower().endswith(SUFFIXES) or content.startswith(_SHP):
        return True
    if content.startswith(_ZIP):
        return holds_boundaries(content)
    start = content[:20_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith(b"{") and bool(_GEOJSON.search(start))


def too_large() -> InputError:
    message = _(
        "A file of boundaries can be at most {most} MB. Export only the level of your regions, or simplify it in a "
        "mapping program such as QGIS."
    )
    return InputError(message.format(most=LARGEST_FILE // 10**6))


def layers_of(content: bytes, name: str) -> list[Layer]:
    if len(content) > LARGEST_FILE:
        raise too_large()
    if name.lower().endswith(PARTS_OF_SHAPEFILE) or content.startswith(_SHP):
        raise InputError(_("A shapefile needs its .shp file and its .dbf file, with the same name. Zip both together."))
    if name.lower().endswith(OTHER_FORMATS):
        raise InputError(_("This format cannot be read. Export the boundaries as GeoJSON, or as a zipped shapefile."))
    layers = zipped_layers(content) if content.startswith(_ZIP) else geojson_layers(content)
    if not any(layer.properties for layer in layers):
        message = _("This file has no areas, at most points or lines. Export the regions' boundaries as polygons.")
        raise InputError(message)
    return layers
