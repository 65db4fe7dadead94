"""Changes between two stations, and which of them link the parts of a network that its rides leave apart.

A passenger may walk as the feed lists it, stay seated while the vehicle goes on as another trip, or cross the street.
Each such change can be made on one ticket. Only those that link separate parts become edges, since a fare is meant to
follow the rides wherever there are any. `formats/gtfs/changes.py` supplies what the feed lists.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from pathround.model.arrays import Floats, Ints
from pathround.model.network import component_labels
from pathround.transit.links import Moves


def nearby_pairs(stations: Ints, places: Floats, metres: float) -> Ints:
    """The ordered pairs of these stations within so many metres. `places` has every station in space, or NaN."""
    placed = stations[~np.isnan(places[stations]).any(axis=1)]
    pairs: Ints = placed[scipy.spatial.KDTree(places[placed]).query_pairs(metres, output_type="ndarray")]
    return np.concatenate([pairs, pairs[:, ::-1]])


def linking(moves: Moves, candidates: Sequence[Moves], stations: int, *, directed: bool) -> Moves:
    """The candidates between stations that `moves` leave apart. Each kind is tried only after those before it."""
    connection = "strong" if directed else "weak"
    known = moves
    for changes in candidates:
        part_of = component_labels(stations, known.tails, known.heads, connection)
        known = known.followed_by(changes.take(part_of[changes.tails] != part_of[changes.heads]))
    return known.take(np.arange(len(moves.tails), len(known.tails)))
