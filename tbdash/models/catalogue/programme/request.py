"""The rows of a funding request for the programme model. They follow the usual shape of a Global Fund request."""

from tbdash.locale import N_
from tbdash.models.catalogue.programme.services import SERVICES, TARGETS
from tbdash.models.request import PER_PEOPLE, Indicator, Need, RequestTerms

MODULES = {
    "care": N_("Diagnosis, treatment and care"),
    "resistance": N_("Resistant TB"),
    "prevention": N_("Prevention"),
    "hiv": N_("TB and HIV"),
    "key_populations": N_("Key populations"),
    "providers": N_("Other providers"),
    "management": N_("Programme management"),
}

# Treatment success is as registers record it, so it counts deaths of any cause. `died1` is of patients without HIV.
KEPT = "(1 - support_effect * support) / (1 - support_effect * support0)"
SHORT = "(1 - short_effect * short_rr) / (1 - short_effect * short_rr0)"
SUCCESS = f"max(1 - died1 * (1 + incidence_hiv / incidence) * death.first - lost1 * loss.first * {KEPT}, 0)"
SUCCESS_RR = f"max(1 - {SHORT} * (died2 * death.second + lost2 * loss.second * {KEPT}), 0)"


def _counts(*outputs: str) -> dict[str, Indicator]:
    return {name: Indicator(TARGETS[name], name, name) for name in outputs}


INDICATORS = {
    **_counts("notifications"),
    "treatment_coverage": Indicator(N_("Treatment coverage"), "notifications / incidence", "incidence", "share"),
    **_counts("notifications_child"),
    "tests": Indicator(N_("Share tested with a rapid test"), "tests", "tests", "share"),
    "treatment_success": Indicator(N_("Treatment success"), SUCCESS, "lost1", "share"),
    **_counts("second_line"),
    "second_line_success": Indicator(N_("Treatment success, resistant TB"), SUCCESS_RR, "lost2", "share"),
    **_counts("visited", "courses_contacts", "courses_under5", "courses_hiv"),
    "incidence": Indicator(
        N_("New cases per 100,000"), f"{PER_PEOPLE} * incidence / population", "incidence", "per 100,000"
    ),
    "deaths": Indicator(N_("TB deaths per 100,000"), f"{PER_PEOPLE} * deaths / population", "deaths", "per 100,000"),
}

NEEDS = {
    "notifications": Need(
        "incidence",
        N_("The gap in notification"),
        N_("Gap, notification"),
        N_("In need: people who fall ill"),
        N_("{count} more [person|people] notified"),
    ),
    "second_line": Need(
        "incidence_rr",
        N_("The gap in treating resistant TB"),
        N_("Gap, resistant TB"),
        N_("In need: new resistant cases"),
        N_("{count} more [treatment|treatments] for resistant TB"),
        N_("Resistance is found only by a rapid test, and the other funders' money alone pays for none."),
    ),
    "courses_contacts": Need(
        "all_contacts",
        N_("The gap in preventive treatment"),
        N_("Gap, preventive treatment"),
        N_("In need: household contacts of all ages"),
        N_("{count} more preventive [course|courses] for contacts"),
    ),
}

EXAMPLE = {name: each.most for name, each in SERVICES.items() if each.standard}
REQUEST = RequestTerms(MODULES, INDICATORS, NEEDS, EXAMPLE)
