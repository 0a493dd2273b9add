"""From WHO's and the World Bank's tables to each country's series and figures."""

from datetime import date
from typing import Any

from tbdash.locale import _
from tbdash.runtime.errors import InputError
from tbdash.tables import who, who_columns, who_further, worldbank
from tbdash.tables.frames import Frame
from tbdash.tables.who import Countries
from tbdash.tables.who_columns import INDEX, with_ends

FIRST_YEAR = 2000  # of the estimates, and so of the population
MAIN = who.SERIES | {"notifications": "notified"}
TARGETS = {
    "notifications_child": "notifications_child",
    "incidence_hiv": "e_inc_tbhiv_num",
    "incidence_child": "incidence_child",
    "incidence_rr": "e_inc_rr_num",
    "deaths_no_hiv": "e_mort_exc_tbhiv_num",
    "deaths_hiv": "e_mort_tbhiv_num",
    "second_line": "second_line",
}
COUNTED = ("notifications", "notifications_child", "second_line")
ESTIMATES = {name: column for name, column in (MAIN | TARGETS).items() if name not in COUNTED}
OUTCOMES = {"cured1": "cured", "died1": "died", "lost1": "lost"}
FEWEST_CASES = 20  # for a target's value
LEAST_WITH_AGE = 0.7  # of a year's notified cases, for its count of children to be used


def countries(tables: dict[str, Frame], before: Countries | None = None) -> Countries:
    """Estimates that the tables no longer give, and outcomes if that table is missing, are kept from `before`.

    Apart from notified cases, nothing is taken from after the estimates' last year, so that old estimates give no
    hindsight.
    """
    estimates, earlier = tables["estimates"], before.by_code if before else {}
    last, names = int(estimates["year"].max()), estimates.sort_values("year", kind="stable").groupby("iso3").last()
    # A country whose rows have left the estimates has had all of them withdrawn.
    codes = [*dict.fromkeys([*estimates["iso3"], *sorted(earlier.keys() & set(tables["notifications"]["iso3"]))])]
    years = _joined(tables, codes, last)
    withdrawn = {code: _restore(years, code, earlier[code]) for code in codes if code in earlier}
    figures, figure_years = who_further.figures(years, last)
    with_hiv = (years["e_mort_tbhiv_num"] / years["e_mort_num"].where(lambda deaths: deaths > 0)).clip(upper=1)
    hiv_share = with_hiv.groupby("iso3").last().dropna()
    # The model uses today's rapid tests in the past too, so it cannot follow earlier second-line treatments.
    later = years["second_line"].groupby("iso3").shift(-1).groupby("iso3").bfill()
    years["second_line"] = years["second_line"].where(later.isna() & years["notified"].notna())
    years[list(TARGETS.values())] = years[list(TARGETS.values())].where(lambda values: values >= FEWEST_CASES)

    found = {}
    for code, own in years.reset_index("year").groupby("iso3", sort=False):
        named = names.loc[code] if code in names.index else {"country": earlier[code].name, "iso2": earlier[code].iso2}
        found[code] = {
            "name": named.get("country") or code,
            "iso2": named.get("iso2", ""),
            "series": _series(own, MAIN),
            "further": _series(own, TARGETS | {name: name for name in who_further.SHARES}),
            "outcomes": own[["year", *OUTCOMES]].dropna().rename(columns=OUTCOMES).to_dict("records"),
            "hiv_share": hiv_share.get(code),
            "figures": figures.loc[code].dropna().to_dict(),
            "figure_years": figure_years.loc[code].dropna().to_dict(),
            "withdrawn": withdrawn.get(code, ()),
        }
        if "outcomes" not in tables and code in earlier:
            _keep_outcomes(found[code], earlier[code])
    return Countries.checked({"latest_year": last, "by_code": found} | _about_files(tables, before))


def require_whole(kind: str, table: Frame, tables: dict[str, Frame]) -> None:
    """A file that was cut off between two rows lacks the last country of the main files, or that one's last year."""
    ends = table.groupby("iso3", sort=False)["year"].max()
    if kind in who.KINDS:
        lasts = [tables[each]["iso3"].iloc[-1] for each in who.KINDS]
        is_whole = set(lasts) <= set(ends.index) and ends.iloc[-1] >= ends.quantile(0.5, "higher")
    else:  # many countries are not in these files, but the last of the alphabet is
        is_whole = ends.get(tables["estimates"]["iso3"].max(), 0) >= ends.quantile(0.5, "higher")
    if not is_whole:
        raise cut_off(kind)


