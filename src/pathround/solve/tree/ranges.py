"""The paper's procedures on error range sets: Filter, moving up (Lemma 6) and merging (Lemma 7).

A rounding's *root error range* [a, b] is the smallest interval that holds the errors of all paths from the root. A
tree's *error range set* has the ranges that contain no other (Definition 2). Errors are in ticks, and the paper's
"below ε" is "at most `bound`".

All sets lie in one array, the *arena*. A set is a run of its rows, ascending in a and in b. A procedure writes from the
row `out` on. `sections` and `height_steps` call them.
"""

from typing import NamedTuple

from pathround.model.allowed_values import count_below
from pathround.model.arrays import Ints
from pathround.runtime.compiled import as_int, helper, inner

INFINITE = 2**62
NO_ROOM = -1
"""Stands for a row, or an amount of work, where the arena is too short."""

# The columns of the arena, and of any other table of intervals.
A, B = range(2)


class Rows(NamedTuple):
    """Where a set lies in the arena."""

    start: int
    stop: int


class Shifted(NamedTuple):
    """A set with `shift` added to both ends of each range."""

    start: int
    stop: int
    shift: int


class NewSet(NamedTuple):
    """What a procedure has made. Every bound from `since` to before `until` would give the same set."""

    start: int
    """NO_ROOM if the arena is too short."""
    stop: int
    since: int
    until: int


class Edge(NamedTuple):
    """An edge's true weight, and the limits on its integer."""

    ticks: int
    lower: int
    upper: int


class Decision(NamedTuple):
    """The question whether some rounding has an error of at most `bound`, and how to go about it."""

    unit: int
    bound: int
    sample_size: int
    """Sets are thinned to this many ranges. Unless it is INFINITE, an empty set proves nothing."""
    large_set: int
    """A set needs this many ranges to be worth the structure of `deep`."""
    long_section: int
    """It also needs this many steps to follow whose operands are small beside it."""


@inner
def size_of(rows: Rows) -> int:
    return rows.stop - rows.start


@inner
def admit(arena: Ints, start: int, stop: int, a: int, b: int) -> int:
    """One step of Filter: offer [a, b] to the stack `start:stop`, in ascending order of a. Return the new stop."""
    while stop > start and arena[stop - 1, B] >= b:
        stop -= 1
    if stop > start and arena[stop - 1, A] == a:
        return stop
    arena[stop, A] = a
    arena[stop, B] = b
    return stop + 1


@helper
def filter_ranges(arena: Ints, first: Shifted, second: Shifted, least_b: int, out: int) -> int:
    """Filter the union of two sets, and return where the result stops.

    Each range is first widened, so that a is at most 0 and b at least `least_b`.
    """
    i = _first_needed(arena, first, least_b)
    j = _first_needed(arena, second, least_b)
    stop = out
    while i < first.stop or j < second.stop:
        # Once a reaches 0, the later ranges of that set all contain this one.
        if j == second.stop or (i < first.stop and arena[i, A] + first.shift <= arena[j, A] + second.shift):
            a = arena[i, A] + first.shift
            b = arena[i, B] + first.shift
            i = i + 1 if a < 0 else first.stop
        else:
            a = arena[j, A] + second.shift
            b = arena[j, B] + second.shift
            j = j + 1 if a < 0 else second.stop
        stop = admit(arena, out, stop, min(a, 0), max(b, least_b))
    return stop


@inner
def _first_needed(arena: Ints, ranges: Shifted, least_b: int) -> int:
    """Of the ranges that are widened to end at `least_b`, only the last is needed."""
    row = ranges.start
    while row + 1 < ranges.stop and arena[row + 1, B] + ranges.shift <= least_b:
        row += 1
    return row


@helper
def thin(arena: Ints, start: int, stop: int, most: int, out: int) -> int:
    """Copy a set to the row `out`, at or before it, and return where it stops.

    Of more than `most` ranges it keeps that many, evenly spaced and with both ends.
    """
    size = min(stop - start, most)
    for index in range(size):
        offset = index if size < most else index * (stop - start - 1) // (size - 1)
        arena[out + index, A] = arena[start + offset, A]
        arena[out + index, B] = arena[start + offset, B]
    return out + size


@inner
def within_bound(arena: Ints, start: int, stop: int, bound: int) -> NewSet:
    """The ranges of a set that lie between -bound and bound. They stay where they are."""
    until = INFINITE
    while start < stop and arena[start, A] < -bound:
        until = -arena[start, A]
        start += 1
    while start < stop and arena[stop - 1, B] > bound:
        until = min(until, arena[stop - 1, B])
        stop -= 1
    since = max(-arena[start, A], arena[stop - 1, B]) if start < stop else 0
    return NewSet(start, stop, since, until)


