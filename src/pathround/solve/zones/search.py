"""The zone search as a method: rounds of annealing, each three times as long as the last.

A round begins hot and with a mild cost, under which the zones find their number and their places. It ends cold and
sharp, where only the largest errors count. It has many epochs, and each draws a new sample of sources. Nothing that
a sample says is trusted: the incumbent gets only what the audit has verified.
"""

import math
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass
from statistics import median_low

import numpy as np

from pathround.audit.paths.zeros import TooManyZeroPaths
from pathround.model.packed import HIGH, LOW, PLUS, SIZE
from pathround.model.rules.rule import Form
from pathround.model.terms import Mode
from pathround.runtime.budget import SECOND, Budget, Cost
from pathround.solve.incumbent import Incumbent
from pathround.solve.method import Method, Refused
from pathround.solve.problem import Problem
from pathround.solve.tuning import Growth, Share, Tuning
from pathround.solve.zones.anneal import anneal
from pathround.solve.zones.cells import Cells, is_coarse
from pathround.solve.zones.changes import WORK
from pathround.solve.zones.consistency import consistent
from pathround.solve.zones.epoch import Epoch, Epochs
from pathround.solve.zones.lines import UNREACHED
from pathround.solve.zones.verifier import Verifier
from pathround.solve.zones.zoning import Streets

_STEP_WORK = 2
"""The work of each step that the kernels count."""
_SLICE_STEPS = SECOND // 100
"""Annealing yields after so many."""
_RECENT_EPOCHS = 5
"""An epoch is expected to take the median of so many, of which one may have been paused."""
_SAMPLE_GRAIN = 2**-7
"""A sample's errors are right to so many units."""
_FIRST_ERROR = 2.0
"""About the error of good zones in units, for as long as no sample has shown it."""
_MOST_ROUNDS_BEHIND = 2
_UNSAMPLED_SHARE = 0.5
"""The sources that only the audit has found at fault make up so much of the record of hard ones."""


@dataclass(frozen=True, kw_only=True)
class RoundTuning(Tuning):
    """How long rounds and epochs are, and when a rounding is verified."""

    first_epochs: int = 12
    """The first round has so many epochs."""
    first_work_per_setup: int = 2
    """Each anneals for so many times the work of setting it up."""
    most_work_per_setup: int = 3
    """Later rounds have more epochs, and none longer than this: annealing soon spoils what its sample cannot see."""
    growth: Growth = 3
    verifying_from: Share = 0.7
    """From so much of a round on, a rounding is verified if the sample finds it to be the best so far."""
    verifying_share: Share = 0.2
    """That takes at most this share of the work."""
    refining_from: Share = 0.5
    """A round that goes on from another method's rounding begins here, where it is too cold to forget that."""
    hopeless_ratio: Growth = 1.1
    """In distance mode, local search is left to itself if two rounds end with so many times its error."""


