"""The choice of an exact method for networks of a special shape."""

from pathround.model.clock import Clock
from pathround.model.network import Network
from pathround.model.rules import Rules
from pathround.solve.outcome import Outcome
from pathround.solve.ring_shape import is_ring


def solve_special(network: Network, rules: Rules, bound: int | None, clock: Clock) -> tuple[Outcome, str] | None:
    """Minimise the error, or find one of at most `bound` ticks. Returns the outcome and the method's name.

    None means that no special method applies. When time runs out, the outcome is the best so far.
    """
    if not rules.only_limits:
        return None
    # The methods load here, so that other networks pay nothing for them.
    if network.is_forest:
        from pathround.solve.tree.search import solve_forest

        return solve_forest(network, rules.lower, rules.upper, bound, clock), "tree"
    if is_ring(network):
        from pathround.solve.ring import solve_ring

        outcome = solve_ring(network, rules, bound, clock)
        return None if outcome is None else (outcome, "ring")
    return None
