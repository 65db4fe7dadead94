"""How a run divides its search among the modes.

`choosing.py` has the case in which the run chooses the mode, and `trials.py` that in which it only measures others.
Fare mode draws on distance mode, whose local search does better than the zone search where zones are narrow.
"""

import math
from contextlib import suppress

from pathround.audit.paths.zeros import TooManyZeroPaths
from pathround.model.terms import Choice, Mode
from pathround.runtime.budget import Stopped
from pathround.solve.strategy import choosing, trials
from pathround.solve.strategy.attempt import Attempt
from pathround.solve.strategy.contest import Contest
from pathround.solve.zones.cells import has_wide_zones, is_coarse, may_have_few_zones
from pathround.solve.zones.verifier import Verifier

_DISTANCE_TURN = 0.1
_FARE_TURN = 0.05
"""The shares of the time after which the two are compared."""
_SMALL_ERROR = 2.5
"""Units. Where no stops share a zone, the zone search has no hope against such an error, and gets no turn."""
_FAR_BEHIND = 1.2
"""Distance mode is dropped if it has so many times the error of fare mode."""
_LAST_TURN = 0.02
"""Otherwise it gets all but this share, in which fare mode takes its rounding over and proves a bound."""


def search(contest: Contest) -> None:
    """Settle on a leader, and give that all the time that is left."""
    if contest.choice is Choice.AUTO:
        choosing.keep_routes_if_cheap(contest)
    elif contest.choice is Choice.TARIFF:
        choosing.choose_for_a_tariff(contest)
    elif contest.leader.mode is Mode.FARE:
        _draw_on_distance_mode(contest)
    elif contest.leader.problem.keeps_routes:
        trials.measure_if_routes_are_costly(contest)
    else:
        trials.measure_if_paths_are_costly(contest)
    contest.leader.advance()


def _draw_on_distance_mode(contest: Contest) -> None:
    start = contest.start
    fare = contest.leader
    if fare.incumbent.settled or start.network.is_forest:
        return
    if fare.problem.is_large and has_wide_zones(start.network) and not fare.problem.rules.restrict_values:
        return

    distance = start.attempt(Mode.DISTANCE, start.goal)
    contest.supplier = distance
    try:
        contest.give_turn(distance, _DISTANCE_TURN)
        if not distance.incumbent.settled and _may_zones_win(contest, distance):
            contest.give_turn(fare, _FARE_TURN)
        is_far_behind = fare.error is not None and (distance.error or math.inf) > _FAR_BEHIND * fare.error
        if not is_far_behind and not fare.incumbent.settled:
            allowance = start.allowance
            seconds = min(allowance.search.seconds_left - allowance.turn(_LAST_TURN), allowance.turn(1))
            distance.advance(pause=allowance.search.at_most(seconds))
    finally:
        distance.close()
        _hand_over(contest, distance)


def _may_zones_win(contest: Contest, distance: Attempt) -> bool:
    error = contest.in_units(distance.error)
    if error is None or is_coarse(contest.start.network):
        return True
    return error > _SMALL_ERROR and may_have_few_zones(contest.start.network)


def _hand_over(contest: Contest, distance: Attempt) -> None:
    """The rounding's error bounds that of its distances, which is then measured if there is time."""
    fare = contest.leader
    weights, error, _ = distance.incumbent.bounds
    if weights is None or error is None:
        return
    fare.incumbent.offer(weights, error, is_exact=False)
    with suppress(Stopped, TooManyZeroPaths):
        finding = Verifier(fare.problem, contest.start.allowance.exact).examine(weights, error)
        if finding.weights is not None:
            fare.incumbent.offer(weights, finding.error, replace_equal=True, is_exact=finding.is_exact)
