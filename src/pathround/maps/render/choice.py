"""Choosing one place for each text on a sheet, such that no two overlap. `render.lettering` calls `choose`.

This is point-feature label placement. Each text has candidate places, and each candidate has a cost. A greedy choice
among them is improved by local search.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pathround.model.arrays import Flags, Floats, Ints

_OMISSION_COST = 60
_OPTIONAL_OMISSION_COST = 6
_IMPROVING_PASSES = 3
_LEAST_SAVING = 0.3
"""A text tries only the candidates that are cheaper than its own by more than this."""
_MOST_TRIED = 8
"""It tries at most so many of them in a pass."""
_MOST_DISPLACED = 2
"""It pushes at most so many other texts out of its way."""
_NOWHERE = -1
"""The candidate of a text that is left out."""


class Candidates(NamedTuple):
    """Places for texts, in the order of the texts."""

    text_of: Ints
    claims: Floats
    """For each, the bounds of the room that no other text may share."""
    costs: Floats
    """Infinite for a place that is not allowed."""


def choose(candidates: Candidates, is_optional: Flags) -> Ints:
    """The chosen candidates. Texts get room in their order, the optional ones last. Only those may lose it again."""
    return _Choice(candidates, is_optional).make(np.argsort(is_optional, kind="stable").tolist())


class _Choice:
    """A choice of at most one candidate for each text, such that no two claims overlap."""

    def __init__(self, candidates: Candidates, is_optional: Flags) -> None:
        text_count = len(is_optional)
        self._is_optional = is_optional
        self._omission_costs = np.where(is_optional, _OPTIONAL_OMISSION_COST, _OMISSION_COST)
        text_of, claims, costs = candidates
        self._claims = claims
        self._costs = costs
        usable = np.flatnonzero(np.isfinite(costs))
        by_text = np.split(usable, np.searchsorted(text_of[usable], np.arange(1, text_count)))
        self._options = [options[np.argsort(costs[options], kind="stable")] for options in by_text]
        self._chosen = np.full(text_count, _NOWHERE)
        self._taken = np.full((text_count, 4), np.nan)  # Each text's present claim. NaN overlaps nothing.

    def make(self, order: Sequence[int]) -> Ints:
        """Choose greedily in this order of texts, improve on that, and return the chosen candidates."""
        for text in order:
            self._take_cheapest_free(text)
        for _ in range(_IMPROVING_PASSES):
            for text in order:
                self._improve(text)
        return np.asarray(self._chosen[self._chosen != _NOWHERE])

    def _take_cheapest_free(self, text: int) -> None:
        _, overlaps = self._clashes(text)
        free = self._options[text][~overlaps.any(axis=1)]
        self._put(text, free[0] if len(free) else _NOWHERE)

    def _improve(self, text: int) -> None:
        """Give a text a better place, if the few texts in its way can move for less than that saves."""
        options = self._options[text]
        is_cheaper = self._costs[options] < self._cost_of(np.array([text])) - _LEAST_SAVING
        if not is_cheaper.any():
            return
        neighbours, overlaps = self._clashes(text)
        promising = np.flatnonzero(is_cheaper & (overlaps.sum(axis=1) <= _MOST_DISPLACED))
        for position in promising[:_MOST_TRIED]:
            if self._try_move(text, options[position], displaced=neighbours[overlaps[position]]):
                return

    def _try_move(self, text: int, candidate: int, displaced: Ints) -> bool:
        """Move a text and place those in its way anew. Undo that if a needed one is lost, or nothing is saved."""
        involved = np.append(text, displaced)
        chosen_before = self._chosen[involved]
        cost_before = self._cost_of(involved)
        for neighbour in displaced:
            self._put(neighbour, _NOWHERE)
        self._put(text, candidate)
        for neighbour in displaced:
            self._take_cheapest_free(neighbour)
        lost = displaced[self._chosen[displaced] == _NOWHERE]
        if self._cost_of(involved) < cost_before and self._is_optional[lost].all():
            return True
        for moved, earlier in zip(involved, chosen_before, strict=True):
            self._put(moved, earlier)
        return False

    def _put(self, text: int, candidate: int) -> None:
        self._chosen[text] = candidate
        self._taken[text] = np.nan if candidate == _NOWHERE else self._claims[candidate]

    def _cost_of(self, texts: Ints) -> float:
        chosen = self._chosen[texts]
        is_left_out = chosen == _NOWHERE
        return float(self._omission_costs[texts[is_left_out]].sum() + self._costs[chosen[~is_left_out]].sum())

    def _clashes(self, text: int) -> tuple[Ints, Flags]:
        """The texts that are nearby, and for each option of this text a row that flags those it overlaps."""
        claims = self._claims[self._options[text]]
        low = claims[:, :2].min(axis=0, initial=np.inf)
        high = claims[:, 2:].max(axis=0, initial=-np.inf)
        neighbours = np.flatnonzero(((self._taken[:, :2] < high) & (self._taken[:, 2:] > low)).all(axis=1))
        neighbours = neighbours[neighbours != text]
        taken = self._taken[neighbours]
        overlaps_by_axis = (taken[:, :2] < claims[:, None, 2:]) & (taken[:, 2:] > claims[:, None, :2])
        return neighbours, np.asarray(overlaps_by_axis.all(axis=2))