class ZoneSearch(Method):
    """Finds roundings. It ends if the zones outgrow it, or if local search does better."""

    name = "zone search"
    modes = (Mode.DISTANCE, Mode.FARE)
    modes_between = modes
    forms = (Form.LIMIT, Form.TIE, Form.SUM, Form.CAP)
    tuning = RoundTuning()

    def __init__(self, problem: Problem, incumbent: Incumbent, budget: Budget, rng: np.random.Generator) -> None:
        super().__init__(problem, incumbent, budget)
        self._problem = problem.keeping_idle()
        self._rng = rng
        self._verifier = Verifier(self._problem, budget)
        self._values = np.zeros(0, np.int64)
        self._known_best = None if incumbent.is_resumed else incumbent.bounds.weights
        """The last of the incumbent's roundings that this search has made or seen."""
        self._verifying_work = 0
        self._verifying_cost: Cost = 0
        """What a verification is expected to take."""
        self._work_since_verifying = 0

    @classmethod
    def accept(cls, problem: Problem) -> None:
        super().accept(problem)
        network = problem.network
        sums = problem.rules.sums
        if network.is_dense or not network.ticks.any():
            raise Refused("the network has no zones")
        if max(problem.span // network.unit_ticks, problem.rules.lower.max()) > UNREACHED // 2:
            raise Refused("the distances are too long")
        are_totals = (sums.table[:, [PLUS, LOW]] == sums.table[:, [SIZE, HIGH]]).all()
        if not are_totals or len(np.unique(sums.edges)) < len(sums.edges):
            raise Refused("the sums are not the totals of separate groups")

    def steps(self) -> Iterator[int]:
        with suppress(TooManyZeroPaths):  # The rules have raised edges of weight 0, which nothing here can judge.
            yield from self._rounds()

    def _rounds(self) -> Iterator[int]:
        tuning = self.tuning
        network = self._problem.network
        streets = Streets.of(network)
        first = self._known_best
        if first is None or is_coarse(network):
            first = Cells.of(network, int(self._rng.integers(network.vertices))).values(network)
        if not streets.has_room_for(first):
            return
        epochs = Epochs(self._problem, streets, self._rng, self._budget)
        self._values = epochs.allowed(first)
        self._verify(epochs, _FIRST_ERROR)

        setups = float(tuning.first_epochs * tuning.first_work_per_setup)
        rounds_behind = 0
        while rounds_behind < _MOST_ROUNDS_BEHIND:
            progress = float(tuning.refining_from) if self._take_over_best(epochs) else 0.0
            if not streets.has_room_for(self._values):
                return
            work_per_setup = min(setups / tuning.first_epochs, tuning.most_work_per_setup)
            error = yield from self._round(epochs, progress, setups / work_per_setup, work_per_setup)
            rounds_behind = rounds_behind + 1 if self._is_behind_local_search(error) else 0
            setups *= tuning.growth

    @property
    def _is_overtaken(self) -> bool:
        """Whether, in fare mode, the best rounding is a new one from elsewhere."""
        return not self._problem.bounds_paths and self._incumbent.bounds.weights is not self._known_best

    def _take_over_best(self, epochs: Epochs) -> bool:
        """Go on from the best rounding if it has overtaken this search, and say whether it has."""
        best = self._incumbent.bounds.weights
        if best is None or not self._is_overtaken:
            return False
        self._known_best = best
        self._values = epochs.allowed(best)
        return True

    def _is_behind_local_search(self, error: float) -> bool:
        weights, best_error, _ = self._incumbent.bounds
        if not self._problem.bounds_paths or best_error is None or weights is self._known_best:
            return False
        return bool(error * self._problem.network.unit_ticks > self.tuning.hopeless_ratio * best_error)

    def _round(
        self, epochs: Epochs, progress: float, count: float, work_per_setup: float
    ) -> Generator[int, None, float]:
        """Anneal over about so many epochs; or over all that the budget allows, if no longer round could follow.

        Returns the error in units that the last sample shows.
        """
        tuning = self.tuning
        costs: list[Cost] = []
        is_last = False
        while progress < 1 and not self._is_overtaken:
            meter = self._budget.meter()
            epoch = epochs.begin(self._values, progress)
            yield _STEP_WORK * epoch.steps
            if progress >= tuning.verifying_from and self._is_worth_verifying(epoch):
                yield self._verify(epochs, epoch.worst)
            yield from self._anneal(epoch, int(work_per_setup * epoch.steps))
            costs.append(meter.read())

            affordable = self._budget.without(2 * self._verifying_cost).repeats(median_low(costs[-_RECENT_EPOCHS:]))
            if len(costs) == 2:
                is_last = affordable < (1 + tuning.growth / 2) * count
            planned = affordable if is_last else min(count - len(costs) + 1, affordable)
            progress += (1 - progress) / max(planned, 1)
        epoch = epochs.begin(self._values, 1)
        yield _STEP_WORK * epoch.steps
        if self._may_be_news(epoch):
            yield self._verify(epochs, epoch.worst)
        return epoch.worst

    def _anneal(self, epoch: Epoch, steps: int) -> Iterator[int]:
        cost = epoch.cost
        self._values = epoch.state.zoning.values
        self._work_since_verifying += _STEP_WORK * (steps + epoch.steps)
        slices = math.ceil(steps / _SLICE_STEPS)
        for _ in range(slices):
            cost = anneal(epoch.state, cost, steps // slices)
            yield _STEP_WORK * int(epoch.state.change.counts[WORK])

    def _may_be_news(self, epoch: Epoch) -> bool:
        least_error = (epoch.worst - _SAMPLE_GRAIN) * self._problem.network.unit_ticks
        return self._problem.rules.is_capped or least_error <= self._incumbent.wanted

    def _is_worth_verifying(self, epoch: Epoch) -> bool:
        is_affordable = self._verifying_work <= self.tuning.verifying_share * self._work_since_verifying
        return is_affordable and self._may_be_news(epoch)

    def _verify(self, epochs: Epochs, sampled_error: float) -> int:
        """Offer the values if they are a rounding, and learn the sources that the sample has missed."""
        problem = self._problem
        meter = self._budget.meter()
        bound = int((sampled_error + _SAMPLE_GRAIN) * problem.network.unit_ticks)
        finding = self._verifier.examine(consistent(problem, self._values, self._budget), bound)
        if finding.weights is not None:
            self._incumbent.offer(finding.weights, finding.error, is_exact=finding.is_exact)
            if self._incumbent.bounds.weights is finding.weights:
                self._known_best = finding.weights
        elif problem.rules.is_capped and len(finding.faulty):
            epochs.cap_margin = sampled_error + 1 / 2
        if finding.faulty.any():
            epochs.learn(finding.faulty.astype(float), _UNSAMPLED_SHARE)
        self._verifying_cost = max(meter.read(), self._verifier.least_cost)
        self._verifying_work = finding.work
        self._work_since_verifying = 0
        return finding.work
