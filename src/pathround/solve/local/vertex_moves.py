"""The kernel of `descent`: at one vertex after another, the joint move of its edges that most lowers the soft maximum.

At a vertex, the sums of `path_sums` are gathered by *turn*: the edge by which a path comes, and the edge by which it
leaves. From those follows exactly what any joint move of the vertex's edges gains.
"""

from typing import NamedTuple

import numpy as np

from pathround.model.allowed_values import count_below
from pathround.model.arrays import Floats, Ints
from pathround.runtime.compiled import as_int, inner, kernel
from pathround.solve.local.path_sums import (
    ABOVE,
    BELOW,
    ENDS,
    OVER,
    STALE,
    UNDER,
    PathSums,
    links_of,
    mark_stale,
    update_sums,
)

_SLOTS = 8
"""The most edges that move together. Each has a slot while its vertex is visited."""
NO_SLOT = _SLOTS
"""The slot after those, which stands for all other edges, and for the end of a path."""
_OPTIONS = 5
"""The most changes that are considered for one edge."""
MAX_EXPONENT = 60
"""This keeps a factor within single precision. An edge on no shortest path can be far off its ideal."""


class Terms(NamedTuple):
    """All that adds to a path's error, which is the value less the ideal. Only the edges among them can move."""

    values: Ints
    lower: Ints
    upper: Ints
    ideal: Floats
    slot: Ints
    table: Ints
    """The values that an edge may take, if not all may."""


class Star(NamedTuple):
    """What is gathered about the edges at one vertex, by slot. The last index of the sums is OVER or UNDER."""

    edges: Ints
    turns: Floats
    """The sum over the paths that use both of two slots. The diagonal has all that passes through the one edge."""
    through: Floats
    """That diagonal, as it would be after the changes on trial."""
    options: Ints
    """The changes that each edge may make. The first 0 ends the list."""
    rates: Floats
    """For each of those, the share by which it alters the sums of the paths through the edge."""
    trial: Ints
    """The change on trial for each edge."""
    best: Ints
    """The best changes so far."""

    @staticmethod
    def empty() -> "Star":
        return Star(
            edges=np.zeros(_SLOTS, np.int64),
            turns=np.zeros((_SLOTS + 1, _SLOTS + 1, 2)),
            through=np.zeros((_SLOTS, 2)),
            options=np.zeros((_SLOTS, _OPTIONS + 1), np.int64),
            rates=np.zeros((_SLOTS, _OPTIONS, 2)),
            trial=np.zeros(_SLOTS, np.int64),
            best=np.zeros(_SLOTS, np.int64),
        )


@kernel
def move_vertices(paths: PathSums, terms: Terms, star: Star, nodes: Ints, rate: float, pull: float) -> None:
    """Make the best move at each node. λ is the `rate`. With a `pull`, each edge's own error counts too."""
    unit_factor = np.exp(rate)
    for node in nodes:
        size = _gather_turns(paths, terms, star, node)
        _fold_turns(star, size)
        if pull:
            _add_pull(paths, star, size, pull)
        if len(terms.table):
            _list_jumps(terms, star, size, rate)
        else:
            _list_steps(terms, star, size, unit_factor)
        if _choose_move(star, size):
            _make_move(paths, terms, star, size, rate)
            _mark_moved(paths, terms, star, node)
        _clear(terms, star, size)


