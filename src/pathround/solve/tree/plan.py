"""A forest as a list of steps, each of which makes one error range set from earlier ones.

The steps form *strands*. A strand starts with the set of a leaf and follows a heavy path upward; each of its steps
works on the set of the step before. Its last set is the operand of a later step, or is that of a whole tree.
"""

import numpy as np

from pathround.audit.forest import Rooted
from pathround.model.arrays import Ints
from pathround.model.network import Network
from pathround.runtime.compiled import as_int, helper, kernel

# The columns of a step. OPERAND is an edge for MOVE_UP, and otherwise the last step of another strand.
KIND, FLAGS, OPERAND, TICKS, LOWER, UPPER = range(6)

MOVE_UP = 0
MERGE = 1
UNITE = 2
"""Merge two subtrees whose arcs point the same way, so that no path leads from one into the other."""
RESTRICT = 3
"""Meet subtrees whose arcs point the other way. Paths cross to them, but none goes on from them to the parent."""
NARROW = 4
"""End a leg."""

FIRST = 1
"""The step starts a strand."""
ON_LEG = 2
"""The step lies on a leg: a long path up from a leaf. A leg's sets serve all lower bounds too, once narrowed."""

MIN_LEG = 32

_SIZE, _CHILD, _SIBLING, _LAST = range(4)  # The columns of `tree`.
_BEFORE, _KIND, _OPERAND = range(3)  # Those of `links`, which holds a step until its strand is written out.


def make_plan(network: Network, rooted: Rooted, lower: Ints, upper: Ints) -> Ints:
    """One row a step, in an order in which they can be taken."""
    count = network.vertices
    # Step v moves up from vertex v, and step count + v takes in the strand that has done so.
    links, tree = np.full((2 * count, 3), -1), np.full((count, 4), -1)
    tree[:, _SIZE] = 1
    steps = np.zeros((2 * network.edges + count // MIN_LEG, 6), np.int64)
    order = np.concatenate([rooted.order, np.flatnonzero(rooted.parent < 0)])
    steps = steps[: _lay_out(rooted, order, network.directed, MIN_LEG, tree, links, np.empty(count, np.int64), steps)]
    moves = np.flatnonzero(steps[:, KIND] == MOVE_UP)
    edges = steps[moves, OPERAND]
    for column, values in ((TICKS, network.ticks), (LOWER, lower), (UPPER, upper)):
        steps[moves, column] = values[edges]
    return steps


@kernel
def _lay_out(
    rooted: Rooted, order: Ints, directed: bool, min_leg: int, tree: Ints, links: Ints, group: Ints, steps: Ints
) -> int:
    count, done = len(tree), as_int(0)
    for vertex in order:
        last = as_int(-1)
        for against in range(1 + directed):
            members, child = 0, tree[vertex, _CHILD]
            while child >= 0:
                if (directed and rooted.upward[child] != rooted.upward[vertex]) == against:
                    group[members] = child
                    if tree[child, _SIZE] > tree[group[0], _SIZE]:
                        group[0], group[members] = child, group[0]
                    tree[vertex, _SIZE] += 0 if against else tree[child, _SIZE]
                    members += 1
                child = tree[child, _SIBLING]
            # A balanced merge tree over the light children, whose root then meets the heavy child.
            stride = 1
            while stride < members:
                final = stride + 1 >= members
                for at in range(0 if final else 1, 1 if final else members - stride, 2 * stride):
                    keeps, taken = group[at], group[1 if final else at + stride]
                    done = _write_strand(links, tree[taken, _LAST], min_leg, steps, done)
                    step = count + taken
                    links[step, _BEFORE], links[step, _KIND] = tree[keeps, _LAST], UNITE if directed else MERGE
                    links[step, _OPERAND], tree[keeps, _LAST] = done - 1, step
                stride = members if final else min(2 * stride, members - 1)
            if members and against:
                done = _write_strand(links, tree[group[0], _LAST], min_leg, steps, done)
                step = count + group[0]
                links[step, _BEFORE], links[step, _KIND], links[step, _OPERAND] = last, RESTRICT, done - 1
                last = step
            elif members:
                last = tree[group[0], _LAST]
        above = rooted.parent[vertex]
        if above < 0:
            done = _write_strand(links, last, min_leg, steps, done)
        else:
            links[vertex, _BEFORE], links[vertex, _KIND], links[vertex, _OPERAND] = last, MOVE_UP, rooted.edge[vertex]
            tree[vertex, _LAST], tree[vertex, _SIBLING], tree[above, _CHILD] = vertex, tree[above, _CHILD], vertex
    return done


@helper
def _write_strand(links: Ints, last: int, min_leg: int, steps: Ints, done: int) -> int:
    length, leg, step = 0, 0, last
    while step >= 0:
        length, leg, step = length + 1, leg + 1 if links[step, _KIND] == MOVE_UP else 0, links[step, _BEFORE]
    if leg < min_leg:
        leg = 0
    step = last
    for place in range(length - 1, -1, -1):
        row = done + place + (0 < leg <= place)
        steps[row, KIND], steps[row, OPERAND] = links[step, _KIND], links[step, _OPERAND]
        steps[row, FLAGS] = FIRST * (place == 0) + ON_LEG * (place < leg)
        step = links[step, _BEFORE]
    if leg:
        steps[done + leg, KIND] = NARROW
    return done + length + (leg > 0)
