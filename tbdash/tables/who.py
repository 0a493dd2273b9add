"""WHO's files, reduced to what a study of each country needs. Columns are found by name."""

import csv
import io
import math
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from pydantic import Field

from tbdash.locale import _
from tbdash.service.errors import InputError
from tbdash.service.values import Value
from tbdash.tables.funders import FUNDERS
from tbdash.tables.series import LARGEST_DATUM, Series

if TYPE_CHECKING:
    from pandas import DataFrame

SERIES = {"deaths": "e_mort_num", "incidence": "e_inc_num", "notifications": "c_newinc", "population": "e_pop_num"}
OUTCOMES = {"cured": "newrel_succ", "died": "newrel_died", "lost": "newrel_lost"}
HIV_DEATHS = "e_mort_tbhiv_num"
# What each of WHO's data sets must hold.
KINDS = {
    "estimates": (
        "e_pop_num",
        "e_inc_num",
        "e_inc_num_lo",
        "e_inc_num_hi",
        "e_mort_num",
        "e_mort_num_lo",
        "e_mort_num_hi",
    ),
    "notifications": ("c_newinc",),
    "outcomes": tuple(OUTCOMES.values()),
}
TPT_WITH_HIV = ("hiv_all_tpt", "hiv_new_tpt", "hiv_elig_all_tpt", "hiv_elig_new_tpt")
RAPID_TESTS = ("newinc_pulm_labconf_rdx", "newinc_pulm_clindx_rdx", "newinc_ep_rdx")
ENDS = ("", "_lo", "_hi")
# What is read if it is there. The data sets that are not in KINDS may be missing altogether.
OPTIONAL = {
    "estimates": tuple(each + end for each in ("e_inc_tbhiv_num", "e_mort_exc_tbhiv_num", HIV_DEATHS) for end in ENDS),
    "notifications": (
        *("newrel_m014", "newrel_f014", "new_labconf", "ret_rel_labconf", "dr_6m_tx", "conf_rr_nfqr_tx", "newinc_rdx"),
        *("newrel_m15plus", "newrel_f15plus"),
        *RAPID_TESTS,
        *TPT_WITH_HIV,
    ),
    "outcomes": ("newrel_coh", "mdr_coh", "mdr_succ", "mdr_died"),
    "mdr_rr_estimates": tuple("e_inc_rr_num" + end for end in ENDS),
    "estimates_age_sex": ("best", "lo", "hi"),
    "ltbi_estimates": ("e_hh_size",),
    "contact_tpt": ("newinc_con_screen", "newinc_con_prevtx"),
    "expenditure_utilisation": ("exp_cpp_dstb", "exp_cpp_mdr", "exp_tot", *(each.column for each in FUNDERS.values())),
}
# Any one of its columns tells a further data set, unless other files have those too.
SIGNS = {kind: columns for kind, columns in OPTIONAL.items() if kind not in KINDS} | {
    "estimates_age_sex": ("risk_factor",),
    "ltbi_estimates": ("e_hh_size", "e_hh_contacts"),
}
# The one row that is wanted of a country's many in the estimates by age and sex.
CHILDREN = {"age_group": "0-14", "sex": "a", "risk_factor": "all", "measure": "inc", "unit": "num"}
KEYS = ("country", "iso2", "iso3", "year")
GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # thousands or decimals: nothing tells which
FIRST_YEAR = 2000  # of the estimates, and so of the population


class Country(Value):
    name: str
    iso2: str
    series: tuple[Series, ...]
    outcomes: tuple[dict[str, float], ...]
    hiv_share: float | None
    further: tuple[Series, ...] = ()
    """The programme model's other targets, and the shares `hiv`, `art` and `under15`."""
    figures: dict[str, float] = Field(default_factory=dict)
    """The programme's constants, coverage and prices, as far as they were reported."""


class Countries(Value):
    latest_year: int
    by_code: dict[str, Country]
    has_further: bool = False
    """Whether a programme study can be made, which needs at least the share under 15."""
    kinds: tuple[str, ...] = ()
    """The data sets and indicators that were read."""
    kept: tuple[str, ...] = ()
    """Those of them that come from an earlier update."""


def kind_of(content: bytes) -> str | None:
    names = set(re.split(r'[\s,;"]+', text_of(content[:50_000]).partition("\n")[0].lower()))
    whole = [kind for kind, columns in KINDS.items() if names.issuperset(columns)]
    further = [kind for kind, columns in SIGNS.items() if names.intersection(columns)]
    return next(iter(whole + further), None) if names >= {"iso3", "year"} else None


def text_of(content: bytes) -> str:
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return content.removeprefix(b"\xef\xbb\xbf").decode("cp1252", errors="replace")


def table_of(content: bytes) -> Iterable[list[str]]:
    text = text_of(content)
    separator = max(",;\t", key=text.partition("\n")[0].count)
    return csv.reader(io.StringIO(text, newline=None), delimiter=separator)


