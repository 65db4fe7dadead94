"""What a run makes of the attempt that it ends with: the rounding to return, and what to warn of.

`run.py` puts these into the outcome.
"""

from pathround.model.outcome import Verified
from pathround.model.remarks import AllZero, FellShort, OnlyZeroFound, Remark, Stretched
from pathround.model.terms import Mode
from pathround.solve.strategy.contest import Contest

_STRETCHED = 5
"""An error of this many times nearest rounding's and one unit gets a warning."""


def best_rounding(contest: Contest) -> tuple[Verified | None, list[Remark]]:
    """The leader's rounding, and the remarks on it. All zeros count as a rounding only if the search is settled."""
    leader = contest.leader
    network = contest.start.network
    weights, ticks, lower_bound = leader.incumbent.bounds
    if weights is None or ticks is None:
        return None, []
    remarks: list[Remark] = []
    if not weights.any() and network.ticks.any():
        if not leader.incumbent.settled and contest.least_error is None:
            return None, [OnlyZeroFound()]
        remarks.append(AllZero())
    error = network.in_units(ticks)
    if error > _STRETCHED * (contest.start.nearest(leader.mode).error + 1):
        remarks.append(Stretched(by_cap=2 * leader.problem.cut_by_cap > ticks))
    is_exact = leader.incumbent.is_exact or ticks == lower_bound
    return Verified(weights, error, is_exact, leader.audited(weights)), remarks


def shortfall(contest: Contest, rounding: Verified | None) -> FellShort | None:
    """What to tell the user of a mode that has done far worse than a looser one, or of weak mode that has failed."""
    start = contest.start
    leader = contest.leader
    if contest.choice is not None or (rounding is None and leader.incumbent.settled):
        return None
    nearest_error = start.nearest(leader.mode).error
    error = None if rounding is None else rounding.error
    if contest.least_error is not None:  # The user has chosen to spend the rest.
        error = contest.in_units(contest.least_error)
    keeps_rules = start.nearest_passes(Mode.DISTANCE) if contest.trials else True
    distance = contest.trials.get(Mode.DISTANCE)
    cannot_help = False
    if error is not None and distance is not None and not keeps_rules:
        cannot_help = nearest_error < error <= start.network.in_units(distance.incumbent.floor)
    reached = {mode: contest.in_units(trial.error) for mode, trial in contest.trials.items()}
    return FellShort(
        mode=leader.mode,
        error=error,
        nearest_error=nearest_error,
        nearest_keeps_rules=keeps_rules,
        distance_mode_error=reached.get(Mode.DISTANCE),
        fare_mode_error=reached.get(Mode.FARE),
        distance_mode_cannot_help=cannot_help,
    ).if_worth_saying()
