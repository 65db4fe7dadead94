"""Second aims: among the roundings with the best error, the one that suits the user best.

They run after the search, in the order of `SECOND_AIMS`, and share one short budget. Each offers the incumbent verified
roundings of no larger error, so the run may end at any time. A new aim is a function here and a line in that list.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from pathround.audit.hubs.effort import TooCostly
from pathround.audit.paths.zeros import TooManyZeroPaths
from pathround.model.terms import Mode, error_counts_distances
from pathround.runtime.budget import Budget, Stopped
from pathround.runtime.monitor import Monitor
from pathround.solve.exact import Forest
from pathround.solve.local.polish import polish
from pathround.solve.strategy import last_pass
from pathround.solve.strategy import schedule as timing
from pathround.solve.strategy.attempt import Attempt
from pathround.solve.strategy.schedule import Schedule
from pathround.solve.strategy.start import Start
from pathround.solve.zones.cells import is_coarse

_LARGEST_FOREST = 3_000
"""Vertices. The second aims look at all pairs, which nothing else does on a forest."""
_DENSE_ROUNDS = 4
"""A dense network is left as it is if a round of the search takes this many times the time that there is."""
_POLISH_SHARE = 0.5
"""Of the budget, what the moves towards the weights may take if zones are to be merged after them."""
_SWEEPS_FOR_THE_MEAN = 5
"""The mean error is left as it is unless there is time for so many sweeps."""
_MERGING_TIMES = 2
"""Merging zones may take so many times the usual budget, as each batch needs all pairs verified."""
_ROUTES_SHARE = 0.75
"""Of the budget, what the search for a weak rounding of the same error may take."""


@dataclass
class Finish:
    """What the second aims work on."""

    start: Start
    attempt: Attempt
    """Its incumbent has the best rounding."""
    mode: Mode
    """The promise that the rounding must go on keeping. An aim that achieves a stronger one puts that here."""
    wants_zones: bool
    """Whether stops share zones, and the integers are meant for fares or for a map."""
    budget: Budget
    schedule: Schedule
    monitor: Monitor

    def announce(self) -> None:
        self.monitor.enter("polishing", self.budget.seconds_left)


def keep_every_route(finish: Finish) -> None:
    """Of the distance roundings with the least error, a weak one changes the fewest routes, if there is one."""
    incumbent = finish.attempt.incumbent
    if finish.mode is not Mode.DISTANCE or not incumbent.settled or finish.start.network.is_forest:
        return
    if _is_too_large(finish):
        return
    finish.announce()
    seconds = _ROUTES_SHARE * finish.budget.seconds_left
    weak = finish.start.attempt(Mode.WEAK, finish.attempt.error, seconds=finish.schedule.second_aims_seconds)
    weak.advance(finish.budget.at_most(min(seconds, finish.schedule.second_aims_seconds / 2, timing.GRACE)))
    weak.close()
    weights = weak.incumbent.bounds.weights
    if weights is not None and weak.error is not None:
        incumbent.offer(weights, weak.error, replace_equal=True)
        finish.mode = Mode.WEAK


def stay_near_the_weights(finish: Finish) -> None:
    """Mend routes, in distance mode, and move edges back to their nearest integer where nothing breaks."""
    start = finish.start
    incumbent = finish.attempt.incumbent
    if _is_too_large(finish) or _has_own_zones(finish):
        return
    is_nearest = bool(np.all(incumbent.bounds.weights == start.baseline))
    if is_nearest and not (finish.mode is Mode.DISTANCE and start.nearest(finish.mode).changed_pairs):
        return
    finish.announce()
    budget = finish.budget.share(_POLISH_SHARE if finish.wants_zones else 1)
    with suppress(TooManyZeroPaths, TooCostly, Stopped):
        polish(start.problem(finish.mode, keep_idle=True), incumbent, budget)


def take_back_needless_error(finish: Finish) -> None:
    """The search spends all the error that the largest allows, also where it gains nothing by that."""
    is_at_floor = 2 * (finish.attempt.error or 0) <= finish.start.network.unit_ticks
    if is_at_floor or _is_too_large(finish) or _has_own_zones(finish) or _lacks_time_to_sweep(finish):
        return
    finish.announce()
    budget = finish.budget.share(_POLISH_SHARE if finish.wants_zones else 1)
    with suppress(TooManyZeroPaths, Stopped):
        last_pass.take_back(finish.start, finish.mode, finish.attempt.incumbent, budget)


def leave_no_lone_zones(finish: Finish) -> None:
    """Merge each zone of one stop into a neighbour, where the error allows that."""
    if not finish.wants_zones or (finish.attempt.problem.keeps_routes and _is_too_large(finish)):
        return
    from pathround.solve.zones.absorb import absorb_lone_zones

    finish.budget = finish.schedule.for_second_aims(_MERGING_TIMES)
    finish.announce()
    with suppress(TooManyZeroPaths, Stopped):
        absorb_lone_zones(finish.start.problem(finish.mode, keep_idle=True), finish.attempt.incumbent, finish.budget)


SECOND_AIMS: tuple[Callable[[Finish], None], ...] = (
    keep_every_route,
    stay_near_the_weights,
    take_back_needless_error,
    leave_no_lone_zones,
)
"""A later aim keeps the promise that an earlier one has achieved."""


def pursue_second_aims(start: Start, attempt: Attempt, schedule: Schedule, monitor: Monitor) -> None:
    is_large_forest = attempt.method == Forest.name and start.network.vertices > _LARGEST_FOREST
    if schedule.whole.is_stopped or is_large_forest:
        return
    is_for_zones = error_counts_distances(attempt.mode) or (start.is_for_zones and attempt.problem.keeps_routes)
    wants_zones = is_for_zones and is_coarse(start.network)
    if attempt.is_tidy and not wants_zones and not _has_long_detour(start, attempt):
        return
    finish = Finish(start, attempt, attempt.mode, wants_zones, schedule.for_second_aims(), schedule, monitor)
    for aim in SECOND_AIMS:
        aim(finish)


def _has_long_detour(start: Start, attempt: Attempt) -> bool:
    weights = attempt.incumbent.bounds.weights
    audit = None if weights is None or not attempt.problem.keeps_routes else attempt.audited(weights)
    return audit is not None and audit.worst_detour > last_pass.tolerable_detour(start, attempt.mode)


def _has_own_zones(finish: Finish) -> bool:
    """Whether the zones are left to the zone search and to merging alone."""
    return finish.wants_zones and (finish.mode is Mode.FARE or finish.attempt.problem.is_large)


def _lacks_time_to_sweep(finish: Finish) -> bool:
    return finish.attempt.problem.auditor.work_per_worker * _SWEEPS_FOR_THE_MEAN > finish.budget.work_left


def _is_too_large(finish: Finish) -> bool:
    """Whether sweeping all pairs for a single change would take longer than all second aims may."""
    start = finish.start
    mode = finish.attempt.mode
    if start.sweep_seconds > 0 and mode is not Mode.OBLIVIOUS:
        return True
    if finish.attempt.problem.is_between and _lacks_time_to_sweep(finish):
        return True
    needs_whole_sweeps = error_counts_distances(mode) or start.shortens
    return needs_whole_sweeps and start.dense_seconds > _DENSE_ROUNDS * finish.schedule.second_aims_seconds
