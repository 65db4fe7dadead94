"""The sweep: label the network from eight sources at a time, and judge every path that starts at one of them.

It both verifies a rounding and finds the constraints that it violates. A `Team` calls it for each piece of the sources.
"""

from typing import NamedTuple

import numpy as np

from pathround.audit.paths import lanes
from pathround.audit.paths.arcs import FAR, Arcs
from pathround.audit.paths.between import check_trip_routes
from pathround.audit.paths.chosen import add_up_distances, check_detours, check_distances, compare_routes
from pathround.audit.paths.conditions import check_cap, check_lengths, check_routes, rival_horizon
from pathround.audit.paths.fares import check_fares
from pathround.audit.paths.hierarchy import DISTANCE, HIGH, LOW
from pathround.audit.paths.job import FIGURES, NO_LIMIT, Batch, Job
from pathround.audit.paths.labels import ROWS, fill_labels, new_labels
from pathround.audit.paths.lanes import LANES, Lanes
from pathround.audit.paths.rounded import fill_distances
from pathround.audit.paths.separation import ConstraintBuffer, constraints_in, new_buffer
from pathround.model.arrays import Ints
from pathround.model.packed import Constraints
from pathround.model.tolerance import NO_CAP
from pathround.runtime.compiled import as_int, inner, kernel

# The columns of `Findings.arc_distances`.
TRUE_DISTANCE = 0
"""The true distance between an arc's ends."""
ROUNDED_LENGTH = 1
"""The greatest rounded length of a shortest path between them."""


class Findings(NamedTuple):
    """What a sweep finds for one piece of the sources."""

    table: Ints
    """A line for each source, with the columns that `job` names."""
    violated: Constraints
    arc_distances: Ints
    """A line for each arc that leaves a source, in the order of the sources."""


def sweep(arcs: Arcs, job: Job, sources: Ints) -> Findings:
    buffer = new_buffer(arcs, _most_constraints(job) * len(sources))
    table = np.zeros((len(sources), FIGURES), np.int64)
    degrees = arcs.start[sources + 1] - arcs.start[sources]
    arc_distances = np.empty((int(degrees.sum()), 2), np.int64)
    labels = new_labels(job.metric.hierarchy)
    swapped_labels = new_labels(job.swapped.hierarchy) if job.swaps else labels
    rounded_distances = new_labels(job.rounded.hierarchy, rows=1) if job.finds_distances else labels
    _sweep(arcs, job, Batch(sources, table, labels, swapped_labels, rounded_distances), arc_distances, buffer)
    return Findings(table, constraints_in(buffer), arc_distances)


def _most_constraints(job: Job) -> int:
    """The most that one source can give."""
    if not job.separates:
        return 0
    kinds = 2  # One is on a path's length, and one on a route or a distance.
    if job.max_detour != NO_LIMIT:
        kinds += 1
    if job.tolerance.cap != NO_CAP:
        kinds += 1
    return kinds * job.groups


@kernel
def _sweep(arcs: Arcs, job: Job, piece: Batch, arc_distances: Ints, buffer: ConstraintBuffer) -> None:
    """The `piece` has all the sources and their table. Its batches take turns in its room for labels."""
    node = job.metric.hierarchy.exit
    arcs_done = as_int(0)
    for first in range(0, len(piece.sources), LANES):
        sources = piece.sources[first : first + LANES]
        table = piece.table[first : first + LANES]
        batch = Batch(sources, table, piece.labels, piece.swapped_labels, piece.rounded_distances)
        fill_labels(job.metric.hierarchy, job.metric.costs, sources, batch.labels)
        if job.finds_distances:
            fill_distances(job.rounded, job.metric, batch.labels, sources, batch.rounded_distances)
        if job.compares or job.max_detour != NO_LIMIT:
            fill_labels(job.swapped.hierarchy, job.swapped.costs, sources, batch.swapped_labels)
        _hide_round_trips(arcs.arrivals, node, batch)
        arcs_done = _copy_arc_distances(arcs, node, batch, arc_distances, arcs_done)

        horizon = rival_horizon(node, batch.labels) if job.checks_routes and arcs.dense else lanes.splat(FAR)
        for group in range(job.groups):
            begin = group * len(job.targets) // job.groups
            end = (group + 1) * len(job.targets) // job.groups
            _check(arcs, job, batch, job.targets[begin:end], horizon, buffer)
        if job.compares:
            compare_routes(job, batch)
            add_up_distances(job, batch)


@inner
def _check(arcs: Arcs, job: Job, batch: Batch, targets: Ints, horizon: Lanes, buffer: ConstraintBuffer) -> None:
    """Hold the paths to one group of targets to all that the job asks."""
    if not job.bounds_paths:
        if job.bounds_distances:
            check_fares(job, batch, targets, buffer)
        return
    check_lengths(job, batch, targets, buffer)
    if job.tolerance.cap != NO_CAP:
        check_cap(job, batch, targets, buffer)
    if job.checks_routes and job.is_between:
        check_trip_routes(job, batch, targets, buffer)
    elif job.checks_routes:
        check_routes(arcs, job, batch, targets, horizon, buffer)
    if job.bounds_distances:
        check_distances(job, batch, targets, buffer)
    if job.max_detour != NO_LIMIT:
        check_detours(job, batch, targets, buffer)


@inner
def _hide_round_trips(arrivals: Ints, node: Ints, batch: Batch) -> None:
    """The way from a terminal back to its own copy is no trip, so that copy counts as not reached."""
    for column in range(len(batch.sources)):
        source = batch.sources[column]
        if arrivals[source] != source:
            row = ROWS * node[arrivals[source]]
            batch.labels[row + DISTANCE, column] = FAR
            batch.labels[row + LOW, column] = 0
            batch.labels[row + HIGH, column] = 0


@inner
def _copy_arc_distances(arcs: Arcs, node: Ints, batch: Batch, arc_distances: Ints, line: int) -> int:
    """Fill in `arc_distances` for the batch, from this line on. Return the next line."""
    for column in range(len(batch.sources)):
        source = batch.sources[column]
        for arc in range(arcs.start[source], arcs.start[source + 1]):
            row = ROWS * node[arcs.head[arc]]
            arc_distances[line, TRUE_DISTANCE] = batch.labels[row + DISTANCE, column]
            arc_distances[line, ROUNDED_LENGTH] = batch.labels[row + HIGH, column]
            line += 1
    return line
