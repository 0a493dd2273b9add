"""Whether a country's study starts from the present that it reported. benchmarks.programme prints it."""

from dataclasses import dataclass

import numpy as np

import tbdash
from tbdash.analysis.services.accounts import Accounts
from tbdash.analysis.services.financing import financing
from tbdash.numerics.arrays import Array
from tbdash.sections.services.today import CLOSE, missed_counts

LAST_YEAR, PLAN_YEAR = 2024, 2027
# What must hold in nine countries of ten.
MOST_ERROR = {"notifications": 0.01, "notifications_child": 0.03, "second_line": 0.05, "incidence": 0.06}
MOST_DRIFT = 0.12
COUNTS = ("visited", "courses_contacts", "courses_under5", "courses_hiv")
ROUNDING = 1e-7  # the share of the deaths that the solver's error can be


@dataclass
class Present:
    errors: dict[str, float]
    """In the last reported year."""
    drift: float
    """Of the baseline's notifications in the plan's first year, against the last reported ones."""
    cost_error: float | None
    by_others: float
    """As a share of the reported spending."""
    set_aside: bool
    counts: dict[str, bool]
    """Whether each reported count of a service is matched."""
    unexplained: bool
    """A count is missed, and neither a ceiling nor the reported courses are the reason."""
    harmful: list[str]
    """The services of which more adds deaths."""
    overdiagnosis: float


def present(project: tbdash.Project) -> Present:
    found, paid = tbdash.today(project), financing(project.epidemic, project.costs)
    accounts = Accounts.of(project.epidemic, project.costs, PLAN_YEAR, PLAN_YEAR + 10)
    errors = {name: abs(each.modelled - each.reported) / max(each.reported, 1) for name, each in found.counts.items()}
    spent = found.spending
    return Present(
        errors={name: errors[name] for name in MOST_ERROR if name in errors and found.counts[name].year == LAST_YEAR},
        drift=abs(accounts.baseline.names["notifications"][0] / found.counts["notifications"].reported - 1),
        cost_error=abs(spent.modelled / spent.reported - 1) if spent else None,
        by_others=spent.paid_by_others / spent.reported if spent else 0,
        set_aside=bool(paid.set_aside and paid.set_aside[1]),
        counts={name: errors[name] <= CLOSE for name in COUNTS if name in errors},
        unexplained="Fit again" in missed_counts(project, found),
        harmful=harmful(accounts),
        overdiagnosis=project.epidemic.value("overdiagnosis"),
    )


def harmful(accounts: Accounts) -> list[str]:
    """Take each service alone from none to its most, in all the plan's years, and find where a step adds deaths."""
    found = []
    for place, (name, service) in enumerate(accounts.epidemic.declaration.services.items()):
        levels = sorted({*np.linspace(0.7 * service.essential, service.most, 5), accounts.today[place]})
        tables = np.tile(accounts.unchanged, (len(levels), 1, 1))
        tables[:, :, place] = np.array(levels)[:, None]
        names = accounts.under(tables).names
        for output in ("deaths", "deaths_rr") if name == "tests" else ("deaths",) * (not service.circumstance_of):
            deaths: Array = names[output][:, : accounts.years].sum(axis=1)
            found += [f"{name}: {output}"] * bool((np.diff(deaths) > ROUNDING * deaths[1:]).any())
    return found


def summarise(group: dict[str, Present]) -> bool:
    """Print the outcomes, and return whether they all hold."""
    met: list[object] = []
    for name, most in MOST_ERROR.items():
        errors = [each.errors[name] for each in group.values() if name in each.errors]
        met.append((error := np.quantile(errors, 0.9)) <= most)
        print(f"  {name} in {LAST_YEAR}, in nine of ten of {len(errors)}: {error:.2%} off (at most {most:.0%})")
    met.append((drift := np.quantile([each.drift for each in group.values()], 0.9)) <= MOST_DRIFT)
    print(f"  notifications of {PLAN_YEAR} against {LAST_YEAR}, in nine of ten: {drift:.1%} (at most {MOST_DRIFT:.0%})")
    costs = [each.cost_error for each in group.values() if each.cost_error is not None]
    met.append(max(costs) < 1e-9)
    print(
        f"  today's cost against the reported spending, in {len(costs)}: at most {max(costs):.0e} off; others pay over "
        f"half as much again in {sum(each.by_others > 0.5 for each in group.values())}; set aside:",
        [code for code, each in group.items() if each.set_aside],
    )
    for name in COUNTS:
        matched = [each.counts[name] for each in group.values() if name in each.counts]
        print(f"  {name} within {CLOSE:.0%} of the reported count: {sum(matched)} of {len(matched)}")
    unexplained = [code for code, each in group.items() if each.unexplained]
    adding = {code: each.harmful for code, each in group.items() if each.harmful}
    print(f"  missed without a reason on the page: {unexplained}; more of a service adds deaths: {adding}")
    print(f"  overdiagnosis in the median: {np.median([each.overdiagnosis for each in group.values()]):.2f}")
    return all(met) and not (unexplained or adding)
