"""What may be said of all pairs when only some sources have been swept. An `Inquiry` passes its figures through here.

Counts from a sample are scaled up. Any other figure from a sample is a lower bound, and is listed as `estimated`,
unless hub labels have found it for all pairs.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from pathround.audit.auditor import Sweep
from pathround.audit.paths.job import PAIRS
from pathround.model.network import Network, component_labels
from pathround.model.results import AuditFacts, with_figures
from pathround.model.terms import error_counts_distances, error_counts_paths

_ONLY_FROM_SWEEPS = ("changed_pairs", "worst_detour", "longest_distance")
"""The figures that hub labels do not give."""


def joined_pairs(network: Network) -> int | None:
    """The number of pairs that a path joins, or None if the sizes of the components do not tell."""
    if network.between is not None:
        return None
    connection = "strong" if network.directed else "weak"
    sizes = np.bincount(component_labels(network.vertices, network.tails, network.heads, connection))
    if len(sizes) != network.components:
        return None
    return int((sizes * (sizes - 1)).sum()) // _orders_per_pair(network)


def with_exact_counts(audit: AuditFacts, network: Network, sweep: Sweep) -> AuditFacts:
    """Put in the counts of a sweep from all sources."""
    orders = _orders_per_pair(network)
    return _with_counts(audit, _pairs_seen(sweep) // orders, sweep.changed // orders)


def with_sample_counts(audit: AuditFacts, sample: Sweep) -> AuditFacts:
    """Put in the counts of the ordered pairs that the sample has seen."""
    audit = _with_counts(audit, _pairs_seen(sample), sample.changed)
    return with_figures(audit, sampled=len(sample.sources), scaled=False, estimated=("pairs", *_ONLY_FROM_SWEEPS))


def with_scaled_counts(audit: AuditFacts, network: Network, sample: Sweep, exact_pairs: int | None) -> AuditFacts:
    """Put in the sample's counts, scaled to all sources; or to all pairs, if their exact number is known."""
    scale = Fraction(len(network.sources), max(len(sample.sources), 1) * _orders_per_pair(network))
    pairs = int(scale * _pairs_seen(sample))
    changed = int(scale * sample.changed)
    estimated: tuple[str, ...] = _ONLY_FROM_SWEEPS
    if exact_pairs is None:
        estimated = ("pairs", *estimated)
    else:
        changed = changed * exact_pairs // max(pairs, 1)
        pairs = exact_pairs
    return replace(_with_counts(audit, pairs, changed), sampled=len(sample.sources), scaled=True, estimated=estimated)


def with_errors(audit: AuditFacts, *, knows_path_error: bool, distance_limit: Fraction | None) -> AuditFacts:
    """Put in the error of the audit's mode, and say which errors are not exact.

    The audit comes with the errors that have been seen, of the shortest paths and of the distances. `distance_limit` is
    a proven upper bound on the second for all pairs, and is given in its place.
    """
    counts_distances = error_counts_distances(audit.mode)
    knows_distance_error = distance_limit is not None
    lacks_paths = error_counts_paths(audit.mode) and not knows_path_error
    lacks_distances = counts_distances and not knows_distance_error
    knows_error = not (lacks_paths or lacks_distances)
    estimated = audit.estimated
    if not knows_distance_error:
        estimated = ("distance_error", *estimated)
    if not knows_error:
        estimated = ("error", *estimated)

    distance_error = audit.distance_error if distance_limit is None else distance_limit
    error_is_upper_bound = counts_distances and distance_error > audit.overall_error
    return with_figures(
        audit,
        error=max(audit.error, distance_error) if counts_distances else audit.error,
        error_is_exact=knows_error and not error_is_upper_bound,
        distance_error=distance_error,
        distance_error_is_exact=knows_distance_error and distance_error == audit.distance_error,
        estimated=estimated,
    )


def _with_counts(audit: AuditFacts, pairs: int, changed: int) -> AuditFacts:
    """A changed route that is shown counts, even if the sweep that was counted has none."""
    if audit.changed_route is not None:
        changed = max(changed, 1)
    return with_figures(audit, pairs=pairs, changed_pairs=changed)


def _pairs_seen(sweep: Sweep) -> int:
    return int(sweep.table[:, PAIRS].sum())


def _orders_per_pair(network: Network) -> int:
    """A sweep sees an undirected pair from both of its ends."""
    return 1 if network.directed else 2
