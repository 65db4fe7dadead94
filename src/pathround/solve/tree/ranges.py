"""The paper's procedures on error range sets: Filter, moving up and merging.

A set is a run of rows [a, b] in one array, the pool, ascending in a and in b. Errors are in ticks, and the paper's
"below ε" is "at most `bound`". A procedure writes from the row `out` on, and returns a `Made`.
"""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.compiled import helper

INFINITE = 2**62
NO_ROOM = -1

variable = cast(Callable[[int], int], np.int64)
"""Wraps a constant that a kernel passes on. Numba would compile the callee once more for each bare one."""

Made = tuple[int, int, int, int]
"""The rows `start:stop` of a new set, then `since, until`: every bound in that half-open interval gives the same set.

`start` is NO_ROOM if the pool is too short.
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
def admit(pool: Ints, start: int, stop: int, a: int, b: int) -> int:
    """One step of Filter: offer [a, b] to the stack `start:stop`, in ascending order of a. Returns the new stop."""
    while stop > start and pool[stop - 1, 1] >= b:
        stop -= 1
    if stop > start and pool[stop - 1, 0] == a:
        return stop
    pool[stop, 0], pool[stop, 1] = a, b
    return stop + 1


@helper
def filter_ranges(pool: Ints, one: tuple[int, int, int], two: tuple[int, int, int], floor: int, out: int) -> int:
    """Filter the union of two sets, each given as (start, stop, shift), with a lowered to 0 and b raised to `floor`."""
    i, j, stop = one[0], two[0], out
    while i + 1 < one[1] and pool[i + 1, 1] + one[2] <= floor:
        i += 1
    while j + 1 < two[1] and pool[j + 1, 1] + two[2] <= floor:
        j += 1
    while i < one[1] or j < two[1]:
        if j == two[1] or (i < one[1] and pool[i, 0] + one[2] <= pool[j, 0] + two[2]):
            a, b = pool[i, 0] + one[2], pool[i, 1] + one[2]
            i = i + 1 if a < 0 else one[1]
        else:
            a, b = pool[j, 0] + two[2], pool[j, 1] + two[2]
            j = j + 1 if a < 0 else two[1]
        stop = admit(pool, out, stop, min(a, 0), max(b, floor))
    return stop


@helper
def thin(pool: Ints, start: int, stop: int, most: int, out: int) -> int:
    """Copy a set to the row `out`, at or before it. Of more than `most` ranges, keep that many, with both ends."""
    size = min(stop - start, most)
    for index in range(size):
        row = start + (index if size < most else index * (stop - start - 1) // (size - 1))
        pool[out + index, 0], pool[out + index, 1] = pool[row, 0], pool[row, 1]
    return out + size


@helper
def move_up(pool: Ints, rows: tuple[int, int], edge: tuple[int, int, int], job: Job, out: int) -> Made:
    """Add the edge (ticks, lower limit, upper limit) above the root of a tree whose set is not empty."""
    (start, stop), (ticks, lower, upper), unit, bound = rows, edge, job.unit, job.bound
    # An integer that takes every range further to one side of zero than another does is of no use.
    least = min(max((ticks - pool[stop - 1, 1]) // unit, lower), upper)
    most = min(max(-((pool[start, 0] - ticks) // unit), lower), upper)
    # Each round unites the set with a shifted copy, which doubles the integers covered.
    shift, covered, left = least * unit - ticks, 1, most - least
    while True:
        if out + 2 * (stop - start) > len(pool):
            return NO_ROOM, 0, 0, 0
        step = min(covered, left)
        covered, left = covered + step, left - step
        end = filter_ranges(pool, (start, stop, shift), (start, stop, shift + step * unit), -left * unit, out)
        start, stop, out, shift = out, end, end, 0
        if left == 0:
            break
        if stop - start > job.sample:
            stop = thin(pool, start, stop, job.sample, start)
    until = INFINITE
    while start < stop and pool[start, 0] < -bound:
        until = -pool[start, 0]
        start += 1
    while start < stop and pool[stop - 1, 1] > bound:
        until = min(until, pool[stop - 1, 1])
        stop -= 1
    return start, stop, max(-pool[start, 0], pool[stop - 1, 1]) if start < stop else 0, until


@helper
def _partners(pool: Ints, one: tuple[int, int], two: tuple[int, int], bound: int, out: int) -> Made:
    """The paper's S₁: each range of the first set with its best partner, where the first gives the lower end."""
    stop, since, until = out, 0, INFINITE
    p1, p2, p3 = two[0], two[1], two[1] - 1
    for row in range(one[0], one[1]):
        a, b = pool[row, 0], pool[row, 1]
        while p1 < two[1] and pool[p1, 0] < a:
            p1 += 1
        while p2 > two[0] and pool[p2 - 1, 0] + a >= -bound:
            p2 -= 1
        while p3 >= two[0] and pool[p3, 1] > bound - b:
            p3 -= 1
        partner = max(p1, p2)
        if p2 > p1:
            until = min(until, -a - pool[p2 - 1, 0])
        if partner <= p3:
            since = max(since, -a - pool[partner, 0], b + pool[partner, 1])
            stop = admit(pool, out, stop, a, max(b, pool[partner, 1]))
        elif partner < two[1]:
            until = min(until, b + pool[partner, 1])
    return out, stop, since, until


@helper
def merge(pool: Ints, one: tuple[int, int], two: tuple[int, int], bound: int, out: int) -> Made:
    """Join two trees at their common root. The paths from one into the other are held to `bound`."""
    if out + 2 * (one[1] - one[0] + two[1] - two[0]) > len(pool):
        return NO_ROOM, 0, 0, 0
    _, middle, since, until = _partners(pool, one, two, bound, out)
    _, end, since_too, until_too = _partners(pool, two, one, bound, middle)
    zero = variable(0)
    stop = filter_ranges(pool, (out, middle, zero), (middle, end, zero), zero, end)
    return end, stop, max(since, since_too), min(until, until_too)


@helper
def restrict(pool: Ints, one: tuple[int, int], two: tuple[int, int], bound: int, out: int) -> Made:
    """Keep the ranges of the first set that have a partner in the second: paths into a vertex against paths out."""
    if out + one[1] - one[0] > len(pool):
        return NO_ROOM, 0, 0, 0
    stop, since, until, partner = out, 0, INFINITE, two[1]
    for row in range(one[0], one[1]):
        a, b = pool[row, 0], pool[row, 1]
        while partner > two[0] and pool[partner - 1, 0] + a >= -bound:
            partner -= 1
        if partner < two[1] and pool[partner, 1] + b <= bound:
            since = max(since, -a - pool[partner, 0], b + pool[partner, 1])
            stop = admit(pool, out, stop, a, b)
            continue
        if partner < two[1]:
            until = min(until, b + pool[partner, 1])
        if partner > two[0]:
            until = min(until, -a - pool[partner - 1, 0])
    return out, stop, since, until


@helper
def narrow(pool: Ints, start: int, stop: int, bound: int, out: int) -> Made:
    """Keep the ranges that are at most `bound` wide. On a path that ends at the root, the width is the error."""
    if out + stop - start > len(pool):
        return NO_ROOM, 0, 0, 0
    end, since, until = out, 0, INFINITE
    for row in range(start, stop):
        width = pool[row, 1] - pool[row, 0]
        if width <= bound:
            since = max(since, width)
            end = admit(pool, out, end, pool[row, 0], pool[row, 1])
        else:
            until = min(until, width)
    return out, end, since, until
