"""Short searches in looser modes, so that a user whose mode falls short can be told what the others reach.

A trial only measures. Its rounding is never returned.
"""

import math

from pathround.model.remarks import far_below
from pathround.model.terms import Mode
from pathround.solve.strategy.attempt import Attempt
from pathround.solve.strategy.contest import Contest
from pathround.solve.zones.cells import is_coarse, may_have_few_zones

_TRIAL_SHARE = 0.1
"""Of the time, what a trial gets."""
_HOPELESS_SHARE = 0.95
"""What distance mode gets where no weak rounding could be verified in the time, so that only a proof may come."""
_FIRST_TURN = 0.25
"""Where routes may change, the error after this share of the time decides whether there is a trial."""
_SHORTEST_TRIAL = 0.5
"""Seconds for a trial, where the leader has ended early by itself."""
_LARGE_ERROR = 3.5
"""Units. A search that ends undecided with less is not far above any: looser modes seldom get below 1.5 there."""
_NEAREST_RATIO = 3
"""Where routes may change and no stops share a zone, an error so many times below nearest rounding's is fine."""


def measure_if_routes_are_costly(contest: Contest) -> None:
    """For weak and strong mode: search for most of the time, and if that falls short, try the looser modes."""
    start = contest.start
    allowance = start.allowance
    leader = contest.leader
    share = _TRIAL_SHARE
    trial_count = 2 if is_coarse(start.network) else 1
    turn = allowance.search.without(allowance.turn(trial_count * share))
    if start.sweep_seconds > allowance.limit and leader.mode is Mode.WEAK:
        share = _HOPELESS_SHARE
        turn = allowance.search.share(1 - share)
    leader.advance(turn)
    if not (_is_large_error(contest, leader) or _has_failed(contest)):
        return

    distance = start.attempt(Mode.DISTANCE, None, seconds=_trial_seconds(contest, share))
    contest.trials[Mode.DISTANCE] = distance
    bounds = leader.incumbent.bounds  # Its lower bound holds in distance mode only on a forest.
    distance.incumbent.post(bounds if start.network.is_forest else bounds._replace(lower_bound=0))
    distance.advance()
    distance.close()
    if is_coarse(start.network) and _is_large_error(contest, distance):
        _try_fare_mode(contest, distance)


def measure_if_paths_are_costly(contest: Contest) -> None:
    """For distance and oblivious mode. The trial comes early, as the zone search plans for all the time."""
    start = contest.start
    leader = contest.leader
    if not may_have_few_zones(start.network) or leader.problem.rules.restrict_values:
        return
    contest.give_turn(leader, _FIRST_TURN)
    is_near_nearest = _NEAREST_RATIO * (leader.error or 0) > start.nearest_error(leader.mode)
    if _is_large_error(contest, leader) and (is_coarse(start.network) or is_near_nearest):
        _try_fare_mode(contest, leader)


def _try_fare_mode(contest: Contest, rival: Attempt) -> None:
    """It counts only if it gets far below the rival."""
    error = contest.in_units(rival.error)
    if error is None or not contest.may_try_fare_mode:
        return
    ceiling = math.ceil(far_below(error) * contest.start.network.unit_ticks) - 1
    fare = contest.start.attempt(Mode.FARE, None, ceiling, seconds=_trial_seconds(contest, _TRIAL_SHARE))
    contest.trials[Mode.FARE] = fare
    fare.advance()
    fare.close()


def _trial_seconds(contest: Contest, share: float) -> float:
    allowance = contest.start.allowance
    if not (contest.leader.incumbent.settled or contest.leader.has_stalled):
        return allowance.turn(share)
    return min(allowance.turn(share), max(share * allowance.whole.seconds_spent, _SHORTEST_TRIAL))


def _is_large_error(contest: Contest, attempt: Attempt) -> bool:
    """Whether a looser mode could be far below it. A user who has given ε has asked for no more than that."""
    error = contest.in_units(attempt.error)
    if error is None or contest.start.goal is not None or contest.start.network.is_forest:
        return False
    return far_below(error) > 0 if attempt.incumbent.settled else error > _LARGE_ERROR


def _has_failed(contest: Contest) -> bool:
    """Whether the leader has neither a rounding nor a proof, or in weak mode an error above nearest rounding's."""
    leader = contest.leader
    if leader.error is None:
        return not leader.incumbent.settled
    return leader.mode is Mode.WEAK and leader.error > contest.start.nearest_error(leader.mode)
