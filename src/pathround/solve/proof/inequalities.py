"""Integer inequalities whose values range too widely for SAT, decided by branch and bound.

The method is that of Land and Doig, "An automatic method of solving discrete programming problems", 1960, on the linear
programs of `relaxation.py`. `branching.py` and the explanations use it. It knows nothing of networks.

It branches on the sum of a row as readily as on a single value, and prefers a direction in which the feasible region is
thin, as in Lenstra, "Integer programming with a fixed number of variables", 1983. Near ties between routes confine the
values to a thin cone about the true weights, and a sum in which that cone is thinner than 1 has few integers to try. A
single value seldom does: in a directed network, a change at a vertex makes up for it and alters no route. Where that
does not end soon, the sums of `lattice.py` come first, which settle a clash by parity.

A *place* is a column or a row. The columns are numbered first, and the rows follow.
"""

import heapq
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from pathround.model.allowed_values import AllowedValues
from pathround.model.arrays import Floats, Ints
from pathround.model.packed import UNLIMITED
from pathround.runtime.budget import Budget
from pathround.solve.proof.decider import TooHard
from pathround.solve.proof.ellipsoid import dikin_widths
from pathround.solve.proof.lattice import ROOMY, narrow_sums
from pathround.solve.proof.relaxation import Relaxation
from pathround.solve.proof.rows import Limits, Rows

_FRACTIONAL = 1e-5
"""A sum that is further than this from an integer is not one."""
_FIRST_LATTICE_SPLIT = 16
"""The splits after which narrow sums are first looked for. They are again whenever that number has doubled."""
_REMEASURE_GROWTH = 1.5
"""The widths are measured anew when the rows have grown by this factor."""
_RANK_PER_CUT = 1 / 4
"""Where branches are ranked by how far their values are from the base, each of their cuts adds this much."""


class _Cut(NamedTuple):
    """The limits that a branch puts on one place."""

    place: int
    least: int
    most: int


class _Branch(NamedTuple):
    """An open branch. The one of lowest rank is worked on, and among equals the oldest."""

    rank: float
    serial: int
    cuts: tuple[_Cut, ...]


class _Choice(NamedTuple):
    """Rows of which one must be met. Among all rows they demand nothing, until a branch chooses one."""

    first_place: int
    rows: Rows


