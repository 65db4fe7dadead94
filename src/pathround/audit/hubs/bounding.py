"""Branch and bound on pairs of branches, which is the kernel of the search in `pairs`.

A path to a hub and a path from it need not make a shortest path together. But if two branches already bypass the hub,
so does all that lies beyond them. So a pair of branches is dropped when one query of the labels shows that, or when
its two peaks together cannot beat the best path so far. Otherwise the larger branch is split into its children. With a
second metric, another query tightens the bound.
"""

from typing import NamedTuple

import numpy as np

from pathround.audit.hubs.branches import FROM_HUB, NO_ROOT, TO_HUB, Branches
from pathround.audit.hubs.branching import HASH_FACTOR
from pathround.audit.hubs.index import Paths
from pathround.audit.hubs.labels import HubLabels
from pathround.audit.hubs.queries import distance_between, new_query_table
from pathround.model.arrays import Ints
from pathround.model.tolerance import ANY_ERROR, Tolerance, sum_range
from pathround.runtime.compiled import as_int, inner, kernel

# The columns of `Search.table`. A path's arcs are `arcs[_START : _START + SIZE]`.
SUM = 0
SOURCE = 1
_START = 2
SIZE = 3
_PATH_COLUMNS = 4

# The columns of a *frame*, which is a pair of branches. The first two come twice: add TO_HUB or FROM_HUB.
_BRANCH = 0
"""The branch b at which that half has arrived, or ~b if the path ends there."""
_DEPTH = 2
"""The number of arcs between it and the hub."""
_LENGTH = 4
"""The length of the path between the two branches' nodes."""
_BASE = 5
"""That path's sum of bases."""
_BOUND = 6
"""No path that goes on from it has a greater sum."""
_FRAME_COLUMNS = 7

# The cells of `Search.state`.
_HUB = 0
_FRAMES = 1
"""The number of frames on the stack."""
BEST = 2
_THRESHOLD = 3
"""The sum that a path must beat to be recorded."""
LINES = 4
ARCS = 5
"""These two count what is used of `table` and of `arcs`."""
_IS_REPLACEABLE = 6
"""1 if the next path that is recorded takes the place of the last."""
_KEPT_FOR_HUB = 7
_SURROUNDINGS = 8
"""The height of the stack at which the current surroundings are done with."""
_CELLS = 9

# The columns of `Search.visited`. The two ends come first: add TO_HUB or FROM_HUB.
_VISITED_END = 0
_VISITED_HUB = 2
_VISITED_BOUND = 3
_VISITED_PAIRS = 1 << 14
"""The pairs of nodes that are remembered. Tied paths lead to the same pair in many ways."""

_MOST_ARCS = 2**23
"""The most room for the arcs of the paths beside the best."""
_DROPPED = -(2**62)
"""A bound below any floor."""
_FRAME_STEPS = 2
"""The steps that are counted for each frame."""
_QUERY_STEPS = 12
"""Those for each look at the labels."""
_ANY_LENGTH = Tolerance(unit=1, bound=ANY_ERROR, numerator=0, denominator=1)


class PathQuery(NamedTuple):
    """Which paths a search is to find."""

    floor: int
    """Only sums above this are of interest."""
    slack: int = 0
    """A sum may be missed if it is at most this far above the best."""
    most_paths: int = 0
    """Beside the best path of all, up to so many that are above the floor, and each the best of its surroundings."""
    spread: float = 0.0
    """The size, in nodes, of those surroundings."""
    most_per_hub: int = 1
    """The most of those paths for one hub."""
    tolerance: Tolerance = _ANY_LENGTH
    """If it has a relative bound, only a path outside it counts. Its sum of bases, but for the sign, is its length on
    the integers, and the worse the greater."""


class SecondMetric(NamedTuple):
    """A metric to compare with, and for each node of the first, its nodes there as a source and as a target."""

    labels: HubLabels
    source: Ints
    target: Ints
    """Both are empty if there is no second metric."""
    grain: int
    scale: int
    """A distance d in the labels stands for `d // grain * scale` ticks."""


class Gains(NamedTuple):
    """What paths are rated by."""

    gain: Ints
    base: Ints
    """These two are by arc, with a 0 at the end for the roots."""
    peak: Ints
    """For each branch, the greatest sum of gains from its arc on."""


