"""The options that give a study its map."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from tbdash.locale import _
from tbdash.runtime.errors import InputError

if TYPE_CHECKING:
    from tbdash.project.project import Project

MapFile = Annotated[
    Path | None, Option("--map", metavar="FILE", help="The regions' boundaries, as GeoJSON or a zipped shapefile.")
]
Matches = Annotated[
    list[str] | None,
    Option(
        "--match", metavar="REGION=SHAPE", help="A region's shape, if their names differ. A region can have several."
    ),
]


def check_early(file: Path | None, texts: Matches) -> None:
    """Refuse what can be refused before a study is made, since that takes time."""
    from tbdash.project.boundary_files import content_of

    _matches(texts or [])
    if file and not file.is_fifo():  # a pipe can be read only once
        content_of(file)


def with_map(project: "Project", file: Path | None, texts: Matches) -> tuple["Project", list[str]]:
    """Return the project with its map, and the notes on it. A name that is only close is never matched."""
    from tbdash.project.boundary_files import boundaries_at, with_matches

    if not (file or texts):
        return project, []
    matches, notes = _matches(texts or []), list[str]()
    if file:
        boundaries, notes = boundaries_at(file, project, [shape for shapes in matches.values() for shape in shapes])
        project, notes = project.edit({"boundaries": boundaries}), [" ".join([file.name, "·", *notes])]
    try:
        project = with_matches(project, matches)
    except InputError as error:
        raise InputError(" ".join([str(error), *([] if matches else _questions(project))])) from None
    return project, [*notes, *_left_over(project), *_questions(project)]


def _matches(texts: list[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for text in texts:
        region, _equals, shape = map(str.strip, text.partition("="))
        if not (region and shape):
            raise InputError(_("--match takes REGION=SHAPE, not “{text}”.", text=text[:60]))
        found.setdefault(region, []).append(shape)
    return found


def _questions(project: "Project") -> list[str]:
    from tbdash.project.near_misses import suggestions

    message = _("Is the shape “{shape}” the region “{region}”? If so, give {option}.")
    return [
        message.format(shape=shape, region=region, option=f"--match {_quoted(f'{region}={shape}')}")
        for shape, region in (suggestions(project.boundaries, project.regions) if project.boundaries else {}).items()
    ]


def _quoted(text: str) -> str:
    """Double quotes work in Windows too, but a shell would expand some signs inside them."""
    return shlex.quote(text) if set(text) & set('"$`\\!') else f'"{text}"'


def _left_over(project: "Project") -> list[str]:
    from tbdash.models.names import region_label
    from tbdash.text.boundaries import coverage_of_map, listed, without_shape

    boundaries = project.boundaries
    assert boundaries
    found = boundaries.regions_of(project.regions)
    pale = [shape for shape in boundaries.shapes if shape not in found]
    sentences = [
        coverage_of_map(boundaries, project.regions),
        without_shape([region_label(name) for name in project.regions if name not in found.values()]),
        _("These shapes belong to no region, and are drawn pale: {names}.", names=listed(pale)) * bool(pale),
    ]
    return [" ".join(filter(None, sentences))]
