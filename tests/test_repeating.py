"""The same question gives the same integers: under a budget of work, and where a run ends in a proof."""

import random
import subprocess
import sys
import time

import pytest

from benchmarks import networks
from pathround import check, round_weights, scan
from pathround.runtime.budget import Budget
from pathround.runtime.clocks import WorkClock
from pathround.runtime.work import SECOND
from pathround.solve.crew import Crew, Job
from pathround.solve.lockstep import Shared

ROADS = networks.road_like(500)
LARGE = networks.road_like(3200)
GRID = networks.grid(100)
CASES = {
    "weak": (ROADS, {"unit": 5, "work": 0.4}),
    "four workers": (GRID, {"work": 0.3, "workers": 4}),
    "one worker": (GRID, {"work": 0.3, "workers": 1}),
    "auto": (ROADS, {"unit": 20, "mode": "auto", "work": 0.4}),
    "zones": (ROADS, {"unit": 500, "mode": "fare", "work": 0.4}),
    "demand": (GRID, {"mode": "distance", "demand": "equal", "work": 0.4, "workers": 3}),
    "previous": (GRID, {"mode": "distance", "previous": [3] * len(GRID), "work": 0.4}),
    "labels": (LARGE, {"unit": 10, "mode": "distance", "work": 1}),
    "proof": (networks.gabriel(50), {"unit": 2}),
    "proof, in distance mode": (networks.gabriel(50), {"unit": 4, "mode": "distance"}),
}


@pytest.fixture
def busy_core():
    """Makes a process that keeps a core busy."""
    processes = []
    yield lambda: processes.append(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
    for process in processes:
        process.kill()
        process.wait()


@pytest.mark.parametrize("case", CASES)
def test_a_run_repeats_beside_a_busy_core(case, busy_core):
    edges, options = CASES[case]
    options = {"workers": 2, **options}
    first = round_weights(edges, **options)
    busy_core()
    second = round_weights(edges, **options)
    assert first.weights is not None
    assert first.stopped == ("work" if "work" in options else "proof")
    assert (second.weights, second.lower_bound, second.work) == (first.weights, first.lower_bound, first.work)


def test_the_seed_still_matters():
    assert round_weights(ROADS, unit=5, work=0.2).weights != round_weights(ROADS, unit=5, work=0.2, seed=1).weights


def test_a_scan_and_an_audit_repeat_and_say_their_work():
    first, second = (scan(GRID, [1, 2], work=0.2, mode="distance") for _ in range(2))
    assert [result.weights for result in first.results] == [result.weights for result in second.results]
    assert first.work == second.work > 0.2
    assert first.to_dict()["work"] == round(first.work, 3)
    audit = check(ROADS, baseline="nearest", work=1)
    assert 0 < audit.work == check(ROADS, baseline="nearest").work < 1


def test_beside_work_a_time_limit_is_only_a_guard():
    assert round_weights(ROADS, unit=5, work=0.2, time_limit=600).stopped == "work"
    assert round_weights(ROADS, unit=5, work=600, time_limit=0.3).stopped == "time"


def test_too_little_work_is_said_to_be():
    result = round_weights(networks.complete(700), work=0.001)
    assert result.status == "unknown"
    assert any(note.startswith("The work of 0.001 steps cannot cover") for note in result.notes)


def history_of_a_crew(seed):
    """Three threads that sleep by chance each add what they have seen so far to a shared list."""
    rng = random.Random(seed)
    history = Shared(())

    def method(name, work):
        while True:
            time.sleep(rng.random() ** 4 / 500)
            entry = (name, len(history.value))
            history.change(lambda entries, entry=entry: (*entries, entry))
            yield work

    threads = [[method(name, SECOND // pace)] for name, pace in (("a", 30), ("b", 70), ("c", 11))]
    budget = Budget(100, WorkClock())
    Crew(threads, 3, budget, Job([history], lambda: len(history.value) > 150)).advance(budget)
    return history.value, budget.work_spent


def test_threads_in_lockstep_see_the_same_whoever_is_slow():
    history, work = history_of_a_crew(0)
    assert len(history) > 150
    assert {name for name, _ in history} == {"a", "b", "c"}
    assert all(history_of_a_crew(seed) == (history, work) for seed in range(1, 5))


def test_a_fault_in_one_thread_ends_the_others():
    def failing():
        yield SECOND
        raise ZeroDivisionError

    def endless():
        while True:
            yield SECOND // 100

    budget = Budget(clock=WorkClock())
    with pytest.raises(ZeroDivisionError):
        Crew([[endless()], [failing()]], 2, budget, Job([], lambda: False)).advance(budget)