class Search(NamedTuple):
    """A search under way, with the paths that it has recorded."""

    gains: Gains
    frames: Ints
    """A stack. Its last line holds the frame in hand."""
    trail: Ints
    """For each half and depth, the branch that led to the frame in hand."""
    query_table: Ints
    second_query_table: Ints
    visited: Ints
    table: Ints
    arcs: Ints
    state: Ints


def new_search(paths: Paths, second: SecondMetric, gains: Gains, query: PathQuery) -> Search:
    nodes = paths.branches.roots.shape[1]
    state = np.zeros(_CELLS, np.int64)
    state[_HUB] = -1
    state[BEST] = query.floor
    return Search(
        gains=gains,
        frames=np.empty((2 * (len(paths.length) + nodes) + 2, _FRAME_COLUMNS), np.int64),
        trail=np.empty((2, nodes + 1), np.int64),
        query_table=new_query_table(paths.labels),
        second_query_table=new_query_table(second.labels) if len(second.source) else np.zeros(0, np.int64),
        visited=np.full((_VISITED_PAIRS, 4), -1),
        table=np.empty((query.most_paths + 1, _PATH_COLUMNS), np.int64),
        arcs=np.empty(4 * nodes + min(query.most_paths * 2 * nodes, _MOST_ARCS), np.int64),
        state=state,
    )


def is_complete(paths: Paths, search: Search) -> bool:
    return bool(search.state[_HUB] >= paths.branches.roots.shape[1])


@kernel
def advance(paths: Paths, second: SecondMetric, search: Search, query: PathQuery, most_steps: int) -> int:
    """Go on, hub by hub, for about so many steps. Return how many they were."""
    frames = search.frames
    state = search.state
    frame = frames[-1]
    hubs = paths.branches.roots.shape[1]
    steps = 0
    while steps < most_steps:
        steps += _FRAME_STEPS
        if state[_FRAMES] <= state[_SURROUNDINGS]:
            _leave_surroundings(state, query)
        if state[_FRAMES] == 0:
            state[_HUB] += 1
            if state[_HUB] == hubs:
                break
            _begin_hub(paths, search)
            continue
        state[_FRAMES] -= 1
        top = state[_FRAMES]
        if frames[top, _BOUND] > state[_THRESHOLD]:
            for column in range(_FRAME_COLUMNS):
                frame[column] = frames[top, column]
            steps += _expand(paths, second, search, query, frame)
    return steps


@inner
def _leave_surroundings(state: Ints, query: PathQuery) -> None:
    """If more paths are wanted, keep the last one and accept any above the floor again. If not, only a better one."""
    hub_may_give_more = state[_KEPT_FOR_HUB] < query.most_per_hub or state[_FRAMES] == 0
    if state[LINES] < query.most_paths and hub_may_give_more:
        state[_IS_REPLACEABLE] = 0
        state[_THRESHOLD] = query.floor + query.slack
    else:
        state[_THRESHOLD] = state[BEST] + query.slack
    state[_SURROUNDINGS] = 0


@inner
def _begin_hub(paths: Paths, search: Search) -> None:
    """Put the pair of the hub's roots on the empty stack, if it can beat the threshold."""
    frames = search.frames
    state = search.state
    state[_KEPT_FOR_HUB] = 0
    back = paths.branches.roots[TO_HUB, state[_HUB]]
    forth = paths.branches.roots[FROM_HUB, state[_HUB]]
    if back == NO_ROOT or forth == NO_ROOT:
        return
    bound = search.gains.peak[back] + search.gains.peak[forth]
    if bound > state[_THRESHOLD]:
        for column in range(_FRAME_COLUMNS):
            frames[0, column] = 0
        frames[0, _BRANCH + TO_HUB] = back
        frames[0, _BRANCH + FROM_HUB] = forth
        frames[0, _BOUND] = bound
        state[_FRAMES] = 1


