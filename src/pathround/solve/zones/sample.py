"""The sources that the zone search judges by, and what an error costs.

An error of e units costs 2**(b e), where b is the *sharpness*. The sum over all pairs is a soft maximum of the errors,
which a sample of sources estimates. The sources that cost most are drawn most often, and weigh so much less.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from pathround.audit.auditor import Auditor
from pathround.audit.paths.arcs import FAR
from pathround.audit.paths.hierarchy import DISTANCE
from pathround.audit.paths.labels import ROWS, Metric, fill_labels, new_labels
from pathround.audit.paths.lanes import LANES
from pathround.model.arrays import Floats, Ints, Small
from pathround.model.terms import Mode
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import Budget
from pathround.runtime.compiled import inner, kernel
from pathround.solve.zones.lines import WIDTH

FINE = 8
"""The search knows true distances as whole numbers of 2**-FINE units."""
NO_TRIP = -1
"""Stands for the distance between two vertices that no route joins."""

_MANTISSA_BITS = 23
_EXPONENT_BIAS = 127
"""These two describe a 32-bit float."""
_MOST_EXPONENT = 90
"""No pair costs more than 2 to this power, so that sums of costs still fit such a float."""

Costs = NDArray[np.float32]


class Sample(NamedTuple):
    """Sources in blocks of `WIDTH`. Arrays are by block, then by vertex if at all, then by source."""

    sources: Ints
    weights: Costs
    direction: Ints
    """For each block, whether its trips begin at the sources, or end there."""
    distances: Small
    """The true ones."""
    sharpness: int
    ceiling: int
    """Where errors upwards are judged, a longer distance counts as this one. That holds the integers under a cap."""


class Batch(NamedTuple):
    """The labels of eight of a sample's sources, as `audit/paths/labels.py` has them."""

    block: int
    first_lane: int
    metric: Metric
    labels: Ints


@inner
def power(exponent: int) -> np.float32:
    """About 2**(exponent / 2**FINE), and exactly twice as much for each whole step of that.

    The exponent is written straight into a float's bits, which vectorises. See Schraudolph, "A Fast, Compact
    Approximation of the Exponential Function", 1999.
    """
    limit = np.int32(_MOST_EXPONENT << FINE)
    clipped = np.int32(min(max(np.int32(exponent), np.int32(-limit)), limit))
    return np.int32((clipped + (_EXPONENT_BIAS << FINE)) << (_MANTISSA_BITS - FINE)).view(np.float32)


class Sampler:
    """Draws samples of one network, and finds their true distances."""

    def __init__(self, auditor: Auditor, rng: np.random.Generator, budget: Budget) -> None:
        network = auditor.network
        self._network = network
        self._rng = rng
        self._budget = budget
        self._auditors = [auditor.under(Mode.OBLIVIOUS)]
        """One for each direction."""
        if network.directed:
            backwards = replace(network, tails=network.heads, heads=network.tails)
            self._auditors.append(Auditor(backwards, self._auditors[0].rules, auditor.team))
        self._passed_through = np.flatnonzero(~network.is_end)
        """The vertices at which no trip ends."""
        order = self._neighbourly_order()
        self._order = order[network.is_end[order]]

    def _neighbourly_order(self) -> Ints:
        """All vertices, so that those in a row lie close together: a k-d tree's order of their distances to a few."""
        landmarks = self._rng.integers(self._network.vertices, size=LANES)
        distances = np.column_stack([self._auditors[0].distances_from(landmark) for landmark in landmarks.tolist()])
        longest = distances[distances < FAR].max()
        return np.asarray(scipy.spatial.KDTree(np.minimum(distances, longest + 1)).indices, np.int64)

    def draw(self, blocks: int, odds: Floats, sharpness: int, ceiling: int) -> Sample:
        """So many blocks in each direction, spread evenly by the `odds`. `batches` fills in their distances.

        The sources of a block lie close together, so that a change alters the distances of few blocks.
        """
        count = blocks * WIDTH
        shape = (blocks * len(self._auditors), WIDTH)
        reach = np.cumsum(odds[self._order])
        places = (np.arange(count) + self._rng.random((len(self._auditors), count))) * reach[-1] / count
        sources = self._order[np.searchsorted(reach[:-1], places)].reshape(shape)
        weights = (reach[-1] / count / odds[sources]).astype(np.float32)
        distances = np.empty((len(sources), self._network.vertices, WIDTH), np.int32)
        return Sample(sources, weights, np.arange(len(sources)) // blocks, distances, sharpness, ceiling)

    def batches(self, sample: Sample, carried: Ints) -> Iterator[Batch]:
        """Fill in the sample's distances, and yield each batch of labels, which have the sums of these values."""
        network = self._network
        scale = 2**FINE / network.unit_ticks
        for direction, auditor in enumerate(self._auditors):
            metric = auditor.job(carried, ANY_ERROR, self._budget).metric
            labels = new_labels(metric.hierarchy)
            for block in np.flatnonzero(sample.direction == direction).tolist():
                self._budget.check(auditor.batch_work * WIDTH / LANES)
                for first in range(0, WIDTH, LANES):
                    fill_labels(metric.hierarchy, metric.costs, sample.sources[block, first : first + LANES], labels)
                    _copy_distances(labels, metric.hierarchy.exit, scale, sample.distances[block], first)
                    self._hide_round_trips(sample, block, first)
                    sample.distances[block, self._passed_through, first : first + LANES] = NO_TRIP
                    yield Batch(block, first, metric, labels)

    def _hide_round_trips(self, sample: Sample, block: int, first: int) -> None:
        """The way between a terminal and its own copy is no trip."""
        terminals = self._network.terminals
        if not len(terminals):
            return
        copies = self._network.arrivals[terminals]
        for lane in range(first, first + LANES):
            source = sample.sources[block, lane]
            sample.distances[block, copies[terminals == source], lane] = NO_TRIP
            sample.distances[block, terminals[copies == source], lane] = NO_TRIP


@kernel
def _copy_distances(labels: Ints, node: Ints, scale: float, distances: Small, first: int) -> None:
    for vertex in range(len(node)):
        for column in range(LANES):
            ticks = labels[ROWS * node[vertex] + DISTANCE, column]
            distances[vertex, first + column] = int(ticks * scale + 0.5) if ticks < FAR else NO_TRIP
