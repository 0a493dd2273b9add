"""Plans in services: python -m benchmarks.plans FOLDER [PART ...]

FOLDER holds who/, who-programme/ and indicators/. The parts are speed, cameroon, rivals, optimiser, countries and
evidence. It exits 1 if a target is missed.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import count, islice, pairwise
from pathlib import Path
from time import process_time
from unittest.mock import patch

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, minimize

import tbdash
from benchmarks.plain_scipy import plain_solve_seconds
from benchmarks.regions import peak_megabytes
from benchmarks.running import exit_status, run_on_folder
from benchmarks.sentences import small_or_late, untruths
from tbdash.analysis.plans.runner import Runner
from tbdash.analysis.services import problem
from tbdash.analysis.services.accounts import Accounts
from tbdash.analysis.services.best_plan import search
from tbdash.analysis.services.coverage import filled_in
from tbdash.analysis.services.planner import SERVICES
from tbdash.analysis.services.priorities import priorities
from tbdash.analysis.services.problem import WholeBudget, service_problem
from tbdash.analysis.services.published import beside_published, costs_per_daly, same_money, trial_ratio
from tbdash.analysis.services.robustness import service_robustness
from tbdash.analysis.services.standard import Search
from tbdash.numerics.arrays import Array
from tbdash.tables import who_store

STUDY, SEED, LEAST_CASES = "cameroon-programme", 0, 1000
SHARES, OTHERS, RANDOM_PLANS = (0.8, 1, 1.5), 10, 200
MOST_AVERTED = (0.06, 0.18)  # with today's money: in the median country, and at the 90th percentile
OPTIMA = ("BLR", "KGZ", "MDA", "TJK", "UZB")
TARGET_CONVERGED, TARGET_MB, ROUNDS = 0.98, 500, 5


def large_countries(folder: Path) -> list[str]:
    """Store the public files, and return the studies of those with estimates and 1,000 cases in the latest year."""
    stored, found = who_store.update(*(folder / name for name in ("who", "who-programme", "indicators"))), []
    for code, country in sorted(stored.by_code.items()):
        series = {each.name: each for each in country.series}
        cases = series.get("notifications") if "incidence" in series else None
        if cases and cases.time[-1] == stored.latest_year and cases.value[-1] >= LEAST_CASES:
            found.append(f"programme:{code}")
    return found


def sample(studies: list[str]) -> list[str]:
    others = [each for each in studies if each != "programme:CMR"]
    return [STUDY, *np.random.default_rng(SEED).choice(others, OTHERS, replace=False).tolist()]


def funded(project: tbdash.Project, share: float) -> tbdash.Project:
    return project.edit({"control.funding": share})


def without_standard(study: str) -> tbdash.Project:
    """The rival plans know nothing of the standard of care, so the search is held to them without it."""
    return tbdash.open_study(study).edit({"control.standard": False})


def random_plans(whole: WholeBudget, budget: Array) -> Iterator[Array]:
    """Each takes some services along random straight lines, and is shrunk or grown until it spends the budget.

    One that still overspends is moved halfway to an affordable plan, and so on until it fits.
    """
    random, safe = np.random.default_rng(SEED), whole.affordable(budget)[0]
    for _attempt in range(2 * RANDOM_PLANS):
        first, last = random.uniform(size=(2, len(whole.most))) * (random.uniform(size=len(whole.most)) < 0.5)
        table = whole.even(budget, whole.most * np.linspace(first, last, len(budget)))[0]
        nearer = (safe + (table - safe) / 2**halvings for halvings in range(20))
        yield from islice((each for each in nearer if not overspends(whole.accounts, each, budget)), 1)


def overspends(accounts: Accounts, table: Array, budget: Array, overheads: Array | None = None) -> bool:
    return bool((accounts.under(table, overheads).cost[: len(budget)] > budget * (1 + problem.SAME)).any())


def averted(accounts: Accounts, table: Array, name: str = "dalys") -> float:
    return float(accounts.gain(accounts.under(table))[name])


def by_slsqp(whole: WholeBudget, budget: Array, start: Array) -> Array | None:
    """The same problem without a penalty, with differences of its own. None if the result overspends."""
    accounts, years, free, step = whole.accounts, len(budget), whole.free, 1e-4
    scale, size = 0.1 * accounts.objective(accounts.baseline), years * len(free)

    def tables(x: Array) -> Array:
        found = np.tile(whole.lower, (len(x), 1, 1))
        found[:, :, free] = x.reshape(len(x), years, -1) * whole.most[free]
        return found

    def both(x: Array) -> Array:
        """The objective and then each year's spare money, for each row."""
        account = replace(accounts, rtol=1e-8).under(tables(x))
        return np.column_stack([accounts.objective(account) / scale, 1 - account.cost[:, :years] / budget])

    @lru_cache(maxsize=1)
    def slopes(at: bytes) -> Array:
        found = both(np.frombuffer(at) + step * np.eye(size + 1, size))
        return (found[:-1] - found[-1]).T / step

    first, lower, upper = ((each / whole.most)[:, free].ravel() for each in (start, whole.lower, whole.upper))
    rises = np.eye(size - len(free), size, len(free)) - np.eye(size - len(free), size)
    found = minimize(
        lambda x: both(x[None])[0, 0],
        first,
        jac=lambda x: slopes(x.tobytes())[0].copy(),
        method="SLSQP",
        bounds=Bounds(lower, upper),
        constraints=[
            {"type": "ineq", "fun": lambda x: both(x[None])[0, 1:], "jac": lambda x: slopes(x.tobytes())[1:]},
            LinearConstraint(rises, ub=1 / problem.YEARS_TO_MOST),
        ],
        options={"maxiter": 150, "ftol": 1e-7},
    )
    return tables(found.x[None])[0] if both(found.x[None])[0, 1:].min() > -1e-5 else None


