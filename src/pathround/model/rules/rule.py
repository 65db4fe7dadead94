"""The base class of all rules: what a rule has to say about itself, and some help with reading its option.

A rule validates its option, lists its constraints and words its own sentences. `Rules` then hands the constraints to
the audit and the methods, which know them only by their `Form`. docs/extending.md walks through a new rule.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from enum import Enum, auto
from numbers import Integral
from typing import Any, ClassVar

import numpy as np

from pathround.model.allowed_values import AllowedValues
from pathround.model.arrays import Ints
from pathround.model.constraint import Constraint
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.lineage import Lineage
from pathround.model.network import Network
from pathround.model.numbers import alike, counted
from pathround.model.packed import KINDS, Constraints

Given = Mapping[str, Any]
"""Every option by its name, as the user gave it or else at its default."""
EdgeName = Callable[[int], str]
"""Gives the words by which an explanation names an edge."""
RULES: dict[str, type["Rule"]] = {}
"""The rules whose modules have been imported, by name."""

_MISSING = ("nan", "NaN", "<NA>")
"""How the missing values of NumPy, Decimal and pandas are printed."""


class Form(Enum):
    """The shape of a rule's constraints. A method lists the forms that it knows, and refuses any other."""

    LIMIT = auto()
    """Each constraint is on one edge alone."""
    GAPS = auto()
    """The same, and each edge must also take one of the rule's `allowed` values, which have gaps between them."""
    FEW = auto()
    """None is listed. The rule's value limits the number of different integers."""
    TIE = auto()
    """Each constraint makes two edges equal."""
    SUM = auto()
    """Each constraint is on any sum or difference of edges."""
    LEVEL = auto()
    """Each constraint is a sum, and together they put all tips of the rule's lineage equally far from their root."""
    CAP = auto()
    """None is listed. The rule's value limits the rounded length of every shortest path."""
    RELATIVE = auto()
    """None is listed. The rule's value narrows the tolerance of every shortest path."""
    DETOUR = auto()
    """None is listed. The rule's value limits the true length of every route that is chosen on the integers."""
    METRIC = auto()
    """None is listed. No edge is longer than another way between its ends."""


class Rule(ABC):
    """One option that restricts the integers. It is checked by its constraints, so the two cannot disagree."""

    name: ClassVar[str]
    """The option, the module and the kind of its constraints."""
    form: Form
    follows_unit: ClassVar[bool] = True
    """False if integers that meet the rule at one unit meet it at all."""
    least_sum = 0
    """How much the rule may force the integers to add up to, which the grid must have room for."""
    lineage: Lineage | None = None
    """The rooted forest that a rule of the form `LEVEL` is about."""
    allowed: AllowedValues | None = None
    """The only integers that it lets an edge take, if it names them."""
    group_names: Sequence[Hashable] = ()
    """The distinct values that `groups` has seen. The user is told of two that look alike."""

    def __init_subclass__(cls) -> None:
        if cls.name not in KINDS:
            KINDS.append(cls.name)
        RULES[cls.name] = cls

    def __init__(self, data: Dataset, options: Given) -> None:
        self.data = data
        self.value = self.validate(options[self.name], options)

    @abstractmethod
    def validate(self, value: Any, options: Given) -> Any:
        """The option's value in exact terms, which could be given again. Raises `InputError` if it cannot be used."""

    @abstractmethod
    def constraints(self, network: Network) -> Constraints:
        """All that the rule demands of this network's integers, or nothing if its form lists no constraints."""

    @abstractmethod
    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        """What `check` says of a constraint that these integers break."""

    @abstractmethod
    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        """What an explanation says of a constraint."""

    def broken(self, listed: Constraints, weights: Ints) -> Constraints:
        """What these integers break, as far as it shows without following paths. `listed` are its `constraints`."""
        return listed.violated_by(weights)

    def tally(self, count: int) -> str:
        """What a summary says of a baseline that breaks so many constraints, after the word "it"."""
        flag = "--" + self.name.replace("_", "-")
        return f"breaks {flag} in {counted(count, 'place')}"

    def filled(self, cells: Any) -> dict[int, object]:
        """The cells that are not blank, by edge, of a sequence with one for each edge or of a mapping by position."""
        self._check_shape(cells)
        by_edge = cells.items() if isinstance(cells, Mapping) else enumerate(cells)
        return {int(edge): cell for edge, cell in by_edge if not _is_blank(cell)}

    def _check_shape(self, cells: Any) -> None:
        name = self.name
        count = len(self.data.tails)
        if isinstance(cells, Mapping):
            for key in cells:
                if not isinstance(key, Integral) or not 0 <= int(key) < count:
                    raise OptionError(f"{name} has the key {key!r}; keys are edge positions, from 0 to {count - 1}")
        elif not hasattr(cells, "__len__"):
            raise OptionError(f"{name} must be a column's name, a sequence or a mapping, not {type(cells).__name__}")
        elif len(cells) != count:
            raise InputError(f"{name} has {len(cells)} values for {count} edges")

    def groups(self, value: object) -> dict[int, Hashable]:
        """The group of each edge that has one. `value` is the name of a column, or cells as for `filled`."""
        cells = self.data.column(value) if isinstance(value, str) else value
        groups = {edge: cell if isinstance(cell, Hashable) else str(cell) for edge, cell in self.filled(cells).items()}
        self.group_names = list(dict.fromkeys(groups.values()))
        return groups

    def first_as_heavy(self, network: Network, keys: Ints) -> Ints:
        """For each edge, the first that has the same key and the same weight. Float noise makes no difference."""
        weights = self.data.weights
        order = np.lexsort((weights.floats(), network.ticks, keys))
        # In that order, each run of neighbours that agree in key and weight is one class.
        same_key = np.diff(keys[order]) == 0
        same_ticks = np.diff(network.ticks[order]) == 0
        same_weight = same_ticks | alike(weights.take(order[1:]), weights.take(order[:-1]))
        starts_class = np.ones(network.edges, bool)
        starts_class[1:] = ~(same_key & same_weight)
        first_of_class = np.minimum.reduceat(order, np.flatnonzero(starts_class))
        first = np.empty(network.edges, np.int64)
        first[order] = first_of_class[np.cumsum(starts_class) - 1]
        return first


def _is_blank(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or str(cell) in _MISSING
