"""The programme model's figures of today: the user's own, else the reported ones, else what is assumed."""

from collections.abc import Callable

from tbdash.models.catalogue.programme.services import SERVICES
from tbdash.project.costs import SPENDING
from tbdash.project.data import Data
from tbdash.tables.who_further import MOST, USUAL_CONTACTS, USUAL_HOUSEHOLD, USUAL_UNDER_5

CONSTANTS = {
    "confirmed": 0.55,
    "household": USUAL_HOUSEHOLD,
    "under5": USUAL_UNDER_5,
    "died1": 0.05,
    "lost1": 0.08,
    "died2": 0.12,
    "lost2": 0.18,
}
ASSUMED = (
    CONSTANTS
    | {name: 0.0 for name, each in SERVICES.items() if not (each.essential or each.hypothetical)}
    | {"tests": 0.3, "support": 0.25, "contacts": USUAL_CONTACTS, "tpt_under5": 0.3}
)
CONTACTS_TREATED = 0.05  # the share of all household contacts
COUNTS = ("visited", "courses_contacts", "courses_under5", "courses_hiv", "on_art")
DIGITS = 4


def in_use(data: Data) -> dict[str, float]:
    reported = data.figures if "tpt_under5" in data.figures else data.figures | _divided_by_age(data)
    given = reported | data.matched | data.own_figures
    return {name: given.get(name, value) for name, value in ASSUMED.items()}


def reported(data: Data) -> set[str]:
    """The older contacts' coverage is assumed if the courses had to be divided by age. An older project's is not."""
    is_divided = data.held and "tpt_under5" not in data.figures
    return data.figures.keys() - ({"tpt_contacts"} if is_divided else set())


def for_a_part(data: Data) -> dict[str, float]:
    """Coverage and prices hold for a province too, but the country's counts and spending do not."""
    matched = {name: each for name, each in data.matched.items() if data.held and name in reported(data)}
    given = data.figures | matched
    return {name: each for name, each in given.items() if name not in COUNTS and not name.startswith(SPENDING)}


def _divided_by_age(data: Data) -> dict[str, float]:
    """Without a figure for the young, `tpt_contacts` is of all ages. The young are assumed to come first."""
    given = ASSUMED | data.figures | data.own_figures
    contacts, young = given["contacts"], given["under5"]
    treated = CONTACTS_TREATED
    if "tpt_contacts" in data.figures:
        treated = data.figures["tpt_contacts"] * data.figures.get("contacts", USUAL_CONTACTS)
    under5 = min(ASSUMED["tpt_under5"], treated / max(young, 1e-9))
    older = max(treated - under5 * young, 0) / max((1 - young) * contacts, 1e-9)
    return {"tpt_under5": under5, "tpt_contacts": min(older, MOST["tpt_contacts"])}


def matching_counts(data: Data, modelled: Callable[[str, int], float]) -> dict[str, float]:
    """Return the coverage at which the model gives each reported count in its year, as far as the ceilings allow.

    `modelled` gives an output's total in a year. The user's own figures stay.
    """
    now, counts, found = in_use(data), data.figures, {}

    def share(count: str, base: str) -> float:
        return counts[count] / max(modelled(base, data.figure_years[count]), 1e-9)

    def settle(name: str, coverage: float) -> None:
        found[name] = float(f"{min(max(coverage, 0), MOST[name]):.{DIGITS}g}")
        now[name] = data.own_figures.get(name, found[name])

    dated = counts.keys() & data.figure_years.keys()
    if "courses_hiv" in dated:
        settle("tpt_hiv", share("courses_hiv", "on_art"))
    contacts, young = share("visited", "all_contacts") if "visited" in dated else now["contacts"], now["under5"]
    if "courses_under5" in dated:
        settle("tpt_under5", share("courses_under5", "all_contacts") / max(young, 1e-9))
    if "courses_contacts" in dated:
        # Courses that the ceiling denies the young count as older contacts', so that the total holds.
        older = max(share("courses_contacts", "all_contacts") - now["tpt_under5"] * young, 0) / max(1 - young, 1e-9)
        settle("contacts", max(contacts, older / MOST["tpt_contacts"]))
        settle("tpt_contacts", older / max(now["contacts"], 1e-9))
    elif "visited" in dated:
        settle("contacts", contacts)
    return found