def read(content: bytes, kind: str, name: str) -> "DataFrame":
    """Read one data set, with a row for each country and year. `name` is how a message calls the file."""
    import pandas as pd

    if content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        raise InputError(
            _("{name} is a web page, not WHO's table. A proxy or a sign-in page may be in the way.", name=name)
        )
    found, needed = [], KINDS.get(kind, ())
    try:
        table = iter(table_of(content))
        header = [each.strip().lower() for each in next(table, [])]
        if missing := [column for column in ("iso3", "year", *needed) if column not in header]:
            raise InputError(_("{name} lacks these columns: {columns}.", name=name, columns=", ".join(missing)))
        wanted = (*KEYS, *needed, *OPTIONAL[kind], *CHILDREN)
        places = {column: header.index(column) for column in wanted if column in header}
        for line, cells in enumerate(table, 2):
            if not "".join(cells).strip():
                continue
            if len(cells) < len(header):
                raise InputError(_("{name} is cut off in row {row}. Fetch it again.", name=name, row=line))
            found.append({column: _cell(column, cells[place].strip(), name, line) for column, place in places.items()})
    except csv.Error:
        raise InputError(_("{name} is not a CSV table. Fetch it again.", name=name)) from None
    if not found:
        raise InputError(_("{name} is cut off in row {row}. Fetch it again.", name=name, row=2))
    rows = pd.DataFrame(found)
    return rows.drop_duplicates(rows.columns.intersection(["iso3", "year", *CHILDREN]), keep="last")


def countries(tables: "dict[str, DataFrame]") -> Countries:
    """From the estimates and notifications, and the outcomes if they are among the tables."""
    _check_whole({kind: table for kind, table in tables.items() if kind in KINDS})
    estimates, cases = tables["estimates"], tables["notifications"]
    cases = cases.loc[cases["year"] >= FIRST_YEAR, ["iso3", "year", "c_newinc"]]
    years = estimates.merge(cases, how="outer", on=["iso3", "year"], sort=True).groupby("iso3")
    cohorts = _cohorts(tables["outcomes"]) if "outcomes" in tables else {}
    found = {}
    for latest in estimates.loc[estimates.groupby("iso3", sort=False)["year"].idxmax()].to_dict("records"):
        code, deaths, with_hiv = latest["iso3"], latest["e_mort_num"], latest.get(HIV_DEATHS, math.nan)
        own = years.get_group(code)
        found[code] = {
            "name": latest.get("country") or code,
            "iso2": latest.get("iso2", ""),
            "series": list(filter(None, (series_of(name, column, own) for name, column in SERIES.items()))),
            "outcomes": cohorts.get(code, ()),
            "hiv_share": min(with_hiv / deaths, 1) if deaths > 0 and with_hiv >= 0 else None,
        }
    return Countries.checked({"latest_year": int(estimates["year"].max()), "by_code": found})


def _cohorts(outcomes: "DataFrame") -> dict[str, list[dict[str, float]]]:
    named = outcomes.rename(columns={column: name for name, column in OUTCOMES.items()})
    whole = named.dropna(subset=list(OUTCOMES)).sort_values("year")
    return {code: own[["year", *OUTCOMES]].to_dict("records") for code, own in whole.groupby("iso3")}


def _check_whole(tables: "dict[str, DataFrame]") -> None:
    """A file that was cut off between two rows lacks the last countries of the others, or the last one's last year."""
    ends = {kind: table.groupby("iso3", sort=False)["year"].max() for kind, table in tables.items()}
    last_countries = {each.index[-1] for each in ends.values()}
    for kind, years in ends.items():
        if not last_countries <= set(years.index) or years.iloc[-1] < years.quantile(0.5, "higher"):
            raise InputError(
                _("WHO's file of {kind} is cut off: its last rows are missing. Fetch it again.", kind=kind)
            )


def _cell(column: str, text: str, name: str, line: int) -> Any:
    if column in CHILDREN or (column in KEYS and column != "year"):
        return text
    if text in ("", "NA") and column != "year":
        return math.nan
    try:
        value = float(text.replace(",", "."))
        grouped = column != "e_hh_size" and GROUPED.fullmatch(text)
        if 0 <= value < LARGEST_DATUM and not grouped and (column != "year" or value.is_integer()):
            return int(value) if column == "year" else value
    except ValueError:
        pass
    message = _("{name}, row {row}: {column} must be a plain number, not “{text}”.")
    raise InputError(message.format(name=name, row=line, column=column, text=text[:40]))


def series_of(name: str, column: str, years: "DataFrame") -> dict[str, Any] | None:
    known = years[column].notna().to_numpy()

    def cells(header: str) -> list[float]:
        return years[header].to_numpy()[known].tolist() if header in years else []

    fields = {"name": name, "per_year": 1, "time": cells("year"), "value": cells(column)}
    low, high = ([each if each >= 0 else None for each in cells(f"{column}_{end}")] for end in ("lo", "hi"))
    return (fields | {"low": low, "high": high} if any(high) else fields) if known.any() else None
