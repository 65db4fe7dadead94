"""Which two columns hold the ends of the edges. They are chosen as a pair, by their names and by what they hold."""

import re
from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from pathround.formats.common import durations
from pathround.formats.common.columns import names_a_weight, vocabulary, words
from pathround.formats.common.decimals import is_missing, is_number_like
from pathround.formats.common.fields import Fields

Ends = tuple[int, int]

_END_WORDS = [
    tuple(pair.split("/"))
    for pair in vocabulary(
        """source/target from/to u/v origin/destination src/dst tail/head start/end parent/child von/nach orig/dest
        fnode/tnode init/term fromnode/tonode"""
    )
]
_INTERVALS = {("start", "end"), ("start", "finish"), ("begin", "end")}
"""These are as often two times or two kilometre posts."""
_STARTS, _ENDS = ({pair[side] for pair in (*_END_WORDS, *_INTERVALS)} for side in (0, 1))
_NUMBERING = {("1", "2"), ("a", "b"), ("i", "j"), ("a", "z")}
_MARKERS = _STARTS | _ENDS | {word for pair in _NUMBERING for word in pair}
_NOT_VERTICES = frozenset(vocabulary("x y z lat lon lng long latitude longitude date year"))
_VERTICES = frozenset(vocabulary("id node vertex station stop site junction"))
_MIXED, _QUALIFIED, _INTERVAL, _NUMBERED = 50, 60, 100, 200
"""The ranks of `from,target`, of `from_stop,to_stop`, of `start,end` and of `stop_1,stop_2`."""
_FRACTION = re.compile(r"[-+]?[0-9]*[.,][0-9]*[1-9][0-9]*(?:[eE][-+]?[0-9]+)?")
_DATE = re.compile(r"(?:[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}[./][0-9]{1,2}[./][0-9]{4})(?:[T ].*)?")
_SAMPLE = 2000


class _Pair(NamedTuple):
    rank: int
    """The lower, the likelier by the names alone."""
    ends: Ends
    markers: tuple[str, ...]
    """The words by which the two names differ."""
    rest: frozenset[str]
    """The words that they share."""


def end_side(name: object) -> int | None:
    """0 for a name such as "from", and 1 for one such as "to"."""
    return next((side for side, own in enumerate((_STARTS, _ENDS)) if own.intersection(words(name))), None)


def named_pairs(header: Sequence[object]) -> list[Ends]:
    """All pairs of columns whose names differ only as "from" differs from "to", with the likeliest first."""
    return [pair.ends for pair in _pairs_in(header)]


def likely_ends(fields: Fields) -> list[list[Ends]]:
    """The pairs that could be the ends, in groups of equally likely names, with the likeliest first."""
    pairs = _pairs_in(fields.header)
    if len(pairs) > 1 and fields.length:
        pairs = _plausible(pairs, fields)
    return [[pair.ends for pair in pairs if pair.rank == rank] for rank in sorted({pair.rank for pair in pairs})]


def _pairs_in(header: Sequence[object]) -> list[_Pair]:
    by_stem: dict[tuple[str, ...], list[tuple[int, list[str]]]] = {}
    for at, title in enumerate(header):
        parts = words(title)
        if _MARKERS.intersection(parts) and not names_a_weight(title):
            by_stem.setdefault(tuple("" if part in _MARKERS else part for part in parts), []).append((at, parts))

    pairs = []
    for group in by_stem.values():
        for (source, one), (target, other) in permutations(group[:20], 2):
            changes = [pair for pair in zip(one, other, strict=True) if pair[0] != pair[1]]
            rest = frozenset(a for a, b in zip(one, other, strict=True) if a == b)
            directions = [a in _STARTS and b in _ENDS for a, b in changes if (a, b) not in _NUMBERING]
            if changes and all(directions) and rest.isdisjoint(_NOT_VERTICES) and one != ["1"] and other != ["z"]:
                rank = _NUMBERED if not directions else _QUALIFIED if len(one) > 1 else _rank_of(changes[0])
                pairs.append(_Pair(rank, (source, target), changes[0], rest))
    return sorted(pairs)


