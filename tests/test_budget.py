import math
from types import SimpleNamespace

import pytest

from pathround.runtime.budget import SECOND, Budget, Stopped
from pathround.runtime.clocks import PacedClock, WorkClock
from pathround.runtime.work import Aside, count, counted, uncounted


@pytest.fixture
def clock(monkeypatch):
    state = SimpleNamespace(now=100.0)
    monkeypatch.setattr("pathround.runtime.clocks.wall_seconds", lambda: state.now)
    return state


def test_a_part_ends_with_its_own_share_or_with_its_parent(clock):
    whole = Budget(10)
    clock.now += 2
    half, longer, early = whole.share(1 / 2), whole.at_most(60), whole.without(3)
    assert [part.seconds_left for part in (half, longer, early)] == [4, 8, 5]
    clock.now += 4
    assert [part.is_spent for part in (half, longer, early)] == [True, False, False]
    with pytest.raises(Stopped):
        half.check()
    assert longer.work_left == 4 * SECOND


def test_overtime_outlasts_the_limit_but_not_a_stop(clock):
    outer = Budget(10)
    overtime = outer.at_most(1).overtime()
    stage = overtime.at_most(30)
    clock.now += 20
    assert (overtime.seconds_left, stage.seconds_left) == (math.inf, 10)
    outer.stop()
    assert overtime.is_spent
    assert stage.is_spent


def test_stopping_a_part_leaves_the_whole(clock):
    whole = Budget(10)
    whole.part().stop()
    whole.overtime().stop()
    assert whole.seconds_left == 10


def test_a_metered_step_is_repeated_as_often_as_it_fits(clock):
    budget = Budget(10)
    meter = budget.meter()
    clock.now += 2
    assert budget.repeats(meter.read()) == 4


def test_a_budget_of_work_ignores_the_time(clock):
    budget = Budget(2, WorkClock())
    clock.now += 1000
    count(SECOND)
    with uncounted():
        count(SECOND)
    assert (budget.seconds_left, budget.work_spent) == (1, 1)
    budget.check(SECOND)
    assert budget.is_spent


def test_a_counted_part_ends_with_its_work_or_with_the_time_of_its_parent(clock):
    whole = Budget(10)
    part = whole.counted(2)
    clock.now += 5
    assert part.seconds_left == 2
    clock.now += 4
    assert part.seconds_left == 1


def test_work_done_side_by_side_counts_once():
    before = counted()
    with Aside(lambda: count(5)) as aside:
        count(3)
        aside.result()
    assert counted() - before == 5


@pytest.mark.parametrize("speed", [0, 0.1, 0.5, 1, 3, 100])
def test_a_paced_clock_shows_work_at_first_and_the_time_at_last(clock, speed):
    paced = PacedClock(100)
    readings = []
    for second in range(1, 111):
        clock.now += 1
        count(speed * SECOND)
        readings.append(paced.now())
        if max(second, speed * second) <= 50:
            assert readings[-1] == pytest.approx(speed * second)
    assert readings == sorted(readings)
    assert readings[79:] == list(range(80, 111))
