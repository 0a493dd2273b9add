"""The programme's single figures, such as a service's coverage, as tbdash derives them from the published tables."""

from typing import TYPE_CHECKING

import numpy as np

from tbdash.models.catalogue.programme.services import SERVICES, UNITS
from tbdash.models.services import USUAL_INCOME
from tbdash.tables.frames import Frame
from tbdash.tables.funders import FUNDERS, LINES

if TYPE_CHECKING:
    from pandas import Series as Column

SHARES = ("hiv", "art", "under15")
SMALLEST_COHORT = 30  # on second-line treatment, over three years
RECENT_YEARS = 5
MOST = {name: each.most for name, each in SERVICES.items()}
OF_OUTCOMES = ("died1", "lost1", "died2", "lost2")
# These stand in where a reported count is divided by something that was not reported.
USUAL_HOUSEHOLD = 3.5
USUAL_CONTACTS = 0.2
USUAL_UNDER_5 = 0.12
USUAL_ART = {2000: 0.02, 2005: 0.07, 2010: 0.24, 2015: 0.47, 2020: 0.68, 2024: 0.77}
RISK_WITH_HIV = 7


def figures(years: Frame, last: int) -> tuple[Frame, Frame]:
    """Return the latest value of each figure, and its year, with a row for each country.

    `years` has a row for each country and year. Only the five years up to `last` count.
    """
    import pandas as pd

    year = pd.Series(years.index.get_level_values("year"), years.index)

    def recent(values: "Column") -> "Column":
        return values.where(np.isfinite(values) & (year > last - RECENT_YEARS))

    def latest(values: "Column") -> "Column":
        """Return each country's latest value in all of its rows."""
        return recent(values).groupby("iso3").transform("last")

    with_hiv = (years["e_inc_tbhiv_num"] / years["e_inc_num"]).clip(upper=1)
    confirmed = years["confirmed"]
    household = years["e_hh_size"].where(lambda size: size > 1) - 1
    others = latest(household).fillna(USUAL_HOUSEHOLD)
    contacts = (recent(years["newinc_con_screen"] / confirmed) / others).clip(upper=MOST["contacts"])
    evaluated = others * latest(contacts).fillna(USUAL_CONTACTS).where(lambda share: share > 0)
    under5 = recent(years["e_prevtx_eligible"] / years["e_hh_contacts"]).clip(0.01, 0.4)
    courses = recent(years["newinc_con_prevtx"].where(confirmed > 0))
    young = years["newinc_con04_prevtx"].clip(upper=courses).where(year == latest(year.where(courses.notna())))
    young_share = latest(under5).fillna(USUAL_UNDER_5)
    # Without a count of the young, `tpt_contacts` is of all ages, and the recipe divides it.
    older = (courses - young).div(1 - young_share).fillna(courses)
    gdp = years["gdp"].where(lambda gdp: gdp > 0)
    support_price = latest(gdp).fillna(USUAL_INCOME).map(UNITS["support"].price)
    died1, lost1 = _outcomes(years, 1, 1)
    died2, lost2 = _outcomes(years, 2, SMALLEST_COHORT)
    spending = years["exp_tot"].where(lambda spent: spent > 0)
    then = year == latest(year.where(spending.notna()))
    by_year = {
        "confirmed": recent(confirmed / years["notified"]).clip(0.3, 0.9),
        "household": household,
        "died1": died1 / (1 + latest(with_hiv).fillna(0)),
        "lost1": lost1,
        "died2": died2,
        "lost2": lost2,
        "tests": years["tested"] / years["notified"],
        "support": years["exp_patsup"].where(then) / years["notified"] / support_price,
        "contacts": contacts,
        "under5": under5,
        "tpt_under5": young / confirmed / others / young_share,
        "tpt_contacts": older / confirmed / evaluated,
        "tpt_hiv": years["courses_hiv"] / _on_art(years, with_hiv),
        "short_rr": years["short_regimen"] / years["second_line"],
        "visited": years["newinc_con_screen"].where(confirmed > 0),
        "courses_contacts": courses,
        "courses_under5": young,
        "courses_hiv": years["courses_hiv"],
        "on_art": years["hiv_all"].where(lambda people: people > 0),
        "gdp": gdp,
        "first_line_goods": _latest_within(years["exp_cpp_dstb"], 20, 500),
        "second_line_goods": _latest_within(years["exp_cpp_mdr"], 300, 20_000),
        "spending": spending,
        "spending_year": year.where(then),
        "spending_zero_year": year.where((years["exp_tot"] == 0) & (latest(years["exp_tot"]) == 0)),
        **{
            f"spending_from_{name}": years[each.column].where(then & (years[each.column] > 0))
            for name, each in FUNDERS.items()
        },
        **{f"spending_on_{name}": years[each.column].where(then) for name, each in LINES.items()},
    }
    known = pd.DataFrame({name: recent(each).clip(upper=MOST.get(name)) for name, each in by_year.items()})
    dated = known.notna().mul(year, axis=0).where(known.notna())
    return known.groupby("iso3").last(), dated.groupby("iso3").last()


def _latest_within(prices: "Column", least: float, most: float) -> "Column":
    """If a country's latest price is not plausible, its earlier ones are not trusted either."""
    return prices.where(prices.groupby("iso3").transform("last").between(least, most))


def _outcomes(years: Frame, line: int, smallest: int) -> "tuple[Column, Column]":
    """Return the shares of the last three cohorts who died, and who were neither cured nor dead, in the last's year."""
    size, cured, died = columns = [f"{each}{line}" for each in ("cohort", "cured", "died")]
    known = years.loc[(years[size] > 0) & (years[cured] + years[died] <= years[size]), columns]
    pooled = known.groupby("iso3").tail(3).groupby("iso3").cumsum().groupby("iso3").tail(1)
    pooled = pooled[pooled[size] >= smallest].reindex(years.index)
    return pooled[died] / pooled[size], (pooled[size] - pooled[cured] - pooled[died]) / pooled[size]


def _on_art(years: Frame, with_hiv: "Column") -> "Column":
    shares = years[list(SHARES)].groupby("iso3").ffill()
    hiv = shares["hiv"].fillna(with_hiv / (with_hiv + RISK_WITH_HIV * (1 - with_hiv)))
    usual = np.interp(years.index.get_level_values("year"), list(USUAL_ART), list(USUAL_ART.values()))
    art = shares["art"].where(shares["art"].notna(), usual).clip(0.01, 0.95)
    return years["e_pop_num"] * (1 - shares["under15"]) * hiv * art
