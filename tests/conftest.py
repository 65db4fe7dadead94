import pytest

from pathround.runtime.budget import SECOND

_INSTANT = 1e-8


@pytest.fixture
def counted_time(monkeypatch):
    """Budgets run on the work that the search has done, and not on the wall clock.

    With one worker, a run then takes the same steps on any machine, however busy. All other work takes an instant,
    which only a time limit of a nanosecond notices.
    """
    from pathround.solve.fares.prover import FareProver
    from pathround.solve.local.search import LocalSearch
    from pathround.solve.proof.prover import Prover
    from pathround.solve.slack.counting import ChangeCount
    from pathround.solve.slack.search import Search
    from pathround.solve.tables.search import TableSearch
    from pathround.solve.zones.search import ZoneSearch

    seconds = 0.0

    def now():
        nonlocal seconds
        seconds += _INSTANT
        return seconds

    def charging(steps):
        def charged(method):
            nonlocal seconds
            for work in steps(method):
                seconds += work / SECOND
                yield work

        return charged

    monkeypatch.setattr("pathround.runtime.budget.now", now)
    for method in (LocalSearch, TableSearch, ZoneSearch, Prover, FareProver, Search, ChangeCount):
        monkeypatch.setattr(method, "steps", charging(method.steps))
