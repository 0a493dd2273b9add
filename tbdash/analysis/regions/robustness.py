"""How sure is a plan by region? Each draw has a fit, effects and unit costs for all regions, and a detection power."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tbdash.analysis.regions.accounts import RegionalAccounts, on_all_cores
from tbdash.analysis.regions.coverage import accounts_of, yearly_plan
from tbdash.analysis.regions.division import regional_epidemics
from tbdash.analysis.regions.powers import drawn_between, tables_by_power
from tbdash.analysis.services.accounts import Accounts
from tbdash.analysis.services.robustness import Plausible, ServiceRobustness, robustness_in, with_draws
from tbdash.analysis.uncertainty.draws import effects, plausible_values
from tbdash.models.batch import Batch
from tbdash.models.epidemic import Epidemic
from tbdash.numerics.arrays import Array
from tbdash.project.costs import Costs
from tbdash.project.project import Project
from tbdash.project.settings import ScenarioSettings
from tbdash.runtime import progress
from tbdash.runtime.cache import cached
from tbdash.runtime.memo import memoised

MOST_RUNS, FEWEST_DRAWS = 4000, 50  # each draw runs every region


@dataclass(frozen=True)
class RegionalRobustness(ServiceRobustness):
    parts: dict[str, ServiceRobustness]
    """The same for each region."""


@dataclass(frozen=True, kw_only=True)
class _DrawnAccounts(Accounts):
    """It makes its draws' inputs anew for each run, since those of all regions would fill the memory."""

    batch: Batch = field(repr=False)

    def inputs(self, table: Array, finding: Any = 1.0, year: int = 0) -> Array:
        return Accounts.inputs(replace(self, v=self.batch.inputs(self.time)), table, finding, year)


@cached
def regional_robustness_of(project: Project, costs: Costs, scenario: ScenarioSettings) -> RegionalRobustness:
    project = project.model_copy(update={"costs": costs})
    with progress.stage(0, 0.7):
        draws = _plausible(project, scenario.start, scenario.by)
    accounts = draws.accounts
    account = accounts.under(*yearly_plan(accounts_of(project, scenario.start, scenario.by), scenario))
    parts = {
        region: robustness_in(Plausible(own, draws.with_fits, draws.failed), each)
        for region, own, each in zip(accounts.regions, accounts.parts, account.parts, strict=True)
    }
    return RegionalRobustness(**vars(robustness_in(draws, account)), parts=parts)


@memoised(1)
def _plausible(project: Project, start: int, end: int) -> Plausible[RegionalAccounts]:
    central, country = accounts_of(project, start, end), project.epidemic
    values, surprises, with_fits, failed = plausible_values(project)
    every = len(next(iter(values.values())))
    size = min(every, max(MOST_RUNS // len(central.parts), FEWEST_DRAWS))
    values, surprises, effect = (
        {name: column[:size] for name, column in each.items()} for each in (values, surprises, effects(project, every))
    )
    with progress.stage(0, 0.6):
        fits = progress.in_stages(lambda table: regional_epidemics(country, table), tables_by_power(central.table))

    def drawn(own: Accounts, *versions: Epidemic) -> Accounts:
        changed = dict(values)
        for name, national in country.values.items():
            if (levels := np.array([each.values[name] for each in versions])).tolist() != [national] * len(versions):
                level = np.exp(drawn_between(np.log(levels.clip(1e-300)), project, size))
                changed[name] = level * (values[name] / national if name in values and national else 1)
        batch = Batch.of(own.epidemic, changed, surprises).at(start).with_values(effect)
        return _DrawnAccounts(**with_draws(own, project, batch), batch=batch)

    accounts = replace(central, parts=on_all_cores(drawn, central.parts, *fits), monthly=[])
    return Plausible(accounts, with_fits, round(failed * size / every))
