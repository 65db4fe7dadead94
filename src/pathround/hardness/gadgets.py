"""The variable gadget and the clause gadget, and the paper's roundings of each."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

from pathround.model.errors import OptionError
from pathround.model.numbers import exact, show
from pathround.model.terms import Number

LINK = Fraction(5, 2)
"""The weight of a handle, and of every edge of a variable gadget."""
SPOKE = Fraction(6)
DOWN, UP = 2, 3
CLAUSE_VERTICES, CLAUSE_EDGES = 13, 21


class Edge(NamedTuple):
    tail: str
    head: str
    weight: Fraction
    kind: str


@dataclass(frozen=True)
class Gadget:
    edges: tuple[Edge, ...]
    ports: tuple[str, ...]
    """For each literal in turn, the vertex that its clause-variable edge ends in."""

    @property
    def vertices(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(vertex for edge in self.edges for vertex in edge[:2]))


def variable_gadget(name: str, positive: Sequence[bool]) -> Gadget:
    """A chain of triangles, one for each literal of the variable. Its first edge is the paper's e(v_i,0)."""
    edges, ports = [], []
    previous = f"{name}.start"
    for k, is_positive in enumerate(positive, 1):
        left, right, base, inverter = (f"{name}.{part}{k}" for part in ("left", "right", "base", "inverter"))
        edges.append(Edge(previous, left, LINK, "chain"))
        edges += [Edge(u, v, LINK, "triangle") for u, v in ((left, right), (left, base), (right, base))]
        if not is_positive:
            edges.append(Edge(base, inverter, LINK, "inverter"))
        ports.append(base if is_positive else inverter)
        previous = right
    edges.append(Edge(previous, f"{name}.end", LINK, "chain"))
    return Gadget(tuple(edges), tuple(ports))


def variable_gadget_size(positive: Sequence[bool]) -> tuple[int, int]:
    """Its vertices and edges, without building it."""
    inverters = positive.count(False)
    return 3 * len(positive) + 2 + inverters, 4 * len(positive) + 1 + inverters


def round_variable_gadget(gadget: Gadget, value: bool) -> list[int]:
    """True rounds the triangle edges up and all others down; false does the opposite."""
    return [UP if (edge.kind == "triangle") == value else DOWN for edge in gadget.edges]


def clause_gadget(name: str, nonagon: Sequence[Fraction]) -> Gadget:
    """Three handles, then the nine edges of the nonagon from the first handle on, then nine spokes to its centre."""
    ring = [f"{name}.ring{k}" for k in range(1, 10)]
    knobs = tuple(f"{name}.knob{t}" for t in (1, 2, 3))
    edges = [Edge(knob, vertex, LINK, "handle") for knob, vertex in zip(knobs, ring[::3], strict=True)]
    edges += [Edge(ring[k], ring[(k + 1) % 9], weight, "nonagon") for k, weight in enumerate(nonagon)]
    edges += [Edge(f"{name}.centre", vertex, SPOKE, "spoke") for vertex in ring]
    return Gadget(tuple(edges), knobs)


def round_clause_gadget(true: Sequence[bool]) -> list[int]:
    """The handle of each true literal goes down. The nonagon is 3, 4, 3 between two that go up, else 4, 3, 4."""
    sides = [(4, 3, 4) if true[t] or true[(t + 1) % 3] else (3, 4, 3) for t in range(3)]
    return [DOWN if value else UP for value in true] + [value for side in sides for value in side] + [int(SPOKE)] * 9


def nonagon_weights(given: Number | Iterable[Number]) -> tuple[Fraction, ...]:
    """Nine weights from one, three or nine, provided that the lemma on clause gadgets holds for them."""
    if isinstance(given, str):
        given = given.split(",")
    values = given if isinstance(given, Iterable) else [given]
    weights: tuple[Fraction, ...] = tuple(exact(value, "a nonagon weight") for value in values)
    if len(weights) not in (1, 3, 9):
        raise OptionError(f"the nonagon takes one, three or nine weights, not {len(weights)}")
    refusal = f"the reduction fails for a nonagon of {', '.join(map(show, weights))}"
    if not all(3 < weight < 4 for weight in weights):
        raise OptionError(f"{refusal}: each weight must lie between 3 and 4")
    weights *= 9 // len(weights)
    if not all(
        _below_one(weights, round_clause_gadget(true)) for true in product((False, True), repeat=3) if any(true)
    ):
        raise OptionError(f"{refusal}: the paper's rounding of a true clause would have an error of 1 or more")
    if any(_below_one(weights, (UP, UP, UP, *ring)) for ring in product((3, 4), repeat=9)):
        raise OptionError(f"{refusal}: the gadget of a false clause would have a 1-rounding")
    return weights


def _below_one(nonagon: Sequence[Fraction], rounded: Sequence[int]) -> bool:
    weights = (LINK, LINK, LINK, *nonagon)
    errors: list[Fraction] = [value - weight for value, weight in zip(rounded, weights, strict=False)]
    return all(-1 < sum(errors[edge] for edge in path) < 1 for path in _paths_along_nonagon())


def _paths_along_nonagon() -> Iterator[list[int]]:
    """The shortest paths that use a nonagon edge. From four such edges on, the way over the centre is shorter."""
    for start, size in product(range(9), (1, 2, 3)):
        arc = [3 + (start + step) % 9 for step in range(size)]
        handles = [vertex % 9 // 3 for vertex in (start, start + size) if vertex % 3 == 0]
        yield from ([*arc, *some] for count in range(3) for some in combinations(handles, count))
