import pytest

from tbdash import open_study


@pytest.fixture
def project():
    return open_study("cameroon-2015")


@pytest.fixture
def paper(reference):
    return reference["cameroon-2015"]