def speed() -> bool:
    """Each call has a coverage or a price that none had before, so no result comes from the cache."""
    project, turn, met = tbdash.open_study(STUDY), count(1), []

    def slid() -> tbdash.Project:
        return project.edit({"scenario.cover.tests": 0.9 - next(turn) / 1000})

    def priced(share: float = 1) -> tbdash.Project:
        return funded(project, share).edit({"costs.unit.vaccine": next(turn)})

    works: list[tuple[str, int, Callable[[], tbdash.Project], Callable[[tbdash.Project], object]]] = [
        ("A slider's answer", 20, slid, lambda each: tbdash.appraisal(each, tbdash.scenario(each))),
        ("Its band over time", 200, slid, lambda each: tbdash.bands(each, tbdash.scenario(each))),
        ("Its ranges of cost and DALYs", 200, slid, service_robustness),
        *((f"A best plan at {s}", 3500, lambda s=s: priced(s), tbdash.budget_plan) for s in SHARES),
        ("The priorities", 1500, priced, priorities),
    ]
    for title, target, posed, work in works:
        work(posed())  # compiles, and prepares the ensemble
        times = []
        for _round in range(ROUNDS):
            given, began = posed(), process_time()
            work(given)
            times.append(process_time() - began)
        solves = float(np.median(times)) / plain_solve_seconds()
        print(f"{title}: {1e3 * np.median(times):.0f} ms, or {solves:.0f} solves (target {target})")
        met.append(solves <= target)
    began = process_time()
    tbdash.frontier(project)
    print(f"The frontier: {(process_time() - began) / plain_solve_seconds():.0f} solves")
    print(f"Peak memory: {peak_megabytes():.0f} MB (target {TARGET_MB})")
    return all(met) and peak_megabytes() <= TARGET_MB


