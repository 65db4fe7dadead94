"""A tariff that is issued again: the fares that were published, and the numbers that its areas keep."""

from dataclasses import replace

import numpy as np

from pathround.formats.gtfs.published import Published, zone_number
from pathround.formats.gtfs.timetable import Timetable, published_in
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.previous import NEW, Previous, PublishedFares
from pathround.model.terms import NO_ROUTE
from pathround.tariffs.areas import Areas


def published_fares(previous: Previous, data: Timetable, most_rules: int) -> PublishedFares:
    """Those that a feed states; or else those that the published integers gave on their own network."""
    old = data if previous.issued is None else previous.issued.data
    values = previous.values if previous.issued is None else previous.issued.values
    tariff = published_in(old)
    if tariff is not None and (previous.issued is None or previous.issued.is_from_file):
        return stated_fares(tariff, data)

    has_value = values != NEW
    tails = old.tails[has_value]
    heads = old.heads[has_value]
    network = Dataset(
        names=old.names, tails=tails, heads=heads, weights=old.weights.take(has_value), directed=old.directed
    )
    areas = Areas.of(network, values[has_value], most_rules)
    vertex_now = np.arange(len(old.names)) if previous.issued is None else previous.vertex_now
    stays = (vertex_now >= 0) & np.isin(np.arange(len(old.names)), np.append(tails, heads))
    area_of = np.full(len(data.names), NEW)
    area_of[vertex_now[stays]] = areas.of_vertex[stays]
    return PublishedFares(area_of, areas.counts, areas.numbers)


def stated_fares(tariff: Published, data: Timetable) -> PublishedFares:
    """The counts that a feed states. A station with a surcharge is an area by itself, but has those of its zone."""
    zone_of = {area: zone_number(area) or area for area in sorted({area for pair in tariff.counts for area in pair})}
    ids = list(dict.fromkeys(zone_of.values()))
    place_of = {zone: place for place, zone in enumerate(ids)}
    position = {area: place_of[zone] for area, zone in zone_of.items()}
    counts = np.full((len(ids) + 1, len(ids) + 1), NO_ROUTE)  # With room for `NEW` as an index, even if there is no id.
    for (start, end), count in tariff.counts.items():
        counts[position[start], position[end]] = count
    area_of = np.full(len(data.names), NEW)
    for stop, area in tariff.stop_areas:
        if stop in data.vertex_of:
            area_of[data.vertex_of[stop]] = position[area]
    numbers = [zone if isinstance(zone, int) else 0 for zone in ids]
    return PublishedFares(area_of, counts, np.array(numbers, np.int64))


def with_kept_numbers(areas: Areas, published: PublishedFares) -> Areas:
    """An area keeps its number if it has the same stations, new and closed ones aside. No other gets an old number."""
    known = np.flatnonzero(published.area_of != NEW)
    overlaps: Ints = np.unique(np.column_stack([areas.of_vertex[known], published.area_of[known]]), axis=0)
    now, then = overlaps.T
    is_same = (np.bincount(now)[now] == 1) & (np.bincount(then)[then] == 1)
    numbers = np.zeros(len(areas.counts), np.int64)
    numbers[now[is_same]] = published.numbers[then[is_same]]
    is_new = numbers == 0
    numbers[is_new] = published.numbers.max(initial=0) + 1 + np.arange(is_new.sum())
    return replace(areas, numbers=numbers)
