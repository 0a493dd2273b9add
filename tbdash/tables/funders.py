"""Those who fund a programme, and the lines of its spending, as it reports them to WHO."""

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


class Line(NamedTuple):
    label: str
    column: str


LINES = {
    "first_line_drugs": Line(N_("First-line drugs"), "exp_fld"),
    "second_line_drugs": Line(N_("Second-line drugs"), "exp_sld"),
    "preventive_drugs": Line(N_("Preventive drugs"), "exp_tpt"),
    "laboratory": Line(N_("Laboratory"), "exp_lab"),
    "support": Line(N_("Patient support"), "exp_patsup"),
    "staff": Line(N_("Staff"), "exp_staff"),
    "programme": Line(N_("Programme costs"), "exp_prog"),
    "resistance": Line(N_("Programme costs for resistant TB"), "exp_mdrmgt"),
    "hiv": Line(N_("TB and HIV activities"), "exp_tbhiv"),
    "research": Line(N_("Research and surveys"), "exp_orsrvy"),
    "other": Line(N_("Other lines"), "exp_oth"),
}
