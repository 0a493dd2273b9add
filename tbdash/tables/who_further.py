"""What the programme model needs of each country, from WHO's files and the World Bank's indicators."""

from typing import TYPE_CHECKING

import numpy as np

from tbdash.locale import _
from tbdash.models.catalogue.programme.services import SERVICES
from tbdash.service.errors import InputError
from tbdash.tables import who, worldbank
from tbdash.tables.funders import FUNDERS
from tbdash.tables.who import Countries

if TYPE_CHECKING:
    from pandas import DataFrame
    from pandas import Series as Column

TARGETS = {
    "notifications_child": "notifications_child",
    "incidence_hiv": "e_inc_tbhiv_num",
    "incidence_child": "incidence_child",
    "incidence_rr": "e_inc_rr_num",
    "deaths_no_hiv": "e_mort_exc_tbhiv_num",
    "deaths_hiv": who.HIV_DEATHS,
}
SHARES = ("hiv", "art", "under15")
FEWEST_CASES = 20  # for a target's value
LEAST_WITH_AGE = 0.7  # of a year's notified cases, for its count of children to be used
SMALLEST_COHORT = 30  # on second-line treatment, over three years
RECENT_YEARS = 5
MOST = {name: each.most for name, each in SERVICES.items()}
# These stand in where a reported count is divided by something that was not reported.
USUAL_HOUSEHOLD = 3.5
USUAL_CONTACTS = 0.2
USUAL_ART = {2000: 0.02, 2005: 0.07, 2010: 0.24, 2015: 0.47, 2020: 0.68, 2024: 0.77}
RISK_WITH_HIV = 7


def countries(tables: "dict[str, DataFrame]") -> Countries:
    """Nothing is taken from after the estimates' last year, so that older estimates give no hindsight."""
    basic = who.countries(tables)
    for kind in sorted(tables.keys() - who.KINDS.keys()):
        # Many countries are not in these files, but the last of the alphabet is, up to the usual year.
        ends = tables[kind].groupby("iso3")["year"].max()
        if ends.get(max(basic.by_code), 0) < ends.quantile(0.5, "higher"):
            raise cut_off(kind)
    years = _joined(tables, basic)
    figures = _figures(years, basic.latest_year - RECENT_YEARS + 1)
    years[list(TARGETS.values())] = years[list(TARGETS.values())].where(lambda values: values >= FEWEST_CASES)
    columns, found = TARGETS | {name: name for name in SHARES}, {}
    for code, own in years.reset_index("year").groupby("iso3", sort=False):
        further = filter(None, (who.series_of(name, column, own) for name, column in columns.items()))
        reported = figures.loc[code].dropna().to_dict()
        found[code] = dict(basic.by_code[code]) | {"further": list(further), "figures": reported}
    more = {"by_code": found, "has_further": worldbank.UNDER_15 in tables, "kinds": sorted(tables)}
    return Countries.checked(dict(basic) | more)


def cut_off(kind: str) -> InputError:
    return InputError(
        _("The World Bank's file of {kind} is cut off: its last rows are missing. Fetch it again.", kind=kind)
        if kind in worldbank.INDICATORS
        else _("WHO's file of {kind} is cut off: its last rows are missing. Fetch it again.", kind=kind)
    )


def _joined(tables: "dict[str, DataFrame]", basic: Countries) -> "DataFrame":
    """A row for every country and year, and every column, which is empty if the files lack it."""
    import pandas as pd

    span = range(who.FIRST_YEAR, basic.latest_year + 1)
    index = pd.MultiIndex.from_product([list(basic.by_code), span], names=["iso3", "year"])
    wanted = {kind: [*who.KINDS.get(kind, ()), *columns] for kind, columns in who.OPTIONAL.items()}
    parts = []
    for kind, columns in (wanted | {code: [name] for code, name in worldbank.INDICATORS.items()}).items():
        table = tables.get(kind, pd.DataFrame(columns=index.names))
        if kind == "estimates_age_sex":
            labels = table.reindex(columns=list(who.CHILDREN)).astype(object).fillna({"measure": "inc", "unit": "num"})
            table = table[(labels == pd.Series(who.CHILDREN)).all(axis=1)]
        parts.append(table.set_index(index.names).reindex(index=index, columns=columns).astype(float))
    years = pd.concat(parts, axis=1)
    children = years["newrel_m014"] + years["newrel_f014"]
    # Some countries at first gave the ages of their confirmed cases only, among whom children are rare.
    with_age = children + years["newrel_m15plus"] + years["newrel_f15plus"]
    years["notifications_child"] = children.mask(with_age < LEAST_WITH_AGE * years["c_newinc"])
    return years.rename(columns={"best": "incidence_child", "lo": "incidence_child_lo", "hi": "incidence_child_hi"})


