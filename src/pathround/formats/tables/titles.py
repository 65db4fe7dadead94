"""What the title of a column says about it, in a table that may be a line list.

`list_signs` uses this to recognise a line list, and the modules behind `lines` use it to read one. The words for ends
and weights, which all formats share, are in `formats.common`.
"""

from collections.abc import Set as AbstractSet
from typing import Literal

from pathround.formats.common import columns


def _words(text: str) -> frozenset[str]:
    return frozenset(columns.vocabulary(text))


LINE_WORDS = _words("line route trip train service corridor linie strecke ligne")
STATION_WORDS = _words("station stop halt bahnhof haltestelle gare")
SEQUENCE_WORDS = _words("sequence seq order")
ARRIVAL_WORDS = _words("arrival arrive arrives arr ankunft an")
DEPARTURE_WORDS = _words("departure depart departs dep abfahrt ab")
CLOCK_WORDS = ARRIVAL_WORDS | DEPARTURE_WORDS
TIME_WORDS = CLOCK_WORDS | _words("time duration minutes mins min seconds secs")

_CUMULATIVE_WORDS = _words("chainage mileage milepost pk post cumulative")
_POST_WORDS = _CUMULATIVE_WORDS | _words("mile kilometer kilometre")
_PREVIOUS_WORDS = _words("previous prev preceding")
_LAST_WORDS = _words("last prior")
_REFERENCE_WORDS = STATION_WORDS | _words("from since")
"""Beside one of these, as in "km since last", a word such as "last" means the previous station."""
_PERIOD_WORDS = _words("year tariff timetable survey version")
_STEP_WORDS = _words("between segment leg hop step spacing interstation inter incremental")

SOURCE_SIDE = 0
"""`end_side` returns this for a title such as "from"."""
TARGET_SIDE = 1
"""`end_side` returns this for a title such as "to"."""
MOST_TITLES_SHOWN = 30
"""A message lists no more of a header than this."""


def is_named(title: object, vocabulary: AbstractSet[str]) -> bool:
    """Tell whether a title has any of these words."""
    return not vocabulary.isdisjoint(columns.words(title))


def is_total(title: object) -> bool:
    """Tell whether a column of this name could hold a line list's numbers, as a running total or as steps."""
    is_length = columns.names_a_weight(title) or step_of(title) is not None
    return is_length or is_named(title, _POST_WORDS | CLOCK_WORDS)


def is_cumulative(title: object) -> bool:
    """Tell whether the name alone says that this is a running total, as a plain `km` does not."""
    return is_named(title, _CUMULATIVE_WORDS)


def step_of(title: object) -> Literal["previous", "next", "either"] | None:
    """For a column of the lengths between neighbouring stations, return which neighbour each length is to.

    "km from previous" gives "previous", and "segment length" gives "either". A column of anything else gives None.
    """
    words = columns.words(title)
    is_length = columns.names_a_weight(title)
    starts_with_preposition = bool(words) and words[0] in ("from", "to")
    if not is_length and not starts_with_preposition:
        return None
    if is_named(title, _PERIOD_WORDS):  # Last year's km are no step.
        return None
    if is_named(title, _PREVIOUS_WORDS) or (is_named(title, _LAST_WORDS) and is_named(title, _REFERENCE_WORDS)):
        return "previous"
    if "next" in words:
        return "next"
    return "either" if is_length and is_named(title, _STEP_WORDS) else None
