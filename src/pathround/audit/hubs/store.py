"""Building the two indexes when they are first asked for, and keeping them for as long as they may serve again.

The index of the true weights outlasts a call: the next audit of the same network finds it, whatever its integers are.
Only the last network's is kept, and only while the user holds that network or a result on it.
"""

import copy
import hashlib
import threading
import weakref
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from pathround.audit.hubs.effort import Effort, TooCostly, TooLarge
from pathround.audit.hubs.index import Index, IndexInput, build_index, with_both_halves
from pathround.audit.hubs.rounded import RoundedIndex, build_rounded_index
from pathround.audit.paths.arcs import Arcs
from pathround.audit.paths.zeros import ArcSums, ZeroComponents
from pathround.model.arrays import Ints
from pathround.model.network import Network
from pathround.model.remarks import LabelsTooLarge, Remark
from pathround.runtime.budget import Budget
from pathround.runtime.memory import available_memory
from pathround.runtime.progress import Reporter
from pathround.runtime.work import count, counted, uncounted

_Built = TypeVar("_Built")

_MEMORY_SHARE = 0.6
"""The share of the free memory that one index may take."""


class _Kept(NamedTuple):
    """An index of the true weights, and what it was made from."""

    tails: "weakref.ref[Ints]"
    """The dataset's own array, which lives as long as that does."""
    fingerprint: bytes
    true: Index
    work: int
    """Building it has counted so much. Finding it counts the same, or a run would depend on those before it."""


_kept: list[_Kept] = []
"""At most one."""


def digest(*arrays: Ints) -> bytes:
    state = hashlib.blake2b()
    for array in arrays:
        state.update(np.ascontiguousarray(array).data)
    return state.digest()


class IndexStore:
    """The indexes of one network. One that would take more than the `work` of a sweep raises `TooCostly` instead."""

    def __init__(self, network: Network, arcs: Callable[[], Arcs], workers: int, work: int) -> None:
        self.remarks: list[Remark] = []
        self._network = network
        self._arcs = arcs
        self._workers = workers
        self._work = work
        self._lock = threading.Lock()
        self._refused: set[str] = set()
        """The weights, "true" or "rounded", whose labels have proven too costly."""
        self.last_true: Index | None = None
        self._both_ways: Index | None = None
        self._true_paired = b""
        """The zero components that are paired in those two."""
        self._rounded: tuple[bytes, RoundedIndex] | None = None
        """The digest and the index of the integers that were asked for last, by any thread."""

    def apart(self) -> "IndexStore":
        """One that starts with the same index of the true weights, and goes its own way."""
        twin = copy.copy(self)
        twin._lock = threading.Lock()
        twin._refused = set(self._refused)
        twin._rounded = None
        return twin

    @cached_property
    def _zero_components(self) -> ZeroComponents:
        return ZeroComponents(self._arcs(), self._network.ticks)

    @property
    def last_rounded(self) -> RoundedIndex | None:
        known = self._rounded
        return None if known is None else known[1]

    def true(self, weights: Ints, budget: Budget, on_progress: Reporter = None) -> tuple[Index, ArcSums]:
        """The index of the true weights in a form that suits these integers, and their sums on its arcs.

        The index depends on the integers only through a large zero component, so it is rarely built twice.
        """
        sums = self._zero_components.rounded_sums(weights, self._network.unit_ticks)
        with self._lock:
            if self.last_true is None or self._true_paired != sums.paired.tobytes():
                self.last_true = None  # This frees its memory for the new one.
                self._both_ways = None
                self.last_true = self._kept_or_new(sums, budget, on_progress)
                self._true_paired = sums.paired.tobytes()
            index = self.last_true
        return index if self._network.is_symmetric_under(weights) else self.both_ways(index, budget), sums

    def both_ways(self, index: Index, budget: Budget) -> Index:
        """The same for integers that may differ between an arc and its reverse."""
        with self._lock, uncounted():
            if self._both_ways is None or self._both_ways.paths.labels is not index.paths.labels:
                self._both_ways = with_both_halves(index, budget)
            return self._both_ways

    def is_at_hand(self, weights: Ints) -> bool:
        """Whether the index of the true weights need not be built."""
        sums = self._zero_components.rounded_sums(weights, self._network.unit_ticks)
        return self.last_true is not None or any(kept.fingerprint == self._fingerprint(sums) for kept in _kept.copy())

    def _fingerprint(self, sums: ArcSums) -> bytes:
        return self._network_digest + sums.paired.tobytes()

    @cached_property
    def _network_digest(self) -> bytes:
        network = self._network
        shape = np.array([network.vertices, network.edges, network.directed], np.int64)
        return digest(shape, network.tails, network.heads, network.ticks)

    def _kept_or_new(self, sums: ArcSums, budget: Budget, on_progress: Reporter) -> Index:
        network = self._network
        fingerprint = self._fingerprint(sums)
        kept = next((kept for kept in _kept.copy() if kept.fingerprint == fingerprint), None)
        before = counted()
        if kept is not None:
            index = kept.true
            count(kept.work)
        else:
            _kept.clear()
            components = self._zero_components
            graph = components.split(sums.paired)
            given = IndexInput(graph, components.outer_edges, components.vertices(sums.paired), network.reverse)
            index = self._build("true", lambda effort: build_index(given, effort, self._workers), budget, on_progress)
        _kept[:] = [_Kept(weakref.ref(network.tails, lambda _: _kept.clear()), fingerprint, index, counted() - before)]
        return index

    def rounded(self, weights: Ints, budget: Budget, on_progress: Reporter = None) -> RoundedIndex:
        true, _ = self.true(weights, budget)

        def build(effort: Effort) -> RoundedIndex:
            return build_rounded_index(self._network, self._arcs(), weights, true, effort)

        fingerprint = digest(weights)
        known = self._rounded
        if known is None or known[0] != fingerprint:
            del known
            self._rounded = None  # This frees its memory for the new one.
            known = fingerprint, self._build("rounded", build, budget, on_progress)
            self._rounded = known
        return known[1]

    def has_rounded(self, weights: Ints) -> bool:
        known = self._rounded
        return known is not None and known[0] == digest(weights)

    def forget_rounded(self) -> None:
        """Free the memory of the integers' index."""
        self._rounded = None

    def _build(self, kind: str, build: Callable[[Effort], _Built], budget: Budget, on_progress: Reporter) -> _Built:
        if kind in self._refused:
            raise TooCostly
        memory = int(_MEMORY_SHARE * available_memory())
        try:
            return build(Effort(budget, self._work, memory, on_progress))
        except (TooCostly, MemoryError) as error:
            self._refused.add(kind)
            if isinstance(error, TooLarge | MemoryError):
                self.remarks.append(LabelsTooLarge(memory))
            raise TooCostly from None
