"""A binary heap of nodes inside kernels: an array with a line for each item, whose size the caller keeps."""

from pathround.model.arrays import Ints
from pathround.runtime.compiled import inner

# The columns of a heap.
KEY = 0
NODE = 1


@inner
def push(heap: Ints, size: int, key: int, node: int) -> None:
    """Add an item to a binary heap that has `size` items so far."""
    place = size
    while place:
        parent = (place - 1) >> 1
        if heap[parent, KEY] <= key:
            break
        heap[place, KEY] = heap[parent, KEY]
        heap[place, NODE] = heap[parent, NODE]
        place = parent
    heap[place, KEY] = key
    heap[place, NODE] = node


@inner
def replace_least(heap: Ints, size: int, key: int, node: int) -> None:
    """Put an item in place of the least of a binary heap."""
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and heap[child + 1, KEY] < heap[child, KEY]:
            child += 1
        if heap[child, KEY] >= key:
            break
        heap[place, KEY] = heap[child, KEY]
        heap[place, NODE] = heap[child, NODE]
        place = child
    heap[place, KEY] = key
    heap[place, NODE] = node
