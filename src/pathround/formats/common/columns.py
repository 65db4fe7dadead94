"""What the name of a column or an attribute says: how to find it, and whether it holds a weight.

Only names are looked at here. `ends` and `weights` also look at what the columns hold.
"""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

from pathround.formats.common.decimals import narrowed
from pathround.formats.common.options import REVERSE_ROUNDED, ROUNDED, ROUNDED_OF_LEVEL
from pathround.formats.common.text import listed, quoted
from pathround.model.errors import InputError, OptionError


def vocabulary(text: str) -> list[str]:
    """A list of words, which is easier to read as one string."""
    return text.split()


_WEIGHT_WORDS = frozenset(
    vocabulary(
        """weight weights length len distance dist cost metric time duration delay latency km kms kilometers kilometres
        meters metres miles feet minutes mins seconds secs hours"""
    )
)
_IDENTIFIERS = frozenset(vocabulary("id index key unnamed fid osmid"))
_RATES = frozenset(vocabulary("speed maxspeed bandwidth bw capacity throughput kph kmh mph bps kbps mbps gbps"))
_KM_PER_HOUR = re.compile(r"km[\s_/]*h(?:ou)?r?\b", re.I)
_OTHER_NUMBERS = frozenset(
    vocabulary("id no number code zone limit per stamp departure arrival depart arrive dep arr start end cumulative")
)
"""With one of these, a name such as `arrival_time` is no length, though it has a word for one."""

_FORWARD = frozenset(vocabulary("forward fwd ab ft"))
_BACKWARD = frozenset(vocabulary("reverse rev backward bwd back ba tf"))
_PLAINLY_BACKWARD = _BACKWARD - {"ba", "tf"}
"""The two abbreviations count only beside a column that is marked as forward."""

ONE_WAY_NAMES = ("directed", "isdirected", "oneway", "isoneway")
TWO_WAY_NAMES = ("undirected", "bidirectional", "isbidirectional", "twoway", "bothways")

_LONGEST_NAME = 200
"""Only so many characters of a name are split into words."""
_MOST_LISTED = 30
"""A message lists so many of the columns that there are."""


def words(name: object) -> list[str]:
    """`FromNodeID`, `from_node_id` and `From node (id)` all give the same three words."""
    text = narrowed(str(name)[:_LONGEST_NAME])
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def run_together(name: object) -> str:
    """`One way`, `one_way` and `OneWay` all give `oneway`."""
    return "".join(words(name))


def _folded(name: object) -> str:
    return " ".join(str(name).casefold().split())


def matching(header: Sequence[object], name: object) -> list[int]:
    """The columns of exactly this name or, failing that, of this name in any letter case."""
    if exact := [column for column, title in enumerate(header) if title == name]:
        return exact
    return [column for column, title in enumerate(header) if _folded(title) == _folded(name)]


def find(header: Sequence[object], name: object, noun: str = "column") -> int:
    """Find a column by name. Except among attributes, a number that names no column is a position, counted from 1."""
    matches = matching(header, name)
    if len(matches) > 1:
        raise InputError(f"{len(matches)} {noun}s are named {quoted(name)}; rename one or choose it by position")
    if matches:
        return matches[0]
    if noun != "attribute" and re.fullmatch(r"[0-9]{1,9}", str(name)):
        position = int(str(name))
        if not 1 <= position <= len(header):
            raise OptionError(f"there is no {noun} {name}; positions run from 1 to {len(header)}")
        return position - 1
    present = listed((title for title in header if title != ""), _MOST_LISTED)
    raise InputError(f"there is no {noun} {quoted(name)}; there are {present or 'none'}")


def is_rounded(name: object) -> bool:
    """Whether this is a name under which the integers are written."""
    return _folded(name) in (ROUNDED, REVERSE_ROUNDED)


def is_level(name: object) -> bool:
    """Whether this is a name under which levels are written."""
    return _folded(name) in ROUNDED_OF_LEVEL


def level_columns(header: Sequence[object]) -> dict[int, int]:
    """The columns that stand where levels are written, each with the column of its integers.

    A `level` of the user's own comes before the `rounded` that an output gains, and so is not among these.
    """
    names = list(map(_folded, header))
    rounded_column_of = {}
    for level, rounded in ROUNDED_OF_LEVEL.items():
        if names.count(level) == 1 and rounded in names[: names.index(level)]:
            rounded_column_of[names.index(level)] = names.index(rounded)
    return rounded_column_of


def titled_columns(header: Sequence[object]) -> list[int]:
    """Return the columns that could be read: those that have a title, but for an earlier rounding and its levels."""
    levels = level_columns(header)
    return [
        column for column, title in enumerate(header) if title != "" and not is_rounded(title) and column not in levels
    ]


def output_titles(titles: Collection[str], is_outdated: Callable[[str], bool], is_measured: bool) -> dict[str, str]:
    """The name that each of the input's attributes has in the output. The outdated ones are left out.

    Lengths that were measured from the geometry are written as `weight`. An attribute of that name makes way, and
    becomes `old_weight` or, if that exists too, `old_old_weight`.
    """
    new_titles = {title: title for title in titles if not is_outdated(title)}
    if is_measured:
        taken = {title.lower() for title in titles}
        for title in [title for title in titles if title.lower() == "weight"]:
            while new_titles[title].lower() in taken:
                new_titles[title] = f"old_{new_titles[title]}"
    return new_titles


def carried_over(record: Mapping[str, object], titles: Mapping[str, str]) -> dict[str, object]:
    """An edge's attributes under their `output_titles`."""
    return {titles[key]: value for key, value in record.items() if key in titles}


def names_a_weight(name: object) -> bool:
    parts = words(name)
    return parts == ["w"] or not _WEIGHT_WORDS.isdisjoint(parts)


def names_no_quantity(name: object) -> bool:
    """Whether this is an id, or a statement of direction, which may be written as 0 and 1."""
    return not _IDENTIFIERS.isdisjoint(words(name)) or run_together(name) in (*ONE_WAY_NAMES, *TWO_WAY_NAMES)


def doubt_about(name: str) -> str | None:
    """Say why a column of this name may not hold lengths."""
    parts = words(name)
    if _RATES.intersection(parts) or _KM_PER_HOUR.search(name):
        return "its name suggests a speed or a capacity, of which a better link has more and not less"
    if _OTHER_NUMBERS.intersection(parts) or not names_a_weight(name):
        return "its name is not that of a length, a running time or a cost"
    return None


def reverse_of(header: Sequence[object], column: int) -> int | None:
    """Find the column that has this one's values for the way back.

    For `cost` that is `reverse_cost` or `rcost`, and for `time_ab` it is `time_ba`.
    """
    forward_words = words(header[column])
    if not forward_words or _BACKWARD.intersection(forward_words):
        return None
    stem = [word for word in forward_words if word not in _FORWARD]
    markers = _BACKWARD if _FORWARD.intersection(forward_words) else _PLAINLY_BACKWARD
    with_r_in_front = ["r" + "".join(forward_words)]
    for candidate, title in enumerate(header):
        title_words = words(title)
        unmarked = [word for word in title_words if word not in markers]
        is_marked = len(unmarked) < len(title_words)
        if (is_marked and unmarked == stem) or title_words == with_r_in_front:
            return candidate
    return None
