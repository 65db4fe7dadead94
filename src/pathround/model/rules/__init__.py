"""What a rounding must meet besides a small error. Each rule has a module here, named like its option."""

import copy
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.errors import LimitError
from pathround.model.network import MAX_ROUNDED_TICKS, MAX_TICKS, Network, parts
from pathround.model.packed import HIGH, LOW, PLUS, SIZE, UNLIMITED, Constraints
from pathround.model.rules.rule import Form, Rule
from pathround.model.terms import Mode
from pathround.model.tolerance import NO_CAP, Tolerance

_ON_ALL_PAIRS = (Form.RELATIVE, Form.DETOUR)
_UNLISTED = (*_ON_ALL_PAIRS, Form.METRIC, Form.CAP)


class Rules:
    """The mode and the rules on one network, sorted by form, which is all that methods know them by.

    Edge e takes an integer from `lower[e]` to `upper[e]`, and the same as `twin[e]`, the first edge that is tied to it.
    """

    def __init__(self, network: Network, mode: Mode = Mode.WEAK, given: Sequence[Rule] = ()) -> None:
        if sum(rule.least_sum for rule in given) * network.unit_ticks > MAX_ROUNDED_TICKS:
            raise LimitError("the minimum weight or the fixed values are too large for lengths to fit 62 bits")
        self.mode, self._network, count = mode, network, network.edges
        asked = [rule for rule in given if rule.form is not Form.METRIC or rule.value]
        self.stated = {rule: own for rule in asked if (own := rule.constraints(network)) or rule.form in _UNLISTED}
        """The rules that demand anything here, with their constraints."""
        self.relative: Fraction | None = min((rule.value for rule in self.of_form(Form.RELATIVE)), default=None)
        self.max_detour: Fraction | None = min((rule.value for rule in self.of_form(Form.DETOUR)), default=None)
        self.cap: int = min([NO_CAP, *(rule.value * int(network.unit_ticks) for rule in self.of_form(Form.CAP))])
        """In ticks."""
        self.lineage = next((rule.lineage for rule in self.of_form(Form.LEVEL)), None)
        limits, ties, self.sums = (
            Constraints.join([self.stated[rule] for rule in self.of_form(*forms)])
            for forms in ([Form.LIMIT], [Form.TIE], [Form.SUM, Form.LEVEL])
        )
        if (limits.table[:, [SIZE, PLUS]] != 1).any() or (ties.table[:, [SIZE, PLUS, LOW, HIGH]] != (2, 1, 0, 0)).any():
            raise AssertionError("a rule's constraints are not of the form that it declares")
        self.lower, self.upper, self.twin = np.zeros(count, np.int64), np.full(count, UNLIMITED), np.arange(count)
        np.maximum.at(self.lower, limits.edges, limits.table[:, LOW])
        np.minimum.at(self.upper, limits.edges, limits.table[:, HIGH])
        if ties:
            tied = parts(count, ties.edges[::2], ties.edges[1::2])
            self.twin = np.unique(tied, return_index=True)[1][tied]
        self._drop_implied(limits)

    def _drop_implied(self, limits: Constraints) -> None:
        """Where one rule pins an edge, the limits that this implies would only clutter messages."""
        pins = limits.edges[limits.table[:, LOW] == limits.table[:, HIGH]]
        pinned = (np.bincount(pins, minlength=len(self.lower)) > 0) & (self.lower == self.upper)
        if pinned.any():
            for rule in self.of_form(Form.LIMIT):
                own = self.stated[rule]
                self.stated[rule] = own.where(~pinned[own.edges] | (own.table[:, LOW] == own.table[:, HIGH]))

    def under(self, mode: Mode) -> "Rules":
        """The same rules in another mode."""
        other = copy.copy(self)
        other.mode = mode
        return other

    @property
    def metric(self) -> Rule | None:
        return next(iter(self.of_form(Form.METRIC)), None)

    def relaxed(self) -> "Rules":
        """Without the metric rule, where it can be met afterwards by shortening each edge to the distance of its ends.

        That changes no distance, so it raises no error in weak or distance mode. It can break any other rule but for
        maxima, a cap, and a minimum that all edges share.
        """
        if self.metric is None or self.mode not in (Mode.WEAK, Mode.DISTANCE):
            return self
        network, others = self._network, {rule: own for rule, own in self.stated.items() if rule is not self.metric}
        least = 0 if (network.tails == network.heads).any() or not network.edges else self.lower.min()
        if any(rule.form not in (Form.LIMIT, Form.CAP) for rule in others) or (self.lower != least).any():
            return self
        other = copy.copy(self)
        other.stated = others
        return other

    @property
    def detour_ticks(self) -> int | None:
        """The longest detour that is allowed, if there is a limit."""
        return None if self.max_detour is None else min(int(self.max_detour * self._network.unit_ticks), MAX_TICKS)

    @property
    def need_all_pairs(self) -> bool:
        """Whether some rule is about paths, so that only a sweep from every source can pass it."""
        return any(rule.form in _ON_ALL_PAIRS for rule in self.stated)

    @property
    def is_capped(self) -> bool:
        return self.cap < NO_CAP

    def of_form(self, *forms: Form) -> list[Rule]:
        return [rule for rule in self.stated if rule.form in forms]

    def tolerance(self, bound: int) -> Tolerance:
        relative = (self.relative or Fraction(0)).as_integer_ratio()
        return Tolerance(int(self._network.unit_ticks), int(bound), *relative, self.cap)

    def failures(self, weights: Ints) -> Iterator[str]:
        """One sentence for each rule whose listed constraints are broken. It names the first, and counts the others."""
        for rule, own in self.stated.items():
            if broken := own.violated_by(weights):
                yield rule.failure(next(broken.each()), weights, self._network) + and_others(len(broken.table))

    def tallies(self, weights: Ints) -> list[str]:
        """The same rules, with only a count for each."""
        counts = {rule: len(own.violated_by(weights).table) for rule, own in self.stated.items()}
        return [f"it {rule.tally(count)}" for rule, count in counts.items() if count]


def and_others(count: int) -> str:
    """What follows the first of so many failures."""
    return f" (and {count - 1:,} more like it)" if count > 1 else ""