def _figures(years: "DataFrame", since: int) -> "DataFrame":
    """A row for each country, with the latest value of each figure if it is from the year `since` or later."""
    import pandas as pd

    year = pd.Series(years.index.get_level_values("year"), years.index)

    def latest(values: "Column") -> "Column":
        return values.where(np.isfinite(values) & (year >= since)).groupby("iso3").last()

    with_hiv = (years["e_inc_tbhiv_num"] / years["e_inc_num"]).clip(upper=1)
    confirmed = years["new_labconf"] + years["ret_rel_labconf"].fillna(0)
    tested = years["newinc_rdx"].fillna(years[list(who.RAPID_TESTS)].sum(axis=1, min_count=1))
    household = latest(years["e_hh_size"].where(lambda size: size > 1) - 1)
    others = household.fillna(USUAL_HOUSEHOLD)
    contacts = (latest(years["newinc_con_screen"] / confirmed) / others).clip(upper=MOST["contacts"])
    evaluated = others * contacts.fillna(USUAL_CONTACTS).where(lambda share: share > 0)
    died1, lost1 = _outcomes(years, "newrel", since, 1)
    died2, lost2 = _outcomes(years, "mdr", since, SMALLEST_COHORT)
    spending = years["exp_tot"].where(lambda spent: spent > 0)
    figures = {
        "confirmed": latest(confirmed / years["c_newinc"]).clip(0.3, 0.9),
        "household": household,
        "died1": died1 / (1 + latest(with_hiv).fillna(0)),
        "lost1": lost1,
        "died2": died2,
        "lost2": lost2,
        "tests": latest(tested / years["c_newinc"]),
        "contacts": contacts,
        "tpt_contacts": latest(years["newinc_con_prevtx"] / confirmed) / evaluated,
        "tpt_hiv": latest(years[list(who.TPT_WITH_HIV)].max(axis=1) / _on_art(years, with_hiv)),
        "short_rr": latest(years["dr_6m_tx"] / years["conf_rr_nfqr_tx"]),
        "gdp": latest(years["gdp"].where(lambda gdp: gdp > 0)),
        "first_line_goods": latest(years["exp_cpp_dstb"]).where(lambda cost: cost.between(20, 500)),
        "second_line_goods": latest(years["exp_cpp_mdr"]).where(lambda cost: cost.between(300, 20_000)),
        "spending": latest(spending),
        "spending_year": latest(year.where(spending.notna())),
    }
    then = year == figures["spending_year"].reindex(years.index, level="iso3")
    for name, funder in FUNDERS.items():
        received = years[funder.column]
        figures[f"spending_from_{name}"] = latest(received.where(then & (received > 0)))
    return pd.DataFrame({name: each.clip(upper=MOST.get(name)) for name, each in figures.items()})


def _outcomes(years: "DataFrame", cohort: str, since: int, smallest: int) -> "tuple[Column, Column]":
    """The shares of the last three cohorts who died, and who were neither cured nor dead."""
    size, cured, died = columns = [f"{cohort}_{each}" for each in ("coh", "succ", "died")]
    known = years.loc[(years[size] > 0) & (years[cured] + years[died] <= years[size]), columns].reset_index("year")
    last = known.groupby("iso3").tail(3).groupby("iso3")
    pooled = last.sum().loc[lambda total: (total[size] >= smallest) & (last["year"].max() >= since)]
    return pooled[died] / pooled[size], (pooled[size] - pooled[cured] - pooled[died]) / pooled[size]


def _on_art(years: "DataFrame", with_hiv: "Column") -> "Column":
    shares = years[list(SHARES)].groupby("iso3").ffill()
    hiv = shares["hiv"].fillna(with_hiv / (with_hiv + RISK_WITH_HIV * (1 - with_hiv)))
    usual = np.interp(years.index.get_level_values("year"), list(USUAL_ART), list(USUAL_ART.values()))
    art = shares["art"].where(shares["art"].notna(), usual).clip(0.01, 0.95)
    return years["e_pop_num"] * (1 - shares["under15"]) * hiv * art
