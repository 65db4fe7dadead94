"""The choice of an exact method for networks of a special shape."""

from pathround.model.clock import Clock
from pathround.model.network import Network
from pathround.model.rules import Rules
from pathround.solve.outcome import Outcome


def solve_special(network: Network, rules: Rules, bound: int | None, clock: Clock) -> tuple[Outcome, str] | None:
    """No special method is in place yet, so the general solver takes every network."""
    return None
