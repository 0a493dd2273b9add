"""The programme model's parameters and inputs, apart from those of its services."""

from tbdash.locale import N_
from tbdash.models.declaration import (
    FACTOR,
    PEOPLE,
    RATE,
    SHARE,
    Input,
    Parameter,
)

NATURAL_HISTORY = {
    "beta": Parameter(N_("Spread by the undiagnosed")),
    "fast": Parameter(N_("Early progression")),
    "stabilise": Parameter(N_("Settling of a recent infection")),
    "late": Parameter(N_("Reactivation")),
    "clearance": Parameter(N_("Clearance of an old infection")),
    "reinfection": Parameter(N_("Risk of reinfection, against a first infection"), FACTOR),
    "onset": Parameter(N_("Onset of symptoms")),
    "self_cure": Parameter(N_("Self-cure")),
    "death": Parameter(N_("TB deaths without treatment")),
    "relapse": Parameter(N_("Relapse")),
    "relapse_ends": Parameter(N_("End of the raised risk after recovery")),
    "silent_spread": Parameter(N_("Spread without symptoms, against with them"), FACTOR),
    "fitness": Parameter(N_("Spread of resistant TB, against other TB"), FACTOR),
    "missed_spread": Parameter(N_("Spread while on drugs that do not work"), FACTOR),
}
CARE = {
    "theta": Parameter(N_("Case finding")),
    "reported": Parameter(N_("Diagnoses notified for each one that is not"), FACTOR),
    "overdiagnosis": Parameter(N_("People notified without TB, for each one with it"), FACTOR),
    "unlinked": Parameter(N_("Resistant cases tested but not treated for it, for each one treated"), FACTOR),
    "delta": Parameter(N_("Return to care")),
    "completion": Parameter(N_("End of treatment")),
    "treatment_death": Parameter(N_("Deaths on treatment due to TB, against those recorded"), FACTOR),
    "most_died": Parameter(N_("Largest share of patients who die"), SHARE),
    "stay_ill": Parameter(N_("Patients lost to care who stay ill"), SHARE),
    "missed_failure": Parameter(N_("Failure of first-line drugs in resistant TB"), SHARE),
    "missed_death": Parameter(N_("Fewest deaths on drugs that do not work, against second-line drugs"), FACTOR),
    "missed_loss": Parameter(N_("Fewest failures on drugs that do not work, against second-line drugs"), FACTOR),
    "acquisition": Parameter(N_("Patients who acquire resistance"), SHARE),
    "tests_per_case": Parameter(N_("People tested for each case notified"), FACTOR),
}
GROUPS = {
    "ageing": Parameter(N_("Children turning 15")),
    "child_risk": Parameter(N_("Progression in children, against adults"), FACTOR),
    "child_detection": Parameter(N_("Case finding in children, against adults"), FACTOR),
    "child_death": Parameter(N_("TB deaths in children, against adults"), FACTOR),
    "child_spread": Parameter(N_("Spread by children, against adults"), FACTOR),
    "hiv_level": Parameter(N_("HIV among all adults, against ages 15 to 49"), FACTOR),
    "hiv_risk": Parameter(N_("Progression with HIV, against without"), FACTOR),
    "art_effect": Parameter(N_("Progression on ART, against off it"), FACTOR),
    "hiv_death": Parameter(N_("Correction of TB deaths with HIV"), FACTOR),
    "fatal_off_art": Parameter(N_("TB deaths with HIV off ART, against without HIV"), FACTOR),
    "fatal_on_art": Parameter(N_("TB deaths on ART, against without HIV"), FACTOR),
    "hiv_spread": Parameter(N_("Spread with HIV off ART, against without HIV"), FACTOR),
    "hiv_onset": Parameter(N_("Onset with HIV off ART, against without HIV"), FACTOR),
    "hiv_mortality": Parameter(N_("Other deaths due to HIV, off ART")),
    "art_mortality": Parameter(N_("Other deaths due to HIV, on ART")),
    "hiv_turnover": Parameter(N_("New HIV infections that replace other losses")),
    "hiv_follows": Parameter(N_("Speed at which HIV follows its data")),
    "art_follows": Parameter(N_("Speed at which ART follows its data")),
}
OF_A_COUNTRY = {
    "died1": Parameter(N_("First-line patients without HIV who die"), SHARE),
    "lost1": Parameter(N_("First-line patients lost or not cured"), SHARE),
    "died2": Parameter(N_("Second-line patients who die"), SHARE),
    "lost2": Parameter(N_("Second-line patients lost or not cured"), SHARE),
    "household": Parameter(N_("Household contacts of each case"), FACTOR),
    "under5": Parameter(N_("Household contacts who are under five"), SHARE),
    "confirmed": Parameter(N_("Cases confirmed by a laboratory"), SHARE),
    "tests0": Parameter(N_("Use of rapid tests today"), SHARE),
    "rr_tested": Parameter(N_("Odds of a rapid test in resistant TB, against all TB"), FACTOR, positive=True),
    "support0": Parameter(N_("Support for patients today"), SHARE),
    "short_rr0": Parameter(N_("Use of the short regimen today"), SHARE),
    "first_incidence": Parameter(N_("New cases for each person, in the first year fitted")),
    "initial_ill": Parameter(N_("Illness at the start, against that year"), FACTOR),
    "initial_infected": Parameter(N_("Old infections at the start"), FACTOR),
    "initial_rr": Parameter(N_("Resistant TB at the start, against other TB"), FACTOR),
    "later_detection": Parameter(N_("Detection long after the data, against their end"), FACTOR),
    "later_risk": Parameter(N_("Long-run change in spread and reactivation"), FACTOR),
}

INPUTS = {
    "hiv": Input(N_("HIV prevalence at ages 15 to 49"), highest_share=0.45),  # well above any country's
    "art": Input(N_("People with HIV on ART")),
    "under15": Input(N_("People under 15")),  # from which, with the population, the recipe derives the next four
    "children": Input(N_("Children"), PEOPLE, in_tables=False),
    "adults": Input(N_("Adults"), PEOPLE, in_tables=False),
    "children_growth": Input(N_("Growth in the number of children"), RATE, in_tables=False),
    "adults_growth": Input(N_("Growth in the number of adults"), RATE, in_tables=False),
    "detection_settled": Input(N_("Part of the later change in detection that has happened"), in_tables=False),
    "risk_settled": Input(N_("Part of the later change in risk that has happened"), in_tables=False),
}
