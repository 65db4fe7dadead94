"""Which columns hold an edge's ends and its weight, judged by their names."""

import re
from collections.abc import Callable, Sequence
from itertools import permutations

from pathround.formats.common.options import ROUNDED, Options, flag
from pathround.formats.common.text import listed, quoted
from pathround.model.errors import InputError, OptionError

_END_WORDS = re.findall(
    r"(\w+)/(\w+)",
    """source/target from/to u/v origin/destination src/dst tail/head start/end parent/child von/nach orig/dest
    fnode/tnode init/term fromnode/tonode""",
)
_STARTS, _ENDS = ({pair[side] for pair in _END_WORDS} for side in (0, 1))
_NUMBERING = {("1", "2"), ("a", "b"), ("i", "j")}
_WEIGHT_WORDS = frozenset(
    re.findall(
        r"\w+",
        """weight weights length len distance dist cost metric time duration delay latency km kms kilometers kilometres
        meters metres miles feet minutes mins seconds secs hours""",
    )
)
_NOT_VERTICES = _WEIGHT_WORDS | {"x", "y", "z", "lat", "lon", "lng", "long", "latitude", "longitude", "date", "year"}
_IDENTIFIERS = {"id", "index", "key", "unnamed", "fid", "osmid"}


def words(name: object) -> list[str]:
    """`FromNodeID`, `from_node_id` and `From node (id)` all give the same three words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)[:200])
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def _folded(name: object) -> str:
    return " ".join(str(name).casefold().split())


def matching(header: Sequence[object], name: object) -> list[int]:
    """The columns of exactly this name or, failing that, of this name in any letter case."""
    exact = [at for at, title in enumerate(header) if title == name]
    return exact or [at for at, title in enumerate(header) if _folded(title) == _folded(name)]


def is_rounded(name: object) -> bool:
    return _folded(name) == ROUNDED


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


def end_pairs(header: Sequence[object]) -> list[tuple[int, int]]:
    """The likeliest pairs of columns whose names differ only as "from" differs from "to"."""
    markers = _STARTS | _ENDS | {word for pair in _NUMBERING for word in pair}
    by_stem: dict[tuple[str, ...], list[tuple[int, list[str]]]] = {}
    for at, title in enumerate(header):
        parts = words(title)
        if markers.intersection(parts) and not _NOT_VERTICES.intersection(parts):
            by_stem.setdefault(tuple("" if part in markers else part for part in parts), []).append((at, parts))

    ranked: dict[int, list[tuple[int, int]]] = {}
    for group in by_stem.values():
        for (source, one), (target, other) in permutations(group[:20], 2):
            changes = [pair for pair in zip(one, other, strict=True) if pair[0] != pair[1]]
            directions = [a in _STARTS and b in _ENDS for a, b in changes if (a, b) not in _NUMBERING]
            if not changes or not all(directions) or (one == ["1"]):
                continue
            if len(one) == 1 and directions:
                rank = _END_WORDS.index(changes[0]) if changes[0] in _END_WORDS else 50
                # Beside `from_id` and `to_id`, a bare `start` and `end` are more likely to be times.
                rank += 100 * (changes[0] == ("start", "end"))
            else:
                rank = 60 if directions else 200
            ranked.setdefault(rank, []).append((source, target))
    return sorted(ranked[min(ranked)]) if ranked else []


def names_a_weight(name: object) -> bool:
    parts = words(name)
    return parts == ["w"] or bool(_WEIGHT_WORDS.intersection(parts))


def choose_weight(
    header: Sequence[object],
    is_numeric: Callable[[int], bool],
    options: Options,
    *,
    ends: Sequence[int] = (),
    noun: str = "column",
) -> int | None:
    """The column that the user names, else `weight`, else the only one that could be meant. None if there is none."""
    if options["weight"] is not None:
        return find(header, options["weight"], noun)
    free = [at for at, title in enumerate(header) if at not in ends and title != "" and not is_rounded(title)]
    named = [at for at in free if names_a_weight(header[at])]
    candidates = [at for at in named if _folded(header[at]) == "weight"] or list(filter(is_numeric, named)) or named
    if not candidates and noun == "column":
        candidates = [at for at in free if not _IDENTIFIERS.intersection(words(header[at])) and is_numeric(at)]
    if len(candidates) > 1:
        raise InputError(
            f"several {noun}s could be the weight: {listed(header[at] for at in candidates)}; "
            f"choose one with {flag(options, 'weight')}"
        )
    return candidates[0] if candidates else None
