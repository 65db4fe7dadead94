"""The one inequality that paths, routes and rules are all stated as. The SAT process loads it, so it needs no NumPy."""

from dataclasses import dataclass

PATH = "path"
"""The kind that keeps the sum over the shortest path `plus` within its tolerance."""
ROUTE = "route"
"""The kind that keeps the shortest path `minus` from losing to `plus`, a rival between the same ends."""


@dataclass(frozen=True)
class Constraint:
    """`low <= sum(plus) - sum(minus) <= high`, over the integers of those edges. None stands for no limit."""

    kind: str
    """PATH, ROUTE, or the name of the rule that makes it."""
    plus: tuple[int, ...]
    minus: tuple[int, ...]
    low: int | None
    high: int | None
    origin: int
    """The vertex from which a path's edges are listed; for a rule, which of its constraints this is."""


def shortest_paths(constraint: Constraint) -> tuple[tuple[int, ...], ...]:
    """The premise of a constraint: these are shortest simple paths from its origin, so each sub-path is bounded too.

    A method may assume nothing else about its edges. `solve/proof/premises.py` checks this before a proof counts.
    """
    return {PATH: (constraint.plus,), ROUTE: (constraint.plus[:-1], constraint.minus)}.get(constraint.kind, ())
