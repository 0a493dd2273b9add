"""Those who fund a programme, as it reports them to WHO."""

from typing import NamedTuple

from tbdash.locale import N_


class Funder(NamedTuple):
    label: str
    without: str
    """The label of the scenario in which its money is lost."""
    column: str
    """In WHO's file of expenditure."""


FUNDERS = {
    "domestic": Funder(N_("Domestic funds"), N_("Without domestic funds"), "rcvd_tot_domestic"),
    "global_fund": Funder(N_("The Global Fund"), N_("Without the Global Fund"), "rcvd_tot_gf"),
    "usaid": Funder(N_("USAID"), N_("Without USAID"), "rcvd_tot_usaid"),
    "other": Funder(N_("Other grants"), N_("Without other grants"), "rcvd_tot_grnt"),
}
