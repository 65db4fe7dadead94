"""How threads share what they find without a race, so that a run repeats. A `Crew` keeps its threads in step with this.

Each thread has a *lane*, whose time is its counted work. It sees its own changes to a `Shared` value at once, and
another's only when it is a fixed *lag* past the time of that change. Before each step it waits until no other thread
is further behind than that. So what it sees depends on the counts alone. This is the conservative scheme of parallel
discrete-event simulation, with the lag as its lookahead.
"""

import heapq
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Generic, NamedTuple, TypeVar

from pathround.runtime.budget import Budget
from pathround.runtime.work import SECOND, Tally, counted, counting_on

_Value = TypeVar("_Value")

_LEAST_LAG = SECOND // 20
_MOST_LAG = 3 * SECOND
_LAG_SHARE = 0.15
"""The lag grows by this share of the work. Steps grow longer too, and one that outlasts the lag holds others up."""
_LOOK_SECONDS = 0.005
"""A thread that waits looks so often at the others' counts, which also rise within a step."""


class Shared(Generic[_Value]):
    """A value that is never changed in place. A change is a function from the old value to the new one."""

    def __init__(self, value: _Value) -> None:
        self.latest = value
        """With every change so far. It is for those who only watch."""
        self.lockstep: Lockstep | None = None
        self._lock = threading.Lock()

    @property
    def value(self) -> _Value:
        """As far as this thread may know."""
        lockstep = self.lockstep
        lane = None if lockstep is None else lockstep.lane_of_this_thread
        seen: _Value = self.latest if lane is None else lane.values[self]
        return seen

    def change(self, function: Callable[[_Value], _Value]) -> None:
        with self._lock:
            self.latest = function(self.latest)
        if self.lockstep is not None:
            self.lockstep.post(self, function)

    def put(self, value: _Value) -> None:
        self.change(lambda _: value)


class _Post(NamedTuple):
    """One change. Posts are ordered by their first three fields."""

    time: int
    lane: int
    serial: int
    shared: Shared[Any]
    function: Callable[[Any], Any]


@dataclass
class _Lane:
    number: int
    tally: Tally
    values: dict[Shared[Any], Any]
    inbox: list[_Post] = field(default_factory=list)
    """A heap of the posts that it has yet to see."""
    has_ended: bool = False

    def read_until(self, time: float) -> None:
        while self.inbox and self.inbox[0].time <= time:
            post = heapq.heappop(self.inbox)
            self.values[post.shared] = post.function(self.values[post.shared])


class Lockstep:
    """One turn of so many threads. The `budget` is theirs, and is stopped once one of them has finished the job."""

    def __init__(self, threads: int, shared: Sequence[Shared[Any]], budget: Budget) -> None:
        self._budget = budget
        self._start = counted()
        self._shared = shared
        self._lanes = [self._new_lane(number) for number in range(threads)]
        self._record = self._new_lane(threads)
        """It sees every post in the order of time, and has the values that the turn ends with."""
        self._by_thread: dict[int, _Lane] = {}
        self._serials = count()
        self._changed = threading.Condition()
        self.finish: tuple[float, int] = (math.inf, 0)
        """The earliest time at which a thread has found the job done, and its lane. Later posts do not count."""

    def _new_lane(self, number: int) -> _Lane:
        return _Lane(number, Tally(self._start, has_rivals=True), {shared: shared.latest for shared in self._shared})

    def __enter__(self) -> "Lockstep":
        for shared in self._shared:
            shared.lockstep = self
        return self

    def __exit__(self, *_: object) -> None:
        self._record.read_until(self.finish[0])
        for shared in self._shared:
            shared.lockstep = None
            shared.latest = self._record.values[shared]

    @property
    def lane_of_this_thread(self) -> _Lane | None:
        return self._by_thread.get(threading.get_ident())

    def time_of(self, number: int) -> int:
        return self._lanes[number].tally.work

    @contextmanager
    def in_lane(self, number: int) -> Iterator[None]:
        lane = self._lanes[number]
        self._by_thread[threading.get_ident()] = lane
        try:
            with counting_on(lane.tally):
                yield
        finally:
            with self._changed:
                lane.has_ended = True
                self._changed.notify_all()

    def post(self, shared: Shared[_Value], function: Callable[[_Value], _Value]) -> None:
        lane = self._by_thread[threading.get_ident()]
        lane.values[shared] = function(lane.values[shared])
        with self._changed:
            post = _Post(lane.tally.work, lane.number, next(self._serials), shared, function)
            for other in (*self._lanes, self._record):
                if other is not lane and not other.has_ended:
                    heapq.heappush(other.inbox, post)

    def catch_up(self) -> None:
        """Between two steps: wait for the threads that are behind, and take in the posts that are due."""
        lane = self._by_thread[threading.get_ident()]
        time = lane.tally.work
        horizon = time - min(_LEAST_LAG + int(_LAG_SHARE * (time - self._start)), _MOST_LAG)
        with self._changed:
            self._changed.notify_all()
            self._wait_until_others_pass(horizon, lane)
            lane.read_until(horizon)
            slowest = min(other.tally.work for other in self._lanes if not other.has_ended)
            self._record.read_until(min(slowest - 1, self.finish[0]))

    def finish_job(self) -> None:
        """The others are stopped, but only when they too have come so far."""
        lane = self._by_thread[threading.get_ident()]
        with self._changed:
            self.finish = min(self.finish, (lane.tally.work, lane.number))
            lane.has_ended = True
            self._changed.notify_all()
            self._wait_until_others_pass(lane.tally.work, lane)
            self._budget.stop()
            self._changed.notify_all()

    def _wait_until_others_pass(self, time: int, lane: _Lane) -> None:
        others = [other for other in self._lanes if other is not lane]
        while not all(other.has_ended or other.tally.work > time for other in others):
            if self._budget.is_stopped:
                return
            self._changed.wait(_LOOK_SECONDS)
