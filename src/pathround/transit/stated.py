"""The lengths that a feed states for its runs, in metres. `Track.measure` prefers them where they are credible.

A feed does not say what measure its distances are in, and one that was merged from several may have a measure for each
agency, and even for each trip. So the figures are compared with lengths that are known from the coordinates. Here, the
size of a measure is its length in metres, and a run's winding is its stated length over the known one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pathround.model.arrays import Flags, Floats, Ints
from pathround.transit.track import LEAST_WINDING, Track

MEASURES = {"metres": 1.0, "km": 1000.0, "miles": 1609.344, "feet": 0.3048}
"""Those that feeds use, with their sizes."""

_LEAST_FITTING = 0.92
"""The least winding at which a measure fits."""
_MOST_FITTING = 1.48
"""The winding below which a measure fits closely. The two bounds are as far apart as km and miles."""
_MOST_WINDING = 3
"""The winding below which a measure fits loosely. Even the straighter runs of a feed may wind so much."""
_SHORTEST_TELLING = 20
"""A run tells nothing about the measure unless its stops are more metres than this apart."""
_SAMPLE = 300
"""An agency's measure is judged by at most so many runs."""
_LARGEST_STEP = 1e12
"""Stated figures are cut off here, so that no product overflows."""
_ABSURD_WINDING = 10
"""A run is absurdly long beyond this multiple of the straight line, and `_ABSURD_MARGIN` more."""
_ABSURD_MARGIN = 2000
"""In metres."""


class StatedLengths(NamedTuple):
    """The feed's figures in metres, and what was inferred to get them."""

    metres: Floats
    """For each run. They are NaN where no figure can be used."""
    is_absurd: Flags
    """For each run. Where the measure changes within a trip, or a digit has slipped in, one run is absurdly long."""
    stating_trips: Ints
    """The trips that have figures."""
    agency_sizes: Floats
    """For each trip, the size of its agency's measure. It is NaN if none fits."""
    trip_sizes: Floats
    """For each trip, the size of the measure that it seems to be in, or NaN."""


def stated_lengths(track: Track, travelled: Floats, agencies: Sequence[str], size: float | None) -> StatedLengths:
    """`travelled` has each call's distance along its trip, or NaN, and `agencies` has each trip's agency.

    `size` is that of the measure, if the user has stated it. It then holds whatever is inferred.
    """
    starts = track.runs.starts
    with np.errstate(over="ignore"):
        steps = (travelled[starts + 1] - travelled[starts]).clip(None, _LARGEST_STEP)
    telling = np.flatnonzero((steps > 0) & (track.straight > _SHORTEST_TELLING))
    agency_sizes = _sizes_by_agency(track, steps, telling, agencies)
    trip_sizes = _sizes_by_trip(track, steps, telling, agency_sizes)

    metres = steps * (trip_sizes[track.trip] if size is None else size)
    is_absurd = metres > _ABSURD_WINDING * track.straight + _ABSURD_MARGIN
    return StatedLengths(
        metres=np.where(is_absurd, np.nan, metres),
        is_absurd=is_absurd,
        stating_trips=np.unique(track.trip[steps > 0]),
        agency_sizes=agency_sizes,
        trip_sizes=trip_sizes,
    )


def _sizes_by_agency(track: Track, steps: Floats, telling: Ints, agencies: Sequence[str]) -> Floats:
    """For each trip, the size of the measure that fits a sample of its agency's `telling` runs."""
    _, agency_of_trip = np.unique(agencies, return_inverse=True)
    agency_of_run = agency_of_trip[track.trip[telling]]
    sizes = np.full(len(agencies), np.nan)
    for agency in np.unique(agency_of_run).tolist():
        runs = telling[agency_of_run == agency]
        sample = runs[:: 1 + len(runs) // _SAMPLE]
        known = np.fmax(track.along_shapes(sample), track.straight[sample])
        ratio = _low_quartiles(steps[sample] / known, np.zeros_like(sample), 1)
        close_fit = _fitting_sizes(ratio, _MOST_FITTING)
        loose_fit = _fitting_sizes(ratio, _MOST_WINDING)
        sizes[agency_of_trip == agency] = _first_known(close_fit, loose_fit)
    return sizes


def _sizes_by_trip(track: Track, steps: Floats, telling: Ints, agency_sizes: Floats) -> Floats:
    """For each trip, the size of its agency's measure, unless its own runs speak against that.

    The straight line, which is cheap, picks the suspects. Only those are measured along their shapes.
    """
    trips = len(agency_sizes)
    rough_ratios = _low_quartiles(steps[telling] / track.straight[telling], track.trip[telling], trips)
    rough_winding = agency_sizes * rough_ratios
    is_suspect = (rough_winding < _LEAST_FITTING) | (rough_winding >= _MOST_FITTING)

    runs = telling[is_suspect[track.trip[telling]]]
    along_shapes = track.along_shapes(runs)
    known = np.fmax(along_shapes, track.straight[runs])
    ratios = _low_quartiles(steps[runs] / known, track.trip[runs], trips)
    winding = agency_sizes * ratios
    could_be_as_agency = (winding >= LEAST_WINDING) & (winding < _MOST_WINDING)

    # A single run may well wind by the factor between km and miles. It takes two runs, or one along a shape.
    evidence = np.bincount(track.trip[runs], np.where(np.isnan(along_shapes), 1, 2), trips)
    may_differ = (evidence >= 2) | ~could_be_as_agency
    sizes = _first_known(
        np.where(may_differ, _fitting_sizes(ratios, _MOST_FITTING), np.nan),
        np.where(could_be_as_agency, agency_sizes, np.nan),
        _fitting_sizes(ratios, _MOST_WINDING),
        agency_sizes,  # Runs that are too short are weeded out one by one, so the others of such a trip can stay.
    )
    return np.where(is_suspect, sizes, agency_sizes)


def _low_quartiles(values: Floats, group: Ints, groups: int) -> Floats:
    """The low quartile of each group, or NaN if it is empty. Winding only adds, so the straighter runs tell most."""
    counts = np.bincount(group, minlength=groups)
    firsts = np.cumsum(counts) - counts
    ranked = values[np.lexsort((values, group))]
    filled = np.flatnonzero(counts)
    quartiles = np.full(groups, np.nan)
    quartiles[filled] = ranked[firsts[filled] + (counts[filled] - 1) // 4]
    return quartiles


def _fitting_sizes(ratios: Floats, most_winding: float) -> Floats:
    """For each ratio of a stated figure to known metres, the size of the smallest measure that fits, or NaN."""
    sizes = sorted(MEASURES.values())
    fits = [(ratios * size >= _LEAST_FITTING) & (ratios * size < most_winding) for size in sizes]
    return np.select(fits, sizes, np.nan)


def _first_known(*choices: Floats) -> Floats:
    """At each position, the first of the choices that is not NaN."""
    return np.select([~np.isnan(choice) for choice in choices], choices, np.nan)