def cameroon() -> bool:
    project = tbdash.open_study(STUDY).edit({"scenario.start": 2027, "scenario.by": 2036})
    accounts = Accounts.of(project.epidemic, project.costs, 2027, 2036)
    print(f"Today's services: US$ {accounts.baseline.cost[:9].mean() / 1e6:.2f} million a year")
    account = accounts.under(filled_in(project.epidemic.coverage(2027), {"care": {2027: 0.7}}, 2027, 2036))
    changes = (account.names[name][8] / accounts.baseline.names[name][8] - 1 for name in ("incidence", "deaths"))
    print("Care to 0.7:", *(f"{x:+.1%}" for x in changes), f"{accounts.gain(account)['yearly_cost'] / 1e6:+.2f}")
    for each in beside_published(project):
        figures = f"{each.yearly_cost / 1e6:+.2f} million, {each.cost_per_daly or np.nan:.0f} a DALY"
        print(f"{each.published.label}:", *(f"{x:+.1%}" for x in each.change.values()), figures)
    accounts = WholeBudget(service_problem(project)).accounts
    for share in SHARES:
        found = search(funded(project, share))
        best, even = (averted(accounts, table, "deaths") for table in (found.best, found.even))
        print(f"Deaths averted at {share}: {best:.0f} by the best plan, {even:.0f} by the even plan")
    return True


def rivals(studies: list[str]) -> bool:
    met = []
    for study in sample(studies):
        project, gains = without_standard(study), []
        whole = WholeBudget(service_problem(project))
        for share in SHARES:
            if (found := search(funded(project, share))).shortfall:
                print(f"{study} at {share}: cannot pay for care in {found.shortfall.year}")
                continue
            best, even = (averted(whole.accounts, table) for table in (found.best, found.even))
            others = [
                averted(whole.accounts, each)
                for each in islice(random_plans(whole.for_budget(found.budget), found.budget), RANDOM_PLANS)
            ]
            print(
                f"{study} at {share}: {best:.0f} DALYs averted; the even plan {even:.0f}; "
                f"the best of {len(others)} random plans {max(others, default=np.nan):.0f}"
            )
            met.append(found.converged and len(others) == RANDOM_PLANS and best >= max(even, *others))
            gains.append(best)
        met.append(gains == sorted(gains))
    print(f"{sum(met)} of {len(met)} checks hold")
    return all(met)


def optimiser(studies: list[str]) -> bool:
    """Each gap is a share of what SLSQP's best plan gains over the even plan."""
    for study in sample(studies)[:3]:
        project = without_standard(study)
        whole = WholeBudget(service_problem(project))
        for share in SHARES:
            if (found := search(funded(project, share))).shortfall:
                continue
            budget, whole = found.budget, whole.for_budget(found.budget)
            with patch.object(problem, "SMOOTHING", 0):
                rough = whole.table(whole.best(budget, whole.affordable(budget)[0], *whole.starts(budget)))
            starts = found.even, *islice(random_plans(whole, budget), 2), found.best
            ends = [by_slsqp(whole, budget, start) for start in starts]
            theirs = [averted(whole.accounts, table) for table in ends if table is not None]
            ours, bare, even = (averted(whole.accounts, table) for table in (found.best, rough, found.even))
            gain = max(theirs) - even
            print(
                f"{study} at {share}: behind the best of {len(theirs)} by {(max(theirs) - ours) / gain:.2%}, "
                f"and without the penalty by {(max(theirs) - bare) / gain:.2%}; they span {np.ptp(theirs) / gain:.2%}"
            )
    return True


