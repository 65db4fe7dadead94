import pytest

from pathround.runtime.clocks import WorkClock


class HastyClock(WorkClock):
    """A second passes with a third of its work, which is enough for the networks of the tests."""

    def __init__(self, *_):
        super().__init__()

    def now(self):
        return 3 * super().now()


@pytest.fixture
def counted_time(monkeypatch):
    """Time limits run on counted work, so a run takes the same steps on any machine, however busy."""
    monkeypatch.setattr("pathround.api.limits.PacedClock", HastyClock)
    monkeypatch.setattr("pathround.api.limits.Clock", HastyClock)


@pytest.fixture
def as_if_large(monkeypatch):
    """Tiny networks take the ways of larger ones, so that the oracle can judge those."""
    monkeypatch.setattr("pathround.solve.tiny.search.MOST_VERTICES", 0)
    monkeypatch.setattr("pathround.audit.paths.hierarchy._FEW_NODES", 0)