@inner
def _gather_turns(paths: PathSums, terms: Terms, star: Star, node: int) -> int:
    """Sum up the node's paths by the slots that they come and leave by. Return the number of slots taken."""
    turns = star.turns
    sums = paths.sums
    size = as_int(0)
    for branch in range(paths.node_start[node], paths.node_start[node + 1]):
        if paths.flags[branch] & (STALE << ABOVE):
            update_sums(paths, branch, as_int(ABOVE))
        size = _give_slot(terms, star, as_int(paths.term[branch]), size)
        coming = terms.slot[paths.term[branch]]
        over = np.float64(sums[branch, 2 * ABOVE + OVER])
        under = np.float64(sums[branch, 2 * ABOVE + UNDER])
        if paths.flags[branch] & (ENDS << BELOW):
            turns[coming, NO_SLOT, OVER] += over
            turns[coming, NO_SLOT, UNDER] += under
        for index in links_of(paths, branch, as_int(BELOW)):
            child = as_int(paths.links[index])
            if paths.flags[child] & (STALE << BELOW):
                update_sums(paths, child, as_int(BELOW))
            size = _give_slot(terms, star, as_int(paths.term[child]), size)
            leaving = terms.slot[paths.term[child]]
            turns[coming, leaving, OVER] += over * sums[child, 2 * BELOW + OVER]
            turns[coming, leaving, UNDER] += under * sums[child, 2 * BELOW + UNDER]
    return size


@inner
def _give_slot(terms: Terms, star: Star, term: int, size: int) -> int:
    """Give the term a slot if it can move, has none, and one is left. Return the number of slots taken."""
    if terms.slot[term] != NO_SLOT or size == _SLOTS or terms.lower[term] >= terms.upper[term]:
        return size
    terms.slot[term] = size
    star.edges[size] = term
    return size + 1


@inner
def _fold_turns(star: Star, size: int) -> None:
    """Add up the two directions of each turn, and put each edge's total on the diagonal."""
    turns = star.turns
    for sign in range(2):
        for first in range(size):
            turns[first, first, sign] = turns[first, NO_SLOT, sign] + turns[NO_SLOT, first, sign]
            for second in range(first):
                both = turns[first, second, sign] + turns[second, first, sign]
                turns[first, second, sign] = both
                turns[second, first, sign] = both
                turns[first, first, sign] += both
                turns[second, second, sign] += both


@inner
def _add_pull(paths: PathSums, star: Star, size: int, pull: float) -> None:
    """Count each edge as a path by itself, with `pull` times the weight of all the paths through it."""
    turns = star.turns
    for slot in range(size):
        edge = star.edges[slot]
        over = paths.factor[edge, OVER]
        under = paths.factor[edge, UNDER]
        weight = pull * (turns[slot, slot, OVER] + turns[slot, slot, UNDER]) / (over + under)
        turns[slot, slot, OVER] += weight * over
        turns[slot, slot, UNDER] += weight * under


@inner
def _list_steps(terms: Terms, star: Star, size: int, unit_factor: float) -> None:
    """Each edge may go up or down by 1."""
    for slot in range(size):
        star.options[slot, 0] = 0
        _add_option(terms, star, slot, as_int(1), unit_factor)
        _add_option(terms, star, slot, as_int(-1), 1 / unit_factor)


@inner
def _list_jumps(terms: Terms, star: Star, size: int, rate: float) -> None:
    """Each edge may go to the next value either way, to its own best, or as far as the widest gap at the vertex."""
    table = terms.table
    widest = 0
    for slot in range(size):
        value = terms.values[star.edges[slot]]
        place = count_below(table, value)
        star.options[slot, 0] = 0
        for neighbour in (table[max(place - 1, 0)], table[min(place + 1, len(table) - 1)]):
            widest = max(widest, abs(neighbour - value))
            _add_option(terms, star, slot, neighbour - value, _exponential(rate * (neighbour - value)))
    for slot in range(size):
        value = terms.values[star.edges[slot]]
        best = np.log(star.turns[slot, slot, UNDER] / star.turns[slot, slot, OVER]) / (2 * rate)
        for wanted in (value + best, float(value + widest), float(value - widest)):
            place = count_below(table, wanted)
            below = table[max(place - 1, 0)]
            above = table[min(place, len(table) - 1)]
            change = (below if wanted - below < above - wanted else above) - value
            _add_option(terms, star, slot, change, _exponential(rate * change))


@inner
def _exponential(exponent: float) -> float:
    return float(np.exp(min(max(exponent, -MAX_EXPONENT), MAX_EXPONENT)))


