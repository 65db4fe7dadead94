"""The rule `--allowed`: every integer is one of some given values."""

from collections.abc import Iterable, Mapping
from itertools import islice

import numpy as np

from pathround.model.allowed_values import AllowedValues
from pathround.model.arrays import Ints
from pathround.model.constraint import ALLOWED, Constraint
from pathround.model.errors import OptionError
from pathround.model.network import MAX_TICKS, Network
from pathround.model.numbers import counted, natural
from pathround.model.packed import Constraints
from pathround.model.rules.max_weight import MaxWeight
from pathround.model.rules.min_weight import MinWeight
from pathround.model.rules.rule import EdgeName, Form, Given, Rule

MOST_VALUES = 2**20
_MOST_LISTED = 12
"""A message names so many of the values."""


class Allowed(Rule):
    """Its value is the integers in rising order. It lists the limits that they put on each edge, and not its gaps."""

    name = ALLOWED
    form = Form.GAPS
    follows_unit = False

    def validate(self, value: object, options: Given) -> tuple[int, ...]:
        values = _read(value)
        least = MinWeight(self.data, options).value
        most = values[-1] if options["max_weight"] is None else MaxWeight(self.data, options).value
        if least > values[-1]:
            raise OptionError(f"the minimum weight {least} is above all the allowed values, {in_brief(values)}")
        if most < values[0]:
            raise OptionError(f"the maximum weight {most} is below all the allowed values, {in_brief(values)}")
        usable = [number for number in values if least <= number <= most]
        if not usable:
            raise OptionError(f"no allowed value lies between the minimum weight {least} and the maximum weight {most}")

        self.allowed = AllowedValues(values)
        self.least_sum = usable[0] * len(self.data.tails)
        if not self.allowed.has_gaps:
            self.form = Form.LIMIT
        return values

    def constraints(self, network: Network) -> Constraints:
        return Constraints.of(self.name, np.arange(network.edges), low=self.value[0], high=self.value[-1])

    def broken(self, listed: Constraints, weights: Ints) -> Constraints:
        assert self.allowed is not None
        edges = np.flatnonzero(~self.allowed.holds(weights))
        return Constraints.of(self.name, edges, low=self.value[0], high=self.value[-1])

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        (edge,) = broken.plus
        return f"{self.data.place(edge)} is rounded to {weights[edge]}, which is not among the allowed values"

    def tally(self, count: int) -> str:
        return f"gives {counted(count, 'integer')} outside the allowed values"

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        edge = name(constraint.plus[0])
        if not constraint.either:
            return f"{edge} must be an allowed value, and so from {constraint.low} to {constraint.high}"
        below, above = constraint.either
        return f"{edge} must be at most {below.high} or at least {above.low}, as no value between them is allowed"


def in_brief(values: tuple[int, ...]) -> str:
    """For a message."""
    if len(values) > _MOST_LISTED:
        return f"{len(values):,} from {values[0]} to {values[-1]}"
    return ", ".join(map(str, values))


def _read(value: object) -> tuple[int, ...]:
    if isinstance(value, str):
        value = value.split(",") if value.strip() else []
    if not isinstance(value, Iterable) or isinstance(value, Mapping | bytes):
        raise OptionError(f"allowed must be a collection of integers, not {type(value).__name__}")
    given = list(islice(value, MOST_VALUES + 1))
    if not given:
        raise OptionError("the set of allowed values is empty; give at least one integer, as in 1,2,5")
    if len(given) > MOST_VALUES:
        raise OptionError(f"there are over {MOST_VALUES:,} allowed values; for a range, give a minimum and a maximum")
    values = tuple(sorted({natural(number, "an allowed value") for number in given}))
    if values[-1] > MAX_TICKS:
        raise OptionError(f"the allowed value {values[-1]} is too large for lengths to fit 62 bits")
    return values
