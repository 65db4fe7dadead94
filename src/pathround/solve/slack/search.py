"""The search for fewer changes and a lower mean error: which rounds of annealing there are, and when they end.

For the mean error, a round on the squares finds the large lines, and one on the sample then settles the details. Where
changes count, every round is on the sample. Each pair of rounds is longer than the last.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from pathround.audit.hubs.effort import TooCostly
from pathround.audit.paths.zeros import TooManyZeroPaths
from pathround.model.arrays import Floats, Ints, group_by
from pathround.model.previous import NEW
from pathround.runtime.budget import Budget
from pathround.solve.local.moves import moves_of
from pathround.solve.local.pool import Pool
from pathround.solve.local.walk import Assignment
from pathround.solve.slack import mending, squares
from pathround.solve.slack.anneal import Prices
from pathround.solve.slack.annealer import Annealer, Round
from pathround.solve.slack.costs import EdgeCosts, typical_rises
from pathround.solve.slack.ledger import Ledger
from pathround.solve.slack.reduction import short_moves
from pathround.solve.slack.routes import Sample, TripPrices
from pathround.solve.slack.squares import Squares
from pathround.solve.zones.cells import is_coarse

_PROBED_MOVES = 300
"""The temperatures are set by the costs of so many moves."""
_LEAST_SAMPLE_EDGES = 30_000
_MOST_SAMPLE_EDGES = 4_000_000
_MOST_SQUARED_EDGES = 8_000_000
"""The trips of the squares have at most so many edges."""
_FEWEST_SQUARED_EDGES = 30
"""A smaller network has so few trips that the sample is just as quick."""
_SQUARING_SHARE = 0.25
"""Their pairs of edges are at most this share of the work that is left."""
_FEWEST_PASSES = 10
_HEAT_PER_PASS = 5e-4
"""A short round could not cool down from much heat, so its share is at most this for each pass."""
_ROW_PRICE_PER_CHANGE = 1 / 16


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What one search weighs, and how long it goes on."""

    trips: TripPrices = field(default_factory=TripPrices)
    change_price: float = 0
    """That of one changed edge."""
    pull: float = 0.001
    """What it would cost to move every edge one unit from its nearest integer, as a share of the price of error."""
    bias_price: float = 0
    """That of the square of the mean signed error. The first round leaves it out, and so finds the least mean."""
    first_passes: int = 300
    """The passes over all moves in the first round. Each round has `growth` times as many, up to `most_passes`."""
    most_passes: int = 10_000
    growth: int = 3
    idle_rounds: int = 4
    """The search ends after so many pairs of rounds in a row that have found nothing better."""
    heats: tuple[float, ...] = (0.05, 0.01, 0.3)
    """The first temperatures of one round after another, as shares of what a costly move does to the trips."""
    squared_heats: tuple[float, ...] = (0.01, 0.03, 0.003)
    """The same for the rounds on the squares."""
    cold: float = 0.01
    """The last temperature, as a share of what a cheap move does to them."""
    change_heats: tuple[float, ...] = (0.12, 0.08, 0.05, 0.04)
    """Where changes count first, the temperatures that come before those, as shares of the price of one."""
    fading: float = 0.005
    """The share of its weight that a row loses in a pass, at the beginning of a round."""
    passes_per_sample: int = 800
    """The sample is so large that the time would allow about so many passes over it."""
    is_cautious: bool = False
    """As in `Round`. That suits a short search under a cap that leaves little room."""
    needs_details: bool = True
    """Whether rounds on the sample follow those on the squares."""


