"""What a rounding must meet besides a small error.

- `rule` has the base class `Rule`, and the `Form`s that a rule's constraints can take.
- Every other module holds one rule, and is named like its option. It is imported when that option is given.
- `Rules`, here, gathers the rules of one run by their form. The audit and the methods read nothing else.
"""

import copy
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from pathround.model.allowed_values import AllowedValues
from pathround.model.arrays import Ints
from pathround.model.constraint import ROUTE
from pathround.model.errors import LimitError
from pathround.model.lloyd import lloyd_table
from pathround.model.network import MAX_ROUNDED_TICKS, MAX_TICKS, Network, component_labels
from pathround.model.packed import HIGH, LOW, PLUS, SIZE, UNLIMITED, Constraints
from pathround.model.rules.rule import Form, Rule
from pathround.model.terms import Baseline, Mode
from pathround.model.tolerance import NO_CAP, Tolerance

_UNLISTED = (Form.RELATIVE, Form.DETOUR, Form.METRIC, Form.CAP, Form.FEW)
"""The forms that have too many constraints to list. The audit finds those that are violated."""


class Rules:
    """The mode and the rules on one network, sorted by form, which is all that methods know them by.

    Edge e takes an integer from `lower[e]` to `upper[e]`, and the same as `twin[e]`, the first edge that is tied to it.
    """

    def __init__(self, network: Network, mode: Mode = Mode.WEAK, given: Sequence[Rule] = ()) -> None:
        if sum(rule.least_sum for rule in given) * network.unit_ticks > MAX_ROUNDED_TICKS:
            raise LimitError("the minimum weight or the fixed values are too large for lengths to fit 62 bits")
        self.mode = mode
        self._network = network
        self.stated = _state(given, network)
        """The rules that demand anything here, with their constraints."""

        self.relative: Fraction | None = min((rule.value for rule in self.of_form(Form.RELATIVE)), default=None)
        """The relative bound on shortest paths."""
        self.max_detour: Fraction | None = min((rule.value for rule in self.of_form(Form.DETOUR)), default=None)
        """The longest detour that is allowed, in units."""
        caps = [rule.value * int(network.unit_ticks) for rule in self.of_form(Form.CAP)]
        self.cap: int = min([NO_CAP, *caps])
        """The greatest rounded length of a shortest path, in ticks; in fare mode, the greatest distance."""
        self.lineage = next((rule.lineage for rule in self.of_form(Form.LEVEL)), None)
        """The rooted forest whose tips must stay level."""
        self.sums = self._constraints_of(Form.SUM, Form.LEVEL)
        """The listed constraints that are neither limits nor ties."""

        self.allowed = next((rule.allowed for rule in self.stated if rule.allowed is not None), AllowedValues())
        """The values that the edges may take within their limits."""
        self.levels: int | None = min((rule.value for rule in self.of_form(Form.FEW)), default=None)
        """How many different ones there may be."""

        limits = self._constraints_of(Form.LIMIT, Form.GAPS)
        ties = self._constraints_of(Form.TIE)
        if not (_are_limits(limits) and _are_ties(ties)):
            raise AssertionError("a rule's constraints are not of the form that it declares")
        self.lower = np.zeros(network.edges, np.int64)
        np.maximum.at(self.lower, limits.edges, limits.table[:, LOW])
        self.upper = np.full(network.edges, UNLIMITED)
        np.minimum.at(self.upper, limits.edges, limits.table[:, HIGH])
        self.lower = self.allowed.at_least(self.lower)
        self.upper = self.allowed.at_most(self.upper)
        self.twin = _first_twins(ties, network.edges)
        self._baselines: dict[Baseline, Ints] = {}
        self._drop_implied(limits)

    def of_form(self, *forms: Form) -> list[Rule]:
        return [rule for rule in self.stated if rule.form in forms]

    def _constraints_of(self, *forms: Form) -> Constraints:
        return Constraints.join([self.stated[rule] for rule in self.of_form(*forms)])

    def _drop_implied(self, limits: Constraints) -> None:
        """Where one rule pins an edge, the limits that this implies would only clutter messages."""
        pins = limits.edges[limits.table[:, LOW] == limits.table[:, HIGH]]
        has_pin = np.bincount(pins, minlength=len(self.lower)) > 0
        is_pinned = has_pin & (self.lower == self.upper)  # A limit that clashes with the pin must stay.
        if not is_pinned.any():
            return
        for rule in self.of_form(Form.LIMIT):
            constraints = self.stated[rule]
            is_pin = constraints.table[:, LOW] == constraints.table[:, HIGH]
            self.stated[rule] = constraints.where(is_pin | ~is_pinned[constraints.edges])

    def under(self, mode: Mode) -> "Rules":
        """The same rules in another mode."""
        rules = copy.copy(self)
        rules.mode = mode
        return rules

    @property
    def restrict_values(self) -> bool:
        """Whether an edge may be kept from the next integer although its limits allow that."""
        return self.allowed.has_gaps or self.levels is not None

    def baseline(self, kind: Baseline = Baseline.NEAREST) -> Ints:
        """Each edge rounded by itself to a value that is allowed; with levels, to one of Lloyd's table."""
        network = self._network
        if self.levels is None or not network.edges:
            return self.allowed.baseline(network, kind)
        if kind not in self._baselines:
            table = lloyd_table(network.ticks / network.unit_ticks, np.ones(network.edges), self.levels)
            self._baselines[kind] = AllowedValues(self.allowed.nearest(table)).baseline(network, kind)
        return self._baselines[kind].copy()

    def within_one_run(self) -> "Rules":
        """Stricter rules that do not restrict values: they keep every edge to the lowest few that have no gap."""
        first, last = self.allowed.first_run
        if self.levels is not None:
            last = min(last, max(first, self.lower.min(initial=last)) + self.levels - 1)
        rules = copy.copy(self)
        rules.stated = {rule: listed for rule, listed in self.stated.items() if rule.form not in (Form.GAPS, Form.FEW)}
        rules.upper = np.minimum(self.upper, last)
        rules.allowed = AllowedValues()
        rules.levels = None
        return rules

    def tying(self, partner: Ints) -> "Rules":
        """Stricter rules, under which each edge also equals its partner."""
        pairs = np.column_stack([np.append(self.twin, partner), np.tile(np.arange(len(partner)), 2)])
        rules = copy.copy(self)
        rules.twin = _first_twins(Constraints.of(ROUTE, pairs.ravel(), low=0, high=0, sizes=2, minus=1), len(partner))
        return rules

    def with_room(self, useful: Ints, upper: Ints) -> Ints:
        """Values within `upper` that edges can be lowered to, where lowering them to `useful` would do no harm.

        They must be allowed. With levels they must also be the same, or they would add to their number.
        """
        if self.levels is not None:
            useful = np.full_like(useful, np.minimum(useful, upper).max(initial=0))
        return np.minimum(self.allowed.at_least(useful), upper)

    def on_chains(self, network: Network, chain: Ints) -> "Rules":
        """These rules for a `network` whose edge `chain[e]` has edge e as a part, where that is not negative.

        They may only be limits, a cap, a relative bound, or ties between edges that are whole chains.
        """
        rules = Rules(network, self.mode)
        rules.cap = self.cap
        rules.relative = self.relative
        parts = np.flatnonzero(chain >= 0)
        np.add.at(rules.lower, chain[parts], self.lower[parts])
        is_limited = np.bincount(chain[parts], self.upper[parts], network.edges) < MAX_ROUNDED_TICKS
        rules.upper[is_limited] = 0
        limited = parts[is_limited[chain[parts]]]
        np.add.at(rules.upper, chain[limited], self.upper[limited])
        tied = parts[self.twin[parts] != parts]
        ties = np.column_stack([chain[tied], chain[self.twin[tied]]]).ravel()
        rules.twin = _first_twins(Constraints.of(ROUTE, ties, low=0, high=0, sizes=2, minus=1), network.edges)
        rules.stated = dict.fromkeys(self.stated, Constraints.join())
        return rules

    def relaxed(self) -> "Rules":
        """Without the metric rule, where it can be met afterwards by shortening each edge to the distance of its ends.

        That changes no distance, so it raises no error in weak, distance or fare mode. It can break any other rule
        but for maxima, a cap, and a minimum that all edges share.
        """
        metric = self.metric
        if metric is None or self.mode not in (Mode.WEAK, Mode.DISTANCE, Mode.FARE):
            return self
        others = {rule: constraints for rule, constraints in self.stated.items() if rule is not metric}
        if any(rule.form not in (Form.LIMIT, Form.CAP) for rule in others) or not self._shortening_keeps_minima():
            return self
        rules = copy.copy(self)
        rules.stated = others
        return rules

    def _shortening_keeps_minima(self) -> bool:
        """An edge is shortened to a sum of others, which keeps a shared minimum. But a self-loop is shortened to 0."""
        network = self._network
        has_loops = (network.tails == network.heads).any()
        shared_minimum = 0 if has_loops or not network.edges else self.lower.min()
        return bool((self.lower == shared_minimum).all())

    @property
    def metric(self) -> Rule | None:
        """The rule that no edge is longer than another way between its ends, if it was asked for."""
        return next(iter(self.of_form(Form.METRIC)), None)

    @property
    def detour_ticks(self) -> int | None:
        """The longest detour that is allowed, if there is a limit."""
        if self.max_detour is None:
            return None
        return min(int(self.max_detour * self._network.unit_ticks), MAX_TICKS)

    @property
    def need_all_pairs(self) -> bool:
        """Whether there is a rule that only a sweep from every source can pass, and hub labels cannot."""
        return self.max_detour is not None

    @property
    def is_capped(self) -> bool:
        return self.cap < NO_CAP

    def tolerance(self, bound: int) -> Tolerance:
        """The limits on every shortest path, where no error may exceed `bound` ticks."""
        relative = self.relative or Fraction(0)
        return Tolerance(int(self._network.unit_ticks), int(bound), relative.numerator, relative.denominator, self.cap)

    def failures(self, weights: Ints) -> Iterator[str]:
        """One sentence for each rule whose listed constraints are broken. It names the first, and counts the others."""
        for rule, broken in self.broken_by(weights):
            first = next(broken.each())
            yield rule.failure(first, weights, self._network) + and_others(len(broken.table))

    def broken_by(self, weights: Ints) -> Iterator[tuple[Rule, Constraints]]:
        """Each rule whose listed constraints these integers break, with those constraints."""
        for rule, constraints in self.stated.items():
            if broken := rule.broken(constraints, weights):
                yield rule, broken


def and_others(count: int) -> str:
    """What follows the first of so many failures."""
    return f" (and {count - 1:,} more like it)" if count > 1 else ""


def _state(given: Sequence[Rule], network: Network) -> dict[Rule, Constraints]:
    """The rules that demand anything of this network, with their constraints."""
    stated = {}
    for rule in given:
        if rule.form is Form.METRIC and not rule.value:
            continue
        constraints = rule.constraints(network)
        if constraints or rule.form in _UNLISTED:
            stated[rule] = constraints
    return stated


def _are_limits(constraints: Constraints) -> bool:
    """Whether each adds one edge and subtracts none."""
    return bool((constraints.table[:, [SIZE, PLUS]] == 1).all())


def _are_ties(constraints: Constraints) -> bool:
    """Whether each holds the difference of two edges to 0."""
    return bool((constraints.table[:, [SIZE, PLUS, LOW, HIGH]] == (2, 1, 0, 0)).all())


def _first_twins(ties: Constraints, edges: int) -> Ints:
    """For each edge, the first one that a chain of ties joins it to."""
    if not ties:
        return np.arange(edges)
    groups = component_labels(edges, ties.edges[::2], ties.edges[1::2])
    _, firsts = np.unique(groups, return_index=True)
    return firsts[groups]
