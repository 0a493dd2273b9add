"""The shipped programme study, divided among regions whose names are hard to handle."""

import functools

import tbdash

LOUIS, THIES, NITHI, ODD = NAMES = ("St. Louis", "Thiès", "Tharaka-Nithi", 'Z=1@2 [n"w].2030')
THIES_TESTS = 0.3


@functools.cache
def divided(names=NAMES):
    """Only Thiès has a coverage of its own today."""
    national = tbdash.open_study("cameroon-programme")
    regions = {name: {"cases": 24_000 / len(names), "population": 28e6 / len(names)} for name in names}
    if THIES in regions:
        regions[THIES]["coverage"] = {"tests": THIES_TESTS}
    years = {"scenario.start": 2027, "scenario.by": 2032, "control.start": 2027, "control.until": 2032}
    return national.edit({"regional": {"regions": regions, "first": 2022, "last": 2024}} | years)