@inner
def _add_option(terms: Terms, star: Star, slot: int, change: int, factor: float) -> None:
    """Unless the edge has it already, or may not take it. The `factor` is exp(λ · change)."""
    edge = star.edges[slot]
    option = 0
    while star.options[slot, option] != 0 and star.options[slot, option] != change:
        option += 1
    is_new = change != star.options[slot, option] and change != 0
    if is_new and terms.lower[edge] <= terms.values[edge] + change <= terms.upper[edge]:
        star.options[slot, option] = change
        star.options[slot, option + 1] = 0
        star.rates[slot, option, OVER] = factor - 1
        star.rates[slot, option, UNDER] = 1 / factor - 1


@inner
def _choose_move(star: Star, size: int) -> bool:
    """From each single change, add the best other change for as long as one gains. Say whether any such move gains."""
    best_cost = 0.0
    for first_slot in range(size):
        first_option = 0
        while star.options[first_slot, first_option] != 0:
            for other in range(size):
                star.trial[other] = 0
                star.through[other, OVER] = star.turns[other, other, OVER]
                star.through[other, UNDER] = star.turns[other, other, UNDER]
            cost = 0.0
            slot = first_slot
            option = first_option
            while slot != NO_SLOT:
                star.trial[slot] = star.options[slot, option]
                cost += _cost_of(star, slot, option)
                if cost < best_cost:
                    best_cost = cost
                    for other in range(size):
                        star.best[other] = star.trial[other]
                slot, option = _follow_up(star, size, slot, option)
            first_option += 1
    return best_cost < 0


@inner
def _cost_of(star: Star, slot: int, option: int) -> float:
    over = star.through[slot, OVER] * star.rates[slot, option, OVER]
    return float(over + star.through[slot, UNDER] * star.rates[slot, option, UNDER])


@inner
def _follow_up(star: Star, size: int, changed: int, taken: int) -> tuple[int, int]:
    """Take the option of one slot into `through`. Return the best further slot and option, or NO_SLOT if none gains."""
    best_slot = NO_SLOT
    best_option = 0
    best_cost = 0.0
    for slot in range(size):
        if star.trial[slot] != 0:
            continue
        for sign in range(2):
            star.through[slot, sign] += star.turns[changed, slot, sign] * star.rates[changed, taken, sign]
        option = 0
        while star.options[slot, option] != 0:
            cost = _cost_of(star, slot, option)
            if cost < best_cost:
                best_slot = slot
                best_option = option
                best_cost = cost
            option += 1
    return best_slot, best_option


@inner
def _make_move(paths: PathSums, terms: Terms, star: Star, size: int, rate: float) -> None:
    for slot in range(size):
        edge = star.edges[slot]
        terms.values[edge] += star.best[slot]
        factor = _exponential(rate * (terms.values[edge] - terms.ideal[edge]))
        paths.factor[edge, OVER] = factor
        paths.factor[edge, UNDER] = 1 / factor


@inner
def _mark_moved(paths: PathSums, terms: Terms, star: Star, node: int) -> None:
    """Mark the sums as stale that depend on a branch into the node, or out of it, whose edge has moved."""
    for branch in range(paths.node_start[node], paths.node_start[node + 1]):
        if _has_moved(terms, star, paths.term[branch]):
            mark_stale(paths, branch)
        for index in links_of(paths, branch, as_int(BELOW)):
            child = as_int(paths.links[index])
            if _has_moved(terms, star, paths.term[child]):
                mark_stale(paths, child)


@inner
def _has_moved(terms: Terms, star: Star, term: int) -> bool:
    slot = terms.slot[term]
    return bool(slot != NO_SLOT and star.best[slot] != 0)


@inner
def _clear(terms: Terms, star: Star, size: int) -> None:
    """Free the slots for the next vertex."""
    for slot in range(size):
        terms.slot[star.edges[slot]] = NO_SLOT
        for sign in range(2):
            star.turns[NO_SLOT, slot, sign] = 0
            star.turns[slot, NO_SLOT, sign] = 0
            for other in range(size):
                star.turns[slot, other, sign] = 0
