"""GeoJSON, also as DHIS2 exports it: with points, and with several levels in one file."""

import json
from collections import defaultdict
from typing import Any

from tbdash.locale import _
from tbdash.numerics.arrays import Array
from tbdash.numerics.outlines import area
from tbdash.runtime.errors import InputError
from tbdash.tables.shapes.layer import Layer, ring_of

LEVELS = ("level", "admin_level")


class _Rings(list[Array]):
    """A geometry that has been read."""


def geojson_layers(content: bytes) -> list[Layer]:
    try:
        whole = json.loads(_text(content), object_hook=_with_rings, strict=False)
        if isinstance(whole, dict) and whole.get("type") == "Topology":
            raise InputError(_("This is TopoJSON. Export the boundaries as GeoJSON, or as a zipped shapefile."))
        levels = defaultdict(list)
        for feature in [whole] if whole["type"] == "Feature" else whole["features"]:
            if isinstance(rings := feature.get("geometry"), _Rings) and rings:
                properties = {"id": feature.get("id"), **(feature.get("properties") or {})}
                levels[_level(properties)].append((properties, rings))
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, OverflowError):
        message = _("This is not GeoJSON with named shapes, or it is damaged or cut off. Export the boundaries again.")
        raise InputError(message) from None
    return [_layer(features) for features in levels.values()]


def _text(content: bytes) -> str:
    """The standard asks for UTF-8, but older programs write Windows' own encoding."""
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def _with_rings(found: dict[str, Any]) -> Any:
    """Make arrays of each geometry as soon as it is parsed, since its lists take ten times the memory."""
    match found:
        case {"type": "Polygon", "coordinates": list(polygon)}:
            return _oriented([polygon])
        case {"type": "MultiPolygon", "coordinates": list(polygons)}:
            return _oriented(polygons)
        case {"type": "GeometryCollection", "geometries": list(parts)}:
            return _Rings(ring for part in parts if isinstance(part, _Rings) for ring in part)
    return found


def _oriented(polygons: list[Any]) -> _Rings:
    """A polygon's first ring is its outer one, whichever way it runs."""
    rings = ((ring_of(ring), at == 0) for polygon in polygons for at, ring in enumerate(polygon) if len(ring) >= 3)
    return _Rings(ring if (area(ring) > 0) == is_outer else ring[::-1] for ring, is_outer in rings)


def _level(properties: dict[str, Any]) -> str:
    return next((str(value) for key, value in properties.items() if key.lower() in LEVELS and str(value).isdigit()), "")


def _layer(features: list[tuple[dict[str, Any], _Rings]]) -> Layer:
    return Layer([properties for properties, _rings in features], lambda: [rings for _properties, rings in features])
