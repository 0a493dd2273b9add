"""Calibrates and backtests every country in WHO's files: python -m benchmarks.countries FOLDER [PROCESSES]

The recipe was chosen on every second country, in the order of their codes. The others are the held-out half.
"""

import os
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import tbdash
from benchmarks.plain_scipy import plain_solve_seconds
from tbdash.analysis.uncertainty.backtest import Backtest, backtest_band
from tbdash.tables import who_store

ORIGINS = range(2012, 2020)
LEAST_CASES = 1000
OUTSIDE, Z_90 = 0.1, 1.645


@dataclass
class Country:
    code: str
    refusal: str = ""
    converged: bool = False
    seconds: float = 0
    error: float = 0
    population: float = 0
    incidence: float = 0
    deaths: float = 0
    concerns: list[str] = field(default_factory=list)
    backtests: list[tuple[float, float]] = field(default_factory=list)
    untested: int = 0
    bands: list[np.ndarray] = field(default_factory=list)
    """For each origin, by year: what was notified, the ends of the band, and those of the naive one."""
    unbanded: int = 0
    failed_draws: int = 0


def study(code: str, large: bool) -> Country:
    began = time.thread_time()
    try:
        project = tbdash.open_study(f"who:{code}")
    except tbdash.TbdashError as error:
        return Country(code, str(error))
    seconds, series = time.thread_time() - began, tbdash.match(project).series
    found = Country(code, "", bool(project.fitted and project.fitted.converged), seconds, series["notifications"].rms)
    found.population = float(np.abs(series["population"].errors).max())
    found.incidence, found.deaths = (
        series[name].inside or 0 if name in series else 0 for name in ("incidence", "deaths")
    )
    found.concerns = tbdash.verdict(project).concerns
    for origin in ORIGINS if large else ():
        try:
            result = tbdash.backtest(project, origin)
            found.backtests.append((result.mape, result.naive_mape))
        except tbdash.TbdashError:
            found.untested += 1
            continue
        try:
            band = backtest_band(project, origin)
            found.bands.append(np.column_stack([result.observed, band.low, band.high, *naive_band(result)]))
            found.failed_draws += band.failed
        except tbdash.TbdashError:
            found.unbanded += 1
    return found


def naive_band(result: Backtest) -> tuple[np.ndarray, np.ndarray]:
    """A random walk from the last value, as restless as the fitted years."""
    changes = np.diff(np.log(np.maximum(result.past_observed, 1))) / np.sqrt(np.diff(result.past_time))
    width = Z_90 * np.sqrt(np.mean(changes**2) * (result.time - result.past_time[-1]))
    return result.naive * np.exp(-width), result.naive * np.exp(width)


def summarise_bands(group: list[Country]) -> None:
    bands = [band for each in group for band in each.bands]
    unbanded, failed = sum(each.unbanded for each in group), sum(each.failed_draws for each in group)
    print(f"  90% bands: {len(bands)}, with {failed} failed draws; {unbanded} forecasts have none")
    observed, *ends = np.log(np.maximum(np.vstack(bands), 1)).T
    for title, (low, high) in ("model", ends[:2]), ("naive", ends[2:]):
        below, above = np.maximum(low - observed, 0), np.maximum(observed - high, 0)
        score = high - low + 2 / OUTSIDE * (below + above)
        print(
            f"  {title}: holds {np.mean(below + above == 0):.1%} of {len(observed)} values "
            f"({np.mean(below > 0):.1%} below, {np.mean(above > 0):.1%} above); "
            f"interval score {score.mean():.3f}, median {np.median(score):.3f}; width {np.mean(high - low):.3f}"
        )


def summarise(group: list[Country]) -> None:
    errors = np.array([each.error for each in group])
    print(f"  notifications: median RMS error {np.median(errors):.1%}; within 8%: {np.mean(errors <= 0.08):.0%}")
    for name in ("incidence", "deaths"):
        inside = np.mean([getattr(each, name) >= 0.9 for each in group])
        print(f"  {name} inside the interval in 90% of years: {inside:.0%}")
    print(f"  population: at most {max(each.population for each in group):.3%} off")
    print("  concerns:", dict(Counter(concern for each in group for concern in each.concerns)))
    model, naive = np.array([test for each in group for test in each.backtests]).T
    print(f"  five-year forecasts: {len(model)}, and {sum(each.untested for each in group)} not possible")
    print(f"  median error {np.median(model):.1%}; last value {np.median(naive):.1%}")
    print(f"  better than the last value in {np.mean(model < naive):.0%}")
    summarise_bands(group)


def main(folder: Path, processes: int | None = None) -> None:
    stored = who_store.update(folder).by_code
    cases = {code: [each.value[-1] for each in stored[code].series if each.name == "incidence"] for code in stored}
    large_codes = sorted(code for code, latest in cases.items() if latest and latest[0] >= LEAST_CASES)
    unit, cameroon = plain_solve_seconds(), tbdash.open_study("cameroon")
    with ProcessPoolExecutor(processes) as pool:
        found = dict(zip(stored, pool.map(study, stored, [code in large_codes for code in stored]), strict=True))
    large = [found[code] for code in large_codes]

    refused = [code for code, each in found.items() if each.refusal]
    print(f"{len(found)} countries, none crashed; refused: {len(refused)} ({', '.join(refused)})")
    print(f"Not converged: {[code for code, each in found.items() if not (each.converged or each.refusal)]}")
    print(f"With {LEAST_CASES} or more cases: {len(large)}, of which {sum(each.converged for each in large)} calibrate")
    for title, group in ("All", large), ("Chosen on", large[::2]), ("Held out", large[1::2]):
        print(f"\n{title}: {len(group)} countries")
        summarise(group)

    seconds = float(np.median([each.seconds for each in large]))
    print(f"\nA calibration: {1000 * seconds:.0f} ms in the median, or {seconds / unit:.0f} plain SciPy solves")
    error, concerns = tbdash.match(cameroon).series["notifications"].rms, tbdash.verdict(cameroon).concerns
    values, same = cameroon.epidemic.values, tbdash.open_study("who:CMR").epidemic.values
    apart = max(abs(same[name] / value - 1) for name, value in values.items() if value)
    print(f"Cameroon: {error:.1%} on notifications; concerns: {concerns}; who:CMR differs by {apart:.1e}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(TBDASH_DATA_DIR=scratch, TBDASH_CACHE_DIR=scratch)
        main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
