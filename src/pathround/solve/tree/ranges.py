"""The paper's procedures on error range sets: Filter, moving up and merging.

A set is a run of rows [a, b] in one array, the arena, ascending in a and in b. Errors are in ticks, and the paper's
"below ε" is "at most `bound`". A procedure writes from the row `out` on, and returns a `Made`.
"""

from typing import NamedTuple

from pathround.model.arrays import Ints
from pathround.runtime.compiled import as_int, helper

INFINITE = 2**62
NO_ROOM = -1
A, B = range(2)  # The columns of the arena, and of any other table of intervals.

Made = tuple[int, int, int, int]
"""The rows `start:stop` of a new set, then `since, until`: every bound in that half-open interval gives the same set.

`start` is NO_ROOM if the arena is too short.
"""


class Job(NamedTuple):
    unit: int
    bound: int
    sample: int
    """Sets are thinned to this many ranges. Unless it is INFINITE, an empty set proves nothing."""
    large: int
    """A set of this many ranges is worth the structure of deep.py ..."""
    long: int
    """... if this many steps follow whose operands are small beside it."""


@helper
def admit(arena: Ints, start: int, stop: int, a: int, b: int) -> int:
    """One step of Filter: offer [a, b] to the stack `start:stop`, in ascending order of a. Returns the new stop."""
    while stop > start and arena[stop - 1, B] >= b:
        stop -= 1
    if stop > start and arena[stop - 1, A] == a:
        return stop
    arena[stop, A], arena[stop, B] = a, b
    return stop + 1


@helper
def filter_ranges(arena: Ints, one: tuple[int, int, int], two: tuple[int, int, int], floor: int, out: int) -> int:
    """Filter the union of two sets, each given as (start, stop, shift), with a lowered to 0 and b raised to `floor`."""
    i, j, stop = one[0], two[0], out
    while i + 1 < one[1] and arena[i + 1, B] + one[2] <= floor:
        i += 1
    while j + 1 < two[1] and arena[j + 1, B] + two[2] <= floor:
        j += 1
    while i < one[1] or j < two[1]:
        if j == two[1] or (i < one[1] and arena[i, A] + one[2] <= arena[j, A] + two[2]):
            a, b = arena[i, A] + one[2], arena[i, B] + one[2]
            i = i + 1 if a < 0 else one[1]
        else:
            a, b = arena[j, A] + two[2], arena[j, B] + two[2]
            j = j + 1 if a < 0 else two[1]
        stop = admit(arena, out, stop, min(a, 0), max(b, floor))
    return stop


