"""A file from the browser, read at once and never kept. The browser sends it again with each answer to a doubt."""

import io
import json
import logging
from typing import Any

import flask
from pydantic import Field, TypeAdapter
from werkzeug.exceptions import HTTPException
from werkzeug.formparser import FormDataParser

from tbdash.locale import LANGUAGES, N_, _, speaking
from tbdash.project import files
from tbdash.project.boundaries import Boundaries
from tbdash.project.boundary_files import read_boundaries
from tbdash.project.regional import MOST_REGIONS
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import Value
from tbdash.tables.choices import Ambiguity, Choices
from tbdash.tables.formats.grid import LARGEST_FILE
from tbdash.tables.reading import Table, read_table
from tbdash.tables.shapes import reading as shapes

LONGEST_NAME = 120
LARGEST_CHOICES = 2_000_000
FAILED = N_(
    "tbdash failed while it read this file, and nothing was changed. The fault is not in your connection. Try the "
    "table as a CSV file, and tell the person who runs this server."
)

log = logging.getLogger(__name__)


class Question(Value):
    words: str
    option: str
    header: str
    answers: dict[str, str]


class Upload(Value):
    """A table that the user has not yet accepted, or what stands in the way of reading it."""

    name: str = Field(max_length=LONGEST_NAME)
    table: Table | None = None
    question: Question | None = None
    problem: str = ""
    columns: dict[str, str] = {}  # noqa: RUF012
    """The menus as the user left them. The browser adds these, so that a wrong choice can be corrected."""


class MapUpload(Value):
    boundaries: Boundaries
    notes: list[str]


def receive() -> flask.Response:
    """Replies with the message that the browser then hands to the page."""
    request, lang = flask.request, flask.request.args.get("lang")
    name = request.args.get("name", "")[:LONGEST_NAME]
    with speaking(lang if lang in LANGUAGES else LANGUAGES[0]):
        try:
            content, fields = _file_and_fields(request, name)
            message = _read(content, name, fields)
            # Not jsonify, which sorts keys: the order of a project's values and of a table's columns matters.
            return flask.Response(json.dumps(message), mimetype="application/json")
        except InputError as error:
            return flask.jsonify(error=f"{name}: {error} {_('Nothing was changed.')}")
        except HTTPException:
            raise
        except Exception as error:
            log.error("A file could not be read", exc_info=error)
            return flask.jsonify(error=f"{name}: {_(FAILED)}")


def _file_and_fields(request: flask.Request, name: str) -> tuple[bytes, dict[str, str]]:
    """The page sends a form, as choices can be too long for an address. A bare file has its choices in the query."""
    is_form, given = request.mimetype == "multipart/form-data", request.args.to_dict()
    request.max_content_length = most = LARGEST_FILE + (LARGEST_CHOICES if is_form else 0)
    if (request.content_length or 0) > most:
        raise _too_large(name)
    if is_form:
        parser = FormDataParser(lambda *_args, **_kwargs: io.BytesIO())  # Flask's own would write the file to disk.
        parser.max_form_parts = 10
        _stream, fields, parts = parser.parse(request.stream, request.mimetype, most, request.mimetype_params)
        content, given = parts["file"].read() if "file" in parts else b"", given | fields.to_dict()
    else:
        content = request.get_data()
    if (
        len(content) or request.args.get("size", 0, int)
    ) > LARGEST_FILE:  # Of such a file the page sends only the size.
        raise _too_large(name)
    return content, given


def _too_large(name: str) -> InputError:
    if name.lower().endswith((*shapes.SUFFIXES, ".json")):
        return shapes.too_large()
    message = _("A file can be at most {most} MB. Keep only the sheets and rows that you need.")
    return InputError(message.format(most=LARGEST_FILE // 10**6))


def _read(content: bytes, name: str, fields: dict[str, str]) -> dict[str, Any]:
    if shapes.looks_like_boundaries(content, name):
        boundaries, notes = read_boundaries(content, name, _regions(fields.get("regions", "[]")))
        return {"map": MapUpload(boundaries=boundaries, notes=notes).model_dump(mode="json")}
    if files.looks_like_project(content) or name.lower().endswith(".json"):
        return {"replacement": json.loads(files.to_file(files.from_file(content)))}
    try:
        chosen = Choices.model_validate_json(fields.get("choices", "{}"))
    except ValueError:
        chosen = Choices()
    try:
        upload = Upload(name=name, table=read_table(content, name, chosen))
    except Ambiguity as ambiguity:
        question = Question(
            words=ambiguity.question, option=ambiguity.option, header=ambiguity.header or "", answers=ambiguity.answers
        )
        upload = Upload(name=name, question=question)
    except InputError as error:
        upload = Upload(name=name, problem=str(error))
    return {"upload": upload.model_dump(mode="json")}


def _regions(text: str) -> list[str]:
    try:
        return [name[:LONGEST_NAME] for name in TypeAdapter(list[str]).validate_json(text)[:MOST_REGIONS]]
    except ValueError:
        return []
