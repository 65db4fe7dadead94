"""A few rows of numbers, the layers, in one segment tree with lazy updates.

An *update* sets each layer to the pointwise minimum of some of the layers and a constant. Updates compose, so a node
stores one pending update, and beside it the values at its leftmost leaf, by which ascending layers can be searched.

`layers` is the tuple of the layers' numbers. Its length is part of its type, which lets the compiler unroll the loops.
"""

import numpy as np

from pathround.model.arrays import Ints
from pathround.runtime.compiled import helper
from pathround.solve.tree.ranges import INFINITE

Layers = tuple[int, ...]

MAX_LAYERS = 7

# A node's columns: whether an update is pending; its masks, a byte a layer, which name the layers to take the minimum
# of; then, for each layer in turn, the leftmost value and the update's constant.
PENDING, MASKS, VALUE, CONSTANT = range(4)
_IDENTITY = sum(1 << (9 * layer) for layer in range(MAX_LAYERS))

# The row in which a caller puts an update together, and the root. The last row is scratch space.
DRAFT, ROOT = 0, 1


def new_tree(values: Ints) -> Ints:
    """`values` has a row for each layer, and a power of two as its width."""
    count, width = values.shape
    nodes = np.empty((2 * width + 1, 2 + 2 * count), np.int64)
    nodes[:, PENDING], nodes[:, MASKS], nodes[:, CONSTANT::2] = 0, _IDENTITY, INFINITE
    for level in range(width.bit_length()):
        nodes[width >> level : (2 * width) >> level, VALUE::2] = values[:, :: 1 << level].T
    return nodes


@helper
def update(nodes: Ints, layers: Layers, origin: int, node: int) -> None:
    """Apply the update in the row `origin` to everything under a node."""
    masks, before, after, old = nodes[origin, MASKS], nodes[node, MASKS], 0, len(nodes) - 1
    for column in range(VALUE, VALUE + 2 * len(layers)):
        nodes[old, column] = nodes[node, column]
    for layer in range(len(layers)):
        value = constant = nodes[origin, CONSTANT + 2 * layer]
        for other in range(len(layers)):
            if (masks >> (8 * layer + other)) & 1:
                value = min(value, nodes[old, VALUE + 2 * other])
                constant = min(constant, nodes[old, CONSTANT + 2 * other])
                after |= ((before >> (8 * other)) & 255) << (8 * layer)
        nodes[node, VALUE + 2 * layer], nodes[node, CONSTANT + 2 * layer] = value, constant
    nodes[node, PENDING], nodes[node, MASKS] = 1, after


@helper
def push(nodes: Ints, layers: Layers, node: int) -> None:
    """Hand a node's pending update on to its children."""
    if nodes[node, PENDING]:
        for child in range(2 * node, 2 * node + 2):
            update(nodes, layers, node, child)
        nodes[node, PENDING], nodes[node, MASKS] = 0, _IDENTITY
        for layer in range(len(layers)):
            nodes[node, CONSTANT + 2 * layer] = INFINITE


@helper
def fill(nodes: Ints, layers: Layers, height: int, layer: int, start: int, stop: int, value: int) -> None:
    """Set the places `start:stop` of one layer."""
    left, right = start + (1 << height), stop + (1 << height)
    for level in range(height, 0, -1):
        if (left >> level) << level != left:
            push(nodes, layers, left >> level)
        if (right >> level) << level != right:
            push(nodes, layers, right >> level)
            if (right >> level) << level >= left:
                nodes[right >> level, VALUE + 2 * layer] = value
    while left < right:
        if left & 1:
            _flatten(nodes, left, layer, value)
        if right & 1:
            _flatten(nodes, right - 1, layer, value)
        left, right = (left + 1) >> 1, right >> 1


@helper
def _flatten(nodes: Ints, node: int, layer: int, value: int) -> None:
    nodes[node, VALUE + 2 * layer] = nodes[node, CONSTANT + 2 * layer] = value
    nodes[node, PENDING], nodes[node, MASKS] = 1, nodes[node, MASKS] & ~(255 << (8 * layer))


@helper
def seek(nodes: Ints, layers: Layers, height: int, layer: int, place: int, ceiling: int) -> tuple[int, int]:
    """The last place up to `place` whose value is at most `ceiling`, and that value. Place 0 must qualify."""
    node, mask, constant, value = ROOT, 1 << layer, INFINITE, nodes[ROOT, VALUE + 2 * layer]
    for level in range(height - 1, -1, -1):
        masks, sources = nodes[node, MASKS], 0
        for other in range(len(layers)):
            if (mask >> other) & 1:
                constant = min(constant, nodes[node, CONSTANT + 2 * other])
                sources |= masks >> (8 * other)
        node, mask, right = 2 * node, sources & 255, constant
        for other in range(len(layers)):
            if (mask >> other) & 1:
                right = min(right, nodes[node + 1, VALUE + 2 * other])
        if right <= ceiling and (node + 1) << level <= place + (1 << height):
            node, value = node + 1, right
    return node - (1 << height), value
