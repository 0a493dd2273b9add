import pytest


@pytest.fixture(params=["compiled", "interpreted"])
def engine(request, monkeypatch):
    monkeypatch.setenv("TBDASH_COMPILE", "1" if request.param == "compiled" else "0")