@inner
def _expand(paths: Paths, second: SecondMetric, search: Search, query: PathQuery, frame: Ints) -> int:
    """Record the frame's path if both halves have ended, and else push its children. Return the steps of queries."""
    state = search.state
    back = frame[_BRANCH + TO_HUB]
    forth = frame[_BRANCH + FROM_HUB]
    search.trail[TO_HUB, frame[_DEPTH + TO_HUB]] = _branch_of(back)
    search.trail[FROM_HUB, frame[_DEPTH + FROM_HUB]] = _branch_of(forth)
    back_size = paths.branches.size[back] if back >= 0 else 0
    forth_size = paths.branches.size[forth] if forth >= 0 else 0
    bottom = state[_FRAMES]
    if state[_SURROUNDINGS] == 0 and max(back_size, forth_size) < query.spread:
        state[_SURROUNDINGS] = bottom

    # The larger half is split. But once the first has left the hub or ended, the second takes its first step.
    second_is_due = forth >= 0 and frame[_DEPTH + FROM_HUB] == 0 and (frame[_DEPTH + TO_HUB] > 0 or back < 0)
    half = as_int(FROM_HUB if forth_size > back_size or second_is_due else TO_HUB)
    is_whole_path = back < 0 and forth < 0
    if is_whole_path and query.tolerance.numerator and _is_within(query.tolerance, frame):
        return 0
    height = bottom
    if not is_whole_path:
        height = _push_children(paths, search, frame, half)
        if height <= bottom + 1:  # Where there is only one way on, the query can wait.
            state[_FRAMES] = height
            return 0

    bound = _bound_after_query(paths, second, search, query, frame, half)
    if bound <= state[_THRESHOLD]:
        return _QUERY_STEPS
    if is_whole_path:
        _record(paths, search, query, frame, bound)
    else:
        for pushed in range(bottom, height):
            search.frames[pushed, _BOUND] -= frame[_BOUND] - bound
        state[_FRAMES] = height
    return _QUERY_STEPS


