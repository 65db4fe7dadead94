"""A table of few values that lie near many numbers, by Lloyd's method, which is k-means in one dimension.

See Lloyd, "Least squares quantization in PCM", 1982. The method only finds a local optimum, and a start from evenly
spaced values or from quantiles can leave it far from the best. So it starts from Ward's clustering, which merges the
two neighbouring groups that cost least until few enough are left.
"""

import heapq

import numpy as np

from pathround.model.arrays import Floats, Ints

_FIRST_GROUPS = 2048
"""Ward's clustering starts from at most twice so many groups, or from more where the table needs them."""
_GROUPS_PER_VALUE = 4
_MOST_ITERATIONS = 200


def lloyd_table(numbers: Floats, importance: Floats, size: int) -> Ints:
    """At most `size` integers in rising order, for the least sum of squared distances, each times its `importance`."""
    points, point_of_number = np.unique(numbers, return_inverse=True)
    masses = np.bincount(point_of_number, importance, len(points)).astype(float)
    integers = _integers(points)
    if len(integers) <= size:
        return integers

    starts = _ward(points, masses, _first_groups(points, max(_FIRST_GROUPS, _GROUPS_PER_VALUE * size)), size)
    for _ in range(_MOST_ITERATIONS):
        centres = np.add.reduceat(masses * points, starts) / np.add.reduceat(masses, starts)
        moved = np.unique(np.append(0, np.searchsorted(points, (centres[:-1] + centres[1:]) / 2)))
        if np.array_equal(moved, starts):
            break
        starts = moved[moved < len(points)]
    return _filled_up(_integers(centres), points, masses, size)


def _integers(numbers: Floats) -> Ints:
    return np.unique(np.floor(numbers + 1 / 2).astype(np.int64))


def _first_groups(points: Floats, count: int) -> Ints:
    """Where each starts. They are cut both into equal numbers and into equal widths, so that outliers stand alone."""
    by_number = np.linspace(0, len(points), count, endpoint=False).astype(np.int64)
    by_width = np.searchsorted(points, np.linspace(points[0], points[-1], count))
    return np.union1d(by_number, by_width)


def _ward(points: Floats, masses: Floats, starts: Ints, size: int) -> Ints:
    """The `starts` that remain when neighbouring groups have been merged into `size`."""
    mass = np.add.reduceat(masses, starts).tolist()
    moment = np.add.reduceat(masses * points, starts).tolist()
    count = len(starts)
    before = list(range(-1, count - 1))
    after = list(range(1, count + 1))
    remains = np.ones(count, bool)

    def cost_of_merging(group: int) -> float:
        """That of merging it into the group before."""
        other = before[group]
        apart = moment[group] / mass[group] - moment[other] / mass[other]
        return float(apart**2 * mass[group] * mass[other] / (mass[group] + mass[other]))

    queue = sorted((cost_of_merging(group), group) for group in range(1, count))
    for _ in range(count - size):
        cost, group = heapq.heappop(queue)
        while not remains[group] or cost != cost_of_merging(group):
            cost, group = heapq.heappop(queue)
        remains[group] = False
        kept = before[group]
        following = after[group]
        mass[kept] += mass[group]
        moment[kept] += moment[group]
        after[kept] = following
        if following < count:
            before[following] = kept
            heapq.heappush(queue, (cost_of_merging(following), following))
        if kept > 0:
            heapq.heappush(queue, (cost_of_merging(kept), kept))
    return starts[remains]


def _filled_up(table: Ints, points: Floats, masses: Floats, size: int) -> Ints:
    """Centres that lie close together become one integer. Their places go to the integers that are missed most."""
    nearest = np.floor(points + 1 / 2).astype(np.int64)
    candidates, candidate_of_point = np.unique(nearest, return_inverse=True)
    while len(table) < size:
        level = np.searchsorted((table[:-1] + table[1:]) / 2, points)
        gains = np.bincount(candidate_of_point, masses * ((points - table[level]) ** 2 - (points - nearest) ** 2))
        if gains.max() <= 0:
            break
        table = np.union1d(table, [candidates[gains.argmax()]])
    return table