def countries(studies: list[str]) -> bool:
    """The recipe was chosen on every second country, and the others are held out."""
    outcomes, seconds, worse = {share: Counter[str]() for share in SHARES}, [], []
    same, below_standard, untrue, untidy = {}, [], [], []
    for study in studies:
        project, gains = tbdash.open_study(study), []
        accounts = WholeBudget(service_problem(project)).accounts
        for share in sorted(SHARES, key=lambda share: share != 1):  # a cut's search then finds today's in the cache
            began, found = process_time(), search(funded(project, share))
            seconds.append(process_time() - began)
            outcome = "cannot pay" if found.shortfall else "converged" if found.converged else "failed"
            outcomes[share][outcome] += 1
            if outcome != "converged":
                print(f"{study} at {share}: {outcome}")
                continue
            gains.append((share, averted(accounts, found.best)))
            if overspends(accounts, found.best, found.budget, found.overheads) or gains[-1][1] < averted(
                accounts, found.even
            ):
                worse.append((study, share))
            below_standard += [(study, share)] * (not keeps_standard(accounts, found, share))
            outcome_shown = SERVICES.best(funded(project, share), Runner())
            untrue += [(study, share, each) for each in untruths(outcome_shown)]
            untidy += [(study, share, each) for each in small_or_late(outcome_shown)]
            if share == 1:
                deaths = accounts.baseline.names["deaths"][: accounts.years].sum()
                same[study] = averted(accounts, found.best, "deaths") / deaths
        worse += [(study, 0)] * any(more < less for (_, less), (_, more) in pairwise(sorted(gains)))
    solves = np.quantile(seconds, [0.5, 0.95, 1]) / plain_solve_seconds()
    print(f"{len(studies)} countries, none crashed:", {share: dict(each) for share, each in outcomes.items()})
    print(f"Overspent, worse than the even plan, or worse with more money: {worse}")
    print(f"Below the standard of care: {below_standard}")
    print(f"The summary, the tables and the ranking disagree: {untrue}")
    print(f"Small dips, or changes that begin in the last two years: {untidy}")
    for title, group in {"Chosen on": studies[::2], "Held out": studies[1::2], "Both": studies}.items():
        shares = np.quantile([same[study] for study in group if study in same], [0.5, 0.9])
        print(f"{title}: today's money averts {shares[0]:.1%} of the deaths in the median, and {shares[1]:.1%} at 90%")
    print("Solves for a search, in the median, at 95% and at most:", *(f"{each:.0f}" for each in solves))
    converged = [each["converged"] / (each["converged"] + each["failed"]) for each in outcomes.values()]
    is_sound = not (worse or below_standard or untrue)
    return is_sound and min(converged) >= TARGET_CONVERGED and all(shares < MOST_AVERTED)


def keeps_standard(accounts: Accounts, found: Search, share: float) -> bool:
    """With today's money or more, no standard service falls. With less, none stops that the even plan keeps."""
    standard = [each.standard for each in accounts.epidemic.services.values()]
    best, even, today = (each[:, standard] for each in (found.best, found.even, accounts.unchanged))
    return bool((best >= today - 1e-12).all() if share >= 1 else (best[(even > 0) & (today > 0)] > 0).all())


def evidence(studies: list[str]) -> bool:
    """The published results that the model was not fitted to, each in its own countries."""
    known = tbdash.open_study(STUDY).epidemic.declaration.findings
    print(f"ACT3: {trial_ratio(tbdash.open_study('programme:VNM'), known.trials[0]):.2f}")
    for code in OPTIMA:
        best = same_money(tbdash.open_study(f"programme:{code}"))
        print(f"{code}: the same money averts {best.averted:.1%} of the deaths, and expands {best.expanded}")
    both = [costs_per_daly(tbdash.open_study(study), known.rankings[0]) for study in studies]
    young, older = np.array([each for each in both if None not in each]).T
    print(
        f"Preventive treatment is better value under five in {np.sum(young < older)} of {len(young)} countries: "
        f"US$ {np.median(young):.0f} a DALY in the median, against {np.median(older):.0f}"
    )
    return True


def main(folder: Path, *names: str) -> int:
    met = [part() for part in (speed, cameroon) if part.__name__ in names or not names]
    if parts := [part for part in (rivals, optimiser, countries, evidence) if part.__name__ in names or not names]:
        studies = large_countries(folder)
        met += [part(studies) for part in parts]
    return exit_status(*met)


if __name__ == "__main__":
    run_on_folder(main)
