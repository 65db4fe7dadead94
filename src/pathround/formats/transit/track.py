"""The length of each run: as the feed states it, or along its shape, or else in a straight line."""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from functools import cached_property

import numpy as np

from pathround.formats.common.text import quoted
from pathround.formats.geo.geodesy import Point
from pathround.formats.transit.earth import in_space, metres_between
from pathround.formats.transit.feed import Feed, floats_of
from pathround.formats.transit.routes import Trip
from pathround.formats.transit.runs import Runs
from pathround.formats.transit.shapes import shapes_in, steps_along
from pathround.model.arrays import Flags, Floats, Ints
from pathround.model.errors import InputError

_MEASURES = {"metres": 1.0, "km": 1000.0, "miles": 1609.344, "feet": 0.3048}
_FITTING = 0.92, 1.48
"""Track over the distance that it is compared with, for a measure to fit. The ends are as far apart as km and miles."""
_WINDING = 3
"""The most by which even the straighter runs of a feed may exceed the straight line."""
_SAMPLE = 300


class Basis(IntEnum):
    """What a length rests on, from the best to the worst."""

    STATED = 0
    SHAPE = 1
    STRAIGHT = 2


class Track:
    def __init__(self, feed: Feed, runs: Runs, trips: Mapping[str, Trip], points: Mapping[str, Point]) -> None:
        self._feed, self._runs = feed, runs
        self._trips = [trips.get(name) for name in runs.trip_ids]
        self._stop_ids, self._stop = runs.stops.factorize()
        self._places = in_space([points.get(stop, (np.nan, np.nan)) for stop in self._stop_ids])
        self._straight = metres_between(*(self._places[self._stop[runs.starts + end]] for end in (0, 1)))

    def measure(self) -> tuple[Ints, Ints]:
        """Each run's whole metres, and their `Basis`."""
        metres, basis = self._stated(), np.full(len(self._straight), Basis.STATED, np.int64)
        if (left := ~self._is_credible(metres)).any():
            metres[left], basis[left] = self._along_shapes(np.flatnonzero(left)), Basis.SHAPE
        left = ~self._is_credible(metres)
        metres[left], basis[left] = self._straight[left], Basis.STRAIGHT
        if (unknown := np.isnan(metres)).any():
            ends = self._stop[self._runs.starts[unknown.argmax()] + np.arange(2)]
            stop = self._stop_ids[ends[np.isnan(self._places[ends, 0]).argmax()]]
            raise InputError(f"stops.txt: {quoted(stop)} has no position, so the km to it cannot be measured")
        return np.rint(metres).astype(np.int64), basis

    def _is_credible(self, metres: Floats) -> Flags:
        """No track is much shorter than the straight line, though stops may stand a little off it."""
        return np.asarray((metres > 0) & (metres < 1e8) & ~(metres < 0.8 * self._straight - 50))

    def _stated(self) -> Floats:
        """A feed that was merged from several may have a measure for each agency."""
        runs, travelled = self._runs, floats_of(self._runs.travelled)
        with np.errstate(over="ignore"):
            steps = travelled[runs.starts + 1] - travelled[runs.starts]
        agencies, agency = np.unique([trip.route.agency if trip else "" for trip in self._trips], return_inverse=True)
        agency, found = agency[runs.trip[runs.starts]], list[str | None]()
        for own in range(len(agencies)):
            if len(which := np.flatnonzero((agency == own) & (steps > 0))):
                found.append(name := self._measure_of(steps, which))
                steps[which] = steps[which].clip(0, 1e12) * _MEASURES.get(name or "", np.nan)
        if names := [name for name in _MEASURES if name in found]:
            self._feed.warnings.append(
                f"The feed does not say what shape_dist_traveled is in; by the coordinates it is {_either(names)}."
            )
        if None in found:
            self._feed.warnings.append(
                f"Ignored shape_dist_traveled{' for some agencies' if names else ''}: "
                f"the coordinates do not show it to be in any of {', '.join(_MEASURES)}."
            )
        return steps

    def _measure_of(self, steps: Floats, which: Ints) -> str | None:
        which = which[self._straight[which] > 20]
        which = which[:: 1 + len(which) // _SAMPLE]
        if not len(which):
            return None
        known = np.fmax(self._along_shapes(which), self._straight[which])
        # Winding only ever adds, so the straighter runs tell most.
        ratio = float(np.quantile(steps[which] / known, 0.25, method="lower"))
        for most in (_FITTING[1], _WINDING):
            if fitting := [name for name, size in _MEASURES.items() if _FITTING[0] <= ratio * size < most]:
                return min(fitting, key=_MEASURES.__getitem__)
        return None

    @cached_property
    def _shapes(self) -> dict[str, Floats]:
        if not self._feed.has_rows("shapes.txt"):
            return {}
        with self._feed.table("shapes.txt") as table:
            return shapes_in(table)

    def _along_shapes(self, which: Ints) -> Floats:
        """Trips that share a shape and their stops are measured once."""
        runs = self._runs
        steps, firsts = np.full(len(runs.trip), np.nan), np.searchsorted(runs.trip, np.arange(len(self._trips) + 1))
        measured: dict[tuple[str, bytes], Floats] = {}
        for number in np.unique(runs.trip[runs.starts[which]]).tolist():
            if (trip := self._trips[number]) is None or not trip.shape or trip.shape not in self._shapes:
                continue
            stops = self._stop[firsts[number] : firsts[number + 1]]
            if (key := (trip.shape, stops.tobytes())) not in measured:
                measured[key] = steps_along(self._shapes[trip.shape], np.nan_to_num(self._places[stops]))
            steps[firsts[number] : firsts[number + 1] - 1] = measured[key]
        return np.asarray(steps[runs.starts[which]])


def _either(names: Sequence[str]) -> str:
    return f"in {names[0]}" if len(names) == 1 else f"in {' or '.join(names)}, by agency"