@helper
def move_up(arena: Ints, rows: Rows, edge: Edge, decision: Decision, out: int) -> NewSet:
    """Lemma 6: add an edge above the root of a tree whose set is not empty.

    The paper tries four integers for the edge. Limits can call for many more, so each round here unites the set with a
    shifted copy of itself, which doubles the integers that it covers.
    """
    start, stop = rows
    unit = decision.unit
    # An integer that takes every range further to one side of zero than another does is of no use.
    least = min(max((edge.ticks - arena[stop - 1, B]) // unit, edge.lower), edge.upper)
    most = min(max(-((arena[start, A] - edge.ticks) // unit), edge.lower), edge.upper)
    shift = least * unit - edge.ticks
    covered = 1
    uncovered = most - least
    while True:
        if out + 2 * (stop - start) > len(arena):
            return NewSet(NO_ROOM, 0, 0, 0)
        added = min(covered, uncovered)
        covered += added
        uncovered -= added
        # Later rounds may still shift a range up, so only the last one widens it to hold 0.
        raised = Shifted(start, stop, shift + added * unit)
        stop = filter_ranges(arena, Shifted(start, stop, shift), raised, -uncovered * unit, out)
        start = out
        if uncovered == 0:
            return within_bound(arena, start, stop, decision.bound)
        out = stop
        shift = 0
        if stop - start > decision.sample_size:
            stop = thin(arena, start, stop, decision.sample_size, start)


@helper
def move_up_among(arena: Ints, rows: Rows, edge: Edge, allowed: Ints, decision: Decision, out: int) -> NewSet:
    """The same where the edge must take one of the `allowed` integers. The set is shifted for each that is of use."""
    start, stop = rows
    unit = decision.unit
    least = min(max((edge.ticks - arena[stop - 1, B]) // unit, edge.lower), edge.upper)
    most = min(max(-((arena[start, A] - edge.ticks) // unit), edge.lower), edge.upper)
    end = out
    for place in range(count_below(allowed, least + 1) - 1, count_below(allowed, most) + 1):
        if end + 2 * (end - out) + size_of(rows) > len(arena):
            return NewSet(NO_ROOM, 0, 0, 0)
        shifted = Shifted(start, stop, min(allowed[place], INFINITE // 2 // unit) * unit - edge.ticks)
        united = filter_ranges(arena, Shifted(out, end, 0), shifted, as_int(0), end)
        end = thin(arena, end, united, as_int(INFINITE), out)
    return within_bound(arena, out, end, decision.bound)


@helper
def merge(arena: Ints, first: Rows, second: Rows, bound: int, out: int) -> NewSet:
    """Lemma 7: join two trees at their common root. The paths from one into the other are held to `bound`."""
    if out + 2 * (size_of(first) + size_of(second)) > len(arena):
        return NewSet(NO_ROOM, 0, 0, 0)
    s1 = _with_best_partners(arena, first, second, bound, out)
    s2 = _with_best_partners(arena, second, first, bound, s1.stop)
    stop = filter_ranges(arena, Shifted(s1.start, s1.stop, 0), Shifted(s2.start, s2.stop, 0), as_int(0), s2.stop)
    return NewSet(s2.stop, stop, max(s1.since, s2.since), min(s1.until, s2.until))


@helper
def _with_best_partners(arena: Ints, first: Rows, second: Rows, bound: int, out: int) -> NewSet:
    """The paper's S₁: each range of the first set with its best partner, where the first gives the lower end."""
    stop = out
    since = 0
    until = INFINITE
    # The paper's three pointers into the second set.
    first_inside = second.start  # The first range that starts no lower than a.
    first_not_short = second.stop  # The first with which no path across is too short.
    last_not_long = second.stop - 1  # The last with which no path across is too long.
    for row in range(first.start, first.stop):
        a = arena[row, A]
        b = arena[row, B]
        while first_inside < second.stop and arena[first_inside, A] < a:
            first_inside += 1
        while first_not_short > second.start and arena[first_not_short - 1, A] + a >= -bound:
            first_not_short -= 1
        while last_not_long >= second.start and arena[last_not_long, B] > bound - b:
            last_not_long -= 1
        partner = max(first_inside, first_not_short)
        if first_not_short > first_inside:
            until = min(until, -a - arena[first_not_short - 1, A])
        if partner <= last_not_long:
            since = max(since, -a - arena[partner, A], b + arena[partner, B])
            stop = admit(arena, out, stop, a, max(b, arena[partner, B]))
        elif partner < second.stop:
            until = min(until, b + arena[partner, B])
    return NewSet(out, stop, since, until)


@helper
def restrict(arena: Ints, first: Rows, second: Rows, bound: int, out: int) -> NewSet:
    """Keep the ranges of the first set that have a partner in the second: paths into a vertex against paths out."""
    if out + size_of(first) > len(arena):
        return NewSet(NO_ROOM, 0, 0, 0)
    stop = out
    since = 0
    until = INFINITE
    partner = second.stop
    for row in range(first.start, first.stop):
        a = arena[row, A]
        b = arena[row, B]
        while partner > second.start and arena[partner - 1, A] + a >= -bound:
            partner -= 1
        if partner < second.stop and arena[partner, B] + b <= bound:
            since = max(since, -a - arena[partner, A], b + arena[partner, B])
            stop = admit(arena, out, stop, a, b)
            continue
        if partner < second.stop:
            until = min(until, b + arena[partner, B])
        if partner > second.start:
            until = min(until, -a - arena[partner - 1, A])
    return NewSet(out, stop, since, until)


@helper
def narrow(arena: Ints, rows: Rows, bound: int, out: int) -> NewSet:
    """Keep the ranges that are at most `bound` wide. On a path that ends at the root, the width is the error."""
    if out + size_of(rows) > len(arena):
        return NewSet(NO_ROOM, 0, 0, 0)
    stop = out
    since = 0
    until = INFINITE
    for row in range(rows.start, rows.stop):
        a = arena[row, A]
        b = arena[row, B]
        if b - a <= bound:
            since = max(since, b - a)
            stop = admit(arena, out, stop, a, b)
        else:
            until = min(until, b - a)
    return NewSet(out, stop, since, until)
