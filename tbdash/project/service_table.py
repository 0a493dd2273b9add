"""A table of own services, pasted or in a file. A cell that could mean two things is refused."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from tbdash.locale import N_, _, in_each_language, language, number
from tbdash.locale.amounts import parse_amount
from tbdash.models.own_services import LONGEST_NAME, MOST_OWN, Group, OwnService, People, Step
from tbdash.project.project import Project
from tbdash.project.service_changes import with_services
from tbdash.runtime.errors import InputError
from tbdash.runtime.values import read_amount, require_known
from tbdash.tables.formats.cells import UNSAVED_FORMULA, Cell, column_letters, shown, text_at
from tbdash.tables.formats.grid import Sheet, content_at, sheets_of
from tbdash.tables.frames import Frame
from tbdash.tables.text.headers import is_total, same_name
from tbdash.tables.text.numbers import interval_of, is_error, is_missing, readings_of

LARGEST = 2_000_000  # bytes
# Each field's other headers, with the French one first. “Cost”, “coverage” and “max” could mean something else.
HEADERS = {
    "name": "nom, service name, nom du service",
    "step": "étape",
    "group": "groupe",
    "effect": "effet",
    "effect_low": "effet_bas, effet min, effet minimal, effet minimum, effect min, low effect, lowest effect",
    "effect_high": "effet_haut, effet max, effet maximal, effet maximum, effect max, high effect, highest effect",
    "people": "personnes, personnes atteintes, nombre de personnes",
    "price": "prix, prix par personne, coût unitaire, unit price, unit cost, price per person",
    "today": "actuel, actuelle, aujourd’hui, today's coverage, current coverage",
    "most": "maximum, plafond, couverture max, ceiling, maximum coverage",
}
LABELS = {
    "name": (N_("Name"), N_("Service")),
    "step": (N_("What it does"), N_("The step that it changes")),
    "effect_low": (N_("Low"),),
    "effect_high": (N_("High"),),
    "people": (N_("People reached"),),
    "price": (N_("Price for each"),),
    "today": (N_("Coverage today"),),
    "most": (N_("Most coverage"),),
}
NEEDED = ("name", "step", "people", "price")
EFFECTS, SHARES = ("effect", "effect_low", "effect_high"), ("today", "most")
NUMBERS = (*EFFECTS, "people", "price", *SHARES)
_DIGITS = re.compile(r"[.,]?\d([\d\s.,'’]*\d)?")
_ASIDE = re.compile(r"(source|note|remark|remarque|comment|commentaire|observation|reference)s?|no?")  # as a header
_REMARK = re.compile(r"(sources?|notes?|nb) ?:|[#*]|```", re.IGNORECASE)


@dataclass(frozen=True)
class _Column:
    place: int
    header: str
    in_per_cent: bool


def header_row() -> str:
    """Return the headers in the reader's language, divided by tabs."""
    return "\t".join(others.partition(",")[0] if language() == "fr" else name for name, others in HEADERS.items())


def example_row() -> str:
    """Return a row to stand under `header_row`."""
    figures = (*(number(each) for each in (1.25, 1.16, 1.76)), "patients", "330", "0%", "80%")
    return "\t".join([_("Community health workers"), "finding", "all", *figures])


def services_from_text(project: Project, text: str) -> Project:
    """Return the project with the services of these pasted rows, whose cells are divided by tabs, `;` or `,`."""
    return services_from_file(project, _("The pasted table"), text[: LARGEST + 1].encode(errors="replace"))


def services_from(project: Project, source: "list[OwnService] | str | Path | Frame") -> Project:
    """Return the project with these further services, or with those of this file or DataFrame."""
    if isinstance(source, str | PathLike):
        path = Path(source)
        return services_from_file(project, path.name, content_at(path, LARGEST))
    if isinstance(source, list | tuple):
        return with_services(project, source)

    from tbdash.tables.formats.dataframe import sheet_of  # which imports pandas

    return _services_in(project, "DataFrame", [sheet_of(source, "DataFrame")])