class Inequalities:
    """Finds integers from `lower` to `upper`, close to `base + offset`, that meet some rows and some choices.

    If only some are `allowed`, the limits and the base must be among them.
    """

    def __init__(
        self, lower: Ints, upper: Ints, base: Ints, offset: Floats | None = None, allowed: AllowedValues | None = None
    ) -> None:
        self._allowed = allowed or AllowedValues()
        self._lower = lower
        self._upper = upper
        self._width = len(lower)
        self._base = np.clip(base, lower, upper)
        self._offset = np.zeros(self._width) if offset is None else offset
        no_rows = scipy.sparse.csr_array((0, self._width), dtype=np.int64)
        self._rows = Rows(no_rows, np.zeros(0, np.int64))
        self._choices: list[_Choice] = []
        self._relaxation = Relaxation(self._base, self._offset)

        self._open = [_Branch(rank=0, serial=0, cuts=())]
        """The open branches, as a heap."""
        self._serials = itertools.count(1)
        self._split_count = 0
        self._splitting_work = 0
        self._widths = np.ones(self._width)
        """How far each place ranges in the feasible region, as last measured. Newer rows are not branched on."""
        self._narrow_sums = no_rows
        """The sums to branch on first."""
        self._narrow_places: dict[int, int] = {}
        """The place of each narrow sum that has become a row, where it demands nothing."""
        self._next_lattice_split = _FIRST_LATTICE_SPLIT

    @property
    def refuted(self) -> bool:
        return not self._open

    @property
    def work(self) -> int:
        return self._relaxation.work + self._splitting_work

    @property
    def used(self) -> list[int]:
        """The rows, by the order in which they were added, that a refutation rests on."""
        return sorted(self._relaxation.used)

    def add(self, rows: Rows, choices: Sequence[Rows] = ()) -> None:
        self._rows = self._rows.joined(rows)
        for choice in choices:
            first_place = self._add_free_rows(choice.matrix)
            self._choices.append(_Choice(first_place, choice))

    def _add_free_rows(self, matrix: "scipy.sparse.csr_array") -> int:
        """Add rows that demand nothing until a branch cuts them, and return the place of the first."""
        first_place = self._width + len(self._rows.demand)
        self._rows = self._rows.joined(Rows(matrix, np.full(matrix.shape[0], -UNLIMITED)))
        return first_place

    def step(self, budget: Budget) -> Ints | None:
        """Work on one open branch, and return a solution if it has one. It then stays open, for further rows."""
        branch = self._open[0]
        matrix = self._rows.matrix
        limits = self._limits_in(branch)
        change = self._relaxation.solve(matrix, limits, budget)
        if change is None:
            heapq.heappop(self._open)
            return None

        rounded = self._base + np.rint(change).astype(np.int64)
        within_limits = np.clip(rounded, limits.low[: self._width], limits.high[: self._width])
        values = self._allowed.nearest(within_limits) if self._allowed.has_gaps else within_limits
        sums = matrix @ values
        broken_rows = np.flatnonzero((sums < limits.low[self._width :]) | (sums > limits.high[self._width :]))
        if len(broken_rows):
            rank = self._rank_below(branch, values, limits)
            cuts = self._split_gap(within_limits, values, broken_rows) or self._split(
                change, limits, broken_rows, budget
            )
            self._replace_first(rank, cuts)
            return None
        for choice in self._choices:
            if not choice.rows.met_by(values).any():
                self._replace_first(branch.rank - 1, _alternatives(choice))
                return None
        return values

    def _limits_in(self, branch: _Branch) -> Limits:
        demand = self._rows.demand
        low = np.append(self._lower, demand)
        high = np.append(self._upper, np.full_like(demand, UNLIMITED))
        for place, least, most in branch.cuts:
            low[place] = max(low[place], least)
            high[place] = min(high[place], most)
        low[: self._width] = self._allowed.at_least(low[: self._width])
        high[: self._width] = self._allowed.at_most(high[: self._width])
        return Limits(low, high)

    def _rank_below(self, branch: _Branch, values: Ints, limits: Limits) -> float:
        """The rank of a branch's children. Diving finds solutions soonest, but need not end unless all is bounded."""
        if (limits.high[self._rows.matrix.indices] < UNLIMITED).all():
            return branch.rank - 1
        distance = float(np.abs(values - self._base).sum())
        return distance + _RANK_PER_CUT * len(branch.cuts)

    def _replace_first(self, rank: float, cuts: list[_Cut]) -> None:
        """Replace the branch that is being worked on by one child for each of these cuts."""
        parent = heapq.heappop(self._open)
        for cut in cuts:
            heapq.heappush(self._open, _Branch(rank, next(self._serials), (*parent.cuts, cut)))

    def _split_gap(self, wanted: Ints, values: Ints, broken_rows: Ints) -> list[_Cut]:
        """Split the column of these rows that is furthest from an allowed value, if any is not one. `values` are."""
        columns = self._rows.matrix[broken_rows].indices
        distances = np.abs(wanted - values)[columns]
        if not distances.any():
            return []
        column = int(columns[distances.argmax()])
        below = _Cut(column, -UNLIMITED, wanted.item(column) - 1)
        above = _Cut(column, wanted.item(column) + 1, UNLIMITED)
        return [below, above] if values[column] < wanted[column] else [above, below]

    def _split(self, change: Floats, limits: Limits, broken_rows: Ints, budget: Budget) -> list[_Cut]:
        """Two cuts that leave out the relaxation's solution, but no integers."""
        self._split_count += 1
        if self._split_count == self._next_lattice_split:
            self._find_narrow_sums(change, limits, budget)
            self._next_lattice_split *= 2
        if cuts := self._split_narrow_sum(change):
            return cuts
        return self._split_thinnest(change, limits, self._rows.matrix[broken_rows].indices)

    def _find_narrow_sums(self, change: Floats, limits: Limits, budget: Budget) -> None:
        """Of a branch's limits, only the choices count, so that the sums serve the other branches too."""
        matrix = self._rows.matrix
        demand = self._rows.demand.copy()
        for choice in self._choices:
            places = choice.first_place + np.arange(len(choice.rows.demand))
            demand[places - self._width] = limits.low[places]

        # The limits of the columns can hold rows in place too, so they become rows.
        columns = np.unique(matrix.indices)
        singles = scipy.sparse.csr_array(scipy.sparse.identity(self._width, np.int64))[columns]
        rows = scipy.sparse.csr_array(scipy.sparse.vstack([singles, -singles, matrix]))
        demands = np.concatenate([self._lower[columns], -self._upper[columns], demand])
        slack = rows @ self._base - demands + rows @ change

        ranges = self._upper - self._lower
        is_roomy = bool((ranges[columns] > ROOMY).any())
        is_constant = ranges[rows.indices] <= 0
        rows.data[is_constant] = 0
        rows.eliminate_zeros()
        self._narrow_sums, work = narrow_sums(rows, slack, is_roomy, budget)
        self._narrow_places = {}
        self._splitting_work += work

    def _split_narrow_sum(self, change: Floats) -> list[_Cut]:
        """Split the first narrow sum that is no integer, if there is one."""
        changes = self._narrow_sums @ change
        fractional = np.flatnonzero(_fractionality(changes) > _FRACTIONAL)
        if not len(fractional):
            return []
        first = int(fractional[0])
        row = self._narrow_sums[[first]]
        if first not in self._narrow_places:
            self._narrow_places[first] = self._add_free_rows(row)
        (base_sum,) = row @ self._base
        return _either_side(self._narrow_places[first], int(base_sum), changes[first])

    def _split_thinnest(self, change: Floats, limits: Limits, columns: Ints) -> list[_Cut]:
        """Split the place that is furthest from an integer, for the feasible region's width in it.

        Of single values, only those in `columns` come into question.
        """
        matrix = self._rows.matrix
        measured_rows = len(self._widths) - self._width
        if len(self._rows.demand) > _REMEASURE_GROWTH * measured_rows:
            self._widths, work = dikin_widths(self._rows, self._base, self._offset)
            self._splitting_work += work

        changes = np.append(change, matrix @ change)[: len(self._widths)]
        fractionality = _fractionality(changes)
        other_columns = np.flatnonzero(np.bincount(columns, minlength=self._width) == 0)
        fractionality[other_columns] = 0
        scores = np.where(fractionality > _FRACTIONAL, fractionality * (1 - fractionality), 0) / self._widths
        place = int(scores.argmax())

        base_sum = int(np.append(self._base, matrix @ self._base)[place])
        rounded_down = base_sum + math.floor(changes[place])
        narrows_both_sides = limits.low[place] <= rounded_down < limits.high[place]
        if fractionality[place] <= _FRACTIONAL or not narrows_both_sides:
            raise TooHard
        return _either_side(place, base_sum, changes[place])


def _fractionality(numbers: Floats) -> Floats:
    """How far each number is from the nearest integer."""
    return np.asarray(np.abs(numbers - np.rint(numbers)))


def _alternatives(choice: _Choice) -> list[_Cut]:
    """For each row of a choice, the cut that makes it hold."""
    demands = choice.rows.demand.tolist()
    return [_Cut(place, demand, UNLIMITED) for place, demand in enumerate(demands, choice.first_place)]


def _either_side(place: int, base_sum: int, change: float) -> list[_Cut]:
    """The cuts on either side of a sum that is no integer, the nearer first."""
    rounded_down = base_sum + math.floor(change)
    below = _Cut(place, -UNLIMITED, rounded_down)
    above = _Cut(place, rounded_down + 1, UNLIMITED)
    return [below, above] if change % 1 <= 0.5 else [above, below]
