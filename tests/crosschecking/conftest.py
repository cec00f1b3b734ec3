import pytest

from smoothsayer.crosscheck import shrink


@pytest.fixture(autouse=True)
def shrinking_ignores_the_clock(monkeypatch):
    """On a busy machine the time limit would decide how small a failure gets."""
    monkeypatch.setattr(shrink, "_SECONDS", 600)
