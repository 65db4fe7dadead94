"""The paper's procedures for trees in plain Python, line by line: the baseline for speed, and a reference for tests.

Weights and ε are integers in ticks, which spares the baseline the cost of fractions. It departs from the text only
where the product must too: no weight goes below zero, and the least error is found by bisection over ticks, because a
list of all n² candidates would not fit in memory.
"""

from collections import defaultdict
from heapq import merge
from math import inf


def filter_ranges(ranges):
    kept = [(-inf, -inf)]
    for a, b in ranges:
        while kept[-1][1] >= b:
            kept.pop()
        if kept[-1][0] != a:
            kept.append((a, b))
    return kept[1:]


def with_parent_edge(ranges, weight, unit, epsilon):
    whole, f = divmod(weight, unit)
    lists = []
    for k in range(max(-1, -whole), 3):
        shift = k * unit - f
        lists.append(
            [(min(a + shift, 0), max(0, b + shift)) for a, b in ranges if -epsilon < a + shift and b + shift < epsilon]
        )
    return filter_ranges(merge(*lists))


def merge_error_range_sets(one, two, epsilon):
    return filter_ranges(merge(_of_type(one, two, epsilon, 1), _of_type(two, one, epsilon, 0)))


def _of_type(one, two, epsilon, margin):
    """The merged ranges whose lower end comes from `one` and is at least `margin` below that from `two`."""
    two, found = [(-epsilon, -epsilon), *two, (epsilon, epsilon)], []
    p1, p2, p3 = 0, len(two) - 1, len(two) - 1
    for a1, b1 in one:
        while two[p1][0] < a1 + margin:
            p1 += 1
        while two[p2 - 1][0] > -epsilon - a1:
            p2 -= 1
        while two[p3][1] >= epsilon - b1:
            p3 -= 1
        if max(two[p1][1], two[p2][1]) <= two[p3][1]:
            found.append((a1, max(b1, two[p1][1], two[p2][1])))
    return found


class Tree:
    """Edges `(u, v, ticks)`, with the children of each vertex under a balanced merge tree."""

    def __init__(self, edges, unit, root):
        self.edges, self.unit = edges, unit
        around = defaultdict(list)
        for edge, (u, v, _) in enumerate(edges):
            around[u].append((v, edge))
            around[v].append((u, edge))
        order = [(root, None)]
        for vertex, above in order:
            order += [(other, edge) for other, edge in around[vertex] if edge != above]

        # Each node is ("leaf", None, None), ("up", node, edge) or ("merge", node, node), after the nodes that it names.
        self.nodes, node_of = [("leaf", None, None)], {}
        for vertex, above in reversed(order):
            level = [self._node("up", node_of[child], edge) for child, edge in around[vertex] if edge != above]
            while len(level) > 1:
                pairs = zip(level[::2], level[1::2], strict=False)
                level = [self._node("merge", *pair) for pair in pairs] + level[len(level) // 2 * 2 :]
            node_of[vertex] = level[0] if level else 0

    def _node(self, *node):
        self.nodes.append(node)
        return len(self.nodes) - 1

    def error_range_sets(self, epsilon):
        """The set of each node, for ε ≤ 2 units. The last is the tree's, or the first empty one."""
        sets = [[(0, 0)]]
        for kind, first, second in self.nodes[1:]:
            if kind == "up":
                sets.append(with_parent_edge(sets[first], self.edges[second][2], self.unit, epsilon))
            else:
                sets.append(merge_error_range_sets(sets[first], sets[second], epsilon))
            if not sets[-1]:
                break
        return sets

    def least_error(self):
        """The least error in ticks, and weights that reach it."""
        low, high = 0, 2 * self.unit - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if self.error_range_sets(middle + 1)[-1] else (middle + 1, high)
        return low, self._weights(self.error_range_sets(low + 1), low + 1)

    def _weights(self, sets, epsilon):
        weights, chosen = [None] * len(self.edges), {len(sets) - 1: sets[-1][0]}
        for node in range(len(sets) - 1, 0, -1):
            (kind, first, second), (low, high) = self.nodes[node], chosen[node]
            if kind == "up":
                ticks = self.edges[second][2]
                weights[second], chosen[first] = next(
                    (weight, (a, b))
                    for weight in range(max(ticks // self.unit - 1, 0), ticks // self.unit + 3)
                    for a, b in sets[first]
                    if low <= a + weight * self.unit - ticks and b + weight * self.unit - ticks <= high
                )
            else:
                ones, twos = ([(a, b) for a, b in sets[side] if low <= a and b <= high] for side in (first, second))
                chosen[first], chosen[second] = next(
                    (one, two)
                    for one in ones
                    for two in twos
                    if one[0] + two[0] > -epsilon and one[1] + two[1] < epsilon
                )
        return weights
