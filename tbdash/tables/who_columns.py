"""The columns of WHO's files that tbdash relies on. WHO moves a quantity to new columns from time to time."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from tbdash.tables.frames import Frame
from tbdash.tables.funders import FUNDERS, LINES


class Measure(NamedTuple):
    """A quantity that stands in one of several layouts, of which a row's first filled one counts."""

    layouts: tuple[str, ...]
    """Each is the names of the columns to combine, with spaces between them."""
    combine: Callable[..., Any] = np.nansum
    lag: int = 0
    """The years by which it is usually behind the rest of its file."""

    @property
    def columns(self) -> list[str]:
        return " ".join(self.layouts).split()


def _plain(*columns: str) -> dict[str, Measure]:
    return {column: Measure((column,)) for column in columns}


def with_ends(*columns: str) -> list[str]:
    """Return each column, followed by those of its low and high ends."""
    return [column + end for column in columns for end in ENDS]


ENDS = ("", "_lo", "_hi")
CONFIRMED_2025 = "pulm_labconf_new pulm_labconf_unk pulm_labconf_rec"
MEASURES = {
    "estimates": _plain("e_pop_num")
    | _plain(*with_ends("e_inc_num", "e_mort_num", "e_inc_tbhiv_num", "e_mort_exc_tbhiv_num", "e_mort_tbhiv_num")),
    "notifications": {
        "notified": Measure(
            ("c_newinc", f"{CONFIRMED_2025} pulm_clindx_new pulm_clindx_unk pulm_clindx_rec ep_newinc")
        ),
        "confirmed": Measure((CONFIRMED_2025, "new_labconf ret_rel_labconf")),
        "tested": Measure(("newinc_rdx", "newinc_pulm_labconf_rdx newinc_pulm_clindx_rdx newinc_ep_rdx")),
        "second_line": Measure(
            (
                "rr_tx_lt12m rr_tx_gt12m_lt24m",
                "conf_rr_nfqr_tx unconf_rr_nfqr_tx conf_rr_fqr_tx",
                "conf_rrmdr_tx unconf_rrmdr_tx",
            )
        ),
        "short_regimen": Measure(("dr_6m_tx", "mdrxdr_bpalm_tx")),
        "courses_hiv": Measure(("hiv_all_tpt hiv_new_tpt hiv_elig_all_tpt hiv_elig_new_tpt",), np.nanmax),
        **_plain("hiv_all", "newrel_m014", "newrel_f014", "newrel_m15plus", "newrel_f15plus"),
    },
    "outcomes": {
        "cohort1": Measure(("nrr_tx_coh", "newrel_coh")),
        "cured1": Measure(("nrr_tx_succ", "newrel_succ")),
        "died1": Measure(("nrr_tx_died_after_tx", "newrel_died")),
        "lost1": Measure(("nrr_tx_lost_after_tx", "newrel_lost")),
        "cohort2": Measure(("rr_tx_coh", "mdr_coh"), lag=1),
        "cured2": Measure(("rr_tx_succ", "mdr_succ"), lag=1),
        "died2": Measure(("rr_tx_died_after_tx", "mdr_died"), lag=1),
    },
    "mdr_rr_estimates": _plain(*with_ends("e_inc_rr_num")),
    "estimates_age_sex": {
        f"incidence_child{end}": Measure((column,)) for end, column in zip(ENDS, ("best", "lo", "hi"), strict=True)
    },
    "ltbi_estimates": _plain("e_hh_size", "e_hh_contacts", "e_prevtx_eligible"),
    "contact_tpt": _plain("newinc_con_screen", "newinc_con_prevtx", "newinc_con04_prevtx"),
    "expenditure_utilisation": _plain(
        "exp_cpp_dstb",
        "exp_cpp_mdr",
        "exp_tot",
        *(each.column for each in FUNDERS.values()),
        *(each.column for each in LINES.values()),
    ),
}
# The one row that is wanted of a country's many in the estimates by age and sex.
CHILDREN = {"age_group": "0-14", "sex": "a", "risk_factor": "all", "measure": "inc", "unit": "num"}
INDEX = ["iso3", "year"]
FEW, COMPARED_YEARS = 0.1, 5  # a column is blank if it has under this share of its most countries in so many years
WHOLE_FILE = 100  # countries; an extract with fewer may leave columns out on purpose


def columns_of(kind: str) -> list[str]:
    return list(dict.fromkeys(column for each in MEASURES[kind].values() for column in each.columns))


def measures(kind: str, table: Frame) -> Frame:
    """Return a column for each measure of this kind of file, indexed by country and year. Absent ones are blank."""
    import pandas as pd

    if kind == "estimates_age_sex":
        labels = table.reindex(columns=list(CHILDREN)).astype(object).fillna({"measure": "inc", "unit": "num"})
        table = table[(labels == pd.Series(CHILDREN)).all(axis=1)]
    cells, found = table.set_index(INDEX).reindex(columns=columns_of(kind)).astype(float), {}
    columns = dict(zip(cells.columns, cells.to_numpy().T, strict=True))  # pandas is slow across a row's cells
    for name, measure in MEASURES[kind].items():
        found[name] = np.full(len(cells), np.nan)
        for layout in measure.layouts:
            parts = np.array([columns[each] for each in layout.split()])
            used = np.isnan(found[name]) & ~np.isnan(parts).all(axis=0)
            found[name][used] = measure.combine(parts[:, used], axis=0)
    return pd.DataFrame(found, cells.index)


def blank_columns(kind: str, table: Frame, read_before: set[str]) -> list[str]:
    """Name the columns that nearly no country fills in the file's last year, and that no other layout replaces.

    `read_before` holds the columns of the last update, so that one that has vanished is named too.
    """
    last, is_whole = table["year"].max(), table["iso3"].nunique() >= WHOLE_FILE
    filled = measures(kind, table).notna().groupby("year").sum().reindex(range(last - COMPARED_YEARS, last + 1))
    found: list[str] = []
    for name, measure in MEASURES[kind].items():
        counts = np.nan_to_num(filled[name].to_numpy())
        if counts[-1 - measure.lag :].max() <= FEW * counts.max():
            known = [each for each in measure.columns if each in table or each in read_before]
            found += known or measure.layouts[0].split() * is_whole
    return list(dict.fromkeys(found))