@inner
def _is_within(tolerance: Tolerance, frame: Ints) -> bool:
    least, most = sum_range(tolerance, frame[_LENGTH])
    return bool(least <= abs(frame[_BASE]) // tolerance.unit <= most)


@inner
def _branch_of(cell: int) -> int:
    """The branch in a frame's cell, whether or not the path ends there."""
    return max(cell, ~cell)


@inner
def _gain_beyond(branches: Branches, gains: Gains, cell: int) -> int:
    """The most that a path can still gain after the arc of the branch in a frame's cell."""
    if cell < 0:
        return 0
    return int(gains.peak[cell] - gains.gain[branches.arc[cell]])


@inner
def _push_children(paths: Paths, search: Search, frame: Ints, half: int) -> int:
    """Write above the stack a frame for each way on that can beat the threshold. Return the height with those."""
    branches = paths.branches
    frames = search.frames
    gains = search.gains
    bottom = search.state[_FRAMES]
    threshold = search.state[_THRESHOLD]
    branch = frame[_BRANCH + half]
    bound_if_ended = frame[_BOUND] - _gain_beyond(branches, gains, branch)
    height = bottom
    if branches.ends[branch] and bound_if_ended > threshold:
        place = _insert_frame(frames, bottom, height, frame, bound_if_ended)
        frames[place, _BRANCH + half] = ~branch
        height += 1

    # A symmetric pair is seen only in the order in which the second half starts with the lesser branch.
    is_ordered = len(paths.reverse) > 0 and half == FROM_HUB and frame[_DEPTH + FROM_HUB] == 0
    child_limit = frame[_BRANCH + TO_HUB] if is_ordered else len(gains.peak)
    if not paths.has_ties:  # Both halves may begin with the branch that has all ways down from the hub.
        child_limit += 1
    for link in range(branches.first[branch], branches.first[branch + 1]):
        child = branches.child[link]
        bound = bound_if_ended + gains.peak[child]
        if bound > threshold and child < child_limit:
            place = _insert_frame(frames, bottom, height, frame, bound)
            frames[place, _BRANCH + half] = child
            frames[place, _DEPTH + half] += 1
            frames[place, _LENGTH] += paths.length[branches.arc[child]]
            frames[place, _BASE] += gains.base[branches.arc[child]]
            height += 1
    return int(height)


@inner
def _insert_frame(frames: Ints, bottom: int, height: int, frame: Ints, bound: int) -> int:
    """Put a copy of `frame` with this bound among those above `bottom`, the most promising last. Return its place."""
    place = height
    while place > bottom and frames[place - 1, _BOUND] > bound:
        for column in range(_FRAME_COLUMNS):
            frames[place, column] = frames[place - 1, column]
        place -= 1
    for column in range(_FRAME_COLUMNS):
        frames[place, column] = frame[column]
    frames[place, _BOUND] = bound
    return place


@inner
def _bound_after_query(
    paths: Paths, second: SecondMetric, search: Search, query: PathQuery, frame: Ints, half: int
) -> int:
    """The frame's bound after a look at the labels, or `_DROPPED`. The end that stays is not in the `half` to split."""
    branches = paths.branches
    back = frame[_BRANCH + TO_HUB]
    forth = frame[_BRANCH + FROM_HUB]
    bound = frame[_BOUND]
    source = as_int(branches.node[_branch_of(back)])
    target = as_int(branches.node[_branch_of(forth)])
    has_second = len(second.source) > 0
    hub = search.state[_HUB]
    if paths.has_ties:
        source_key = 2 * source + 1 if back < 0 else 2 * source
        target_key = 2 * target + 1 if forth < 0 else 2 * target
        hope = frame[_BASE] if query.tolerance.numerator else bound
        if not _visit(search.visited, source_key, target_key, hub, hope):
            return _DROPPED
    elif has_second and not _visit(search.visited, back, forth, hub, -frame[_BASE]):
        return _DROPPED

    # Against a second metric, a path of the integers counts even if it is not shortest. Only a quick query pays then.
    source_stays = half == FROM_HUB
    labels = paths.labels
    asks = paths.has_ties or not has_second or (labels.is_core[source] and labels.is_core[target])
    if asks and distance_between(labels, search.query_table, source, target, source_stays) < frame[_LENGTH]:
        return _DROPPED
    if not has_second:
        return int(bound)
    table = search.second_query_table
    distance = distance_between(second.labels, table, second.source[source], second.target[target], source_stays)
    growth = distance // second.grain * second.scale - frame[_BASE]
    beyond = _gain_beyond(branches, search.gains, back) + _gain_beyond(branches, search.gains, forth)
    return int(min(bound, growth + beyond))


@inner
def _visit(visited: Ints, source_key: int, target_key: int, hub: int, bound: int) -> bool:
    """Note a visit to two ends. False if the search has been there before, from this hub, with as much to hope for."""
    code = (source_key * HASH_FACTOR + target_key) * HASH_FACTOR >> 30
    line = visited[code & (_VISITED_PAIRS - 1)]
    is_same_pair = line[_VISITED_END + TO_HUB] == source_key and line[_VISITED_END + FROM_HUB] == target_key
    if is_same_pair and line[_VISITED_HUB] == hub and line[_VISITED_BOUND] >= bound:
        return False
    line[_VISITED_END + TO_HUB] = source_key
    line[_VISITED_END + FROM_HUB] = target_key
    line[_VISITED_HUB] = hub
    line[_VISITED_BOUND] = bound
    return True


@inner
def _record(paths: Paths, search: Search, query: PathQuery, frame: Ints, total: int) -> None:
    """A path replaces the last one from its surroundings. Without room, it does so only if it is the best of all."""
    branches = paths.branches
    state = search.state
    table = search.table
    nodes = search.trail.shape[1] - 1
    is_full = state[LINES] == len(table) or state[ARCS] + 4 * nodes > len(search.arcs)
    if state[_IS_REPLACEABLE] or (is_full and state[LINES]):
        if not state[_IS_REPLACEABLE] and total <= state[BEST]:
            return
        state[LINES] -= 1
        state[ARCS] = table[state[LINES], _START]
    else:
        state[_KEPT_FOR_HUB] += 1

    first = state[ARCS]
    arcs_to_hub = frame[_DEPTH + TO_HUB]
    arcs_from_hub = frame[_DEPTH + FROM_HUB]
    for step in range(arcs_to_hub):
        arc = as_int(branches.arc[search.trail[TO_HUB, arcs_to_hub - step]])
        search.arcs[first + step] = paths.reverse[arc] if len(paths.reverse) else arc
    for step in range(arcs_from_hub):
        search.arcs[first + arcs_to_hub + step] = branches.arc[search.trail[FROM_HUB, step + 1]]
    line = table[state[LINES]]
    line[SUM] = total
    line[SOURCE] = branches.node[~frame[_BRANCH + TO_HUB]]
    line[_START] = first
    line[SIZE] = arcs_to_hub + arcs_from_hub
    state[LINES] += 1
    state[ARCS] += line[SIZE]
    state[_IS_REPLACEABLE] = 1
    state[BEST] = max(state[BEST], total)
    state[_THRESHOLD] = total + query.slack
