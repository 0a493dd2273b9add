"""How often fits reach the known optimum, and how often they need the trust-region fallback.

Run `python -m benchmarks.fitting`, with TBDASH_TEST_DATA naming a folder that has NIST's files under `nist/`.
"""

import argparse
import os
import tempfile
from pathlib import Path

import numpy as np

from tbdash.numerics.fitting.least_squares import solve
from tests.numerics import cameroon, nist


def count_nist(folder: Path) -> None:
    datasets = {name: nist.read(folder, name) for name in nist.MODELS}
    for start in (0, 1):
        fits = {name: solve(each.problem, each.starts[start], nist.PRECISION) for name, each in datasets.items()}
        errors = {name: np.abs(fit.x / datasets[name].values - 1).max() for name, fit in fits.items()}
        solved = sum(fit.converged and errors[name] < nist.FOUR_DIGITS for name, fit in fits.items())
        helped = [name for name, fit in fits.items() if fit.used_fallback]
        print(
            f"NIST, start {start + 1}: {solved} of {len(fits)} solved, "
            f"largest relative error {max(errors.values()):.0e}, {len(helped)} with the fallback",
            *helped,
        )


def count_cameroon(seeds: int) -> None:
    fits = [fit for seed in range(seeds) for fit in cameroon.fits_from_scattered_starts(seed)]
    solved, helped = sum(map(cameroon.found_optimum, fits)), sum(fit.used_fallback for fit in fits)
    print(f"Cameroon: {solved} of {len(fits)} starts find the optimum, {helped} with the fallback")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1, help=f"sets of {cameroon.STARTS} Cameroon starts")
    seeds = parser.parse_args().seeds
    if folder := os.environ.get("TBDASH_TEST_DATA"):
        count_nist(Path(folder, "nist"))
    else:
        print("NIST: not run, since TBDASH_TEST_DATA is unset")
    with tempfile.TemporaryDirectory() as cache:
        os.environ["TBDASH_CACHE_DIR"] = cache  # Results of earlier runs must not be counted.
        count_cameroon(seeds)


if __name__ == "__main__":
    main()
