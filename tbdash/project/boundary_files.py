"""Boundaries from a user's file: the layer and the property that name the regions, and their outlines."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tbdash.locale import _, listing
from tbdash.models.regions import LONGEST_NAME
from tbdash.numerics import outlines
from tbdash.project.boundaries import MOST_SHAPES, Boundaries, outline_of, plain_name
from tbdash.project.near_misses import near_misses
from tbdash.project.project import Project
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import require_known
from tbdash.tables.formats.grid import LARGEST_FILE
from tbdash.tables.shapes.layer import Layer
from tbdash.tables.shapes.reading import layers_of, too_large

EXAMPLES = 3

Matches = Mapping[str, str | Sequence[str]]
"""The shape, or the several shapes, of a region."""


def with_boundaries(project: Project, path: str | Path, matches: Matches | None = None) -> Project:
    """Return the project with the map in this GeoJSON file or zipped shapefile.

    Names are matched without case or accents. `matches` gives the shape, or the shapes, of a region whose name differs.
    """
    named = [shape for shapes in (matches or {}).values() for shape in _listed(shapes)]
    boundaries, _notes = boundaries_at(Path(path), project, named)
    return with_matches(project.edit({"boundaries": boundaries}), matches or {})


def with_matches(project: Project, matches: Matches) -> Project:
    """Settle names, in which case and accents do not count. At least one region must then have a shape."""
    if not project.boundaries:
        raise InputError(_("This study has no boundaries whose names could be matched. Add them first."))
    chosen = {
        _known(shape, project.boundaries.shapes, _("Shape")): _known(region, project.regions, _("Region"))
        for region, shapes in matches.items()
        for shape in _listed(shapes)
    }
    boundaries = project.boundaries.model_copy(update={"matches": project.boundaries.matches | chosen})
    if not boundaries.regions_of(project.regions):
        raise _no_match(list(boundaries.shapes), project.regions)
    return project.edit({"boundaries": boundaries})


def boundaries_at(path: Path, project: Project, named: Sequence[str] = ()) -> tuple[Boundaries, list[str]]:
    """`named` are the shapes that the user has called by their names."""
    content = content_of(path)
    require_regions(project.regions)
    try:
        return read_boundaries(content, path.name, [*project.regions, *named])
    except InputError as error:
        raise InputError(_("{name}: {value}", name=path.name, value=error)) from None


def content_of(path: Path) -> bytes:
    try:
        with open(path, "rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(_("{file} cannot be read: {reason}.", file=path, reason=error.strerror)) from None
    if len(content) > LARGEST_FILE:
        raise InputError(_("{name}: {value}", name=path.name, value=too_large()))
    return content


def require_regions(regions: Collection[str]) -> None:
    if not regions:
        raise InputError(_("This study has no regions to draw. Use a table of regions first, and then add the map."))


def read_boundaries(content: bytes, file: str, regions: Sequence[str]) -> tuple[Boundaries, list[str]]:
    """Return the boundaries, and notes on how they were read."""
    layers = layers_of(content, file)
    require_regions(regions)
    layer, key, names = _naming(layers, regions)
    if len(set(names)) > MOST_SHAPES:
        message = _("This file has {count} shapes, and a map can have {most}. Export only your country's regions.")
        raise InputError(message.format(count=len(set(names)), most=MOST_SHAPES))
    shapes: outlines.Shapes = defaultdict(list)
    for name, rings in zip(names, layer.rings(), strict=True):
        shapes[name] += rings
    shapes = {name: rings for name, rings in shapes.items() if any(map(outlines.area, rings))}
    if not shapes:
        raise InputError(
            _("This file has no areas, at most points or lines. Export the regions' boundaries as polygons.")
        )
    in_degrees = _is_in_degrees(shapes)
    simple = outlines.simplified(outlines.flattened(shapes) if in_degrees else shapes)
    repeated = [name for name, count in Counter(names).items() if count > 1]
    notes = [
        _("The names were read from the property “{name}”.", name=_name(key)),
        _("The file has several levels, and the one that fits your regions was used.") * (len(layers) > 1),
        _("The coordinates are not degrees, so the map keeps the file's own projection.") * (not in_degrees),
        _("Shapes with the same name, such as {names}, were joined.", names=_examples(repeated)) if repeated else "",
    ]
    stored = {name: outline_of(rings) for name, rings in simple.items()}
    return Boundaries.checked({"source": _name(file), "shapes": stored}), [each for each in notes if each]


def _naming(layers: list[Layer], regions: Sequence[str]) -> tuple[Layer, str, list[str]]:
    """Find the property with most of the regions' names. Of two layers that have them, the coarser is theirs."""
    wanted = set(filter(None, map(plain_name, regions)))

    def merit(candidate: tuple[Layer, str, list[str]]) -> tuple[float, int, int, bool, int]:
        _layer, key, names = candidate
        found = set(map(plain_name, set(names)))
        together = " ".join(found)  # so that “Nairobi County” counts for something
        partly = sum(len(name) > 2 and name in together for name in wanted - found)
        letters = sum(any(map(str.isalpha, name)) for name in found)
        return len(wanted & found) + partly / 2, -len(names), bool(letters), "name" in key.lower(), len(found)

    candidates = [
        (layer, key, [_name(each.get(key)) or f"#{at}" for at, each in enumerate(layer.properties, 1)])
        for layer in layers
        for key in dict.fromkeys(key for each in layer.properties for key, value in each.items() if _name(value))
    ]
    if not candidates:
        raise InputError(
            _("The shapes in this file have no names. Export them with a property that names each region.")
        )
    best = max(candidates, key=merit)
    if not merit(best)[0] and not near_misses(list(dict.fromkeys(best[2]))[:MOST_SHAPES], regions):
        raise _no_match(best[2], regions)
    return best


def _name(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = str(value)[: 2 * LONGEST_NAME] if isinstance(value, str | int | float) else ""
    printable = text if text.isprintable() else "".join(each if each.isprintable() else " " for each in text)
    return " ".join(printable.split())[:LONGEST_NAME].strip()


def _is_in_degrees(shapes: outlines.Shapes) -> bool:
    """Other coordinates are taken as projected. They lie on a plane already, so they can be drawn as they are."""
    x, y = np.array([np.abs(np.concatenate(rings)).max(axis=0) for rings in shapes.values()]).T
    is_small = (x <= 361) & (y <= 361)
    if is_small.all() and y.max() > 90.5 and x.max() <= 90:
        message = _("The latitudes come before the longitudes. Export the boundaries again, with the longitude first.")
        raise InputError(message)
    if is_small.any() and max(x.max(), y.max()) > 100 * 361:
        message = _("Some shapes are in degrees, and others are not. Export them all in WGS 84 (EPSG:4326).")
        raise InputError(message)
    return bool(is_small.all() and y.max() <= 90.5)


def _no_match(shapes: Sequence[str], regions: Sequence[str]) -> InputError:
    message = _(
        "No shape has the name of a region. The shapes have names such as {shapes}, and the regions such as {regions}. "
        "Use the boundaries of these regions, or give them the same names in both files."
    )
    return InputError(message.format(shapes=_examples(shapes), regions=_examples(regions)))


def _examples(names: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(names))
    return listing(_("“{name}”", name=name) for name in distinct[:EXAMPLES])


def _listed(shapes: str | Sequence[str]) -> Sequence[str]:
    return [shapes] if isinstance(shapes, str) else shapes


def _known(name: str, known: Collection[str], field: str) -> str:
    same = [each for each in known if plain_name(each) == plain_name(name)]
    if name not in known and len(same) == 1:
        return same[0]
    require_known(name, list(known), field)
    return name
