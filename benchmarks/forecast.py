"""Both models' forecasts of notifications, with no hindsight: python -m benchmarks.forecast FOLDER [chosen]

They are calibrated to WHO's files of October 2020, in FOLDER/who-2020. FOLDER and the halves of the countries are those
of benchmarks.programme.
"""

import os
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import tbdash
from benchmarks.programme import groups, load, series_of
from tbdash.analysis.fitting.observation import Observation
from tbdash.analysis.uncertainty.backtest import BacktestBand, forecast_band
from tbdash.numerics.arrays import Array
from tbdash.project.data import Data
from tbdash.tables import who_store
from tbdash.tables.series import Series

MODELS = {"six compartments": "who:", "programme model": "programme:"}
FIRST, END = 2020, 2025
TREND_YEARS, DAMPING = 5, 0.9  # chosen on half of the countries
NAIVE = "last value"


@dataclass
class Forecasts:
    later: Series
    values: dict[str, Array]
    bands: dict[str, BacktestBand]

    def error(self, name: str) -> float:
        return float(np.mean(np.abs(self.values[name] / np.maximum(self.later.value, 1) - 1)))


def damped_trend(past: Series, time: Array) -> Array:
    """From the last value, at the slope of the last years' logarithms, which fades."""
    logs = np.log(np.maximum(past.value[-TREND_YEARS:], 1))
    slope = np.polyfit(np.subtract(past.time[-TREND_YEARS:], past.time[-1]), logs, 1)[0]
    return np.exp(logs[-1] + slope * DAMPING * (1 - DAMPING ** (time - past.time[-1])) / (1 - DAMPING))


def forecasts(code: str, past: Series, later: Series) -> Forecasts:
    values, bands = {}, {}
    for name, prefix in MODELS.items():
        project = tbdash.open_study(prefix + code)
        data = Data(series=(later,), noise=project.data.noise)
        observation = Observation(project.epidemic, data)
        values[name], bands[name] = observation.predict(observation.start)[0], forecast_band(project, data)
    values["damped trend"] = damped_trend(past, np.array(later.time))
    values["geometric mean of these three"] = np.exp(np.mean(np.log(list(values.values())), axis=0))
    return Forecasts(later, values | {NAIVE: np.full(len(later.time), past.value[-1])}, bands)


def summarise(title: str, group: list[Forecasts]) -> None:
    print(f"\n{title}: {len(group)} countries")
    naive = np.array([each.error(NAIVE) for each in group])
    for name in group[0].values:
        errors = np.array([each.error(name) for each in group])
        print(
            f"  {name}: {np.median(errors):.1%} off in the median, {errors.mean():.1%} on average; "
            f"better than the {NAIVE} in {np.mean(errors < naive):.0%}"
        )
    for name in MODELS:
        rows = [(each.later.time, each.later.value, each.bands[name].low, each.bands[name].high) for each in group]
        time, observed, low, high = np.hstack([np.array(row) for row in rows])
        inside, failed = (low <= observed) & (observed <= high), sum(each.bands[name].failed for each in group)
        print(
            f"  {name}: the 90% bands hold {inside.mean():.1%} of {len(inside)} values; by year",
            *(f"{inside[time == year].mean():.0%}" for year in range(FIRST, END)),
            f"; high over low {np.median(high / np.maximum(low, 1)):.2f} in the median; {failed} draws failed",
        )


def main(folder: Path, part: str = "") -> None:
    today, large = load(folder)
    os.environ["TBDASH_DATA_DIR"] += "/2020"  # or the update would keep today's further files
    then, found = who_store.update(folder / "who-2020", folder / "indicators").by_code, {}
    for code in large[::2] if part == "chosen" else large:
        past, later = (series_of(each[code], "notifications") if code in each else None for each in (then, today))
        if past and later and (later := later.within(FIRST, END)):
            try:
                found[code] = forecasts(code, past, later)
            except tbdash.TbdashError as error:
                print(f"{code}: {error}")
    for title, codes in groups(large, part).items():
        summarise(title, [found[code] for code in codes if code in found])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(TBDASH_DATA_DIR=scratch, TBDASH_CACHE_DIR=scratch)
        main(Path(sys.argv[1]), *sys.argv[2:])