def _rank_of(names: tuple[str, str]) -> int:
    if names in _INTERVALS:
        return _INTERVAL
    return _END_WORDS.index(names) if names in _END_WORDS else _MIXED


class _Column:
    """What the first rows of a column show."""

    def __init__(self, fields: Fields, column: int) -> None:
        sample = fields.cells(column).take(slice(_SAMPLE)).tolist()
        self.texts = [text for text in sample if not is_missing(text)]
        self.is_sparse = 2 * len(self.texts) < len(sample)
        self.is_numeric = all(map(is_number_like, self.texts))
        self.has_fractions = self.is_numeric and any(map(_FRACTION.fullmatch, self.texts))
        self.has_times = 2 * sum(map(_is_a_time, self.texts)) > len(self.texts)


def _is_a_time(text: str) -> bool:
    return durations.is_duration(text) or _DATE.fullmatch(text) is not None


def _plausible(pairs: list[_Pair], fields: Fields) -> list[_Pair]:
    """Each test narrows the choice, unless it would leave nothing."""
    held = {at: _Column(fields, at) for at in {at for pair in pairs for at in pair.ends}}

    def holds_names(pair: _Pair) -> bool:
        is_plain = pair.markers == _END_WORDS[0] and not pair.rest  # Their ids may well be 1.1 and 1.2.
        return is_plain or not any(
            held[at].is_sparse or held[at].has_times or held[at].has_fractions for at in pair.ends
        )

    def is_numeric(pair: _Pair) -> bool:
        return all(held[at].is_numeric for at in pair.ends)

    def joins_up(pair: _Pair) -> bool:
        sources, targets = (fields.cells(at).take(slice(_SAMPLE)).tolist() for at in pair.ends)
        edges = [(source, target) for source, target in zip(sources, targets, strict=True) if source != target]
        return not {source for source, _ in edges}.isdisjoint(target for _, target in edges)

    pairs = list(filter(holds_names, pairs)) or [pair for pair in pairs if pair.rank == pairs[0].rank]
    matched = {at for pair in pairs if _is_matched(pair) for at in pair.ends}
    pairs = [pair for pair in pairs if _is_matched(pair) or matched.isdisjoint(pair.ends)]
    pairs = [pair for pair in pairs if not any(_describes(pair, other) for other in pairs)]
    if any(pair.rank < _INTERVAL and pair.markers != ("u", "v") for pair in pairs):
        pairs = [pair for pair in pairs if not (pair.rank == _INTERVAL and is_numeric(pair))]

    # Edges mostly share their ends. Where they do not, only a likelier name keeps a pair in the running.
    if best := next(filter(joins_up, pairs), None):
        return [
            pair
            for pair in pairs
            if joins_up(pair) or (pair.rank <= best.rank and not (pair.markers == ("u", "v") and is_numeric(pair)))
        ]
    return [pair for pair in pairs if pair.rank == pairs[0].rank or not is_numeric(pair)]


def _is_matched(pair: _Pair) -> bool:
    """`start` goes with `end`, and `u` does not."""
    return pair.markers in _END_WORDS or pair.markers in _INTERVALS or pair.markers in _NUMBERING


def _describes(pair: _Pair, other: _Pair) -> bool:
    """Whether `pair` only says more about an edge whose ends are `other`, as `from_platform` does beside `from`."""
    if pair.rank not in (_QUALIFIED, _NUMBERED) or other.rank >= pair.rank:
        return False
    return pair.markers == other.markers or pair.rest.isdisjoint(_VERTICES)


def give_one_network(fields: Fields, one: Ends, other: Ends) -> bool:
    """Whether two pairs differ only in what they call the vertices, or in which end of an edge comes first."""
    (names, codes), (other_names, other_codes) = (
        fields.cells(source).interleaved(fields.cells(target)).factorize() for source, target in (one, other)
    )
    if np.array_equal(codes, other_codes):
        return True
    number = {name: at for at, name in enumerate(names)}
    renumbered = np.array([number.get(name, -1) for name in other_names], np.int64)[other_codes]
    return np.array_equal(np.sort(codes.reshape(-1, 2)), np.sort(renumbered.reshape(-1, 2)))
