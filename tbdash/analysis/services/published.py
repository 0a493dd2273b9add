"""What the model gives for the things that others have published, and that it was not fitted to."""

from dataclasses import dataclass

import numpy as np

from tbdash.analysis.plans.projection import AVERTED
from tbdash.analysis.services.accounts import Accounts
from tbdash.analysis.services.best_plan import best_service_plan
from tbdash.analysis.services.coverage import filled_in, played_out
from tbdash.analysis.services.priorities import reaching
from tbdash.models.services import Published, Ranking, Trial
from tbdash.project.costs import cost_for_each
from tbdash.project.project import Project
from tbdash.project.settings import ControlSettings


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


@dataclass(frozen=True)
class SameMoney:
    """The best plan for today's money, under the standard of care and with no other limit."""

    averted: float
    """As a share of the baseline's deaths."""
    expanded: list[str]


def trial_ratio(project: Project, trial: Trial) -> float:
    """Return the trial's stock at the end of its years, as a share of the baseline's."""
    epidemic, start = project.epidemic, project.scenario.start
    cover = {name: {start: level} for name, level in trial.cover.items()}
    table = filled_in(epidemic.coverage(start), cover, start, start + trial.years)
    return 1 - played_out(epidemic, start, table, trial.output, np.ones(trial.years)).reduction


def costs_per_daly(project: Project, ranking: Ranking) -> list[float | None]:
    """Return what the better and the worse service cost for each DALY, from no coverage to their most."""
    accounts = Accounts.of(project.epidemic, project.costs, project.scenario.start, project.scenario.by)
    found = []
    for name in (ranking.better, ranking.worse):
        most = project.epidemic.services[name].most
        gain = accounts.gain(reaching(accounts, {name: most}), reaching(accounts, {name: 0}))
        found.append(cost_for_each(float(gain["cost"]), float(gain["dalys"])))
    return found


def same_money(project: Project) -> SameMoney:
    unlimited = ControlSettings(start=project.control.start, until=project.control.until, minimise="dalys")
    plan = best_service_plan(project.edit({"control": unlimited}))
    expanded = [name for name, moves in plan.appraisal.moves.items() if moves[-1] > 0]
    return SameMoney(plan.averted["deaths"] / plan.baseline_total["deaths"], expanded)