def services_from_file(project: Project, name: str, content: bytes) -> Project:
    """Return the project with the services of this CSV file or workbook."""
    if len(content) > LARGEST:
        message = _("{file} is too large for a table of {most} services. Keep only the headers and their rows.")
        raise InputError(message.format(file=name, most=MOST_OWN))
    return _services_in(project, name, sheets_of(content, name))


def _services_in(project: Project, name: str, sheets: list[Sheet]) -> Project:
    project.epidemic.require_services()
    fields = _fields()
    sheet, top = _table_among(name, sheets, fields)
    with _at(sheet.at(top + 1)):
        columns = _columns(sheet.rows[top], fields, project.costs.shown_currency)
    rows = _service_rows(project, sheet, top, columns)
    if not rows:
        raise InputError(_("{file} has no service. Write one in each row under the headers.", file=name))
    cells = [{field: _cell(row, column.place, field) for field, column in columns.items()} for row in rows.values()]
    marks = {mark for each in cells for field in NUMBERS if (mark := _decimal_mark(each.get(field, ""), field))}
    for (index, row), given in zip(rows.items(), cells, strict=True):
        where, called = sheet.at(index + 1), shown(given["name"])[:LONGEST_NAME]
        where = _("{where} (“{name}”)", where=where, name=called) if called else where
        with _at(where):
            _require_headers(sheet, row, sheet.rows[top])
            if index < top:
                raise InputError(_("This service stands above the headers. Move it under them."))
        service = _service(project, where, given, columns, marks)
        with _at(where):
            project = with_services(project, [OwnService.checked(service)])
    return project


@contextmanager
def _at(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}. {error}") from None