def cut_off(kind: str) -> InputError:
    return InputError(
        _("The World Bank's file of {kind} is cut off: its last rows are missing. Fetch it again.", kind=kind)
        if kind in worldbank.INDICATORS
        else _("WHO's file of {kind} is cut off: its last rows are missing. Fetch it again.", kind=kind)
    )


def _joined(tables: dict[str, Frame], codes: list[str], last: int) -> Frame:
    """Return a row for every country and year, and every column, which is blank if the files lack it."""
    import pandas as pd

    span = range(FIRST_YEAR, max(last, int(tables["notifications"]["year"].max())) + 1)
    index, empty = pd.MultiIndex.from_product([codes, span], names=INDEX), pd.DataFrame(columns=INDEX)
    parts = [who_columns.measures(kind, tables.get(kind, empty)) for kind in who_columns.MEASURES]
    parts += [
        tables.get(code, empty).set_index(INDEX).reindex(columns=[name]) for code, name in worldbank.INDICATORS.items()
    ]
    years = pd.concat([each.reindex(index).astype(float) for each in parts], axis=1).copy()
    years.loc[index.get_level_values("year") > last, years.columns != "notified"] = float("nan")
    children = years["newrel_m014"] + years["newrel_f014"]
    # Some countries at first gave the ages of their confirmed cases only, among whom children are rare.
    with_age = children + years["newrel_m15plus"] + years["newrel_f15plus"]
    years["notifications_child"] = children.mask(with_age < LEAST_WITH_AGE * years["notified"])
    return years


def _restore(years: Frame, code: str, before: who.Country) -> list[str]:
    """Put the country's earlier estimates in the place of those that are now blank, and return their names."""
    own, restored = years.loc[code], []
    for series in (*before.series, *before.further):
        if (column := ESTIMATES.get(series.name)) and own[column].isna().all():
            for time, *values in (row for row in series.rows() if row[0] in own.index):
                cells = {name: each for name, each in zip(with_ends(column), values, strict=True) if each is not None}
                years.loc[(code, int(time)), list(cells)] = list(cells.values())
                restored.append(series.name)
    return list(dict.fromkeys(restored))


def _keep_outcomes(fields: dict[str, Any], before: who.Country) -> None:
    fields["outcomes"] = before.outcomes
    for part in ("figures", "figure_years"):
        fields[part] |= {name: each for name, each in getattr(before, part).items() if name in who_further.OF_OUTCOMES}


def _about_files(tables: dict[str, Frame], before: Countries | None) -> dict[str, Any]:
    of_who = {kind: table for kind, table in tables.items() if kind in who_columns.MEASURES}
    read_before = set(before.columns if before else ())
    blank = {kind: who_columns.blank_columns(kind, table, read_before) for kind, table in of_who.items()}
    blank |= {code: [code] for code in tables.keys() - of_who.keys() if worldbank.is_blank(tables[code])}
    has_outcomes = before and any(each.outcomes for each in before.by_code.values())
    return {
        "has_further": worldbank.UNDER_15 in tables,
        "kinds": sorted({*tables, *["outcomes"] * bool(has_outcomes)}),
        "accessed": dict.fromkeys(tables, date.today()),
        "columns": sorted(
            {each for kind, table in of_who.items() for each in who_columns.columns_of(kind) if each in table}
        ),
        "blank": {kind: columns for kind, columns in sorted(blank.items()) if columns},
    }


def _series(years: Frame, columns: dict[str, str]) -> list[dict[str, Any]]:
    found = []
    for name, column in columns.items():
        if not (known := years[column].notna().to_numpy()).any():
            continue
        headers = ("year", *with_ends(column))
        cells: list[list[float]] = [years[each].to_numpy()[known].tolist() if each in years else [] for each in headers]
        time, value, *ends = cells
        low, high = ([each if each >= 0 else None for each in end] for end in ends)
        bounds = {"low": low, "high": high} if any(high) else {}
        found.append({"name": name, "per_year": 1, "time": time, "value": value} | bounds)
    return found
