"""Made-up boundaries, in the formats that users bring."""

import io
import json
import re
import zipfile
from base64 import b64decode

import shapefile


def square(x, y, side=1.0):
    """Anticlockwise, and closed."""
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]


def feature(*rings, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": list(rings)}}


def geojson(features):
    return json.dumps({"type": "FeatureCollection", "features": list(features)}, ensure_ascii=False).encode()


def in_a_row(names):
    return geojson(feature(square(at, 0), name=name) for at, name in enumerate(names))


def shapefile_parts(shapes, encoding="utf-8", stem="regions"):
    """`shapes` has each name's rings, wound as in GeoJSON."""
    parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(encoding=encoding, **parts) as writer:
        writer.field("OBJECTID", "N")
        writer.field("ADM1_NAME", "C", size=80)
        for number, (name, rings) in enumerate(shapes.items()):
            writer.poly([ring[::-1] for ring in rings])
            writer.record(number, name)
    return {f"{stem}.{suffix}": part.getvalue() for suffix, part in parts.items()}


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, each in files.items():
            archive.writestr(name, each)
    return content.getvalue()


def shapes_in_charts(brief):
    """How many shapes each chart of an HTML brief has. Only a map's have both a fill and a white border."""
    charts = [b64decode(each).decode() for each in re.findall(r'svg\+xml;base64,([^"]+)', brief)]
    return [len(re.findall(r"fill: #\w+; stroke: #ffffff", each)) for each in charts]
