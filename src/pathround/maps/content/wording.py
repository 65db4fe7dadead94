"""Every word and sentence that a map prints, and how it writes numbers. A style file may replace any of them.

`render.words` chooses among the phrases and fills in their placeholders.
"""

import re
from collections.abc import Mapping
from string import Formatter
from typing import NamedTuple

from pathround.formats.common.text import quoted
from pathround.model.errors import InputError

PHRASES = {
    "title": "Zone map",
    # How to read the map.
    "count": "Count the boundaries that you cross.",
    "count_for_fare": "Count the boundaries that you cross to find your fare.",
    "count_fewest": "Count the fewest boundaries on any route.",
    "count_fewest_for_fare": "Count the fewest boundaries on any route to find your fare.",
    "unit": "Each stands for {length}.",
    "unit_without_measure": "Each stands for a length of {length}.",
    "length": "{number}\N{NO-BREAK SPACE}{measure}",
    # At stations.
    "name_with_zone": "{name} (zone\N{NO-BREAK SPACE}{zone})",
    "name_with_surcharge": "{name}*",
    # The fares.
    "fares": "Fares in {currency}, by the fewest boundaries between the two stations",
    "further_fares": "Each further boundary adds {amounts}.",
    "count_row": "boundaries",
    "fare_row": "fare",
    "full_fare": "Full fare",
    "band": "{first}–{last}",
    "last_band": "{first}+",
    "amount": "{number}",
    "category_amount": "{category} {amount}",
    "surcharge": "* Surcharge from or to {stations}: {amounts}",
    "one_surcharge": "A trip between two such stations pays only the greater surcharge.",
    # The symbols.
    "boundary": "zone boundary",
    "zone_number": "zone number: only a name, so count boundaries and do not subtract numbers",
    "station": "station",
    "interchange": "interchange",
    "walk": "walk: count its boundaries too",
    "bridge": "bridge: count its ticks, not what lies below",
    "double_boundary": "boundaries side by side: count each",
    "stops": "stations, of which the main ones are named",
    "dashed": "count its ticks, not the boundaries below",
    # The guarantee.
    "exact": "Along every shortest route, the count gives the length exactly.",
    "within": "Along every shortest route, the count is off by at most {error}.",
    "fewest_exact": "The fewest boundaries between two stations give the shortest route's length exactly.",
    "fewest_within": "The fewest boundaries between two stations give the shortest route's length to within {error}.",
    "error": "{boundaries} ({length})",
    "one_boundary": "{number} boundary",
    "boundaries": "{number} boundaries",
    "weak_mode": "No other route crosses fewer boundaries than the shortest.",
    "strong_mode": "Every longer route crosses more boundaries than the shortest.",
    "distance_mode": "A longer route may cross fewer boundaries, but the least count is off by no more than that.",
    "fare_mode": "The route that you take may cross more boundaries than that, even if it is the shortest.",
    "oblivious_mode": "A longer route may cross fewer boundaries than the shortest.",
    "chosen_stations": "All that holds only for the trips between {number} chosen stations.",
    # The positions.
    "schematic": "Schematic: the positions are not geographic.",
    "straightened": "Not to scale: lines are straightened and dense areas are enlarged.",
    "enlarged": "Not to scale: dense areas are enlarged.",
}
"""In English, by their keys in a style file."""
_SPARE_PLACEHOLDERS = {"amount": ["currency"]}
"""Those that the English has no use for."""
_BETWEEN_THOUSANDS = re.compile(r"(?<=[0-9])(?=(?:[0-9]{3})+$)")


class Wording(NamedTuple):
    """The language of a map."""

    phrases: Mapping[str, str] = PHRASES
    """Each has passed `check_phrase`."""
    decimal_mark: str = "."
    thousands_mark: str = ""

    def say(self, key: str, **values: str) -> str:
        return self.phrases[key].format(**values)

    def number(self, number: object) -> str:
        """A number that Python writes as 1234.5, with this language's marks."""
        whole, point, decimals = str(number).partition(".")
        grouped = self.thousands_mark.join(_BETWEEN_THOUSANDS.split(whole))
        return f"{grouped}{self.decimal_mark}{decimals}" if point else grouped


ENGLISH = Wording()


def check_phrase(key: str, phrase: str) -> None:
    """Refuse all placeholders but the plain names that this phrase is given, so that it can do nothing but print."""
    known = [*_placeholders(PHRASES[key]), *_SPARE_PLACEHOLDERS.get(key, [])]
    try:
        used = _placeholders(phrase)
    except ValueError:
        raise InputError("a brace has no partner; to print one, write {{ or }}") from None
    for placeholder in used:
        if placeholder not in known:
            choices = " and ".join(f"{{{name}}}" for name in known) or "none"
            raise InputError(f"{quoted(f'{{{placeholder}}}')} is not a placeholder of this phrase, which has {choices}")
    if "name" in known and "name" not in used:
        raise InputError("it needs {name}, or the station would lose its name")


def _placeholders(phrase: str) -> list[str]:
    """All that stands between each pair of braces."""
    found = []
    for _, name, specification, conversion in Formatter().parse(phrase):
        if name is None:
            continue
        placeholder = name
        if conversion:
            placeholder += f"!{conversion}"
        if specification:
            placeholder += f":{specification}"
        found.append(placeholder)
    return found
