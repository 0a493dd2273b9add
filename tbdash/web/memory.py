"""What the browser and the server tell each other, besides the page itself."""

import contextlib
from importlib import metadata
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, PlainSerializer

from tbdash.project.files import FORMAT, VERSION
from tbdash.project.project import Project
from tbdash.project.studies import study_of
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value
from tbdash.web.server.upload import MapUpload, Upload


class Unsent(Value):
    """What was typed and then pressed, in an earlier request that got no reply."""

    lang: Literal["en", "fr"]
    fields: dict[str, Any]
    clicks: dict[str, int]


class Opened(Value):
    """The address, and what has just happened in the browser. The latter counts once, while `serial` is new."""

    model_config = ConfigDict(extra="ignore")

    serial: int = 0
    study: str | None = None
    """A slot in the browser's storage: a study's name, or `own`, `own-2` and so on for the user's own studies."""
    tab: str | None = None
    lang: str | None = None
    ask: str | None = None
    """One of the first page's questions, for which the tab should set up an answer."""
    visitor: str = ""
    view: dict[str, str] = Field(default_factory=dict)
    saved: Any = None
    """What the browser has stored for this study."""
    saved_default: Any = None
    stored: dict[str, str] = Field(default_factory=dict)
    """The slots that hold work. Those of the user's own studies have their titles."""
    reload: Literal["elsewhere", "undo", "redo", "delete"] | None = None
    """Why what is stored takes the place of what is open."""
    unsent: tuple[Unsent, ...] = ()
    link: str | None = None
    replacement: Any = None
    """A project from a file."""
    upload: Upload | None = None
    map: MapUpload | None = None
    error: str | None = None


class Memory(Value):
    serial: int
    format: str = FORMAT
    version: int = VERSION
    written_by: str = metadata.version("tbdash")
    project: Annotated[Project, PlainSerializer(Project.as_stored)]
    slot: str
    changed: bool
    """Whether the project differs from its study, and so is worth storing."""
    edited: bool
    """Whether this reply changes the project. Only then does the browser store it, as a step that can be undone."""
    slider: str
    """The slider that made the last change, if one did. Its moves in a row are one step."""
    lost: str
    """It says what work that change has replaced."""
    has_notices: bool
    upload: Upload | None
    held: tuple[Upload, ...]
    """Earlier tables, which wait to be used together with it."""
    view: dict[str, str]
    shown: dict[str, Any]
    tab: str
    lang: str
    title: str
    running: str | None
    """The action that is under way."""
    jobs: tuple[str, ...]
    """Those that the page waits for."""
    cancelled: tuple[str, ...]
    """The jobs that the user has stopped. They start again only when they are asked for."""
    clicks: dict[str, int] = Field(default_factory=dict)
    """The clicks that have been acted on, of the buttons that still show them."""


def received(opened: Any, memory: Any) -> tuple[Opened, Memory | None]:
    """A page left open across an upgrade may send what we no longer know. Its project still opens."""
    address = Opened()
    if isinstance(memory, dict) and "opening" in memory:  # the page waits for another study
        memory = {key: each for key, each in memory.items() if key != "opening"} if "project" in memory else None
    with contextlib.suppress(InputError):
        address = Opened.checked(opened)
    try:
        before = Memory.checked(memory) if memory else None
        if before:
            study_of(before.project)
        if not before or before.version == VERSION:
            return address, before
    except InputError:
        pass
    return address.model_copy(update={"saved": memory}), None
