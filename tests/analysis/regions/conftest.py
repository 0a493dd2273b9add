import pytest

import tbdash

YEARS = {"scenario.start": 2027, "scenario.by": 2032, "control.start": 2027, "control.until": 2032}


@pytest.fixture(scope="session")
def country():
    return tbdash.open_study("cameroon-programme").edit(YEARS | {"uncertainty.draws": 40})


@pytest.fixture(scope="session")
def divide(country):
    """Each region is its cases, its millions of people, and what else is known of it."""

    def make(**regions):
        rows = {
            name: {"cases": cases, "population": 1e6 * people, **dict(*more)}
            for name, (cases, people, *more) in regions.items()
        }
        return country.edit({"regional": {"regions": rows, "first": 2022, "last": 2024}})

    return make


@pytest.fixture(scope="session")
def identical(divide):
    """They differ only in size."""
    return divide(Small=(4000, 4), Medium=(8000, 8), Large=(16_000, 16))


@pytest.fixture(scope="session")
def unequal(divide):
    return divide(City=(9000, 4), Coast=(10_000, 10), Plain=(5000, 14))
