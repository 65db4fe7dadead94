"""Where the longest shortest path starts, in floats. That chooses a unit or a source, and decides no verdict.

A vertex's *eccentricity* is its greatest distance to any vertex that it reaches. Each search bounds the eccentricities
of the other vertices by the triangle inequality, so a few searches often find the greatest. See Takes and Kosters,
"Computing the Eccentricity Distribution of Large Graphs", 2013.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy

from pathround.model.arrays import Ints
from pathround.runtime import work
from pathround.runtime.budget import Budget

_VISIT_WORK = 10
"""That of a search, for each vertex and arc."""
_MOST_VISITS = 30_000_000
"""About so many edges and vertices are visited in all."""
_VISITS_TO_START = 3000
"""Starting a search counts as so many visits."""
_FEWEST_SOURCES = 4
"""So many sources are allowed in however large a network."""
_SURE_SOURCES = 2
"""So many are searched from even if the budget is spent."""
_FLOAT_NOISE = 1e-12
"""An upper bound that exceeds the best distance by a smaller share is not worth a search."""


class Furthest(NamedTuple):
    """The greatest distance that was seen, and the vertex that it is from."""

    distance: float
    source: int


def furthest(graph: Any, directed: bool, arrivals: Ints, budget: Budget) -> Furthest:
    """The greatest distance in a SciPy graph; or where that takes too many searches, the greatest that was seen.

    Searches from the middle of the network lower the upper bounds, which rules out most sources. Those from its rim
    find long paths. The two kinds take turns.
    """
    count = graph.shape[0]
    reverse = graph.T.tocsr() if directed else None
    _, weak_component = scipy.sparse.csgraph.connected_components(graph, directed, "weak")
    _, strong_component = scipy.sparse.csgraph.connected_components(graph, directed, "strong")
    component_weight = np.bincount(weak_component, np.ravel(graph.sum(axis=1)))
    upper = component_weight[weak_component]
    lower = np.zeros(count)
    best = Furthest(0.0, 0)

    searches = _MOST_VISITS // (graph.nnz + count + _VISITS_TO_START)
    most_sources = searches // 2 if directed else searches
    for turn in range(max(most_sources, _FEWEST_SOURCES)):
        is_candidate = upper > best.distance * (1 + _FLOAT_NOISE)
        if not is_candidate.any() or (turn >= _SURE_SOURCES and budget.is_spent):
            break
        work.count(_VISIT_WORK * (graph.nnz + count))
        preference = upper if turn % 2 == 0 else -lower
        source = int(np.where(is_candidate, preference, -np.inf).argmax())
        from_source = scipy.sparse.csgraph.dijkstra(graph, directed=directed, indices=source)
        from_source[arrivals[source]] = 0
        eccentricity = float(from_source[np.isfinite(from_source)].max())
        best = max(best, Furthest(eccentricity, source))

        # The bounds hold for the vertices that reach the source and that it reaches.
        mutual = np.flatnonzero(strong_component == strong_component[source])
        to_source = from_source if reverse is None else scipy.sparse.csgraph.dijkstra(reverse, indices=source)
        upper[mutual] = np.minimum(upper[mutual], to_source[mutual] + eccentricity)
        at_least = np.maximum(to_source[mutual], eccentricity - from_source[mutual])
        lower[mutual] = np.maximum(lower[mutual], at_least)
    return best
