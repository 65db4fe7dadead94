"""The one place where options are validated."""

import math
import os
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import TypeVar

from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.network import Network
from pathround.model.numbers import Number, exact, whole
from pathround.model.rules import PerEdge, Rules, read_fixed, read_groups
from pathround.model.terms import Mode

_Term = TypeVar("_Term", bound=StrEnum)

_MAX_WORKERS = 1024
_MAX_RELATIVE_PART = 2**31 - 1


def positive(value: object, what: str) -> Fraction:
    try:
        number = exact(value, what)
    except InputError as error:
        raise OptionError(str(error)) from None
    if number <= 0:
        raise OptionError(f"{what} is {value}, but must be positive")
    return number


def count(value: object, what: str, least: int = 0) -> int:
    try:
        number = whole(value, what)
    except InputError as error:
        raise OptionError(str(error)) from None
    if number < least:
        raise OptionError(f"{what} is {value}, but must be at least {least}")
    return number


def one_of(terms: type[_Term], value: object, what: str) -> _Term:
    try:
        return terms(str(value).lower())
    except ValueError:
        raise OptionError(f"{what} is {value!r}; choose from {', '.join(terms)}") from None


def seconds(time_limit: object) -> float:
    """None and infinity both mean no limit."""
    if time_limit is None or time_limit == math.inf:
        return math.inf
    return float(min(positive(time_limit, "the time limit"), Fraction(10**12)))


def cores(workers: object) -> int:
    if workers is not None:
        return min(count(workers, "the number of workers", 1), _MAX_WORKERS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True, kw_only=True)
class Question:
    """The options that say what a rounding must meet, as the user gave them."""

    unit: Number
    mode: Mode | str
    epsilon: Number | None
    relative: Number | None
    min_weight: Number | None
    max_weight: Number | None
    fixed: PerEdge | None
    keep_total: PerEdge | None
    symmetric: bool
    precision: Number | None

    def about(self, data: Dataset, rounded_sum: int = 0) -> tuple[Network, Rules, Fraction | None]:
        """The exact network, its rules and ε, on a grid with room for integers that add up to `rounded_sum`."""
        unit, mode = positive(self.unit, "the unit"), one_of(Mode, self.mode, "the mode")
        epsilon = None if self.epsilon is None else positive(self.epsilon, "epsilon")
        precision = None if self.precision is None else positive(self.precision, "the precision")
        relative = None if self.relative is None else positive(self.relative, "the relative bound")
        if relative is not None and max(relative.as_integer_ratio()) > _MAX_RELATIVE_PART:
            raise OptionError(f"the relative bound is {self.relative}; give it in at most nine digits")
        least = 0 if self.min_weight is None else count(self.min_weight, "the minimum weight")
        most = None if self.max_weight is None else count(self.max_weight, "the maximum weight")
        if most is not None and least > most:
            raise OptionError(f"the minimum weight {least} is above the maximum weight {most}")
        if self.symmetric and not data.directed:
            raise OptionError("symmetric ties opposite arcs together, but the network was read as undirected")
        fixed, groups = read_fixed(data, self.fixed, least, most), read_groups(data, self.keep_total)
        network = Network.of(data, unit, precision, max(rounded_sum, least * len(data.tails) + sum(fixed.values())))
        rules = Rules.of(
            network,
            mode,
            min_weight=least,
            max_weight=most,
            fixed=fixed,
            groups=groups,
            symmetric=self.symmetric,
            relative=relative,
        )
        return network, rules, epsilon
