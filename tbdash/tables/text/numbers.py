"""Numbers as people type them, with either decimal mark."""

import re

from tbdash.tables.formats.cells import Cell
from tbdash.tables.text.headers import same_name

_MISSING = re.compile(
    r"|[-‐‑–—−.…?/:*]+|na|nd|nr|nc|nan|null|none|missing|manquant|unknown|inconnu|nodata|notavailable|nondisponible"
)
# Excel and LibreOffice translate their errors. Most end in “!” or “?”; the rest are listed.
_NOT_AVAILABLE = re.compile(
    r"#(N/?[ADV]|N\.D\.?|N[/.]B\.?|I/T|SAKNAS|PUUTTUU|YOK|BRAK|HIÁNYZIK|NEDOSTUPNÝ|NENÍ_K_DISPOZICI|Н/Д|Δ/Υ)!?",
    re.IGNORECASE,
)
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/.' -]{1,30}[!?]|#{3,}|#(GETTING_DATA|DIV/0|REF|VALUE|NAME|NUM|NULL|ERROR|ZAHL|WERT)"
    r"|(Err|Errore?|Erreur|Erro|Fehler|Fout) ?: ?[57]\d\d",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(r"\s*(\*+|[†‡¹²³ᵃᵇᶜ]|\([a-z]\)|\[\w\])$")
_EXPONENT = re.compile(r"[-+]?\d+([.,]\d*)?[eE][-+]?\d{1,3}")
_SIGNS = str.maketrans(dict.fromkeys("\xa0\u202f\u2009\u2007'’", " ") | {"−": "-"})
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}(( \d{{3}})+|(\{other}\d{{3}})+|(,\d\d)+,\d{{3}})|(?=\{mark}\d))"
        rf"(\{mark}\d*)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_NUMBER = r"[<>≤≥]?\s*\d[\d\s.,'’]*"
_INTERVAL_NAME = r"(?:95\s?%\s*)?(?:ci|ui|ic|range)?\s*(?:(?:à\s)?95\s?%)?\s*[:,=]?"
_WITH_INTERVAL = re.compile(rf"({_NUMBER})\*?\s*[\[(]\s*{_INTERVAL_NAME}([^\[\]()]+)[\])]\s*[*†‡]*", re.IGNORECASE)
# A comma comes last, because it also stands inside numbers.
_BETWEEN = (r"[-‐‑‒–—−~;]+|\b(?:to|à|a)\b", r",\s", ",")
_LONGEST_INTERVAL = 100


def is_error(cell: Cell) -> bool:
    """What a spreadsheet shows when a formula fails or a column is too narrow, such as `#REF!`, `#N/A` or `####`."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell) or _NOT_AVAILABLE.fullmatch(cell))


def is_missing(cell: Cell) -> bool:
    """Of the errors, only `#N/A` means that there is no value. The others hide one."""
    if not isinstance(cell, str) or cell.isdecimal():
        return False
    return bool(_NOT_AVAILABLE.fullmatch(cell) if is_error(cell) else _MISSING.fullmatch(same_name(cell[:40])))


def is_limit(cell: Cell) -> bool:
    """Such as `<100`."""
    return isinstance(cell, str) and cell.startswith(("<", ">", "≤", "≥")) and bool(readings_of(cell[1:]))


def interval_of(cell: Cell) -> tuple[str, str, str] | None:
    """Return the texts of an estimate and its two bounds, as WHO and UNAIDS write them: `41 000 [26 000 - 59 000]`.

    Any of them may be only a limit, such as `<100`.
    """
    if not isinstance(cell, str) or cell.isdecimal() or len(cell) > _LONGEST_INTERVAL:
        return None
    if not (found := _WITH_INTERVAL.fullmatch(cell)):
        return None
    estimate, ends = found[1].strip(), found[2]
    for between in _BETWEEN:
        pairs = [(ends[: each.start()].strip(), ends[each.end() :].strip()) for each in re.finditer(between, ends)]
        pairs = [pair for pair in pairs if all(readings_of(each.lstrip("<>≤≥ ")) for each in (estimate, *pair))]
        if len(pairs) == 1:
            return estimate, *pairs[0]
    return None


def readings_of(cell: Cell) -> dict[str, float]:
    """The number under each decimal mark that allows one. Of an estimate with its interval, it is the estimate."""
    if not isinstance(cell, str) or (cell.isdecimal() and len(cell) < 40):
        return dict.fromkeys(".,", float(cell))
    if interval := interval_of(cell):
        return readings_of(interval[0].lstrip("<>≤≥"))
    if len(cell) >= 40:
        return {}
    text = _FOOTNOTE.sub("", cell.removeprefix("=").strip('"')).translate(_SIGNS).strip()
    if _EXPONENT.fullmatch(text):
        return dict.fromkeys(".,", float(text.replace(",", ".")))
    return {
        mark: float(text.replace(" ", "").replace(other, "").replace(mark, "."))
        for mark, other in (".,", ",.")
        if _PATTERNS[mark].fullmatch(text) and text.count(mark) < 2
    }