@helper
def thin(arena: Ints, start: int, stop: int, most: int, out: int) -> int:
    """Copy a set to the row `out`, at or before it. Of more than `most` ranges, keep that many, with both ends."""
    size = min(stop - start, most)
    for index in range(size):
        row = start + (index if size < most else index * (stop - start - 1) // (size - 1))
        arena[out + index, A], arena[out + index, B] = arena[row, A], arena[row, B]
    return out + size


@helper
def move_up(arena: Ints, rows: tuple[int, int], edge: tuple[int, int, int], job: Job, out: int) -> Made:
    """Add the edge (ticks, lower limit, upper limit) above the root of a tree whose set is not empty."""
    (start, stop), (ticks, lower, upper), unit, bound = rows, edge, job.unit, job.bound
    # An integer that takes every range further to one side of zero than another does is of no use.
    least = min(max((ticks - arena[stop - 1, B]) // unit, lower), upper)
    most = min(max(-((arena[start, A] - ticks) // unit), lower), upper)
    # Each round unites the set with a shifted copy, which doubles the integers covered.
    shift, covered, left = least * unit - ticks, 1, most - least
    while True:
        if out + 2 * (stop - start) > len(arena):
            return NO_ROOM, 0, 0, 0
        step = min(covered, left)
        covered, left = covered + step, left - step
        end = filter_ranges(arena, (start, stop, shift), (start, stop, shift + step * unit), -left * unit, out)
        start, stop, out, shift = out, end, end, 0
        if left == 0:
            break
        if stop - start > job.sample:
            stop = thin(arena, start, stop, job.sample, start)
    until = INFINITE
    while start < stop and arena[start, A] < -bound:
        until = -arena[start, A]
        start += 1
    while start < stop and arena[stop - 1, B] > bound:
        until = min(until, arena[stop - 1, B])
        stop -= 1
    return start, stop, max(-arena[start, A], arena[stop - 1, B]) if start < stop else 0, until


@helper
def _partners(arena: Ints, one: tuple[int, int], two: tuple[int, int], bound: int, out: int) -> Made:
    """The paper's S₁: each range of the first set with its best partner, where the first gives the lower end."""
    stop, since, until = out, 0, INFINITE
    p1, p2, p3 = two[0], two[1], two[1] - 1
    for row in range(one[0], one[1]):
        a, b = arena[row, A], arena[row, B]
        while p1 < two[1] and arena[p1, A] < a:
            p1 += 1
        while p2 > two[0] and arena[p2 - 1, A] + a >= -bound:
            p2 -= 1
        while p3 >= two[0] and arena[p3, B] > bound - b:
            p3 -= 1
        partner = max(p1, p2)
        if p2 > p1:
            until = min(until, -a - arena[p2 - 1, A])
        if partner <= p3:
            since = max(since, -a - arena[partner, A], b + arena[partner, B])
            stop = admit(arena, out, stop, a, max(b, arena[partner, B]))
        elif partner < two[1]:
            until = min(until, b + arena[partner, B])
    return out, stop, since, until


@helper
def merge(arena: Ints, one: tuple[int, int], two: tuple[int, int], bound: int, out: int) -> Made:
    """Join two trees at their common root. The paths from one into the other are held to `bound`."""
    if out + 2 * (one[1] - one[0] + two[1] - two[0]) > len(arena):
        return NO_ROOM, 0, 0, 0
    _, middle, since, until = _partners(arena, one, two, bound, out)
    _, end, since_too, until_too = _partners(arena, two, one, bound, middle)
    zero = as_int(0)
    stop = filter_ranges(arena, (out, middle, zero), (middle, end, zero), zero, end)
    return end, stop, max(since, since_too), min(until, until_too)


@helper
def restrict(arena: Ints, one: tuple[int, int], two: tuple[int, int], bound: int, out: int) -> Made:
    """Keep the ranges of the first set that have a partner in the second: paths into a vertex against paths out."""
    if out + one[1] - one[0] > len(arena):
        return NO_ROOM, 0, 0, 0
    stop, since, until, partner = out, 0, INFINITE, two[1]
    for row in range(one[0], one[1]):
        a, b = arena[row, A], arena[row, B]
        while partner > two[0] and arena[partner - 1, A] + a >= -bound:
            partner -= 1
        if partner < two[1] and arena[partner, B] + b <= bound:
            since = max(since, -a - arena[partner, A], b + arena[partner, B])
            stop = admit(arena, out, stop, a, b)
            continue
        if partner < two[1]:
            until = min(until, b + arena[partner, B])
        if partner > two[0]:
            until = min(until, -a - arena[partner - 1, A])
    return out, stop, since, until


@helper
def narrow(arena: Ints, start: int, stop: int, bound: int, out: int) -> Made:
    """Keep the ranges that are at most `bound` wide. On a path that ends at the root, the width is the error."""
    if out + stop - start > len(arena):
        return NO_ROOM, 0, 0, 0
    end, since, until = out, 0, INFINITE
    for row in range(start, stop):
        width = arena[row, B] - arena[row, A]
        if width <= bound:
            since = max(since, width)
            end = admit(arena, out, end, arena[row, A], arena[row, B])
        else:
            until = min(until, width)
    return out, end, since, until