def _named(labels: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    """Return the key that each key stands for, and each label in any language, as `same_name` writes them."""
    keys = {label: key for key in labels for label in labels[key]}
    found = {same_name(written): keys[label] for written, label in in_each_language(_, keys)}
    return found | {same_name(key): key for key in labels}


def _fields() -> dict[str, str]:
    others = {same_name(each): name for name, others in HEADERS.items() for each in (name, *others.split(","))}
    return _named(LABELS) | others


def _heading(cell: Cell, fields: dict[str, str]) -> tuple[str, str]:
    """Return the field that a header names, if any, and the unit that follows it, as in `Price (US$)`."""
    text = shown(cell)[:100]
    for found in re.finditer(r"[(\[,%$€£]|$| (in|en) |[ _](?=[A-Z]{3,4}$|US ?\$$|usd$)", text):
        if field := fields.get(same_name(text[: found.start()])):
            unit = re.sub(r"^(in|en) ", "", text[found.start() :].strip(" _,()[]*:"))
            if same_name(text) not in fields or not re.search(r"\w", unit):
                return field, unit
    return "", ""


def _table_among(name: str, sheets: list[Sheet], fields: dict[str, str]) -> tuple[Sheet, int]:
    """Return the sheet of services, and the place of its headers. Any titles stand above them."""
    found = []
    for sheet in (each for each in sheets if not each.hidden):
        filled = [(index, row) for index, row in enumerate(sheet.rows) if any(row)][:50]
        tops = (index for index, row in filled if len({_heading(cell, fields)[0] for cell in row[:100]} - {""}) > 2)
        found += [(sheet, top) for top in [*tops][:1]]
    if not found:
        message = _("{file} has no row of headers for services. Begin with this row: {headers}.")
        raise InputError(message.format(file=name, headers=header_row().replace("\t", ", ")))
    if len(found) > 1:
        message = _("{file} has services on the sheets “{first}” and “{second}”. Put them all on one sheet.")
        raise InputError(message.format(file=name, first=found[0][0].name, second=found[1][0].name))
    return found[0]


def _columns(row: list[Cell], fields: dict[str, str], currency: str) -> dict[str, _Column]:
    columns: dict[str, _Column] = {}
    names = dict(zip(HEADERS, header_row().split("\t"), strict=True))
    for place, cell in ((place, cell) for place, cell in enumerate(row) if cell != "" and not _is_aside(cell)):
        (field, unit), header = _heading(cell, fields), shown(cell)[:LONGEST_NAME]
        if field == "price" and unit and parse_amount(f"1 {unit}", currency) != 1:
            message = _("The column “{header}” must be in the project's currency, {currency}. Convert its prices.")
            raise InputError(message.format(header=header, currency=currency))
        if not field or (unit and field != "price" and not (unit == "%" and field in SHARES)):
            message = _("The column “{header}” is unknown. Delete it, or rename it to one of these: {names}.")
            raise InputError(message.format(header=header, names=", ".join(names.values())))
        if field in columns:
            message = _("The columns “{first}” and “{second}” mean the same. Keep one of them.")
            raise InputError(message.format(first=columns[field].header, second=header))
        columns[field] = _Column(place, header, unit == "%")
    for field in (each for each in NEEDED if each not in columns):
        raise InputError(_("The column “{header}” is missing. Add it.", header=names[field]))
    return columns


def _is_aside(header: Cell) -> bool:
    return bool(_ASIDE.fullmatch(same_name(shown(header))))


def _service_rows(project: Project, sheet: Sheet, top: int, columns: dict[str, _Column]) -> dict[int, list[Cell]]:
    """Leave out titles, blank rows, repeated headers, totals and remarks. One row too many will be refused."""
    steps, rows = _keys(project.epidemic.declaration.own.steps), {}
    for index, row in enumerate(sheet.rows):
        filled = [shown(cell) for cell in row if cell != ""]
        if not filled or row == sheet.rows[top]:
            continue
        step = text_at(row, columns["step"].place)
        is_title = index < top and same_name(step) not in steps
        is_remark = len(filled) == 1 and _REMARK.match(filled[0])
        if not (is_title or is_remark or (not step and is_total(filled[0]))):
            rows[index] = row
        if len(rows) > MOST_OWN:
            break
    return rows


def _require_headers(sheet: Sheet, row: list[Cell], headers: list[Cell]) -> None:
    places = {place for place, cell in enumerate(headers) if cell != ""}
    for place in (place for place, cell in enumerate(row) if cell != "" and place not in places):
        message = _(
            "“{text}” stands in the column {column}, which has no header. Delete it, or check that no comma has "
            "split a cell in two."
        )
        letters = column_letters(sheet.places[place] if sheet.places else place)
        raise InputError(message.format(text=shown(row[place])[:40], column=letters))


def _cell(row: list[Cell], place: int, field: str) -> Cell:
    cell = row[place] if place < len(row) else ""
    if field in NUMBERS and is_missing(cell) and not is_error(cell):
        return ""
    return shown(cell) if isinstance(cell, str) else cell


def _service(
    project: Project, where: str, cells: dict[str, Cell], columns: dict[str, _Column], marks: set[str]
) -> dict[str, Any]:
    """Return the fields of a row's service."""
    found: dict[str, Any] = {}
    for field, cell in cells.items():
        if cell == "" and field not in NEEDED:
            continue
        with _at(_("{where}, column “{header}”", where=where, header=columns[field].header)):
            for name, value in _read(project, field, cell, columns[field].in_per_cent, marks).items():
                if found.setdefault(name, value) != value:
                    raise InputError(_("The effect has two different ranges. Keep one of them."))
    with _at(where):
        step = project.epidemic.declaration.own.steps[found["step"]]
        if step.definition and "effect" not in found:
            raise InputError(_("The effect is missing. Give one. {meaning}", meaning=_(step.effect)))
        if not step.definition and {found.pop(each, 1) for each in EFFECTS} - {0, 1}:
            raise InputError(_("A service that is a cost only has no effect. Delete the effect, or change the step."))
    return found


def _read(project: Project, field: str, cell: Cell, in_per_cent: bool, marks: set[str]) -> dict[str, Any]:
    """Return the fields that a cell gives. That of an effect may hold its range too."""
    terms, costs, text = project.epidemic.declaration.own, project.costs, shown(cell)
    if cell == "":
        raise InputError(_("This cell needs a value. Fill it in, or delete the row."))
    if is_error(cell) or cell == UNSAVED_FORMULA:
        raise InputError(_("Its formula gives no value, but “{text}”. Type the value instead.", text=text))
    if field == "name":
        return {field: text}
    if field == "step":
        return {field: _key(text, terms.steps, _("The step that it changes"))}
    if field == "group":
        return {field: _key(text, terms.groups, _("Group"))}
    if field == "people" and not re.search(r"\d", text):
        return {field: _key(text, terms.people, _("People reached"))}
    if re.match(r"[-−]\D*\d|\D+[-−]\d|\(\D*\d", text):
        raise InputError(_("{field} cannot be negative. Give 0 or more.", field=_("“{name}”", name=text[:40])))
    if re.match(r"0\d", text):
        raise InputError(_("“{text}” looks like the end of a number that a comma has split. Join it again.", text=text))
    if field in SHARES:
        return {field: _share(cell, in_per_cent)}
    if field in EFFECTS:
        ranged = interval_of(cell) if field == "effect" else None
        return dict(zip(EFFECTS, map(_factor, ranged), strict=True)) if ranged else {field: _factor(cell)}
    if field == "people":
        return {field: _amount(cell, "", marks)}
    return {field: _amount(cell, costs.shown_currency, marks) / costs.shown_rate}


def _keys(known: Mapping[str, Step | Group | People]) -> dict[str, str]:
    return _named({key: (each.label,) for key, each in known.items()})


def _key(text: str, known: Mapping[str, Step | Group | People], field: str) -> str:
    require_known(key := _keys(known).get(same_name(text), text), known, field)
    return key


def _small(cell: Cell) -> float | None:
    """No effect or coverage reaches a thousand, so its comma or point can only mark decimals."""
    return None if interval_of(cell) else min(readings_of(cell).values(), default=None)


def _factor(cell: Cell) -> float:
    """A percentage is refused, since 25% could be a factor of 0.25, 0.75 or 1.25."""
    if (value := _small(cell)) is None or shown(cell).startswith("+"):
        message = _("“{text}” is no plain factor. Write 1.25 for a quarter more, or 0.8 for a fifth less.")
        raise InputError(message.format(text=shown(cell)[:40]))
    return value


def _share(cell: Cell, in_per_cent: bool) -> float:
    text = shown(cell)
    has_sign = text.endswith("%")
    value = _small(text.removesuffix("%") if has_sign else cell)
    if value is not None and (has_sign or (in_per_cent and value > 1)):
        return float(f"{value / 100:.15g}")
    if value and in_per_cent:  # a workbook holds 80% as 0.8
        message = _("“{text}” could be a share or per cent. Take the % out of the header, and write 80% or 0.8.")
        raise InputError(message.format(text=text[:40]))
    if value is None or value > 1:
        raise InputError(_("“{text}” is no clear coverage. Write a share such as 80% or 0.8.", text=text[:40]))
    return value


def _readings(cell: Cell) -> dict[str, float]:
    """Return what the first digits of a text are worth under each decimal mark."""
    digits = _DIGITS.search(cell) if isinstance(cell, str) else None
    return readings_of(digits[0]) if digits else {}


def _decimal_mark(cell: Cell, field: str) -> str:
    """Return the decimal mark that this cell proves, if any."""
    readings = _readings(cell)
    is_sure = len(readings) == 1 or (field in EFFECTS + SHARES and len(set(readings.values())) > 1)
    return min(readings, key=readings.__getitem__) if is_sure else ""


def _amount(cell: Cell, currency: str, marks: set[str]) -> float:
    """`1,250` is read only if the table's other numbers all show that its comma marks no decimals."""
    if not isinstance(cell, str):
        return cell
    amount, readings = read_amount(cell, _("This cell"), currency), _readings(cell)
    if len(set(readings.values())) > 1 and marks != {max(readings, key=readings.__getitem__)}:
        small, large = sorted(readings.values())
        decimal = f"{small:.4f}" if large % 10 else f"{small:g}"  # so that it has other than three decimals
        message = _("“{text}” could mean {whole} or {decimal}. Write the one that you mean.")
        raise InputError(message.format(text=cell, whole=f"{large:.0f}", decimal=decimal))
    return amount
