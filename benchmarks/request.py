"""Own services and funding requests: python -m benchmarks.request FOLDER [speed] [countries]

FOLDER holds who/, who-programme/ and indicators/. It exits 1 if a target is missed.
"""

from collections.abc import Callable
from itertools import count
from pathlib import Path
from time import perf_counter

import numpy as np

import tbdash
from benchmarks.plain_scipy import plain_solve_seconds
from benchmarks.plans import ROUNDS, STUDY, TARGET_MB, large_countries
from benchmarks.regions import peak_megabytes
from benchmarks.running import exit_status, run_on_folder
from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.request.planner import REQUEST
from tbdash.analysis.request.request import FundingRequest
from tbdash.analysis.services.accounts import Accounts, modelled_year
from tbdash.analysis.services.templates import with_template
from tbdash.project.service_changes import with_services
from tbdash.sections.contents import TERMINAL, blocks_of, contents_of

SHARES, ASKED, STEPS, KEPT = (0.75, 1.1), 0.65, (1, 2, 3), 0.95


def with_ten_services(project: tbdash.Project) -> tbdash.Project:
    """Add the eight templates, and two services for steps that no template has."""
    for name in project.epidemic.declaration.own.templates:
        project = with_template(project, name)
    fields = [("loss", 0.7, 40), ("death", 0.8, 60)]
    more = [
        tbdash.OwnService(name=f"On {step}", step=step, effect=effect, people="patients", price=price)
        for step, effect, price in fields
    ]
    return with_services(project, more)


def with_money(project: tbdash.Project, share: float) -> tbdash.Project:
    """Two funders give this share of what today's coverage costs, and the larger is asked."""
    money = share * float(modelled_year(project.epidemic, project.costs, project.scenario.start).cost[0])
    funders = {"domestic": {"money": {0: (1 - ASKED) * money}}, "global_fund": {"money": {0: ASKED * money}}}
    return project.edit({"request.funders": funders})


def share_of_promise(project: tbdash.Project, request: FundingRequest, steps: int) -> float:
    """Give the plan the money of the first steps above the allocation, and compare the DALYs that it averts."""
    first = [each for each in request.above_allocation[:steps] if each.cost_per_daly is not None]
    if not first:
        return 1
    spending = np.maximum(np.sum([each.spending for each in first], axis=0), 0)
    better = tbdash.funding_request(project.edit({"request.above": dict(zip(request.grant, spending, strict=True))}))
    accounts = Accounts.of(project.epidemic, project.costs, project.scenario.start, project.scenario.by)
    gain = accounts.gain(better.accounts["funded"], request.accounts["funded"])
    return float(gain["dalys"]) / sum(each.dalys for each in first)


def whole_request(project: tbdash.Project) -> None:
    """Work out all its tables, with their ranges."""
    outcome = REQUEST.best(project, Runner())
    blocks_of(outcome, *contents_of(outcome).at(TERMINAL))


def speed() -> bool:
    """Each call has a coverage or a price that none had before, so no result comes from the cache."""
    project, turn, met = with_ten_services(tbdash.open_study(STUDY)), count(1), []

    def priced(share: float) -> tbdash.Project:
        return with_money(project, share).edit({"costs.unit.vaccine": next(turn), "control.funding": share})

    def slide(each: tbdash.Project) -> object:
        changed = each.edit({"scenario.cover.own1": 0.9 - next(turn) / 1000})
        return tbdash.appraisal(changed, tbdash.scenario(changed))

    works: list[tuple[str, int, float, Callable[[tbdash.Project], object]]] = [
        ("A slider's answer", 20, 1, slide),
        *((f"A best plan at {share}", 1000, share, tbdash.budget_plan) for share in (0.75, 1, 1.5)),
        *((f"A whole request at {share}", 5000, share, whole_request) for share in SHARES),
    ]
    for title, target, share, work in works:
        work(priced(share))  # compiles, and prepares the ensemble
        times = []
        for _round in range(ROUNDS):
            given, began = priced(share), perf_counter()
            work(given)
            times.append(perf_counter() - began)
        solves = float(np.median(times)) / plain_solve_seconds()
        print(f"{title}: {1e3 * np.median(times):.0f} ms, or {solves:.0f} solves (target {target})")
        met.append(solves <= target)
    print(f"Peak memory: {peak_megabytes():.0f} MB (target {TARGET_MB})")
    return all(met) and peak_megabytes() <= TARGET_MB


def countries(studies: list[str]) -> bool:
    """Make each country's request with community workers, and give it the money of its first steps."""
    shares, failed = [], 0
    for study in studies:
        for share in SHARES:
            project = with_money(with_template(tbdash.open_study(study), "community"), share)
            try:
                request = tbdash.funding_request(project)
            except tbdash.SolverError as error:
                print(f"{study} at {share}: {error}")
                failed += 1
                continue
            kept = [share_of_promise(project, request, steps) for steps in STEPS]
            shares += kept
            over, lost = (request.money.funded / request.money.available).max(), request.impact["lost"]["deaths"]
            if min(kept) < KEPT or over > 1 + 1e-6 or lost < 0:
                promised = [round(each.dalys) for each in request.above_allocation[: len(STEPS)]]
                print(f"{study} at {share}: {np.round(kept, 2)} of {promised}; spends {over:.4f}; averts {lost:.0f}")
    print(f"{failed} of {len(SHARES) * len(studies)} requests fail")
    print(f"{np.sum(np.array(shares) >= KEPT)} of {len(shares)} promises hold; median {np.median(shares):.2f}")
    return not failed and min(shares) >= KEPT


def main(folder: Path, *names: str) -> int:
    wanted = names or ("speed", "countries")
    met = ["speed" not in wanted or speed(), "countries" not in wanted or countries(large_countries(folder))]
    return exit_status(*met)


if __name__ == "__main__":
    run_on_folder(main)