class Search:
    """Anneals from the values `start`, and from the ledger's best. The ledger's problem has no idle edges."""

    def __init__(self, ledger: Ledger, plan: Plan, start: Ints, rng: np.random.Generator, budget: Budget) -> None:
        problem = ledger.problem
        self._ledger = ledger
        self._plan = plan
        self._rng = rng
        self._budget = budget
        lower, upper = problem.domains(ledger.cap)
        published = np.full_like(lower, NEW)
        if ledger.previous is not None:
            lower, upper = mending.widened(problem, ledger.previous, (lower, upper))
            published = ledger.previous.values
        lower, upper = problem.runs_around(start, (lower, upper))
        self._start = np.clip(start, lower, upper)
        self._assignment = Assignment.of(self._start.copy(), lower, upper)
        pull = plan.trips.error * plan.pull / len(lower)
        self._edges = EdgeCosts(
            *group_by(problem.twin, len(lower)), published, float(plan.change_price), problem.nearest, pull
        )
        self._is_about_changes = plan.change_price >= plan.trips.error

        is_free = lower < upper
        self._form = self._squares() if is_free.any() else None
        more = [] if self._form is None else short_moves(self._form.matrix, np.unique(problem.twin[is_free]), budget)
        self._pool = Pool(problem, moves_of(problem, is_free, more), rng)

    def steps(self) -> Iterator[int]:
        if len(self._pool.moves.edge):
            with suppress(TooCostly, TooManyZeroPaths):
                yield from self._rounds()

    def _rounds(self) -> Iterator[int]:
        plan = self._plan
        ledger = self._ledger
        form = None if self._form is None else self._form.with_moves(self._pool.moves)
        sample = self._sample(is_needed=form is None or plan.needs_details)
        annealer = Annealer(ledger, self._pool, self._assignment, self._edges, sample, self._budget)
        has_details = form is None or (plan.needs_details and sample.is_faithful)
        passes = plan.first_passes
        idle_rounds = 0
        number = 0
        while idle_rounds < plan.idle_rounds or (self._is_about_changes and not ledger.has_fewest_changes):
            merit = ledger.merit
            sampled_passes = passes
            if form is not None:
                work_before = annealer.work
                yield from annealer.run(self._squared_round(form, number, passes))
                # The round on the sample that follows gets about the same work.
                affordable = (annealer.work - work_before) / (len(sample.costs.trip) + 1)
                sampled_passes = int(np.clip(affordable, _FEWEST_PASSES, passes))
            if has_details:
                yield from annealer.run(self._sampled_round(sample, number, sampled_passes, follows=form is not None))
            idle_rounds = idle_rounds + 1 if ledger.merit == merit else 0
            passes = min(passes * plan.growth, plan.most_passes)
            number += 1

    def _squares(self) -> Squares | None:
        """None where changes count, where zones make the true routes mean little, or at a size that does not suit."""
        ledger = self._ledger
        network = ledger.problem.network
        if ledger.previous is not None or not _FEWEST_SQUARED_EDGES <= network.edges <= squares.MOST_EDGES:
            return None
        if is_coarse(network) and not ledger.problem.keeps_routes and not network.is_forest:
            return None
        most_pairs = _SQUARING_SHARE * self._budget.work_left

        def most_trips(edges: int) -> float:
            return min(_MOST_SQUARED_EDGES / edges, most_pairs / edges**2)

        sample = Sample(ledger, self._start, self._plan.trips, most_trips, self._rng, self._budget)
        sample.add_up(self._edges, self._start)
        return Squares.of(sample.costs, sample.ways, self._start, ledger.problem.ideal.ticks / network.unit_ticks)

    def _sample(self, *, is_needed: bool) -> Sample:
        edges = np.clip(self._budget.work_left / self._plan.passes_per_sample, _LEAST_SAMPLE_EDGES, _MOST_SAMPLE_EDGES)
        most_trips = (lambda each: edges / each) if is_needed else None
        sample = Sample(self._ledger, self._start, self._plan.trips, most_trips, self._rng, self._budget)
        sample.find_rivals(self._start)
        sample.index(self._pool.moves)
        return sample

    def _squared_round(self, form: Squares, number: int, passes: int) -> Round:
        plan = self._plan
        start = self._start if self._ledger.best is None else self._ledger.best
        hot, cold = self._heats(form.curvature, plan.squared_heats[number % len(plan.squared_heats)])
        prices = Prices(cold, self._bias_price(number), is_about_changes=False)
        return Round(start, passes, (hot, cold), prices, plan.fading, form, plan.is_cautious)

    def _sampled_round(self, sample: Sample, number: int, passes: int, *, follows: bool) -> Round:
        """One that `follows` a round on the squares goes on from there every other time, and else from the best."""
        plan = self._plan
        ledger = self._ledger
        start = self._assignment.values.copy() if follows else self._start
        if ledger.best is not None and (number % 2 or (ledger.previous is None and not follows)):
            start = ledger.best
        sample.add_up(self._edges, np.clip(start, self._assignment.lower, self._assignment.upper))
        probed = self._rng.permutation(len(self._pool.moves.start) - 1)[:_PROBED_MOVES]
        share = min(plan.heats[number % len(plan.heats)], _HEAT_PER_PASS * passes)
        heats = self._heats(typical_rises(sample.costs, probed), share)
        row_price = heats[-1]
        if self._is_about_changes:
            heats = (*(share * plan.change_price for share in plan.change_heats), *heats)
            row_price = _ROW_PRICE_PER_CHANGE * plan.change_price
        prices = Prices(row_price, self._bias_price(number), self._is_about_changes)
        return Round(start, passes, heats, prices, plan.fading, None, plan.is_cautious)

    def _heats(self, rises: Floats, share: float) -> tuple[float, ...]:
        """The first and the last temperature, for moves that cost so much."""
        rises = rises[rises > 0] if rises.any() else np.array([self._edges.pull])
        cheap, costly = np.quantile(rises, [0.25, 0.75]).tolist()
        return share * costly, min(self._plan.cold, share) * cheap

    def _bias_price(self, number: int) -> float:
        return float(self._plan.bias_price) if number else 0.0
