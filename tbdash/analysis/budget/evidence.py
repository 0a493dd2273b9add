"""What the model gives for the changes in coverage that others have published costs for."""

from dataclasses import dataclass

from tbdash.analysis.budget.accounts import Accounts
from tbdash.analysis.budget.costing import cost_for_each
from tbdash.analysis.budget.priorities import reaching
from tbdash.analysis.plans.projection import AVERTED
from tbdash.models.services import Published
from tbdash.project.project import Project


@dataclass(frozen=True)
class Compared:
    published: Published
    change: dict[str, float]
    """In the cases and the deaths of the plan's last year, as a share of the baseline's."""
    yearly_cost: float
    cost_per_daly: float | None


def beside_published(project: Project) -> list[Compared]:
    """Each change is reached in the scenario's third year, and never lowers a coverage."""
    epidemic, start, found = project.epidemic, project.scenario.start, []
    accounts, today = Accounts.of(epidemic, project.costs, start, project.scenario.by), epidemic.coverage(start)
    for each in epidemic.declaration.published:
        account = reaching(accounts, {name: max(level, today[name]) for name, level in each.cover.items()})
        gain, last = accounts.gain(account), accounts.years - 1
        change = {
            name: float(account.names[output][last] / accounts.baseline.names[output][last] - 1)
            for name, output in AVERTED.items()
        }
        found.append(Compared(each, change, gain["yearly_cost"], cost_for_each(gain["cost"], gain["dalys"])))
    return found
