"""Finding columns by their names, and what those say about weights."""

import re
from collections.abc import Mapping, Sequence

from pathround.formats.common.decimals import narrowed
from pathround.formats.common.options import REVERSE_ROUNDED, ROUNDED
from pathround.formats.common.text import listed, quoted
from pathround.model.errors import InputError, OptionError


def vocabulary(text: str) -> list[str]:
    return text.split()


_WEIGHT_WORDS = frozenset(
    vocabulary(
        """weight weights length len distance dist cost metric time duration delay latency km kms kilometers kilometres
        meters metres miles feet minutes mins seconds secs hours"""
    )
)
_IDENTIFIERS = {"id", "index", "key", "unnamed", "fid", "osmid"}
_RATES = frozenset(vocabulary("speed maxspeed bandwidth bw capacity throughput kph kmh mph bps kbps mbps gbps"))
_OTHER_NUMBERS = frozenset(
    vocabulary("id no number code zone limit per stamp departure arrival depart arrive dep arr start end cumulative")
)
_FORWARD = frozenset(vocabulary("forward fwd ab ft"))
_BACKWARD = frozenset(vocabulary("reverse rev backward bwd back ba tf"))
ONE_WAY_NAMES = ("directed", "isdirected", "oneway", "isoneway")
TWO_WAY_NAMES = ("undirected", "bidirectional", "isbidirectional", "twoway", "bothways")


def words(name: object) -> list[str]:
    """`FromNodeID`, `from_node_id` and `From node (id)` all give the same three words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", narrowed(str(name)[:200]))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def run_together(name: object) -> str:
    """`One way`, `one_way` and `OneWay` all give `oneway`."""
    return "".join(words(name))


def _folded(name: object) -> str:
    return " ".join(str(name).casefold().split())


def matching(header: Sequence[object], name: object) -> list[int]:
    """The columns of exactly this name or, failing that, of this name in any letter case."""
    exact = [at for at, title in enumerate(header) if title == name]
    return exact or [at for at, title in enumerate(header) if _folded(title) == _folded(name)]


def is_rounded(name: object) -> bool:
    return _folded(name) in (ROUNDED, REVERSE_ROUNDED)


def renamed(name: str, is_measured: bool) -> str | None:
    """What becomes of an attribute in the output. An old rounding goes, and a measured length is `weight`."""
    return None if is_rounded(name) else f"old_{name}" if is_measured and name.lower() == "weight" else name


def carried_over(record: Mapping[str, object], is_measured: bool) -> dict[str, object]:
    """An edge's attributes, `renamed`."""
    return {name: value for key, value in record.items() if (name := renamed(key, is_measured)) is not None}


def find(header: Sequence[object], name: object, noun: str = "column") -> int:
    """A column by name. Except among attributes, a number that names no column is a position, counted from 1."""
    found = matching(header, name)
    if len(found) > 1:
        raise InputError(f"{len(found)} {noun}s are named {quoted(name)}; rename one or choose it by position")
    if found:
        return found[0]
    if noun != "attribute" and re.fullmatch(r"[0-9]{1,9}", str(name)):
        if not 1 <= int(str(name)) <= len(header):
            raise OptionError(f"there is no {noun} {name}; positions run from 1 to {len(header)}")
        return int(str(name)) - 1
    present = listed((title for title in header if title != ""), 30)
    raise InputError(f"there is no {noun} {quoted(name)}; " + (f"there are {present}" if present else "there are none"))


def names_a_weight(name: object) -> bool:
    parts = words(name)
    return parts == ["w"] or bool(_WEIGHT_WORDS.intersection(parts))


def names_no_quantity(name: object) -> bool:
    """An id, or a statement of direction, which may be written as 0 and 1."""
    return bool(_IDENTIFIERS.intersection(words(name))) or run_together(name) in (*ONE_WAY_NAMES, *TWO_WAY_NAMES)


def doubt_about(name: str) -> str | None:
    """Why a column of this name may not hold lengths."""
    parts = words(name)
    if _RATES.intersection(parts) or re.search(r"km[\s_/]*h(?:ou)?r?\b", name, re.I):
        return "its name suggests a speed or a capacity, of which a better link has more and not less"
    if _OTHER_NUMBERS.intersection(parts) or not names_a_weight(name):
        return "its name is not that of a length, a running time or a cost"
    return None


def reverse_of(header: Sequence[object], column: int) -> int | None:
    """The column that has this one's values for the way back: `reverse_cost` for `cost`, `time_ba` for `time_ab`."""
    own = words(header[column])
    if not own or _BACKWARD.intersection(own):
        return None
    stem, marked = [part for part in own if part not in _FORWARD], bool(_FORWARD.intersection(own))
    for at, title in enumerate(header):
        parts = words(title)
        markers = _BACKWARD.intersection(parts) - (set() if marked else {"ba", "tf"})
        if (markers and [part for part in parts if part not in markers] == stem) or parts == [f"r{''.join(own)}"]:
            return at
    return None
