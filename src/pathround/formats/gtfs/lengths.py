"""The metres of runs and walks, for a feed that is read in km.

This module reads `shape_dist_traveled` and shapes.txt for `transit/track.py` and `transit/stated.py`, and words what
they inferred.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from pathround.formats.common.text import quoted
from pathround.formats.gtfs.feed import Feed
from pathround.formats.gtfs.fields import cells_in, floats_of, sequence_in
from pathround.formats.gtfs.routes import Trip
from pathround.formats.gtfs.runs import StopTimes
from pathround.formats.gtfs.transfers import Walks
from pathround.formats.tables.table import Table
from pathround.model.arrays import Floats, Ints
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note
from pathround.model.numbers import counted
from pathround.transit.earth import NOWHERE, Point, in_space, metres_between
from pathround.transit.stated import MEASURES, StatedLengths, stated_lengths
from pathround.transit.track import Track

_OTHER_SPELLINGS = {"m": "metres", "meters": "metres", "mi": "miles", "ft": "feet"}


def shape_measure_of(given: object) -> str | None:
    """The key in `MEASURES` for the option `shape_measure`."""
    if given is None:
        return None
    word = str(given).strip().lower()
    measure = _OTHER_SPELLINGS.get(word, word)
    if measure not in MEASURES:
        raise OptionError(f"the measure of shape_dist_traveled is {quoted(given)}; give one of {', '.join(MEASURES)}")
    return measure


def measure_runs(
    feed: Feed, stop_times: StopTimes, trips: Mapping[str, Trip], positions: Mapping[str, Point], measure: str | None
) -> tuple[Ints, Ints]:
    """Each run's whole metres, and their `Basis`. `measure` is that of `shape_dist_traveled`, if it is known."""
    runs = stop_times.runs
    numbered_trips = [trips.get(name) for name in stop_times.trip_ids]
    agencies = [trip.route.agency if trip else "" for trip in numbered_trips]
    shape_ids = [trip.shape if trip else "" for trip in numbered_trips]
    stop_ids, stop_of_call = stop_times.stop_ids.factorize()
    places = in_space([positions.get(stop, NOWHERE) for stop in stop_ids])
    shapes = cache(lambda: _shapes_in(feed))
    track = Track(runs, stop_of_call, places, shape_ids, lambda shape_id: shapes().get(shape_id))

    stated = stated_lengths(track, floats_of(stop_times.travelled), agencies, MEASURES[measure] if measure else None)
    if measure is None:
        feed.warnings += _about_measures(stated, stop_times.trip_ids)
    else:
        feed.warnings += _about_stated_measure(stated, measure, stop_times.trip_ids)
    if stated.is_absurd.any():
        trip_id = stop_times.trip_ids[track.trip[stated.is_absurd.argmax()]]
        feed.warnings.append(
            Note(
                "stated-lengths-ignored",
                f"Ignored shape_dist_traveled for {counted(int(stated.is_absurd.sum()), 'run')} of over ten times the "
                f"straight line, starting in trip {quoted(trip_id)}.",
            )
        )

    metres, basis = track.measure(stated.metres)
    is_unknown = np.isnan(metres)
    if is_unknown.any():
        call = runs.starts[is_unknown.argmax()]
        start = stop_ids[stop_of_call[call]]
        end = stop_ids[stop_of_call[call + 1]]
        stop = end if start in positions else start
        raise InputError(f"stops.txt: {quoted(stop)} has no position, so the km to it cannot be measured")
    return np.rint(metres).astype(np.int64), basis


def measure_walks(walks: Walks, station_ids: Sequence[str], positions: Mapping[str, Point]) -> Ints:
    """Each walk's whole metres, in a straight line."""

    def places_of(stations: Ints) -> Floats:
        ids = [station_ids[station] for station in stations.tolist()]
        for station in ids:
            if station not in positions:
                raise InputError(f"stops.txt: {quoted(station)} has no position, so the walk to it cannot be measured")
        return in_space([positions[station] for station in ids])

    metres = metres_between(places_of(walks.tails), places_of(walks.heads))
    return np.rint(metres).astype(np.int64)


def _about_measures(stated: StatedLengths, trip_ids: Sequence[str]) -> list[str]:
    """Warnings that say what `shape_dist_traveled` was taken to be in, and where it was ignored."""
    trips = stated.stating_trips
    sizes = stated.trip_sizes[trips]
    name_of = {size: name for name, size in MEASURES.items()}
    names = [name for name, size in MEASURES.items() if size in sizes]

    warnings: list[str] = []
    if names:
        finding = f"in {' or '.join(names)}"
        unlike_agency = trips[np.abs(sizes - stated.agency_sizes[trips]) > 0]  # It is false where either is NaN.
        if len(unlike_agency):
            example = unlike_agency[0]
            finding += f", by trip: {quoted(trip_ids[example])} is in {name_of[stated.trip_sizes[example]]}"
        elif len(names) > 1:
            finding += ", by agency"
        warnings.append(
            Note(
                "measures-guessed",
                f"Neither the feed nor --shape-measure says what shape_dist_traveled is in; by the coordinates it is "
                f"{finding}.",
            )
        )
    if np.isnan(sizes).any():
        warnings.append(
            Note(
                "stated-lengths-ignored",
                f"Ignored shape_dist_traveled{' for some agencies' if names else ''}: "
                f"the coordinates do not show it to be in any of {', '.join(MEASURES)}.",
            )
        )
    return warnings


def _about_stated_measure(stated: StatedLengths, measure: str, trip_ids: Sequence[str]) -> list[str]:
    """A warning, if the feed has no such figures or the coordinates speak against the user's word."""
    trips = stated.stating_trips
    if not len(trips):
        return [Note("stated-lengths-ignored", "--shape-measure has no effect: no trip has a shape_dist_traveled.")]
    others = trips[np.abs(stated.trip_sizes[trips] - MEASURES[measure]) > 0]  # It is false for NaN.
    if not len(others):
        return []
    likely = next(name for name, size in MEASURES.items() if size == stated.trip_sizes[others[0]])
    warning = Note(
        "measures-guessed",
        f"shape_dist_traveled was read in {measure}, as stated. By the coordinates, {counted(len(others), 'trip')} "
        f"would be in another measure, such as {quoted(trip_ids[others[0]])} in {likely}. A run that comes out well "
        "below the straight line is measured from the coordinates.",
    )
    return [warning]


def _shapes_in(feed: Feed) -> dict[str, Floats]:
    """Each shape of two points or more, as points in space."""
    if not feed.has_rows("shapes.txt"):
        return {}
    with feed.table("shapes.txt") as table:
        ids, shape_of_row = cells_in(table, "shape_id").factorize()
        sequence = sequence_in(table, "shape_pt_sequence")
        longitudes = _degrees_in(table, "shape_pt_lon", most=360)
        latitudes = _degrees_in(table, "shape_pt_lat", most=90)
    points = in_space(np.column_stack([longitudes, latitudes]))
    order = np.lexsort((sequence, shape_of_row))
    ends = np.cumsum(np.bincount(shape_of_row, minlength=len(ids)))
    shapes = np.split(points[order], ends)
    return {shape_id: shape for shape_id, shape in zip(ids, shapes, strict=False) if len(shape) > 1}


def _degrees_in(table: Table, name: str, *, most: int) -> Floats:
    cells = cells_in(table, name)
    degrees = floats_of(cells)
    is_valid = np.abs(degrees) <= most
    if not is_valid.all():
        row = int(is_valid.argmin())
        raise InputError(f"{table.place(row)}: {name} {quoted(cells[row])} is not a number of degrees")
    return degrees
