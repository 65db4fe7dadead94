"""The one inequality that paths, routes and rules are all stated as, and its kinds.

Rules list their constraints, the audit finds violated ones, and the methods solve for them. `packed.py` holds many of
them in arrays. The SAT process loads this module, so it must not import NumPy.
"""

from dataclasses import dataclass, field
from itertools import pairwise

PATH = "path"
"""The kind that keeps the sum over the shortest path `plus` within its tolerance."""
ROUTE = "route"
"""The kind that keeps the shortest path `minus` from losing to `plus`, a rival between the same ends."""
DISTANCE = "distance"
"""The kind that keeps any path `plus` from falling more than the bound below the true distance between its ends."""
DETOUR = "max_detour"
"""The kind that keeps a path `plus`, which is too long, from being chosen: the shortest path `minus` must beat it."""
METRIC = "metric"
"""The kind that keeps the one edge `minus` from being longer than `plus`, another way between its ends."""
CAP = "max_distance"
"""The kind that keeps the sum over the shortest path `plus` under a cap. In a sweep, that is part of a tolerance."""
ALLOWED = "allowed"
"""The kind that keeps the one edge `plus` within the allowed values, or out of one gap between them."""
LEVELS = "levels"
"""The kind that keeps the integers of `plus`, one more edge than there are levels, from rising all along it."""

Way = tuple[int, ...]
"""The edges of a path, in order."""


@dataclass(frozen=True)
class Constraint:
    """`low <= sum(plus) - sum(minus) <= high`, over the integers of those edges. None stands for no limit."""

    kind: str
    """One of the above, or the name of the rule that makes it."""
    plus: tuple[int, ...]
    """The edges that are added."""
    minus: tuple[int, ...]
    """The edges that are subtracted."""
    low: int | None
    high: int | None
    origin: int
    """The vertex from which a path's edges are listed; for a rule, which of its constraints this is."""
    others: tuple[Way, ...] = field(default=(), kw_only=True)
    """The constraint is also met if it holds with one of these in place of `minus`. Only a detour has any."""
    either: tuple["Constraint", ...] = field(default=(), kw_only=True)
    """If there are any, it has no limits, and is met if one of these is. They are about the edges of `plus`."""
    pieces: tuple[tuple[int, Way], ...] = field(default=(), kw_only=True, compare=False, repr=False)
    """For a distance or a detour: the shortest paths that its ways consist of, each with its first vertex."""

    @property
    def edges(self) -> tuple[int, ...]:
        """Those of `plus`, of `minus` and of the `others`, in this order."""
        return sum(self.others, self.plus + self.minus)


def outside_gap(edge: int, below: int, above: int) -> Constraint:
    """That an edge takes no value strictly between these two."""
    sides = (Constraint(ALLOWED, (edge,), (), None, below, edge), Constraint(ALLOWED, (edge,), (), above, None, edge))
    return Constraint(ALLOWED, (edge,), (), None, None, edge, either=sides)


def not_rising(edges: Way) -> Constraint:
    """That one of these edges is no lower than the next."""
    falls = tuple(Constraint(LEVELS, (edge,), (following,), 0, None, 0) for edge, following in pairwise(edges))
    return Constraint(LEVELS, edges, (), None, None, 0, either=falls)


def shortest_paths(constraint: Constraint) -> tuple[tuple[int, Way], ...]:
    """The premise of a constraint: shortest simple paths from these vertices, so that each sub-path is bounded too.

    A method may assume nothing else about its edges. `solve/proof/premises.py` checks this before a proof counts.
    """
    origin = constraint.origin
    if constraint.kind in (PATH, CAP):
        return ((origin, constraint.plus), *constraint.pieces)
    if constraint.kind == ROUTE:
        rival_but_last_edge = constraint.plus[:-1]
        return ((origin, rival_but_last_edge), (origin, constraint.minus), *constraint.pieces)
    return constraint.pieces
