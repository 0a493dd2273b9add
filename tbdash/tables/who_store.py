"""Keeping what was read from WHO's and the World Bank's files, and saying what an update did."""

import json
import os
import tempfile
from collections.abc import Collection
from datetime import date
from functools import lru_cache
from pathlib import Path

from tbdash.locale import _, listing
from tbdash.runtime import settings
from tbdash.runtime.errors import InputError
from tbdash.tables import who, who_countries, who_download, who_files, worldbank
from tbdash.tables.country_names import usual_name
from tbdash.tables.frames import Frame
from tbdash.tables.who import Countries, Country

FURTHER = "further.json"  # the optional tables, as they were read
MOST_NAMED = 8  # countries in one message
MANY_CASES = 1000  # a year, from which a country without estimates is named


def stored() -> Countries | None:
    try:
        status = _path().stat()
        return _load(_path(), status.st_mtime_ns, status.st_size)
    except (OSError, ValueError, InputError):
        return None


def update(*paths: Path) -> Countries:
    """Read these folders and files, or else fetch from the publishers, and store the result.

    Without WHO's estimates and notifications, nothing changes. For any other table, the last version can stand in.
    """
    try:
        given, failed = (who_files.tables(paths), {}) if paths else who_download.fetch()
        before = stored()
        found = who_countries.countries(tables := _further_tables() | given, before)
        kept = tuple(kind for kind in found.kinds if kind not in given)
        accessed = found.accessed | {kind: before.accessed[kind] for kind in kept if before and kind in before.accessed}
        found = found.model_copy(update={"kept": kept, "failed": failed, "accessed": accessed})
        further = {kind: table.to_dict("list") for kind, table in tables.items() if kind not in who.KINDS}
        _store({FURTHER: json.dumps(further), _path().name: found.model_dump_json()})
    except InputError as error:
        raise InputError(f"{error} {_('The stored data are unchanged.')}") from None
    return found


def notes(found: Countries) -> list[str]:
    """Return what the user should know about the update that gave these data. It is empty if all went well."""
    said = []
    if found.failed:
        said.append(" ".join([*found.failed.values(), who_download.what_to_try()]))
    if found.kept:
        message = _("These files are new: {new}. For the others, those of an earlier update are still used: {kept}.")
        new = (kind for kind in found.kinds if kind not in found.kept)
        said.append(message.format(new=", ".join(new), kept=", ".join(found.kept)))
    if missing := what_is_missing(found.kinds):
        said.append(missing)
    if blank := [column for each in found.blank.values() for column in each]:
        message = _(
            "In the last year of their files, these columns are blank for nearly all countries: {columns}. Studies use "
            "the latest earlier value or an assumed one, and show which. A newer tbdash may know where those data now "
            "are."
        )
        said.append(message.format(columns=", ".join(blank)))
    if withdrawn := [each for each in found.by_code.values() if each.withdrawn]:
        message = _("WHO no longer gives some estimates for these countries, so their earlier ones are kept: {names}.")
        said.append(message.format(names=_names(withdrawn)))
    if lacking := [each for each in found.by_code.values() if _lacks_estimates(each)]:
        message = _(
            "WHO gives no estimate of incidence for these countries, so their studies are much less sure: {names}. If "
            "an earlier release had one, update from its files first, and then update again."
        )
        said.append(message.format(names=_names(lacking)))
    return said


def what_is_missing(kinds: Collection[str]) -> str:
    """For the user, after an update that read these kinds of file. It is empty if they are all."""
    if not (missing := ", ".join(kind for kind in who_download.KINDS if kind not in kinds)):
        return ""
    consequence = (
        _("Programme studies do without them, and show what they assume instead.")
        if worldbank.UNDER_15 in kinds
        else _("Programme studies need at least the World Bank's {code}, the share under 15.", code=worldbank.UNDER_15)
    )
    return f"{_('These files were missing: {names}.', names=missing)} {consequence}"


def _last_cases(country: Country) -> float:
    return next((each.value[-1] for each in country.series if each.name == "notifications"), 0)


def _lacks_estimates(country: Country) -> bool:
    return _last_cases(country) >= MANY_CASES and all(each.name != "incidence" for each in country.series)


def _names(countries: list[Country]) -> str:
    """List the countries. Those with the most cases come first, since a long list is cut short."""
    names = [usual_name(each) for each in sorted(countries, key=_last_cases, reverse=True)]
    if len(names) > MOST_NAMED + 1:
        names[MOST_NAMED:] = [_("{count} [other|others]", count=len(names) - MOST_NAMED)]
    return listing(names)


def _further_tables() -> dict[str, Frame]:
    import pandas as pd

    try:
        tables = json.loads(_path().with_name(FURTHER).read_bytes()) if stored() else {}
        return {kind: pd.DataFrame(columns) for kind, columns in tables.items()}
    except (OSError, ValueError):
        return {}


def _store(files: dict[str, str]) -> None:
    try:
        _path().parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=_path().parent) as scratch:
            for name, text in files.items():
                Path(scratch, name).write_text(text, encoding="utf-8")
            for name in files:
                os.replace(Path(scratch, name), _path().with_name(name))
    except OSError as error:
        message = _("Nothing can be stored in {folder}: {reason}. Set TBDASH_DATA_DIR to another folder.")
        raise InputError(message.format(folder=_path().parent, reason=error.strerror)) from None


def _path() -> Path:
    return settings.data_dir() / "who.json"


@lru_cache(maxsize=1)
def _load(path: Path, changed: int, _size: int) -> Countries:
    """Data that were stored without their days of access get the day on which the file was written."""
    found = Countries.model_validate_json(path.read_bytes())
    accessed = dict.fromkeys([*who.KINDS, *found.kinds], date.fromtimestamp(changed / 1e9))
    return found if found.accessed else found.model_copy(update={"accessed": accessed})
